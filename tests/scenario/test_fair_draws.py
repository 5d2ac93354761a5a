"""An alternative meets the same uncertainty as the baseline, and a scenario never changes."""

import copy
import math

import numpy as np
import pytest

import piscary
from piscary.simulation.draws import Stream
from support.runs import POND, pond

F = "fishing.instantaneous"


def harvests(scenario, **alternatives):
    result = piscary.run(scenario.with_alternatives(alternatives), replicates=6)
    return result, result.values("harvest")[:, 0]


def test_an_alternative_at_the_baselines_own_value_changes_nothing():
    bass = piscary.example("bass").with_changes({f"uncertain.{F}": {"cv": 0.4}})
    result = piscary.run(bass.with_sweep({F: [0.9]}), replicates=20)
    assert 0 < result.values("below_spr")[0].mean() < 1
    assert (result.summary()["change"] == 0).all()


@pytest.mark.parametrize(
    "same",
    [
        {F: [0.4, 0.4]},
        {F: {"female": 0.4, "male": 0.4}},
        {"fishing.conditional": -math.expm1(-0.4)},
        {"changes.later": {"from_year": 3, F: 0.4}},
    ],
)
def test_nor_does_the_same_value_in_another_form(same):
    _, (baseline, other) = harvests(pond(uncertain={F: [0.2, 0.8]}), other=same)
    assert np.ptp(baseline) > 20
    assert other == pytest.approx(baseline)


def test_another_value_keeps_the_draw_as_a_ratio():
    result, (_, halved) = harvests(pond(uncertain={F: {"cv": 0.5}}), halved={F: 0.2})
    for replicate, drawn in enumerate(result.drawn_inputs()[F]):
        alone = harvests(pond(fishing__instantaneous=drawn), halved={F: drawn / 2})[1]
        assert halved[replicate] == pytest.approx(alone[1, 0])


def test_a_share_keeps_its_mean_its_order_and_its_bounds():
    path = "fishing.voluntary_release"
    scenario = pond(fishing__voluntary_release=0.5, uncertain={path: [0.2, 0.8]})
    others = {str(value): {path: value} for value in (0, 0.1, 0.9, 1)}
    variation = scenario.with_alternatives(others).variation({path: np.linspace(0.2, 0.8, 5)})
    for name in others:
        values = np.ravel(variation.timeline(name, np.arange(5)).inputs.fishing.voluntary_release)
        assert values.mean() == pytest.approx(float(name))
        assert 0 <= values.min() <= values.max() <= 1
        assert np.count_nonzero(np.diff(values) > 0) == (0 if name in ("0", "1") else 4)


def test_the_baselines_own_dated_value_is_certain_unless_listed():
    scenario = pond(uncertain={F: [0.2, 0.8]}, changes={"late": {"from_year": 2, F: 0.3}})
    years = piscary.run(scenario, replicates=4).yearly_values()["harvest"][0, 0]
    assert np.ptp(years[:, 0]) > 20
    assert np.ptp(years[:, -1]) < 1e-9


def test_replacing_an_uncertain_input_by_another_kind_draws_a_warning():
    scenario = pond(uncertain={"recruitment.number": {"cv": 0.3}, F: {"cv": 0.3}})
    curve = {"recruitment.beverton_holt": {"unfished_recruits": 1000, "steepness": 0.8}}
    warnings = scenario.with_alternatives({"curve": curve, "calm": {F: 0.1}}).warnings
    (warning,) = (each for each in warnings if "uncertain" in each)
    assert '"curve"' in warning
    assert "replaces recruitment.number" in warning


def test_an_uncertain_table_is_independent_of_its_yearly_deviates():
    scenario = pond(recruitment__sd=0.3, years=2, uncertain={"recruitment": {"cv": 0.1}})
    drawn = piscary.run(scenario, replicates=400).drawn_inputs()["recruitment.number"]
    deviates = Stream(1, 0, 400).normal("", "recruitment", 1)[:, 0]
    assert abs(np.corrcoef(drawn, deviates)[0, 1]) < 3 / math.sqrt(400)


def test_a_scenario_never_changes():
    data = copy.deepcopy(POND) | {"alternatives": {"slot": {"regulation.protected": [300, 400]}}}
    rates = [0.5, 0.3]
    scenario = piscary.Scenario(data).with_changes({"natural_mortality.instantaneous": rates})
    direct = piscary.Scenario(data)
    before = scenario.to_toml(), direct.to_toml()
    data["fishing"]["instantaneous"] = rates[0] = 0.9
    data["alternatives"]["slot"]["regulation.protected"][0] = 350
    direct.to_dict()["weight"]["b"] = 2
    assert (scenario.to_toml(), direct.to_toml()) == before
    assert direct.with_changes({"years": 5}).value(F) == direct.value(F) == 0.4
