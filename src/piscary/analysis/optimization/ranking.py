"""Put candidates in order, and tell which are as good as the best."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from piscary.analysis.measures import Measure
from piscary.models.protocol import Array
from piscary.simulation import statistics
from piscary.simulation.result import Result

Flags = NDArray[np.bool_]
TOO_CLOSE = 0.01
"""A candidate within this share of the best is as good for any practical purpose."""


@dataclass(frozen=True)
class Goal:
    """``sign`` is 1 to maximize and -1 to minimize."""

    measure: Measure
    sign: int

    def scores(self, result: Result) -> Array:
        """Means, with more better and no tie broken by rounding; the worst if undefined."""
        means = statistics.levelled(self.sign * self.measure.means(result))
        return np.where(np.isnan(means), -np.inf, means)


def pareto_front(first: Array, second: Array, allowed: Flags) -> Flags:
    """The allowed candidates that no other allowed one beats on one score and equals on both."""
    front = np.zeros(len(first), dtype=bool)
    last = None
    for index in np.lexsort((-second, -first)):
        point = (first[index], second[index])
        if allowed[index] and (last is None or point[1] > last[1] or point == last):
            front[index], last = True, point
    return front


def order(scores: Sequence[Array], shortfall: Array, front: Flags) -> NDArray[np.intp]:
    """Best first: those that meet the requirements, by their goals; then the nearest misses."""
    return np.lexsort((*(-each for each in reversed(scores)), ~front, shortfall))


def tied(values: Array, best: Array) -> Flags:
    """Which rows of (candidate, replicate) are too close to ``best`` to tell apart.

    They are those whose mean is within ``TOO_CLOSE``, or within the 95% interval of the paired
    difference, which is the error that comes of simulating only so many futures.
    """
    from scipy.special import stdtrit

    difference = values - best
    gap = statistics.mean(difference)
    count = (~np.isnan(difference)).sum(axis=-1)
    freedom = np.maximum(count - 1, 1)
    error = np.sqrt(statistics.mean((difference - gap[:, None]) ** 2) / freedom)
    margin = np.maximum(stdtrit(freedom, 0.975) * error, TOO_CLOSE * np.abs(statistics.mean(best)))
    return np.asarray(np.abs(gap) <= margin)
