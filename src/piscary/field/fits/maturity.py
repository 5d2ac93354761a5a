"""The share mature, as a logistic curve of length or age."""

import math

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from piscary.errors import InputError, Problem, suggest
from piscary.field import cells
from piscary.field.age_length_key import bin_width
from piscary.field.estimates import (
    Fitted,
    Kind,
    UnsupportedError,
    inverse_information,
    need_rows,
    symmetric,
)
from piscary.field.fits.growth import screen_ages
from piscary.field.records import Records
from piscary.field.screening import lone_highs
from piscary.field.table import words
from piscary.models.charts import Axis, Panel, Series
from piscary.models.protocol import Array
from piscary.scenario.prose import listed

_IMMATURE = {"immature", "imm", "im", "i", "juvenile", "juv", "yoy", "virgin", "not", "no", "n"} | {
    "0",
    "false",
}
_MATURE = (
    {"mature", "mat", "m", "adult", "yes", "y", "1", "true", "developing", "maturing", "green"}
    | {"gravid", "ripe", "ripening", "running", "spawning", "spent", "spawned", "recovering"}
    | {"resting", "regressing", "regenerating"}
)


def _meaning(label: str) -> float:
    value = cells.number(label)
    parts = {f"{value:g}"} if math.isfinite(value) else set(words(label))
    return 0.0 if parts & _IMMATURE else 1.0 if parts & _MATURE else math.nan


def read_maturity(records: Records) -> None:
    """Read "maturity" as 1, 0 or NaN, and say how each label was taken."""
    column = records.columns["maturity"] = records.need("maturity")
    labels = records.table.labels(column).loc[records.values.index]
    present = {cells.code(each): each for each in labels.unique() if not cells.is_missing(each)}
    if "immature" in records.options:
        immature = [cells.code(each) for each in str(records.options["immature"]).split(",")]
        if not set(immature) & set(present):
            message = f'no fish has "{immature[0]}". {suggest(immature[0], present.values())}'
            raise InputError(Problem("--immature", message))
        meanings = {label: float(key not in immature) for key, label in present.items()}
    elif {"2", "3", "ii", "iii"} & set(present):
        message = (
            f'"{column}" has numbered stages ({", ".join(sorted(present.values())[:12])}); say '
            "which are immature, as --immature 1,2."
        )
        raise InputError(Problem("--immature", message))
    else:
        meanings = {label: _meaning(label) for label in present.values()}
    records.values["maturity"] = labels.map(meanings).astype(float)
    young, adult = (
        listed(sorted(label for label in meanings if meanings[label] == value)[:15]) or "nothing"
        for value in (0, 1)
    )
    if unknown := sorted(label for label in meanings if math.isnan(meanings[label])):
        records.account.warnings.append(
            f"The stages {', '.join(unknown[:15])} are not recognised, so those fish are left out. "
            "To use them, name every immature stage with --immature."
        )
    records.account.notes.append(
        f"Counted as immature: {young}. As mature: {adult}. --immature changes this."
    )


def read(records: Records) -> None:
    by_age = "age" in records.options and "length" not in records.options
    records.read(
        "age" if by_age or (records.find("age") and not records.find("length")) else "length"
    )
    read_maturity(records)
    records.read_counts()
    if "length" in records:
        records.settle_units()


def logistic_regression(x: Array, y: Array, counts: Array) -> tuple[Array, Array]:
    """The intercept and slope of greatest likelihood, and their covariance."""
    centre, spread = x.mean(), x.std()
    design = np.column_stack([np.ones(len(x)), (x - centre) / spread])
    shares = counts / counts.sum()

    def loss(values: Array) -> tuple[float, Array]:
        odds = design @ values
        return shares @ (np.logaddexp(0, odds) - y * odds), design.T @ (shares * (expit(odds) - y))

    found = minimize(loss, np.zeros(2), jac=True, method="BFGS", options={"gtol": 1e-10}).x
    chance = expit(design @ found)
    back = np.array([[1, -centre / spread], [0, 1 / spread]])
    covariance = inverse_information(design * np.sqrt(counts * chance * (1 - chance))[:, None])
    return back @ found, back @ covariance @ back.T


