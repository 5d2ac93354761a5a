"""Fishing and death within one period."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from piscary.models.age_structured.kernel import fates
from piscary.models.age_structured.kernel.bag import kept_shares
from piscary.models.age_structured.kernel.layout import (
    NO_BAG,
    PRIZED,
    STOCKED,
    Anglers,
    Cohort,
    Conditions,
    Fishery,
    Slice,
    Totals,
)
from piscary.models.compiled import inlined, step

_WITH_NO_BAG, _AS_KEPT = np.arange(2, dtype=np.uint32)


@inlined
def _meet(
    fishery: Fishery, conditions: Conditions, piece: Slice, period: int, kept: float, use: Any
) -> tuple[Any, Any]:
    """A slice's total rate of dying, and what turns its rates into shares."""
    total = piece.natural + piece.fishing * fates.killing(fishery.anglers, period, kept)
    if not fishery.deaths.competing:
        return total, fates.scaling_down(piece.natural + piece.fishing)
    # Most ages and years share their rates, which spares the exponential.
    place = use, np.uint32(period), piece.kind
    if total != conditions.last_rate[place] or total == 0:
        conditions.last_rate[place] = total
        conditions.last_mean[place] = fates.mean_survival(total)
    return total, conditions.last_mean[place]


@inlined
def _kept(fishery: Fishery, kind: int, period: int) -> tuple[Any, Any]:
    lawful, unlawful = fates.keeping(fishery.anglers, period, fishery.classes.legal[kind])
    return fishery.classes.wanted[kind] * lawful, fishery.classes.wanted[kind] * unlawful


@inlined
def has_bag(anglers: Anglers) -> Any:
    return (anglers.bag != NO_BAG) | (anglers.bag_over != NO_BAG)


@inlined
def bag_applies(fishery: Fishery, conditions: Conditions, period: int) -> Any:
    anglers = fishery.anglers
    return has_bag(anglers) and anglers.open_trips[period] * conditions.effort > 0


@inlined
def add_demand(
    fishery: Fishery, conditions: Conditions, period: int, slices: Sequence[Slice]
) -> None:
    """Add up the small and the large legal fish that anglers would keep if there were no bag."""
    small = large = 0.0
    for index in range(len(slices)):
        piece = slices[index]
        lawful, unlawful = _kept(fishery, piece.kind, period)
        if lawful > 0:
            met = _meet(fishery, conditions, piece, period, lawful + unlawful, _WITH_NO_BAG)[1]
            harvest = piece.number * piece.fishing * met * lawful
            large += harvest * fishery.classes.large[piece.kind]
            small += harvest * (1 - fishery.classes.large[piece.kind])
    conditions.demand_small[period] += small
    conditions.demand_large[period] += large


@step
def fill_bags(fishery: Fishery, conditions: Conditions, period: int) -> None:
    """Work out the shares of that demand that fit in the period's bags, and clear it."""
    anglers = fishery.anglers
    small, large = conditions.demand_small[period], conditions.demand_large[period]
    fits_small = fits_large = overall = 1.0
    if bag_applies(fishery, conditions, period):
        trips = anglers.open_trips[period] * conditions.effort
        fits_small, fits_large = kept_shares(
            small / trips, large / trips, anglers.dispersion, anglers.bag, anglers.bag_over
        )
        if small + large > 0:
            overall = (fits_small * small + fits_large * large) / (small + large)
    conditions.bag_small[period], conditions.bag_large[period] = fits_small, fits_large
    conditions.bag_overall[period] = overall
    conditions.demand_small[period] = conditions.demand_large[period] = 0.0


@inlined
def decide_fate(fishery: Fishery, conditions: Conditions, period: int, piece: Slice) -> None:
    """Set the shares of a slice that are caught, kept and die."""
    lawful, unlawful = _kept(fishery, piece.kind, period)
    is_large = fishery.classes.large[piece.kind] > 0
    fits = conditions.bag_large[period] if is_large else conditions.bag_small[period]
    piece.kept = lawful * fits + unlawful
    total, met = _meet(fishery, conditions, piece, period, piece.kept, _AS_KEPT)
    piece.caught, piece.dying_naturally = piece.fishing * met, piece.natural * met
    piece.dying = min(total * met, 1.0)
    if not fishery.deaths.competing and piece.natural + piece.fishing > 1 + 1e-9:
        conditions.overdrawn = True


@inlined
def tally(
    fishery: Fishery, period: int, piece: Slice, cohort: Cohort, measured: bool, totals: Totals
) -> None:
    """Add a slice's catch to some totals and, if ``measured``, its sizes and deaths."""
    if measured:
        totals.natural_deaths += piece.number * piece.dying_naturally
    if piece.caught == 0:
        return
    catch = piece.number * piece.caught
    harvest, released = catch * piece.kept, catch * max(1 - piece.kept, 0.0)
    totals.harvest += harvest
    totals.released += released
    if not measured:
        return
    totals.hooking_deaths += released * fates.killing(fishery.anglers, period, 0.0)
    totals.yield_kg += harvest * piece.weight * 1e-3
    totals.harvest_length += harvest * piece.length
    if cohort.origin == STOCKED:
        totals.stocked_harvest += harvest
    for rank in range(PRIZED):
        totals.prized_catch[rank] += piece.prized[rank] * piece.caught
