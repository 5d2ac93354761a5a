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
_FEWEST_CLASSES = 3


def spacing(values: "pd.Series[float]") -> float:
    """The least gap between distinct values; NaN if there is only one."""
    return float(values.dropna().drop_duplicates().sort_values().diff().round(6).min())


def _spelt(heading: str) -> str:
    bare = re.sub(r"(?<=\w)\s*[(\[].*", "", heading)
    return "".join(words(re.sub("#|[nN][°º]", " no ", bare)))


def _numbers(table: DataTable, column: str) -> "pd.Series[float]":
    numbers = table.parsed(column, cells.number)
    return numbers[numbers >= 0]


def _is_serial(numbers: "pd.Series[float]") -> bool:
    """Whether numbers run on by one, in the order of the rows or once sorted."""
    orders = (numbers, numbers.sort_values()) if numbers.is_unique else (numbers,)
    return any((each.diff() == 1).mean() > 0.6 for each in orders)


def is_tally(table: DataTable, sizes: list[str], count: str) -> bool:
    """Whether each class has one row in each sample. ``sizes`` are the length and age columns."""
    return any(_has_each_once(table, sizes[place:], count) for place in range(len(sizes)))


def _has_each_once(table: DataTable, sizes: list[str], count: str) -> bool:
    classes = table.parsed(sizes[0], cells.measurement).fillna(table.parsed(sizes[0], cells.age))
    rows = table.cells[classes >= 0]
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
    samples = len(rows[labels].drop_duplicates()) if labels else 1
    possible = samples * (np.ptp(classes) / max(spacing(classes), 1e-6) + 1)
    # Single fish that filled so many of the possible classes would often share one.
    return bool(len(rows) > 0.3 * possible and rows.duplicated([*sizes, *labels]).mean() < 0.05)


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


def possible_counts(table: DataTable, sizes: list[str], unused: list[str]) -> dict[str, bool]:
    """Unused columns that may hold counts, and for each whether the table is then a tally."""
    found = {}
    for column in unused:
        numbers = _numbers(table, column)
        if len(numbers) < len(table.cells) / 2 or (numbers % 1).any() or _is_serial(numbers):
            continue
        if numbers.nunique() < _FEWEST_CLASSES or numbers.between(1900, 2100).all():
            continue
        if numbers.nunique() > len(numbers) / 6 and is_tally(table, sizes, column):
            found[column] = True
        elif _COUNTS_OR_NUMBERS.fullmatch(_spelt(column)) and numbers.duplicated().mean() > 0.1:
            found[column] = False
    return found
