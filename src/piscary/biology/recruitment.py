"""Stock-recruit curves, and the hatching of walleye eggs."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from piscary.errors import PiscaryWarning

WALLEYE_HATCHING_PRINTED = (1.5119, -0.067, -0.045)
"""Intercept and slopes as Clark and Lackey (1980) print them."""
WALLEYE_HATCHING_REFIT = (1.46278, -0.05876, -0.05027)
"""Least squares on their Table 15-1, which does not give the printed equation."""


def beverton_holt(stock: ArrayLike, a: float, b: float) -> NDArray[np.float64]:
    """Recruits, ``a S / (1 + b S)`` (Beverton and Holt 1957). ``b`` is per unit of stock."""
    stock = np.asarray(stock, dtype=float)
    return np.asarray(a * stock / (1 + b * stock))


def ricker(stock: ArrayLike, a: float, b: float) -> NDArray[np.float64]:
    """Recruits, ``a S exp(-b S)`` (Ricker 1975). ``b`` is per unit of stock."""
    stock = np.asarray(stock, dtype=float)
    return np.asarray(a * stock * np.exp(-b * stock))


def beverton_holt_from_steepness(
    recruits: float, stock: float, steepness: float
) -> tuple[float, float]:
    """``a`` and ``b`` of the curve through the unfished ``stock`` and ``recruits``.

    ``steepness``, from 0.2 to below 1, is the share of those recruits from a fifth of that stock.
    """
    compensation = 4 * steepness / (1 - steepness)
    return compensation * recruits / stock, (compensation - 1) / stock


def ricker_from_steepness(recruits: float, stock: float, steepness: float) -> tuple[float, float]:
    """As ``beverton_holt_from_steepness``; for this curve ``steepness`` may pass 1."""
    log_compensation = 1.25 * np.log(5 * steepness)
    return np.exp(log_compensation) * recruits / stock, log_compensation / stock


def walleye_hatching(
    spawning_temperature: ArrayLike,
    january_temperature: ArrayLike,
    coefficients: tuple[float, float, float] = WALLEYE_HATCHING_PRINTED,
) -> NDArray[np.float64]:
    """The share of walleye eggs that hatch (Clark and Lackey 1980).

    Parameters
    ----------
    spawning_temperature : °C
        Of the water at fertilisation. The data run from 7.2 to 15.0.
    january_temperature : °C
        The mid-January mean. The data run from 3.0 to 10.7.
    """
    spring = np.asarray(spawning_temperature, dtype=float)
    winter = np.asarray(january_temperature, dtype=float)
    if np.any((spring < 7.2) | (spring > 15) | (winter < 3) | (winter > 10.7)):
        message = "A temperature is outside those to which the hatching equation was fitted."
        warnings.warn(message, PiscaryWarning, stacklevel=2)
    intercept, by_spring, by_winter = coefficients
    return np.asarray(np.clip(intercept + by_spring * spring + by_winter * winter, 0, 1))
