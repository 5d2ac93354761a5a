"""The weight of a year class under Gompertz growth (Silliman 1967)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def gompertz_gain(since: ArrayLike, extent: float, rate: float) -> NDArray[np.float64]:
    """A fish's weight over that at recruitment: exp(G (1 − exp(−g t))). Silliman (1967), eq. 2b.

    since: t, the years since recruitment.
    extent: G, the logarithm of final weight over weight at recruitment.
    rate: g, how quickly growth slows, per year.
    """
    return np.asarray(np.exp(-extent * np.expm1(-rate * np.asarray(since, dtype=float))))


def year_class_weight(
    since: ArrayLike, extent: float, rate: float, total: float
) -> NDArray[np.float64]:
    """A year class's weight over that at recruitment: exp(G (1 − exp(−g t)) − Z t).

    Silliman (1967), from eqs. 1 and 2b.

    since, extent, rate: t, G and g, as in ``gompertz_gain``.
    total: Z, the instantaneous rate of all deaths, per year.
    """
    since = np.asarray(since, dtype=float)
    return np.asarray(gompertz_gain(since, extent, rate) * np.exp(-total * since))


def peak_time(extent: float, rate: float, total: float) -> float:
    """The years from recruitment until a year class is heaviest: ln(g G / Z) / g, or else 0.

    It is where Silliman's (1967) ``year_class_weight``, with the same arguments, stops rising.
    """
    return float(np.log(max(extent * rate / total, 1)) / rate)
