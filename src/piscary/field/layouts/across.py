"""Stack a table that has a column for each age, length class or year.

| Headings | The table also has | The cells are |
|---|---|---|
| Age 1, A1, I; bare numbers from 0 or 1 | No ages | Counts; lengths if rows rise |
| Bare numbers that rise with length | Lengths and no ages | Counts at each age |
| 100-109, L100, 10 in; bare numbers 5 or more apart | No lengths | Counts |
| Bare numbers | Ages and no lengths | Counts in each length class |
| 2019, 2020 | Ages or lengths, and no year | Counts |
"""

import collections
import dataclasses
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from piscary.errors import InputError, Problem
from piscary.field import cells, units
from piscary.field.account import PART
from piscary.field.grids import check_size
from piscary.field.records import NO_COLUMN, Records
from piscary.field.table import DataTable, words
from piscary.field.tallies import is_count_heading, names_rates

_NUMBERED = re.compile(
    r"(?P<before>[^\d<>]*?)(?P<label>[<>]?=? ?(?P<number>\d+(\.\d+)?)( ?(-|–|to) ?[\d.]+)?\+?)"
    r"(?P<after>\D*)"
)
_ROMAN = re.compile(r"(?P<before>(?i:age)[ _.-]*|)(?P<label>(?P<number>[IVX]+|YOY)\+?)(?P<after>)")
_STEMS = {
    "age": {"age", "ages", "a", "edad", "alter"},
    "length": {"l", "len", "length", "tl", "fl", "size", "mm", "cm", "in", "inch", "inches"},
}
_FILLERS = {"x", "n", "no", "at", "class", "group", "catch", "count", "number", "yr", "yrs", "mean"}
_EMPTY = ("", "-", "--", "–", "—", ".")
_FEWEST_COLUMNS = 3


@dataclass(frozen=True)
class Series:
    """Numbered headings with the same words. ``labels`` are their numbers as typed."""

    stem: tuple[str, ...]
    labels: dict[str, str]
    numbers: list[float]

    def __str__(self) -> str:
        first, *_, last = self.labels
        return f'"{first}" to "{last}"'


def stack_columns(records: Records) -> DataTable:
    """The table with its series of columns stacked, or as it is if it has none."""
    table, given = records.table, records.options.get("across")
    if given not in (None, *_STEMS, NO_COLUMN):
        raise InputError(Problem("--across", f'found "{given}"; expected age, length or none.'))
    named = {
        role: table.find(str(records.options[role]))
        for role in records.options.keys() & {"age", "length", "weight", "count"}
    }
    # An option may name a column that only stacking will make.
    options = {key: value for key, value in records.options.items() if named.get(key, True)}
    for series in _series(table) if given != NO_COLUMN else ():
        if set(named.values()) & set(series.labels):
            continue
        rest = dataclasses.replace(table, cells=table.cells.drop(columns=list(series.labels)))
        others = Records(rest, options)
        values = pd.DataFrame({each: table.parsed(each, cells.amount) for each in series.labels})
        role = given or _role(series, others, values)
        if role and (held := _held(role, others, values)):
            return _stacked(table, series, role, held)
    if given in _STEMS:
        message = f"found no three columns of counts, each headed by its {given}."
        raise InputError(Problem("--across", message))
    return table


def _series(table: DataTable) -> list[Series]:
    found = collections.defaultdict(list)
    for heading in table.columns:
        if match := _NUMBERED.fullmatch(heading) or _ROMAN.fullmatch(heading):
            stem = words(f"{match['before']} {match['after'].replace('%', ' percent')}")
            stem += ["age"] * match["number"].isalpha()
            key = tuple(dict.fromkeys(each for each in stem if each not in _FILLERS))
            found[key].append((cells.age(match["number"]), heading, match["label"]))
    return [
        Series(stem, {each[1]: each[2] for each in ordered}, [each[0] for each in ordered])
        for stem, members in found.items()
        if len(ordered := sorted(members)) >= _FEWEST_COLUMNS
    ]


