"""The one reader of people's tables: CSV in any encoding and separator, and Excel."""

import dataclasses
import functools
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from piscary.errors import InputError, Problem, suggest
from piscary.field import cells
from piscary.field.account import row_list
from piscary.field.grids import LARGEST_FILE, Grid, read_grids
from piscary.field.headings import (
    has_numbers,
    heading_place,
    is_units,
    joined_headings,
    most_recognised,
    sheet_merit,
    spellings_of,
    told_apart,
    words,
)
from piscary.files import PathLike, read_bytes
from piscary.scenario.prose import listed

__all__ = ["DataTable", "read_sheets", "read_table", "words"]

_SUMMARY = re.compile(r"((grand |sub-?)?totals?|sum|mean|average|avg)\s*:?", re.IGNORECASE)
_ALL_SHEETS = "all"
_Found = TypeVar("_Found")


@dataclass(frozen=True, eq=False)
class DataTable:
    """A table as it was typed.

    ``cells`` holds trimmed text under the file's own headings, "" where a cell is empty, and is
    indexed by the row numbers that a spreadsheet shows. ``notes`` say what was guessed, and
    ``skipped`` gives the reason for each row under the heading that is not data. ``parts`` names
    the tables that were pooled in this one, and ``settled`` the columns whose role is known.
    """

    cells: pd.DataFrame
    source: str = ""
    sheet: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()
    skipped: Mapping[int, str] = field(default_factory=dict)
    known_decimal: str = ""
    warnings: tuple[str, ...] = ()
    parts: tuple[str, ...] = ("",)
    settled: Mapping[str, str] = field(default_factory=dict)
    _known: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def columns(self) -> list[str]:
        return list(self.cells.columns)

    def find(self, *names: str) -> str | None:
        """The first column with one of these names, whatever its case, punctuation and unit."""
        spellings = {column: spellings_of(column) for column in self.columns}
        for name in names:
            letters = "".join(words(name))
            if found := [column for column in spellings if letters in spellings[column]]:
                return found[0]
        return None

    def column(self, name: str, option: str = "") -> str:
        """The column that a user named with ``option``. Raises InputError if there is none."""
        alike = [each for each in self.columns if cells.code(each) == cells.code(name)]
        if found := name if name in self.columns else alike[0] if alike else self.find(name):
            return found
        message = f'there is no column "{name}". {suggest(name, self.columns)}'
        raise InputError(Problem(option, message), self.source)

    def once(self, key: Hashable, work: Callable[[], _Found]) -> _Found:
        """What ``work`` gives, which is kept under ``key`` since a table never changes."""
        if key not in self._known:
            self._known[key] = work()
        return cast(_Found, self._known[key])

    def distinct(self, column: str) -> tuple[NDArray[np.intp], list[str]]:
        """Each row's place among a column's distinct texts, and those texts."""
        places, texts = self.once((column,), lambda: pd.factorize(self.cells[column].to_numpy()))
        return places, self.once((column, list), texts.tolist)

    def texts(self, column: str) -> list[str]:
        return self.distinct(column)[1]

    def filled(self) -> NDArray[np.intp]:
        """How many cells of each row are not empty."""
        filled = np.zeros(len(self.cells), dtype=np.intp)
        for places, texts in map(self.distinct, self.columns):
            filled += places != texts.index("") if "" in texts else 1
        return filled

    def parsed(self, column: str, read: Callable[[str], float]) -> "pd.Series[float]":
        """A column through a function, which is called once for each distinct text."""
        places, texts = self.distinct(column)
        values = np.array([read(text) for text in texts], dtype=float)
        return pd.Series(values[places], self.cells.index, name=column)

    def numbers(self, column: str) -> "pd.Series[float]":
        """A column's numbers, with NaN where a cell is missing or is not a number."""
        return self.parsed(column, functools.partial(cells.number, decimal=self.decimal(column)))

    def decimal(self, column: str) -> str:
        """A column's decimal mark. Raises InputError if it matters and cannot be told."""
        texts = [cells.split_unit(text)[0] for text in self.texts(column)]
        doubtful = next((text for text in texts if cells.doubtful_mark(text)), None)
        if doubtful is None or self.known_decimal:
            return self.known_decimal or "."
        others = (text for each in self.columns for text in self.cells[each].head(2000).unique())
        if mark := cells.decimal_mark(texts) or cells.decimal_mark(others):
            return mark
        mark = cells.doubtful_mark(doubtful)
        if self.separator == "," or (mark == "." and self.separator not in (";", "")):
            return "."
        # Among whole numbers in the hundreds, 1,234 can only be in the thousands.
        if any(re.fullmatch(r"[1-9]\d\d", text) for text in texts):
            return "," if mark == "." else "."
        if mark == ".":
            return "."
        row = self.cells.index[self.cells[column].str.startswith(doubtful)][0]
        message = (
            f'found "{doubtful}" under "{column}", which may be in thousands or have a decimal '
            "comma; write the column without thousands marks, or with decimal points."
        )
        raise InputError(Problem(row_list([row], parts=self.parts), message), self.source)

    def labels(self, column: str) -> "pd.Series[str]":
        """A column's codes. Those that differ by case or spacing take the commonest spelling."""
        places, texts = self.distinct(column)
        commonest: dict[str, str] = {}
        for place in np.argsort(-np.bincount(places), kind="stable"):
            commonest.setdefault(_compared(texts[place]), texts[place])
        labels = np.array([commonest[_compared(text)] for text in texts], dtype=object)
        return pd.Series(labels[places], self.cells.index, dtype=object, name=column)

    def rows(self, chosen: "pd.Series[bool]") -> "DataTable":
        return self if chosen.all() else dataclasses.replace(self, cells=self.cells[chosen])

    def noting(self, *notes: str) -> "DataTable":
        return dataclasses.replace(self, notes=(*self.notes, *notes))

    def warning(self, *warnings: str) -> "DataTable":
        return dataclasses.replace(self, warnings=(*self.warnings, *warnings))

    def where(self, name: str, value: object, option: str = "--where") -> "DataTable":
        """The rows with this value in a column, or with any of several parted by commas."""
        column = self.column(name, option)
        labels = self.labels(column)
        present = {_compared(label): label for label in labels.unique()}
        text = str(value)
        wanted = [text] if _compared(text) in present else text.split(",")
        for each in wanted:
            if _compared(each) not in present:
                choices = sorted(filter(None, present.values()))
                message = f'no row has "{each}" under "{column}". {suggest(each, choices)}'
                raise InputError(Problem(option, message), self.source)
        return self.rows(labels.isin([present[_compared(each)] for each in wanted]))


