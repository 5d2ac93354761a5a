"""Anglers, recruitment, change over time and the start, against mathematics and creel data."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import piscary
from piscary.biology.recruitment import walleye_hatching
from piscary.biology.size_categories import SIZE_CATEGORIES
from support.runs import case, means, pond, yearly


def harvest_with_bag(bag, mean, dispersion, **more):
    """One year of Taylor's arithmetic, in which anglers would keep ``mean`` fish a trip."""
    scenario = pond(
        years=1,
        initial=[1000],
        natural_mortality__expectation=0.1,
        fishing__exploitation=0.5,
        fishing__trips=500 / mean,
        fishing__trip_dispersion=dispersion,
        regulation__bag=bag,
        **more,
    )
    return means(scenario).loc["baseline", "harvest"]


@pytest.mark.parametrize(("dispersion", "cuts"), [(0.4737, (0.067, 0.163)), (1e6, (0.003, 0.027))])
def test_cutting_the_minnesota_walleye_bag(dispersion, cuts):
    """The creels of Cook et al. (2001), as a negative binomial and as a Poisson."""
    six, three, two = (
        harvest_with_bag(bag, 0.4501 if dispersion < 1 else 0.4467, dispersion) for bag in (6, 3, 2)
    )
    assert (1 - three / six, 1 - two / six) == pytest.approx(cuts, abs=0.0005)


@pytest.mark.parametrize(
    ("bag", "mean", "k"), [(0, 1, 0.45), (1, 0.01, 0.3), (5, 3, 0.45), (30, 80, 4)]
)
def test_the_share_that_fits_in_the_bag(bag, mean, k):
    kept = stats.nbinom(k, k / (k + mean)).sf(np.arange(bag)).sum()
    assert harvest_with_bag(bag, mean, k) == pytest.approx(500 * kept / mean)


def test_a_cap_on_large_fish_with_no_bag_leaves_small_fish_alone():
    def harvest(length):
        return harvest_with_bag(
            "none", 2, 0.45, regulation__bag_over={"length": length, "number": 1}
        )

    assert harvest(500) == pytest.approx(500)
    assert harvest(100) == pytest.approx(harvest_with_bag(1, 2, 0.45))


def test_yield_is_smooth_as_a_minimum_length_moves():
    sweep = case("bass").with_sweep({"regulation.minimum": range(250, 501)})
    curve = means(sweep)["yield_kg"].to_numpy()[1:]
    assert np.ptp(curve) > 0.4 * curve.max()
    assert np.abs(np.diff(curve)).max() < 0.01 * curve.max()
    assert np.abs(np.diff(curve, 2)).max() < 0.0002 * curve.max()


def test_heavy_fishing_under_a_minimum_length_crops_the_fast_growers():
    def length_at_age_8(rate):
        scenario = pond(
            periods=12, growth__length_cv=0.1, fishing__instantaneous=rate, regulation__minimum=450
        )
        return (
            piscary.run(scenario).ages().set_index(["age", "metric"]).loc[(8, "length_mm"), "mean"]
        )

    assert length_at_age_8(0) == pytest.approx(600 * (1 - math.exp(-2)))
    assert length_at_age_8(1.5) < 0.92 * length_at_age_8(0)


@pytest.mark.parametrize(
    "rule", [{"regulation__catch_and_release": True}, {"regulation__minimum": 2000}]
)
def test_when_nothing_is_legal_only_hooking_kills(rule):
    row = means(pond(fishing__hooking_mortality=0.25, **rule)).loc["baseline"]
    assert row["harvest"] == 0
    assert row["hooking_deaths"] / row["natural_deaths"] == pytest.approx(0.4 * 0.25 / 0.3)
    assert "mean_weight_kg" not in row


def test_a_limit_typed_in_inches_falls_exactly_on_the_same_length_in_mm():
    growth = {"length_at_age": [304.8]}
    assert means(pond(growth=growth, regulation__minimum="12 in"))["released"].item() == 0
    assert means(pond(growth=growth, regulation__maximum="12 in"))["harvest"].item() == 0


def test_spr_matches_its_sum():
    def eggs(z):
        return sum(
            math.exp(-z * (age - 1)) * (1 - math.exp(-0.25 * age)) ** 3 for age in range(3, 11)
        )

    row = means(pond(thresholds__spr=0.3)).loc["baseline"]
    assert row["spr"] == pytest.approx(eggs(0.7) / eggs(0.3))
    assert row["below_spr"] == 1


