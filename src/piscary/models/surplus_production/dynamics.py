"""One year of a stock, and where a steady catch or rate leaves it."""

from typing import Any, NamedTuple

import numpy as np

from piscary.biology import production
from piscary.models.protocol import Array
from piscary.models.surplus_production.inputs import HIGHEST_RATE

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)
# Times crowd towards the start of the year, where biomass changes fastest. The last is its end.
_TIMES = np.append(((_NODES + 1) / 2) ** 2, 1.0)
_SHARES = np.append(_WEIGHTS * (_NODES + 1) / 2, 0.0)
_TOLERANCE = 1e-11
_MOST_STEPS = 60


class Curve(NamedTuple):
    """The r, K and p of ``biology.production``, each a number or a column by parameter set."""

    growth_rate: Any
    capacity: Any
    shape: Any

    @property
    def msy(self) -> Any:
        return production.maximum_sustainable_yield(*self)[()]

    @property
    def biomass_at_msy(self) -> Any:
        return production.biomass_at_msy(self.capacity, self.shape)[()]

    @property
    def fishing_at_msy(self) -> Any:
        return production.fishing_at_msy(self.growth_rate, self.shape)[()]

    def settles(self, amount: Any, is_catch: bool) -> tuple[Any, Any]:
        """The stable biomass and yearly yield, in kg, under a steady catch or F; zeros if lost.

        The biomass is the greatest at which the surplus equals the yield (Schaefer 1954).
        """
        if not is_catch:
            biomass = production.equilibrium_biomass(amount, *self)[()]
            return biomass, amount * biomass
        lasts = amount <= self.msy * (1 + _TOLERANCE)
        return (self._biomass_giving(amount) * lasts)[()], amount * lasts

    def _biomass_giving(self, catch: Any) -> Array:
        """The surplus is concave, so Newton's steps fall from capacity to the upper root."""
        least = self.biomass_at_msy
        biomass = np.where(catch < self.msy, self.capacity, least)
        for _ in range(_MOST_STEPS):
            surplus = production.surplus(biomass, *self)
            slope = surplus / biomass - self.growth_rate * (biomass / self.capacity) ** self.shape
            lower = np.maximum(biomass + (catch - surplus) / np.minimum(slope, -1e-100), least)
            if not (falls := lower < biomass * (1 - 1e-15)).any():
                break
            biomass = np.where(falls, lower, biomass)
        return np.asarray(biomass)

    def year(self, biomass: Array, fishing: Array) -> tuple[Array, Array]:
        """The mean biomass through a year of steady F, and that at its end, by replicate.

        The year's yield is F times the mean, which is found by Gauss-Legendre quadrature.
        """
        path = production.biomass_after(_TIMES, biomass[:, None], fishing[:, None], *self)
        return (path * _SHARES).sum(axis=1), path[:, -1]

    def rate_for(self, catch: Array, biomass: Array) -> Array:
        """The lowest F that takes the catch within a year, or the highest allowed if none does.

        Catch is concave in F up to its peak, so secant steps from 0 rise to the lowest root.
        SciPy's solver for arrays would take longer to start than this takes to finish.
        """
        rate = np.zeros(len(biomass))
        taken, slope = np.zeros(len(biomass)), self.year(biomass, rate)[0]
        for _ in range(_MOST_STEPS):
            short = np.flatnonzero((taken < catch * (1 - _TOLERANCE)) & (rate < HIGHEST_RATE))
            if not len(short):
                break
            with np.errstate(divide="ignore", over="ignore"):
                step = (catch - taken)[short] / np.where(slope[short] > 0, slope[short], 0.0)
            trial = np.minimum(rate[short] + step, HIGHEST_RATE)
            curve = Curve(*(each[short] if np.ndim(each) else each for each in self))
            now = trial * curve.year(biomass[short], trial)[0]
            slope[short] = (now - taken[short]) / (trial - rate[short])
            rate[short], taken[short] = trial, now
        return rate
