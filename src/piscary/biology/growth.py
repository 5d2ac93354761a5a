"""Growth in length and weight."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def von_bertalanffy(age: ArrayLike, linf: float, k: float, t0: float = 0.0) -> NDArray[np.float64]:
    """Length at age: linf (1 − exp(−k (age − t0))). Beverton and Holt (1957).

    age, t0: in years. t0 is the age at which the curve passes through zero.
    linf: the length that the curve approaches, in any unit.
    k: how quickly it does so, per year.
    """
    return np.asarray(-linf * np.expm1(-k * (np.asarray(age, dtype=float) - t0)))


def gompertz(age: ArrayLike, linf: float, k: float, t0: float = 0.0) -> NDArray[np.float64]:
    """Size at age: linf exp(−exp(−k (age − t0))). Gompertz's curve; see Silliman (1967).

    age, t0: in years. t0 is the age of fastest growth.
    linf: the size that the curve approaches, in any unit of length or weight.
    k: how quickly growth slows, per year.
    """
    exponent = np.minimum(-k * (np.asarray(age, dtype=float) - t0), 700)
    return np.asarray(linf * np.exp(-np.exp(exponent)))


def weight_at_length(length: ArrayLike, a: float, b: float) -> NDArray[np.float64]:
    """Weight: a length^b. Le Cren (1951).

    length, a: length and weight are in the units for which a was fitted.
    b: the exponent, which is 3 if shape does not change with size.
    """
    return np.asarray(a * np.asarray(length, dtype=float) ** b)