@pytest.mark.parametrize("curve", ["beverton_holt", "ricker"])
def test_steepness(curve):
    scenario = pond(
        **{f"recruitment__{curve}": {"unfished_recruits": 5000, "steepness": 0.8}},
        fishing__instantaneous=0.2,
    )
    row = means(scenario).loc["baseline"]
    spr = row["spr"]
    expected = (
        (16 * spr - 1) / (15 * spr)
        if curve == "beverton_holt"
        else (1 + math.log(spr) / (1.25 * math.log(4))) / spr
    )
    assert row["recruits"] == pytest.approx(5000 * expected)
    crowded = scenario.with_changes(
        {"fishing.instantaneous": 0, "growth.density.linear": {"a": 1.1, "b": -0.004}}
    )
    assert means(crowded)["recruits"].item() == pytest.approx(5000)


def test_lognormal_recruitment_has_its_mean_spread_and_autocorrelation():
    scenario = pond(
        years=100,
        recruitment__sd=0.6,
        recruitment__distribution="lognormal",
        recruitment__autocorrelation=0.5,
    )
    recruits = piscary.run(scenario, replicates=2000).yearly_values()["recruits"][0, 0, :, 1:]
    logs = np.log(recruits)
    assert recruits.mean() == pytest.approx(1000, rel=0.01)
    assert logs.std() == pytest.approx(0.6, rel=0.01)
    assert np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1] == pytest.approx(
        0.5, abs=0.01
    )


def test_with_randomness_off_strong_years_take_their_mean():
    scenario = pond(recruitment__strong_year={"chance": 0.2, "multiple": 6})
    assert yearly(scenario, "recruits") == pytest.approx(2000)
    assert means(scenario, replicates=3000)["recruits"].item() == pytest.approx(2000, rel=0.02)


def test_a_given_series_is_by_year_of_spawning():
    assert yearly(pond(years=5, recruitment__number=[100, 700, 300]), "recruits") == pytest.approx(
        [100, 100, 700, 300, 300]
    )


def test_stocking_every_third_year_starts_within_its_cycle():
    scenario = pond(
        recruitment="none",
        stocking={"number": 900, "survival": 0.5, "every": 3, "cost": 2},
        years=9,
    )
    assert yearly(scenario, "recruits") == pytest.approx([0, 450, 0] * 3)
    assert yearly(scenario, "number")[:3] == pytest.approx(yearly(scenario, "number")[6:])
    row = means(scenario).loc["baseline"]
    returned = 0.5 * 0.4 / 0.7 * (1 - math.exp(-7))
    assert row["stocked_return"] == pytest.approx(returned)
    assert row["cost_per_harvested"] == pytest.approx(2 / returned)


def test_the_chance_of_low_biomass_counts_any_year():
    result = piscary.run(
        pond(recruitment__sd=0.5, thresholds__biomass=2.5, summary_years=3), replicates=300
    )
    lowest = result.yearly_values()["biomass_kg"].min(axis=-1)
    assert 0.1 < (lowest < 250).mean() < 0.9
    np.testing.assert_array_equal(result.values("below_biomass"), lowest < 250)


def test_dated_changes_hold_only_in_their_years():
    changes = {"closed": {"from_year": 5, "to_year": 7, "regulation.catch_and_release": True}}
    harvest = yearly(pond(changes=changes), "harvest")
    assert list(np.flatnonzero(harvest == 0) + 1) == [5, 6, 7]
    assert harvest[:4] == pytest.approx(yearly(pond(), "harvest")[:4])


def test_the_texas_example_hatches_as_the_published_equation_says():
    texas = piscary.example("texas-walleye")
    recruits = piscary.run(texas, deterministic=True).yearly_values()["recruits"][:, 0, 0, 1]
    assert recruits[-1] / recruits[0] == pytest.approx(
        (1.5119 - 0.067 * 11 - 0.045 * 3) / (1.5119 - 0.067 * 13 - 0.045 * 10.7)
    )
    assert walleye_hatching(9.2, 3.0) == pytest.approx(0.7605)
    hot = piscary.run(
        texas.with_changes({"environment.january_temperature.mean": 12}), replicates=2
    )
    assert any("january_temperature is outside 3 to 10.7" in warning for warning in hot.warnings)


