"""Yield per recruit when weight is the cube of von Bertalanffy length."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from piscary.biology.mortality import mean_survival


def cubic_yield_per_recruit(
    fishing: ArrayLike, natural: float, winf: float, k: float, ages: tuple[float, float]
) -> NDArray[np.float64]:
    """Beverton and Holt's sum of four terms, with t0 = 0 (Jensen 1991, equation 11).

    Parameters
    ----------
    fishing, natural, k : per year
    winf : any unit of weight
        The weight that fish approach. The yield is in this unit.
    ages : years
        The age of recruitment, from which fish are caught, and the age at which they die.
    """
    fishing = np.asarray(fishing, dtype=float)
    first, span = ages[0], ages[1] - ages[0]
    terms = (
        sign * np.exp(-j * k * first) * span * mean_survival((fishing + natural + j * k) * span)
        for j, sign in enumerate((1, -3, 3, -1))
    )
    return np.asarray(fishing * winf * sum(terms))
