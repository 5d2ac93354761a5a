"""The rules to search: those that could be written into law, and that make sense."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from piscary.analysis.trials import kinds_at, range_ends, unit_of
from piscary.errors import InputError, Problem
from piscary.scenario.paths import is_none
from piscary.scenario.quantities import UNITS, shown_unit
from piscary.scenario.readers import Number, Span
from piscary.scenario.toml import split_values
from piscary.simulation.foresight import check_sweep
from piscary.simulation.plan import read_option
from piscary.simulation.scenario import Scenario
from piscary.simulation.sweep import MOST_ALTERNATIVES, parse_values

_LAWFUL_LENGTHS = {"in": 1, "cm": 1, "mm": 10}
_INCHES = {name for name, size in UNITS["mm"].items() if size in (25.4, 12 * 25.4)}
_USUAL_STEPS = 20
_MOST_WHOLE_STEPS = 50


@dataclass(frozen=True)
class _Range:
    """``LOW:HIGH``, whose step is yet to be chosen."""

    ends: list[Any]


def candidate_sweep(
    scenario: Scenario,
    vary: Mapping[str, Any],
    replicates: int | None = None,
    deterministic: bool = False,
) -> Scenario:
    """A scenario with an alternative for each candidate."""
    parts = {path: _parts(path, each) for path, each in vary.items()}
    open_ranges = [path for path in parts if any(isinstance(each, _Range) for each in parts[path])]
    kinds = kinds_at(scenario, open_ranges, {path: _extremes(each) for path, each in parts.items()})
    values = {
        path: [
            value
            for part in each
            for value in (
                _lawful(path, part, kinds[path], scenario.inputs.units)
                if isinstance(part, _Range)
                else [part]
            )
        ]
        for path, each in parts.items()
    }
    check_sweep(scenario, values, replicates, deterministic)
    return scenario.with_sweep(values, sensible_only=True)


def _parts(path: str, values: Any) -> list[Any]:
    if not isinstance(values, str):
        values = values.tolist() if hasattr(values, "tolist") else values
        return list(itertools.islice(values, MOST_ALTERNATIVES + 1))
    parts: list[Any] = []
    for part in split_values(values):
        if part.count(":") == 1 and part[0] not in "[{\"'":
            parts.append(_Range(range_ends(part, path)))
        else:
            parts += _parsed(path, part)
    return parts


def _parsed(path: str, text: str) -> list[Any]:
    try:
        return parse_values(text)
    except InputError as error:
        raise InputError(Problem(path, error.problems[0].message)) from None


def _extremes(parts: list[Any]) -> list[Any]:
    every = [end for part in parts for end in (part.ends if isinstance(part, _Range) else [part])]
    given = [each for each in every if not is_none(each)] or ["none"]
    return [given[0], given[-1]]


def _lawful(path: str, span: _Range, kind: Number, units: str) -> list[Any]:
    """The values in a range: whole inches, centimetres or fish, or else round numbers."""
    low, high = read_option(path, Span(kind), span.ends)
    unit = typed = unit_of(span.ends[0])
    if kind.unit == "mm":
        shown = shown_unit("mm", units)[0]
        unit = "in" if typed in _INCHES else "cm" if typed == "cm" else "mm" if typed else shown
    size = UNITS[kind.unit][unit] if unit else 1
    low, high = low / size, high / size
    if kind.unit == "mm":
        step: float = _LAWFUL_LENGTHS[unit]
    elif kind.whole and high - low <= _MOST_WHOLE_STEPS:
        step = 1
    else:
        power = 10.0 ** math.floor(math.log10((high - low) / _USUAL_STEPS))
        step = next(
            power * m for m in (1, 2, 5, 10) if (high - low) / (power * m) < _USUAL_STEPS + 0.5
        )
    first, last = math.ceil(low / step - 1e-9) * step, math.floor(high / step + 1e-9) * step
    unit = "" if unit == "mm" else unit
    if first > last:
        message = f"the range holds no multiple of {step:g}{unit}; give a step, as FROM:TO:STEP."
        raise InputError(Problem(path, message))
    return _parsed(path, ":".join(f"{each:.12g}{unit}" for each in (first, last, step)))
