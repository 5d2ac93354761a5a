"""Surplus production from catch and catch rate: annual steps, with lognormal observation error."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from piscary.biology import production
from piscary.errors import InputError, Problem
from piscary.field.estimates import (
    Estimate,
    Fitted,
    Kind,
    UnsupportedError,
    derivatives,
    inverse_information,
    positive,
    symmetric,
)
from piscary.field.records import Records
from piscary.field.screening import Mask
from piscary.models.charts import Axis, Panel, Series
from piscary.models.protocol import Array

MOST_YEARS = 300
_SHAPES = {"schaefer": production.SCHAEFER, "fox": production.FOX, "pella-tomlinson": 1.0}
_EMPTY = 1e-6
_STARTS = 5
_TRY = "A series in which the stock fell and then recovered is needed"


@dataclass(frozen=True)
class _Series:
    """Catch is in units of the largest. A model is log r, log K, log first share, and shape."""

    catch: Array
    index: Array

    def biomass(self, model: Array) -> Array:
        """Mid-series collapse is held just above 0, so that a search can find its way out."""
        rate, capacity, share = np.exp(model[:3])
        biomass = [capacity * share]
        for catch in self.catch[:-1]:
            after = biomass[-1] + production.surplus(biomass[-1], rate, capacity, model[3]) - catch
            biomass.append(np.maximum(after, _EMPTY * capacity))
        return np.array(biomass)

    def log_ratios(self, model: Array) -> Array:
        """Log catch rate over biomass, in the years with a catch rate. Their mean is log q."""
        seen = self.index > 0
        return np.asarray(np.log(self.index[seen] / self.biomass(model)[seen].T).T)

    def residuals(self, model: Array) -> Array:
        ratios = self.log_ratios(model)
        return np.asarray(ratios - ratios.mean(axis=0))


def read(records: Records) -> None:
    records.read("catch")
    if records.find("year"):
        records.read("year")
    if "cpue" in records.options or ("effort" not in records.options and records.find("cpue")):
        records.read("cpue")
    elif records.find("effort"):
        records.read("effort")
        effort = records.values["effort"]
        records.values["cpue"] = records.values["catch"] / effort.where(effort > 0)
    else:
        message = "found no column of catch rate or effort; name one with --cpue or --effort."
        raise InputError(Problem("--cpue", message))


def _years(records: Records) -> Array:
    if "year" in records:
        records.require("year", zero=True)
        records.values = records.values.sort_values("year")
    else:
        records.values["year"] = np.arange(1.0, len(records) + 1)
    records.require("catch", zero=True)
    years: Array = records["year"]
    if (breaks := np.flatnonzero(np.diff(years) != 1)).size:
        raise UnsupportedError(
            f"year {years[breaks[0]]:g} is followed by {years[breaks[0] + 1]:g}; expected one "
            "catch for every year. Fill in the catch (the catch rate may be blank), or use --by."
        )
    seen = int((records["cpue"] > 0).sum())
    if seen < 7 or len(years) > MOST_YEARS or not records["catch"].any():
        raise UnsupportedError(
            f"found {len(years):,} years, {seen:,} with a catch rate; expected catches, and from 7 "
            f"to {MOST_YEARS} years with a catch rate."
        )
    if blanks := [f"{year:g}" for year in years[~(records["cpue"] > 0)]]:
        records.account.notes.append(f"Only the catch was used for {', '.join(blanks)}.")
    return years


def _search(series: _Series, free: Mask, shape: float) -> tuple[Array, Array, bool]:
    """The best model, the Jacobian of its free parameters, and whether it is at a bound."""
    low = np.array([math.log(0.005), 0.0, math.log(0.02), -0.9])
    high = np.array([math.log(2.5), math.log(2000), math.log(3), 8.0])
    axes = (
        np.linspace(math.log(0.02), math.log(1.8), 30),
        np.linspace(0.3, math.log(300), 120),
        np.log([0.3, 0.6, 1]) if free[2] else [0.0],
        [shape],
    )
    grid = np.array(np.meshgrid(*axes, indexing="ij")).reshape(4, _STARTS, -1)
    squares = np.sum(series.residuals(grid.reshape(4, -1)) ** 2, axis=0).reshape(_STARTS, -1)
    # The best of each band of r, since the likelihood is a long ridge with several dips.
    starts = grid[:, np.arange(_STARTS), squares.argmin(axis=1)].T

    def model(values: Array) -> Array:
        whole = starts[0].copy()
        whole[free] = values
        return np.asarray(whole)

    def residuals(values: Array) -> Array:
        return series.residuals(model(values))

    solutions = [
        least_squares(
            residuals,
            start[free],
            bounds=(low[free], high[free]),
            ftol=1e-12,
            xtol=1e-12,
            max_nfev=150,
        )
        for start in starts
    ]
    best = min(solutions, key=lambda each: each.cost)
    at_bound = np.minimum(best.x - low[free], high[free] - best.x)[:2].min() < 0.01
    return model(best.x), np.asarray(best.jac), bool(at_bound)


def fit(records: Records, method: str) -> Fitted:
    years = _years(records)
    scale = records["catch"].max()
    series = _Series(records["catch"] / scale, np.nan_to_num(records["cpue"]))
    free = np.array(
        [True, True, bool(records.options.get("free_start")), method == "pella-tomlinson"]
    )
    model, jacobian, at_bound = _search(series, free, _SHAPES[method])
    residuals = series.residuals(model)
    freedom = len(residuals) - free.sum() - 1
    covariance = inverse_information(jacobian) * (residuals @ residuals) / freedom
    if at_bound or not np.isfinite(covariance).all():
        raise UnsupportedError(
            "the catch rate does not answer to the catch in a way that fixes r and K. "
            f"{_TRY}; if it was already fished down in the first year, try --free-start."
        )

    def from_log(name: str, logarithm: Callable[[Array], float], unit: str = "") -> Estimate:
        slopes = derivatives(logarithm, model)[free]
        relative = math.sqrt(max(slopes @ covariance @ slopes, 0))
        return positive(name, math.exp(logarithm(model)), relative, freedom, unit)

    def log_q(at: Array) -> float:
        return float(series.log_ratios(at).mean() - math.log(scale))

    def log_fishing(at: Array) -> float:
        return math.log(production.fishing_at_msy(math.exp(at[0]), at[3]))

    def log_biomass(at: Array) -> float:
        return math.log(production.biomass_at_msy(scale * math.exp(at[1]), at[3]))

    rate = from_log("r", lambda at: at[0], "per year")
    msy = from_log("msy", lambda at: log_fishing(at) + log_biomass(at), "as catch")
    last = from_log("last_share", lambda at: math.log(series.biomass(at)[-1]) - at[1], "of K")
    estimates = [
        rate,
        from_log("K", lambda at: at[1] + math.log(scale), "as catch"),
        from_log("q", log_q),
        *[from_log("first_share", lambda at: at[2], "of K")] * int(free[2]),
        *[symmetric("shape", model[3], math.sqrt(covariance[-1, -1]), freedom)] * int(free[3]),
        Estimate("sigma", float(np.sqrt(np.mean(residuals**2))), unit="log"),
        msy,
        from_log("biomass_at_msy", log_biomass, "as catch"),
        from_log("fishing_at_msy", log_fishing, "per year"),
        last,
    ]
    seen = series.index > 0
    warnings = []
    if max(rate.se / rate.value, msy.se / msy.value) > 0.5:
        warnings.append(f"r and K trade off, so neither is well known. {_TRY}.")
    if residuals.var() > 0.7 * np.log(series.index[seen]).var():
        warnings.append("The model explains little of the catch rate; do not rely on it.")
    if free[3] and covariance[-1, -1] > 0.25:
        warnings.append("The shape is poorly known; compare --method schaefer and --method fox.")
    expected = series.biomass(model) * scale * math.exp(log_q(model))
    return Fitted(
        estimates,
        f"The maximum sustainable yield is {msy.value:,.{max(0, 2 - int(math.log10(msy.value)))}f} "
        f'a year, in the unit of "{records.columns["catch"]}". The stock began the last year at '
        f"{last.value:.0%} of its unfished biomass.",
        Panel(
            "",
            Axis("Year", from_zero=False),
            Axis("Catch rate"),
            [
                Series("Observed", years[seen], series.index[seen], "points"),
                Series("Fit", years, expected),
            ],
        ),
        warnings,
    )


KIND = Kind(
    "Surplus production",
    "The catch rate in each year, and the rate that the fitted biomass implies.",
    tuple(_SHAPES),
    ("catch", "effort", "cpue", "year", "free_start"),
    read,
    fit,
)
