"""How many samples it takes to detect a change between two periods."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special


def approximate_sample_size(
    cv: float, change: float, alpha: float = 0.05, power: float = 0.8
) -> float:
    """Samples needed in each of two periods, by the normal approximation.

    Parameters
    ----------
    cv
        The coefficient of variation of one sample. Samples are independent.
    change
        The relative change to detect: 0.2 for 20%.
    alpha, power
        The two-sided chance of a false alarm, and the chance of detecting the change.
    """
    return float(2 * ((special.ndtri(1 - alpha / 2) + special.ndtri(power)) * cv / change) ** 2)


def t_test_power(
    samples: ArrayLike, cv: float, change: float, alpha: float = 0.05
) -> NDArray[np.float64]:
    """The power of a two-sided t test with this many ``samples`` in each of two periods."""
    from scipy.stats import nct, t

    count = np.asarray(samples, dtype=float)
    freedom, shift = 2 * count - 2, abs(change) / cv * np.sqrt(count / 2)
    critical = t.isf(alpha / 2, freedom)
    return np.asarray(nct.sf(critical, freedom, shift) + nct.sf(critical, freedom, -shift))


def exact_sample_size(cv: float, change: float, alpha: float = 0.05, power: float = 0.8) -> int:
    """The fewest samples in each of two periods with which a t test reaches ``power``."""
    low, high = 1, math.ceil(1.1 * approximate_sample_size(cv, change, alpha, power)) + 100
    while high - low > 1:
        middle = (low + high) // 2
        enough = t_test_power(middle, cv, change, alpha) >= power
        low, high = (low, middle) if enough else (middle, high)
    return high
