"""Numbers as people are shown them: rounded, and in the scenario's display units."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from piscary.models.protocol import Metric
from piscary.scenario.declarations import Setting
from piscary.scenario.quantities import shown_unit
from piscary.simulation.statistics import DWARFED

MISSING = "-"
FIXED = 0
"""The count of futures behind a chance when nothing that decides it could vary."""


def rounded(value: float, scale: float | None = None) -> str:
    """About three significant figures. Values with the same ``scale`` share their decimals."""
    if not math.isfinite(value):
        return MISSING
    size = abs(value if scale is None else scale)
    if abs(value) >= 1e10 or 0 < size < 1e-4:
        return f"{value:.2e}"
    decimals = max(0, 2 - math.floor(math.log10(size))) if size else 0
    text = f"{value:,.{decimals}f}"
    return text.removeprefix("-") if not text.strip("-0.") else text


def chance(share: float, futures: int | None = None, brief: bool = False) -> str:
    """A chance, which is never 0% or 100%. Every chance that people read is worded here.

    ``futures`` is how many were simulated to find it, or ``FIXED`` if nothing could vary. What
    none of n futures did, the next does with a chance of at most 1 in n + 1, so 20 futures give
    "under 5%" at the least. ``brief`` is for a narrow column.
    """
    if math.isnan(share):
        return MISSING
    if futures == FIXED and share in (0, 1):
        return ("always" if share else "never") + ", as the inputs stand" * (not brief)
    least = math.ceil(100 / (futures + 1)) if futures else 1
    if share < least / 100:
        return f"{'<' if brief else 'under '}{least}%"
    if share > (100 - least) / 100:
        return f"{'>' if brief else 'over '}{100 - least}%"
    return f"{100 * share:.0f}%"


def fixed_note(cells: Iterable[str]) -> str:
    """What a table must explain if any of these chances could not vary."""
    note = "Always and never are as the inputs stand: nothing that decides them varied in this run."
    return note * any(cell in ("always", "never") for cell in cells)


def signed_percent(change: float) -> str:
    if not math.isfinite(change):
        return MISSING
    if change >= DWARFED:
        return f"x{rounded(change + 1)}"
    if -1 < change <= -0.995:  # Only the loss of everything is 100%.
        return f"{max(100 * change, -99.9):.1f}%"
    decimals = 1 if abs(change) < 0.0995 else 0
    return "0%" if abs(change) < 0.0005 else f"{100 * change:+,.{decimals}f}%"


def whole_percent(size: float) -> str:
    """The size of a change, for a sentence. It is 100% only if it is that."""
    return "over 99%" if 0.995 <= size < 1 else f"{100 * size:.0f}%"


def unit_label(unit: str, system: str) -> str:
    return "" if unit == "chance" else shown_unit(unit, system)[0]


def column(
    values: Iterable[float],
    unit: str,
    system: str,
    scale: float | None = None,
    futures: int | None = None,
) -> list[str]:
    """Values in a base unit, converted and rounded alike. ``futures`` is as for ``chance``."""
    if unit == "chance":
        return [chance(value, futures, brief=True) for value in values]
    values = list(values)
    if scale is None:
        scale = max((abs(value) for value in values if math.isfinite(value)), default=0)
    factor = shown_unit(unit, system)[1]
    return [rounded(value * factor, scale * factor) for value in values]


def amount(value: float, unit: str, system: str, futures: int | None = None) -> str:
    """One value with its unit, for a sentence."""
    if unit == "chance":
        return chance(value, futures)
    return f"{column([value], unit, system)[0]} {unit_label(unit, system)}".strip()


def in_sentence(metric: Metric) -> str:
    """A metric's label, with no capital unless it is an abbreviation."""
    if metric.label.startswith("Fish "):
        return f"the number of f{metric.label[1:]}"
    return (
        metric.label if metric.label[:2].isupper() else metric.label[0].lower() + metric.label[1:]
    )


def setting_text(setting: Setting, system: str) -> str:
    """An input's value, with its numbers in display units."""
    assert setting.declaration.reader
    kinds = {path: kind for path, _, kind in setting.declaration.reader.numbers(setting.value)}
    units = {shown_unit(kind.unit, system)[0] for kind in kinds.values()}

    def show(value: Any, path: tuple[str, ...]) -> str:
        if path in kinds:
            unit, factor = shown_unit(kinds[path].unit, system)
            text = (
                str(value) if kinds[path].whole else f"{value * factor:.{6 if factor == 1 else 4}g}"
            )
            text = (
                f"{value * factor:,.0f}"
                if 1e4 <= value * factor < 1e15 and not kinds[path].whole
                else text
            )
            return text if len(units) == 1 else f"{text} {unit}".strip()
        if isinstance(value, Mapping):
            return "; ".join(f"{key}: {show(item, (*path, key))}" for key, item in value.items())
        if isinstance(value, tuple):
            items = ", ".join(
                show(item, (*path, str(place))) for place, item in enumerate(value, 1)
            )
            return f"[{items}]" if path and path[-1].isdecimal() else items
        return ("yes" if value else "no") if isinstance(value, bool) else str(value)

    return f"{show(setting.value, ())} {next(iter(units)) if len(units) == 1 else ''}".strip()
