"""Conversions among the kinds of mortality rate (Ricker 1975). Instantaneous rates are per year."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def instantaneous_rate(conditional: ArrayLike) -> NDArray[np.float64]:
    """The instantaneous rate, per year, of one cause of death: −ln(1 − m). Ricker (1975).

    conditional: m, the share that the cause would kill in a year if it acted alone.
    """
    return np.asarray(-np.log1p(-np.asarray(conditional, dtype=float)))


def conditional_rate(instantaneous: ArrayLike) -> NDArray[np.float64]:
    """The share that one cause, acting alone, kills in a year: 1 − exp(−F). Ricker (1975).

    instantaneous: F, or any other instantaneous rate, per year.
    """
    return np.asarray(-np.expm1(-np.asarray(instantaneous, dtype=float)))


def mean_survival(total: ArrayLike) -> NDArray[np.float64]:
    """A year's mean number over its starting number: (1 − exp(−Z)) / Z. Ricker (1975).

    total: Z, the instantaneous rate of all deaths, per year.
    """
    from scipy.special import exprel

    return np.asarray(exprel(-np.asarray(total, dtype=float)))


def exploitation_rate(fishing: ArrayLike, natural: ArrayLike) -> NDArray[np.float64]:
    """The share caught in a year: F (1 − exp(−F − M)) / (F + M). Baranov (1918).

    fishing, natural: F and M, the instantaneous rates, per year.
    """
    fishing = np.asarray(fishing, dtype=float)
    return np.asarray(fishing * mean_survival(fishing + np.asarray(natural, dtype=float)))
