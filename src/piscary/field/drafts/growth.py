"""Growth and the spread of lengths, for a drafted scenario."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from piscary.field.capture import add_time_of_year
from piscary.field.drafts.outline import Basis, Outline, figures
from piscary.field.estimates import UnsupportedError, symmetric
from piscary.field.fits import growth
from piscary.field.fits.growth import PARAMETERS, Curve, fit_curve
from piscary.field.records import Records
from piscary.models.charts import Chart
from piscary.models.protocol import Array
from piscary.scenario.prose import listed

_VON_BERTALANFFY = "von-bertalanffy"
_FEWEST_AGED = 10
_LINF_OVER_LONGEST = 1.5
_USUAL_CV = 0.1
_HELD_CV = 0.05


@dataclass(frozen=True)
class Life:
    """What other parts need. ``large`` is the length of an old fish, in mm.

    ``is_linf_held`` says that growth hardly bends, so that linf and k mean little by themselves.
    """

    curve: Curve
    oldest: int
    large: float
    is_fitted: bool
    is_linf_held: bool = False


def draft_growth(outline: Outline, fish: Records, aged: Records | None) -> Life:
    longest = float(np.quantile(fish["length"], 0.995))
    reason = "the survey has no ages"
    if aged is not None:
        at_capture = aged.part()
        is_dated = add_time_of_year(at_capture)
        # The key corrects the lengths within an age. Among ages it would drown out the old fish.
        by_age = at_capture.values.groupby(np.floor(12 * at_capture["age"]))
        totals = by_age[["count", "expanded"]].transform("sum")
        at_capture.values["expanded"] *= totals["count"] / totals["expanded"]
        try:
            curve, fixed = _best_curve(at_capture, longest)
        except UnsupportedError as error:
            reason = str(error).partition(". ")[0].partition(", so")[0]
        else:
            return _fitted(outline, at_capture, curve, fixed, is_dated)
    return _assumed(outline, longest, reason)


def _best_curve(aged: Records, longest: float) -> tuple[Curve, dict[str, float]]:
    """The freest curve that the model can use, and the parameters that had to be held."""
    if aged["count"].sum() < _FEWEST_AGED or len(aged) < 4:
        raise UnsupportedError(f"only {aged['count'].sum():g} fish were aged")
    age, length, weights = aged["age"], aged["length"], aged["expanded"]
    ceiling = _LINF_OVER_LONGEST * longest
    attempts: list[tuple[str, dict[str, float]]] = [
        (_VON_BERTALANFFY, {}),
        ("gompertz", {}),
        (_VON_BERTALANFFY, {"linf": ceiling}),
        (_VON_BERTALANFFY, {"t0": 0.0}),
        (_VON_BERTALANFFY, {"linf": ceiling, "t0": 0.0}),
    ]
    if np.ptp(np.floor(age)) == 0:
        raise UnsupportedError("all the aged fish are of one age")
    starts_late = False
    for method, fixed in attempts:
        if method == "gompertz" and not starts_late:
            continue
        try:
            curve = fit_curve(method, age, length, weights, fixed)
        except UnsupportedError:
            continue
        linf, k, _ = curve.parameters
        starts_late = bool(curve(1) < 0.04 * linf)
        is_plausible = linf <= ceiling and 0.01 < k < 2.5 and curve(0) < 0.45 * linf
        if is_plausible and (not starts_late or (method == "gompertz" and curve(1) > 10)):
            return curve, fixed
    raise UnsupportedError("length does not rise with age as a growth curve does")


def _covariance(aged: Records, curve: Curve) -> Array:
    """The sandwich estimate, which allows for the key's weights and for spread that grows."""
    counts = aged["count"]
    are_means = len(np.unique(aged["age"])) == len(aged)
    fish = np.ones(len(aged)) if are_means else counts
    pull = aged["expanded"] * (aged["length"] - curve(aged["age"])) / np.sqrt(fish)
    scores = curve.slopes(aged["age"]) * pull[:, None]
    correction = fish.sum() / max(fish.sum() - 3, 1)
    return np.asarray(curve.unscaled @ scores.T @ scores @ curve.unscaled * correction)


