"""Silliman (1967): the table of F, and what can be tested without the cod landings."""

import functools
from collections.abc import Iterator

import numpy as np

from piscary.analysis.validation.check import Check, Match
from piscary.analysis.validation.runs import run_example
from piscary.biology.year_class import peak_time
from piscary.models.protocol import Array
from piscary.scenario.paths import Changes

_check = functools.partial(Check, "Silliman (1967)")

# The seasons, their effort in thousands of boat-days, and F at a mean of 0.35 and of 0.30.
_PERIODS = (
    (1932, 1933, 2.00, 0.36, 0.31),
    (1934, 1936, 1.13, 0.20, 0.18),
    (1937, 1938, 2.00, 0.36, 0.31),
    (1939, 1941, 2.77, 0.50, 0.43),
    (1942, 1942, 1.80, 0.32, 0.28),
    (1943, 1946, 1.22, 0.22, 0.19),
    (1947, 1948, 1.80, 0.32, 0.28),
    (1949, 1958, 2.24, 0.40, 0.35),
)
EFFORT = [effort for first, last, effort, *_ in _PERIODS for _ in range(first, last + 1)]


def _cod(metric: str, fishing: float, natural: float, changes: Changes) -> Array:
    rates = {"fishing.instantaneous": fishing, "natural_mortality.instantaneous": natural}
    return run_example("cod", {**rates, **changes}).yearly_values()[metric].ravel()


def _fishing_rates() -> Iterator[Check]:
    for column, mean in enumerate((0.35, 0.30)):
        rates = _cod("fishing_mortality", mean, 0.25, {"fishing.effort": EFFORT})
        for first, last, _, *printed in _PERIODS:
            seasons = f"{first}" if first == last else f"{first}-{last % 100}"
            what = f"F from effort, for a mean of {mean:.2f}: {seasons}"
            yield _check(what, printed[column], float(rates[first - _PERIODS[0][0]]), 0.006)


def _correlation(changes: Changes, *rates: tuple[float, float]) -> float:
    first, second = (_cod("yield_kg", *pair, changes) for pair in rates)
    return float(np.corrcoef(first, second)[0, 1])


def _only_total_mortality_matters() -> Iterator[Check]:
    near, far = ((0.35, 0.20), (0.30, 0.25)), ((0.45, 0.10), (0.15, 0.40))
    steady = {"initial_biomass": "100000 t", "changes": "none"}
    what, claim = "Correlation of two runs of equal Z", "set by Z"
    exact = functools.partial(_check, match=Match.PINNED, pinned=1, drift_only=False)
    why = "The two catches are then in proportion, so their correlation is exactly 1."
    yield exact(f"{what}: steady F, same start", claim, _correlation(steady, *near), 1e-9, why=why)
    why = (
        "The paper says that r depends only on Z. That is exact only if F is steady and the "
        "starting stock is the same. These runs use a synthetic stock-recruit curve."
    )
    for label, rates, pin in (("0.35 and 0.30", near, 0.984), ("0.45 and 0.15", far, 0.39)):
        ours = _correlation({"fishing.effort": EFFORT}, *rates)
        by_effort = f"{what}: F by effort, means {label}"
        yield _check(by_effort, claim, ours, 0.005, Match.NOT_REPRODUCED, why, pinned=pin)


def checks() -> Iterator[Check]:
    yield from _fishing_rates()
    yield _check(
        "Unfished sardine year class: years of gain",
        "1 to 2",
        peak_time(0.825, 0.445, 0.2),
        0.01,
        Match.PINNED,
        "M appears only in a figure. It is taken as 0.2; any from 0.151 to 0.235 agrees.",
        pinned=1.365,
    )
    yield from _only_total_mortality_matters()
    why = "The cod landings and recruitment curves appear only in figures that were not available."
    for trial, printed in enumerate((-0.17, 0.59, 0.69), 1):
        what = f"Correlation with cod landings: trial {trial}"
        yield _check(what, printed, None, 0, Match.NOT_REPRODUCED, why)
