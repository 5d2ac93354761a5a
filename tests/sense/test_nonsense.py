"""Slips of unit draw one warning that names the likely mistake, and ordinary waters draw none."""

import re

import numpy as np
import pytest

import piscary
from piscary.simulation import queries
from piscary.simulation.sense.amounts import Amounts
from piscary.simulation.sense.life import lives
from support.runs import CASES, pond

LINF = "growth.von_bertalanffy.linf"


def alone(name):
    return piscary.example(name).with_alternatives({})


MISTAKES = [
    ("bass", {"fishing.trips": 5}, "5 per acre was meant, write 6,000"),
    ("bass", {"recruitment.number": 17}, "17 per acre was meant, write 20,400"),
    ("bass", {LINF: 75}, '"75 cm"'),
    ("bass", {LINF: 22.5}, '"22.5 in"'),
    ("bass", {LINF: "57 in"}, '"57 cm"'),
    ("bass", {"regulation.minimum": 65}, '"65 cm"'),
    ("bass", {"regulation.minimum": "380in"}, '"380 mm"'),
    ("bass", {"regulation.minimum": "none", "regulation.maximum": "16 cm"}, "No fish is legal"),
    ("bass", {"spawning.maturity_length": "40 in"}, "No fish matures"),
    ("bass", {"fishing.vulnerable_length": "90 in"}, "No fish is caught"),
    ("bass", {"fishing.acceptable_length": "300 cm"}, '"300 mm"'),
    ("bass", {"fishing.hooking_mortality": 0.92}, "write 0.08"),
    ("bass", {"fishing.voluntary_release": "0.6%"}, "60%"),
    ("bass", {"natural_mortality.instantaneous": 3.5}, "not a percentage"),
    ("bass", {"growth.von_bertalanffy.k": 0.027}, "Check growth"),
    ("bass", {"ages": 3}, "cuts off most"),
    ("bass", {"area": "300 acres"}, "Check area"),
    ("bass", {"area": "1.2 acres"}, "far too small"),
    ("bass", {"weight.log10_a": -12.73}, "natural logarithm"),
    ("bass", {"weight.a": 0.0056}, 'length_unit = "cm" and weight_unit = "g"'),
    ("bass", {"species": "Bluegill"}, "too large for Bluegill"),
    ("bass", {"stocking": {"number": 20, "survival": 0.5}}, "per acre"),
    ("bass", {"regulation.protected": ["12 in", "15 in"]}, "only a higher minimum"),
    ("trout", {"stocking.number": 40}, "40 per hectare was meant, write 4,000"),
    ("crappie-per-recruit", {"ages": 3}, "cuts off most"),
    ("crappie-per-recruit", {"regulation.minimum": "200 in"}, '"200 mm"'),
    ("crappie-per-recruit", {"spawning.maturity_age": 9}, "No fish matures"),
    ("schaefer", {"fishing.catch": 90}, "tonnes"),
    ("schaefer", {"fishing.catch": "90 t", "production.capacity": 1000}, "tonnes"),
    ("schaefer", {"fishing.effort": 0.035}, "same unit of effort"),
    ("cod", {"growth.recruit_weight": 5.9}, "in grams"),
    ("cod", {"initial_biomass": 120_000}, "tonnes"),
    ("lake-brittle", {"populations.crappie.initial": 50}, "per acre"),
    ("lake-erie", {"larvae.weight": 2.5}, '"2.5 mg"'),
    ("lake-erie", {"spawning.maturity_weight": 1.2}, '"1.2 kg"'),
]


@pytest.mark.parametrize(("name", "changes", "words"), MISTAKES)
def test_one_mistake_draws_one_warning_wherever_it_is_made(name, changes, words):
    (warning,) = alone(name).with_changes(changes).warnings
    assert words in warning
    (warning, *others) = alone(name).with_alternatives({"a": changes, "b": changes}).warnings
    assert words in warning
    assert warning.startswith('alternatives."a"')
    assert warning.endswith('Likewise under "b".')
    assert len(others) == ("initial" in str(changes))


@pytest.mark.parametrize(
    "changes", [{"ages": 3}, {LINF: 75}, {"spawning.maturity_length": "40 in"}]
)
@pytest.mark.parametrize("name", ["bass", "crappie-per-recruit"])
def test_a_run_does_not_repeat_a_mistake_through_its_symptoms(name, changes):
    result = piscary.run(piscary.example(name).with_changes(changes), deterministic=True)
    assert len(result.warnings) == 1


