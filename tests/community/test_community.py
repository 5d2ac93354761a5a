"""Expected values are from a separate implementation of the model, or from its arithmetic."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import piscary
from piscary.analysis.validation.zuboy_lackey import CASES, STOCKS, for_each
from piscary.models.community.year import Luck, project, step
from piscary.simulation.draws import Stream
from piscary.simulation.plan import Plan

LAKE = piscary.example("lake-brittle").with_alternatives({})

# For each of CASES: mean catches over 20,000 seeds.
REFERENCE = [
    *([10685, 169, 7795], [11400, 259, 17359], [11100, 244, 15708], [11680, 308, 18567]),
    *([10690, 236, 7797], [11096, 249, 13297], [11650, 267, 20451], [11843, 273, 22901]),
    *([12024, 526, 17842], [12119, 529, 18905], [11390, 136, 17349], [11402, 288, 17361]),
    *([11407, 333, 17363], [11409, 368, 17366], [11120, 108, 24801], [11121, 116, 24801]),
    *([20262, 279, 17774], [27310, 296, 18107], [33040, 309, 18393], [37794, 320, 18626]),
    *([16513, 594, 19540], [17502, 594, 19648]),
]


def values(changes=None, metric="harvest", scenario=LAKE, **options):
    return piscary.run(scenario.with_changes(changes or {}), **options).values(metric)[0]


def catches(changes=None, **options):
    return values(changes, **options).mean(axis=-1)


def fished(*rates):
    return for_each("fishing.exploitation", *rates)


def model(scenario=LAKE):
    return Plan.for_run(scenario).models["baseline"]


@pytest.fixture(scope="module")
def tables():
    cases = {name: changes for name, changes, _ in CASES}
    return piscary.run(LAKE.with_alternatives(cases), replicates=4000).values("harvest")[1:]


@pytest.mark.parametrize(
    ("rates", "expected"),
    [
        ((0.1, 0.25, 0.3), [12055.744, 163.477, 14166.492]),
        ((0.6, 0.25, 0.3), [16511.111, 600.024, 18747.850]),
        ((0.1, 0.6, 0.3), [12055.744, 108.415, 26299.916]),
        ((0.1, 0.25, 0.6), [12055.744, 600.024, 17837.037]),
    ],
)
def test_exact_catches_with_randomness_off(rates, expected):
    assert catches(fished(*rates), deterministic=True) == pytest.approx(expected, abs=0.01)


def test_mean_catches(tables):
    assert tables.mean(axis=-1) == pytest.approx(np.array(REFERENCE), rel=0.03)


def test_each_printed_catch_could_be_a_single_run(tables):
    printed = np.array([row for *_, row in CASES])
    assert (abs(printed - tables.mean(axis=-1)) < 2.5 * tables.std(axis=-1)).all()


def test_variation_between_seeds(tables):
    assert tables[0].std(axis=-1) == pytest.approx([1497, 53, 919], rel=0.05)
    assert tables[1].std(axis=-1) == pytest.approx([1517, 77, 2115], rel=0.05)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"years": 100}, [12035, 244, 15965]),
        (for_each("initial", 0, 0, 0), [11086, 243, 15271]),
        (fished(0.5, 0.5, 0.5), [39406, 482, 24672]),
    ],
)
def test_other_reference_runs(changes, expected):
    assert catches(changes) == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize(
    ("factor", "expected"), [(1.1, [9.7, 9.4, 8.8]), (0.9, [-9.7, -9.3, -8.8])]
)
def test_catch_follows_recruitment(factor, expected):
    scaled = catches(for_each("recruitment.multiplier", factor, factor, factor))
    assert 100 * (scaled / catches() - 1) == pytest.approx(expected, abs=0.5)


@pytest.mark.parametrize("index", range(3))
def test_own_catch_peaks_at_the_assumed_limit(index):
    path = f"populations.{STOCKS[index]}.fishing.exploitation"
    sweep = piscary.run(LAKE.with_sweep({path: [0.4, 0.5, 0.6, 0.7]}), replicates=200)
    assert sweep.values("harvest")[1:, index].mean(axis=-1).argmax() == 1
    assert "0.50, is an assumption" in sweep.notes[0]


def test_fishing_bass_lightly_leaves_the_others_alone():
    assert catches(fished(0.1, 0.5, 0.3))[::2] == pytest.approx(catches()[::2], rel=0.002)


@pytest.mark.parametrize(
    ("kept", "expected"),
    [
        (["crappie"], [11265]),
        (["bass"], [210]),
        (["bluegill"], [17564]),
        (["bass", "bluegill"], [269, 17572]),
    ],
)
def test_fewer_stocks(kept, expected):
    removed = {f"populations.{name}": "none" for name in STOCKS if name not in kept}
    assert catches(removed) == pytest.approx(expected, rel=0.03)


def test_an_empty_stock_is_as_if_absent():
    keys = ("initial", "recruitment.low", "recruitment.medium", "recruitment.high")
    empty = {f"populations.bass.{key}": 0 for key in keys}
    overfished = {"populations.crappie.fishing.exploitation": 0.6}
    without = values(overfished | {"populations.bass": "none"})
    assert values(overfished | empty)[::2] == pytest.approx(without)


def test_stunting():
    def risk(changes):
        return catches(changes, metric="stunting")[0]

    crowded = for_each("initial", 200_000, 3750, 250_000)
    assert risk({}) == 0
    assert risk(crowded) == 1
    assert risk(fished(0, 0, 0)) == pytest.approx(0.12, abs=0.025)
    assert "Stunting" in piscary.run(LAKE.with_changes(crowded)).warnings[0]
    assert not piscary.run(LAKE).warnings


def test_recruits_are_a_truncated_normal():
    level = {"low": 30000, "medium": 30000, "high": 30000, "sd_by_level": [5000] * 3}
    result = piscary.run(LAKE.with_changes({"populations.crappie.recruitment": level}))
    recruits = result.yearly_values()["recruits"][0, 0]
    assert 15000 <= recruits.min() < 16000
    assert 44000 < recruits.max() <= 45000
    assert (abs(recruits - 30000) < 5000).mean() == pytest.approx(0.683, abs=0.01)


def test_a_year_equals_365_daily_steps():
    lake = model()
    year = step(lake.initial, lake.rules[0], Luck(np.full(3, 0.5), np.full(3, 0.5)))
    caught, dying = np.array([0.1, 0.25, 0.3]), np.array([0.4, 0.5, 0.6])
    alive, harvest = year.number, 0
    for _ in range(365):
        deaths = alive * (1 - (1 - dying) ** (1 / 365))
        alive, harvest = alive - deaths, harvest + deaths * caught / dying
    assert year.harvest == pytest.approx(harvest, rel=1e-9)
    assert year.survivors == pytest.approx(alive, rel=1e-9)


def test_playing_by_hand_equals_dated_changes():
    change = {"from_year": 3, "to_year": 5, "populations.crappie.fishing.exploitation": 0.7}
    dated = piscary.run(LAKE.with_changes({"changes.removal": change}), replicates=1)
    lake = model()
    luck, alive = lake.luck(Stream(1, 0, 1)), lake.initial
    for place, rules in enumerate(lake.rules):
        chosen = np.array([0.7 if 2 <= place <= 4 else 0.1, 0.25, 0.3])
        year = step(
            alive, rules._replace(exploitation=chosen), Luck(*(x[0, :, place] for x in luck))
        )
        assert year.harvest == pytest.approx(dated.yearly_values()["harvest"][0, :, 0, place])
        alive = year.survivors


def test_many_policies_in_one_call():
    lake, policies = model(), np.array([[0.1, 0.6, 0.3], [0.6, 0.25, 0.5]])
    rules = [each._replace(exploitation=policies) for each in lake.rules]
    together = project(lake.initial, rules, lake.luck(Stream(1, 0, 1))).harvest.mean(axis=-1)
    apart = [catches(fished(*policy), replicates=1) for policy in policies]
    assert together == pytest.approx(np.array(apart))


def observing(*harvests):
    return LAKE.with_changes(for_each("observed_harvest", *harvests))


def test_inference_recovers_known_recruitment():
    truth = [1.5, 0.7, 1.2]
    observed = catches(for_each("recruitment.multiplier", *truth), replicates=10_000)
    assert model(observing(*observed)).factors == pytest.approx(truth, rel=0.02)


def test_inference_from_the_printed_baseline():
    scenario = observing(11161, 275, 17224)
    assert model(scenario).factors == pytest.approx([0.98, 1.06, 0.99], abs=0.02)
    assert catches(scenario=scenario) == pytest.approx([11161, 275, 17224], rel=0.02)


def test_a_short_series_is_matched_over_its_own_years():
    result = piscary.run(observing([20000, 24000, 22000], "none", "none"))
    assert result.yearly_values()["harvest"][0, 0, :, :3].mean() == pytest.approx(22000, rel=0.02)
    assert "harvest of crappie" in result.notes[1]


def test_alternatives_keep_the_recruitment_inferred_under_the_baseline():
    scenario = observing(20000, 275, 17224).with_alternatives({"harder": fished(0.4, 0.4, 0.4)})
    baseline, harder = Plan.for_run(scenario).models.values()
    assert harder.factors == pytest.approx(baseline.factors)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (for_each("observed_harvest", 900, 30, 2400), r"than 994,(.|\n)*than 37,(.|\n)*than 2,500"),
        (for_each("observed_harvest", 1e4, 200, 1e4) | fished(0, 0.2, 0.2), "cannot be matched"),
        (fished(0.71, 0.25, 0.3), "crappie.fishing.exploitation: found 0.71; expected at most 0.7"),
        ({"populations.bass.recruitment.high": 100}, "expected at least medium, 280"),
        (for_each("recruitment.multiplier", 0, 0, 0), "reference_number: is missing"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(piscary.InputError, match=message):
        values(changes)


COUNTS = st.sampled_from([0, 1e-300, 1, 5000, 1e13])
STOCK = st.builds(
    lambda initial, levels, cv, caught, dying: {
        "initial": initial,
        "recruitment": dict(zip(("low", "medium", "high"), sorted(levels), strict=True), cv=cv),
        "fishing": {"exploitation": caught},
        "natural_mortality": {"expectation": dying * (1 - caught)},
    },
    COUNTS,
    st.tuples(COUNTS, COUNTS, COUNTS),
    st.floats(0, 5),
    st.floats(0, 1),
    st.floats(0, 1),
)


@settings(max_examples=60)
@given(st.lists(STOCK, min_size=1, max_size=5))
def test_fish_are_conserved_finite_and_never_negative(stocks):
    populations = {f"stock {place}": each for place, each in enumerate(stocks)}
    data = {"model": "community", "populations": populations}
    scenario = piscary.Scenario(data | {"interactions": {"reference_number": 100}})
    years = piscary.run(scenario, replicates=3).yearly_values()
    assert all(np.isfinite(each).all() and (each >= 0).all() for each in years.values())
    fates = years["harvest"] + years["natural_deaths"] + years["survivors"]
    assert fates == pytest.approx(years["number"])


def test_figures():
    scenario = observing([9000, 12000], 275, "none")
    harvests, curves = piscary.run(scenario, replicates=50).model_charts(["baseline"])
    assert list(harvests.panels[0].series[-1].y) == [9000, 12000]
    for panel in curves.panels:
        assert panel.series[0].x[np.argmax(panel.series[0].y)] == pytest.approx(0.5)
    (levels,) = scenario.model.input_charts(scenario.inputs)
    assert list(levels.panels[1].series[0].x) == [80, 280, 1250]
