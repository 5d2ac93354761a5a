"""Trials run as one plan give what a scenario file with the same changes would."""

import numpy as np
import pandas as pd
import pytest

import piscary
from piscary.analysis import trials as module
from piscary.analysis.measures import find_measure
from piscary.analysis.monitoring.series import design_study
from piscary.analysis.trials import Needs, Trial, Trials
from support.runs import means, pond

F, M = "fishing.instantaneous", "natural_mortality.instantaneous"
HARVEST = Needs(frozenset({"harvest"}))


def harvests(scenario, sets, replicates=None):
    """By set: each alternative's harvest, or the refusal. Each must be that of a changed file."""
    trials = Trials(scenario, replicates, None, scenario.alternatives)
    found, measure = trials.each(sets, HARVEST), find_measure(scenario, "harvest", "")
    for changes, trial in zip(sets, found, strict=True):
        if isinstance(trial, Trial):
            assert trial.means(measure) == pytest.approx(measure.means(trials.run(changes)))
        else:
            with pytest.raises(piscary.InputError):
                trials.run(changes)
    return found


def estimates(result):
    return result.summary().set_index("parameter")["estimate"].to_dict()


def test_sets_share_one_plan_and_build_no_scenario(monkeypatch):
    trials = Trials(pond(), None, None)
    monkeypatch.setattr(module.Scenario, "__init__", None)
    found = trials.each([{}, {F: 0.1}, {M: 0.5}, {F: 0.9, M: 0.1}], HARVEST)
    assert len({id(each.result) for each in found}) == 1


def test_each_refused_set_has_its_own_reason_and_spares_the_rest():
    scenario = pond(
        regulation={"minimum": 300, "maximum": 400},
        fishing={"measured_exploitation": 0.3, "hooking_mortality": 0.5, "voluntary_release": 0.5},
    )
    sets = [{"regulation.minimum": 410}, {M: 0.2}, {"fishing.voluntary_release": 0.95}, {M: -1}, {}]
    conflict, fine, out_of_reach, negative, usual = harvests(scenario, sets)
    assert "no fish is legal" in str(conflict)
    assert "expected less than" in str(out_of_reach)
    assert "uncertain" not in str(out_of_reach)
    assert M in str(negative)
    assert isinstance(fine, Trial)
    assert isinstance(usual, Trial)


@pytest.mark.parametrize("replicates", [None, 3])
@pytest.mark.parametrize(
    "changes",
    [
        {"alternatives.harder": {F: 0.8}},
        {"alternatives.harder": {"fishing.exploitation": 0.4}},
        {"alternatives.later": {"changes.then": {"from_year": 3, F: 0.8}}},
        {"changes.then": {"from_year": 3, F: 0.8}},
        {"alternatives.limit": {"regulation.minimum": 400}},
        {F: {"female": 0.2, "male": 0.4}},
        {"fishing.total_mortality": 0.7},
    ],
)
def test_a_value_that_is_set_elsewhere_stays_as_the_file_gives_it(changes, replicates):
    scenario = pond(recruitment__sd=0.3).with_changes(changes)
    found = harvests(scenario, [{F: 0.1, M: 0.2}, {F: 0.5, M: 0.25}], replicates)
    assert all(isinstance(each, Trial) for each in found)


def test_numbers_that_are_valid_only_together_and_absent_can_be_tried():
    slots = [(500, 400), (300, 400), (350, 450)]
    sets = [
        {"regulation.protected.low": low, "regulation.protected.high": high} for low, high in slots
    ]
    backwards, first, second = harvests(pond(), sets)
    assert isinstance(backwards, piscary.InputError)
    assert first.result is second.result


def test_f_is_fitted_in_place_of_a_stated_total_mortality():
    truth = means(pond(fishing__instantaneous=0.45)).iloc[0]
    stated = pond().with_changes({"fishing.total_mortality": 0.5})
    result = piscary.calibrate(stated, fit={F: (0.05, 2)}, targets={"harvest": truth["harvest"]})
    assert estimates(result)[F] == pytest.approx(0.45, rel=1e-4)
    assert any("gave as fishing.total_mortality" in each for each in result.warnings)


