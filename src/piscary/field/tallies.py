"""Tell a column that counts fish from one that numbers them."""

import re

import numpy as np
import pandas as pd

from piscary.field import cells
from piscary.field.table import DataTable, words

_NUMBER = r"(no|nos|nr|nbr|nb|num|number|numbers|n|total|tot)"
_COUNTED = r"(fish|caught|captured|collected|sampled|measured|individuals|ind|obs|observed|catch)"
_COUNTS = re.compile(
    rf"(fish|total|tot)?(counts?|cnt|freq|frequency|qty|quantity|tally|catch|caught)(offish)?"
    rf"|{_NUMBER}+(of)?{_COUNTED}+|fishcaught|{_NUMBER}atage|catchatage|anzahl|effectif"
)
_COUNTS_OR_NUMBERS = re.compile(rf"(fish|total)?{_NUMBER}|catch{_NUMBER}|fish|nombre|individuals")
_RATES = re.compile(
    r"%|\b(perc|percent|percentage|pct|prop|proportion|cpe|cpue|cpen|npue|rate|density)\b"
    r"|\brel(ative)? (freq|abund)|\bper (net|h|night|lift|set|acre|km|mile|unit|effort|cent|\d)"
)
_FEWEST_CLASSES = 3
_MOST_COUNTS = 50_000


def spacing(values: "pd.Series[float]") -> float:
    """The least gap between distinct values; NaN if there is only one."""
    gaps = np.diff(np.sort(values.dropna().unique()))
    return round(float(gaps.min()), 6) if gaps.size else np.nan


def _spelt(heading: str) -> str:
    bare = re.sub(r"(?<=\w)\s*[(\[].*", "", heading)
    return "".join(words(re.sub("#|[nN][°º]", " no ", bare)))


def is_count_heading(heading: str) -> bool:
    return any(each.fullmatch(_spelt(heading)) for each in (_COUNTS, _COUNTS_OR_NUMBERS))


def _numbers(table: DataTable, column: str) -> "pd.Series[float]":
    numbers = table.parsed(column, cells.amount)
    return numbers[numbers >= 0]


def names_rates(heading: str) -> bool:
    """Whether a heading speaks of percentages or of catch per effort."""
    return bool(_RATES.search(" ".join(words(heading)) + " %" * ("%" in heading)))


def _is_serial(numbers: "pd.Series[float]") -> bool:
    """Whether numbers run on by one, in the order of the rows or once sorted."""
    orders = (numbers, numbers.sort_values()) if numbers.is_unique else (numbers,)
    return any((each.diff() == 1).mean() > 0.6 for each in orders)


def is_tally(table: DataTable, sizes: list[str], count: str) -> bool:
    """Whether each class has one row in each sample. ``sizes`` are the length and age columns."""
    return any(_has_each_once(table, sizes[place:], count) for place in range(len(sizes)))


def _has_each_once(table: DataTable, sizes: list[str], count: str) -> bool:
    classes = table.parsed(sizes[0], cells.measurement).fillna(table.parsed(sizes[0], cells.age))
    rows = pd.DataFrame({each: table.distinct(each)[0] for each in table.columns})
    rows = rows[classes.to_numpy() >= 0]
    classes = classes[classes >= 0]
    if classes.nunique() < _FEWEST_CLASSES:
        return False
    labels = [
        column
        for column in table.columns
        if column not in (*sizes, count)
        and not classes.is_unique
        and rows[column].nunique() <= len(rows) / _FEWEST_CLASSES
    ]
    repeats = rows.duplicated([*sizes, *labels]).mean()
    if repeats >= 0.05:
        return False
    # A label that parts no rows, as a cohort beside year and age, makes no more samples.
    for column in sorted(labels, key=lambda each: -rows[each].nunique()):
        fewer = [each for each in labels if each != column]
        if rows.duplicated([*sizes, *fewer]).mean() == repeats:
            labels = fewer
    samples = len(rows[labels].drop_duplicates()) if labels else 1
    possible = samples * (np.ptp(classes) / max(spacing(classes), 1e-6) + 1)
    # Single fish that filled so many of the possible classes would often share one.
    return bool(len(rows) > 0.3 * possible)


def count_column(table: DataTable, sizes: list[str]) -> str | None:
    """The column of counts. Under a heading like "No." the values must bear it out."""
    for pattern in (_COUNTS, _COUNTS_OR_NUMBERS):
        for column in table.columns:
            if not pattern.fullmatch(_spelt(column)):
                continue
            numbers = _numbers(table, column)
            if numbers.empty:
                continue
            if pattern is _COUNTS:
                if len(numbers) < 10 or (numbers.diff() == 1).mean() < 0.8:
                    return column
            elif not _is_serial(numbers):
                singles = (numbers == 1).sum() + (table.cells[column] == "").sum()
                are_batches = singles > len(table.cells) / 2 and numbers.min() < 100
                if are_batches or is_tally(table, sizes, column):
                    return column
    return None


def _are_shares(table: DataTable, sizes: list[str], numbers: "pd.Series[float]") -> bool:
    """Catches dwindle among the largest and oldest fish, which no measure of a fish does."""
    if not sizes:
        return False
    classes = table.parsed(sizes[-1], cells.measurement).loc[numbers.index]
    means = numbers.groupby(classes).mean()
    return bool(len(means) >= _FEWEST_CLASSES and means.iloc[-1] < 0.4 * means.max())


def possible_counts(table: DataTable, sizes: list[str], unused: list[str]) -> dict[str, bool]:
    """Unused columns that may hold counts, and for each whether the table is then a tally."""
    found = {}
    for column in unused:
        if len(table.texts(column)) > _MOST_COUNTS:
            continue
        numbers = _numbers(table, column)
        if len(numbers) < len(table.cells) / 2 or _is_serial(numbers):
            continue
        if (numbers % 1).any() and not (names_rates(column) or _are_shares(table, sizes, numbers)):
            continue
        if numbers.nunique() < _FEWEST_CLASSES or numbers.between(1900, 2100).all():
            continue
        is_varied = numbers.nunique() > len(numbers) / 6 or names_rates(column)
        if is_varied and is_tally(table, sizes, column):
            found[column] = True
        elif _COUNTS_OR_NUMBERS.fullmatch(_spelt(column)) and numbers.duplicated().mean() > 0.1:
            found[column] = False
    return found
