"""Curves: how one thing depends on density, length or weight."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BeforeValidator

from piscary.errors import Problem
from piscary.scenario.per_set import side_by_side
from piscary.scenario.readers import (
    DENSITY,
    LENGTH,
    SHARE,
    WEIGHT,
    Length,
    NonNegative,
    Number,
    Points,
    Reader,
    Real,
    Span,
)
from piscary.scenario.section import OneOf, Section, optional, required

LARGEST_VALUE = 1e15
_FORMS = ("exponential", "linear", "power", "points", "function")
_SAMPLES = 2**15


class Coefficients(Section):
    a: NonNegative = required("The curve's scale.")
    b: Real = required("The curve's rate or exponent.")


class Line(Section):
    a: Real = required("The value at x = 0.")
    b: Real = required("The slope.")


@dataclass(frozen=True, eq=False, repr=False)
class SampledFunction:
    """A Python function as closely spaced points, which compiled code can read."""

    name: str
    x: NDArray[np.float64]
    y: NDArray[np.float64]

    def __repr__(self) -> str:
        return f"Python function {self.name}"


@dataclass(frozen=True)
class Function(Reader):
    """A Python function of one number, sampled at 0 and from 0.001 to ``largest``."""

    largest: float

    def read(self, value: Any) -> SampledFunction:
        if not callable(value):
            raise self.refuse(value)
        x = np.append(0.0, np.geomspace(1e-3, self.largest, _SAMPLES))
        with np.errstate(all="ignore"):
            y = np.array([_value_or_nan(value, each) for each in x.tolist()])
        defined = np.isfinite(y)
        if not defined.any():
            raise ValueError("the function gives no finite number for any x.")
        return SampledFunction(getattr(value, "__name__", "object"), x[defined], y[defined])

    @property
    def expects(self) -> str:
        return "a function of one number (from Python only)"


def _value_or_nan(function: Callable[[float], float], x: float) -> float:
    try:
        return float(function(x))
    except (ArithmeticError, ValueError, TypeError):
        return np.nan


class Curve(Section):
    """A curve of a plain number. It is never negative."""

    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf(*_FORMS),)

    exponential: Coefficients | None = optional(None, "y = a exp(−b x).")
    linear: Line | None = optional(None, "y = a + b x, floored at 0.")
    power: Coefficients | None = optional(None, "y = a x^b.")
    points: Annotated[Any, Points(Number(), Number(low=0))] = optional(
        None, "Points joined by straight lines, flat beyond the ends."
    )
    function: Annotated[Any, Function(1e12)] = optional(None, "Any function of x.")
    range: Annotated[Any, Span(Number())] = optional(None, "x is held within this range.")

    @classmethod
    def replaced_by(cls, key: str, present: Mapping[str, Any]) -> list[str]:
        # A range belongs to the form that it was written for.
        rivals = super().replaced_by(key, present)
        return [*rivals, "range"] if rivals and key not in present else rivals

    def table(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The x and y of a curve given by points or by a function."""
        if self.function:
            return self.function.x, self.function.y
        x, y = map(side_by_side, zip(*self.points, strict=True))
        return x, y

    def __call__(self, x: ArrayLike) -> NDArray[np.float64]:
        held = np.clip(np.asarray(x, dtype=float), *(self.range or (-np.inf, np.inf)))
        with np.errstate(all="ignore"):
            return np.clip(np.nan_to_num(self._unbounded(held)), 0, LARGEST_VALUE)

    def _unbounded(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.exponential:
            return self.exponential.a * np.exp(-self.exponential.b * x)
        if self.linear:
            return self.linear.a + self.linear.b * x
        if self.power:
            return self.power.a * x**self.power.b
        return np.interp(x, *self.table())


class DensityCurve(Curve):
    """A curve of biomass in kg/ha."""

    points: Annotated[Any, Points(DENSITY, Number(low=0))] = optional(
        None, "Points joined by straight lines, flat beyond the ends."
    )
    function: Annotated[Any, Function(1e6)] = optional(None, "Any function of kg/ha.")
    range: Annotated[Any, Span(DENSITY)] = optional(None, "Density is held within this range.")


class WeightCurve(Curve):
    """A curve of one fish's weight in grams."""

    points: Annotated[Any, Points(WEIGHT, Number(low=0))] = optional(
        None, "Points joined by straight lines, flat beyond the ends."
    )
    function: Annotated[Any, Function(1e7)] = optional(None, "Any function of grams.")
    range: Annotated[Any, Span(WEIGHT)] = optional(None, "Weight is held within this range.")


class Logistic(Section):
    length_50: Length = required("The length at which the share is 50%.")
    length_95: Length = required("The length at which the share is 95%.")

    def problems(self) -> Iterator[Problem]:
        if self.length_50 == self.length_95:
            yield Problem("length_95", "equals length_50; expected a different length.")

    @property
    def slope(self) -> float:
        return math.log(19) / (self.length_95 - self.length_50)


class LengthCurve(Curve):
    """A share, from 0 to 1, as a curve of length in mm."""

    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("logistic", *_FORMS),)

    logistic: Logistic | None = optional(None, "An S-shaped curve through two lengths.")
    points: Annotated[Any, Points(LENGTH, SHARE)] = optional(
        None, "Points joined by straight lines, flat beyond the ends."
    )
    function: Annotated[Any, Function(1e4)] = optional(None, "Any function of mm.")
    range: Annotated[Any, Span(LENGTH)] = optional(None, "Length is held within this range.")

    def _unbounded(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.logistic:
            return np.asarray(
                1 / (1 + np.exp(-self.logistic.slope * (x - self.logistic.length_50)))
            )
        return np.minimum(super()._unbounded(x), 1)


_OR_FUNCTION = BeforeValidator(lambda value: {"function": value} if _is_function(value) else value)


def _is_function(value: Any) -> bool:
    return callable(value) and not isinstance(value, Curve)


OfNumber = Annotated[Curve, _OR_FUNCTION]
OfDensity = Annotated[DensityCurve, _OR_FUNCTION]
OfWeight = Annotated[WeightCurve, _OR_FUNCTION]
OfLength = Annotated[LengthCurve, _OR_FUNCTION]
