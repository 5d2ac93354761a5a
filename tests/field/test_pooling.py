"""Columns, sheets and files that are stacked must give what one plain table of the fish gives."""

import io

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from field.simulated import as_csv, survey
from piscary import InputError, draft, fit
from piscary.field.choosing import choose_species, choose_species_in_each
from piscary.field.layouts.opening import open_records
from piscary.field.survey import read_fish

FISH = survey(500, seed=1, aged_per_class=4).drop(columns=["Date", "Maturity"])
FISH.columns = ["Species", "tl", "wt", "age"]
FISH["no"] = np.random.default_rng(1).permutation(len(FISH)) + 1
AGED = FISH.dropna(subset="age")
NETTED = FISH.drop(columns="age")
CATCH = [120, 300, 160, 80, 41, 19, 9]


def read(*tables, species=None, **options):
    files = [(each if isinstance(each, bytes) else as_csv(each), "") for each in tables]
    records = open_records(files, options, choose=lambda all: choose_species_in_each(all, species))
    records, _ = choose_species(records, species)
    read_fish(records)
    return records


def totals(records):
    """The number of fish and of aged fish, and their mean length and age."""
    count, is_aged = records["count"], records["age"] >= 0
    return [
        count.sum(),
        count[is_aged].sum(),
        np.average(records["length"], weights=count),
        np.average(records["age"][is_aged], weights=count[is_aged]),
    ]


WHOLE = pytest.approx([len(FISH), len(AGED), FISH["tl"].mean(), AGED["age"].mean()], rel=0.002)


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, table in sheets.items():
        sheet = book.create_sheet(name)
        for row in (list(table), *table.astype(object).where(table.notna(), None).to_numpy()):
            sheet.append(list(row))
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("form", ["Age {}", "age{}", "A{}", "X{}", "{}", "Age-{} (no.)", "{}+"])
def test_ages_across_columns(form):
    row = {form.format(age): [count] for age, count in enumerate(CATCH, 1)}
    across = as_csv(pd.DataFrame({"Lake": "Long", **row, "Total": sum(CATCH)}))
    down = as_csv(pd.DataFrame({"age": range(1, 8), "count": CATCH}))
    assert fit("mortality", across).summary().equals(fit("mortality", down).summary())


def test_years_across_columns():
    table = pd.DataFrame({"age": range(1, 8), 2019: CATCH, 2020: np.multiply(CATCH, 2)})
    content = as_csv(table.assign(**{"2021": CATCH}))
    assert "from 1,236 fish" in fit("mortality", content).groups[()].summary
    assert len(fit("mortality", content, by="year").groups) == 3
    assert "from 618 fish" in fit("mortality", content, count="2020").groups[()].summary


def test_mean_lengths_across_columns():
    lengths = {f"Age {age}": [500 * (1 - np.exp(-0.3 * age))] for age in range(1, 8)}
    found = fit("growth", as_csv(pd.DataFrame({"Lake": "Long", **lengths}))).groups[()]
    assert (found["linf"].value, found["k"].value) == pytest.approx((500, 0.3))


