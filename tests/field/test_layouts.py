"""The same fish, written as different agencies write them, must give the same answers."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook, load_workbook

from field.simulated import as_csv, survey
from piscary import InputError, draft, fit, loads
from piscary.field.survey import inspect_survey

FISH = survey(400, seed=1, aged_per_class=400).drop(columns=["Date", "Maturity"])
FISH.columns = ["Species", "tl", "wt", "age"]
INCHES, OUNCES = FISH["tl"] / 25.4, (FISH["wt"] / 28.349523125).round().astype(int)
TENTHS = (10 * INCHES).round().astype(int)
CATCH = pd.DataFrame({"Age": range(1, 8), "count": [120, 300, 160, 80, 41, 19, 9]})
LINF = "growth.von_bertalanffy.linf"


def estimates(kind, table, **options):
    return fit(kind, as_csv(table), **options).summary().set_index("parameter")["estimate"]


def shape(content, **options):
    """The drafted linf, and the weight at 400 mm."""
    value = draft(content, **options).scenario.value
    return value(LINF), 10 ** value("weight.log10_a") * 400 ** value("weight.b")


@pytest.fixture(scope="module")
def usual():
    return pytest.approx(shape(as_csv(FISH)), rel=0.01)


@pytest.mark.parametrize(
    "heading",
    ["No. caught", "# Fish", "No. fish", "No.", "#", "Total", "Fish #", "N (fish)", "NumFish"],
)
def test_counts_are_found_by_their_usual_headings(heading):
    renamed = CATCH.rename(columns={"count": heading})
    assert estimates("mortality", renamed).equals(estimates("mortality", CATCH))


@pytest.mark.parametrize("heading", ["No.", "Number", "Fish #"])
@pytest.mark.parametrize("rows", [25, 400])
def test_a_number_for_each_fish_is_not_a_count(heading, rows):
    random = np.random.default_rng(1)
    tags = random.choice(9000, rows, replace=False)
    for numbers in (np.arange(rows) + 1, random.permutation(rows) + 1, np.sort(tags), tags):
        table = FISH.head(rows).assign(**{heading: numbers})
        assert inspect_survey(as_csv(table)).columns["count"] is None


def test_a_tally_with_unknown_counts_is_not_taken_for_single_fish():
    table = CATCH.rename(columns={"count": "Gill nets"})
    with pytest.raises(InputError, match='--count "Gill nets"'):
        estimates("mortality", table)
    assert estimates("mortality", table, count="Gill nets").equals(estimates("mortality", CATCH))
    tally = FISH.groupby([FISH["tl"] // 25 * 25, "age"]).size().reset_index(name="EF")
    with pytest.raises(InputError, match='--count "EF"'):
        draft(as_csv(tally))
    assert '--count "EF"' in fit("growth", as_csv(tally)).warnings[0]
    assert not fit("growth", as_csv(tally), count="none").warnings


def test_large_counts_are_not_taken_for_tags():
    years = [CATCH.assign(year=2000 + n, count=CATCH["count"] * (97 + n)) for n in range(12)]
    z = estimates("mortality", pd.concat(years))["z"]
    assert z == pytest.approx(estimates("mortality", CATCH)["z"], rel=0.01)


LAYOUTS = {
    "tenths and pounds": FISH.assign(tl=TENTHS, wt=FISH["wt"] / 453.59237),
    "tenths and grams": FISH.assign(tl=TENTHS),
    "millimetres and ounces": FISH.assign(wt=OUNCES),
    "tenths in the heading": FISH.assign(tl=TENTHS).rename(columns={"tl": "TL (0.1 in)"}),
    "precision in the heading": FISH.assign(tl=TENTHS / 10).rename(columns={"tl": "TL (0.1 in)"}),
    "pounds and ounces": FISH.drop(columns="wt").assign(
        oz=OUNCES % 16, lbs=(OUNCES // 16).astype("Int64").replace(0, None)
    ),
    "the weight twice": FISH.drop(columns="wt").assign(lb=OUNCES / 16, oz=OUNCES),
    "in one cell": FISH.assign(wt=[f"{each // 16} lb {each % 16} oz" for each in OUNCES]),
    "with a dash": FISH.assign(wt=[f"{each // 16}-{each % 16}" for each in OUNCES]).rename(
        columns={"wt": "Weight (lb-oz)"}
    ),
    "a column of units": FISH.assign(
        tl=FISH["tl"].where(FISH.index % 3 > 0, INCHES),
        length_units=np.where(FISH.index % 3, "mm", "in"),
    ),
    "R's names": FISH.set_axis(["SpeciesCode", "len", "w", "otoAge"], axis=1),
    "a database's names": FISH.set_axis(["Spp", "TL_mm", "Wt_g", "age_est"], axis=1),
    "several of each": FISH.rename(columns={"age": "Final Age", "tl": "Measured TL"}).assign(
        Age=1, FL=FISH["tl"] * 0.9, length_class=FISH["tl"] // 100 * 100
    ),
    "codes for not weighed": FISH.assign(wt=np.choose(FISH.index % 4, [0, -99, *[FISH["wt"]] * 2])),
    "nines for not measured": pd.concat([FISH, FISH.head(9).assign(tl=999, wt=9999)]),
    "sub-headings": pd.concat([FISH[:9], pd.DataFrame({"Species": ["Net 2"]}), FISH[9:]]),
    "months of age": FISH.assign(age=FISH["age"] * 12).rename(columns={"age": "Age (months)"}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts_give_the_same_fish(layout, usual):
    assert shape(as_csv(LAYOUTS[layout])) == usual


def test_tenths_are_asked_about_when_nothing_shows_them(usual):
    unweighed = as_csv(FISH.assign(tl=TENTHS).drop(columns="wt"))
    for content in (unweighed, as_csv(LAYOUTS["tenths and pounds"].drop(columns="Species"))):
        with pytest.raises(InputError, match=r"--length-unit.*tenths"):
            draft(content)
    linf = draft(unweighed, length_unit="tenths").scenario.value(LINF)
    assert linf == pytest.approx(usual.expected[0], rel=0.01)
    assert estimates("growth", FISH.assign(tl=TENTHS), length_unit="0.1 in")["linf"] == (
        pytest.approx(estimates("growth", FISH)["linf"] / 25.4, rel=0.01)
    )


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (FISH.assign(Species="Bluegill"), "a trophy is 300 mm"),
        (FISH.assign(tl=INCHES, wt=OUNCES), "quality length is 380 mm"),
    ],
)
def test_sizes_that_do_not_suit_the_species_draw_a_warning(table, words):
    assert any(words in each for each in draft(as_csv(table)).warnings)


def test_two_units_in_one_column_are_refused():
    with pytest.raises(InputError, match="mix units"):
        draft(as_csv(FISH.assign(tl=FISH["tl"].where(FISH.index % 3 > 0, INCHES))))


@pytest.mark.parametrize(
    ("heading", "unit", "width", "offset"),
    [
        ("Inch Group", 25.4, 1, 0),
        ("cm group", 10, 2, 0),
        ("Length class", 1, 25, 0),
        ("25-mm group", 1, 25, 0),
        ("Length class (mm)", 1, 20, 10),
    ],
)
def test_a_class_of_lengths_stands_for_its_middle(heading, unit, width, offset):
    edges = FISH["tl"] / unit // width * width
    tally = FISH.groupby([(edges + offset).rename(heading), "age"]).size().reset_index(name="No.")
    result = fit("growth", as_csv(tally))
    middles = FISH.assign(tl=edges + width / 2)[["tl", "age"]]
    assert result.summary()["estimate"][0] == pytest.approx(estimates("growth", middles)["linf"])
    assert any(("middle" if offset else "lower edge") in each for each in result.account.notes)


def test_batch_weights_are_shared_and_mean_weights_are_not():
    groups = FISH.groupby(FISH["tl"] // 20 * 20 + 10)["wt"]
    totals, means = (groups.agg(count="size", wt=how).reset_index() for how in ("sum", "mean"))
    assert dict(estimates("weight", totals)) == pytest.approx(dict(estimates("weight", means)))


def test_species_named_above_their_fish_are_kept_apart(usual):
    rows = as_csv(FISH.drop(columns="Species"), header=False)
    content = b"tl,wt,age\nWalleye,,\n" + rows + b"Yellow Perch,,\n150,40,3\n180,70,4\n"
    assert inspect_survey(content).species == {"Walleye": 400, "Yellow Perch": 2}
    assert shape(content, species="WAE") == usual


def test_two_rows_of_headings(usual):
    table = FISH.assign(fl=0.9 * FISH["tl"], lb=OUNCES // 16, oz=OUNCES % 16)
    rows = as_csv(table[["Species", "fl", "tl", "lb", "oz", "age"]], header=False)
    assert shape(b"Species,Length,,Weight,,Age\n,Fork,Total,lb,oz,\n" + rows) == usual


def test_means_at_age_are_counted_and_a_column_for_each_net_is_refused():
    means = FISH.groupby("age")["tl"].agg(mean_tl="mean", N="size").reset_index()
    assert "from 400 fish" in draft(as_csv(means)).text
    with pytest.raises(InputError, match="several columns"):
        draft(as_csv(pd.crosstab(FISH["tl"] // 25 * 25, FISH.index % 3 + 1).reset_index()))


def test_merged_titles_and_labels(usual):
    book, content = Workbook(), io.BytesIO()
    for row in (["Long Lake"], list(FISH.columns), *FISH.to_numpy().tolist()):
        book.active.append(row)
    book.active.merge_cells("A1:D1")
    book.active.merge_cells("A3:A402")
    book.save(content)
    assert shape(content.getvalue()) == usual


def test_acres_give_us_units_and_limits_in_whole_inches():
    for options in ({"area": "1200 acres"}, {"units": "us"}):
        result = draft(as_csv(FISH), **options)
        assert result.scenario.inputs.units == "us"
        assert '"15 in minimum" = { regulation.minimum = "15 in",' in result.text
    assert draft(as_csv(FISH), area="9 acres", units="metric").scenario.inputs.units == "metric"
    for options in ({"units": "furlongs"}, {"units": "us", "area": "1200"}):
        with pytest.raises(InputError, match="expected"):
            draft(as_csv(FISH), **options)


def test_an_assumed_linf_is_not_given_a_fitted_error(shared):
    result = draft(shared / "data/surveys/nebraska_walleye_catfish.csv", species="CCF")
    entries = {each.path: each for each in result.entries}
    assert {LINF, f"uncertain.{LINF}"} <= result.assumed
    assert entries[f"uncertain.{LINF}"].value["cv"] >= 0.05
    assert "oldest age alone" in entries["natural_mortality.instantaneous"].comment


@pytest.mark.parametrize("name", ['<script> "b"\nc = 1 $\\x$ \x1b[2J', "=1+1"])
def test_a_name_stays_text_in_every_output(cli, tmp_path, name):
    path, report, book = (tmp_path / each for each in ("fish.csv", "out.html", "out.xlsx"))
    path.write_bytes(as_csv(FISH.head(40).assign(Species=name)))
    grouped = ("fit", "weight", path, "--by", "Species")
    for command in (grouped, ("new", path)):
        done = cli(*command, "--report", report, "--workbook", book)
        assert done.status == 0
        assert "\x1b" not in done.out + done.err
        assert "<script>" not in report.read_text(encoding="utf-8")
        rows = (row for sheet in load_workbook(book) for row in sheet.iter_rows())
        assert all(cell.data_type != "f" for row in rows for cell in row)
    assert loads(done.out).value("years") == 30
    assert not cli(*grouped, "--format", "csv").out.splitlines()[1].startswith(("=", '"='))
    assert name.split()[0] in str(json.loads(cli(*grouped, "--format", "json").out))
