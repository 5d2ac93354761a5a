"""Move a scenario's calendar, so that its first year comes after some years of lead-in."""

import math
from collections.abc import Iterable
from typing import Any

from piscary.models.sections.influences import Series
from piscary.scenario.declarations import Setting, settings
from piscary.scenario.inputs import MOST_YEARS, Inputs
from piscary.scenario.paths import Changes, lookup
from piscary.scenario.readers import ListOf


def cycle(phases: Iterable[Inputs]) -> int:
    """The years after which all that recurs, such as stocking, is in step again."""
    every = (each for phase in phases for each in settings(phase))
    return math.lcm(*(each.value for each in every if each.path.endswith(".every")))


def _is_by_year(setting: Setting) -> bool:
    """Only a list by year may be as long as a run. What was observed is no input to move."""
    reader = setting.declaration.reader
    return (
        isinstance(reader, ListOf)
        and reader.longest == MOST_YEARS
        and isinstance(setting.value, tuple)
        and not setting.path.rpartition(".")[2].startswith("observed")
    )


def delayed(inputs: Inputs, years: int, in_lead_in: bool = False) -> dict[str, Any]:
    """The changes that make all inputs counted in years come that many years later.

    Until then a list has the value that the starting equilibrium assumes.
    """
    changes: dict[str, Any] = {}
    for each in settings(inputs):
        parent, _, key = each.path.rpartition(".")
        section = lookup(inputs, parent) if parent else None
        if _is_by_year(each):
            usual = section.usual if isinstance(section, Series) else each.value[0]
            changes[each.path] = [usual] * years + list(each.value)
        elif key == "first_year" and section and each.given:
            # Stocking that begins within its first cycle went on before too.
            went_on = in_lead_in and each.value <= section.every
            changes[each.path] = each.value + years * (not went_on)
    return changes


def overlaid(changes: Changes, moved: Changes, only_theirs: bool = False) -> dict[str, Any]:
    """Changes with the ``moved`` values in place of their own, or of single entries of them."""

    def inside(path: str, paths: Iterable[str]) -> bool:
        return any(f"{path}.".startswith(f"{each}.") for each in paths)

    if only_theirs:
        moved = {
            path: value
            for path, value in moved.items()
            if inside(path, changes) or any(inside(each, [path]) for each in changes)
        }
    return {path: value for path, value in changes.items() if not inside(path, moved)} | dict(moved)
