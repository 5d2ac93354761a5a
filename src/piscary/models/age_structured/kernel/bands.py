"""Growth groups as bands of length.

A *position* counts bands from the shortest: 2.5 is halfway through the third.
"""

from typing import Any

from piscary.models.age_structured.kernel.layout import LENGTH_BINS, Record
from piscary.models.compiled import inlined, step

ROUNDING = 1e-9
"""A fish this many mm short of a limit has reached it: the gap is only rounding."""


@inlined
def position(fish: Record, reference: float, length: float) -> Any:
    """Where ``length`` falls among the bands of a cohort of this reference length."""
    if fish.groups == 1 or reference <= 0:
        return 0.0 if reference + ROUNDING >= length else float(fish.groups)
    place = (length / reference - fish.bands.lowest) / fish.bands.width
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
    number = cohort.number[first] * share_above(fish.bands, first, place)
    for group in range(first + 1, fish.groups):
        number += cohort.number[group]
    return number


@inlined
def totals(fish: Record, cohort: Record, first: int, stop: int) -> tuple[float, float, float]:
    """The number in some whole bands, and their sums of length and weight multiples."""
    number = length = weight = 0.0
    for group in range(first, stop):
        number += cohort.number[group]
        length += cohort.number[group] * fish.bands.length[group]
        weight += cohort.number[group] * fish.bands.weight[group]
    return number, length, weight


@inlined
def part(bands: Record, cohort: Record, group: int, start: float, stop: float) -> tuple[Any, ...]:
    """As ``totals``, for the fish of one band between two shares of its width."""
    tilt, span, middle = bands.tilt[group], stop - start, (start + stop - 1) / 2
    fish = cohort.number[group]
    number = fish * span * (1 + tilt * middle)
    beyond_mean = (
        fish * span * span * span * tilt / 12 + number * (middle - tilt / 12)
    ) * bands.width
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
