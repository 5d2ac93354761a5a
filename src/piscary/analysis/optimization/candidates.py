"""The rules to search: those that could be written into law, and that make sense."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from piscary.analysis.trials import parameters_at, range_ends
from piscary.errors import InputError, Problem
from piscary.scenario.quantities import UNITS, shown_unit, split_quantity
from piscary.scenario.readers import Span
from piscary.scenario.toml import split_values
from piscary.simulation.plan import read_option
from piscary.simulation.scenario import Scenario
from piscary.simulation.sweep import parse_values

_LAWFUL_LENGTHS = {"in": 1, "cm": 1, "mm": 10}
_INCHES = {name for name, size in UNITS["mm"].items() if size in (25.4, 12 * 25.4)}
_USUAL_STEPS = 20
_MOST_WHOLE_STEPS = 50


def candidate_sweep(scenario: Scenario, vary: Mapping[str, Any]) -> tuple[Scenario, list[str]]:
    """A scenario with an alternative for each candidate, and warnings of any left out."""
    values = {
        path: _values(scenario, path, each) if isinstance(each, str) else each
        for path, each in vary.items()
    }
    warnings = []
    if len(values) == 1:
        # A sweep refuses a lone value that conflicts with the baseline; a search passes it by.
        ((path, each),) = values.items()
        tried = list(each)
        if (kept := _sensible(scenario, path, tried)) and len(kept) < len(tried):
            tried, count = kept, len(tried)
            warnings.append(
                f"{count - len(kept)} of {count} values of {path} conflict with the baseline's "
                "other rules and were left out."
            )
        values = {path: tried}
    return scenario.with_sweep(values), warnings


def _sensible(scenario: Scenario, path: str, values: Iterable[Any]) -> list[Any]:
    kept = []
    for value in values:
        try:
            scenario.timeline_after({path: value})
        except InputError as error:
            if all(problem.conflict for problem in error.problems):
                continue
        kept.append(value)
    return kept


def _values(scenario: Scenario, path: str, text: str) -> list[Any]:
    parts = [
        _with_step(scenario, path, part) if part.count(":") == 1 and part[0] not in "[{" else part
        for part in split_values(text)
    ]
    try:
        return parse_values(",".join(parts))
    except InputError as error:
        raise InputError(Problem(path, error.problems[0].message)) from None


def _with_step(scenario: Scenario, path: str, text: str) -> str:
    """``LOW:HIGH`` as ``FROM:TO:STEP``, in whole inches, centimetres or fish, or round numbers."""
    ends = [split_quantity(end) for end in range_ends(text, path)]
    if not (ends[0] and ends[1]):
        raise InputError(Problem(path, f'found "{text}"; expected LOW:HIGH, as 12in:18in.'))
    typed = ends[0][1] or ends[1][1]
    written = [f"{end[0]} {end[1] or typed}" for end in ends if end]
    kind = parameters_at(scenario, {path: written})[path].kind
    low, high = read_option(path, Span(kind), written)
    unit = typed
    if kind.unit == "mm":
        shown = shown_unit("mm", scenario.inputs.units)[0]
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
    if first > last:
        message = f'"{text}" holds no multiple of {step:g} {unit}; give a step, as FROM:TO:STEP.'
        raise InputError(Problem(path, message))
    unit = "" if unit == "mm" else unit
    return ":".join(f"{each:.12g}{unit}" for each in (first, last, step))
