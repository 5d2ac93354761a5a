"""Inputs that are allowed but look like mistakes."""

from collections.abc import Iterator
from typing import Any

from piscary.errors import Problem
from piscary.scenario.declarations import cautions, parameters
from piscary.scenario.inputs import Inputs
from piscary.scenario.paths import Changes
from piscary.scenario.section import within
from piscary.scenario.timeline import Timeline

LONGEST_IN_INCHES = 60


def doubts(timeline: Timeline[Any], typed: Changes) -> Iterator[Problem]:
    """What to query in an alternative, given the values typed for it, by path."""
    yield from _bare_numbers(timeline.inputs, typed)
    yield from dict.fromkeys(each for phase in timeline.phases for each in cautions(phase))
    last_year = timeline.inputs.year_labels()[-1]
    for change in timeline.dated:
        found = (p for phase in timeline.phases[1:] for p in _bare_numbers(phase, change.changes))
        yield from within(f"changes.{change.name}", tuple(dict.fromkeys(found)))
        if change.dates.from_year > last_year:
            message = f"begins after the last year, {last_year}, so it has no effect."
            yield Problem(f"changes.{change.name}", message)


def _bare_numbers(inputs: Inputs, typed: Changes) -> Iterator[Problem]:
    largest: dict[tuple[str, str], float] = {}
    for each in parameters(inputs):
        if each.kind.unit in ("mm", "ha") and _has_bare_number(typed.get(each.setting.path)):
            key = each.setting.path, each.kind.unit
            largest[key] = max(each.value, largest.get(key, 0))
    for (path, unit), value in largest.items():
        if unit == "mm" and 1 < value <= LONGEST_IN_INCHES:
            yield Problem(
                path,
                f'{value:g} is read as {value:g} mm. If inches were meant, write "{value:g} in".',
            )
        elif unit == "ha" and inputs.units == "us":
            yield Problem(
                path,
                f'{value:g} is read as hectares. If acres were meant, write "{value:g} acres".',
            )


def _has_bare_number(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(_has_bare_number(v[0] if isinstance(v, list | tuple) else v) for v in value)
    if isinstance(value, str):
        return value.strip().replace(".", "").isdecimal()
    return isinstance(value, int | float)
