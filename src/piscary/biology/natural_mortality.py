"""The instantaneous rate of natural mortality, M per year, from life history.

Coefficients and attributions are those of ``metaM`` in the R package FSA 0.10.0, and were not
checked against the papers. Ages are in years, ``k`` is von Bertalanffy's and per year, ``linf``
is in mm, and ``temperature`` is the water's annual mean in °C.
"""

import math


def hoenig_nls(max_age: float) -> float:
    """M = 4.899 max_age^−0.916. Hoenig's equation as Then et al. (2015) refit and prefer it."""
    return 4.899 * math.pow(max_age, -0.916)


def hoenig_fish(max_age: float) -> float:
    """M = exp(1.46) max_age^−1.01. Hoenig (1983), for fishes."""
    return math.exp(1.46) * math.pow(max_age, -1.01)


def hewitt_hoenig(max_age: float) -> float:
    """M = 4.22 / max_age. Hewitt and Hoenig (2005)."""
    return 4.22 / max_age


def pauly_nls(k: float, linf: float) -> float:
    """M = 4.118 k^0.73 (linf in cm)^−0.33. Pauly's equation as refitted by Then et al. (2015)."""
    return 4.118 * math.pow(k, 0.73) * math.pow(linf / 10, -0.33)


def pauly(k: float, linf: float, temperature: float) -> float:
    """M = 10^−0.0066 (linf in cm)^−0.279 k^0.6543 temperature^0.4634. Pauly (1980)."""
    size = math.pow(linf / 10, -0.279)
    return math.pow(10, -0.0066) * size * math.pow(k, 0.6543) * math.pow(temperature, 0.4634)


def jensen(k: float) -> float:
    """M = 1.5 k. Jensen (1996)."""
    return 1.5 * k


def alverson_carney(k: float, max_age: float) -> float:
    """M = 3 k / (exp(0.38 k max_age) − 1). Alverson and Carney (1975)."""
    return 3 * k / math.expm1(0.38 * k * max_age)


def rikhter_efanov(maturity_age: float) -> float:
    """M = 1.521 maturity_age^−0.72 − 0.155. Rikhter and Efanov (1976).

    It is negative for fish that mature after about age 23.
    """
    return 1.521 * math.pow(maturity_age, -0.72) - 0.155
