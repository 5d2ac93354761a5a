"""Find the row of headings in a grid, and the words in a heading."""

import functools
import itertools
import math
import re
import unicodedata
from collections.abc import Sequence

from piscary.errors import InputError, Problem
from piscary.field import cells
from piscary.field.grids import Grid
from piscary.scenario.quantities import UNITS

_ROWS_SEARCHED = 60
_UNIT_WORDS = frozenset({*UNITS["mm"], *UNITS["g"], "years", "year", "yr", "yrs", "y"})
_UNDER_HEADINGS = (
    _UNIT_WORDS
    | {"total", "fork", "standard", "otolith", "scale", "spine", "final"}
    | {"months", "mo", "weeks", "days"}
)


def words(heading: str) -> list[str]:
    """``Total Length (mm)``, ``totalLength_mm`` and the like as the same lower-case words."""
    plain = heading
    if not heading.isascii():
        letters = unicodedata.normalize("NFKD", heading)
        plain = "".join(each for each in letters if not unicodedata.combining(each))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


@functools.lru_cache(4096)
def spellings_of(heading: str) -> set[str]:
    """A heading's letters, with and without its unit or a remark in brackets."""
    whole = words(heading)
    bare = words(re.sub(r"[(\[].*", "", heading))
    while len(bare) > 1 and bare[-1] in _UNIT_WORDS:
        bare.pop()
    joined = "".join(bare)
    return {"".join(whole), joined, re.sub(r"(?<=..)(mm|cm|kg|lbs?)$", "", joined)}


def _recognised(row: Sequence[str], expected: set[str]) -> int:
    return sum(bool(spellings_of(cell[:200]) & expected) for cell in set(row) if cell)


def _filled(row: Sequence[str]) -> int:
    return len(row) - row.count("")


def _top_rows(grid: Grid) -> dict[int, list[str]]:
    filled = ((place, row) for place, row in enumerate(grid.rows) if any(row))
    return dict(itertools.islice(filled, _ROWS_SEARCHED))


def most_recognised(grid: Grid, expected: set[str]) -> set[str]:
    """The expected headings in the row that has most."""
    rows = _top_rows(grid).values()
    best = max(rows, key=lambda row: _recognised(row, expected))
    return {each for cell in best if cell for each in spellings_of(cell[:200]) & expected}


def has_numbers(row: Sequence[str]) -> bool:
    return any(math.isfinite(cells.number(cells.split_unit(cell)[0])) for cell in row)


def is_units(row: Sequence[str]) -> bool:
    return any(row) and all(cell.strip("()[].").lower() in _UNDER_HEADINGS for cell in row if cell)


def heading_place(grid: Grid, expected: set[str]) -> int:
    """The row of headings, under any title and above the first full row of numbers."""
    top = _top_rows(grid)
    widths = sorted(map(_filled, top.values()))
    usual = widths[len(widths) // 2]
    wide = {
        place: row
        for place, row in top.items()
        if _filled(row) >= min(usual, 0.6 * usual + 1)
        or (_filled(row) > 1 and is_units(top.get(place + 1, ())))
    }
    best = max(wide, key=lambda place: _recognised(top[place], expected))
    if _recognised(top[best], expected) >= 2 and not has_numbers(top[best]):
        return best
    candidates = []
    for place, row in wide.items():
        first = next(filter(None, row))
        if first.endswith(":") or (first.startswith("# ") and not _recognised(row[1:], expected)):
            continue
        if not has_numbers(row) or _recognised(row, expected) >= 2:
            candidates.append(place)
        elif candidates or _filled(row) >= widths[-1]:
            break

    def merit(place: int) -> tuple[int, int, bool]:
        row = top[place]
        after_gap = place - 1 not in top and place > 0 and usual == 1
        return _recognised(row, expected), _filled(row), after_gap

    place = max(candidates, key=merit, default=next(iter(wide)))
    if not re.search(r"[^\W\d]", "".join(top[place])):
        message = "found only numbers; expected a row of headings above the data."
        raise InputError(Problem(f"row {place + 1}", message))
    return place


def told_apart(headings: Sequence[str]) -> list[str]:
    names: list[str] = []
    for place, heading in enumerate(headings, 1):
        name = " ".join(heading.split()) or f"column {place}"
        names.append(f"{name} (column {place})" if name in names else name)
    return names


def joined_headings(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of headings as one. An upper heading may span several lower ones."""
    headings, spanning = [], ""
    for name, below in itertools.zip_longest(upper, lower, fillvalue=""):
        spanning = name or spanning
        headings.append(_with_remark(spanning, below.strip("()[]")) if below else name)
    return headings


def _with_remark(heading: str, remark: str) -> str:
    """A unit may be both in a heading's brackets and under it, if the two agree."""
    bracket = re.search(r"[(\[]\s*(\S+?)\.?\s*[)\]]$", heading)
    own, below = bracket[1].lower() if bracket else "", remark.lower().rstrip(".")
    for sizes in (UNITS["mm"], UNITS["g"]):
        if own in sizes and below in sizes:
            if sizes[own] != sizes[below]:
                raise InputError(f'"{heading}" has "{remark}" under it; remove the wrong unit.')
            return heading
    return heading if own == below else f"{heading} ({remark})"


def sheet_merit(grid: Grid, expected: set[str]) -> tuple[int, int]:
    """How likely a sheet is to be the one with the data."""
    recognised = max(_recognised(row, expected) for row in _top_rows(grid).values())
    return min(recognised, 2), sum(map(_filled, grid.rows))
