"""Under headings that say nothing, the data must settle a reading or stop it. All are synthetic."""

import numpy as np
import pandas as pd
import pytest

from field.simulated import as_csv
from piscary import InputError, fit
from piscary.biology.size_categories import size_categories
from piscary.field.choosing import choose_species
from piscary.field.layouts.opening import open_records
from piscary.field.species import CONDITION
from piscary.field.survey import read_fish


def lake(count=300, linf=600, k=0.25, z=0.4, condition=1.0, seed=1, first=1):
    random = np.random.default_rng(seed)
    age = first - 1 + random.geometric(1 - np.exp(-z), count)
    length = np.round(linf * (1 - np.exp(-k * (age + 0.3))) * random.normal(1, 0.07, count))
    grams = condition * 1e-5 * length**3 * random.lognormal(0, 0.09, count)
    return pd.DataFrame({"tl": length.astype(int), "wt": grams.round(1), "age": age})


FISH = lake()


def read(table, species=None, **options):
    """The records from which a draft would be made."""
    records, _ = choose_species(open_records([(as_csv(table), "")], options), species)
    records.note_mixtures([records.find("species") or ""])
    read_fish(records)
    return records


def warned(table, **options):
    return " ".join(read(table, **options).account.warnings)


@pytest.mark.parametrize(
    ("heading", "ages", "options"),
    [
        ("age", FISH["age"] * 12, {}),
        ("age", FISH["age"] * 12 + FISH.index % 3 + 4, {}),
        ("age", FISH["age"] * 365, {}),
        ("age", FISH["age"] * 366 + FISH.index % 40, {}),
        ("agemonths", FISH["age"] * 12 + FISH.index % 12, {}),
        ("Age.dph", FISH["age"] * 366, {}),
        ("age", (FISH["age"] * 12).astype(str) + " mo", {}),
        ("age", FISH["age"] * 53, {"age_unit": "weeks"}),
    ],
)
def test_ages_in_other_units_become_years(heading, ages, options):
    found = read(FISH.drop(columns="age").assign(**{heading: ages}), **options)
    assert list(found["age"] // 1) == list(FISH["age"])


@pytest.mark.parametrize(("linf", "k", "z"), [(210, 0.7, 1.0), (550, 0.3, 0.5), (900, 0.25, 0.5)])
@pytest.mark.parametrize("in_a_year", [12, 365])
def test_ages_that_no_fish_could_have_are_asked_about(linf, k, z, in_a_year):
    years = 0.3 + np.random.default_rng(1).exponential(1 / z, 200)
    length = (linf * (1 - np.exp(-k * years))).round()
    table = pd.DataFrame({"tl_mm": length, "age": (years * in_a_year).round()})
    for kind in ("growth", "mortality"):
        with pytest.raises(InputError, match="--age-unit"):
            fit(kind, as_csv(table))
    unit = {12: "months", 365: "days"}[in_a_year]
    assert fit("growth", as_csv(table), age_unit=unit).groups[()]["k"].value == pytest.approx(
        k, rel=0.03
    )


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "life",
    [
        {"linf": 1500, "k": 0.06, "z": 0.06, "condition": 0.6},
        {"linf": 750, "k": 0.1, "z": 0.08, "first": 6},
        {"linf": 550, "k": 0.15, "z": 0.05, "condition": 1.2},
        {"linf": 350, "k": 0.3, "z": 0.12},
        {"linf": 220, "k": 0.3, "z": 0.7, "condition": 2.1},
        {"count": 40},
    ],
)
def test_ordinary_surveys_draw_no_alarm(life, seed):
    fish = lake(**life, seed=seed)
    random, count = np.random.default_rng(seed), len(fish)
    net = np.sort(random.integers(1, 13, count))
    fish = fish.assign(
        net=net,
        seq=fish.groupby(net).cumcount() + 1,
        crew=random.choice(["A", "B"], count),
        mesh=(fish["tl"] * random.normal(1, 0.15, count) // 100).astype(int) + 1,
        legal=np.where(fish["tl"] > fish["tl"].median(), "yes", "no"),
        psd=pd.qcut(fish["tl"], 4, labels=["S", "Q", "P", "M"]),
        inches=(fish["tl"] / 25.4).round(1),
        bin=fish["tl"] // 10 * 10,
        wr=(1e7 * fish["wt"] / fish["tl"] ** 3).round(3),
        cohort=2020 - fish["age"],
        second=fish["age"] + random.choice([-1, 0, 0, 0, 1], count),
        confidence=random.integers(1, 4, count),
    )
    for table in (fish, fish.sort_values(["age", "tl"])):
        found = read(table)
        assert (found.account.warnings, len(found)) == ([], count)
        assert list(found["age"]) == list(table["age"])


@pytest.mark.parametrize(
    ("species", "condition", "linf"),
    [("Northern Pike", 0.62, 900), ("WAE", 0.95, 650), ("LMB", 1.35, 520), ("Bluegill", 2.0, 240)],
)
@pytest.mark.parametrize(
    ("millimetres", "grams"), [(1, 1000), (1, 453.6), (10, 453.6), (25.4, 1000), (25.4, 453.6)]
)
def test_the_species_tells_pounds_from_kilograms(species, condition, linf, millimetres, grams):
    fish = lake(linf=linf, condition=condition)
    found = read(fish.assign(tl=fish["tl"] / millimetres, wt=fish["wt"] / grams), species)
    assert found["weight"] == pytest.approx(fish["wt"], rel=0.001)
    assert not found.account.warnings


def test_without_a_species_doubtful_kilograms_are_never_only_noted():
    assert not warned(FISH.assign(wt=FISH["wt"] / 1000))
    assert "pounds would give" in warned(FISH.assign(wt=0.62 * FISH["wt"] / 453.6))
    with pytest.raises(InputError, match="--weight-unit"):
        read(FISH.assign(wt=FISH["wt"] / 453.6))
    mislabelled = FISH.assign(wt=FISH["wt"] / 453.6).rename(columns={"wt": "Weight (kg)"})
    assert "times the usual for Walleye" in warned(mislabelled, species="Walleye")


def test_usual_conditions_agree_with_published_standard_weights(shared):
    table = pd.read_csv(shared / "data/species/standard_weight.csv").fillna({"quad": 0})
    table = table.query("units == 'metric' and ref == 75 and group != '30-149 mm'")
    for name, usual in CONDITION.items():
        size = np.log10(size_categories(name).quality)
        rows = table[table["species"] == name]
        published = 10 ** (5 + rows["int"] + (rows["slope"] - 3) * size + rows["quad"] * size**2)
        assert usual == pytest.approx(published.mean(), rel=0.1), name


def annuli(fish):
    rows = fish.assign(key=np.random.default_rng(1).permutation(len(fish)) + 1000)
    rows = rows.loc[rows.index.repeat(rows["age"])]
    ring = rows.groupby(level=0).cumcount() + 1
    then = rows["tl"] * (1 - np.exp(-0.25 * ring)) / (1 - np.exp(-0.25 * rows["age"]))
    return rows.assign(ring=ring, then=then.round(1)).reset_index(drop=True)


RINGS = annuli(FISH)
REPEATED = {
    "rings": RINGS,
    "no identifier": RINGS.drop(columns="key"),
    "sorted by ring": RINGS.drop(columns="key").sort_values("ring"),
    "no ring": RINGS.drop(columns="ring").sample(frac=1, random_state=1),
    "neither": RINGS.drop(columns=["key", "ring"]),
    "numbers that start again": RINGS.drop(columns="ring").assign(key=RINGS["key"] % 50 + 1),
    "ages in steps": RINGS.assign(age=RINGS["ring"]).drop(columns="ring"),
    "steps alone": RINGS.assign(age=RINGS["ring"])[["tl", "age", "then"]],
    "age at capture apart": RINGS.rename(columns={"age": "final", "ring": "age"}),
    "only lengths back": RINGS.assign(tl=RINGS["then"], age=RINGS["ring"], FishID=RINGS["key"])[
        ["FishID", "tl", "age"]
    ],
    "stomachs": FISH.assign(specimen=FISH.index + 1).loc[FISH.index.repeat(FISH.index % 3 + 1)],
}


@pytest.mark.parametrize("layout", REPEATED)
def test_a_fish_with_several_rows_is_counted_once(layout):
    found = read(REPEATED[layout])
    # With nothing to tell them apart, neighbours of one length are taken for one fish.
    assert len(found) == pytest.approx(len(FISH), abs=3 * (layout in ("neither", "steps alone")))
    assert found["age"].mean() == pytest.approx(FISH["age"].mean(), rel=0.01)
    assert found["length"].mean() == pytest.approx(FISH["tl"].mean(), rel=0.01)
    assert bool(found.account.warnings) == (layout == "only lengths back")
    assert len(read(REPEATED[layout], fish_id="none", count="none")) == len(REPEATED[layout])


def test_repeats_that_the_data_leave_in_doubt():
    series = REPEATED["only lengths back"]
    grown = fit("growth", as_csv(series))
    assert f"{len(series):,} fish" in grown.groups[()].summary
    assert "errors are too small" in grown.warnings[0]
    unnamed = series.rename(columns={"FishID": "key"})
    with pytest.raises(InputError, match='--fish-id "key"'):
        read(unnamed)
    assert len(read(unnamed, fish_id="key")) == len(FISH)
    means = unnamed.assign(wt=1e-5 * unnamed["tl"] ** 3)  # As of many lakes, at each age.
    assert fit("weight", as_csv(means)).groups[()]["b"].value == pytest.approx(3)
    numbered = FISH.assign(tag=FISH.index + 1)
    twice = pd.concat([numbered.assign(part="otolith"), numbered.assign(part="scale", age=2)])
    with pytest.raises(InputError, match="other ages"):
        read(twice)
    assert len(read(twice, where={"part": "otolith"})) == len(FISH)
    assert "rows 302-303" in warned(pd.concat([numbered, numbered.head(2)]))


SCALES = np.minimum(FISH["age"], 3 + FISH["age"] // 4)


@pytest.mark.parametrize(
    ("poor", "good"), [("scales", "otoliths"), ("SpineAge", "oto_age"), ("scaleC", "cleithrum2")]
)
def test_the_better_structure_is_taken(poor, good):
    found = read(FISH.drop(columns="age").assign(**{poor: SCALES, good: FISH["age"]}))
    assert found.columns["age"] == good
    assert "disagree" in found.account.warnings[0]


def test_ages_under_an_unknown_heading_are_pointed_out():
    assert '--age "XS"' in warned(FISH.assign(age=SCALES, XS=FISH["age"]))
    unknown = FISH.rename(columns={"age": "XS"})
    assert '--age "XS"' in warned(unknown)
    assert not warned(unknown, age="none")
    with pytest.raises(InputError, match='--age "XS"'):
        fit("growth", as_csv(unknown))


def test_kinds_of_fish_that_an_unknown_column_tells_apart():
    shapes = pd.concat([FISH.assign(grp=41), lake(condition=1.9, linf=300, seed=2).assign(grp=57)])
    with pytest.raises(InputError, match='--where "grp=57"'):
        read(shapes)
    assert '"grp"' in fit("weight", as_csv(shapes)).warnings[0]
    assert not fit("weight", as_csv(shapes), by="grp").warnings
    assert len(read(shapes, where={"grp": "41,57"})) == 600
    assert read(shapes, "41=Walleye")["length"].tolist() == FISH["tl"].tolist()
    with pytest.raises(InputError, match="2 species"):
        read(shapes.replace({"grp": {41: "WAE", 57: "BLG"}}))
    sizes = pd.concat([FISH.assign(unit="N"), lake(linf=400, seed=2).assign(unit="S")])
    assert "1.5 times as long at an age" in warned(sizes)
    pounds = FISH.assign(year=2021, wt=FISH["wt"] / 453.6)
    with pytest.raises(InputError, match='under "year"'):
        read(pd.concat([FISH.assign(year=year) for year in (2019, 2020)] + [pounds]))


@pytest.mark.parametrize("heading", ["share", "% of catch", "fish/net"])
def test_shares_under_any_heading_are_asked_about(heading):
    table = pd.DataFrame({"age": range(1, 8), heading: (40 * np.exp(-0.5 * np.arange(7))).round(4)})
    with pytest.raises(InputError, match=f'--count "{heading}"'):
        fit("mortality", as_csv(table))
    for shares in (table[heading], table[heading].astype(str) + "%"):
        content = as_csv(table.assign(**{heading: shares}))
        found = fit("mortality", content, count=heading, method="catch-curve").groups[()]
        assert found["z"].value == pytest.approx(0.5, abs=1e-4)


def test_whole_percentages_are_not_passed_off_as_fish():
    found = fit("mortality", b"age,pct\n1,50\n2,25\n3,13\n4,7\n5,3\n6,2\n", count="pct")
    assert "not numbers of fish" in found.warnings[0]
    rates = pd.DataFrame({"tl": range(200, 300, 20), "cpue": [1.5, 8.1, 4.2, 2.1, 0.6]})
    assert "not numbers of fish" in warned(rates, count="cpue")
    with pytest.raises(InputError, match="needs numbers of fish"):
        read(rates.assign(cpue=rates["cpue"] / 10), count="cpue")


def test_a_remark_that_names_a_species_is_not_a_column_of_species():
    assert len(read(FISH.assign(remark=np.where(FISH.index % 50, "", "Walleye")))) == len(FISH)


@pytest.mark.parametrize("name", ["Brown Trout (stream)", "Brown Trout (lotic)"])
def test_a_habitat_stays_with_the_name(name):
    table = pd.concat([FISH.assign(spp="BNT"), FISH.head(9).assign(spp="RBT")])
    for wanted in (name, f"BNT={name}"):
        records, found = choose_species(open_records([(as_csv(table), "")], {}), wanted)
        assert (len(records), found) == (len(FISH), name)
