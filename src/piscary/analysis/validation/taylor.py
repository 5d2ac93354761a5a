"""Taylor (1981), Tables 2, 3, 9 and 11, against the age-structured model."""

import functools
from collections.abc import Iterator

from piscary.analysis.validation.check import Check, Match
from piscary.analysis.validation.runs import means, run_example
from piscary.scenario.paths import Changes
from piscary.simulation.result import Result

_check = functools.partial(Check, "Taylor (1981)")
_LABELS = {
    "number": "number",
    "biomass_kg": "biomass (kg)",
    "harvest": "harvest",
    "yield_kg": "yield (kg)",
    "released": "releases",
    "natural_deaths": "natural deaths",
}

# By fish stocked: number, biomass, harvest and yield.
_TABLE_2 = {
    10_000: (8560, 1309, 4280, 1894),
    30_000: (25679, 3926, 12839, 5683),
    50_000: (42798, 6544, 21399, 9471),
}
_TABLE_3 = {
    10_000: (8560, 1309, 4280, 1894),
    20_000: (17119, 2617, 8560, 3789),
    30_000: (25679, 3730, 12839, 5459),
    40_000: (34239, 2706, 17119, 4369),
    50_000: (61975, 3475, 12988, 3232),
}
_TABLE_3_PINNED = {40_000: (None, 3925, None, 5643), 50_000: (52421, 4661, 16877, 3523)}

_TABLE_9_START: Changes = {
    "years": 1,
    "initial": [2891, 1096, 230, 110, 32, 8, 5, 5, 2, 1],
    "initial_length.male": [214, 373, 453, 514, 561, 608, 649, 693, 710, 721],
    "initial_length.female": [214, 373, 453, 516, 574, 629, 680, 734, 772, 779],
    "natural_mortality.density.points": [[0, 1.3]],
    "growth.density.points": [[0, 1.05]],
}
_TABLE_9 = {"harvest": 761, "yield_kg": 443, "released": 194, "natural_deaths": 1943}

# By minimum length, per hectare: number, biomass, harvest, yield and releases.
_TABLE_11 = {
    0: (31.7, 9.2, 6.7, 3.8, 1.3),
    300: (31.7, 9.2, 6.7, 3.8, 1.3),
    325: (31.8, 9.3, 6.6, 3.8, 1.4),
    350: (33.4, 9.9, 6.2, 3.8, 2.3),
    375: (37.0, 11.7, 4.8, 3.6, 4.7),
    400: (39.4, 12.9, 3.6, 3.3, 6.7),
    425: (40.1, 13.2, 3.3, 3.1, 7.1),
    450: (45.2, 15.2, 2.2, 2.6, 9.2),
}
_TABLE_11_TOLERANCES = (0.07, 0.07, 0.18, 0.07, 0.34)


def _mean(result: Result, metric: str, alternative: object = "baseline") -> float:
    return float(means(result, metric)[str(alternative)][0])


def _stocked(changes: Changes) -> Result:
    rates = {str(number): {"stocking.number": number} for number in _TABLE_3}
    return run_example("trout", changes, rates)


def _as_printed(what: str, metric: str, printed: float, ours: float) -> Check:
    """Within one fish, or 0.2% of a weight."""
    weight = metric.endswith("_kg")
    return _check(what, printed, ours, 0.002 if weight else 1, relative=weight)


def _table_2() -> Iterator[Check]:
    result = _stocked({})
    for stocked, row in _TABLE_2.items():
        for metric, printed in zip(_LABELS, row, strict=False):
            what = f"Table 2, {stocked:,} stocked: {_LABELS[metric]}"
            yield _as_printed(what, metric, printed, _mean(result, metric, stocked))
    yield _check(
        "Table 2: mean weight (kg)",
        0.428,
        _mean(result, "mean_weight_kg"),
        0.0005,
        Match.NOT_REPRODUCED,
        "The paper counts the empty first year as fish of no weight. Piscary divides total yield "
        "by total harvest.",
        pinned=0.443,
    )


def _table_3() -> Iterator[Check]:
    result = _stocked({"growth.density.points": [[40, 1], [80, 0]]})
    why = (
        "The printed rows behave as if the recruits' length were cut by crowding every year and "
        "never restored. The conclusion holds: yield peaks and then falls as stocking rises."
    )
    near = "Crowding begins to slow growth here. The tolerance was set just above the larger miss."
    for stocked, row in _TABLE_3.items():
        pins = _TABLE_3_PINNED.get(stocked, (None,) * 4)
        for metric, printed, pin in zip(_LABELS, row, pins, strict=False):
            what = f"Table 3, {stocked:,} stocked: {_LABELS[metric]}"
            ours = _mean(result, metric, stocked)
            if pin is not None:
                yield _check(what, printed, ours, 0.5, Match.NOT_REPRODUCED, why, pinned=pin)
            elif stocked == 30_000 and metric.endswith("_kg"):
                yield _check(what, printed, ours, 0.025, why=near, relative=True, drift_only=True)
            else:
                yield _as_printed(what, metric, printed, ours)


def _table_9() -> Iterator[Check]:
    result = run_example("walleye", _TABLE_9_START, deterministic=True)
    yield _as_printed("Table 9: biomass (kg)", "biomass_kg", 1114, _mean(result, "biomass_kg"))
    why = "That year's factors on natural deaths (1.3) and growth (1.05) were chosen to fit."
    for metric, printed in _TABLE_9.items():
        what, ours = f"Table 9: {_LABELS[metric]}", _mean(result, metric)
        tolerance = 0.01 if metric in ("harvest", "yield_kg") else 0.05
        yield _check(what, printed, ours, tolerance, Match.FITTED, why, relative=True)


def _table_11() -> Iterator[Check]:
    limits = {str(limit): {"regulation.minimum": limit or "none"} for limit in _TABLE_11}
    result = run_example("walleye", alternatives=limits)
    area = result.scenario.value("area")
    for limit, row in _TABLE_11.items():
        why = (
            "The density curves appear only in figures, so they were fitted to this row."
            if limit in (0, 450)
            else "Predicted from curves fitted to the first and last rows. Each printed row is one "
            "random run; the paper's two runs with no limit differ by about 20%. The tolerances "
            "were set just above the worst misses, so they confirm nothing about length limits."
        )
        rule = f"{limit} mm" if limit else "no limit"
        for metric, printed, tolerance in zip(_LABELS, row, _TABLE_11_TOLERANCES, strict=False):
            what = f"Table 11, {rule}: {_LABELS[metric]} per ha"
            ours = _mean(result, metric, limit) / area
            yield _check(what, printed, ours, tolerance, Match.FITTED, why, relative=True)


def checks() -> Iterator[Check]:
    for table in (_table_2, _table_3, _table_9, _table_11):
        yield from table()
