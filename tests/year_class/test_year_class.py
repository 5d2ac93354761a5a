"""Expected values are from a separate implementation, or from the mathematics."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import piscary
from piscary.analysis.validation.silliman import EFFORT
from piscary.biology.year_class import gompertz_gain, peak_time, year_class_weight
from piscary.models.year_class.seasons import class_weights
from piscary.simulation.plan import Plan
from support.runs import yearly

COD = piscary.example("cod").with_alternatives({})
STEADY = {"recruitment.curve": "none"}
NO_MESH = {"changes": "none"}
SARDINE = (0.825, 0.445)


def tonnes(changes=None, metric="yield_kg"):
    return yearly(COD.with_changes(changes or {}), metric) / 1e3


def scores(changes, observed):
    result = piscary.run(COD.with_changes({**changes, "observed_yield": 1e3 * observed}))
    return [result.values(name).item() for name in ("hindcast_correlation", "hindcast_ratio")]


def test_weight_at_age():
    sardine = [93, 125.08, 151.23, 170.80, 184.65, 194.11, 200.43, 212.21]
    assert 93 * gompertz_gain([*range(7), 99], *SARDINE) == pytest.approx(sardine, abs=0.01)
    cod = [5.90, 9.01, 12.19, 15.10, 17.60, 25.66]
    assert 5.9 * gompertz_gain([*range(5), 99], 1.47, 0.34) == pytest.approx(cod, abs=0.01)


def test_an_unfished_sardine_class_peaks():
    peak = peak_time(*SARDINE, 0.2)
    assert (peak, 93 * year_class_weight(peak, *SARDINE, 0.2)) == pytest.approx(
        (1.365, 103.05), abs=0.01
    )
    assert [peak_time(*SARDINE, m) for m in (0.235, 0.151, 0.5)] == pytest.approx(
        [1, 2, 0], abs=0.01
    )


@pytest.mark.parametrize(
    ("fishing", "expected"),
    [
        (0, [93, 102.40, 101.37, 93.74, 82.97, 71.41, 60.37]),
        (0.3, [93, 75.86, 55.63, 38.11, 24.99, 15.93, 9.98]),
        ([0.3, 0.3, 0.6], [93, 75.86, 55.63, 28.23, 13.71, 6.48, 3.01]),
    ],
)
def test_a_sardine_class(fishing, expected):
    sardine = {
        "growth": {"extent": 0.825, "rate": 0.445},
        "natural_mortality.instantaneous": 0.2,
        "fishing.instantaneous": fishing,
        "initial_biomass": 1,
    }
    seasons = Plan.for_run(COD.with_changes(sardine)).models["baseline"].seasons
    classes = class_weights(np.array([93.0]), seasons[:7])
    assert [each[-1] for each in classes] == pytest.approx(expected, abs=0.01)


def test_the_closed_form_solves_the_differential_equation():
    extent, rate = SARDINE
    solved = solve_ivp(
        lambda t, p: p * (rate * extent * np.exp(-rate * t) - 0.5), (0, 6), [1], rtol=1e-9, atol=0
    )
    assert solved.y[0] == pytest.approx(year_class_weight(solved.t, *SARDINE, 0.5), rel=1e-6)


def test_the_start():
    catch, biomass, recruits = (
        tonnes(metric=name)[0] for name in ("yield_kg", "biomass_kg", "recruit_biomass_kg")
    )
    ours = [catch, catch / biomass, biomass / recruits, biomass, recruits]
    assert ours == pytest.approx([30000, 0.237366, 3.850539, 126387, 32823], rel=1e-4)
    assert tonnes({"observed_yield": [1000, 3000], "initial_years": 2})[0] == pytest.approx(2)


@pytest.mark.parametrize("equation", ["printed", "after-delay", "with-growth"])
def test_steady_rates_give_a_steady_stock(equation):
    rules = {"fishing.instantaneous": 0.3, "fishing.catch_equation": equation}
    catches = tonnes(STEADY | NO_MESH | rules | {"regulation.delay": 0.4})
    assert catches == pytest.approx(30000, rel=1e-9)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (STEADY, [30000, 30000, 18490, 20391, 21892, 37349, 32409, 30145]),
        ({}, [30000, 29132, 17488, 18913, 20027, 33737, 26661, 26568]),
    ],
)
def test_reference_catches(changes, expected):
    catches = tonnes(changes)
    assert [*catches[:6], catches[-1], catches.mean()] == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(
    ("equation", "expected"),
    [("printed", [0, 2.1, 3.7, 4.8, 5.5]), ("after-delay", [-6.8, -4.7, -3.1, -2.1, -1.4])],
)
def test_the_mesh_change(equation, expected):
    changes = STEADY | {"fishing.catch_equation": equation}
    effect = tonnes(changes) / tonnes(changes | NO_MESH) - 1
    assert 100 * effect[-5:] == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(("equation", "expected"), [("printed", 0.914), ("with-growth", 1.037)])
def test_yield_per_recruit_weight(equation, expected):
    changes = {"fishing.catch_equation": equation}
    ratio = tonnes(changes)[0] / tonnes(changes, "recruit_biomass_kg")[0]
    assert ratio == pytest.approx(expected, abs=0.0005)


def test_numbers_follow_the_catch_equation():
    number, recruits, harvest = (yearly(COD, name)[0] for name in ("number", "recruits", "harvest"))
    assert recruits == pytest.approx(32823e3 / (5.9 * 0.45359237), rel=1e-4)
    assert number == pytest.approx(recruits / (1 - np.exp(-0.56)))
    assert harvest == pytest.approx(recruits * 0.31 / 0.56)


def test_the_two_criteria():
    assert scores({}, tonnes()) == pytest.approx([1, 1])
    lowered = {"recruitment.curve.points.3.2": "20000 t"}
    assert scores(lowered, tonnes()) == pytest.approx([0.76, 0.76], abs=0.01)


def scores_at(fishing, natural, start):
    rates = np.array(COD.value("fishing.instantaneous")) * fishing / 0.3
    changes = {"fishing.instantaneous": rates, "natural_mortality.instantaneous": natural}
    return scores(changes | start, tonnes())


def test_higher_mortality_lowers_the_mean_catch():
    assert scores_at(0.30, 0.30, {})[1] == pytest.approx(0.83, abs=0.01)
    assert scores_at(0.35, 0.25, {})[1] < 1


@pytest.mark.parametrize(("start", "gap"), [({"initial_biomass": "126387 t"}, 0.007), ({}, 0.037)])
def test_the_correlation_depends_mostly_on_total_mortality(start, gap):
    gaps = [
        abs(scores_at(0.30 + step, 0.25, start)[0] - scores_at(0.30, 0.25 + step, start)[0])
        for step in (-0.05, 0.05)
    ]
    assert max(gaps) == pytest.approx(gap, abs=0.001)


def test_equal_total_mortality_gives_proportional_catches():
    same = NO_MESH | {"initial_biomass": 1e8}
    first, second = (
        same | {"fishing.instantaneous": f, "natural_mortality.instantaneous": m}
        for f, m in ((0.35, 0.20), (0.30, 0.25))
    )
    assert scores(first, tonnes(second)) == pytest.approx([1, 7 / 6], rel=1e-9)


def test_a_constant_series_has_no_correlation():
    result = piscary.run(COD.with_changes({"observed_yield": [3e7] * 5}))
    assert "hindcast_ratio" in result.metrics
    assert "hindcast_correlation" not in result.metrics
    assert "no correlation" in result.warnings[0]


def test_effort_and_catchability():
    by_q = {"fishing.effort": EFFORT, "fishing.catchability": 0.155}
    assert yearly(COD.with_changes(by_q), "fishing_mortality") == pytest.approx(
        0.155 * np.array(EFFORT)
    )


def test_alternatives_share_the_starting_stock_and_catchability():
    scenario = COD.with_changes({"fishing.effort": 2, "fishing.instantaneous": 0.3})
    years = piscary.run(scenario.with_sweep({"fishing.effort": [1]})).yearly_values()
    assert years["fishing_mortality"][1] == pytest.approx(0.15)
    assert years["biomass_kg"][1, 0, 0, 0] == years["biomass_kg"][0, 0, 0, 0]


@pytest.mark.parametrize(
    ("name", "curve"),
    [
        ("ricker", lambda stock: 0.6 * stock * np.exp(-7e-9 * stock)),
        ("beverton_holt", lambda stock: 0.6 * stock / (1 + 7e-9 * stock)),
    ],
)
def test_recruits_come_from_the_stock_of_their_birth_year(name, curve):
    scenario = COD.with_changes({f"recruitment.{name}": {"a": 0.6, "b": 7e-9}})
    stock, recruits = (yearly(scenario, each) for each in ("biomass_kg", "recruit_biomass_kg"))
    assert recruits[1:] == pytest.approx(curve(np.r_[[stock[0]] * 3, stock[:-4]]))


def test_recruits_by_year():
    recruits = tonnes({"recruitment.biomass": ["5 t", "7 t"]}, "recruit_biomass_kg")
    assert recruits[1:4] == pytest.approx([5, 7, 7])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fishing.instantaneous": 0}, "Give initial_biomass"),
        ({"observed_yield": "none"}, "needs one of: observed_yield"),
        ({"observed_yield": [5], "initial_years": 2}, "at most the 1 observed"),
        ({"fishing.catchability": 0.1}, "effort: is missing"),
        ({"fishing.effort": 2}, "expected one mean F"),
        ({"fishing.effort": 0, "fishing.instantaneous": 0.3}, "is always 0"),
        ({"fishing.effort": [1, 2000], "fishing.catchability": 0.1}, "F = 200 in 1933"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(piscary.InputError, match=message):
        tonnes(changes)


def ends(*values):
    return st.sampled_from(values)


@settings(max_examples=80)
@given(
    st.fixed_dictionaries(
        {
            "growth.extent": ends(0, 1, 15),
            "growth.rate": ends(0.001, 1, 10),
            "growth.recruit_weight": ends(0.001, 1e7),
            "natural_mortality.instantaneous": ends(0.01, 10),
            "fishing.instantaneous": st.lists(ends(0, 1e-300, 0.3, 10), min_size=1, max_size=3),
            "fishing.catch_equation": ends("printed", "after-delay", "with-growth"),
            "regulation.delay": ends(0, 0.5, 1),
            "recruitment.beverton_holt": st.fixed_dictionaries(
                {"a": ends(0, 1000), "b": ends(0, 1)}
            ),
            "observed_yield": st.lists(ends(0, 1e-300, 1, 1e13), min_size=1, max_size=4),
            "initial_biomass": ends("none", 0, 1e13),
        }
    )
)
def test_extreme_inputs_give_finite_fish(changes):
    try:
        years = dict(piscary.run(COD.with_changes(changes)).yearly_values())
    except piscary.InputError:
        assume(False)
    del years["mean_weight_kg"]
    assert all(np.isfinite(each).all() and (each >= 0).all() for each in years.values())


def test_figures():
    result = piscary.run(COD.with_changes({"observed_yield": 1e3 * tonnes()}))
    charts = {chart.name: chart for chart in result.model_charts(["baseline"])}
    assert list(charts) == ["hindcast", "profiles", "stock-recruit", "year-class"]
    assert charts["hindcast"].panels[1].series[0].x[[0, -1]].tolist() == [1932, 1958]
    for profile in charts["profiles"].panels[0].series:
        assert profile.x[np.argmax(profile.y)] == pytest.approx(1)
    assert COD.model.input_charts(COD.inputs)[0].name == "year-class"
