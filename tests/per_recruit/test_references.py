"""Results from rFAMS 0.0.2, and the cases on which it goes wrong."""

import math

import numpy as np
import pytest

import piscary
from piscary.analysis.validation import clark_lackey, rfams
from piscary.analysis.validation.check import Match
from piscary.analysis.validation.totals import totals
from piscary.biology.per_recruit import age_at_length, beverton_holt_yield
from piscary.errors import InputError
from support.runs import means, pond, yearly

MINIMUMS, SLOTS = rfams.cases("minimum"), rfams.cases("slot")
BASS = {
    "model": "per-recruit",
    "ages": 15,
    "recruits": 100,
    "growth": {"von_bertalanffy": {"linf": 592, "k": 0.2, "t0": -0.3}},
    "weight": {"log10_a": -5.528, "b": 3.273},
    "natural_mortality": {"conditional": 0.1},
    "fishing": {"conditional": 0.3},
}


def bass(**changes):
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return totals(piscary.Scenario(BASS).with_changes(changes).to_dict())


def close(value):
    return pytest.approx(value, rel=1e-6, abs=1e-12)


def length_at(grams, row):
    return (grams / 10 ** row["lw_log10_a"]) ** (1 / row["lw_b"])


def test_the_tables_are_whole():
    assert (len(MINIMUMS), len(SLOTS)) == (40, 20)


@pytest.mark.parametrize("row", MINIMUMS + SLOTS)
def test_totals_match(row):
    pairs = rfams.pairs(row)
    assert len(pairs) >= 6
    for what, (theirs, ours) in pairs.items():
        assert ours == close(theirs), what


def test_the_array_function_matches_every_minimum_at_once():
    column = {key: np.array([row[key] for row in MINIMUMS]) for key in MINIMUMS[0]}
    curve = {"linf": column["linf_mm"], "k": column["k"], "t0": column["t0"]}
    grams = column["n0"] * beverton_holt_yield(
        column["F"],
        column["M"],
        column["min_length_mm"],
        a=10 ** column["lw_log10_a"],
        b=column["lw_b"],
        max_age=column["max_age"],
        **curve,
    )
    assert grams == close(column["yield_g"])
    assert age_at_length(column["min_length_mm"], **curve) == close(column["age_at_min_length"])
    mean = length_at(grams / column["n_harvested"], column)
    assert mean == close(column["length_at_mean_weight_mm"])


@pytest.mark.parametrize("row", SLOTS)
def test_each_part_of_a_slot_matches(row):
    data = rfams.scenario_data(row)
    steps = data["fishing"]["conditional"]["by_length"]
    before = {"yield_kg": 0, "harvest": 0}
    edges = {"below": "recruit_length", "inside": "slot_lower", "above": "slot_upper"}
    for place, (part, edge) in enumerate(edges.items()):
        # Fishing among longer fish cannot change what was taken from shorter ones.
        so_far = [(length, rate * (at <= place)) for at, (length, rate) in enumerate(steps)]
        fishing = {"conditional": {"by_length": so_far}}
        ours = totals(data | {"fishing": fishing, "length_of_interest": steps[place][0]})
        assert 1000 * (ours["yield_kg"] - before["yield_kg"]) == close(row[f"yield_{part}_g"])
        assert ours["harvest"] - before["harvest"] == close(row[f"n_harvested_{part}"])
        assert ours["reaching_length"] == close(row[f"n_reaching_{edge}"])
        before = ours


def test_a_protected_slot_that_reaches_past_the_last_age():
    ours = bass(fishing__vulnerable_length=250, regulation__protected=[300, 585])
    assert ours["yield_kg"] == pytest.approx(5.216, abs=0.0005)


def test_a_harvest_slot_ends_at_the_last_age():
    ours = bass(fishing__conditional=0.1, regulation={"minimum": 500, "maximum": 585})
    assert ours["yield_kg"] == pytest.approx(34.485, abs=0.0005)


