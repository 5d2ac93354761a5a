"""The kinds of value that a scenario key can hold: how each is read, bounded and described.

A reader goes in a field's annotation, as in ``Annotated[float, Number("mm", low=0)]``.
"""

import json
import math
import numbers
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any
from unicodedata import normalize

from pydantic_core import CoreSchema, core_schema

from piscary.errors import printable, suggest
from piscary.scenario.quantities import EXAMPLES, UNITS, split_quantity, to_base

Path = tuple[str, ...]
LARGEST = 1e15


def as_typed(value: object) -> str:
    """A value much as the user typed it, cut short for a message."""
    text = json.dumps(value, ensure_ascii=False, default=str, skipkeys=True)
    return text if len(text) <= 60 else f"{text[:57]}..."


class ConflictError(ValueError):
    """The parts of a value disagree, though each would do on its own."""


class Reader(ABC):
    """Turns what was typed into a clean value, or raises ValueError saying what would do."""

    @abstractmethod
    def read(self, value: Any) -> Any: ...

    @property
    @abstractmethod
    def expects(self) -> str:
        """What would do, in words."""

    def numbers(self, value: Any) -> Iterator[tuple[Path, float, "Number"]]:
        """Each number within a clean value: its path from the key, its value and its kind."""
        return iter(())

    def refuse(self, value: object, hint: str = "") -> ValueError:
        return ValueError(f"found {as_typed(value)}; expected {self.expects}. {hint}".strip())

    def __get_pydantic_core_schema__(self, *_: object) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)


@dataclass(frozen=True)
class Number(Reader):
    """A finite number within bounds.

    A ``unit`` listed in ``quantities.UNITS`` can be converted; any other is only a label.
    """

    unit: str = ""
    low: float = -LARGEST
    high: float = LARGEST
    above_low: bool = False
    below_high: bool = False
    whole: bool = False
    if_negative: str = ""

    def read(self, value: Any) -> float:
        amount = self._amount(value)
        if not self.admits(amount):
            percent = self.unit in ("share", "per year") and 1 < amount <= 100
            meant = percent and self.admits(amount / 100) and "%" not in str(value)
            digits = 2 if meant and amount == round(amount) else 3
            if amount < 0:
                raise self.refuse(value, self.if_negative)
            raise self.refuse(value, f"Was {amount / 100:.{digits}f} meant?" if meant else "")
        return int(amount) if self.whole else float(amount)

    def admits(self, amount: float) -> bool:
        return (
            (amount > self.low if self.above_low else amount >= self.low)
            and (amount < self.high if self.below_high else amount <= self.high)
            and (not self.whole or amount == int(amount))
        )

    @property
    def admitted(self) -> tuple[float, float]:
        """The least and the most that a computed value may take."""
        low = math.nextafter(self.low, math.inf) if self.above_low else self.low
        return low, self.high - 1e-6 * abs(self.high) if self.below_high else self.high

    def _amount(self, value: Any) -> Any:
        if isinstance(value, float | int | numbers.Real) and not isinstance(value, bool):
            return value
        parts = split_quantity(value) if isinstance(value, str) else None
        if parts is None:
            raise self.refuse(value)
        amount, spelling = parts
        if not spelling:
            return amount
        if spelling in UNITS.get(self.unit, ()):
            return to_base(amount, spelling, self.unit)
        if re.match(r",\d", spelling):
            raise self.refuse(value, "Write numbers with no comma: 10000, or 2.5.")
        if self.unit in EXAMPLES:
            raise self.refuse(
                value, f"That unit does not fit. {suggest(spelling, UNITS[self.unit])}"
            )
        raise self.refuse(value)

    @property
    def expects(self) -> str:
        noun = "a whole number" if self.whole else "a share" if self.unit == "share" else "a number"
        low, high = (f"{bound:,.15g}" for bound in (self.low, self.high))
        lower = f"above {low}" if self.above_low else f"at least {low}"
        upper = f"below {high}" if self.below_high else f"at most {high}"
        limits = [lower] * (self.low > -LARGEST) + [upper] * (self.high < LARGEST)
        if len(limits) == 2 and not (self.above_low or self.below_high):
            limits = [f"from {low} to {high}"]
        words = f"{noun} {' and '.join(limits)}".strip().replace("number at", "number of at")
        if self.unit in EXAMPLES:
            return f"{words} (in {self.unit}, or with its unit, as {EXAMPLES[self.unit]})"
        return f"{words} ({self.unit})" if self.unit not in ("", "share") else words

    def numbers(self, value: Any) -> Iterator[tuple[Path, float, "Number"]]:
        yield (), value, self


@dataclass(frozen=True)
class ListOf(Reader):
    """A list, read as a tuple. With ``or_one``, a lone value is allowed and stays as it is."""

    item: Reader
    shortest: int = 1
    longest: int = 1000
    or_one: bool = False

    def read(self, value: Any) -> Any:
        value = value.tolist() if hasattr(value, "tolist") else value
        if not isinstance(value, list | tuple):
            if self.or_one and not isinstance(value, Mapping):
                return self.item.read(value)
            raise self.refuse(value)
        if not self.shortest <= len(value) <= self.longest:
            raise self.refuse(value, f"Give {self.shortest} to {self.longest:,} entries.")
        items, faults = [], []
        for place, item in enumerate(value, 1):
            try:
                items.append(self.item.read(item))
            except ValueError as fault:
                faults.append(f"entry {place}: {fault}")
        if faults:
            raise ValueError(" ".join(faults[:5]))
        return tuple(items)

    @property
    def expects(self) -> str:
        if self.or_one:
            return f"{self.item.expects}, or a list of them"
        return f"a list, each entry {self.item.expects}"

    def numbers(self, value: Any) -> Iterator[tuple[Path, float, Number]]:
        if not isinstance(value, tuple):
            yield from self.item.numbers(value)
            return
        for place, item in enumerate(value, 1):
            for path, amount, kind in self.item.numbers(item):
                yield (str(place), *path), amount, kind


