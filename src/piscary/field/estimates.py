"""What every fit gives, and the least squares that several share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from piscary.errors import InputError
from piscary.field.records import Records
from piscary.models.charts import Panel, Series
from piscary.models.protocol import Array

_MOST_POINTS = 6000


class UnsupportedError(InputError):
    """The data cannot support a fit. The message says why, and what to try."""


@dataclass(frozen=True)
class Estimate:
    """``lower`` and ``upper`` bound a 95% interval."""

    name: str
    value: float
    se: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    unit: str = ""


def critical_value(freedom: float = math.inf) -> float:
    """Standard errors to each side of a 95% interval."""
    return float(stdtrit(min(freedom, 1e12), 0.975))


def symmetric(
    name: str, value: float, se: float, freedom: float = math.inf, unit: str = ""
) -> Estimate:
    reach = critical_value(freedom) * se
    return Estimate(name, float(value), float(se), value - reach, value + reach, unit)


def positive(
    name: str, value: float, relative_se: float, freedom: float = math.inf, unit: str = ""
) -> Estimate:
    """An estimate whose interval is symmetric on the log scale."""
    factor = math.exp(min(critical_value(freedom) * relative_se, 200))
    return Estimate(name, float(value), value * relative_se, value / factor, value * factor, unit)


@dataclass(frozen=True)
class Fitted:
    """One fit. ``summary`` is a sentence on it, and ``details`` any further table."""

    estimates: Sequence[Estimate]
    summary: str
    panel: Panel
    warnings: Sequence[str] = ()
    details: pd.DataFrame | None = None

    def __getitem__(self, name: str) -> Estimate:
        return next(each for each in self.estimates if each.name == name)


@dataclass(frozen=True)
class Kind:
    """A kind of fit. ``read`` takes its columns from the table once; ``fit`` fits one group."""

    title: str
    caption: str
    methods: Sequence[str]
    options: Sequence[str]
    read: Callable[[Records], None]
    fit: Callable[[Records, str], Fitted]
    aliases: dict[str, str] = field(default_factory=dict)
    without_file: Callable[[Mapping[str, Any], str], Fitted] | None = None


def need_rows(records: Records, fewest: int, what: str) -> None:
    if len(records) < fewest:
        raise UnsupportedError(
            f"found {len(records)} usable {what}; this fit needs at least {fewest}. Check the "
            "columns, or pool more data."
        )


def derivatives(function: Callable[[Array], Any], at: Array, step: float = 1e-5) -> Array:
    """A function's derivative by each element of ``at``, by central differences."""
    moves = step * np.eye(len(at))
    return np.array([(function(at + move) - function(at - move)) / (2 * step) for move in moves])


def inverse_information(jacobian: Array) -> Array:
    """The inverse of J'J, or NaN if the parameters cannot be told apart."""
    scale = np.linalg.norm(jacobian, axis=0)
    size = len(scale)
    if not np.all(np.isfinite(scale) & (scale > 0)):
        return np.full((size, size), np.nan)
    _, singular, rotation = np.linalg.svd(jacobian / scale, full_matrices=False)
    if len(singular) < size or singular[-1] < 1e-9 * singular[0]:
        return np.full((size, size), np.nan)
    return np.asarray((rotation.T / singular**2) @ rotation / np.outer(scale, scale))


@dataclass(frozen=True)
class Regression:
    """Linear least squares. The first coefficient is the intercept."""

    coefficients: Array
    errors: Array
    residuals: Array
    sd: float
    r_squared: float
    freedom: int

    def estimate(self, place: int, name: str, unit: str = "", sign: int = 1) -> Estimate:
        value = sign * self.coefficients[place]
        return symmetric(name, value, self.errors[place], self.freedom, unit)


def regress(x: Array, y: Array, weights: Array | None = None) -> Regression:
    """Regress ``y`` on one column or several. Rows of weight 0 take no part."""
    weights = np.ones(len(y)) if weights is None else weights
    design = np.column_stack([np.ones(len(y)), x])
    weighted = design * np.sqrt(weights)[:, None]
    scale = np.maximum(np.linalg.norm(weighted, axis=0), 1e-300)
    coefficients = np.linalg.lstsq(weighted / scale, y * np.sqrt(weights))[0] / scale
    residuals = y - design @ coefficients
    freedom = int(np.count_nonzero(weights)) - design.shape[1]
    squares = float(weights @ residuals**2)
    total = float(weights @ (y - np.average(y, weights=weights)) ** 2)
    sd = math.sqrt(squares / freedom) if freedom > 0 else math.nan
    errors = sd * np.sqrt(np.diag(inverse_information(weighted)))
    explained = 1 - squares / total if total else math.nan
    return Regression(coefficients, errors, residuals, sd, explained, freedom)


def observed(label: str, x: Any, y: Any) -> Series:
    """Data for a figure: points if few, and otherwise a cloud, thinned evenly if it is huge."""
    step = math.ceil(len(x) / _MOST_POINTS) or 1
    return Series(label, x[::step], y[::step], "points" if len(x) <= 60 else "cloud")
