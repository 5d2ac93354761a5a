"""Weight at length, by regression of log10 weight on log10 length."""

import numpy as np

from piscary.biology.growth import weight_at_length
from piscary.field.estimates import (
    Estimate,
    Fitted,
    Kind,
    UnsupportedError,
    need_rows,
    observed,
    regress,
)
from piscary.field.records import Records
from piscary.field.screening import odd_weights
from piscary.models.charts import Axis, Panel, Series

USUAL_EXPONENTS = (2.4, 3.7)


def read(records: Records) -> None:
    records.read("length")
    records.read("weight")
    records.read_counts()
    records.settle_units()


def screen(records: Records) -> None:
    records.require("length")
    records.require("weight")
    batches = records["count"] > 1
    if 0 < batches.sum() < len(records) / 2:
        records.leave_out(batches, "one weight for several fish", "count", "weight")
    why = "the weight does not suit the length"
    odd, wild = (odd_weights(records["length"], records["weight"], factor) for factor in (2, 3))
    if (odd & ~wild).any():
        # A fish may really be half as heavy as its fellows, so it goes only if it bends the line.
        x, y = np.log(records["length"]), np.log(records["weight"])
        with_them, without = (regress(x[~chosen], y[~chosen]) for chosen in (wild, odd))
        if (np.abs(with_them.coefficients - without.coefficients) > without.errors).any():
            wild = odd
    records.suspect(
        odd & ~wild, f"{why} but hardly moves the fit", "length", "weight", harmless=True
    )
    records.suspect(wild, why, "length", "weight")


def fit(records: Records, method: str = "") -> Fitted:
    screen(records)
    need_rows(records, 3, "fish with a length and a weight")
    length, weight = records["length"], records["weight"]
    line = regress(np.log10(length), np.log10(weight))
    log10_a, b = line.coefficients
    if not np.isfinite(line.errors).all():
        raise UnsupportedError("all the fish have one length; weigh fish of several sizes.")
    if not 0.1 < b < 10:
        raise UnsupportedError(
            f"weight does not rise with length as a fish's does (b is {b:.3g}); check the columns."
        )
    warnings = []
    if not USUAL_EXPONENTS[0] <= b <= USUAL_EXPONENTS[1]:
        warnings.append(
            f"b is {b:.3g}, and is near 3 in most fish. Check the columns, and whether species or "
            "units are mixed or small fish were weighed too coarsely."
        )
    elif line.errors[1] > 0.25 or len(records) < 10:
        warnings.append("b rests on few fish or a narrow range of lengths; weigh more sizes.")
    length_unit, weight_unit = (records.units.get(role, "") for role in ("length", "weight"))
    both = f"{weight_unit}, {length_unit}" if length_unit and weight_unit else ""
    grid = np.linspace(length.min(), length.max(), 100)
    return Fitted(
        [
            line.estimate(0, "log10_a", both),
            line.estimate(1, "b"),
            Estimate("residual_sd", line.sd, unit="log10"),
            Estimate("r_squared", line.r_squared),
        ],
        f"log10 weight = {log10_a:.4g} + {b:.4g} log10 length, from {len(records):,} fish.",
        Panel(
            "",
            Axis("Length", length_unit),
            Axis("Weight", weight_unit),
            [
                observed("Fish", length, weight),
                Series("Fit", grid, weight_at_length(grid, 10**log10_a, b)),
            ],
        ),
        warnings,
    )


KIND = Kind(
    "Weight at length",
    "Each point is a fish. The line is the regression on log10 scales, turned back into weights.",
    ("regression",),
    ("length", "weight", "count", "length_unit", "weight_unit", "keep_outliers"),
    read,
    fit,
    {"log10": "regression", "log10-regression": "regression"},
)
