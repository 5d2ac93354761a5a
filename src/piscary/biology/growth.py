"""Growth in length and weight."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def von_bertalanffy(age: ArrayLike, linf: float, k: float, t0: float = 0.0) -> NDArray[np.float64]:
    """Length at age, ``linf (1 - exp(-k (age - t0)))`` (Beverton and Holt 1957).

    Parameters
    ----------
    age, t0 : years
        ``t0`` is the age at which the curve passes through zero.
    linf : any unit of length
        The length that the curve approaches.
    k : per year
    """
    return np.asarray(-linf * np.expm1(-k * (np.asarray(age, dtype=float) - t0)))


def gompertz(age: ArrayLike, linf: float, k: float, t0: float = 0.0) -> NDArray[np.float64]:
    """Size at age, ``linf exp(-exp(-k (age - t0)))`` (Ricker 1975).

    Parameters
    ----------
    age, t0 : years
        ``t0`` is the age of fastest growth.
    linf : any unit of length or weight
        The size that the curve approaches.
    k : per year
    """
    exponent = np.minimum(-k * (np.asarray(age, dtype=float) - t0), 700)
    return np.asarray(linf * np.exp(-np.exp(exponent)))


def weight_at_length(length: ArrayLike, a: float, b: float) -> NDArray[np.float64]:
    """Weight, ``a length^b``, in the units for which ``a`` was fitted."""
    return np.asarray(a * np.asarray(length, dtype=float) ** b)
