"""Growth groups as bands of length.

A *position* counts bands from the shortest: 2.5 is halfway through the third.
"""

from typing import Any

import numpy as np

from piscary.models.age_structured.groups import GROUPS
from piscary.models.age_structured.kernel.layout import Bands, Cohort, Fishery, Numbers
from piscary.models.compiled import inlined, step
from piscary.models.vectors import sum_between

ROUNDING = 1e-9
"""A fish this many mm short of a limit has reached it: the gap is only rounding."""


@inlined
def position(fishery: Fishery, reference: float, length: float) -> float:
    """Where ``length`` falls among the bands of a cohort of this reference length."""
    if fishery.groups == 1 or reference <= 0:
        return 0.0 if reference + ROUNDING >= length else float(fishery.groups)
    bands = fishery.bands
    place = (length - reference * bands.lowest) * (1 / (reference * bands.width))
    return min(max(place, 0.0), float(GROUPS))


@inlined
def index(place: float) -> Any:
    """The whole part of a position or a count, as an index that is known not to be negative."""
    return np.uint32(place)


@inlined
def share_above(bands: Bands, group: int, place: float) -> Any:
    """The share of one band's fish that are past a position."""
    along = min(max(place - group, 0.0), 1.0)
    return (1 - along) * (1 + bands.tilt[group] * along / 2)


@inlined
def whole_number(fishery: Fishery, cohort: Cohort) -> Any:
    if not cohort.present:
        return 0.0
    if fishery.groups == 1:
        return cohort.number[0]
    return sum_between(cohort.number, 0, GROUPS)


@inlined
def number_above(bands: Bands, cohort: Cohort, place: float, stop: int) -> Any:
    """The fish from a position up to the start of a later band."""
    first = index(place)
    whole = sum_between(cohort.number, first + 1, stop)
    return whole + cohort.number[first] * share_above(bands, first, place)


@inlined
def share_between(bands: Bands, group: int, start: float, stop: float) -> Any:
    """The share of one band's fish that are between two shares of its width."""
    return (stop - start) * (1 + bands.tilt[group] * (start + stop - 1) / 2)


@inlined
def part_sums(
    bands: Bands, cohort: Cohort, group: int, start: float, stop: float
) -> tuple[Any, Any]:
    """The sums of their multiples of length and of weight."""
    number, span = cohort.number[group] * share_between(bands, group, start, stop), stop - start
    lean = bands.tilt[group] * (1 / 12)
    skew = cohort.number[group] * span * span * span * lean
    beyond_mean = (skew + number * ((start + stop - 1) / 2 - lean)) * bands.width
    return (
        number * bands.length[group] + beyond_mean,
        number * bands.weight[group] + beyond_mean * bands.weight_slope[group],
    )


@step
def add_to_histogram(counts: Numbers, low: float, high: float, number: float) -> None:
    """Spread fish evenly between two lengths, given in bins. The last bin has no upper end."""
    end = len(counts) - 1.0
    first, last = int(min(low, end)), int(min(high, end))
    if first >= last:
        counts[first] += number
        return
    for each in range(first, last + 1):
        top = high if each == last else each + 1
        counts[each] += number * (top - max(low, float(each))) / (high - low)
