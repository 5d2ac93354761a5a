"""Size at age: the von Bertalanffy and Gompertz curves, by least squares."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from piscary.biology.growth import gompertz, von_bertalanffy
from piscary.field.capture import add_time_of_year, read_months
from piscary.field.estimates import (
    Estimate,
    Fitted,
    Kind,
    UnsupportedError,
    inverse_information,
    need_rows,
    observed,
    regress,
    symmetric,
)
from piscary.field.records import Records
from piscary.field.screening import lone_highs, odd_sizes
from piscary.models.charts import Axis, Panel, Series
from piscary.models.protocol import Array

EQUATIONS = {"von-bertalanffy": von_bertalanffy, "gompertz": gompertz}
PARAMETERS = ("linf", "k", "t0")
USUAL_T0 = (-3, 1)
_NO_BEND = (
    "growth shows no bend over these ages, so the size that fish approach cannot be estimated. "
    "Age more of the largest fish, or give the scenario growth.length_at_age."
)
_NO_RISE = (
    "size does not rise steadily with age in these fish, so the rate of growth cannot be "
    "estimated. Check the columns, or add younger fish."
)


class NoBendError(UnsupportedError):
    """Size rises with age, but does not level off."""


@dataclass(frozen=True)
class Curve:
    """A fitted curve. ``unscaled`` is the covariance of its parameters per unit of variance."""

    method: str
    parameters: Array
    unscaled: Array

    def __call__(self, age: ArrayLike) -> Array:
        return EQUATIONS[self.method](age, *self.parameters)

    def slopes(self, age: Array) -> Array:
        """The derivative of size by each parameter."""
        linf, k, t0 = self.parameters
        decay = np.exp(np.minimum(-k * (age - t0), 700))
        size = self(age)
        shared = decay * (linf if self.method == "von-bertalanffy" else size)
        return np.column_stack([size / linf, shared * (age - t0), -shared * k])


def _start(method: str, age: Array, size: Array, weights: Array) -> Array:
    """At a given k each curve is a straight line in exp(-k age), so only k needs a search."""
    y = size if method == "von-bertalanffy" else np.log(size)
    weights = weights if method == "von-bertalanffy" else weights * size**2
    rates = np.geomspace(0.02 / np.ptp(age), 8 / min(np.ptp(age), 1), 80)
    lines = [regress(np.exp(-k * (age - age[0])), y, weights) for k in rates]
    best = int(np.argmin([weights @ line.residuals**2 for line in lines]))
    level, drop = lines[best].coefficients
    if drop >= 0 or best == len(rates) - 1 or np.ptp(size) == 0:
        raise UnsupportedError(_NO_RISE)
    if best == 0:
        raise NoBendError(_NO_BEND)
    linf, gap = (level, -drop / level) if method == "von-bertalanffy" else (np.exp(level), -drop)
    return np.array([linf, rates[best], age[0] + np.log(gap) / rates[best]])


def distinct_ages(age: Array) -> int:
    """How many ages there are: whole years, or for a short life, steps of a fifth of the span."""
    ages = np.unique(age)
    steps, last = 1, ages[0]
    for each in ages[1:]:
        if each - last >= np.ptp(ages) / 5:
            steps, last = steps + 1, each
    return max(len(np.unique(np.floor(ages))), steps)


def fit_curve(
    method: str, age: Array, size: Array, weights: Array, fixed: Mapping[str, float] | None = None
) -> Curve:
    """Weighted least squares, with any ``fixed`` parameters held."""
    fixed = fixed or {}
    ages, place = np.unique(age, return_inverse=True)
    totals = np.bincount(place, weights).astype(float)
    means = np.bincount(place, weights * size) / totals
    if (distinct := distinct_ages(ages)) < 3 - len(fixed):
        raise UnsupportedError(
            f"found fish of only {distinct} age{'s' * (distinct > 1)}, and a growth curve needs "
            "at least three. Pool more samples, or report mean size at age."
        )
    free = np.array([name not in fixed for name in PARAMETERS])
    usual = {"linf": 1.1 * means.max(), "k": 1.5 / max(ages[-1], 1), "t0": 0.0} | dict(fixed)
    start = np.array(list(usual.values())) if fixed else _start(method, ages, means, totals)

    def curve(values: Array) -> Curve:
        parameters = start.copy()
        parameters[free] = values
        return Curve(method, parameters, np.zeros((3, 3)))

    root = np.sqrt(totals)

    def residuals(values: Array) -> Array:
        return np.asarray(root * (curve(values)(ages) - means))

    def jacobian(values: Array) -> Array:
        return np.asarray(root[:, None] * curve(values).slopes(ages)[:, free])

    with np.errstate(all="ignore"):
        solution = least_squares(
            residuals,
            start[free],
            jacobian,
            bounds=(np.array([1e-12, 1e-6, -np.inf])[free], np.inf),
            x_scale="jac",
            ftol=1e-14,
            xtol=1e-14,
            gtol=1e-14,
        )
    found = curve(solution.x)
    found.unscaled[np.ix_(free, free)] = inverse_information(np.asarray(solution.jac))
    if found.parameters[0] > 50 * size.max():
        raise NoBendError(_NO_BEND)
    if not np.isfinite(found.unscaled).all():
        raise UnsupportedError(_NO_RISE)
    return found


def _measure(records: Records) -> str:
    return "length" if "length" in records else "weight"


def read(records: Records) -> None:
    by_weight = "weight" in records.options and "length" not in records.options
    by_weight |= not records.find("length") and bool(records.find("weight"))
    records.read("weight" if by_weight else "length")
    records.read("age")
    records.read_counts()
    records.settle_units()
    if {"month", "date"} & set(records.options):
        read_months(records)
        if add_time_of_year(records):
            records.account.notes.append("The part of the year gone at capture is added to ages.")


def require_ages(records: Records) -> None:
    """Leave out the rows with no age, and those whose age is a code for "not aged"."""
    records.require("age", zero=True)
    age = records["age"]
    codes = [99] if not ((age > 60) & (age != 99)).any() else []
    if "length" in records and (age == 0).sum() >= 5 and (age >= 2).any():
        lengths = records.values["length"]
        if lengths[age == 0].quantile(0.8) > lengths[age == age[age >= 2].min()].median():
            codes.append(0)
    for code in filter(age.__contains__, codes):
        records.account.warnings.append(
            f"Age {code} does not suit these fish, and is taken to mean not aged."
        )
        records.leave_out(records["age"] == code, f"age {code} means not aged", "age")


def screen_ages(records: Records) -> None:
    require_ages(records)
    records.suspect(lone_highs(records["age"], 2, 5), "the age is far above all others", "age")


def screen(records: Records) -> None:
    measure = _measure(records)
    records.leave_out(records["count"] == 0, "count is 0")
    screen_ages(records)
    records.require(measure)
    odd = odd_sizes(records["age"], records[measure], 2 if measure == "length" else 6)
    records.suspect(odd, f"the {measure} does not suit the age", measure, "age")


def panel(records: Records, curve: Curve) -> Panel:
    measure, age = _measure(records), records["age"]
    grid = np.linspace(age.min(), age.max(), 100)
    return Panel(
        "",
        Axis("Age"),
        Axis(measure.capitalize(), records.units.get(measure, "")),
        [observed("Fish", age, records[measure]), Series("Fit", grid, curve(grid))],
    )


def _doubts(linf: Estimate, k: Estimate, t0: Estimate, largest: float, method: str) -> list[str]:
    unit = f" {linf.unit}".rstrip()
    if linf.value > 1.5 * largest or linf.se > 0.25 * linf.value:
        return [
            f"Growth barely bends over these ages: linf is {linf.value:.4g}{unit} and the largest "
            f"fish {largest:.4g}{unit}. Use the curve only within the ages sampled, or age more "
            "large fish."
        ]
    if k.lower <= 0:
        return ["k cannot be told from 0 in these data; add fish, above all young ones."]
    if method == "von-bertalanffy" and not USUAL_T0[0] < t0.value < USUAL_T0[1]:
        return [
            f"t0 is {t0.value:.3g}, so the curve does not describe fish younger than those "
            "sampled. Add young fish, or try fit growth --method gompertz."
        ]
    return []


def fit(records: Records, method: str) -> Fitted:
    screen(records)
    return estimate(records, method)


def estimate(records: Records, method: str) -> Fitted:
    """Fit records that are already screened."""
    measure = _measure(records)
    need_rows(records, 4, f"rows with an age and a {measure}")
    age, size, counts = records["age"], records[measure], records["count"]
    curve = fit_curve(method, age, size, counts)
    # With one row for each age the rows are means, whose scatter is all that can be seen.
    are_means = len(np.unique(age)) == len(age)
    freedom = (len(age) if are_means else max(counts.sum(), len(age))) - 3
    variance = counts @ (size - curve(age)) ** 2 / freedom
    errors = np.sqrt(variance * np.diag(curve.unscaled))
    unit = records.units.get(measure, "")
    linf, k, t0 = (
        symmetric(name, value, se, freedom, its_unit)
        for name, value, se, its_unit in zip(
            PARAMETERS, curve.parameters, errors, (unit, "per year", "years"), strict=True
        )
    )
    warnings = _doubts(linf, k, t0, size.max(), method)
    if measure == "weight" and method == "von-bertalanffy":
        warnings.append("This curve is meant for lengths; for weights, try --method gompertz.")
    youngest, oldest = (
        f"{each:.2g}" if np.ptp(age) < 2 else int(each) for each in (age.min(), age.max())
    )
    return Fitted(
        [linf, k, t0, Estimate("residual_sd", float(np.sqrt(variance)), unit=unit)],
        f"{measure.capitalize()} approaches {f'{linf.value:.4g} {unit}'.strip()} at a rate of "
        f"{k.value:.3g} a year, from {counts.sum():,.0f} fish of ages {youngest} to {oldest}.",
        panel(records, curve),
        warnings,
    )


KIND = Kind(
    "Growth",
    "Each point is a fish, and the line is the fitted mean size at age.",
    tuple(EQUATIONS),
    (
        *("length", "weight", "age", "count", "month", "date"),
        *("length_unit", "weight_unit", "keep_outliers"),
    ),
    read,
    fit,
    {"vb": "von-bertalanffy", "vonbertalanffy": "von-bertalanffy"},
)
