"""Curves, evaluated in compiled code."""

import math
from typing import Any

import numpy as np

from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.layout import Curve, Numbers
from piscary.models.compiled import inlined, step
from piscary.scenario.curves import LARGEST_VALUE


@inlined
def evaluate(curve: Curve, points: Numbers, x: float) -> float:
    """A curve's value, never negative; 1 if the curve is absent."""
    return 1.0 if curve.form == layout.ABSENT else _value(curve, points, x)


@step
def _value(curve: Curve, points: Numbers, x: float) -> float:
    x = min(max(x, curve.low), curve.high)
    if curve.form == layout.LINEAR:
        y = curve.a + curve.b * x
    elif curve.form == layout.POINTS:
        y = _interpolate(points, curve.first, curve.first + curve.count - 1, x)
    elif curve.form == layout.EXPONENTIAL:
        y = curve.a * math.exp(-curve.b * x)
    elif curve.form == layout.POWER:
        y = curve.a * x**curve.b
    elif curve.form == layout.LOGISTIC:
        y = 1 / (1 + math.exp(-curve.b * (x - curve.a)))
    else:
        y = curve.a * (x / curve.a) ** curve.b - x
    return float(min(y, LARGEST_VALUE)) if y > 0 else 0.0


@inlined
def _interpolate(points: Numbers, first: int, last: int, x: float) -> Any:
    low, high = np.uint32(first), np.uint32(last)
    if x <= points[0, low]:
        return points[1, low]
    if x >= points[0, high]:
        return points[1, high]
    while high - low > 1:
        middle = np.uint32((low + high) // 2)
        if points[0, middle] <= x:
            low = middle
        else:
            high = middle
    along = (x - points[0, low]) / (points[0, high] - points[0, low])
    return points[1, low] + along * (points[1, high] - points[1, low])
