"""Grow each cohort through a period, and cut it into slices that anglers treat alike."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from piscary.models.age_structured.groups import GROUPS
from piscary.models.age_structured.kernel import bands, fates
from piscary.models.age_structured.kernel.curves import evaluate
from piscary.models.age_structured.kernel.fishing import has_bag
from piscary.models.age_structured.kernel.layout import (
    PREFERRED,
    PRIZED,
    Bands,
    Cohort,
    Conditions,
    Fishery,
    Numbers,
    Rates,
    Slice,
)
from piscary.models.age_structured.kernel.renewal import weight_at
from piscary.models.compiled import inlined, step
from piscary.models.vectors import dot_between, sum_between

_VANISHED = 1e-200
_END = float(GROUPS)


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
    """Fill ``slices`` and return how many there are. ``rates`` are by sex and age.

    In a year that repeats the last, they must be those that this period had then.
    """
    weighed = conditions.measured or _weight_matters(fishery, period)
    for index in range(len(cohorts)):
        if cohorts[index].present:
            _grow(fishery, cohorts[index], period, weighed)
    if fishery.groups == 1:
        return _keep_whole(fishery, rates, points, conditions, cohorts, period, slices)
    if not conditions.repeats:
        conditions.slice_count[period] = _cut(fishery, rates, conditions, cohorts, period, slices)
    count = int(conditions.slice_count[period])
    _fill(fishery, conditions, cohorts, slices[:count])
    factor, effort = 1.0, fishery.anglers.effort[period]
    for index in range(0 if conditions.repeats else count):
        piece = slices[index]
        cohort = cohorts[piece.cohort]
        if piece.start == 0:
            factor = _mortality_factor(fishery, conditions, cohort)
        own = rates[cohort.sex][cohort.age]
        _set_rates(fishery, own, points, conditions.effort, factor, effort, piece)
    return count


@inlined
def _mortality_factor(fishery: Fishery, conditions: Conditions, cohort: Cohort) -> Any:
    return conditions.mortality_factor * fates.size_factor(fishery.deaths, cohort.mean_weight)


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
def _weight_matters(fishery: Fishery, period: int) -> Any:
    """Whether weight at a period's end bears on deaths, on spawning or on 1 January's biomass."""
    ends = (period + 1 == fishery.periods) | (period + 1 == fishery.spawning.period)
    return ends | (fishery.deaths.weight_exponent != 0)


@inlined
def _grow(fishery: Fishery, cohort: Cohort, period: int, weighed: bool) -> None:
    length, weight = cohort.length, cohort.weight
    gain = cohort.gain * fishery.growth.share[period]
    if gain > 0:
        cohort.length, cohort.weight = length + gain, math.nan
    if weighed and math.isnan(cohort.weight):
        if cohort.length != cohort.last_length[period]:
            cohort.last_length[period] = cohort.length
            cohort.last_weight[period] = weight_at(fishery, cohort.length)
        cohort.weight = cohort.last_weight[period]
    cohort.mean_length = (length + cohort.length) / 2
    cohort.mean_weight = (weight + cohort.weight) / 2


@inlined
def _class_of(fishery: Fishery, length: float) -> Any:
    kind = 0
    while length + bands.ROUNDING >= fishery.classes.top[kind]:
        kind += 1
    return bands.index(kind)


@inlined
def _keep_whole(
    fishery: Fishery,
    rates: Sequence[Sequence[Rates]],
    points: Numbers,
    conditions: Conditions,
    cohorts: Sequence[Cohort],
    period: int,
    slices: Sequence[Slice],
) -> int:
    """With one length to an age, each cohort is one slice."""
    count, effort = 0, fishery.anglers.effort[period]
    for index in range(len(cohorts)):
        cohort = cohorts[index]
        if not cohort.present:
            continue
        whole, length, number = slices[bands.index(count)], cohort.mean_length, cohort.number[0]
        whole.cohort, whole.kind, count = index, _class_of(fishery, length), count + 1
        whole.first = whole.last = 0
        whole.number = whole.head = number
        whole.length, whole.weight = length, cohort.mean_weight
        own, factor = rates[cohort.sex][cohort.age], _mortality_factor(fishery, conditions, cohort)
        _set_rates(fishery, own, points, conditions.effort, factor, effort, whole)
        for rank in range(PRIZED if conditions.measured and own.fishing else 0):
            reached = length + bands.ROUNDING >= fishery.categories[PREFERRED + rank]
            whole.prized[rank] = number if reached else 0.0
    return count


@step
def _cut(
    fishery: Fishery,
    rates: Sequence[Sequence[Rates]],
    conditions: Conditions,
    cohorts: Sequence[Cohort],
    period: int,
    slices: Sequence[Slice],
) -> int:
    """Place the slices among the bands."""
    count, effort = 0, fishery.anglers.effort[period] * conditions.effort
    for index in range(len(cohorts)):
        cohort = cohorts[index]
        if not cohort.present:
            continue
        fished = rates[cohort.sex][cohort.age].fishing * effort > 0
        # Where rates vary smoothly with size, no slice spans two bands.
        by_band = (fishery.anglers.graded & fished) | (fishery.deaths.weight_exponent != 0)
        shortest, per_mm = _scale(fishery.bands, cohort.mean_length)
        kind, start = _class_of(fishery, shortest), 0.0
        while start < GROUPS:
            top = min((fishery.classes.top[kind] - shortest) * per_mm, _END) if fished else _END
            stop = min(top, bands.index(start) + 1.0) if by_band else top
            if stop > start:
                piece = slices[bands.index(count)]
                piece.cohort, piece.kind = index, kind
                _place(fishery.bands, start, stop, piece)
                piece.exposed = fished and fishery.classes.vulnerable[kind] > 0
                count, start = count + 1, stop
            if stop >= top:
                kind = bands.index(kind + 1)
    return count


@inlined
def _place(spread: Bands, start: float, stop: float, piece: Slice) -> None:
    piece.whole = (start == 0) & (stop == GROUPS)
    if piece.whole:
        piece.start, piece.stop, piece.first, piece.last = 0.0, GROUPS, 0, GROUPS - 1
        piece.head_share = piece.tail_share = 1.0
        return
    low, high = np.floor(start), np.ceil(stop) - 1
    first, last = bands.index(low), bands.index(high)
    piece.start, piece.stop, piece.first, piece.last = start, stop, first, last
    piece.head_share = bands.share_between(spread, first, start - low, min(stop - low, 1.0))
    piece.tail_share = bands.share_between(spread, last, 0.0, stop - high) if last > first else 0.0


@inlined
def _scale(spread: Bands, length: float) -> tuple[float, float]:
    """The length at which a cohort's first band begins, and its bands per mm."""
    return length * spread.lowest, 1 / max(length * spread.width, _VANISHED)