def test_size_dependent_life_history_compensates_for_fishing():
    """Jensen (1991): thinned fish grow faster, so they die less and spawn sooner."""
    crowded = pond(
        growth__density={"exponential": {"a": 1.5, "b": 0.05}},
        growth__length_cv=0.1,
        recruitment__number=3000,
    )
    by_size = crowded.with_changes(
        {
            "natural_mortality": {"weight_exponent": -0.25, "reference_weight": 300},
            "spawning.maturity_length": 330,
        }
    )

    def spawners_left(scenario):
        fished, unfished = (
            means(scenario.with_changes({"fishing.instantaneous": f})) for f in (0.2, 0)
        )
        return (fished / unfished)["spawning_biomass_kg"].item()

    fixed_growth = by_size.with_changes({"growth.density": "none"})
    assert spawners_left(by_size) > spawners_left(crowded) > spawners_left(fixed_growth)


def test_alternatives_start_from_the_baselines_fish_whatever_they_change():
    alternatives = {
        "rule": {"regulation.minimum": 400},
        "groups": {"growth.length_cv": 0.1},
        "sexes": {"natural_mortality.instantaneous.male": 0.5},
        "older": {"ages": 14},
        "younger": {"ages": 6, "plus_group": True},
        "stocked": {"stocking": {"number": 500, "survival": 0.5}},
    }
    number = piscary.run(pond().with_alternatives(alternatives)).yearly_values()["number"][:, 0, 0]
    assert number[:, 0] == pytest.approx(1000 * (1 - math.exp(-7)) / (1 - math.exp(-0.7)))
    assert number[0] == pytest.approx(number[0, 0])
    assert number[1, -1] > 1.2 * number[0, -1]


def test_a_total_for_initial_is_spread_over_the_ages():
    assert yearly(pond(initial=5000), "number")[0] == pytest.approx(5000)
    assert yearly(pond(initial=5000), "recruits")[0] == pytest.approx(
        5000 * (1 - math.exp(-0.3)) / (1 - math.exp(-3))
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"recruitment__beverton_holt": {"a": 1.2, "b": 0.001}, "fishing__instantaneous": 2},
            "its unfished equilibrium",
        ),
        ({"recruitment__ricker": {"a": 0.01, "b": 0.001}}, "it dies out"),
        ({"recruitment__ricker": {"a": 1e4, "b": 0}, "years": 400}, "grows without limit"),
        (
            {"recruitment__ricker": {"a": 3000, "b": 0.01}, "fishing__instantaneous": 1.5},
            "keeps cycling",
        ),
        ({"recruitment": "none"}, "starts empty"),
        ({"natural_mortality__expectation": 0.7, "fishing__exploitation": 0.6}, "scaled down"),
        ({"recruitment": "none", "initial": 1000}, "dies out"),
    ],
)
def test_a_population_that_fails_gives_a_result_and_a_warning(changes, words):
    with pytest.warns(piscary.PiscaryWarning) as caught:
        result = piscary.run(pond(**changes))
    assert sum(words in str(each.message) for each in caught) == 1
    for table in (result.summary(), result.years(), result.ages()):
        assert (np.isfinite(table["mean"]) & (table["mean"] >= 0)).all()


def test_a_python_function_can_stand_in_for_a_curve():
    written = pond(growth__density={"exponential": {"a": 1.2, "b": 0.03}})
    function = pond(growth__density=lambda density: 1.2 * math.exp(-0.03 * density))
    pd.testing.assert_frame_equal(means(written), means(function), rtol=1e-6)


def test_detail_by_year_sex_and_period_adds_up():
    result = piscary.run(case("walleye").with_alternatives({}), replicates=5)
    detail = result.ages(by=["year", "sex", "period"])
    harvest = detail[detail["metric"] == "harvest"]
    assert harvest.groupby("year")["mean"].sum().to_numpy() == pytest.approx(
        result.yearly_values()["harvest"][0, 0].mean(axis=0)
    )
    assert harvest.loc[harvest["period"] == 1, "mean"].sum() == 0


def test_size_categories_match_the_published_compilation(shared):
    published = pd.read_csv(shared / "data" / "PSDlit.csv")
    columns = [f"{name}.cm" for name in ("stock", "quality", "preferred", "memorable", "trophy")]
    assert len(SIZE_CATEGORIES) >= 30
    for species, ours in SIZE_CATEGORIES.items():
        rows = published[
            (published["species"] == species) & published["source"].str.startswith(ours.source[:-1])
        ]
        assert list(ours[:5]) in (10 * rows[columns]).to_numpy().tolist(), species


def test_spr_counts_the_whole_life_of_a_plus_group():
    def eggs(z):
        return sum(
            math.exp(-z * (age - 1)) * (1 - math.exp(-0.25 * age)) ** 3 for age in range(3, 400)
        )

    assert means(pond(ages=4, plus_group=True))["spr"].item() == pytest.approx(
        eggs(0.7) / eggs(0.3)
    )
