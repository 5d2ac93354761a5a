"""Values that may differ by age, period and sex."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from piscary.scenario.paths import SEXES
from piscary.scenario.per_set import side_by_side
from piscary.scenario.readers import ListOf, Number, Path, Reader

MOST_AGES = 150
MOST_PERIODS = 12
_BY_LENGTH = "In this model, fishing.vulnerability makes the rate depend on length."


@dataclass(frozen=True)
class BySex(Reader):
    """A value, or ``{ female = ..., male = ... }`` of such values."""

    item: Reader

    def read(self, value: Any) -> Any:
        if not is_by_sex(value):
            return self.item.read(value)
        if set(value) != set(SEXES):
            raise self.refuse(value, "Give both female and male, and nothing else.")
        return {sex: self.item.read(value[sex]) for sex in SEXES}

    @property
    def expects(self) -> str:
        return f"{self.item.expects}; or {{ female = ..., male = ... }} of those"

    def numbers(self, value: Any) -> Iterator[tuple[Path, float, Number]]:
        parts = {(sex,): value[sex] for sex in SEXES} if is_by_sex(value) else {(): value}
        for start, part in parts.items():
            for path, amount, kind in self.item.numbers(part):
                yield (*start, *path), amount, kind


@dataclass(frozen=True)
class ByAgeAndPeriod(Reader):
    """A number, a list by age, or ``{ by_period = [...] }`` of those."""

    number: Number

    @property
    def _by_age(self) -> ListOf:
        return ListOf(self.number, longest=MOST_AGES, or_one=True)

    def read(self, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return self._by_age.read(value)
        if set(value) != {"by_period"}:
            raise self.refuse(value, _BY_LENGTH if "by_length" in value else "")
        return {"by_period": ListOf(self._by_age, longest=MOST_PERIODS).read(value["by_period"])}

    @property
    def expects(self) -> str:
        return f"{self.number.expects}, a list of them by age, or {{ by_period = [...] }} of those"

    def numbers(self, value: Any) -> Iterator[tuple[Path, float, Number]]:
        if not isinstance(value, Mapping):
            yield from self._by_age.numbers(value)
            return
        for path, amount, kind in ListOf(self._by_age).numbers(value["by_period"]):
            yield ("by_period", *path), amount, kind


@dataclass(frozen=True)
class ByPeriod(Reader):
    """A number for the whole year, or ``{ by_period = [...] }`` of numbers."""

    number: Number

    def read(self, value: Any) -> Any:
        if isinstance(value, list | tuple):
            raise self.refuse(value)
        if not isinstance(value, Mapping):
            return self.number.read(value)
        if set(value) != {"by_period"}:
            raise self.refuse(value)
        return {"by_period": ListOf(self.number, longest=MOST_PERIODS).read(value["by_period"])}

    @property
    def expects(self) -> str:
        return f"{self.number.expects}, or {{ by_period = [...] }} of those"

    def numbers(self, value: Any) -> Iterator[tuple[Path, float, Number]]:
        if not isinstance(value, Mapping):
            yield from self.number.numbers(value)
            return
        for path, amount, kind in ListOf(self.number).numbers(value["by_period"]):
            yield ("by_period", *path), amount, kind


def in_each_period(value: Any) -> tuple[float, ...]:
    """The numbers that ``ByPeriod`` read: one for each period, or one for all."""
    return period_values(value) or (value,)


def rate_reader(number: Number) -> Reader:
    """The reader of a rate in all its forms."""
    return BySex(ByAgeAndPeriod(number))


def is_by_sex(value: Any) -> bool:
    return isinstance(value, Mapping) and any(sex in value for sex in SEXES)


def for_sex(value: Any, sex: int) -> Any:
    """The part of a value that holds for females (0) or males (1)."""
    return value[SEXES[sex]] if is_by_sex(value) else value


def period_values(rate: Any) -> tuple[Any, ...] | None:
    """One sex's values by period; None if its rate is annual."""
    return rate["by_period"] if isinstance(rate, Mapping) else None


def padded(values: float | tuple[float, ...], length: int) -> NDArray[np.float64]:
    """A number or list as ``length`` values, the last repeating; by set, if they vary."""
    if isinstance(values, tuple):
        listed = side_by_side(values[:length])
        return listed[..., np.minimum(np.arange(length), listed.shape[-1] - 1)]
    return np.asarray(values * np.ones(length))
