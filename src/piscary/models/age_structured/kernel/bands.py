"""Growth groups as bands of length.

A *position* counts bands from the shortest: 2.5 is halfway through the third.
"""

from typing import Any

import numpy as np

from piscary.models.age_structured.kernel.layout import LENGTH_BINS, Record
from piscary.models.compiled import inlined, step, summing

ROUNDING = 1e-9
"""A fish this many mm short of a limit has reached it: the gap is only rounding."""


@inlined
def between(first: int, stop: int) -> range:
    """Indexes known not to be negative, which lets the compiler handle several at a time."""
    return range(np.uint64(first), np.uint64(stop))


@inlined
def position(fish: Record, reference: float, length: float) -> Any:
    """Where ``length`` falls among the bands of a cohort of this reference length."""
    if fish.groups == 1 or reference <= 0:
        return 0.0 if reference + ROUNDING >= length else float(fish.groups)
    place = (length - reference * fish.bands.lowest) * (1 / (reference * fish.bands.width))
    return min(max(place, 0.0), float(fish.groups))


@inlined
def share_above(bands: Record, group: int, place: float) -> Any:
    """The share of one band's fish that are past a position."""
    along = min(max(place - group, 0.0), 1.0)
    return (1 - along) * (1 + bands.tilt[group] * along / 2)


@inlined
def number_above(fish: Record, cohort: Record, length: float) -> Any:
    place = position(fish, cohort.length, length)
    first = int(place)
    if first == fish.groups:
        return 0.0
    whole_bands = totals(fish, cohort, first + 1, fish.groups)[0]
    return whole_bands + cohort.number[first] * share_above(fish.bands, first, place)


@summing
def totals(fish: Record, cohort: Record, first: int, stop: int) -> tuple[float, float, float]:
    """The number in some whole bands, and their sums of length and weight multiples."""
    number = length = weight = 0.0
    for group in between(first, stop):
        number += cohort.number[group]
        length += cohort.number[group] * fish.bands.length[group]
        weight += cohort.number[group] * fish.bands.weight[group]
    return number, length, weight


@inlined
def part(bands: Record, cohort: Record, group: int, start: float, stop: float) -> tuple[Any, ...]:
    """As ``totals``, for the fish of one band between two shares of its width."""
    tilt, span, middle = bands.tilt[group], stop - start, (start + stop - 1) / 2
    fish, lean = cohort.number[group], tilt * (1 / 12)
    number = fish * span * (1 + tilt * middle)
    beyond_mean = (fish * span * span * span * lean + number * (middle - lean)) * bands.width
    return (
        number,
        number * bands.length[group] + beyond_mean,
        number * bands.weight[group] + beyond_mean * bands.weight_slope[group],
    )


@step
def add_to_histogram(counts: Any, low: float, high: float, number: float) -> None:
    """Spread fish evenly between two lengths, given in bins."""
    first, last = int(min(low, LENGTH_BINS - 1)), int(min(high, LENGTH_BINS - 1))
    if first >= last:
        counts[first] += number
        return
    for index in range(first, last + 1):
        top = high if index == last else index + 1
        counts[index] += number * (top - max(low, index)) / (high - low)
