"""Validated inputs in which some numbers take a different value in each parameter set.

Such a number is a column, of shape (sets, 1), so it broadcasts against a list by age or year.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from piscary.errors import InputError, Problem
from piscary.scenario.section import S, Section, declared, within

_Changes = list[tuple[list[str], Any]]


class _Column(np.ndarray[Any, np.dtype[np.float64]]):
    """It is true unless 0, as a number is. Whatever is computed from it is a plain array."""

    def __bool__(self) -> bool:
        return bool(np.asarray(self).any())

    def __array_wrap__(self, array: Any, *_: Any) -> Any:
        return np.asarray(array)


def column(values: ArrayLike) -> Any:
    """One number's value in each set. Sets in which it is 0 must be run apart from the rest."""
    return np.array(values, dtype=float).reshape(-1, 1).view(_Column)


def side_by_side(values: Iterable[Any]) -> NDArray[np.float64]:
    """Numbers as a row; if any is a column, as a row for each set."""
    values = list(values)
    sets = max((len(each) for each in values if isinstance(each, np.ndarray)), default=0)
    if not sets:
        return np.array(values, dtype=float)
    table = np.empty((sets, len(values)))
    for place, each in enumerate(values):
        table[:, place : place + 1] = each
    return table


def alike(first: Any, second: Any) -> bool:
    """Whether two inputs, which may hold columns, are the same in every set."""
    if isinstance(first, Section) and isinstance(second, Section):
        first, second = dict(first), dict(second)
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return first.keys() == second.keys() and all(alike(first[k], second[k]) for k in first)
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(alike, first, second))
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    return type(first) is type(second) and bool(first == second)


def with_numbers(inputs: S, numbers: Mapping[str, Any], *, check: bool = False) -> S:
    """A copy with other values at the paths of some numbers that it has.

    With ``check``, for plain numbers only, whatever they touch is validated again.
    """
    changes = [(path.split("."), value) for path, value in numbers.items()]
    changed: S = _changed(inputs, changes, check) if changes else inputs
    return changed


def _changed(old: Any, changes: _Changes, check: bool) -> Any:
    groups: dict[str, _Changes] = {}
    for steps, value in changes:
        if not steps:
            return value
        groups.setdefault(steps[0], []).append((steps[1:], value))
    if isinstance(old, tuple):
        return tuple(
            _changed(entry, groups[str(place)], check) if str(place) in groups else entry
            for place, entry in enumerate(old, 1)
        )
    is_section, new = isinstance(old, Section), {}
    kind: Any = type(old)
    for key, inner in groups.items():
        try:
            new[key] = _changed(getattr(old, key) if is_section else old[key], inner, check)
            if check and is_section and (reader := declared(kind)[key].reader):
                reader.read(new[key])
        except InputError as error:
            raise InputError(within(key, error.problems)) from None
        except ValueError as fault:
            raise InputError(Problem(key, str(fault))) from None
    if not is_section:
        return {**old, **new}
    section = old.model_copy(update=new)
    if check and (problems := [replace(each, conflict=True) for each in section.problems()]):
        raise InputError(problems)
    return section
