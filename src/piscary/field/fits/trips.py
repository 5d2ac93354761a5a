"""Harvest per trip: a negative binomial, censored at the bag limit."""

import math

import numpy as np
import pandas as pd
from scipy.optimize import minimize, minimize_scalar
from scipy.stats import nbinom

from piscary.errors import InputError, Problem
from piscary.field import cells
from piscary.field.account import row_list
from piscary.field.estimates import (
    Estimate,
    Fitted,
    Kind,
    UnsupportedError,
    derivatives,
    need_rows,
    positive,
    symmetric,
)
from piscary.field.records import Records
from piscary.field.screening import lone_highs
from piscary.models.charts import Axis, Panel, Series
from piscary.models.protocol import Array

LARGEST_BAG = 1000
_POISSON = math.log(1e5)
_BAGS_SHOWN = (1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 25, 30, 50)


def read(records: Records) -> None:
    records.read("harvest")
    counts = records.options.get("count")
    records.options = {**records.options, "trips": counts}
    records.read_counts("trips")
    bag = cells.number(str(records.options.get("bag", "")))
    if math.isfinite(bag):
        if not (2 <= bag <= LARGEST_BAG and bag % 1 == 0):
            message = f"found {bag:g}; expected a whole number from 2 to {LARGEST_BAG:,}."
            raise InputError(Problem("--bag", message))
        records.values["bag"] = bag
    elif records.find("bag"):
        records.read("bag")
        records.require("bag")
    else:
        records.account.warnings.append(
            "No --bag was given, so no trip is taken to have been cut short by a limit. If one "
            "was in force, the mean is too low."
        )


def _at_least(fish: Array, logs: Array) -> Array:
    """The chance of this many fish or more, given the logs of the mean and the dispersion."""
    mean, dispersion = np.exp(logs)
    return np.asarray(nbinom.sf(fish - 1, dispersion, dispersion / (dispersion + mean)))


def _chances(kept: Array, bag: Array, logs: Array) -> Array:
    mean, dispersion = np.exp(logs)
    exactly = nbinom.pmf(kept, dispersion, dispersion / (dispersion + mean))
    return np.where(kept >= bag, _at_least(kept, logs), exactly)


def _screen(records: Records) -> list[str]:
    records.require("harvest", zero=True)
    records.leave_out(records["harvest"] % 1 > 0, "harvest is not a whole number", "harvest")
    records.leave_out(records["harvest"] > LARGEST_BAG, f"harvest is over {LARGEST_BAG}", "harvest")
    records.leave_out(records["count"] == 0, "count is 0")
    if "bag" not in records:
        records.values["bag"] = float(LARGEST_BAG)
    odd = lone_highs(records["harvest"], 3, 10) & (records["harvest"] > records["bag"])
    records.suspect(odd, "the harvest is far above the bag", "harvest")
    over = records.values.index[records["harvest"] > records["bag"]]
    records.values["harvest"] = np.minimum(records["harvest"], records["bag"])
    message = f"Trips over the bag are counted as at the bag: {row_list(over)}. Check --bag."
    return [message] if len(over) else []


