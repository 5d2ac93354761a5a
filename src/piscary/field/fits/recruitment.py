"""Stock-recruit curves, by least squares on the logarithm of recruits."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from piscary.biology.recruitment import beverton_holt, ricker
from piscary.errors import InputError, Problem
from piscary.field.estimates import (
    Estimate,
    Fitted,
    Kind,
    UnsupportedError,
    inverse_information,
    need_rows,
    observed,
    positive,
    regress,
    symmetric,
)
from piscary.field.records import Records
from piscary.models.charts import Axis, Panel, Series
from piscary.models.protocol import Array

_CURVES = {"ricker": ricker, "beverton-holt": beverton_holt}
_INSTEAD = "give the scenario a mean recruitment.number with its sd"
_NO_CROWDING = (
    "the data do not support this curve: recruits per spawner do not fall as the stock grows, so "
    f"b would be negative. Add years of large stock, or {_INSTEAD}."
)


def read(records: Records) -> None:
    records.read("stock")
    records.read("recruits")
    if lag := records.options.get("lag"):
        if not (isinstance(lag, int) and 0 < lag <= 50):
            raise InputError(Problem("--lag", f"found {lag}; expected 0 to 50 years."))
        records.read("year")


def _pair(records: Records, lag: int) -> None:
    """Set against each year's stock the recruits counted ``lag`` years later."""
    records.require("year", zero=True)
    if records.values["year"].duplicated().any():
        raise UnsupportedError("a year appears twice, so --lag cannot pair them; use --by.")
    later = records.values.set_index("year")["recruits"].reindex(records["year"] + lag)
    records.values["recruits"] = later.to_numpy()
    records.leave_out(~(records["recruits"] > 0), f"no recruits {lag} years later", "year")


def _beverton_holt_b(stock: Array, per_spawner: Array) -> float:
    def scatter(log_b: float) -> float:
        return float(np.var(per_spawner + np.log1p(math.exp(log_b) * stock)))

    grid = np.linspace(math.log(1e-4 / stock.max()), math.log(1e4 / stock.min()), 200)
    best = int(np.argmin([scatter(each) for each in grid]))
    if best == 0:
        raise UnsupportedError(_NO_CROWDING)
    if best == len(grid) - 1:
        raise UnsupportedError(
            "the data do not support a Beverton-Holt curve: recruits do not rise with the stock, "
            f"so a and b would be negative or without limit. Try --method ricker, or {_INSTEAD}."
        )
    bounds = grid[best - 1], grid[best + 1]
    return math.exp(minimize_scalar(scatter, bounds=bounds, options={"xatol": 1e-10}).x)


def fit(records: Records, method: str) -> Fitted:
    if "year" in records:
        _pair(records, records.options["lag"])
    else:
        records.require("recruits")
    records.require("stock")
    need_rows(records, 4, "years with a stock and recruits")
    stock, recruits = records["stock"], records["recruits"]
    if np.ptp(stock) <= 1e-6 * stock.max():
        raise UnsupportedError(f"the stock never varies, so it shows no curve; {_INSTEAD}.")
    per_spawner = np.log(recruits / stock)
    if method == "ricker":
        b = -regress(stock, per_spawner).coefficients[1]
        if b * stock.max() <= 1e-9:
            raise UnsupportedError(_NO_CROWDING)
        loss, slope = b * stock, stock
    else:
        b = _beverton_holt_b(stock, per_spawner)
        loss, slope = np.log1p(b * stock), stock / (1 + b * stock)
    log_a, freedom = np.mean(per_spawner + loss), len(stock) - 2
    if log_a > 200:
        raise UnsupportedError(f"the stock varies too little to show a curve; {_INSTEAD}.")
    sd = float(np.std(per_spawner + loss, ddof=2))
    errors = sd * np.sqrt(
        np.diag(inverse_information(np.column_stack([np.ones(len(stock)), slope])))
    )
    a = positive("a", math.exp(log_a), errors[0], freedom, "per unit of stock")
    crowding = symmetric("b", b, errors[1], freedom, "per unit of stock")
    grid = np.linspace(0, stock.max(), 200)
    weak = (
        "b cannot be told from 0: these data say little about the curve's shape. Try a range of "
        "steepness in the scenario."
    )
    return Fitted(
        [a, crowding, Estimate("residual_sd", sd, unit="log")],
        f"A small stock gives {a.value:.3g} recruits per unit, from {len(stock):,} years. The "
        f"curve "
        f"is the median; the mean is {math.exp(min(sd**2 / 2, 200)):.3g} times as high.",
        Panel(
            "",
            Axis(f"Stock ({records.columns['stock']})"),
            Axis(f"Recruits ({records.columns['recruits']})"),
            [
                observed("Years", stock, recruits),
                Series("Fit", grid, _CURVES[method](grid, a.value, b)),
            ],
        ),
        [] if crowding.lower > 0 else [weak],
    )


KIND = Kind(
    "Stock and recruitment",
    "Each point is a year class. The curve gives the median number of recruits.",
    tuple(_CURVES),
    ("stock", "recruits", "year", "lag"),
    read,
    fit,
)
