"""Grow each cohort through a period, and cut it into slices that anglers treat alike."""

from typing import Any

from piscary.models.age_structured.kernel import bands
from piscary.models.age_structured.kernel.curves import evaluate
from piscary.models.age_structured.kernel.layout import Record, Records
from piscary.models.compiled import inlined, step

_LARGEST_SIZE_FACTOR = 1e4
_VANISHED = 1e-200


@step
def grow_and_slice(
    fish: Record,
    rates: Records,
    points: Any,
    stock: Record,
    cohorts: Records,
    period: int,
    slices: Records,
) -> int:
    """Fill ``slices`` and return how many there are."""
    count = 0
    for index in range(fish.cohorts):
        cohort = cohorts[index]
        if not cohort.present:
            continue
        size, weight = _grow(fish, cohort, period)
        first = count
        if fish.groups == 1:
            count = _whole_cohort(fish, cohort, size, weight, slices, count)
        else:
            fished = rates[cohort.sex, cohort.age].fishing * fish.anglers.effort[period] > 0
            count = _cut_cohort(fish, cohort, size, weight, fished, slices, count)
        factor = stock.mortality_factor * _size_factor(fish.deaths, weight)
        for each in range(first, count):
            slices[each].cohort = index
            _set_rates(fish, rates[cohort.sex, cohort.age], points, stock, factor, slices[each])
            slices[each].fishing *= fish.anglers.effort[period]
    return count


@inlined
def _grow(fish: Record, cohort: Record, period: int) -> tuple[float, float]:
    """The cohort's mean reference length and weight over the period."""
    length, weight = cohort.length, cohort.weight
    gain = cohort.gain * fish.growth.share[period]
    if gain > 0:
        cohort.length = length + gain
        if cohort.length != cohort.last_length[period]:
            cohort.last_length[period] = cohort.length
            cohort.last_weight[period] = fish.weight_a * cohort.length**fish.weight_b
        cohort.weight = cohort.last_weight[period]
    return (length + cohort.length) / 2, (weight + cohort.weight) / 2


@inlined
def _size_factor(deaths: Record, weight: float) -> Any:
    if deaths.weight_exponent == 0:
        return 1.0
    return min((weight / deaths.reference_weight) ** deaths.weight_exponent, _LARGEST_SIZE_FACTOR)


@inlined
def _class_of(fish: Record, length: float) -> int:
    kind = 0
    while length + bands.ROUNDING >= fish.classes.top[kind]:
        kind += 1
    return kind


@inlined
def _whole_cohort(
    fish: Record, cohort: Record, size: float, weight: float, slices: Records, count: int
) -> int:
    whole = slices[count]
    whole.kind = _class_of(fish, size)
    whole.first = whole.last = 0
    whole.number = whole.head = cohort.number[0]
    whole.size, whole.weight = size, weight
    return count + 1


@step
def _cut_cohort(
    fish: Record,
    cohort: Record,
    size: float,
    weight: float,
    fished: bool,
    slices: Records,
    count: int,
) -> int:
    kind = _class_of(fish, size * fish.bands.lowest)
    start = 0.0
    while start < fish.groups:
        top = bands.position(fish, size, fish.classes.top[kind]) if fished else float(fish.groups)
        # Where rates vary smoothly with size, no slice spans two bands.
        stop = min(top, int(start) + 1.0) if fish.anglers.graded else top
        if stop > start:
            piece = slices[count]
            piece.kind = kind
            _gather(fish, cohort, start, stop, piece)
            if piece.number > _VANISHED:
                each = 1 / piece.number
                piece.size *= size * each
                piece.weight *= weight * each
                count += 1
            start = stop
        if stop >= top:
            kind += 1
    return count


@inlined
def _gather(fish: Record, cohort: Record, start: float, stop: float, piece: Record) -> None:
    first = int(start)
    last = int(stop) - (stop == int(stop))
    head, length, weight = bands.part(
        fish.bands, cohort, first, start - first, min(stop - first, 1)
    )
    number, tail = head, 0.0
    if last > first:
        tail, tail_length, tail_weight = bands.part(fish.bands, cohort, last, 0.0, stop - last)
        inner, inner_length, inner_weight = bands.totals(fish, cohort, first + 1, last)
        number += tail + inner
        length += tail_length + inner_length
        weight += tail_weight + inner_weight
    piece.first, piece.last, piece.head, piece.tail = first, last, head, tail
    piece.number, piece.size, piece.weight = number, length, weight


@inlined
def _set_rates(
    fish: Record, rates: Record, points: Any, stock: Record, factor: float, piece: Record
) -> None:
    exposure = stock.effort * fish.classes.vulnerable[piece.kind]
    if fish.anglers.graded:
        exposure *= min(evaluate(fish.anglers.vulnerability, points, piece.size), 1.0)
        factor *= fish.bands.mortality[piece.first]
    piece.natural = rates.natural * factor
    piece.fishing = rates.fishing * exposure
    if rates.spread_natural or rates.spread_fishing:
        # An annual expectation is a share of the fish on 1 January, not of those still here.
        left = max(1 - rates.natural_before * factor - rates.fishing_before * exposure, 1e-12)
        piece.natural /= left if rates.spread_natural else 1.0
        piece.fishing /= left if rates.spread_fishing else 1.0
