"""How many samples it takes to detect a change between two periods.

Clark and Lackey (1980) list what a design must weigh but give no formulae. These are the standard
ones for a two-sample t test, and none of their arguments has a unit.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special


def approximate_sample_size(
    cv: float, change: float, alpha: float = 0.05, power: float = 0.8
) -> float:
    """Samples needed in each period, by the normal approximation: 2 ((z₁ + z₂) v / d)².

    cv: v, the coefficient of variation of one sample. Samples are independent.
    change: d, the relative change to detect: 0.2 for 20%.
    alpha: the two-sided chance of a false alarm. z₁ is the normal quantile of 1 − alpha / 2.
    power: the chance of detecting the change. z₂ is its normal quantile.
    """
    return float(2 * ((special.ndtri(1 - alpha / 2) + special.ndtri(power)) * cv / change) ** 2)


def t_test_power(
    samples: ArrayLike, cv: float, change: float, alpha: float = 0.05
) -> NDArray[np.float64]:
    """The power of a two-sided t test: the chance that |T| passes the critical t for ``alpha``.

    T is noncentral t, with 2n − 2 degrees of freedom and noncentrality (d / v) √(n / 2).

    samples: n, in each of two periods.
    cv, change: v and d, as in ``approximate_sample_size``.
    """
    from scipy.stats import nct, t

    count = np.asarray(samples, dtype=float)
    freedom, shift = 2 * count - 2, abs(change) / cv * np.sqrt(count / 2)
    critical = t.isf(alpha / 2, freedom)
    return np.asarray(nct.sf(critical, freedom, shift) + nct.sf(critical, freedom, -shift))


def exact_sample_size(cv: float, change: float, alpha: float = 0.05, power: float = 0.8) -> int:
    """The fewest samples in each of two periods at which ``t_test_power`` reaches ``power``."""
    low, high = 1, math.ceil(1.1 * approximate_sample_size(cv, change, alpha, power)) + 100
    while high - low > 1:
        middle = (low + high) // 2
        enough = t_test_power(middle, cv, change, alpha) >= power
        low, high = (low, middle) if enough else (middle, high)
    return high
