"""Surplus production: the curves of Schaefer (1954), Fox (1970), and Pella and Tomlinson (1969).

``dB/dt = (r / p) B (1 - (B / K)^p) - F B``. The ``shape`` p is 1 for Schaefer's parabola and 0 for
Fox's curve, ``r B ln(K / B)``; it must be above -1. Pella and Tomlinson's exponent m is p + 1.
Clark and Lackey (1980) write Schaefer's curve with ``k = r / K``.

Throughout, ``growth_rate`` r and ``fishing`` F are per year, and ``biomass`` B and ``capacity`` K
are in any one unit of weight. All arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import boxcox, exprel, inv_boxcox

SCHAEFER = 1.0
FOX = 0.0


def surplus(
    biomass: ArrayLike, growth_rate: ArrayLike, capacity: ArrayLike, shape: ArrayLike = SCHAEFER
) -> NDArray[np.float64]:
    """The weight added in a year: (r / p) B (1 − (B / K)^p). Pella and Tomlinson (1969)."""
    biomass = np.maximum(biomass, 0.0)
    relative = np.where(biomass > 0, biomass / capacity, 1.0)
    return np.asarray(-biomass * growth_rate * boxcox(relative, np.asarray(shape)))


def equilibrium_biomass(
    fishing: ArrayLike, growth_rate: ArrayLike, capacity: ArrayLike, shape: ArrayLike = SCHAEFER
) -> NDArray[np.float64]:
    """The biomass at which a steady F takes just the surplus: K (1 − p F / r)^(1 / p).

    It is K exp(−F / r) for Fox's curve, and 0 once p F reaches r. Pella and Tomlinson (1969).
    """
    pressure = np.divide(fishing, growth_rate)
    lasts = pressure * shape < 1
    return np.asarray(lasts * inv_boxcox(-pressure * lasts, shape) * capacity)


def fishing_at_msy(growth_rate: ArrayLike, shape: ArrayLike = SCHAEFER) -> NDArray[np.float64]:
    """The F that gives the maximum sustainable yield: r / (1 + p). Pella and Tomlinson (1969)."""
    return np.asarray(np.divide(growth_rate, np.add(1.0, shape)))


def biomass_at_msy(capacity: ArrayLike, shape: ArrayLike = SCHAEFER) -> NDArray[np.float64]:
    """The biomass with the greatest surplus: K (1 + p)^(−1 / p). Pella and Tomlinson (1969).

    It is K / 2 for Schaefer's curve and K / e for Fox's.
    """
    return equilibrium_biomass(fishing_at_msy(1.0, shape), 1.0, capacity, shape)


def maximum_sustainable_yield(
    growth_rate: ArrayLike, capacity: ArrayLike, shape: ArrayLike = SCHAEFER
) -> NDArray[np.float64]:
    """The greatest surplus in a year: r K (1 + p)^(−1 − 1 / p). Pella and Tomlinson (1969).

    It is r K / 4 for Schaefer's curve and r K / e for Fox's.
    """
    return np.asarray(fishing_at_msy(growth_rate, shape) * biomass_at_msy(capacity, shape))


def biomass_after(
    years: ArrayLike,
    biomass: ArrayLike,
    fishing: ArrayLike,
    growth_rate: ArrayLike,
    capacity: ArrayLike,
    shape: ArrayLike = SCHAEFER,
) -> NDArray[np.float64]:
    """The biomass after t ``years`` of a steady F, solving Pella and Tomlinson's (1969) equation.

    With x = (1 − (B / K)^−p) / p and d = r − p F: x(t) = x(0) exp(−d t) − F (1 − exp(−d t)) / d.
    """
    power, fishing = np.negative(shape), np.asarray(fishing)
    alive = np.greater(biomass, 0)
    decay = np.multiply(years, np.add(growth_rate, power * fishing))
    # The equation is linear in this transform of B / K.
    with np.errstate(over="ignore", invalid="ignore"):
        start = boxcox(np.where(alive, np.divide(biomass, capacity), 1.0), power)
        end = start * np.exp(-decay) - exprel(-decay) * fishing * np.asarray(years)
        return np.asarray(alive * np.nan_to_num(inv_boxcox(end, power)) * capacity)
