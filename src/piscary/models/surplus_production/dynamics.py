"""One year of a stock, and where a steady catch or rate leaves it."""

from typing import NamedTuple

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
    growth_rate: float
    capacity: float
    shape: float

    @property
    def msy(self) -> float:
        return float(production.maximum_sustainable_yield(*self))

    @property
    def biomass_at_msy(self) -> float:
        return float(production.biomass_at_msy(self.capacity, self.shape))

    @property
    def fishing_at_msy(self) -> float:
        return float(production.fishing_at_msy(self.growth_rate, self.shape))

    def settles(self, amount: float, is_catch: bool) -> tuple[float, float]:
        """The stable biomass and yield under a steady catch or F; zeros if the stock is lost."""
        if not is_catch:
            biomass = float(production.equilibrium_biomass(amount, *self))
            return biomass, amount * biomass
        if amount > self.msy * (1 + _TOLERANCE):
            return 0.0, 0.0
        from scipy.optimize import brentq

        def spare(biomass: float) -> float:
            return float(production.surplus(biomass, *self)) - amount

        low = self.biomass_at_msy
        if spare(low) <= 0:
            return low, amount
        return brentq(spare, low, self.capacity, xtol=1e-14 * self.capacity), amount

    def year(self, biomass: Array, fishing: Array) -> tuple[Array, Array]:
        """The mean biomass through a year of steady F, and the biomass at its end."""
        path = production.biomass_after(_TIMES, biomass[:, None], fishing[:, None], *self)
        return (path * _SHARES).sum(axis=1), path[:, -1]

    def rate_for(self, catch: float, biomass: Array) -> Array:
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
                step = (catch - taken[short]) / np.where(slope[short] > 0, slope[short], 0.0)
            trial = np.minimum(rate[short] + step, HIGHEST_RATE)
            now = trial * self.year(biomass[short], trial)[0]
            slope[short] = (now - taken[short]) / (trial - rate[short])
            rate[short], taken[short] = trial, now
        return rate
