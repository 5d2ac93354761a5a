"""What drafts and fits make of awkward surveys.

The files in ``faults`` are synthetic, and their expected values were computed apart with SciPy.
"""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import piscary
from field.simulated import as_csv, netted, survey
from piscary import InputError, draft, fit
from piscary.biology.growth import von_bertalanffy
from piscary.biology.size_categories import BY_HABITAT, size_categories

CURVE = "growth.von_bertalanffy"
WALLEYE = {"linf": 700, "k": 0.25, "z": 0.45}


def case(number):
    return next((Path(__file__).parent / "faults").glob(f"{number}_*"))


def lengths(result, ages, sex=0):
    return result.scenario.inputs.growth.lengths(sex, ages)


def warns(result, *words):
    return any(all(word in each for word in words) for each in result.warnings)


def settled(result):
    summary = piscary.run(result.scenario, deterministic=True).summary()
    return summary.pivot_table("mean", "alternative", "metric", sort=False)


def test_a_curve_that_levels_off_early_is_kept():
    result = draft(case("04a"))
    found = [result.scenario.value(f"{CURVE}.{name}") for name in ("linf", "k", "t0")]
    assert found == pytest.approx([338.6, 0.311, -2.16], rel=0.005)
    assert not warns(result, "bend")


@pytest.mark.parametrize(("units", "error"), [("metric", 0.005), ("us", 0.01)])
def test_a_curve_that_starts_late_is_kept_for_the_ages_sampled(units, error):
    result = draft(case("04b"), units=units)
    found = lengths(result, 32)
    assert found[7:] == pytest.approx(von_bertalanffy(range(8, 33), 769.9, 0.180, 4.67), rel=error)
    assert (np.diff([0, *found[:8]]) > 20).all()
    assert warns(result, "young fish", "below age 7 are assumed")
    assert not warns(result, "bend")


def test_young_fish_do_not_follow_a_curve_that_never_saw_them():
    result = draft(case("09"))
    found = lengths(result, 10)
    means = pd.read_csv(case("09")).groupby("age")["tl_mm"].mean()
    assert found[2:6] == pytest.approx(means.loc[3:6], rel=0.02)
    assert found[0] < 0.5 * found[2]
    assert warns(result, "does not describe young fish")
    assert all(
        each.value["regulation.minimum"] > found[0]
        for each in result.entries
        if each.path.endswith('minimum"')
    )


@pytest.mark.parametrize(
    ("ages", "held", "reason"),
    [([2, 3], {"t0"}, "two ages"), (range(14, 30), {"k", "t0"}, "no clear rise")],
)
def test_a_held_parameter_has_a_true_reason(ages, held, reason):
    age = np.repeat(ages, 10)
    mean = np.minimum(von_bertalanffy(age, 300, 0.5), 290)
    length = mean * np.tile([0.95, 1.05], 5 * len(ages))
    result = draft(as_csv(pd.DataFrame({"age": age, "tl_mm": length})))
    assert {name for name in ("linf", "k", "t0") if f"{CURVE}.{name}" in result.assumed} == held
    assert warns(result, reason)
    assert not warns(result, "too little bend")
    assert lengths(result, age.max())[age - 1] == pytest.approx(mean, rel=0.03)


def test_fish_of_age_0_are_not_forced_to_have_no_length():
    age = np.repeat([0, 1], 10)
    length = (100 + 90 * age) * np.tile([0.95, 1.05], 10)
    result = draft(as_csv(pd.DataFrame({"age": age, "tl_mm": length})))
    value = result.scenario.value
    curve = [value(f"{CURVE}.{name}") for name in ("linf", "k", "t0")]
    assert von_bertalanffy([0, 1], *curve) == pytest.approx([100, 190], rel=0.01)
    assert warns(result, "two ages cannot show a bend")


def test_straight_growth_holds_linf():
    age = np.repeat(range(1, 7), 10)
    mean = 60 + 50 * age
    result = draft(as_csv(pd.DataFrame({"age": age, "tl_mm": mean * np.tile([0.88, 1.12], 30)})))
    assert f"{CURVE}.linf" in result.assumed
    assert warns(result, "too little bend")
    assert lengths(result, 6)[age - 1] == pytest.approx(mean, rel=0.1)


def test_growth_over_less_than_two_years():
    result = fit("growth", case("11")).groups[()]
    found = [result[name].value for name in ("linf", "k", "t0")]
    assert found == pytest.approx([220.5, 1.321, 0.009], rel=0.002, abs=0.002)
    assert draft(case("11")).scenario.value(f"{CURVE}.k") == 1.32