def _compared(text: str) -> str:
    return re.sub(r"(?<=\d)[.,]0{1,2}$", "", cells.code(text))


def read_table(
    file: PathLike | bytes, name: str = "", *, sheet: str | None = None, expect: Iterable[str] = ()
) -> DataTable:
    """Read a table from a path, or from a file's bytes, which messages call ``name``.

    ``expect`` lists headings that the table may have. They help to find the heading row and,
    unless ``sheet`` names it, the sheet.
    """
    return read_sheets(file, name, sheet, expect, several=False)[0]


def read_sheets(
    file: PathLike | bytes, name: str, sheet: str | None, expect: Iterable[str], *, several: bool
) -> list[DataTable]:
    """As ``read_table``. If there may be ``several``, ``sheet`` may be "2019,2020" or "all"."""
    source = name if isinstance(file, bytes) else name or str(file)
    content = file if isinstance(file, bytes) else read_bytes(file, LARGEST_FILE)
    expected = {"".join(words(each)) for each in expect}
    try:
        grids = [grid for grid in read_grids(content) if any(map(any, grid.rows))]
        if not grids:
            raise InputError("the file is empty; expected a table with a row of headings.")
        if sheet is None:
            return [_likeliest_sheet(grids, source, expected, several)]
        chosen = _named_sheets(grids, sheet, expected, several)
        return [_table(grid, source, expected) for grid in chosen]
    except InputError as error:
        raise InputError(error.problems, source) from None


