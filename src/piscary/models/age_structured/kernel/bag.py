"""What a bag limit lets anglers keep, when fish per trip are negative binomial.

Anglers keep fish in the order caught, passing over large ones once they have their quota.
"""

import math
from typing import Any

from piscary.models.age_structured.kernel.layout import NO_BAG
from piscary.models.compiled import step

_NEGLIGIBLE = 1e-9


@step
def kept_shares(
    small: float, large: float, dispersion: float, bag: int, quota: int
) -> tuple[float, float]:
    """The shares of small and of large fish that fit, from their mean numbers per trip."""
    small, large = max(small, _NEGLIGIBLE), max(large, _NEGLIGIBLE)
    if bag == NO_BAG:
        return 1.0, _mean_capped(large, dispersion, quota) / large
    if quota == NO_BAG or quota >= bag:
        share = _mean_capped(small + large, dispersion, bag) / (small + large)
        return share, share
    kept_large = _mean_large_kept(small, large, dispersion, bag, quota)
    kept_small = _mean_kept(small, large, dispersion, bag, quota) - kept_large
    return min(max(kept_small / small, 0.0), 1.0), min(max(kept_large / large, 0.0), 1.0)


@step
def _chance_of_none(mean: float, dispersion: float) -> tuple[float, float]:
    """The chances of no fish and of some, each to full precision."""
    logarithm = -dispersion * math.log1p(mean / dispersion)
    if logarithm < -1:
        none = math.exp(logarithm)
        return none, 1 - none
    some = -math.expm1(logarithm)
    return 1 - some, some


@step
def _mean_capped(mean: float, dispersion: float, cap: int) -> Any:
    """E[min(X, cap)]."""
    exactly, more = _chance_of_none(mean, dispersion)
    odds = mean / (mean + dispersion)
    total = 0.0
    for count in range(cap):
        total += max(more, 0.0)
        exactly *= (count + dispersion) / (count + 1) * odds
        more -= exactly
    return min(total, mean)


@step
def _mean_large_kept(small: float, large: float, dispersion: float, bag: int, quota: int) -> Any:
    """A large fish is kept if fewer than ``bag`` fish and ``quota`` large ones came before it."""
    mean = small + large
    is_large, odds = large / mean, mean / (mean + dispersion)
    exactly, more = _chance_of_none(mean, dispersion)
    has_room = 1.0 if quota else 0.0
    one_short = is_large ** (quota - 1.0) if quota else 0.0
    total = 0.0
    for before in range(bag):
        total += max(more, 0.0) * is_large * has_room
        exactly *= (before + dispersion) / (before + 1) * odds
        more -= exactly
        if before >= quota - 1:
            has_room -= one_short * is_large
            one_short *= (before + 1) / (before + 2 - quota) * (1 - is_large)
    return total


@step
def _mean_kept(small: float, large: float, dispersion: float, bag: int, quota: int) -> Any:
    """E[min(S + min(L, quota), bag)], as the small fish alone plus what large ones add."""
    total = _mean_capped(small, dispersion, bag)
    exactly, _ = _chance_of_none(small, dispersion)
    for count in range(bag):
        # Given this many small fish, the large ones are negative binomial too.
        shape = dispersion + count
        mean = shape * large / (dispersion + small)
        total += exactly * _mean_capped(mean, shape, min(quota, bag - count))
        exactly *= shape / (count + 1) * small / (small + dispersion)
    return total