@dataclass(frozen=True)
class Pair(Reader):
    """Two values in a list, such as ``[x, y]``."""

    first: Reader
    second: Reader
    names: tuple[str, str] = ("x", "y")

    def read(self, value: Any) -> tuple[Any, Any]:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise self.refuse(value)
        return self.first.read(value[0]), self.second.read(value[1])

    @property
    def expects(self) -> str:
        shape = f"[{', '.join(self.names)}]"
        if self.first == self.second:
            return f"{shape}, each {self.first.expects}"
        return f"{shape}, with {self.names[0]} {self.first.expects}"

    def numbers(self, value: Any) -> Iterator[tuple[Path, float, Number]]:
        for place, reader, item in zip("12", (self.first, self.second), value, strict=True):
            for path, amount, kind in reader.numbers(item):
                yield (place, *path), amount, kind


class Span(Pair):
    """``[low, high]``, with low below high."""

    def __init__(self, item: Number) -> None:
        super().__init__(item, item, ("low", "high"))

    def read(self, value: Any) -> tuple[float, float]:
        low, high = super().read(value)
        if low >= high:
            raise ConflictError(
                f"found {as_typed(value)}; expected [low, high], with low below high."
            )
        return low, high


class Points(ListOf):
    """``[[x, y], ...]``, with x rising."""

    def __init__(self, x: Number, y: Number) -> None:
        super().__init__(Pair(x, y))

    def read(self, value: Any) -> Any:
        points = super().read(value)
        if any(points[i][0] >= points[i + 1][0] for i in range(len(points) - 1)):
            raise ValueError(f"found {as_typed(value)}; expected each x above the one before it.")
        return points


@dataclass(frozen=True)
class ByName(Reader):
    """A table of numbers under names that the scenario defines elsewhere."""

    item: Number

    def read(self, value: Any) -> dict[str, float]:
        if not isinstance(value, Mapping):
            raise self.refuse(value)
        return {str(name): self.item.read(item) for name, item in value.items()}

    @property
    def expects(self) -> str:
        return f"{{ NAME = ..., ... }}, each {self.item.expects}"

    def numbers(self, value: Any) -> Iterator[tuple[Path, float, Number]]:
        for name, amount in value.items():
            yield (name,), amount, self.item


@dataclass(frozen=True)
class Choice(Reader):
    """One of a few words."""

    options: tuple[str, ...]

    def read(self, value: Any) -> str:
        word = (
            normalize("NFKC", value).strip().lower().replace("_", "-")
            if isinstance(value, str)
            else ""
        )
        for option in self.options:
            if option.replace("_", "-") == word:
                return option
        hint = suggest(word, self.options)
        raise self.refuse(value, hint if hint.endswith("?") else "")

    @property
    def expects(self) -> str:
        return " or ".join(f'"{option}"' for option in self.options)


@dataclass(frozen=True)
class Words(Reader):
    """A short line of text."""

    longest: int = 200

    def read(self, value: Any) -> str:
        if isinstance(value, int) and not isinstance(value, bool):
            value = str(value)
        if not isinstance(value, str) or len(value) > self.longest:
            raise self.refuse(value)
        return printable(value.strip())

    @property
    def expects(self) -> str:
        return f"text in quotes, of at most {self.longest} characters"


@dataclass(frozen=True)
class YesNo(Reader):
    """``true`` or ``false``."""

    def read(self, value: Any) -> bool:
        if isinstance(value, bool):
            return value
        if isinstance(value, str) and value.lower() in ("true", "false"):
            return value.lower() == "true"
        raise self.refuse(value)

    @property
    def expects(self) -> str:
        return "true or false"


LENGTH = Number("mm", 0, 10_000)
POSITIVE_LENGTH = Number("mm", 1, 10_000)
WEIGHT = Number("g", 0, 1e7)
DENSITY = Number("kg/ha", 0, 1e6)
SHARE = Number("share", 0, 1)
COUNT = Number("fish", 0, 1e13)
INSTANTANEOUS = Number("per year", 0, 10)
CONDITIONAL = Number("share", 0, 1, below_high=True)
YEAR = Number(low=1, high=9999, whole=True)

Length = Annotated[float, LENGTH]
PositiveLength = Annotated[float, POSITIVE_LENGTH]
Weight = Annotated[float, WEIGHT]
Share = Annotated[float, SHARE]
Count = Annotated[float, COUNT]
Real = Annotated[float, Number()]
NonNegative = Annotated[float, Number(low=0)]
Positive = Annotated[float, Number(low=0, above_low=True)]
Year = Annotated[int, YEAR]
Text = Annotated[str, Words()]
Flag = Annotated[bool, YesNo()]