def test_sexes_that_differ_are_fitted_apart():
    fish = netted(1500, 1, **WALLEYE, male_linf=560)
    fish.loc[fish["age"] == 1, "sex"] = "U"
    result = draft(as_csv(fish))
    for sex, linf in enumerate((700, 560)):
        truth = von_bertalanffy(range(2, 9), linf, 0.25)
        assert lengths(result, 8, sex)[1:] == pytest.approx(truth, rel=0.03)
    assert result.scenario.value("growth.length_cv") < 0.12
    assert not draft(as_csv(fish), sex="none").scenario.inputs.growth.differs_by_sex
    changed = result.scenario.with_changes({f"{CURVE}.linf": 600})
    assert changed.value(f"{CURVE}.male.linf") == 600


def test_sexes_that_only_die_differently_share_a_curve():
    fish = netted(1500, 2, **WALLEYE)
    result = draft(as_csv(fish[(fish["sex"] == "F") | (fish["age"] < 5)]))
    assert not result.scenario.inputs.growth.differs_by_sex
    assert not warns(result, "Females")


def test_a_sex_with_too_few_fish_draws_a_warning():
    fish = netted(400, 3, **WALLEYE, male_linf=520)
    result = draft(as_csv(fish[(fish["sex"] == "F") | (fish.groupby("sex").cumcount() < 12)]))
    assert not result.scenario.inputs.growth.differs_by_sex
    assert warns(result, "longer than males", "One curve stands for both")


@pytest.mark.parametrize("number", ["10a", "10b"])
def test_a_near_tie_for_the_commonest_age_does_not_decide_z(number):
    result = fit("mortality", case(number))
    assert result.groups[()]["z"].value == pytest.approx(0.475, abs=0.001)
    assert warns(result, "nearly ties", "1.09 from age 8")
    chosen = fit("mortality", case(number), ages="8:")
    assert chosen.groups[()]["z"].value == pytest.approx(1.087, abs=0.001)
    assert not chosen.warnings


def test_z_never_jumps_without_a_warning():
    table = pd.read_csv(case("10a"))
    fits = [
        fit("mortality", as_csv(table.replace({"count": {240: count}})))
        for count in range(150, 330, 15)
    ]
    is_high = np.array([each.groups[()]["z"].value > 0.8 for each in fits])
    (jump,) = np.flatnonzero(np.diff(is_high))
    assert all(warns(each, "nearly ties") for each in fits[jump : jump + 2])
    assert not fits[0].warnings


def test_a_tie_that_makes_no_difference_is_not_mentioned():
    table = pd.DataFrame({"age": range(1, 9), "count": [195, 200, 120, 73, 44, 27, 16, 10]})
    result = fit("mortality", as_csv(table))
    assert "ages 3 to 8" in result.groups[()].summary
    assert not warns(result, "ties")


def test_catch_rates_are_not_taken_for_fish():
    with pytest.raises(InputError, match=r"rates.*--method catch-curve"):
        fit("mortality", case("17"), count="cpe")
    for method, error in (("catch-curve", 0.002), ("weighted", 0.01)):
        result = fit("mortality", case("17"), count="cpe", method=method)
        assert result.groups[()]["z"].value == pytest.approx(0.426, abs=error)
        assert "0 fish" not in result.groups[()].summary
        assert not warns(result, "few fish")


def test_stages_that_are_not_recognised_are_not_called_immature():
    result = draft(case("13"))
    assert warns(result, "no stage was recognised as mature")
    assert "every fish is immature" not in result.text
    told = draft(case("13"), immature="IMM").scenario
    assert told.value("spawning.maturity.logistic.length_50") == pytest.approx(376, abs=2)


def doubtful(kind):
    fish = survey(400, seed=5, aged_per_class=400).drop(columns="Date")
    if kind == "weight":
        return as_csv(fish.assign(**{"Weight (g)": 0.06 * fish["Length (mm)"] ** 1.6}))
    is_mature = np.random.default_rng(1).random(400) < 0.7 + fish["Length (mm)"] / 4000
    return as_csv(fish.assign(Maturity=np.where(is_mature, "mature", "immature")))