def test_total_mortality_and_the_fish_over_a_length_recover_a_known_lake():
    lake = pond(length_of_interest=400, growth__length_cv=0.1, fishing__vulnerable_length=250)
    lake = lake.with_changes({"fishing.total_mortality_from_age": 4})
    known = {F: 0.55, "recruitment.number": 2400}
    truth = means(lake.with_changes(known)).iloc[0]
    assert truth["total_mortality"] == pytest.approx(0.55 + 0.3, abs=0.02)
    result = piscary.calibrate(
        lake,
        fit={F: (0.05, 2), "recruitment.number": (100, 10_000)},
        targets=truth[["total_mortality", "number_over_length"]].to_dict(),
        starts=2,
    )
    assert estimates(result) == pytest.approx(known, rel=1e-3)


def responsive(**changes):
    return pond(
        years=30,
        summary_years=5,
        warm_up_years=8,
        plus_group=True,
        responses={"steepness": 0.7, "growth": 0.1, "mortality": 0.1},
        recruitment__sd=0.3,
        fishing={"total_mortality": 0.8, "hooking_mortality": 0.2},
        uncertain={"responses.steepness": [0.4, 0.9], "responses.growth": [0.0, 0.3]},
        alternatives={"limit": {"regulation.minimum": 400}},
    ).with_changes(changes)


def test_responses_move_what_a_rule_does_and_not_todays_lake():
    result = piscary.sensitivity(responsive(), metrics="biomass_kg", samples=16)
    found = result.summary().set_index("parameter")["elasticity"]
    assert found.filter(like="responses.").to_numpy() == pytest.approx([0, 0, 0], abs=1e-5)
    assert found["fishing.total_mortality"] < -0.5
    assert set(result.sobol()["alternative"]) == {"limit"}


def test_responsive_lakes_are_searched_monitored_and_run_in_batches():
    scenario = responsive()
    run = (
        piscary.run(scenario, replicates=20).summary().set_index(["alternative", "metric"])["mean"]
    )
    gain = run["limit", "biomass_kg"] / run["baseline", "biomass_kg"] - 1
    search = piscary.optimize(
        scenario, vary={"regulation.minimum": [200, 400]}, maximize="biomass_kg", replicates=20
    )
    assert search.best == {"regulation.minimum": 400}
    plan = piscary.monitor(scenario, metrics="biomass_kg", years=4, replicates=20)
    (indicator,) = plan.indicators
    assert indicator.lasting_change == pytest.approx(gain)
    lakes = pd.DataFrame({"lake": ["same", "harder"], "fishing.total_mortality": [0.8, 1.2]})
    table = piscary.batch(scenario, lakes, replicates=20, cores=1).summary()
    biomass = table.query("metric == 'biomass_kg' and alternative == 'baseline'")["mean"]
    assert biomass.iloc[0] > biomass.iloc[1]


@pytest.mark.parametrize("half", [{F: 0.2}, {"changes.cut": {"from_year": 1, F: 0.2}}])
def test_a_monitored_change_to_an_uncertain_input_keeps_each_futures_draw(half):
    scenario = pond(uncertain={F: [0.1, 0.7]}, fishing__instantaneous=0.4)
    study = design_study(scenario.with_alternatives({"half": half}), "half", 2, 2)
    result = piscary.run(study.changed, replicates=5)
    total = find_measure(scenario, "total_mortality", "")
    before, after = (
        study.values(total, result, each) - 0.3 for each in (study.before, study.after)
    )
    assert np.ptp(before) > 0.1
    assert after == pytest.approx(before / 2, abs=1e-6)


def test_a_whole_number_may_move_the_dated_changes():
    earlier, later = harvests(piscary.example("cod"), [{"first_year": 1900}, {"first_year": 2000}])
    assert earlier.result.values("harvest")[0] != pytest.approx(later.result.values("harvest")[0])
