"""A before-and-after test whose false-alarm rate allows for the swings of the stock itself.

The statistic is the log of the ratio of two means of yearly estimates. In one simulated future it
is normal, since each mean is taken to be lognormal about its true value. Over all futures it is
a mixture of those normals, so chances are sums and no sampling error need be drawn.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from piscary.models.protocol import Array
from piscary.simulation import statistics


@dataclass(frozen=True)
class Contrast:
    """Each future's true log ratio, and the squared CVs of its two means per unit of a year's."""

    log_ratio: Array
    weights: Array

    @classmethod
    def between(cls, before: Array, after: Array) -> "Contrast":
        """From true values as (replicate, year). A ratio's undefined years are passed over."""
        # The floor keeps a fall to nothing finite.
        floor = 1e-9 * np.nanmax(before, initial=1e-100)
        periods = [np.maximum(each, floor) for each in (before, after)]
        means = [statistics.mean(each) for each in periods]
        weights = (
            statistics.mean((each / mean[:, None]) ** 2) / np.maximum(np.isfinite(each).sum(-1), 1)
            for each, mean in zip(periods, means, strict=True)
        )
        return cls(np.log(means[1] / means[0]), np.array([*weights]))

    def _normals(self, yearly_cv: float) -> tuple[Array, Array]:
        """The statistic's mean and standard deviation in each future."""
        before, after = np.log1p(yearly_cv**2 * self.weights)
        # The log of an unbiased estimate is low by half its variance, so more for a short period.
        return self.log_ratio + (before - after) / 2, np.sqrt(before + after)

    def limits(self, yearly_cv: float, alpha: float) -> tuple[float, float]:
        """The values that the statistic falls below, and above, each with chance alpha / 2."""
        centre, sd = (each[np.isfinite(self.log_ratio)] for each in self._normals(yearly_cv))

        def lower_limit(centre: Array) -> float:
            own = centre + sd * ndtri(alpha / 2)
            return float(
                brentq(
                    lambda limit: ndtr((limit - centre) / sd).mean() - alpha / 2,
                    own.min() - 1e-6,
                    own.max() + 1e-6,
                )
            )

        return lower_limit(centre), -lower_limit(-centre)

    def chance_outside(self, limits: tuple[float, float], yearly_cv: float) -> float:
        """The chance of declaring a change. Where nothing can be measured, none is declared."""
        centre, sd = self._normals(yearly_cv)
        outside = ndtr((limits[0] - centre) / sd) + ndtr((centre - limits[1]) / sd)
        return float(np.nan_to_num(outside).mean())

    def chance_in_plain_test(self, yearly_cv: float, alpha: float) -> float:
        """The chance of declaring a change by a test that knows only of sampling error."""
        score, critical = self.log_ratio / self._normals(yearly_cv)[1], ndtri(alpha / 2)
        return float(np.nan_to_num(ndtr(critical - score) + ndtr(critical + score)).mean())
