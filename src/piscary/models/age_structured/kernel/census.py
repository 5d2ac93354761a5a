"""Counting the fish present, and the detail that a caller asks for."""

from collections.abc import Sequence
from typing import Any

from piscary.models.age_structured.groups import GROUPS
from piscary.models.age_structured.kernel import bands, fishing
from piscary.models.age_structured.kernel.layout import Cohort, Fishery, Numbers, Slice, Totals
from piscary.models.age_structured.kernel.period import catchables_in
from piscary.models.compiled import inlined, step
from piscary.models.vectors import dot_between


@step
def count_cohort(fishery: Fishery, cohort: Cohort, totals: Totals) -> Any:
    """Add a cohort's number, length and weight to some totals, and return its number."""
    if not cohort.present:
        return 0.0
    number = length = weight = cohort.number[0]
    if fishery.groups > 1:
        number, spread = bands.whole_number(fishery, cohort), fishery.bands
        weight = dot_between(cohort.number, spread.weight, 0, GROUPS)
        length = dot_between(cohort.number, spread.length, 0, GROUPS)
    totals.number += number
    if cohort.age >= fishery.counted_age:
        totals.counted += number
    totals.length += length * cohort.length
    totals.biomass_kg += weight * cohort.weight * 1e-3
    return number


@inlined
def take_census(fishery: Fishery, cohorts: Sequence[Cohort], sizes: bool, totals: Totals) -> None:
    """Number and biomass on 1 January and, with ``sizes``, the size structure."""
    for index in range(len(cohorts)):
        cohort = cohorts[index]
        number = count_cohort(fishery, cohort, totals)
        if cohort.age == 0:
            totals.recruits += number
        if not (sizes and cohort.present):
            continue
        if fishery.length_of_interest >= 0:
            place = bands.position(fishery, cohort.length, fishery.length_of_interest)
            totals.over_length += _reaching(fishery, cohort, place, number)
        for category in range(len(fishery.categories) if fishery.has_categories else 0):
            place = bands.position(fishery, cohort.length, fishery.categories[category])
            if place == fishery.groups:
                break
            totals.reaching[category] += _reaching(fishery, cohort, place, number)


@inlined
def _reaching(fishery: Fishery, cohort: Cohort, place: float, number: float) -> Any:
    """Of a cohort's ``number``, those past a position."""
    if place == fishery.groups:
        return 0.0
    return bands.number_above(fishery.bands, cohort, place, GROUPS) if place else number


@step
def measure_cohort(fishery: Fishery, cohort: Cohort, counts: Numbers, bin_width: float) -> None:
    """Add a cohort's fish to a length frequency."""
    if not cohort.present:
        return
    if len(counts) == 1:
        counts[0] += bands.whole_number(fishery, cohort)
        return
    scale = (cohort.length + bands.ROUNDING) / bin_width
    for group in range(fishery.groups):
        low = scale * (fishery.bands.lowest + group * fishery.bands.width)
        bands.add_to_histogram(counts, low, low + scale * fishery.bands.width, cohort.number[group])


@inlined
def copy_cohort(cohort: Cohort, values: Numbers) -> None:
    """Write a cohort's length, and then its number in each group."""
    if cohort.present:
        values[0] = cohort.length
        for group in range(len(values) - 1):
            values[group + 1] = cohort.number[group]


@inlined
def tally_by_cohort(
    fishery: Fishery,
    cohorts: Sequence[Cohort],
    period: int,
    stocked: float,
    slices: Sequence[Slice],
    by_cohort: Sequence[Totals],
) -> None:
    """What befell each cohort in a period."""
    for index in range(len(cohorts)):
        if period == fishery.deaths.loss_period:
            by_cohort[index].other_deaths += cohorts[index].lost
        if period == fishery.stocking.period:
            by_cohort[index].entered += catchables_in(fishery, cohorts[index], stocked)
    for index in range(len(slices)):
        piece = slices[index]
        fishing.tally(fishery, period, piece, cohorts[piece.cohort], True, by_cohort[piece.cohort])


@inlined
def measure_harvest(
    fishery: Fishery, piece: Slice, cohort: Cohort, period: int, counts: Numbers, bin_width: float
) -> None:
    """Add a slice's harvest to a length frequency, before its dead are removed."""
    length = cohort.length - cohort.gain * fishery.growth.share[period] / 2
    floor = fishery.classes.top[piece.kind - 1] if piece.kind else 0.0
    for group in range(piece.first, piece.last + 1):
        number = piece.tail if group == piece.last else cohort.number[group]
        number = piece.head if group == piece.first else number
        low = length * (fishery.bands.lowest + group * fishery.bands.width)
        high = min(low + length * fishery.bands.width, fishery.classes.top[piece.kind])
        low = max(low, floor) + bands.ROUNDING
        harvest = number * piece.caught * piece.kept
        bands.add_to_histogram(counts, low / bin_width, high / bin_width, harvest)
