"""Grow each cohort through a period, and cut it into slices that anglers treat alike."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from piscary.models.age_structured.groups import GROUPS
from piscary.models.age_structured.kernel import bands, fates
from piscary.models.age_structured.kernel.curves import evaluate
from piscary.models.age_structured.kernel.layout import (
    NO_BAG,
    PREFERRED,
    Bands,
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
        factor = conditions.mortality_factor * fates.size_factor(fishery.deaths, weight)
        first = bands.index(count)
        if fishery.groups == 1:
            piece, count = slices[first], count + 1
            piece.cohort, piece.length, piece.weight = index, length, weight
            _whole_cohort(fishery, cohort, conditions.measured, piece)
            _set_rates(fishery, own, points, conditions.effort, factor, effort, piece)
            continue
        fished = own.fishing * effort * conditions.effort > 0
        count = _cut_cohort(fishery, conditions, cohort, length, fished, slices, count)
        for each in range(first, bands.index(count)):
            piece = slices[each]
            piece.cohort, piece.length, piece.weight = index, length, weight
            if conditions.measured or fishery.anglers.graded:
                _measure(
                    fishery, cohort, fished and fishery.classes.vulnerable[piece.kind] > 0, piece
                )
            _set_rates(fishery, own, points, conditions.effort, factor, effort, piece)
    return count


@inlined
def _set_rates(
    fishery: Fishery,
    rates: Rates,
    points: Numbers,
    year_effort: float,
    factor: float,
    period_effort: float,
    piece: Slice,
) -> None:
    exposure = year_effort * fishery.classes.vulnerable[piece.kind]
    if fishery.anglers.graded:
        exposure *= min(evaluate(fishery.anglers.vulnerability, points, piece.length), 1.0)
        factor *= fishery.bands.mortality[piece.first]
    natural, fishing = fates.risks(rates, factor, exposure)
    piece.natural, piece.fishing = natural, fishing * period_effort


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
def _class_of(fishery: Fishery, length: float) -> Any:
    kind = 0
    while length + bands.ROUNDING >= fishery.classes.top[kind]:
        kind += 1
    return bands.index(kind)


@inlined
def _whole_cohort(fishery: Fishery, cohort: Cohort, measured: bool, whole: Slice) -> None:
    length = whole.length
    whole.kind = _class_of(fishery, length)
    whole.first = whole.last = 0
    whole.number = whole.head = cohort.number[0]
    whole.prized[0] = 0.0
    is_prized = measured and length + bands.ROUNDING >= fishery.categories[PREFERRED]
    for rank in range(len(whole.prized) if is_prized else 0):
        reached = length + bands.ROUNDING >= fishery.categories[PREFERRED + rank]
        whole.prized[rank] = whole.number if reached else 0.0


@inlined
def _cut_cohort(
    fishery: Fishery,
    conditions: Conditions,
    cohort: Cohort,
    length: float,
    fished: bool,
    slices: Sequence[Slice],
    count: int,
) -> int:
    graded, shortest = fishery.anglers.graded, length * fishery.bands.lowest
    per_mm = 1 / max(length * fishery.bands.width, _VANISHED)
    has_bag = fishery.anglers.bag != NO_BAG or fishery.anglers.bag_over != NO_BAG
    always_counted = conditions.counted or graded
    kind, start = _class_of(fishery, shortest), 0.0
    while start < GROUPS:
        top = min((fishery.classes.top[kind] - shortest) * per_mm, GROUPS) if fished else GROUPS
        # Where rates vary smoothly with size, no slice spans two bands.
        stop = min(top, bands.index(start) + 1.0) if graded else top
        if stop > start:
            piece = slices[bands.index(count)]
            piece.kind, piece.start, piece.stop = kind, start, stop
            # Survival needs no numbers, unless through a bag limit.
            counted = always_counted or (has_bag and fishery.classes.legal[kind] > 0)
            _gather(fishery.bands, cohort, counted, piece)
            count, start = count + 1, stop
        if stop >= top:
            kind = bands.index(kind + 1)
    return count


@inlined
def _gather(spread: Bands, cohort: Cohort, counted: bool, piece: Slice) -> None:
    """Find a slice's fish. Their number in all is right only if ``counted``."""
    start, stop = piece.start, piece.stop
    low, high = np.floor(start), np.ceil(stop) - 1
    first, last = bands.index(low), bands.index(high)
    head = bands.part(spread, cohort, first, start - low, min(stop - low, 1.0))
    number, tail = head, 0.0
    if last > first:
        tail = bands.part(spread, cohort, last, 0.0, stop - high)
        if counted:
            number += tail + bands.number_in(spread, cohort, low + 1, high)
    piece.first, piece.last, piece.head, piece.tail, piece.number = first, last, head, tail, number


@inlined
def _measure(fishery: Fishery, cohort: Cohort, caught: bool, piece: Slice) -> None:
    """Count the slice's prized fish, and turn the cohort's reference sizes into its own means."""
    spread, first, last = fishery.bands, piece.first, piece.last
    low, high = float(first), float(last)
    if caught:
        shortest = piece.length * spread.lowest
        per_mm = 1 / max(piece.length * spread.width, _VANISHED)
        for rank in range(len(piece.prized)):
            place = (fishery.categories[PREFERRED + rank] - shortest) * per_mm
            piece.prized[rank] = _above(spread, cohort, place, piece)
    if piece.number <= _VANISHED or not (caught or fishery.anglers.graded):
        return
    top = min(piece.stop - low, 1.0)
    length, weight = bands.part_sums(spread, cohort, first, piece.start - low, top)
    if last > first:
        tail_length, tail_weight = bands.part_sums(spread, cohort, last, 0.0, piece.stop - high)
        inner_weight, inner_length = bands.sums_in(spread, cohort, low + 1, high, spread.length)
        length += tail_length + inner_length
        weight += tail_weight + inner_weight
    each = 1 / piece.number
    piece.length *= length * each
    piece.weight *= weight * each


@inlined
def _above(spread: Bands, cohort: Cohort, place: float, piece: Slice) -> Any:
    """The slice's fish that are past a position."""
    if place >= piece.stop:
        return 0.0
    if place <= piece.start:
        return piece.number
    high = float(piece.last)
    if place >= high:
        return bands.part(spread, cohort, piece.last, place - high, piece.stop - high)
    return bands.number_above(spread, cohort, place, high) + piece.tail
