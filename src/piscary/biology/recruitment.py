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
    """Recruits: a S / (1 + b S). Beverton and Holt (1957).

    stock: S, in eggs, spawners or their weight.
    a: recruits per unit of stock, when the stock is small.
    b: the strength of crowding, per unit of stock.
    """
    stock = np.asarray(stock, dtype=float)
    return np.asarray(a * stock / (1 + b * stock))


def ricker(stock: ArrayLike, a: float, b: float) -> NDArray[np.float64]:
    """Recruits: a S exp(−b S). Ricker (1954).

    stock: S, in eggs, spawners or their weight.
    a: recruits per unit of stock, when the stock is small.
    b: per unit of stock. Recruits are most at S = 1 / b.
    """
    stock = np.asarray(stock, dtype=float)
    return np.asarray(a * stock * np.exp(-b * stock))


def beverton_holt_from_steepness(
    recruits: float, stock: float, steepness: float
) -> tuple[float, float]:
    """a = K R / S and b = (K − 1) / S, with K = 4 h / (1 − h). After Mace and Doonan (1988).

    recruits, stock: R and S with no fishing, in the units of ``beverton_holt``.
    steepness: h, from 0.2 to below 1, the share of R that a fifth of S gives.
    """
    compensation = 4 * steepness / (1 - steepness)
    return compensation * recruits / stock, (compensation - 1) / stock


def ricker_from_steepness(recruits: float, stock: float, steepness: float) -> tuple[float, float]:
    """a = K R / S and b = ln(K) / S, with K = (5 h)^1.25, which follows from Ricker's (1954) curve.

    recruits, stock: R and S with no fishing, in the units of ``ricker``.
    steepness: h, the multiple of R that a fifth of S gives. For this curve it may pass 1.
    """
    log_compensation = 1.25 * np.log(5 * steepness)
    return np.exp(log_compensation) * recruits / stock, log_compensation / stock


def walleye_hatching(
    spawning_temperature: ArrayLike,
    january_temperature: ArrayLike,
    coefficients: tuple[float, float, float] = WALLEYE_HATCHING_PRINTED,
) -> NDArray[np.float64]:
    """The share of walleye eggs that hatch: c₀ + c₁ T₁ + c₂ T₂. Clark and Lackey (1980).

    spawning_temperature: T₁, of the water at fertilisation. The data run from 7.2 to 15.0 °C.
    january_temperature: T₂, the mid-January mean. The data run from 3.0 to 10.7 °C.
    coefficients: c₀, and c₁ and c₂ per °C. The share is held between 0 and 1.
    """
    spring = np.asarray(spawning_temperature, dtype=float)
    winter = np.asarray(january_temperature, dtype=float)
    if np.any((spring < 7.2) | (spring > 15) | (winter < 3) | (winter > 10.7)):
        message = "A temperature is outside those to which the hatching equation was fitted."
        warnings.warn(message, PiscaryWarning, stacklevel=2)
    intercept, by_spring, by_winter = coefficients
    return np.asarray(np.clip(intercept + by_spring * spring + by_winter * winter, 0, 1))
