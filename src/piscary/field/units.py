"""The units of lengths and weights: from what the file says, or else from the sizes."""

import re

import numpy as np
import pandas as pd

from piscary.biology.size_categories import SizeCategories
from piscary.errors import InputError, Problem
from piscary.field.table import words
from piscary.scenario.prose import listed
from piscary.scenario.quantities import MM_PER_INCH, UNITS

TENTHS = "tenths"
"""Whole tenths of an inch, as on measuring boards that read 126 for 12.6 in."""

SIZES = {
    "length": {name: UNITS["mm"][name] for name in ("mm", "cm", "in", "m")}
    | {TENTHS: MM_PER_INCH / 10},
    "weight": {name: UNITS["g"][name] for name in ("g", "kg", "lb", "oz")},
}
"""For each measure, its units in millimetres or grams."""

NAMES = {"mm": "millimetres", "cm": "centimetres", "in": "inches", "m": "metres"} | {
    TENTHS: "tenths of an inch",
    "g": "grams",
    "kg": "kilograms",
    "lb": "pounds",
    "oz": "ounces",
}

_SPELLINGS = {
    measure: {
        spelling: name
        for spelling, size in UNITS[base].items()
        for name in SIZES[measure]
        if SIZES[measure][name] == size
    }
    for measure, base in (("length", "mm"), ("weight", "g"))
}
_IN_TENTHS = re.compile(r"tenth|(\b0?\.1|1/10(th)?s?)[ _]?(in|\"|″)|in(ch|ches)?[ _.]*[x×*] ?10\b")
_USUAL_PAIRS = (("mm", "g"), ("in", "g"), ("cm", "g"), ("in", "lb"), ("cm", "kg"), ("mm", "kg"))
# Tenths with pounds and millimetres with ounces give the same condition, within 3%.
_RARE_PAIRS = (
    *((TENTHS, "g"), (TENTHS, "lb"), ("in", "oz"), ("in", "kg")),
    *(("mm", "lb"), ("mm", "oz"), ("cm", "lb"), ("cm", "oz")),
)
# Fulton's condition factor runs from about 0.3 in gar to about 3 in sunfish.
_CONDITION = (0.25, 3.5)
_LONGEST_IN_CM = 150
_SHORTEST_MM, _LONGEST_MM = 45, 2000


def unit_named(text: str, measure: str) -> str | None:
    return _SPELLINGS[measure].get(text.strip().lower())


def read_unit(text: str, measure: str) -> str:
    """The unit given to an option."""
    if measure == "length" and _IN_TENTHS.search(text.lower()):
        return TENTHS
    if unit := unit_named(text, measure):
        return unit
    message = f'found "{text}"; expected {listed(SIZES[measure], "or")}.'
    raise InputError(Problem(f"--{measure}-unit", message))


def unit_in_heading(heading: str, measure: str) -> str | None:
    """The unit in ``Length (mm)``, ``length in cm``, ``wt_g`` or ``TLmm``."""
    parts = words(heading.replace('"', " in").replace("″", " in"))
    joined = re.fullmatch(r"(?:tl|fl|len|length|wt|weight)([a-z]+)", "".join(parts))
    units = (unit_named(part, measure) for part in (*reversed(parts), joined[1] if joined else ""))
    unit = next(filter(None, units), None)
    is_scaled = (
        measure == "length" and _IN_TENTHS.search(heading.lower()) and "nearest" not in parts
    )
    return TENTHS if is_scaled and unit in ("in", None) else unit


def is_fish_shaped(sizes: pd.DataFrame, length_unit: str, weight_unit: str) -> bool:
    """Whether the typical weight suits the length in these units. True if none has both."""
    both = sizes[(sizes["length"] > 0) & (sizes["weight"] > 0)]
    if both.empty:
        return True
    millimetres = both["length"] * SIZES["length"][length_unit]
    condition = np.median(1e5 * both["weight"] * SIZES["weight"][weight_unit] / millimetres**3)
    return bool(_CONDITION[0] <= condition <= _CONDITION[1])


def _suits(lengths: "pd.Series[float]", unit: str, categories: SizeCategories) -> bool:
    """Whether some fish reach quality length in this unit, and few pass trophy length."""
    most, largest = lengths.quantile([0.9, 0.98]) * SIZES["length"][unit]
    return bool(categories.quality <= largest and most <= 1.1 * categories.trophy)


def misfit(
    lengths: "pd.Series[float]", unit: str, categories: SizeCategories, is_stated: bool
) -> str:
    """How lengths are far from their species' sizes; "" if not. A stated unit has more trust."""
    most, largest = lengths[lengths > 0].quantile([0.9, 0.98]) * SIZES["length"][unit]
    if most > 1.2 * categories.trophy:
        return f"a tenth are over {most:,.0f} mm, and a trophy is {categories.trophy:,g} mm"
    if largest < (categories.stock if is_stated else 0.9 * categories.quality):
        return f"hardly any pass {largest:,.0f} mm, and quality length is {categories.quality:g} mm"
    return ""


def infer_units(
    sizes: pd.DataFrame, known: dict[str, str], categories: SizeCategories | None
) -> dict[str, str]:
    """The units that are known, and those that the sizes leave in no doubt."""
    lengths = sizes["length"][sizes["length"] > 0]
    if lengths.empty:
        return known
    largest = float(lengths.quantile(0.98))
    possible = [
        unit
        for unit in ("mm", "cm", "in", TENTHS)
        if _SHORTEST_MM <= largest * SIZES["length"][unit] <= _LONGEST_MM
        and (unit in ("mm", TENTHS) or largest <= _LONGEST_IN_CM)
        and (unit != TENTHS or not (lengths % 1).any())
    ]
    possible = [known["length"]] if "length" in known else possible
    pairs: list[tuple[str, str]] = []
    if ((sizes["length"] > 0) & (sizes["weight"] > 0)).any():
        for tier in (_USUAL_PAIRS, _RARE_PAIRS):
            pairs = pairs or [
                (length, weight)
                for length, weight in tier
                if length in possible
                and known.get("weight", weight) == weight
                and is_fish_shaped(sizes, length, weight)
            ]
        possible = list(dict.fromkeys(length for length, _ in pairs)) or possible
    if len(possible) > 1 and categories:
        possible = [unit for unit in possible if _suits(lengths, unit, categories)] or possible
    if TENTHS in possible and not pairs and "length" not in known:
        # Without weights, tenths cannot be told from small fish in mm, so they are never chosen.
        possible.remove(TENTHS)
    if len(possible) != 1:
        return known
    weights = [weight for length, weight in pairs if length == possible[0]]
    return {"length": possible[0]} | ({"weight": weights[0]} if weights else {}) | known
