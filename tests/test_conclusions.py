"""Turning points are where mathematics or a deterministic search puts them, and nowhere else."""

import numpy as np
import pytest
from scipy.optimize import brentq

import piscary
from piscary.simulation.deciders import Evidence
from support.runs import means, pond
from support.sentences import words

LIMIT = {"limit": {"regulation.minimum": 380}}
M = "natural_mortality.instantaneous"


def found(drawn, difference, by_chance=True):
    return Evidence(drawn, by_chance).deciders(difference, difference > 0)


def inputs(rng, count, futures):
    return {f"x{place}": rng.uniform(size=futures) for place in range(count)}


def yield_row(lake, **options):
    return piscary.run(lake, **options).conclusions("yield_kg").iloc[0]


def break_even(lake, path, low, high):
    def gain(value):
        return means(lake.with_changes({path: value})).yield_kg.diff().iloc[1]

    return brentq(gain, low, high, xtol=1e-4)


def test_the_turning_point_is_where_deterministic_runs_break_even():
    lake = pond(fishing__instantaneous=0.8, summary_years=5).with_alternatives(LIMIT)
    expected = break_even(lake, M, 0.1, 0.9)
    lake = lake.with_changes({f"uncertain.{M}": [0.1, 0.9], f"marks.{M}": "assumed"})
    row = yield_row(lake, replicates=400)
    assert (row.verdict, row.input, row.mark) == ("either way", M, "assumed")
    assert row.turning_point == pytest.approx(expected, abs=0.006)
    assert (row.chance_if_under, row.chance_if_over) == (1, 0)
    yearly = round(100 * (1 - np.exp(-row.turning_point)))
    sentence = f"only if natural mortality (assumed) is under about {yearly}% a year"
    assert sentence in words(piscary.run(lake, replicates=400))

    noisy = {"recruitment.sd": 0.5, "uncertain.recruitment.number": [500, 1500]}
    row = yield_row(lake.with_changes(noisy), replicates=400)
    assert row.turning_point == pytest.approx(expected, abs=0.03)
    assert row.second_input != "recruitment.number"


def test_a_turning_point_is_told_in_display_units():
    path = "growth.von_bertalanffy.linf"
    lake = pond(units="us", growth__length_cv=0.1, summary_years=5)
    lake = lake.with_alternatives({"limit": {"regulation.minimum": 450}})
    inches = break_even(lake, path, 500, 900) / 25.4
    result = piscary.run(lake.with_changes({f"uncertain.{path}": [500, 900]}), replicates=300)
    told = words(result).partition("asymptotic length (given) is over about ")[2].split()
    assert (float(told[0]), told[1]) == (pytest.approx(inches, abs=0.2), "in.")


def test_an_uncertain_list_is_one_input_and_turns_at_a_multiple():
    def lake(multiple):
        rates = [0.5 * multiple, 0.4 * multiple]
        changes = {M: rates, "fishing.instantaneous": 0.8, "summary_years": 5}
        return pond().with_changes(changes).with_alternatives(LIMIT)

    expected = brentq(lambda each: means(lake(each)).yield_kg.diff().iloc[1], 0.5, 2, xtol=1e-3)
    row = yield_row(lake(1).with_changes({f"uncertain.{M}": {"cv": 0.4}}), replicates=300)
    assert (row.input, row.unit) == (M, "times the stated values")
    assert row.turning_point == pytest.approx(expected, abs=0.02)


def test_a_turning_point_among_noise_and_other_inputs_is_unbiased():
    rng, points = np.random.default_rng(1), []
    for _ in range(40):
        drawn = inputs(rng, 8, 500)
        other = 0.4 * (drawn["x5"] - 0.5) + rng.normal(0, 0.05, 500)
        deciders = found(drawn, 0.35 - drawn["x2"] + other)
        assert deciders.paths == ("x2", "x5")
        points.append(deciders.turn.value)
    assert np.mean(points) == pytest.approx(0.35, abs=0.01)
    assert np.std(points) < 0.025


@pytest.mark.parametrize(("count", "futures"), [(1, 20), (30, 25), (10, 60), (8, 400)])
@pytest.mark.parametrize("centre", [0, 1.5])
def test_inputs_that_do_nothing_are_hardly_ever_named(count, futures, centre):
    rng = np.random.default_rng(futures + count)
    every = [found(inputs(rng, count, futures), rng.normal(centre, 1, futures)) for _ in range(100)]
    assert sum(bool(each.paths) for each in every) <= 3
    usual = "chance" if futures >= 400 else "too few replicates"
    assert sum(each.cause == usual for each in every) >= 95


def test_an_input_that_moves_the_size_but_never_the_odds_has_no_turning_point():
    rng = np.random.default_rng(2)
    drawn = inputs(rng, 3, 1000)
    deciders = found(drawn, 0.3 + 3 * drawn["x1"] ** 4 + rng.normal(size=1000))
    assert (deciders.turn, deciders.paths, deciders.ways) == (None, ("x1",), (1,))


def test_without_random_years_chance_is_never_blamed():
    drawn = inputs(np.random.default_rng(3), 2, 600)
    crossed = (drawn["x0"] - 0.5) * (drawn["x1"] - 0.5)
    assert found(drawn, crossed, by_chance=False).cause == "no single input"


def test_a_rare_gain_is_traced_to_its_corner():
    drawn = inputs(np.random.default_rng(4), 6, 1000)
    corner = found(drawn, np.minimum(0.2 - drawn["x3"], drawn["x4"] - 0.7)).corner
    assert corner.is_gain
    assert corner.count == corner.futures
    limits = [(each.path, each.under, each.value) for each in corner.limits]
    near = [pytest.approx(each, abs=0.02) for each in (0.2, 0.7)]
    assert limits == [("x3", True, near[0]), ("x4", False, near[1])]


def test_a_rule_that_surely_beats_the_baseline_need_not_beat_today():
    lake = pond(recruitment__sd=0.6, warm_up_years=10, summary_years=5)
    more = lake.with_alternatives({"more": {"recruitment.number": 1020}, "same": {}})
    table = piscary.run(more, replicates=1000).conclusions("yield_kg").set_index("alternative")
    assert table.verdict.to_dict() == {"more": "higher", "same": "same"}
    assert table.chance_higher["more"] == 1
    # In a steady lake, one year is as likely as another to be the better.
    assert table.chance_above_today["same"] == pytest.approx(0.5, abs=0.05)
    assert table.chance_above_today["same"] < table.chance_above_today["more"] < 0.6


@pytest.mark.parametrize("name", piscary.example_names())
def test_every_model_gives_the_table(name):
    result = piscary.run(piscary.example(name), replicates=2)
    assert set(result.conclusions().alternative) == set(result.alternatives[1:])
    with pytest.raises(piscary.InputError, match="no metric"):
        result.conclusions("yeild")
