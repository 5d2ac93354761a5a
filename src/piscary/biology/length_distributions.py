"""The spread of lengths within a year class, for the model of Clark, Alexander and Gowing.

Each function gives the share of fish shorter than ``length`` L, for a ``mean`` m in the same unit
and a coefficient of variation ``cv`` v. Clark and Lackey (1980) name the lognormal, Weibull and
beta families but give no formulae; these are the standard ones, matched to m and v.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc, gamma, ndtr


def lognormal_share(length: ArrayLike, mean: ArrayLike, cv: float) -> NDArray[np.float64]:
    """Φ(ln(L / m) / s + s / 2), with s² = ln(1 + v²). It has a long tail of large fish."""
    sigma = np.sqrt(np.log1p(cv**2))
    with np.errstate(divide="ignore"):
        return np.asarray(ndtr(np.log(np.divide(length, mean)) / sigma + sigma / 2))


def normal_share(length: ArrayLike, mean: ArrayLike, cv: float) -> NDArray[np.float64]:
    """Φ((L / m − 1) / v), where Φ is the standard normal distribution function."""
    return np.asarray(ndtr((np.divide(length, mean) - 1) / cv))


def weibull_share(length: ArrayLike, mean: ArrayLike, cv: float) -> NDArray[np.float64]:
    """1 − exp(−(L Γ(1 + c) / m)^(1 / c)). It has a long tail of small fish.

    c is solved from Γ(1 + 2c) / Γ(1 + c)² = 1 + v².
    """
    from scipy.optimize import brentq

    inverse = brentq(lambda x: gamma(1 + 2 * x) / gamma(1 + x) ** 2 - 1 - cv**2, 0, 10)
    scaled = np.divide(length, mean) * gamma(1 + inverse)
    with np.errstate(over="ignore"):
        return np.asarray(-np.expm1(-(scaled ** (1 / inverse))))


def beta_share(
    length: ArrayLike, mean: ArrayLike, cv: float, longest: float
) -> NDArray[np.float64]:
    """I(L / longest; μ n, (1 − μ) n), where I is the regularised incomplete beta function.

    μ = m / longest, and n = (1 − μ) / (μ v²) − 1.

    longest: the greatest length, in the unit of L. It must be above m (1 + v²).
    """
    centre = np.divide(mean, longest)
    precision = (1 - centre) / (centre * cv**2) - 1
    reach = np.minimum(np.divide(length, longest), 1)
    return np.asarray(betainc(centre * precision, (1 - centre) * precision, reach))
