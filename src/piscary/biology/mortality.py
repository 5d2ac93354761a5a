"""Conversions among the kinds of mortality rate (Ricker 1975). Instantaneous rates are per year."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def instantaneous_rate(conditional: ArrayLike) -> NDArray[np.float64]:
    """The instantaneous rate that, acting alone, kills the share ``conditional`` in a year."""
    return np.asarray(-np.log1p(-np.asarray(conditional, dtype=float)))


def conditional_rate(instantaneous: ArrayLike) -> NDArray[np.float64]:
    """The share that an instantaneous rate, acting alone, kills in a year."""
    return np.asarray(-np.expm1(-np.asarray(instantaneous, dtype=float)))


def mean_survival(total: ArrayLike) -> NDArray[np.float64]:
    """Mean number over starting number, ``(1 - exp(-Z)) / Z``, where ``total`` is Z."""
    from scipy.special import exprel

    return np.asarray(exprel(-np.asarray(total, dtype=float)))


def exploitation_rate(fishing: ArrayLike, natural: ArrayLike) -> NDArray[np.float64]:
    """The share caught in a year under instantaneous rates F and M: Baranov's catch equation."""
    fishing = np.asarray(fishing, dtype=float)
    return np.asarray(fishing * mean_survival(fishing + np.asarray(natural, dtype=float)))
