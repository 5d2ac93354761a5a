"""Expand an aged subsample to every fish measured."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from piscary.field.records import Records
from piscary.models.protocol import Array

_FEWEST_FOR_A_KEY = 30


def bin_width(lengths: Array) -> float:
    """A round width that gives at most about 30 length classes."""
    rough = max(float(np.quantile(lengths, 0.99)) / 30, 1e-9)
    power = 10 ** np.floor(np.log10(rough))
    return float(next(power * step for step in (1, 2, 2.5, 5, 10, 20) if power * step >= rough))


def expand(aged: pd.DataFrame, unaged: pd.DataFrame, width: float) -> tuple[Array, pd.Index]:
    """How many fish each aged row stands for, and the unaged rows too short to be placed.

    Both tables have ``length`` and ``count``. The unaged fish of a length class are shared among
    the aged fish of that class or, if it has none, of the nearest that has some.
    """
    stands_for = aged["count"].astype(float)
    too_short = unaged.index[:0]
    for key, sample in _keys(aged, unaged):
        classes, place = np.unique(_classes(key, width), return_inverse=True)
        own = _classes(sample, width)
        placed = own >= classes[0] - 1
        too_short = too_short.append(sample.index[~placed])
        nearest = np.searchsorted((classes[1:] + classes[:-1]) / 2, own[placed])
        extra = np.bincount(nearest, sample["count"].to_numpy()[placed], len(classes))
        stands_for.loc[key.index] += (
            key["count"] * (extra / np.bincount(place, key["count"]))[place]
        )
    return np.asarray(stands_for, dtype=float), too_short


def _classes(fish: pd.DataFrame, width: float) -> Array:
    return np.asarray(np.floor(fish["length"].to_numpy() / width + 1e-9))


def _keys(aged: pd.DataFrame, unaged: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Pair unaged fish with aged ones of their own year and month, where there are enough."""
    for columns in (["year", "month"], ["month"], ["year"]):
        if not set(columns) <= set(aged.columns):
            continue
        keys = dict(iter(aged.groupby(columns)))
        done = []
        for label, sample in unaged.groupby(columns):
            if label in keys and keys[label]["count"].sum() >= _FEWEST_FOR_A_KEY:
                yield keys[label], sample
                done += list(sample.index)
        unaged = unaged.drop(done)
    if len(unaged):
        yield aged, unaged


def apply_key(aged: Records, unaged: Records) -> None:
    """Give the aged records a column "expanded", and note what was done."""
    width = bin_width(np.concatenate([aged["length"], unaged["length"]]))
    aged.values["expanded"], too_short = expand(aged.values, unaged.values, width)
    reason = "not aged, and shorter than the age-length key reaches"
    unaged.leave_out(unaged.values.index.isin(too_short), reason, "length")
    if aged["count"].sum() < min(_FEWEST_FOR_A_KEY, unaged["count"].sum()):
        aged.account.warnings.append(
            f"Only {aged['count'].sum():g} fish were aged, so the ages given to the rest are rough."
        )
    if len(unaged):
        aged.account.notes.append(
            f"An age-length key with classes of {width:g} {aged.units.get('length', 'units')} "
            f"spreads {unaged['count'].sum():,.0f} unaged fish over the ages of "
            f"{aged['count'].sum():,.0f} aged ones."
        )
