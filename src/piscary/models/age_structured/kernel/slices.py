"""Grow each cohort through a period, and cut it into slices that anglers treat alike."""

from collections.abc import Sequence

from piscary.models.age_structured.groups import GROUPS
from piscary.models.age_structured.kernel import bands, fates
from piscary.models.age_structured.kernel.curves import evaluate
from piscary.models.age_structured.kernel.layout import (
    PREFERRED,
    Cohort,
    Conditions,
    Fishery,
    Numbers,
    Rates,
    Slice,
)
from piscary.models.compiled import inlined, step

_VANISHED = 1e-200


@step
def grow_and_slice(
    fishery: Fishery,
    rates: Sequence[Sequence[Rates]],
    points: Numbers,
    conditions: Conditions,
    cohorts: Sequence[Cohort],
    period: int,
    slices: Sequence[Slice],
) -> int:
    """Fill ``slices`` and return how many there are. ``rates`` are by sex and age."""
    count, effort = 0, fishery.anglers.effort[period]
    for index in range(len(cohorts)):
        cohort = cohorts[index]
        if not cohort.present:
            continue
        own = rates[cohort.sex][cohort.age]
        length, weight = _grow(fishery, cohort, period)
        first = count
        if fishery.groups == 1:
            _whole_cohort(fishery, cohort, length, weight, slices[count])
            count += 1
        else:
            fished = own.fishing * effort * conditions.effort > 0
            measured = conditions.measured and fished
            count = _cut_cohort(fishery, cohort, length, weight, fished, measured, slices, count)
        factor = conditions.mortality_factor * fates.size_factor(fishery.deaths, weight)
        for each in range(first, count):
            piece = slices[each]
            exposure = conditions.effort * fishery.classes.vulnerable[piece.kind]
            graded = 1.0
            if fishery.anglers.graded:
                exposure *= min(evaluate(fishery.anglers.vulnerability, points, piece.length), 1.0)
                graded = fishery.bands.mortality[piece.first]
            natural, fishing = fates.risks(own, factor * graded, exposure)
            piece.cohort, piece.natural, piece.fishing = index, natural, fishing * effort
    return count


@inlined
def _grow(fishery: Fishery, cohort: Cohort, period: int) -> tuple[float, float]:
    """The cohort's mean reference length and weight over the period."""
    length, weight = cohort.length, cohort.weight
    gain = cohort.gain * fishery.growth.share[period]
    if gain > 0:
        cohort.length = length + gain
        if cohort.length != cohort.last_length[period]:
            cohort.last_length[period] = cohort.length
            cohort.last_weight[period] = fishery.weight_a * cohort.length**fishery.weight_b
        cohort.weight = cohort.last_weight[period]
    return (length + cohort.length) / 2, (weight + cohort.weight) / 2


@inlined
def _class_of(fishery: Fishery, length: float) -> int:
    kind = 0
    while length + bands.ROUNDING >= fishery.classes.top[kind]:
        kind += 1
    return kind


@inlined
def _whole_cohort(
    fishery: Fishery, cohort: Cohort, length: float, weight: float, whole: Slice
) -> None:
    whole.kind = _class_of(fishery, length)
    whole.first = whole.last = 0
    whole.number = whole.head = cohort.number[0]
    whole.length, whole.weight = length, weight
    for rank in range(3):
        reached = length + bands.ROUNDING >= fishery.categories[PREFERRED + rank]
        whole.prized[rank] = whole.number if reached else 0.0


@inlined
def _cut_cohort(
    fishery: Fishery,
    cohort: Cohort,
    length: float,
    weight: float,
    fished: bool,
    measured: bool,
    slices: Sequence[Slice],
    count: int,
) -> int:
    graded, shortest = fishery.anglers.graded, length * fishery.bands.lowest
    per_mm = 1 / max(length * fishery.bands.width, _VANISHED)
    kind, start = _class_of(fishery, shortest), 0.0
    while start < GROUPS:
        top = min((fishery.classes.top[kind] - shortest) * per_mm, GROUPS) if fished else GROUPS
        # Where rates vary smoothly with size, no slice spans two bands.
        stop = min(top, int(start) + 1.0) if graded else top
        if stop > start:
            piece = slices[count]
            piece.kind = kind
            _gather(fishery, cohort, start, stop, piece)
            if piece.number > _VANISHED:
                piece.length, piece.weight = length, weight
                if measured or graded:
                    _measure(fishery, cohort, start, stop, piece)
                for rank in range(3):
                    place = (fishery.categories[PREFERRED + rank] - shortest) * per_mm
                    counted = measured and place < stop
                    piece.prized[rank] = (
                        _above(fishery, cohort, start, place, stop, piece) if counted else 0.0
                    )
                count += 1
            start = stop
        if stop >= top:
            kind += 1
    return count


@inlined
def _gather(fishery: Fishery, cohort: Cohort, start: float, stop: float, piece: Slice) -> None:
    """Count the fish between two positions."""
    first, last = int(start), int(stop)
    if last == stop:
        last -= 1
    head = bands.part(fishery.bands, cohort, first, start - first, min(stop - first, 1))
    number, tail = head, 0.0
    if last > first:
        tail = bands.part(fishery.bands, cohort, last, 0.0, stop - last)
        number += tail + bands.number_in(cohort, first + 1, last)
    piece.first, piece.last, piece.head, piece.tail, piece.number = first, last, head, tail, number


@inlined
def _measure(fishery: Fishery, cohort: Cohort, start: float, stop: float, piece: Slice) -> None:
    """Turn the cohort's reference length and weight into the slice's own means."""
    spread, first, last = fishery.bands, piece.first, piece.last
    length, weight = bands.part_sums(spread, cohort, first, start - first, min(stop - first, 1))
    if last > first:
        tail = bands.part_sums(spread, cohort, last, 0.0, stop - last)
        inner = bands.sums_in(cohort, first + 1, last, spread.length, spread.weight)
        length += tail[0] + inner[0]
        weight += tail[1] + inner[1]
    each = 1 / piece.number
    piece.length *= length * each
    piece.weight *= weight * each


@inlined
def _above(
    fishery: Fishery, cohort: Cohort, start: float, place: float, stop: float, piece: Slice
) -> float:
    """The slice's fish that are past a position below its end."""
    number: float = piece.number
    if place >= piece.last and place > start:
        number = bands.part(
            fishery.bands, cohort, piece.last, place - piece.last, stop - piece.last
        )
    elif place > start:
        number = bands.number_above(fishery.bands, cohort, place, piece.last) + piece.tail
    return number