@pytest.mark.parametrize("form", ["{0}", "L{0}", "{0}-{1}", "{0} mm"])
def test_an_age_length_key_either_way_round(form):
    edges = (AGED["tl"] // 20 * 20).rename("Length class")
    expected = [len(AGED), len(AGED), edges.mean() + 10, AGED["age"].mean()]
    key = pd.crosstab(edges, AGED["age"])
    turned = key.T.rename(columns=lambda edge: form.format(edge, edge + 20))
    for table in (key, turned):
        assert totals(read(table.reset_index())) == pytest.approx(expected)


def test_numbered_columns_that_are_in_doubt_or_are_something_else():
    content = b"Lake,3,4,5,6,7\nLong,160,80,41,19,9\n"
    with pytest.raises(InputError, match="--across"):
        fit("mortality", content)
    assert "ages 4 to 7" in fit("mortality", content, across="age").groups[()].summary
    readers = AGED[["tl"]].assign(age1=AGED["age"], age2=AGED["age"], age3=AGED["age"])
    found = read(readers)
    assert len(found) == len(AGED)
    assert '--age "age1"' in found.account.warnings[0]
    plus = fit("mortality", b"Age 1,Age 2,Age 3,Age 4,Age 5+\n160,80,41,19,18\n")
    assert "may pool all older fish" in plus.warnings[0]


OTHERS = survey(200, seed=5).assign(Species="Yellow Perch", no=range(1001, 1201))
OTHERS = OTHERS.rename(columns={"Length (mm)": "tl", "Weight (g)": "wt"})[list(NETTED)]
CLASSES = (FISH["tl"] // 10 * 10).rename("Length class").value_counts().reset_index()
APART = {
    "one identifier": (NETTED, AGED),
    "aged first": (AGED, NETTED),
    "only ages": (NETTED, AGED[["no", "age"]]),
    "two names for it": (
        NETTED.rename(columns={"no": "Fish ID"}),
        AGED[["no", "age"]].rename(columns={"no": "Envelope #"}),
    ),
    "no identifier": (NETTED.drop(columns="no"), AGED[["tl", "age"]]),
    "numbered afresh": (NETTED, AGED.assign(no=range(1, len(AGED) + 1))),
    "other headings and units": (
        NETTED.drop(columns="no"),
        pd.DataFrame({"Spp": "WAE", "Length (cm)": AGED["tl"] / 10, "Otolith": AGED["age"]}),
    ),
    "a tally": (CLASSES, AGED[["tl", "age"]]),
    "other species netted": (pd.concat([NETTED, OTHERS]), AGED[["tl", "age"]]),
    "other species aged": (
        pd.concat([NETTED, OTHERS]),
        pd.concat([AGED, OTHERS.assign(age=1)])[["no", "tl", "age"]],
    ),
    "the ages in both": (FISH.drop(columns="no"), AGED.drop(columns="no")),
    "the same file twice": (FISH.drop(columns="no"), FISH.drop(columns="no")),
    "no fish in both": (NETTED.drop(AGED.index), AGED),
    "two halves": (FISH[::2].drop(columns="no"), FISH[1::2].drop(columns="no")),
    "three files": (NETTED[:250], NETTED[250:], AGED),
}


@pytest.mark.parametrize("layout", APART)
def test_fish_in_several_files_are_counted_once(layout):
    assert totals(read(*APART[layout], species="Walleye")) == WHOLE


def test_when_lengths_cannot_tell_the_user_is_asked():
    many = survey(20_000, seed=2)[["Length (mm)"]]
    few = survey(40, seed=3, aged_per_class=40)[["Length (mm)", "Age"]]
    guessed = read(many, few)
    assert "--subsample extra" in guessed.account.warnings[0]
    for choice, fish in (("within", 20_000), ("extra", 20_040)):
        told = read(many, few, subsample=choice)
        assert (len(told), told.account.warnings) == (fish, [])
    with pytest.raises(InputError, match="no column that names its fish"):
        read(NETTED, AGED[["age"]])


def test_the_command_takes_several_files_and_says_where_rows_are(cli, tmp_path):
    netted, aged, whole, rows = (tmp_path / f"{each}.csv" for each in ("net", "aged", "all", "out"))
    netted.write_bytes(as_csv(NETTED) + b"Walleye,lost,,9999\n")
    aged.write_bytes(as_csv(AGED))
    whole.write_bytes(as_csv(FISH))
    ran = cli("new", netted, aged, "--left-out", rows)
    assert "from 500 fish in net.csv and aged.csv" in ran.out
    assert "row 502 of net.csv" in ran.err
    assert "502,length is not a number,lost,net.csv" in rows.read_text()
    for path in ("fishing.total_mortality", "weight.b"):
        assert draft([netted, aged]).scenario.value(path) == draft(whole).scenario.value(path)
    assert cli("new", netted, aged, "--out", aged).status == 2
    assert "none.csv" in cli("new", netted, tmp_path / "none.csv").err


def test_sheets_with_other_units_and_sheets_named_for_species():
    inches = FISH[250:].assign(tl=FISH["tl"] / 25.4).rename(columns={"tl": "TL (in)"})
    notes = pd.DataFrame({"Read me": ["Gill nets"]})
    content = workbook(Notes=notes, **{"Fall 2019": FISH[:250], "Fall 2020": inches})
    assert totals(read(content, sheet="all")) == WHOLE
    assert len(read(content, sheet="all", where={"year": "2020"})) == 250
    bare = workbook(WAE=FISH.drop(columns="Species"), YEP=OTHERS.drop(columns="Species"))
    assert totals(read(bare, sheet="all", species="Walleye")) == WHOLE
    assert totals(read(workbook(nets=NETTED, ages=AGED), sheet="nets,ages")) == WHOLE


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#VALUE!", "#NAME?"])
def test_a_failed_formula_is_missing_and_is_told_of(error):
    table = FISH.head(60).drop(columns="no").assign(count=1).astype(object)
    table.loc[0, "Species"] = table.loc[1, "count"] = table.loc[2, "tl"] = error
    for content in (as_csv(table), workbook(fish=table)):
        found = read(content)
        assert list(found.account.left_out()["row"]) == [2, 3, 4]
        assert sum(error in each for each in found.account.notes) == 3
