"""Keep one row of a fish that has several: one for each annulus, reader or item in its stomach.

| What is found | What follows |
|---|---|
| A column that counts up to the age, once for each fish | One row is kept |
| An identifier with as many rows as the fish has years | One row is kept |
| One length, under ages that rise in steps | The oldest row is kept |
| A fish's identifier repeated with its length and age | One row is kept; if rare, a warning |
| The same, with ages that differ | Stop |
| Lengths and ages that rise together under an identifier | The last row, except for growth |
| Either of the last three, under a heading that is not known | A warning, or stop |
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from piscary.errors import InputError, Problem
from piscary.field import cells
from piscary.field.account import row_list
from piscary.field.columns import names_fish
from piscary.field.records import NO_COLUMN, Records
from piscary.field.table import DataTable

_MOST_ANNULI = 120
_FEWEST_REPEATS = 8
_NEARLY_ALL = 0.9
_KEEP_ALL = "If each row is a fish, give --fish-id none."


def one_row_for_each_fish(records: Records, *, for_growth: bool) -> DataTable:
    """The table without repeats. Lengths at earlier ages are kept if it is ``for_growth``."""
    table, given = records.table, records.options.get("fish_id")
    length, age = records.find("length"), records.find("age")
    if given == NO_COLUMN or not (length or age):
        return table
    fish = pd.DataFrame(
        {
            "length": table.parsed(length, cells.measurement) if length else np.nan,
            "age": table.parsed(age, cells.age) if age else np.nan,
            "apart": 0,
        }
    )
    if apart := list(filter(None, map(table.find, records.options.get("by", ())))):
        fish["apart"] = table.cells.groupby(apart).ngroup()
    if given:
        column = records.need("fish_id")
        return _last_rows(
            table, _labelled(table, column, fish, False), f'"{column}" names each fish'
        )
    columns = [each for each in records.unused() if each not in (length, age)]
    for column in columns if age else ():
        if thinner := _by_annulus(table, column, fish, for_growth):
            return thinner
    if records.find("count") or records.options.get("count"):
        return table
    for column, labelled in _identifiers(table, columns, length, fish):
        if thinner := _by_identifier(table, column, labelled, for_growth):
            return thinner
    return table


def _kept(table: DataTable, rows: "pd.Series[bool]", why: str) -> DataTable:
    return table.rows(rows).noting(
        f"{why}, so the {len(rows):,} rows are taken to be {rows.sum():,} fish. {_KEEP_ALL}"
    )


def _counts_up(ages: "pd.Series[float]", annuli: "pd.Series[float]") -> bool:
    """Whether, among fish of one age, each annulus has as many rows as the first."""
    age, annulus = ages.to_numpy(), annuli.to_numpy()
    both = (np.minimum(age, annulus) >= 1) & (np.maximum(age, annulus) <= _MOST_ANNULI)
    if both.sum() < 2 * _FEWEST_REPEATS or (annulus > age + 1)[both].mean() > 0.02:
        return False
    rows = annuli[both].groupby([age[both], annulus[both]]).size().unstack(fill_value=0)
    firsts, later = rows.to_numpy()[:, :1], rows.to_numpy()[:, 1:]
    is_due = rows.columns.to_numpy()[1:] < rows.index.to_numpy()[:, None]
    expected = (firsts * is_due).sum()
    return bool(
        expected >= _FEWEST_REPEATS / 2 and (abs(later - firsts) * is_due).sum() < 0.1 * expected
    )


def _by_annulus(
    table: DataTable, column: str, fish: pd.DataFrame, for_growth: bool
) -> DataTable | None:
    """``column`` may number the annuli, or give the age at capture while the ages number them."""
    if not 2 < len(table.texts(column)) <= _MOST_ANNULI:
        return None
    ages, annuli = fish["age"], table.parsed(column, cells.age)
    if is_swapped := not _counts_up(ages, annuli):
        ages, annuli = annuli, ages
        if not _counts_up(ages, annuli):
            return None
    if (fish["apart"].groupby(annuli).nunique() == 1).all() and fish["apart"].any():
        return None
    annuli = annuli.where(annuli <= ages + 1)
    is_first = annuli == annuli.where(annuli >= 1).groupby(ages).transform("min")
    first_lengths = fish["length"].where(is_first).groupby(ages).transform("mean")
    are_back_calculated = (fish["length"] / first_lengths)[annuli >= 2].median() > 1.15
    if are_back_calculated and is_swapped and for_growth:
        return _series_kept(table)
    if are_back_calculated or is_swapped:
        is_first = annuli == annuli.where(annuli <= ages).groupby(ages).transform("max")
    rows = is_first | ~is_first.groupby(ages.fillna(-1)).transform("any") | annuli.isna()
    kept = _kept(table, rows, f'"{column}" shows a row for each annulus')
    return _at_last_annulus(kept) if are_back_calculated else kept


def _series_kept(table: DataTable) -> DataTable:
    return table.warning(
        "Each fish has a row for each of its ages. All are fitted as though they were separate "
        "fish, so the errors are too small."
    )


def _at_last_annulus(table: DataTable) -> DataTable:
    return table.warning(
        "Each fish has a row for each of its ages, and only the last is used. If the file has "
        "lengths and ages at capture, name them with --length and --age."
    )


def _labelled(table: DataTable, column: str, fish: pd.DataFrame, in_runs: bool) -> pd.DataFrame:
    """The rows that have an identifier, with a number for it, in order of it and then of age."""
    places, _ = table.distinct(column)
    if in_runs:
        places = np.cumsum(np.diff(places, prepend=-1) != 0)
    labelled = fish.assign(id=places * (fish["apart"].max() + 1) + fish["apart"], in_runs=in_runs)
    is_blank = table.parsed(column, lambda text: text == "0" or cells.is_missing(text))
    return labelled[is_blank == 0].sort_values(["id", "age", "length"], na_position="first")


def _identifiers(
    table: DataTable, columns: list[str], length: str | None, fish: pd.DataFrame
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each way to group rows into fish. Numbers may start again in each net, so runs count too."""
    for column in sorted(columns, key=lambda each: not names_fish(each)):
        texts = table.texts(column)
        is_measure = any(re.fullmatch(r"\d*[.,]\d*[1-9]\d*", text) for text in texts[:50])
        if not 5 <= len(texts) < len(fish) or (is_measure and not names_fish(column)):
            continue
        if len(texts) > len(fish) / _MOST_ANNULI:
            yield column, _labelled(table, column, fish, False)
        if len(texts) < _runs(table, column) < 0.8 * len(fish) < _runs(table, column) * 30:
            yield column, _labelled(table, column, fish, True)
    if length and len(fish) / 30 < _runs(table, length) < 0.8 * len(fish):
        yield length, _labelled(table, length, fish, True)


