"""Zuboy and Lackey (1975), Tables 1 to 5 and their claims, against the community model."""

import functools
from collections.abc import Iterator, Mapping

from piscary.analysis.validation.check import Check, Match
from piscary.analysis.validation.runs import means, run_example
from piscary.models.protocol import Array
from piscary.scenario.paths import Changes

_check = functools.partial(Check, "Zuboy and Lackey (1975)")
STOCKS = ("crappie", "bass", "bluegill")
_TOLERANCES = (0.12, 0.25, 0.12)
_FITTED = (
    "The paper omits its recruitment rule, recruitment and natural deaths, so they were fitted to "
    "these tables. Each printed catch is one random run, or in Table 1 the mean of six. The "
    "tolerances were set to take in the worst misses."
)


def for_each(key: str, *values: object) -> Changes:
    """A change to the same key of all three stocks."""
    return {f"populations.{name}.{key}": value for name, value in zip(STOCKS, values, strict=True)}


def _fished(table: int, name: str, rate: float) -> tuple[str, Changes]:
    return f"Table {table}, {name} at {rate:g}", {f"populations.{name}.fishing.exploitation": rate}


CASES: tuple[tuple[str, Changes, tuple[int, int, int]], ...] = (
    ("Table 1", for_each("fishing.exploitation", 0.1, 0.15, 0.1), (11007, 156, 7229)),
    ("Tables 2-5, baseline", {}, (11161, 275, 17224)),
    ("Table 2, low start", for_each("initial", 5000, 100, 10000), (11314, 204, 15230)),
    ("Table 2, high start", for_each("initial", 70000, 2000, 80000), (12524, 251, 16981)),
    (*_fished(3, "bluegill", 0.1), (11046, 242, 7423)),
    (*_fished(3, "bluegill", 0.2), (11161, 245, 13495)),
    (*_fished(3, "bluegill", 0.4), (11493, 291, 19933)),
    (*_fished(3, "bluegill", 0.5), (12616, 286, 24180)),
    (*_fished(3, "bluegill", 0.6), (11099, 459, 18438)),
    (*_fished(3, "bluegill", 0.7), (11099, 459, 19534)),
    (*_fished(4, "bass", 0.1), (11161, 145, 17224)),
    (*_fished(4, "bass", 0.3), (11161, 305, 17224)),
    (*_fished(4, "bass", 0.4), (11161, 353, 17224)),
    (*_fished(4, "bass", 0.5), (11161, 390, 17224)),
    (*_fished(4, "bass", 0.6), (10514, 108, 26228)),
    (*_fished(4, "bass", 0.75), (10514, 116, 26228)),
    (*_fished(5, "crappie", 0.2), (21645, 302, 18722)),
    (*_fished(5, "crappie", 0.3), (26658, 327, 19356)),
    (*_fished(5, "crappie", 0.4), (32699, 285, 18466)),
    (*_fished(5, "crappie", 0.5), (36457, 279, 19979)),
    (*_fished(5, "crappie", 0.6), (16052, 674, 18671)),
    (*_fished(5, "crappie", 0.7), (17301, 674, 18671)),
)
"""Each case's changes, and its printed mean catches."""

_OTHER_CASES = {
    "all at 0.5": for_each("fishing.exploitation", 0.5, 0.5, 0.5),
    "more recruits": for_each("recruitment.multiplier", 1.1, 1.1, 1.1),
}


def _claims(catch: Mapping[str, Array]) -> Iterator[Check]:
    def gain(case: str, stock: str) -> float:
        return float(100 * (catch[case] / catch["baseline"] - 1)[STOCKS.index(stock)])

    assumed = "The fall in catch above an exploitation of 0.50 is built in. It is not a finding."
    for index, (name, printed) in enumerate(zip(STOCKS, (0.44, 0.28, 0.76), strict=True)):
        over, best = (catch[_fished(5 - index, name, rate)[0]][index] for rate in (0.6, 0.5))
        what = f"Catch at 0.6 over catch at 0.5: {name}"
        yield _check(what, printed, float(over / best), 0.05, Match.FITTED, assumed)
    for name in STOCKS:
        what = f"Gain from 10% more recruits: {name} (%)"
        yield _check(what, 10, gain("more recruits", name), 2, Match.FITTED, _FITTED)
    for case, name, printed in (
        ("Table 5, crappie at 0.6", "bass", 145),
        ("Table 4, bass at 0.6", "bluegill", 52),
    ):
        what = f"{case}: gain in {name} (%)"
        yield _check(what, printed, gain(case, name), 25, Match.FITTED, _FITTED)
    why = "The rebuilt rule has one strength of release for all stocks, and misses this effect."
    case = "Table 3, bluegill at 0.6"
    for name, printed, pin, tolerance in (("bass", 67, 103, 5), ("crappie", -1, 5, 1)):
        what, ours = f"{case}: gain in {name} (%)", gain(case, name)
        yield _check(what, printed, ours, tolerance, Match.NOT_REPRODUCED, why, pinned=pin)
    yield _check(
        "All at 0.5: bass catch over its best in the tables",
        "1 or more",
        float(catch["all at 0.5"][1] / max(catch[name][1] for name, *_ in CASES)),
        0.03,
        Match.NOT_REPRODUCED,
        "The paper finds 0.50 for all best for every stock, but prints no catches for it. Here "
        "that holds only among plans that overexploit no stock.",
        pinned=482 / 594,
    )


def checks() -> Iterator[Check]:
    cases = {name: changes for name, changes, _ in CASES} | _OTHER_CASES
    catch = means(run_example("lake-brittle", {"replicates": 4000}, cases), "harvest")
    for case, _, row in CASES:
        for name, printed, ours, tolerance in zip(
            STOCKS, row, catch[case], _TOLERANCES, strict=True
        ):
            what = f"{case}: {name} catch"
            yield _check(
                what, printed, float(ours), tolerance, Match.FITTED, _FITTED, relative=True
            )
    yield from _claims(catch)