@step
def _fill(
    fishery: Fishery, conditions: Conditions, cohorts: Sequence[Cohort], slices: Sequence[Slice]
) -> None:
    """Find each slice's fish. A pass for each job lets the processor overlap several slices."""
    spread, graded = fishery.bands, fishery.anglers.graded
    for index in range(len(slices)):
        piece = slices[index]
        number = cohorts[piece.cohort].number
        piece.head = number[piece.first] * piece.head_share
        piece.tail = number[piece.last] * piece.tail_share
        piece.number = piece.head + piece.tail
    # Survival needs no numbers, unless through a bag limit.
    counted = conditions.counted or conditions.measured or graded
    for index in range(len(slices) if counted or has_bag(fishery.anglers) else 0):
        piece = slices[index]
        if piece.last > piece.first + 1 and (counted or fishery.classes.legal[piece.kind] > 0):
            piece.number += sum_between(cohorts[piece.cohort].number, piece.first + 1, piece.last)
    for index in range(len(slices) if conditions.measured or graded else 0):
        if slices[index].exposed or graded:
            _measure(spread, cohorts[slices[index].cohort], slices[index])
    for index in range(len(slices) if conditions.measured else 0):
        if slices[index].exposed:
            _count_prized(fishery, cohorts[slices[index].cohort], slices[index])


@inlined
def _measure(spread: Bands, cohort: Cohort, piece: Slice) -> None:
    """Turn the cohort's reference sizes into the slice's own means."""
    first, last = piece.first, piece.last
    piece.length, piece.weight = cohort.mean_length, cohort.mean_weight
    if piece.number <= _VANISHED:
        return
    top = min(piece.stop - first, 1.0)
    length, weight = bands.part_sums(spread, cohort, first, piece.start - first, top)
    if last > first:
        tail_length, tail_weight = bands.part_sums(spread, cohort, last, 0.0, piece.stop - last)
        length += tail_length + dot_between(cohort.number, spread.length, first + 1, last)
        weight += tail_weight + dot_between(cohort.number, spread.weight, first + 1, last)
    each = 1 / piece.number
    piece.length *= length * each
    piece.weight *= weight * each


@inlined
def _count_prized(fishery: Fishery, cohort: Cohort, piece: Slice) -> None:
    shortest, per_mm = _scale(fishery.bands, cohort.mean_length)
    for rank in range(PRIZED):
        place = (fishery.categories[PREFERRED + rank] - shortest) * per_mm
        piece.prized[rank] = _above(fishery.bands, cohort, place, piece)


@inlined
def _above(spread: Bands, cohort: Cohort, place: float, piece: Slice) -> Any:
    """The slice's fish that are past a position."""
    if place >= piece.stop:
        return 0.0
    if place <= piece.start:
        return piece.number
    high = float(piece.last)
    if place >= high:
        share = bands.share_between(spread, piece.last, place - high, piece.stop - high)
        return cohort.number[piece.last] * share
    return bands.number_above(spread, cohort, place, piece.last) + piece.tail