def _named_sheets(grids: list[Grid], sheet: str, expected: set[str], several: bool) -> list[Grid]:
    by_name = {cells.code(grid.sheet): grid for grid in reversed(grids)}
    sheet = str(sheet)
    names = sheet.split(",") if several and cells.code(sheet) not in by_name else [sheet]
    if several and cells.code(sheet) == _ALL_SHEETS and _ALL_SHEETS not in by_name:
        return [grid for grid in grids if most_recognised(grid, expected)] or grids
    for name in names:
        if cells.code(name) not in by_name:
            hint = suggest(name, [grid.sheet for grid in grids if grid.sheet])
            raise InputError(Problem("--sheet", f'there is no sheet "{name}" with data. {hint}'))
    return [by_name[name] for name in dict.fromkeys(map(cells.code, names))]


def _likeliest_sheet(
    grids: list[Grid], source: str, expected: set[str], can_pool: bool
) -> DataTable:
    if len(grids) == 1:
        return _table(grids[0], source, expected)

    best = max(grids, key=lambda grid: sheet_merit(grid, expected))
    table, own = _table(best, source, expected), most_recognised(best, expected)
    others = listed((f'"{grid.sheet}"' for grid in grids if grid is not best), "or")
    told = f'Read the sheet "{best.sheet}", and not {others}'
    alike = [grid.sheet for grid in grids if own and own <= most_recognised(grid, expected)]
    if can_pool and len(alike) > 1:
        return table.warning(f'{told}. To pool those alike, give --sheet "{",".join(alike)}".')
    return table.noting(f"{told}; see --sheet.")


def _fault(row: list[str], heading: list[str], width: int) -> str:
    """Why a row is not data; "" if it is."""
    first = row[0] or next(filter(None, row))
    if row == heading:
        return "the headings are repeated"
    if first[0].isalpha() and _SUMMARY.fullmatch(first):
        return "it is a total or a mean"
    if first.startswith("# "):
        return "it is a comment"
    if len(row) > width and has_numbers(row[width:]):
        return "it has more cells than there are headings"
    return ""


def _table(grid: Grid, source: str, expected: set[str]) -> DataTable:
    place = heading_place(grid, expected)
    heading = headings = grid.rows[place]
    body = {number: row for number, row in enumerate(grid.rows[place + 1 :], place + 2) if any(row)}
    if body and is_units(body[first := next(iter(body))]):
        headings = joined_headings(heading, body.pop(first))
    if all(len(row) == len(heading) + 1 and row[0].isdecimal() for row in body.values()) and (
        len({row[0] for row in body.values()}) == len(body) > 2 and grid.separator != ","
    ):
        headings = ["", *headings]  # R writes row names under no heading.
    width = len(headings)
    skipped = {
        number: fault for number, row in body.items() if (fault := _fault(row, heading, width))
    }
    kept = {
        number: row if len(row) == width else (row + [""] * width)[:width]
        for number, row in body.items()
        if number not in skipped
    }
    if not kept:
        cause = f": in row {min(skipped)}, {skipped[min(skipped)]}" if skipped else ""
        raise InputError(f"found no rows of data under the headings in row {place + 1}{cause}.")
    frame = pd.DataFrame(
        list(kept.values()), pd.Index(list(kept), name="row"), told_apart(headings), dtype=object
    )
    used = [name for name, typed in zip(frame, headings, strict=True) if typed or frame[name].any()]
    return DataTable(
        frame[used], source, grid.sheet, grid.separator, grid.notes, skipped, grid.decimal
    )
