"""The parameters to fit: their ranges, and how their new values are written down."""

import contextlib
import difflib
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from piscary.analysis.trials import parameters_at, range_ends
from piscary.errors import InputError, Problem
from piscary.scenario.paths import lookup
from piscary.scenario.quantities import UNITS, split_quantity
from piscary.scenario.readers import Number, Span
from piscary.scenario.toml import format_value
from piscary.simulation.plan import read_option
from piscary.simulation.scenario import Scenario, loads

MOST_KNOBS = 20
_WIDE = 20
"""A range whose ends differ by this factor is searched on a log scale."""
_CODE = re.compile(r"""(?:[^#"']|"(?:[^"\\]|\\.)*"|'[^']*')*""")


@dataclass(frozen=True)
class Knob:
    """One parameter. The search sees only its place in its range, from 0 to 1.

    ``start`` is NaN if the scenario has no such number, and ``spelling`` is the user's unit.
    """

    path: str
    kind: Number
    low: float
    high: float
    start: float
    spelling: str

    @property
    def is_log(self) -> bool:
        return self.low > 0 and self.high >= _WIDE * self.low

    def value(self, place: float) -> float:
        if self.is_log:
            value = self.low * (self.high / self.low) ** place
        else:
            value = self.low + place * (self.high - self.low)
        return float(min(max(value, self.low), self.high))

    def place(self, value: float) -> float:
        if math.isnan(value):
            return 0.5
        value = min(max(value, self.low), self.high)
        if self.is_log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def written(self, place: float) -> float | str:
        """The value for the file: to six figures, in the unit that the user wrote."""
        size = UNITS[self.kind.unit][self.spelling] if self.spelling else 1
        amount = float(f"{self.value(place) / size:.6g}")
        if not self.kind.admits(amount * size):
            return self.value(place)
        return f"{amount:.12g} {self.spelling}".replace(" %", "%") if self.spelling else amount


def read_knobs(scenario: Scenario, fit: Mapping[str, Any]) -> list[Knob]:
    if not 1 <= len(fit) <= MOST_KNOBS:
        message = f"expected 1 to {MOST_KNOBS} parameters, each like fishing.instantaneous=0.1:2."
        raise InputError(Problem("fit", message))
    ranges = {path: _with_units(range_ends(value, path)) for path, value in fit.items()}
    own, data = scenario.parameters(), scenario.to_dict()
    knobs = []
    for path, parameter in parameters_at(scenario, ranges).items():
        kind = parameter.kind
        if kind.whole:
            message = "is a whole number, which cannot be fitted. Calibrate at each value of it."
            raise InputError(Problem(path, message))
        low, high = read_option(path, Span(kind), ranges[path])
        typed = lookup(data, path)
        spelling = _unit_of(ranges[path][0] if typed is None else typed)
        start = own[path].value if path in own else math.nan
        knobs.append(Knob(path, kind, low, high, start, spelling))
    return knobs


def _unit_of(typed: Any) -> str:
    parts = split_quantity(typed) if isinstance(typed, str) else None
    return parts[1] if parts else ""


def _with_units(ends: Sequence[Any]) -> list[Any]:
    """``20:25 in`` means inches at both ends."""
    unit = _unit_of(ends[0]) or _unit_of(ends[1])
    numbers = [split_quantity(end) if isinstance(end, str) else None for end in ends]
    return [
        end if not parts or parts[1] else f"{end} {unit}" if unit else parts[0]
        for end, parts in zip(ends, numbers, strict=True)
    ]


def calibrated(scenario: Scenario, values: Mapping[str, float | str]) -> Scenario:
    """The scenario with the new values, each marked as calibrated ahead of its old comment."""
    changed = scenario.with_changes(values)
    # A scenario that holds a Python function has no text, and some values are valid only together.
    with contextlib.suppress(InputError):
        marked = loads(scenario.to_toml(), scenario.source)
        for path, value in values.items():
            marked = loads(_marked(marked, path, value), scenario.source)
        return marked
    return changed


def _marked(scenario: Scenario, path: str, value: float | str) -> str:
    old = lookup(scenario.to_dict(), path)
    before = scenario.to_toml().split("\n")
    lines = scenario.with_changes({path: value}).to_toml().split("\n")
    matcher = difflib.SequenceMatcher(None, before, lines, autojunk=False)
    edited = [n for tag, *_, a, b in matcher.get_opcodes() if tag != "equal" for n in range(a, b)]
    for number in edited:
        code = (_CODE.match(lines[number]) or [""])[0]
        if format_value(value) in code:
            key = ".".join(re.findall(r"(?:[^.]+\.)?(?:\d+\.)*\d+$|[^.]+$", path)[:1])
            was = "" if old is None else f"; it was {format_value(old)}"
            comment = lines[number][len(code) :]
            lines[number] = f"{code if comment else f'{code}  '}# {key} calibrated{was}  {comment}"
            lines[number] = lines[number].rstrip()
            break
    return "\n".join(lines)