def test_a_dated_mistake_names_its_change_but_a_passing_disaster_is_meant():
    dated = {"changes.plan": {"from_year": 3, "recruitment.number": 17}}
    (warning,) = piscary.example("bass").with_changes(dated).warnings
    assert warning.startswith("changes.plan.recruitment.number")
    assert not alone("bass").with_changes(dated | {"changes.plan.to_year": 4}).warnings


def test_the_last_of_many_alternatives_is_looked_at():
    many = {f"n{place}": {"regulation.minimum": 300 + place / 10} for place in range(210)}
    (warning,) = pond().with_alternatives(many | {"z": {"regulation.minimum": "380 in"}}).warnings
    assert warning.startswith('alternatives."z"')


@pytest.mark.parametrize(
    ("values", "count"),
    [
        ({"regulation.minimum": "none,6in:40in:1in"}, 0),
        ({"regulation.minimum": "0:500:10"}, 0),
        ({"fishing.instantaneous": "0:8:1", "regulation.bag": "0,5,50"}, 0),
        ({"recruitment.number": "0,10,20000"}, 0),
        ({"recruitment.number": "0,10,20"}, 1),
        ({"regulation.minimum": "none,12:18:1"}, 1),
        ({"regulation.minimum": "12in,14"}, 1),
        ({"regulation.minimum": "10in:20in:0.25in,380in,21in:30in:0.25in"}, 1),
    ],
)
def test_the_far_end_of_a_sweep_is_no_mistake(values, count):
    assert len(alone("bass").with_sweep(values).warnings) == count


def test_a_large_sweep_is_judged_by_a_few_cells(monkeypatch):
    looked_at = []
    monkeypatch.setattr(queries.review, "of_alternative", lambda each: looked_at.append(each) or [])
    sweep = pond().with_sweep(
        {"regulation.minimum": "200:400:10", "fishing.instantaneous": "0:2:0.1"}
    )
    assert not sweep.warnings
    assert 2 < len(looked_at) < 30


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("bass", {"regulation.catch_and_release": True}),
        ("bass", {"regulation.bag": 0}),
        ("bass", {"fishing.instantaneous": 0}),
        ("trout", {"stocking.number": 0}),
        ("schaefer", {"fishing.catch": 0}),
    ],
)
def test_a_closure_is_meant(name, changes):
    assert not alone(name).with_changes(changes).warnings
    assert not alone(name).with_alternatives({"a": changes}).warnings


def test_a_lake_with_no_source_of_fish():
    assert "there are no fish" in pond(recruitment="none").warnings[0]


INVENTED = [
    # Species, hectares, linf, k, M, F, ages, recruits, trips, minimum, Fulton's K.
    ("Bluegill", 0.2, 220, 0.4, 0.7, 0.4, 8, 1500, 60, None, 2.1),
    ("Bluegill", 300, 170, 0.3, 0.6, 0.3, 10, 400_000, 4000, None, 1.8),
    ("Largemouth Bass", 0.5, 500, 0.3, 0.4, 1.5, 10, 60, 100, 305, 1.4),
    ("Smallmouth Bass", 2_570_000, 520, 0.25, 0.3, 0.1, 16, 2e6, 100_000, 356, 1.5),
    ("Walleye", 2_570_000, 650, 0.3, 0.32, 0.15, 20, 3e7, 900_000, 381, 1.0),
    ("Walleye", 80, 700, 0.13, 0.25, 0.2, 18, 150, 400, 381, 0.9),
    ("Yellow Perch", 2_570_000, 300, 0.35, 0.4, 0.2, 10, 2e8, 400_000, None, 1.2),
    ("Black Crappie", 12_000, 340, 0.4, 0.5, 0.8, 8, 1.5e6, 80_000, 254, 1.5),
    ("Brook Trout", 0.6, 230, 0.5, 0.9, 0.4, 5, 900, 80, 178, 1.0),
    ("Brown Trout", 15, 550, 0.3, 0.6, 1.5, 9, 14_000, 9000, 305, 1.0),
    ("Lake Trout", 8_200_000, 850, 0.12, 0.16, 0.05, 35, 2e6, 60_000, 432, 0.9),
    ("Muskellunge", 400, 1250, 0.17, 0.15, 0.3, 24, 40, 1200, 1270, 0.7),
    ("Northern Pike", 60, 600, 0.3, 0.45, 0.3, 10, 900, 500, None, 0.55),
    ("Lake Sturgeon", 55_000, 1800, 0.05, 0.055, 0.03, 80, 4000, 12_000, 914, 0.6),
    ("Lake Sturgeon", 2_570_000, 1700, 0.07, 0.07, 0.01, 70, 800, 500, 1067, 0.6),
    ("Channel Catfish", 2, 700, 0.2, 0.3, 1.0, 14, 600, 1500, None, 0.95),
    ("Blue Catfish", 30_000, 1100, 0.08, 0.16, 0.1, 30, 400_000, 50_000, None, 1.1),
]


