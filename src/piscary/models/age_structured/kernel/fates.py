"""What becomes of a fish in one period. All of the model's mortality arithmetic is here."""

import math
from typing import Any

from piscary.models.age_structured.kernel.layout import Anglers, Deaths, Rates
from piscary.models.compiled import inlined

_LARGEST_SIZE_FACTOR = 1e4


@inlined
def size_factor(deaths: Deaths, weight: float) -> Any:
    """The factor on natural mortality, (W / W_ref)^exponent, with W in grams. Jensen (1991)."""
    if deaths.weight_exponent == 0:
        return 1.0
    return min((weight / deaths.reference_weight) ** deaths.weight_exponent, _LARGEST_SIZE_FACTOR)


@inlined
def risks(rates: Rates, factor: float, exposure: float) -> tuple[float, float]:
    """The natural rate times ``factor``, and the rate of being caught times ``exposure``.

    An annual expectation is a share of the fish on 1 January, so a period's part of it is divided
    by the share that an unregulated year would have left.
    """
    natural, fishing = rates.natural * factor, rates.fishing * exposure
    if rates.spread_natural or rates.spread_fishing:
        left = max(1 - rates.natural_before * factor - rates.fishing_before * exposure, 1e-12)
        natural /= left if rates.spread_natural else 1.0
        fishing /= left if rates.spread_fishing else 1.0
    return natural, fishing


@inlined
def keeping(anglers: Anglers, period: int, legal: float) -> tuple[Any, Any]:
    """The shares of wanted fish that are kept within the law, if they fit the bag, and outside it.

    legal: 1 if their length may be kept, and otherwise 0.
    """
    allowed = legal * anglers.open_share[period]
    return allowed * anglers.keeps, (1 - allowed) * anglers.noncompliance


@inlined
def killing(anglers: Anglers, period: int, kept: float) -> Any:
    """The share of caught fish that die: kept + (1 − kept) × hooking. Clark and Lackey (1980)."""
    return kept + (1 - kept) * anglers.hooking[period]


@inlined
def mean_survival(total: float) -> float:
    """The mean number over the starting number, (1 − e^−Z) / Z. Ricker (1975).

    Competing risks act on the mean number, so this turns each into a share of the fish.
    """
    return -math.expm1(-total) / total if total else 1.0


@inlined
def scaling_down(asked: float) -> float:
    """The same for Taylor's (1981) shares, which act as they stand unless they add to over 1."""
    return 1 / asked if asked > 1 else 1.0