def fit(records: Records, method: str) -> Fitted:
    warnings = _screen(records)
    need_rows(records, 3, "rows of harvest")
    tally = records.values.groupby(["harvest", "bag"], as_index=False)[["count"]].sum()
    kept, bags, trips = (tally[name].to_numpy() for name in ("harvest", "bag", "count"))
    if len(np.unique(kept)) < 2 or kept.max() < 2 or not ((kept > 0) & (kept < bags)).any():
        raise UnsupportedError(
            "the trips' harvests vary too little to show a distribution. Check --harvest and "
            "--bag, include the trips that kept nothing, or pool more trips."
        )
    if kept.min() > 0:
        warnings.append("No trip has a harvest of 0. If such trips were left out, add them.")

    def loss(logs: Array) -> float:
        return float(-trips @ np.log(np.maximum(_chances(kept, bags, logs), 1e-300)))

    start = math.log(np.average(kept, weights=trips))
    bounds = [(start - 3, start + 8), (-9, _POISSON)]
    logs = minimize(loss, [start, 0], method="Nelder-Mead", bounds=bounds, tol=1e-7).x
    curvature = derivatives(lambda at: derivatives(loss, at, 1e-3), logs, 1e-3)
    if logs[1] > math.log(200):
        covariance = np.diag([1 / curvature[0, 0], 0])
        warnings.append("Harvests vary no more than Poisson counts, so dispersion is just large.")
    elif np.linalg.eigvalsh(curvature).min() > 0 and logs[0] < bounds[0][1] - 0.01:
        covariance = np.linalg.inv(curvature)
    else:
        raise UnsupportedError("too many trips end at the bag to show what more would be kept.")
    mean, dispersion = (
        positive(name, math.exp(value), math.sqrt(variance) or math.nan, unit=unit)
        for name, value, variance, unit in zip(
            ("mean", "dispersion"), logs, np.diag(covariance), ("fish a trip", ""), strict=True
        )
    )
    poisson = minimize_scalar(lambda value: loss(np.array([value, _POISSON])), bounds=bounds[0]).x
    lower_bags = [bag for bag in _BAGS_SHOWN if bag < min(kept.max(), bags.max())]
    losses = [_loss_estimate(tally, bag, logs, covariance) for bag in lower_bags]
    details = {
        "Bag": lower_bags,
        "Harvest lost in the data (%)": [
            100 * (1 - trips @ np.minimum(kept, bag) / (trips @ kept)) for bag in lower_bags
        ],
        "By this fit (%)": [100 * each.value for each in losses],
        "By a Poisson model (%)": [
            100 * _harvest_lost(tally, bag, np.array([poisson, _POISSON])) for bag in lower_bags
        ],
    }
    return Fitted(
        [mean, dispersion, *losses],
        f"With no limit, anglers would keep {mean.value:.3g} fish a trip, from {trips.sum():,.0f} "
        f"trips. The scenario's fishing.trip_dispersion is {dispersion.value:.3g}.",
        _panel(tally, logs),
        warnings,
        pd.DataFrame(details),
    )


def _harvest_lost(tally: pd.DataFrame, bag: int, logs: Array) -> float:
    """The share of the harvest under today's bags that a lower bag would prevent."""
    mean_kept = np.cumsum(_at_least(np.arange(1.0, LARGEST_BAG + 1), logs))
    today = np.clip(tally["bag"].to_numpy(), 1, LARGEST_BAG).astype(int)
    trips = tally["count"].to_numpy()
    return float(1 - trips @ mean_kept[np.minimum(today, bag) - 1] / (trips @ mean_kept[today - 1]))


def _loss_estimate(tally: pd.DataFrame, bag: int, logs: Array, covariance: Array) -> Estimate:
    gradient = derivatives(lambda at: _harvest_lost(tally, bag, at), logs)
    se = math.sqrt(gradient @ covariance @ gradient)
    lost = symmetric(f"harvest_lost_at_bag_{bag}", _harvest_lost(tally, bag, logs), se)
    return Estimate(lost.name, lost.value, se, max(lost.lower, 0), min(lost.upper, 1))


def _panel(tally: pd.DataFrame, logs: Array) -> Panel:
    seen = tally.groupby("harvest")["count"].sum()
    fish = np.arange(seen.index.max() + 1)
    expected = sum(
        trips * _chances(fish, np.full(len(fish), bag), logs) * (fish <= bag)
        for bag, trips in tally.groupby("bag")["count"].sum().items()
    )
    return Panel(
        "",
        Axis("Fish kept on a trip"),
        Axis("Trips", log=True),
        [Series("Creel survey", seen.index, seen, "points"), Series("Fit", fish, expected)],
    )


KIND = Kind(
    "Harvest per trip",
    "Trips by the number of fish kept, on a log scale. Trips at the bag might have kept more.",
    ("negative-binomial",),
    ("harvest", "bag", "count", "keep_outliers"),
    read,
    fit,
)