def invented(species, area, linf, k, natural, fishing, ages, recruits, trips, minimum, condition):
    return pond(
        species=species,
        area=area,
        ages=ages,
        growth={"von_bertalanffy": {"linf": linf, "k": k}, "length_cv": 0.1},
        weight__a=condition / 1e5,
        natural_mortality__instantaneous=natural,
        fishing={"instantaneous": fishing, "trips": trips, "vulnerable_length": 0.45 * linf},
        recruitment__number=recruits,
        regulation__minimum=minimum,
    )


@pytest.mark.parametrize("water", INVENTED, ids=lambda water: f"{water[0]} {water[1]}")
def test_ordinary_waters_draw_no_warning_and_the_rough_figures_are_near_the_model(water):
    scenario = invented(*water)
    assert scenario.warnings == ()
    result = piscary.run(scenario, deterministic=True)
    assert all(each.startswith("Spawning potential") for each in result.warnings)
    stock = Amounts(next(lives(scenario.inputs)), scenario.inputs.area)
    for metric in ("biomass_kg", "catch"):
        rough = sum(stock.sustained(getattr(stock.life.table, metric)))
        assert rough == pytest.approx(result.values(metric).mean(), rel=0.15)


@pytest.mark.parametrize("path", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_the_cases_draw_no_warning(path):
    assert piscary.load(path).warnings == ()


def test_a_stock_that_only_a_run_can_size_is_judged_by_run_and_check():
    curve = {"beverton_holt": {"a": 5, "b": 1e-5}}
    scenario = pond(species="Walleye", recruitment=curve)
    (warning,) = piscary.run(scenario).warnings
    assert "more than real waters hold of Walleye" in warning
    assert warning in " ".join(piscary.describe(scenario).split())


def test_commands_print_the_warning(cli):
    for command in (["check"], ["run", "--deterministic"]):
        ran = cli(*command, "--example", "bass", "--set", "fishing.trips=5")
        assert ran.status == 0
        assert "per acre" in " ".join(ran.err.split())


def test_a_floor_that_adds_recruits_offers_lognormal():
    (warning,) = pond(recruitment__sd=1).warnings
    factors = np.maximum(1 + np.random.default_rng(1).normal(size=400_000), 0)
    assert f"{(factors == 0).mean():.0%} of years" in warning
    assert f"adds {factors.mean() - 1:.0%}" in warning
    assert "lognormal" in warning
    assert not pond(recruitment__sd=1, recruitment__distribution="lognormal").warnings
    assert not pond(recruitment__sd=0.4).warnings


def test_a_bound_that_moves_an_uncertain_mean_gives_the_mean():
    def release(share):
        spread = {"fishing.voluntary_release": {"cv": 0.25}}
        return pond(fishing__voluntary_release=share, uncertain=spread)

    (warning,) = release(0.9).warnings
    sigma = np.sqrt(np.log1p(0.25**2))
    draws = np.random.default_rng(1).lognormal(np.log(0.9) - sigma**2 / 2, sigma, 400_000)
    said = float(re.search(r"mean is ([\d.]+), not 0.9", warning)[1])
    assert said == pytest.approx(draws[draws <= 1].mean(), abs=0.002)
    assert not release(0.4).warnings


def test_very_low_spr_is_advised_on_once_for_a_wild_stock_with_no_threshold():
    hard = pond(fishing__instantaneous=1).with_alternatives({"a": {"fishing.instantaneous": 2}})
    result = piscary.run(hard)
    (advice,) = result.warnings
    assert f'in the baseline and under "a" (as low as {result.values("spr").min():.2g})' in advice
    for changes in ({"thresholds.spr": 0.3}, {"stocking": {"number": 5000, "survival": 0.5}}):
        assert not piscary.run(hard.with_changes(changes)).warnings
