"""The limits worth trying, for a drafted scenario."""

import itertools
from collections.abc import Iterator

import numpy as np

from piscary.field.drafts.observed import Observed
from piscary.field.drafts.outline import Outline
from piscary.field.drafts.stock import Stock
from piscary.scenario.quantities import MM_PER_INCH

# The least share of today's harvest below, between and above the three lengths.
_LEAST_SHARES = (0.15, 0.07, 0.04, 0.03)
_QUANTILES = (0.35, 0.6, 0.85)

Limits = tuple[float, float, float]


def draft_rules(outline: Outline, seen: Observed, stock: Stock) -> None:
    outline.remarks["regulation"] = (
        "The survey does not say what rules are in force, so the baseline has none. Enter today's "
        'here, such as minimum = "15 in".'
    )
    (low, middle, high), source = _limits(outline, seen, stock)
    outline.remarks["alternatives"] = f"Limits to start from, set by {source}."
    span = f"{outline.in_words(low).split()[0]}-{outline.in_words(high)}"
    ends = [outline.length(low), outline.length(high)]
    alternatives = {
        f"{outline.in_words(low)} minimum": {"regulation.minimum": ends[0]},
        f"{outline.in_words(middle)} minimum": {"regulation.minimum": outline.length(middle)},
        f"{span} protected": {"regulation.minimum": "none", "regulation.protected": ends},
        f"{span} harvest slot": {"regulation.minimum": ends[0], "regulation.maximum": ends[1]},
    }
    for name, changes in alternatives.items():
        outline.add(f'alternatives."{name}"', changes)


def _limits(outline: Outline, seen: Observed, stock: Stock) -> tuple[Limits, str]:
    """The first three lengths that part today's harvest, and that fish in the survey reach."""
    lengths, shares = stock.harvest()
    steps = (MM_PER_INCH, MM_PER_INCH / 2) if outline.system == "us" else (10.0, 5.0)
    options = [
        (_rounded(wanted, step), source)
        for wanted, source in _wanted(seen, stock, np.interp(_QUANTILES, shares, lengths).tolist())
        for step in steps
    ]
    for limits, source in options:
        parts = np.diff([0, *np.interp(np.subtract(limits, 1e-6), lengths, shares, left=0), 1])
        passes_yearlings = limits[1] > stock.life.length(1)
        if (parts >= _LEAST_SHARES).all() and passes_yearlings and seen.count(limits[2]):
            return limits, source
    return options[-1]


def _wanted(
    seen: Observed, stock: Stock, quantiles: list[float]
) -> Iterator[tuple[list[float], str]]:
    large = stock.life.large
    if (sizes := seen.sizes) and sizes.preferred <= 0.9 * large:
        lengths = np.linspace(sizes.quality, sizes.preferred, 3).tolist()
        yield lengths, f"the quality and preferred lengths of {sizes.source}"
    lengths = np.linspace(0.55 * large, 0.8 * large, 3).tolist()
    yield lengths, "about 55% and 80% of an old fish's length"
    yield quantiles, "the lengths of the baseline's harvest"


def _rounded(lengths: list[float], step: float) -> Limits:
    """Round lengths that rise by at least a step."""
    wanted = (max(round(each / step), 1) for each in lengths)
    low, middle, high = itertools.accumulate(wanted, lambda last, each: max(each, last + 1))
    return low * step, middle * step, high * step
