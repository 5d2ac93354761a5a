"""Expected values are from a separate implementation, and from the plain one below."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

import piscary
from piscary.analysis.validation.jensen import VARIANTS, Variant

ERIE = piscary.example("lake-erie").with_alternatives({})


def run(variant="C", rate=0, **changes):
    paths = {key.replace("__", "."): value for key, value in changes.items()}
    scenario = ERIE.with_changes({**VARIANTS[variant], "fishing.instantaneous": rate})
    return piscary.run(scenario.with_changes(paths))


def yearly(*arguments, **changes):
    return {name: each.ravel() for name, each in run(*arguments, **changes).yearly_values().items()}


def plain(food_limited, fixed, by_weight, rate, years):
    """The daily algorithm with no shortcuts: recruits, spawners, biomass and the two yields."""
    number, weight, mature = np.zeros((3, 9))
    h, eggs = 1 / 365, 0
    for year in range(-8, years):
        mature = mature if by_weight else (np.arange(9) >= 4) * 1.0
        start, biomass, recruits, daily = mature @ (number * weight), number @ weight, number[4], 0
        for day in range(365):
            if day == 105:
                before = mature @ (number * weight)
                if by_weight:
                    new = expit((weight - 1200) / (math.sqrt(300) / math.pi)) * (np.arange(9) > 0)
                    recruits, mature = number @ np.maximum(new - mature, 0), new
                after, spawners = mature @ (number * weight), mature @ number
                eggs = 37 * after
            if day == 120:
                number[0], weight[0] = 1e7 if year <= 0 else 0.3 * eggs, 0.0025
            larval, adults = day <= 151, mature @ number
            food = [
                200 - 1e-7 * number[0] if larval else 1000 - 5e-5 * number[0],
                1500 - 7.5e-5 * (number[1:].sum() - adults),
                2000 - 1e-4 * adults,
            ]
            young, juvenile, adult = 1 - np.exp(-0.00088 * np.maximum(food, 0))
            ration = mature * adult + (1 - mature) * juvenile
            ration[0], opening = young, number * weight
            if food_limited:
                grown = np.maximum(
                    weight + h * (25 * ration * weight ** (2 / 3) - 1.2 * weight), 1e-6
                )
            else:
                grown = 4233 * (1 - (1 - (weight / 4233) ** (1 / 3)) * math.exp(-0.35 * h)) ** 3
            weight = np.where(weight > 0, grown, 0)
            deaths = np.full(9, 0.39) if fixed else 1.92 * np.maximum(weight, 1e-6) ** -0.25
            if fixed:
                deaths[0] = 84 if larval else 3
            elif larval:
                deaths[0] *= 20 / 1.92
            number = number * np.exp(-(deaths + mature * rate) * h)
            daily += rate * h * mature @ (opening + number * weight) / 2
        end = mature @ (number * weight)
        area = 105 * (start + before) + 260 * (after + end) if by_weight else 365 * (start + end)
        number, weight, mature = (np.append(0, each[:-1]) for each in (number, weight, mature))
    return [recruits, spawners, biomass / 1e3, rate * area / 730e3, daily / 1e3]


COLUMNS = ("recruits", "spawners", "biomass_kg", "yield_kg", "daily_yield_kg")


@pytest.mark.parametrize("choices", list(itertools.product([True, False], repeat=3)))
def test_every_combination_of_forms_matches_the_plain_algorithm(choices):
    food_limited, fixed, by_weight = choices
    changes = {} if food_limited else {"growth.von_bertalanffy": {"winf": 4233, "k": 0.35}}
    changes |= (VARIANTS["B"] if fixed else {}) | (VARIANTS["D+"] if by_weight else {})
    ours = yearly("C", 0.4, years=13, **changes)
    assert [ours[name][-1] for name in COLUMNS] == pytest.approx(plain(*choices, 0.4, 13), rel=1e-7)


@pytest.mark.parametrize(
    ("variant", "rate", "year", "millions"),
    [
        ("B", 0, 399, [2.1440, 5.0900, 6.1066, 0, 0]),
        ("B", 0.3, 399, [1.0844, 1.7274, 4.1225, 0.8048, 0.8104]),
        ("C", 0, 10, [0.2157, 0.3369, 1.2077, 0, 0]),
        ("C", 0, 399, [0.8611, 2.3721, 5.8116, 0, 0]),
        ("C", 0.65, 399, [0.7786, 0.9537, 2.8261, 0.9530, 0.9466]),
        ("C", 2, 399, [0.3769, 0.2156, 1.2028, 0.6676, 0.5414]),
    ],
)
def test_reference_values(variant, rate, year, millions):
    ours = yearly(variant, rate)
    assert [ours[name][year] / 1e6 for name in COLUMNS] == pytest.approx(millions, abs=5e-5)


def test_the_summary_is_the_equilibrium_even_by_default():
    for result in (run(), run(summary_years="none")):
        assert result.values("biomass_kg").item() == pytest.approx(5.8116e6, rel=1e-5)
        assert not result.warnings


def test_beverton_holt_yield_per_recruit():
    ours = 1e3 * ERIE.inputs.beverton_holt.yield_per_recruit_kg(8, np.array([0.3, 0.65, 1, 2]))
    assert ours == pytest.approx([989.81, 1414.05, 1578.97, 1719.17], abs=0.005)


def test_without_feedback_the_stock_only_replaces_itself():
    unfished, fished = (yearly("A", rate)["spawners"] for rate in (0, 0.1))
    assert unfished[399] / unfished[300] == pytest.approx(1, abs=0.02)
    assert fished[100] / unfished[100] == pytest.approx(0.04, abs=0.005)


@pytest.mark.parametrize(
    ("variant", "rate", "low", "high"),
    [("D", 0, 0.125, 0.385), ("D", 0.35, 0.125, 0.385), ("D+", 0, 0, 0.01), ("D+", 1.5, 0.01, 1)],
)
def test_cycles_under_maturity_by_weight(variant, rate, low, high):
    assert low <= Variant(variant).fluctuation(rate) <= high


@pytest.mark.parametrize(
    ("variant", "rate", "metric", "millions"),
    [
        ("C", 3, "yield_kg", 0.55),
        ("D+", 2, "yield_kg", 0.79),
        ("D+", 1.3, "recruits", 0.39),
        ("D+", 1.8, "recruits", 0.50),
    ],
)
def test_heavy_fishing(variant, rate, metric, millions):
    assert run(variant, rate).values(metric).item() / 1e6 == pytest.approx(millions, abs=0.005)


@pytest.mark.parametrize(("variant", "grams"), [("B", [0.7, 235]), ("C", [4.9, 855])])
def test_the_unfished_stock_is_stunted(variant, grams):
    weights = run(variant).ages().query("metric == 'weight_kg'").set_index("age")["mean"] * 1e3
    assert weights[1] == pytest.approx(grams[0], abs=0.05)
    assert weights[4] == pytest.approx(grams[1], abs=0.5)


def test_ages_by_year_add_up_to_the_number():
    result = run(years=20)
    by_year = result.ages("year").query("metric == 'number'").groupby("year")["mean"].sum()
    assert by_year.to_numpy() == pytest.approx(result.yearly_values()["number"].ravel())


def test_a_dated_fishery_reaches_the_same_equilibrium():
    ours = yearly(changes__open={"from_year": 101, "fishing.instantaneous": 0.65})
    assert ours["yield_kg"][99] == 0 < ours["yield_kg"][100]
    assert ours["yield_kg"][-1] == pytest.approx(953_000, abs=50)


@pytest.mark.parametrize(
    ("variant", "rate", "changes", "words"),
    [
        ("A", 0, {"natural_mortality__fixed__larvae": 10}, "without limit"),
        ("A", 1, {}, "no spawners"),
        ("D+", 0.15, {}, "cycle or drift"),
        ("C", 2, {}, "Prefer daily_yield_kg"),
    ],
)
def test_warnings(variant, rate, changes, words):
    assert words in run(variant, rate, **changes).warnings[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"food": "none"}, "food: is missing"),
        ({"spawning.maturity_age": 9}, "expected at most 8"),
        ({"larvae.date": "Mar 1"}, "expected Apr 16 or later"),
        ({"larvae.days": 300}, "at most the 245 left"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(piscary.InputError, match=message):
        ERIE.with_changes(changes)


@settings(max_examples=80)
@given(st.sampled_from(list(VARIANTS)), st.data())
def test_extreme_inputs_give_finite_fish(variant, data):
    scenario = ERIE.with_changes({**VARIANTS[variant], "years": 30, "summary_years": 5})
    kinds = {path: each.kind for path, each in scenario.parameters().items() if not each.kind.whole}
    changes = {}
    for path in data.draw(st.sets(st.sampled_from(sorted(kinds)), min_size=4, max_size=20)):
        kind = kinds[path]
        changes[path] = data.draw(st.sampled_from([kind.low + 1e-9 * kind.above_low, kind.high]))
    years = dict(piscary.run(scenario.with_changes(changes)).yearly_values())
    del years["mean_weight_kg"]
    assert all(np.isfinite(each).all() and (each >= 0).all() for each in years.values())


def test_figures():
    _, equilibria, comparison = run(years=80, summary_years=10).model_charts(["baseline"])
    assert "F = 0.6 yields most" in equilibria.caption
    ours, *_, same_recruits = comparison.panels[0].series
    assert ours.y[-1] / same_recruits.y[-1] == pytest.approx(1.03, abs=0.005)
    (rations,) = ERIE.model.input_charts(ERIE.inputs)
    assert rations.panels[0].series[0].y[[0, -1]] == pytest.approx([1 - math.exp(-0.176), 0])
