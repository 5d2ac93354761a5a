"""Summaries across replicates. A replicate in which a ratio is undefined (NaN) is left out."""

import numpy as np

from piscary.models.protocol import Array
from piscary.simulation.collect import ratio

PERCENTILES = {"p05": 0.05, "p50": 0.5, "p95": 0.95}
NOTABLE = 0.01
"""The least relative change worth a mention."""
SURE = 0.9
"""The share of replicates that must agree for a change to be called sure."""
TIE = 1e-9
"""Values closer than this, relatively, differ only by rounding."""


def mean(values: Array) -> Array:
    """The mean over the last axis."""
    defined = ~np.isnan(values)
    return ratio(values.sum(axis=-1, where=defined), defined.sum(axis=-1))


def spread(values: Array) -> dict[str, Array]:
    """The mean and percentiles over the last axis."""
    # numpy.nanpercentile loops over rows in Python, which is too slow for a large sweep.
    ordered = np.sort(values, axis=-1)
    last = np.maximum((~np.isnan(ordered)).sum(axis=-1, keepdims=True) - 1, 0)
    summary = {"mean": mean(values)}
    for name, share in PERCENTILES.items():
        place = last * share
        below = np.take_along_axis(ordered, np.floor(place).astype(int), axis=-1)
        above = np.take_along_axis(ordered, np.ceil(place).astype(int), axis=-1)
        summary[name] = (below + (above - below) * (place % 1))[..., 0]
    return summary


def change(values: Array, baseline: Array) -> Array:
    """The relative change; NaN if it is from 0 to something else."""
    same = np.abs(values - baseline) <= TIE * np.abs(baseline)
    return np.where(same, 0.0, ratio(values - baseline, np.abs(baseline)))


def chance_higher(values: Array, baseline: Array) -> Array:
    """The share of replicates, on the last axis, that are above the baseline's same replicate."""
    difference = values - baseline
    higher = difference > TIE * np.abs(baseline)
    return ratio(higher.sum(axis=-1), (~np.isnan(difference)).sum(axis=-1))
