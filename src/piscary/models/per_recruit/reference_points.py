"""Fmax, F0.1 and the F at a given SPR.

Yield and SPR are smooth in log(F + 0.01), so a Chebyshev series through a few dozen rates stands
in for them. That takes one call of the model, where a root finder would take many.
"""

import functools
import math

import numpy as np
from numpy.polynomial import chebyshev

from piscary.models.protocol import Array

HIGHEST_RATE = 10.0
_OFFSET = 0.01
_HALF_SPAN = math.log(HIGHEST_RATE / _OFFSET + 1) / 2
_NODES = chebyshev.chebpts2(36)
_FINE = np.linspace(-1, 1, 800)


def _rate(place: Array) -> Array:
    return np.asarray(_OFFSET * np.expm1((place + 1) * _HALF_SPAN))


RATES = _rate(_NODES)
"""The rates at which the functions below need yield or SPR."""
_FINE_RATES = _rate(_FINE)


@functools.cache
def _interpolators() -> tuple[Array, Array]:
    """Matrices from values at the nodes to values and slopes at the fine rates."""
    series = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
    slopes = chebyshev.chebval(_FINE, chebyshev.chebder(series))
    return chebyshev.chebval(_FINE, series), slopes / (_HALF_SPAN * (_FINE_RATES + _OFFSET))


def _first_fall(values: Array, level: float, start: int = 0) -> float:
    """The first rate, from index ``start``, at which values fall below a level; NaN if none."""
    below = values[start:] < level
    index = start + int(below.argmax())
    if not below.any():
        return math.nan
    if index == 0:
        return 0.0
    part = (values[index - 1] - level) / (values[index - 1] - values[index])
    return float(_FINE_RATES[index - 1] + part * (_FINE_RATES[index] - _FINE_RATES[index - 1]))


def from_yields(yields: Array) -> dict[str, float]:
    """Fmax, where yield is greatest, and F0.1, where its slope is a tenth of that at F = 0.

    F0.1 is from Gulland and Boerema (1973). Each is per year, and NaN if no rate up to
    ``HIGHEST_RATE`` meets it.
    """
    heights, slopes = (yields @ matrix for matrix in _interpolators())
    if not slopes[0] > 0:
        return {}
    return {
        "f_max": _first_fall(slopes, 0.0, int(heights.argmax())),
        "f_01": _first_fall(slopes, 0.1 * slopes[0]),
    }


def at_spr(ratios: Array, target: float) -> float:
    """The rate at which SPR falls to the target; NaN if it never does."""
    return _first_fall(ratios @ _interpolators()[0], target) if target else math.nan