def _fitted(
    outline: Outline, aged: Records, curve: Curve, fixed: dict[str, float], is_dated: bool
) -> Life:
    age, key = aged["age"], f"growth.{curve.method.replace('-', '_')}"
    covariance = _covariance(aged, curve)
    held = {
        "linf": "1.5 times the longest fish, since growth shows too little bend to fit it",
        "t0": "too few young fish to fit it",
    }
    for name, value, variance in zip(
        PARAMETERS, curve.parameters, np.diag(covariance), strict=True
    ):
        if name in fixed:
            written = outline.length(value) if name == "linf" else float(value)
            outline.add(f"{key}.{name}", written, "assumed", held[name])
            outline.account.warnings.append(f"Growth's {name} is assumed: {held[name]}.")
        else:
            unit = "mm" if name == "linf" else ""
            outline.add_fitted(
                f"{key}.{name}", symmetric(name, value, math.sqrt(variance), unit=unit)
            )
    timing = (
        "Each age counts from 1 January to the month of capture."
        if is_dated
        else "Ages are taken as they stand; if fish were caught well into the growing season, "
        "give --month."
    )
    outline.remarks["growth"] = (
        f"Least squares on {aged['count'].sum():,.0f} aged fish of both sexes, weighted for any "
        f"subsampling by length. {timing}"
    )
    if fixed:
        outline.remarks["growth"] += (
            f" The errors take {listed(fixed)} as known. The curve describes the ages sampled; do "
            "not compare its parameters with other waters'."
        )
    _draft_spread(outline, aged)
    # Marginal errors of linf and k would ignore that they offset each other.
    slopes = curve.slopes(age)
    relative = np.sqrt(np.sum(slopes @ covariance * slopes, axis=1)) / np.abs(curve(age))
    error = float(np.clip(np.average(relative, weights=aged["length"] ** 3), 0.005, 0.3))
    basis: Basis = "fitted"
    comment = "the sampling error of mean length at the ages caught, not of linf itself"
    if fixed:
        basis = "assumed"
        comment = (
            f"a guess at the error of length at age; sampling alone gives {error:.2g}, but that "
            f"takes {listed(fixed)} as known"
        )
        error = math.hypot(error, _HELD_CV)
    outline.add(f"uncertain.{key}.linf", {"cv": figures(error, 2)}, basis, comment)
    oldest = int(age.max())
    ages = max(oldest, 4)
    outline.add(
        "ages", ages, "observed" if ages == oldest else "assumed", f"the oldest fish was {oldest}"
    )
    outline.findings.append(
        f"Fish average {outline.in_words(float(curve(1)))} at age 1 and "
        f"{outline.in_words(float(curve(ages)))} at age {ages}, from {aged['count'].sum():,.0f} "
        "aged fish."
    )
    kind = growth.KIND
    outline.charts.insert(
        0, Chart(kind.title, kind.title, f"{kind.caption} {timing}", [growth.panel(aged, curve)])
    )
    return Life(curve, ages, float(curve(ages + 1)), True, "linf" in fixed)


def _draft_spread(outline: Outline, aged: Records) -> None:
    """The pooled CV among fish of the same age and month."""
    weights, counts = aged["expanded"], aged["count"]
    _, place = np.unique(np.floor(12 * aged["age"]), return_inverse=True)
    means = np.bincount(place, weights * aged["length"]) / np.bincount(place, weights)
    sizes = np.bincount(place, counts)[place]
    # Fish of age 0 are not in the model, and a lone row shows no spread.
    useful = (pd.Series(place).duplicated(keep=False).to_numpy()) & (aged["age"] >= 1) & (sizes > 1)
    freedom = counts[useful].sum() - len(np.unique(place[useful]))
    if freedom < _FEWEST_AGED:
        outline.add("growth.length_cv", _USUAL_CV, "assumed", "too few fish share an age to fit it")
        return
    squares = (aged["length"] / means[place] - 1)[useful] ** 2 * (
        sizes / np.maximum(sizes - 1, 1e-9)
    )[useful]
    cv = math.sqrt(np.average(squares, weights=weights[useful]))
    if cv > 0.3:
        outline.add("growth.length_cv", 0.3, "assumed", f"the model's most; the fish show {cv:.2f}")
        outline.account.warnings.append("Lengths vary very widely within ages; check the ages.")
        return
    outline.add_fitted("growth.length_cv", symmetric("cv", cv, cv / math.sqrt(2 * freedom)), 2)


def _assumed(outline: Outline, longest: float, reason: str) -> Life:
    linf, key = longest / 0.95, "growth.von_bertalanffy"
    k = figures(min(0.3 * math.sqrt(400 / linf), 0.8), 2)
    oldest = math.ceil(3 / k)
    outline.account.warnings.append(
        f"Growth and mortality are assumed, not fitted: {reason}. Replace them with values from "
        "a like water before relying on any result."
    )
    outline.findings.append(f"Growth is assumed: {reason}.")
    outline.remarks["growth"] = f"Not fitted: {reason}."
    outline.add(f"{key}.linf", outline.length(linf), "assumed", "the longest fish are 95% of it")
    outline.add(f"{key}.k", k, "assumed", "a middling rate for a fish of this size")
    outline.add(f"{key}.t0", 0.0, "assumed", "no length at age 0")
    outline.add("growth.length_cv", _USUAL_CV, "assumed", "a usual spread")
    outline.add(f"uncertain.{key}.linf", {"cv": 0.1}, "assumed", "a guess at the error")
    outline.add(f"uncertain.{key}.k", {"cv": 0.3}, "assumed", "a guess at the error")
    outline.add("ages", oldest, "assumed", "the age at 95% of linf")
    curve = Curve(_VON_BERTALANFFY, np.array([linf, k, 0.0]), np.zeros((3, 3)))
    return Life(curve, oldest, longest, False)
