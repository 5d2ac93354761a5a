"""The weight of a year class under Gompertz growth (Silliman 1967)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def gompertz_gain(since: ArrayLike, extent: float, rate: float) -> NDArray[np.float64]:
    """A fish's weight over its weight at recruitment, ``exp(G (1 - exp(-g since)))``.

    Parameters
    ----------
    since : years
        The time since recruitment.
    extent : no unit
        G, the logarithm of final weight over weight at recruitment.
    rate : per year
        g, how quickly growth slows.
    """
    return np.asarray(np.exp(-extent * np.expm1(-rate * np.asarray(since, dtype=float))))


def year_class_weight(
    since: ArrayLike, extent: float, rate: float, total: float
) -> NDArray[np.float64]:
    """A year class's weight over its weight at recruitment, where ``total`` is Z per year."""
    since = np.asarray(since, dtype=float)
    return np.asarray(gompertz_gain(since, extent, rate) * np.exp(-total * since))


def peak_time(extent: float, rate: float, total: float) -> float:
    """The years from recruitment until a year class is heaviest; 0 if it only declines."""
    return float(np.log(max(extent * rate / total, 1)) / rate)