@pytest.mark.parametrize(
    ("kind", "file"),
    [
        ("mortality", case("22")),
        ("growth", case("04b")),
        ("growth", case("09")),
        ("natural-mortality", case("04a")),
        ("weight", doubtful("weight")),
        ("maturity", doubtful("maturity")),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_draft_repeats_the_warnings_of_each_fit(kind, file):
    warnings = set(fit(kind, file).warnings)
    assert warnings
    assert warnings <= set(draft(file).warnings)


@pytest.mark.parametrize(
    ("name", "words"), [("Brow Trout", 'mean "Brown Trout"'), ("Mooneye", "size_categories")]
)
def test_a_name_with_no_size_categories_draws_one_warning(name, words):
    result = draft(case("15"), species=name)
    (warning,) = (each for each in result.warnings if "size categories" in each)
    assert words in warning
    assert result.scenario.value("species") == name


@pytest.mark.parametrize("name", ["Brown Trout (lotic)", "brown trout (Stream)"])
def test_stream_categories_are_chosen_by_name(name):
    result = draft(case("15"), species=name)
    assert result.scenario.inputs.categories[:5] == (150, 230, 300, 380, 460)
    assert not warns(result, "size categories")
    assert not any("size categories" in each for each in result.account.notes)


def test_lake_categories_are_said_to_be_so():
    notes = " ".join(draft(case("15"), species="Brown Trout").account.notes)
    assert "those for lakes" in notes
    assert '"Brown Trout (stream)"' in notes
    assert size_categories("Walleye (river)") == size_categories("Walleye")
    assert size_categories("Lake Trout").stock == 300


def test_habitats_match_the_published_compilation(shared):
    published = pd.read_csv(shared / "data/PSDlit.csv", index_col=["species", "group"]).sort_index()
    published = 10 * published.loc[:, "stock.cm":"trophy.cm"]
    for species, habitats in BY_HABITAT.items():
        for habitat, group in (("lake", "lentic"), ("stream", "lotic")):
            theirs = published.loc[(species, group)].squeeze()
            if theirs.hasnans:
                theirs = theirs.fillna(published.loc[(species, "overall")].squeeze())
            assert list(habitats[habitat][:5]) == list(theirs)


def test_a_lake_unlike_its_survey_says_so_truly():
    result = draft(case("08"))
    baseline = settled(result).loc["baseline"]
    (warning,) = (each for each in result.warnings if "PSD" in each)
    seen, said = map(int, re.findall(r"is (?:about )?(\d+)", warning)[:2])
    assert (seen, said) == pytest.approx((89, baseline["psd"]), abs=1)
    assert "gear likely misses small fish" in warning
    assert "extended to younger fish" in warning
    assert baseline["mean_length_mm"] > 300
    assert baseline["total_mortality"] == pytest.approx(0.80, abs=0.005)


def test_anglers_who_keep_only_large_fish_are_recognised():
    random = np.random.default_rng(1)
    ages = np.arange(1, 16)
    numbers = np.exp(-0.2 * ages - 0.7 * np.maximum(ages - 4, 0))
    age = random.choice(ages, 3000, p=numbers / numbers.sum())
    length = von_bertalanffy(age, 600, 0.25) * random.normal(1, 0.08, len(age))
    content = as_csv(pd.DataFrame({"age": age, "tl_mm": length.round()}))
    result = draft(content, species="Walleye", ages="4:")
    psd = 100 * np.mean(length[length >= 250] >= 380)
    assert 280 < result.scenario.value("fishing.acceptable_length") <= 380
    assert settled(result)["psd"]["baseline"] == pytest.approx(psd, abs=15)
    assert not warns(result, "PSD")


def test_without_ages_mortality_follows_the_lengths():
    fish = netted(800, 1, linf=700, k=0.25, z=0.2)[["tl_mm"]]
    result = draft(as_csv(fish), species="Walleye")
    psd = 100 * (fish["tl_mm"] >= 380).sum() / (fish["tl_mm"] >= 250).sum()
    assert settled(result)["psd"]["baseline"] == pytest.approx(psd, abs=15)
    assert "natural_mortality.instantaneous" in result.assumed


@pytest.mark.parametrize(
    ("species", "units", "life"),
    [
        ("Bluegill", "us", {"linf": 160, "k": 0.6, "z": 1.1}),
        ("Brown Trout", "metric", {"linf": 600, "k": 0.7, "t0": -0.6, "z": 0.9}),
        ("Walleye", "us", WALLEYE | {"male_linf": 560, "caught_from": 400}),
        (
            "Lake Trout",
            "metric",
            {"linf": 900, "k": 0.08, "t0": 0.9, "z": 0.15, "caught_from": 450},
        ),
    ],
)
def test_suggested_limits_bite_and_differ(species, units, life):
    result = draft(as_csv(netted(500, 1, **life)), species=species, units=units)
    means = settled(result)
    low, middle, protected, slot = means["harvest"].iloc[1:] / means["harvest"].iloc[0]
    assert 0.95 > low > middle + 0.04 > 0.1
    assert slot < low - 0.01
    assert 0.1 < protected < 0.95
    said = re.search(r"baseline's PSD is about (\d+)", " ".join(result.findings))[1]
    assert int(said) == pytest.approx(means["psd"]["baseline"], abs=1.5)
