"""Sweeps: an alternative for every combination of some values."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from piscary.errors import InputError, Problem, printable
from piscary.scenario.paths import Changes, is_none
from piscary.scenario.quantities import UNITS, split_quantity
from piscary.scenario.readers import as_typed
from piscary.scenario.toml import parse_value, split_values

MOST_ALTERNATIVES = 100_000
T = TypeVar("T")


def parse_values(text: str) -> list[Any]:
    """The values in ``A,B,C`` or ``FROM:TO:STEP``, or a mix, as ``none,12in:18in:1in``."""
    values: list[Any] = []
    for part in split_values(text):
        if not part:
            raise InputError(f"found {as_typed(text)}; expected A,B,C or FROM:TO:STEP.")
        if len(part) == 3 and part.isdecimal() and part.startswith("0"):
            raise InputError(f"found {as_typed(text)}; write numbers with no comma: 10000.")
        is_range = ":" in part and part[0] not in "[{\"'"
        values += _steps(part) if is_range else [parse_value(part)]
        _check_count(len(values))
    return values


def _steps(text: str) -> list[Any]:
    parts = [part for piece in text.split(":") if (part := split_quantity(piece))]
    if len(parts) != 3 or text.count(":") != 2:
        raise InputError(f"found {as_typed(text)}; expected FROM:TO:STEP, as 300:450:25.")
    spellings = [spelling for _, spelling in parts if spelling]
    unit = spellings[0] if spellings else ""
    sizes = next((s for s in UNITS.values() if set(spellings) <= set(s)), None)
    if sizes is None:
        raise InputError(f"found {as_typed(text)}; expected one kind of unit, as 12in:18in:1in.")
    start, stop, step = (
        amount * sizes[spelling] / sizes[unit] if spelling else amount for amount, spelling in parts
    )
    if step == 0 or not 0 <= (stop - start) / step < math.inf or math.isinf(step):
        raise InputError(f"found {as_typed(text)}; expected a STEP that leads from FROM to TO.")
    count = math.floor((stop - start) / step + 1e-9) + 1
    _check_count(count)
    digits = 11 - math.floor(math.log10(abs(step)))
    amounts = [float(f"{round(start + place * step, digits):.12g}") for place in range(count)]
    plain = [int(amount) if amount.is_integer() else amount for amount in amounts]
    return [f"{amount} {unit}" for amount in plain] if unit else plain


def _check_count(count: int) -> None:
    if count > MOST_ALTERNATIVES:
        raise InputError(
            f"this sweep has {count:,} alternatives, and the limit is {MOST_ALTERNATIVES:,}. "
            "Take larger steps or vary fewer paths."
        )


def listed_values(values: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    """Each path's values, however they were given."""
    lists = {}
    for path, each in values.items():
        each = parse_values(each) if isinstance(each, str) else each
        each = each.tolist() if hasattr(each, "tolist") else each
        lists[path] = list(itertools.islice(each, MOST_ALTERNATIVES + 1))
        if not lists[path]:
            raise InputError(Problem(path, "has no values to vary over."))
    _check_count(math.prod(map(len, lists.values())))
    return lists


def cross(values: Mapping[str, Iterable[Any]]) -> dict[str, dict[str, Any]]:
    """The changes of every combination, by a name such as ``minimum 300, bag 2``."""
    lists = listed_values(values)
    labels = short_labels(list(lists))
    named = [
        [(f"{labels[path]} {value_in_words(value)}", value) for value in each]
        for path, each in lists.items()
    ]
    return {
        ", ".join(name for name, _ in combination): {
            path: value for path, (_, value) in zip(lists, combination, strict=True)
        }
        for combination in itertools.product(*named)
        if combination
    }


def short_labels(paths: list[str]) -> dict[str, str]:
    """The paths without the sections that go without saying."""
    short = {
        path: path.removeprefix("populations.").replace("regulation.", "", 1) for path in paths
    }
    return short if len(set(short.values())) == len(paths) else {path: path for path in paths}


def value_in_words(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " to ".join(map(value_in_words, value)) if len(value) == 2 else as_typed(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    return "none" if is_none(value) else printable(str(value))


def skip_senseless(
    combinations: Mapping[str, Changes], build: Callable[[Changes], T], may_skip: bool, source: str
) -> tuple[dict[str, T], tuple[str, ...]]:
    """Build each combination, with a warning for any left out.

    A value that is wrong in itself, or a sweep with nothing left, is an error.
    """
    kept: dict[str, T] = {}
    left_out: dict[str, Problem] = {}
    for name, changes in combinations.items():
        try:
            kept[name] = build(changes)
        except InputError as error:
            if not (may_skip and all(problem.conflict for problem in error.problems)):
                raise InputError(error.problems, source) from None
            left_out[name] = error.problems[0]
    if not left_out:
        return kept, ()
    name, problem = next(iter(left_out.items()))
    if not kept:
        raise InputError(problem, source)
    return kept, (
        f"{len(left_out):,} of {len(combinations):,} combinations make no sense and were left "
        f'out, such as "{name}" ({problem})',
    )
