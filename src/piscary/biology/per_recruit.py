"""What a year class yields: the integrals of Beverton and Holt, and of Ricker.

Ages are in years and rates are instantaneous, per year. All arguments broadcast.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import beta, betainc, exprel

_LARGEST_EXPONENT = 600.0
_LEAST_DEATHS = 1e-4


def age_at_length(
    length: ArrayLike, linf: ArrayLike, k: ArrayLike, t0: ArrayLike = 0.0
) -> NDArray[np.float64]:
    """The age at a length, or infinity: t0 − ln(1 − L / linf) / k. Beverton and Holt (1957).

    length, linf: L, and the length that von Bertalanffy's curve approaches, in any one unit.
    k: per year.
    t0: the age at which the curve passes through zero.
    """
    with np.errstate(divide="ignore"):
        return np.asarray(np.subtract(t0, np.log1p(-np.minimum(np.divide(length, linf), 1)) / k))


def size_years(
    start: ArrayLike, duration: ArrayLike, total: ArrayLike, k: ArrayLike, power: ArrayLike
) -> NDArray[np.float64]:
    """Survival times relative size, in years: ∫ exp(−Z (t − start)) (1 − exp(−k t))^power dt.

    It is the integral of Beverton and Holt (1957), for any power, by the incomplete beta function.

    start: the years since t0 at which survival is 1. It may not be negative.
    duration: the years over which t runs from there.
    total, k: the death rate Z, and the von Bertalanffy coefficient, per year.
    power: the weight exponent b gives biomass, and 1 gives length.
    """
    return _size_years(start, duration, np.add(start, duration), total, k, power)


def _size_years(
    start: ArrayLike,
    duration: ArrayLike,
    end: NDArray[np.float64],
    total: ArrayLike,
    k: ArrayLike,
    power: ArrayLike,
) -> NDArray[np.float64]:
    """``end`` is start + duration. Cells that share it share half of the work."""
    order, second = np.divide(total, k), np.add(power, 1.0)
    with np.errstate(all="ignore"):
        share = betainc(order, second, np.exp(-np.multiply(k, start)))
        share = share - betainc(order, second, np.exp(-np.multiply(k, end)))
        exact = np.maximum(share, 0) * beta(order, second) * np.exp(np.multiply(total, start)) / k
    # The closed form is 0 × ∞ when nothing dies, and overflows when deaths are very fast.
    awkward = (np.multiply(total, duration) < _LEAST_DEATHS) | (
        np.maximum(total, k) * end > _LARGEST_EXPONENT
    )
    if not awkward.any():
        return np.asarray(exact)
    mended = np.array(exact)
    awkward, *arguments = np.broadcast_arrays(awkward, start, duration, total, k, power)
    mended[awkward] = _by_quadrature(*(each[awkward][:, None] for each in arguments))
    return mended


_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)


def _by_quadrature(*arguments: NDArray[np.float64]) -> NDArray[np.float64]:
    start, duration, total, k, power = arguments
    span = np.minimum(duration, 60 / np.maximum(total, 1e-9))  # By then none are left.
    root = (_NODES + 1) / 2  # Nodes crowd towards the start, where size and number change fastest.
    time = span * root**2
    heights = np.exp(-total * time) * (-np.expm1(-k * (start + time))) ** power
    return np.asarray((heights * span * root * _WEIGHTS).sum(axis=-1))


def beverton_holt_yield(
    fishing: ArrayLike,
    natural: ArrayLike,
    minimum: ArrayLike,
    *,
    linf: ArrayLike,
    k: ArrayLike,
    t0: ArrayLike,
    a: ArrayLike,
    b: ArrayLike,
    max_age: ArrayLike,
) -> NDArray[np.float64]:
    """The lifetime yield of one fish alive at age 0: F ∫ N(t) W(t) dt. Beverton and Holt (1957).

    t runs from the age c at the minimum length, and N(t) = exp(−M t − F (t − c)).

    fishing, natural: F, which acts from age c on, and M, per year.
    minimum, linf: in any one unit of length.
    k, t0: the rest of the von Bertalanffy curve, per year and in years.
    a, b: W is a length^b, and the yield is in that unit of weight.
    max_age: the age at which everything stops.
    """
    fishing, natural, t0, max_age = map(np.asarray, (fishing, natural, t0, max_age))
    entry = np.clip(age_at_length(minimum, linf, k, t0), 0.0, max_age)
    start, end = np.maximum(entry - t0, 0), np.maximum(max_age - t0, 0)
    biomass = _size_years(start, max_age - entry, end, np.add(fishing, natural), k, b)
    heaviest = np.multiply(a, np.float_power(linf, b))
    return np.asarray(np.exp(-entry * natural) * fishing * heaviest * biomass)


def ricker_biomass_years(
    biomass: ArrayLike, growth: ArrayLike, total: ArrayLike, duration: ArrayLike = 1.0
) -> NDArray[np.float64]:
    """The integral of biomass over an interval: B (exp((G − Z) Δ) − 1) / (G − Z).

    Times F, it is the yield. This is Ricker's method as Clark and Lackey (1980) describe it, but
    for the sign of G, which they misprint.

    biomass: B, at the start, in any unit of weight.
    growth, total: G and Z, the steady rates of growth in weight and of death, per year.
    duration: Δ, in years.
    """
    biomass, growth, total, duration = map(np.asarray, (biomass, growth, total, duration))
    return np.asarray(exprel((growth - total) * duration) * biomass * duration)