def _runs(table: DataTable, column: str) -> int:
    return int(np.count_nonzero(np.diff(table.distinct(column)[0]))) + 1


def _last_rows(table: DataTable, labelled: pd.DataFrame, why: str) -> DataTable:
    earlier = labelled.index[labelled["id"].duplicated(keep="last")]
    rows = pd.Series(~table.cells.index.isin(earlier), table.cells.index)
    return _kept(table, rows, why)


def _by_identifier(
    table: DataTable, column: str, labelled: pd.DataFrame, for_growth: bool
) -> DataTable | None:
    steps = labelled[["length", "age"]].diff()[labelled["id"].duplicated()]
    if steps.empty:
        return None
    lengths, ages = steps["length"].dropna(), steps["age"].dropna()
    one_length = (lengths == 0).mean() >= _NEARLY_ALL
    one_age = not (ages == 0).mean() < _NEARLY_ALL
    if len(ages) >= _FEWEST_REPEATS:
        each = labelled.groupby("id")["age"].agg(["size", "min"]).dropna()
        why = f'"{column}" repeats for each annulus'
        has_each_year = (each["size"] - each["min"]).isin([0, 1])[each["min"] >= 2]
        if one_age and has_each_year.sum() >= 5 and has_each_year.mean() >= _NEARLY_ALL:
            kept = _last_rows(table, labelled, why)
            return kept if one_length or lengths.empty else _at_last_annulus(kept)
        if (ages == 1).mean() >= _NEARLY_ALL and (each["min"] <= 1).mean() >= _NEARLY_ALL:
            if one_length:
                return _last_rows(table, labelled, why)
            return _by_series(table, column, labelled, for_growth)
    # In a table sorted by length, the neighbours of any column share one.
    if not one_length or (labelled["in_runs"].any() and not names_fish(column)):
        return None
    return _by_same_length(table, column, labelled, one_age)


def _by_series(
    table: DataTable, column: str, labelled: pd.DataFrame, for_growth: bool
) -> DataTable | None:
    """Back-calculated lengths look the same as each lake's means at age."""
    if for_growth:
        return _series_kept(table) if names_fish(column) else None
    if names_fish(column):
        return _at_last_annulus(_last_rows(table, labelled, f'"{column}" repeats for each annulus'))
    if labelled["id"].nunique() < 2 * _FEWEST_REPEATS:
        return None
    message = (
        f'each "{column}" has one row for each age, so the rows are not single fish. If it names '
        f'the fish, give --fish-id "{column}"; if a column counts them, give --count. {_KEEP_ALL}'
    )
    raise InputError(Problem("--fish-id", message))


def _by_same_length(
    table: DataTable, column: str, labelled: pd.DataFrame, one_age: bool
) -> DataTable | None:
    again = labelled.index[labelled["id"].duplicated()]
    is_common = len(again) >= max(_FEWEST_REPEATS, 0.1 * len(labelled))
    if names_fish(column) and is_common and one_age:
        return _last_rows(table, labelled, f'"{column}" repeats with the same length')
    # A class of length, or the length in another unit, also repeats with it.
    if not names_fish(column) and not (
        is_common and labelled["id"].nunique() > labelled["length"].nunique()
    ):
        return None
    told = f'"{column}" repeats with the same length in {row_list(again, 5, table.parts)}'
    advice = f'To count each fish once, give --fish-id "{column}"'
    if is_common and not one_age:
        message = (
            f"{told}, but with other ages. Choose one reader or structure with --where. {advice}, "
            f"which takes the oldest age. {_KEEP_ALL}"
        )
        raise InputError(Problem("--fish-id", message))
    return table.warning(f"{told}, so some fish may be counted twice. {advice}.")
