"""The spread of lengths within a year class, for the model of Clark, Alexander and Gowing.

Each function gives the share of fish shorter than ``length``, for a ``mean`` in the same unit and
a coefficient of variation ``cv``.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, gamma, ndtr


def lognormal_share(length: ArrayLike, mean: ArrayLike, cv: float) -> NDArray[np.float64]:
    """Lognormal lengths, with a long tail of large fish."""
    sigma = np.sqrt(np.log1p(cv**2))
    with np.errstate(divide="ignore"):
        return np.asarray(ndtr(np.log(np.divide(length, mean)) / sigma + sigma / 2))


def normal_share(length: ArrayLike, mean: ArrayLike, cv: float) -> NDArray[np.float64]:
    """Normal lengths."""
    return np.asarray(ndtr((np.divide(length, mean) - 1) / cv))


def weibull_share(length: ArrayLike, mean: ArrayLike, cv: float) -> NDArray[np.float64]:
    """Weibull lengths, with a long tail of small fish."""
    from scipy.optimize import brentq

    inverse = brentq(lambda x: gamma(1 + 2 * x) / gamma(1 + x) ** 2 - 1 - cv**2, 0, 10)
    scaled = np.divide(length, mean) * gamma(1 + inverse)
    with np.errstate(over="ignore"):
        return np.asarray(-np.expm1(-(scaled ** (1 / inverse))))


def beta_share(
    length: ArrayLike, mean: ArrayLike, cv: float, longest: float
) -> NDArray[np.float64]:
    """Beta lengths from 0 to ``longest``, which must be above ``mean (1 + cv²)``."""
    centre = np.divide(mean, longest)
    precision = (1 - centre) / (centre * cv**2) - 1
    reach = np.minimum(np.divide(length, longest), 1)
    return np.asarray(betainc(centre * precision, (1 - centre) * precision, reach))