def fit(records: Records, method: str = "") -> Fitted:
    measure = "length" if "length" in records else "age"
    if measure == "age":
        screen_ages(records)
    else:
        records.require("length")
        records.suspect(
            lone_highs(records["length"], 2.5), "the length is far above all others", "length"
        )
    _check_recognised(records)
    records.leave_out(records.values["maturity"].isna(), "maturity is not known", "maturity")
    records.leave_out(records["count"] == 0, "count is 0")
    need_rows(records, 4, f"rows with maturity and {measure}")
    x, y, counts = records[measure], records["maturity"], records["count"]
    unit = records.units.get("length", "") if measure == "length" else "years"
    _check_overlap(x, y, measure)
    (intercept, slope), covariance = logistic_regression(x, y, counts)
    if not slope > 0 or not np.isfinite(covariance).all():
        raise UnsupportedError(f"the share mature does not rise with {measure}; check --immature.")

    def point(percent: int) -> tuple[str, float, float]:
        value = (math.log(percent / (100 - percent)) - intercept) / slope
        gradient = np.array([1, value]) / slope
        return f"{measure}_{percent}", value, math.sqrt(gradient @ covariance @ gradient)

    half, most = (symmetric(*point(percent), unit=unit) for percent in (50, 95))
    errors = np.sqrt(np.diag(covariance))
    steepness = symmetric("slope", slope, errors[1])
    weak = not (steepness.lower > 0 and x.min() <= half.value <= x.max())
    return Fitted(
        [half, most, symmetric("intercept", intercept, errors[0]), steepness],
        f"Half are mature at {measure} {f'{half.value:.4g} {unit}'.strip()}, from "
        f"{counts.sum():,.0f} fish.",
        _panel(records, measure, intercept, slope),
        ["The data barely show where fish mature; examine more fish near that size."] * weak,
    )


def _check_recognised(records: Records) -> None:
    """A kind of fish may seem absent only because its stages were not understood."""
    stages = records.values["maturity"]
    lacking = [
        name for value, name in enumerate(("immature", "mature")) if value not in set(stages)
    ]
    if lacking and (stages.isna() & ~records.is_absent("maturity")).any():
        raise UnsupportedError(
            f"no stage was recognised as {listed(lacking, 'or')}; name every immature stage with "
            "--immature."
        )


def _check_overlap(x: Array, y: Array, measure: str) -> None:
    if np.ptp(y) == 0:
        raise UnsupportedError(
            f"every fish is {'mature' if y[0] else 'immature'}; a curve needs both kinds. Check "
            "--immature, or sample other sizes."
        )
    if x[y == 1].max() <= x[y == 0].min():
        raise UnsupportedError(f"the share mature does not rise with {measure}; check --immature.")
    if x[y == 0].max() <= x[y == 1].min():
        raise UnsupportedError(
            f"fish are immature up to {measure} {x[y == 0].max():g} and mature from "
            f"{x[y == 1].min():g}, with no overlap, so a curve has no slope. Give the scenario "
            f"spawning.maturity_{measure} there."
        )


def _panel(records: Records, measure: str, intercept: float, slope: float) -> Panel:
    x, counts = records[measure], records["count"]
    sums = pd.DataFrame({"x": x * counts, "mature": records["maturity"] * counts, "all": counts})
    sums = sums.groupby(x // (bin_width(x) if measure == "length" else 1)).sum()
    grid = np.linspace(x.min(), x.max(), 200)
    return Panel(
        "",
        Axis(measure.capitalize(), records.units.get(measure, "")),
        Axis("Share mature"),
        [
            Series(
                "Fish, by class", sums["x"] / sums["all"], sums["mature"] / sums["all"], "points"
            ),
            Series("Fit", grid, expit(intercept + slope * grid)),
        ],
    )


KIND = Kind(
    "Maturity",
    "Points are the share mature in each class. The curve is fitted to the fish one by one.",
    ("logistic",),
    ("maturity", "immature", "length", "age", "count", "length_unit", "keep_outliers"),
    read,
    fit,
)
