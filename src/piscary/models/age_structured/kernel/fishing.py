"""Fishing and death within one period."""

import math
from typing import Any

from piscary.models.age_structured.kernel import bands
from piscary.models.age_structured.kernel.bag import kept_shares
from piscary.models.age_structured.kernel.layout import HARVESTED, NO_BAG, Record, Records
from piscary.models.compiled import inlined, step


@inlined
def _fate(fish: Record, stock: Record, piece: Record, kept: float) -> tuple[float, float, float]:
    """The shares of a slice that are caught, that die naturally, and that die in all."""
    killing = kept + (1 - kept) * fish.anglers.hooking
    total = piece.natural + piece.fishing * killing
    if fish.deaths.competing:
        # Neighbouring ages mostly share their rates, which spares the exponential.
        if total != stock.last_rate[piece.kind]:
            stock.last_rate[piece.kind] = total
            stock.last_mean_survival[piece.kind] = -math.expm1(-total) / total if total else 1.0
        scale = stock.last_mean_survival[piece.kind]
    else:
        asked = piece.natural + piece.fishing
        scale = 1 / asked if asked > 1 else 1.0
        if asked > 1 + 1e-9:
            stock.overdrawn = 1
    return piece.fishing * scale, piece.natural * scale, min(total * scale, 1.0)


@inlined
def _kept(fish: Record, kind: int, period: int) -> tuple[Any, Any]:
    """The shares of the catch that are kept within the law, if they fit the bag, and outside it."""
    legal = fish.classes.legal[kind] * fish.anglers.open_share[period]
    wanted = fish.classes.wanted[kind]
    return wanted * legal * fish.anglers.keeps, wanted * (1 - legal) * fish.anglers.noncompliance


@step
def fill_bags(fish: Record, stock: Record, period: int, slices: Records) -> None:
    """Work out the shares of small and of large legal fish that fit in the period's bags."""
    anglers = fish.anglers
    stock.bag_small[period] = stock.bag_large[period] = stock.bag_overall[period] = 1.0
    trips = anglers.open_trips[period] * stock.effort
    if trips <= 0 or (anglers.bag == NO_BAG and anglers.bag_over == NO_BAG):
        return
    small = large = 0.0
    for index in range(len(slices)):
        piece = slices[index]
        lawful, unlawful = _kept(fish, piece.kind, period)
        if lawful > 0:
            harvest = piece.number * _fate(fish, stock, piece, lawful + unlawful)[0] * lawful
            large += harvest * fish.classes.large[piece.kind]
            small += harvest * (1 - fish.classes.large[piece.kind])
    fits_small, fits_large = kept_shares(
        small / trips, large / trips, anglers.dispersion, anglers.bag, anglers.bag_over
    )
    stock.bag_small[period], stock.bag_large[period] = fits_small, fits_large
    if small + large > 0:
        stock.bag_overall[period] = (fits_small * small + fits_large * large) / (small + large)


@step
def fish_and_die(
    fish: Record,
    stock: Record,
    cohorts: Records,
    period: int,
    slices: Records,
    totals: Record,
    by_cohort: Records,
    lengths: Any,
    bin_width: float,
) -> None:
    """Remove the period's dead. ``by_cohort`` and ``lengths`` are filled unless empty."""
    for index in range(len(slices)):
        piece = slices[index]
        cohort = cohorts[piece.cohort]
        lawful, unlawful = _kept(fish, piece.kind, period)
        is_large = fish.classes.large[piece.kind] > 0
        kept = (
            lawful * (stock.bag_large[period] if is_large else stock.bag_small[period]) + unlawful
        )
        caught, natural, dying = _fate(fish, stock, piece, kept)
        _tally(fish, piece, cohort, caught, kept, natural, totals)
        if len(by_cohort):
            _tally(fish, piece, cohort, caught, kept, natural, by_cohort[piece.cohort])
        if len(lengths):
            _measure_harvest(
                fish, piece, cohort, period, caught * kept, lengths[HARVESTED], bin_width
            )
        _remove(piece, cohort, dying)


@inlined
def _tally(
    fish: Record,
    piece: Record,
    cohort: Record,
    caught: float,
    kept: float,
    natural: float,
    totals: Record,
) -> None:
    totals.natural_deaths += piece.number * natural
    catch = piece.number * caught
    harvest, released = catch * kept, catch * max(1 - kept, 0.0)
    totals.harvest += harvest
    totals.yield_kg += harvest * piece.weight * 1e-3
    totals.harvest_length += harvest * piece.size
    totals.released += released
    totals.hooking_deaths += released * fish.anglers.hooking
    if cohort.stocked:
        totals.stocked_harvest += harvest
    category = fish.classes.category[piece.kind]
    if category >= 1:
        totals.catch_preferred += catch
        totals.catch_memorable += catch * (category >= 2)
        totals.catch_trophy += catch * (category >= 3)


@inlined
def _remove(piece: Record, cohort: Record, dying: float) -> None:
    number = cohort.number
    number[piece.first] = max(number[piece.first] - piece.head * dying, 0.0)
    if piece.last > piece.first:
        for group in bands.between(piece.first + 1, piece.last):
            number[group] *= 1 - dying
        number[piece.last] = max(number[piece.last] - piece.tail * dying, 0.0)


@step
def _measure_harvest(
    fish: Record,
    piece: Record,
    cohort: Record,
    period: int,
    share: float,
    counts: Any,
    bin_width: float,
) -> None:
    size = cohort.length - cohort.gain * fish.growth.share[period] / 2
    floor = fish.classes.top[piece.kind - 1] if piece.kind else 0.0
    for group in range(piece.first, piece.last + 1):
        number = piece.tail if group == piece.last else cohort.number[group]
        number = piece.head if group == piece.first else number
        low = size * (fish.bands.lowest + group * fish.bands.width)
        high = min(low + size * fish.bands.width, fish.classes.top[piece.kind])
        low = max(low, floor) + bands.ROUNDING
        bands.add_to_histogram(counts, low / bin_width, high / bin_width, number * share)
