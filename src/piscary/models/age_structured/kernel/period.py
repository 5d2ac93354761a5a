"""One period in the life of some cohorts. Projections and equilibria both run on this."""

from collections.abc import Sequence

from piscary.models.age_structured.groups import GROUPS
from piscary.models.age_structured.kernel import bands, fishing, renewal
from piscary.models.age_structured.kernel.layout import (
    GIVEN,
    STOCKED,
    Cohort,
    Conditions,
    Fishery,
    Numbers,
    Rates,
    Slice,
    Totals,
)
from piscary.models.age_structured.kernel.slices import grow_and_slice
from piscary.models.compiled import inlined, step
from piscary.models.vectors import scale_between


@step
def live_period(
    fishery: Fishery,
    rates: Sequence[Sequence[Rates]],
    points: Numbers,
    conditions: Conditions,
    cohorts: Sequence[Cohort],
    period: int,
    stocked: float,
    slices: Sequence[Slice],
    totals: Totals,
) -> int:
    """Spawn, lose, stock, grow and decide every slice's fate; ``bury`` then removes the dead.

    ``rates`` are the period's, by sex and age. Returns how many slices there are.
    """
    if period == 0 and not conditions.repeats:
        for index in range(len(cohorts)):
            if cohorts[index].present:
                renewal.set_gain(fishery, points, conditions, cohorts[index])
    eggs_matter = conditions.measured or conditions.bags_held or fishery.recruitment.source != GIVEN
    if period == fishery.spawning.period and eggs_matter:
        renewal.spawn(fishery, rates, points, cohorts, totals)
    if period == fishery.deaths.loss_period:
        _lose_adults(fishery, rates, cohorts, totals)
    if period == fishery.stocking.period and stocked > 0:
        _stock_catchables(fishery, points, conditions, cohorts, stocked, totals)
    count = grow_and_slice(fishery, rates, points, conditions, cohorts, period, slices)
    applies = fishing.bag_applies(fishery, conditions, period)
    if applies:
        fishing.add_demand(fishery, conditions, period, slices[:count])
    if not conditions.bags_held and (
        applies or min(conditions.bag_small[period], conditions.bag_large[period]) < 1
    ):
        fishing.fill_bags(fishery, conditions, period)
    for index in range(count):
        piece = slices[index]
        if not conditions.repeats or (applies and fishery.classes.legal[piece.kind] > 0):
            fishing.decide_fate(fishery, conditions, period, piece)
        if conditions.counted:
            cohort = cohorts[piece.cohort]
            fishing.tally(fishery, period, piece, cohort, conditions.measured, totals)
    return count


@step
def bury(fishery: Fishery, cohorts: Sequence[Cohort], slices: Sequence[Slice], count: int) -> None:
    """Remove the dead: from the bands that slices hold whole, and then from those they share."""
    if fishery.groups == 1:
        for index in range(count):
            cohorts[slices[index].cohort].number[0] *= 1 - slices[index].dying
        return
    for index in range(count):
        piece = slices[index]
        number = cohorts[piece.cohort].number
        if piece.whole:
            scale_between(number, 1 - piece.dying, 0, GROUPS)
        elif piece.last > piece.first + 1:
            scale_between(number, 1 - piece.dying, piece.first + 1, piece.last)
    for index in range(count):
        piece = slices[index]
        if piece.whole:
            continue
        number = cohorts[piece.cohort].number
        if piece.last > piece.first:
            number[piece.last] = max(number[piece.last] - piece.tail * piece.dying, 0.0)
        number[piece.first] = max(number[piece.first] - piece.head * piece.dying, 0.0)


@inlined
def _lose_adults(
    fishery: Fishery, rates: Sequence[Sequence[Rates]], cohorts: Sequence[Cohort], totals: Totals
) -> None:
    for index in range(len(cohorts)):
        cohort = cohorts[index]
        share = rates[cohort.sex][cohort.age].loss
        cohort.lost = share * bands.whole_number(fishery, cohort)
        for group in range(fishery.groups):
            cohort.number[group] *= 1 - share
        totals.other_deaths += cohort.lost


@inlined
def catchables_in(fishery: Fishery, cohort: Cohort, stocked: float) -> float:
    """How many of the fish stocked at catchable size join this cohort."""
    joins = cohort.origin == STOCKED and cohort.age == fishery.stocking.age
    return stocked * fishery.stocking.survival / fishery.sexes if joins else 0.0


@inlined
def _stock_catchables(
    fishery: Fishery,
    points: Numbers,
    conditions: Conditions,
    cohorts: Sequence[Cohort],
    stocked: float,
    totals: Totals,
) -> None:
    for index in range(len(cohorts)):
        cohort = cohorts[index]
        number = catchables_in(fishery, cohort, stocked)
        if number > 0:
            renewal.add_fish(fishery, cohort, number, fishery.stocking.length)
            renewal.set_gain(fishery, points, conditions, cohort)
            totals.entered += number
            totals.counted += number if cohort.age >= fishery.counted_age else 0.0