def _role(series: Series, others: Records, values: pd.DataFrame) -> str | None:
    """What the headings are numbers of; None if it is nothing that a fit could use."""
    stem = {each for each in series.stem if not names_rates(each)}
    age, length = others.find("age"), others.find("length")
    first, step = series.numbers[0], np.median(np.diff(series.numbers))
    if first >= 1900 and series.numbers[-1] <= 2100 and stem <= {"y", "year"}:
        is_wanted = (age or length) and not others.find("year") and not others.find("count")
        return "year" if is_wanted else None
    if stem & _STEMS["age"] and stem <= _STEMS["age"] | _STEMS["length"]:
        return None if age else "age"
    if stem and stem <= _STEMS["length"] and not length:
        return "age" if first <= 1 and step == 1 and _do_rise(values) else "length"
    if stem or (age and length):
        return None
    if length:
        return "age" if _follow(others.table.parsed(length, cells.measurement), values) else None
    if age:
        return "length" if _follow(others.table.parsed(age, cells.age), values) else None
    if step >= 5 or first <= 1:
        return "length" if step >= 5 else "age"
    message = f"the columns {series} may be ages or lengths; give age or length."
    raise InputError(Problem("--across", message))


def _follow(sizes: "pd.Series[float]", values: pd.DataFrame) -> bool:
    """Whether later columns have the larger fish, as ages do and nets mostly do not."""
    counts = values[sizes >= 0].clip(lower=0).fillna(0)
    counts = counts.loc[:, counts.sum() > 0]
    if counts.shape[1] < _FEWEST_COLUMNS:
        return False
    weights = counts.to_numpy().ravel()
    down, along = np.meshgrid(sizes[counts.index], np.arange(counts.shape[1]), indexing="ij")
    spread = np.cov(down.ravel(), along.ravel(), aweights=weights, ddof=0)
    return bool(spread[0, 1] > 0.6 * np.sqrt(spread[0, 0] * spread[1, 1]))


def _do_rise(values: pd.DataFrame) -> bool:
    steps = values.where(values > 0).diff(axis=1).to_numpy()
    return bool((steps > 0).sum() > 0.8 * np.isfinite(steps).sum())


def _held(role: str, others: Records, values: pd.DataFrame) -> str | None:
    """What the cells hold: "count", "length", or None if they should be left alone."""
    if not (values > 0).any(axis=None):
        return None
    steps = np.abs(np.diff(values.to_numpy()))
    is_full = (values.to_numpy() > 0).mean() > 0.7
    if role == "age" and is_full and len(values) > 9 and (steps <= 1).sum() > 2 * (steps > 1).sum():
        return None  # Several readers aged each fish.
    if role == "age" and _do_rise(values):
        return None if others.find("length") else "length"
    if role == "year":  # Mean sizes rise down the rows, and a row for each fish has no counts.
        sizes = others.table.parsed(others.size_columns()[-1], cells.measurement)
        return None if _do_rise(values.groupby(sizes).mean().T) else "count"
    return "count"


def _stacked(table: DataTable, series: Series, role: str, held: str) -> DataTable:
    # A total or a sample size belongs to the whole row, and not to each of its cells.
    kept = [
        each
        for each in table.columns
        if each not in series.labels and not is_count_heading(each) and not names_rates(each)
    ]
    check_size(len(table.cells) * len(series.labels), len(kept) + 2)
    unit = units.unit_in_heading(" ".join(series.stem), "length")
    suffix = f" ({unit})" if unit else ""
    names = {"age": "Age", "year": "Year", "length": f"Length class{suffix}"}
    percent = any(map(names_rates, series.stem))
    value = f"Length{suffix}" if held == "length" else "Percent" if percent else "Count"
    pieces = []
    for place, (column, label) in enumerate(series.labels.items(), 1):
        piece = table.cells[kept].set_axis(table.cells.index + place * PART)
        piece[names[role]] = label.strip(">= +") if role == "length" else label
        piece[value] = table.cells[column].to_numpy()
        is_empty = table.parsed(column, lambda text: text in _EMPTY or cells.amount(text) == 0)
        pieces.append(piece[is_empty.to_numpy() == 0])
    what = "lengths" if held == "length" else "counts"
    stacked = dataclasses.replace(
        table,
        cells=pd.concat(pieces).astype(object),
        parts=("", *(f'"{each}"' for each in series.labels)),
        settled={role: names[role], held: value},
    ).noting(f"The columns {series} are taken to hold the {what} for each {role}; see --across.")
    *earlier, last = series.labels.values()
    if role == "age" and last[-1] == "+" and earlier[-1][-1] != "+":
        return stacked.warning(
            f"Age {last} may pool all older fish, which would bias mortality. If so, give --ages "
            f":{series.numbers[-2]:g}, with fit mortality --method weighted."
        )
    return stacked
