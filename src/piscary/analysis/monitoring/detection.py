"""A before-and-after test whose false-alarm rate allows for the swings of the stock itself.

The statistic is the log of the ratio of two means of yearly estimates. In one simulated future it
is normal about that future's true value, with the variance of the sampling. Over all futures it
is a mixture of those normals, so chances are sums and no sampling error need be drawn.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from piscary.models.protocol import Array
from piscary.simulation import statistics


@dataclass(frozen=True)
class Contrast:
    """Each future's true log ratio, and its variance per unit of a year's squared CV."""

    log_ratio: Array
    weight: Array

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
        return cls(np.log(means[1] / means[0]), np.asarray(sum(weights)))

    def sd(self, yearly_cv: float) -> Array:
        return np.sqrt(np.log1p(yearly_cv**2 * self.weight))

    def limits(self, yearly_cv: float, alpha: float) -> tuple[float, float]:
        """The values that the statistic falls below, and above, each with chance alpha / 2."""
        defined = np.isfinite(self.log_ratio)
        centre, sd = self.log_ratio[defined], self.sd(yearly_cv)[defined]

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
        centre, sd = self.log_ratio, self.sd(yearly_cv)
        outside = ndtr((limits[0] - centre) / sd) + ndtr((centre - limits[1]) / sd)
        return float(np.nan_to_num(outside).mean())

    def chance_in_plain_test(self, yearly_cv: float, alpha: float) -> float:
        """The chance of declaring a change by a test that knows only of sampling error."""
        score, critical = self.log_ratio / self.sd(yearly_cv), ndtri(alpha / 2)
        return float(np.nan_to_num(ndtr(critical - score) + ndtr(critical + score)).mean())