@pytest.mark.parametrize("minimum", [580, 592, 700])
def test_a_limit_that_no_fish_reaches(minimum):
    ours = bass(regulation__minimum=minimum)
    assert (ours["yield_kg"], ours["harvest"], ours["recruited"]) == (0, 0, 0)


def test_number_reaching_a_length_below_the_fishery():
    ours = bass(
        fishing={"conditional": 0.4, "vulnerable_length": 250},
        natural_mortality__conditional=0.2,
        length_of_interest=200,
    )
    assert ours["reaching_length"] == pytest.approx(67.5, abs=0.05)


def test_harvest_stops_at_the_last_age():
    ours = bass(natural_mortality__conditional=0.02, regulation__minimum=550)
    fishing, natural = -math.log(0.7), -math.log(0.98)
    entry = -0.3 - math.log(1 - 550 / 592) / 0.2
    dying = 1 - math.exp(-(fishing + natural) * (15 - entry))
    expected = 100 * math.exp(-natural * entry) * dying * fishing / (fishing + natural)
    assert ours["harvest"] == close(expected)


def test_fishing_starts_at_age_0_at_the_earliest():
    limited = bass(growth__von_bertalanffy__t0=-2, regulation__minimum=100)
    assert limited["recruited"] == 100
    assert limited["yield_kg"] == close(bass(growth__von_bertalanffy__t0=-2)["yield_kg"])


def test_no_mortality_at_all():
    ours = bass(natural_mortality__conditional=0, fishing__conditional=0)
    assert (ours["yield_kg"], ours["old_age_deaths"]) == (0, 100)


def test_a_single_year():
    assert bass(ages=1)["old_age_deaths"] == close(100 * 0.7 * 0.9)


def test_no_trophies_when_linf_is_below_trophy_length():
    ours = bass(species="Largemouth Bass")
    assert ours["reaching_trophy"] == 0 < ours["reaching_memorable"]


@pytest.mark.parametrize("section", ["fishing", "natural_mortality"])
def test_a_conditional_rate_of_1_is_refused(section):
    with pytest.raises(InputError, match="below 1"):
        bass(**{f"{section}__conditional": 1})
    with pytest.raises(InputError, match="below 1"):
        pond(**{f"{section}__conditional": 1})


def test_more_recruits_scale_the_results_and_not_the_work():
    assert bass(recruits=10_000)["yield_kg"] == close(100 * bass()["yield_kg"])
    few, many = pond(), pond(recruitment__number=100_000)
    assert few.inputs.work() == many.inputs.work()
    assert yearly(many, "harvest") == close(100 * yearly(few, "harvest"))


def test_age_structured_closure_stops_all_harvest():
    closure = {"from_year": 21, "regulation.catch_and_release": True}
    harvest = yearly(pond(years=30, changes={"closure": closure}), "harvest")
    assert harvest[:20].all()
    assert not harvest[20:].any()


def test_age_structured_has_no_trophies_when_linf_is_below_trophy_length():
    ours = means(pond(species="Largemouth Bass")).loc["baseline"]
    assert ours["psd_trophy"] == 0 < ours["psd_memorable"]


def test_age_structured_gives_results_at_the_extremes():
    still = pond(natural_mortality__instantaneous=0, fishing__instantaneous=0)
    assert yearly(still, "number") == close([10_000] * 20)
    assert yearly(pond(years=1), "harvest") == close(yearly(pond(), "harvest")[:1])
    assert not yearly(pond(regulation__minimum=700), "harvest").any()


@pytest.mark.parametrize(("source", "not_reproduced"), [(rfams, 0), (clark_lackey, 7)])
def test_the_published_checks_hold(source, not_reproduced):
    checks = list(source.checks())
    assert [check for check in checks if not check.holds] == []
    assert sum(check.match is Match.NOT_REPRODUCED for check in checks) == not_reproduced
