"""The age-structured model against the R package LBSPR 0.1.9 (Hordyk), under a minimum length."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import expit

from piscary.analysis.validation.check import Check
from piscary.analysis.validation.totals import totals

_check = functools.partial(
    Check,
    "LBSPR 0.1.9",
    why="An invented stock with a spread of lengths, logistic vulnerability and 10% hooking "
    "mortality. LBSPR works in lengths and M/K, so slow growth over 150 ages stands in for it. "
    "The tolerance on SPR is the accuracy that the manual states for growth groups.",
    relative=True,
)
_AGES, _LINF, _K, _M = 150, 700, 0.04, 0.06
# By F/M and minimum length: LBSPR's SPR, and its mean length of the harvest.
CASES = {
    (0.5, 0): (0.4497412297, 421.172129),
    (1.0, 0): (0.2430346757, 396.5526813),
    (0.5, 450): (0.6007511081, 532.8421563),
    (1.0, 450): (0.4284164111, 517.4390504),
    (3.0, 450): (0.21126062, 488.8301186),
}


def scenario_data(relative_rate: float, minimum: float) -> dict[str, Any]:
    # Here maturity follows an age's mean length: half at 400 mm, and 95% at 460 mm.
    lengths = -_LINF * np.expm1(-_K * np.arange(1, _AGES + 1))
    mature = expit(np.log(19) * (lengths - 400) / 60)
    return {
        "area": 1000,
        "years": 1,
        "ages": _AGES,
        "growth": {"von_bertalanffy": {"linf": _LINF, "k": _K, "t0": 0}, "length_cv": 0.1},
        "weight": {"a": 1e-5, "b": 3},
        "natural_mortality": {"instantaneous": _M},
        "fishing": {
            "instantaneous": relative_rate * _M,
            "vulnerability": {"logistic": {"length_50": 300, "length_95": 360}},
            "hooking_mortality": 0.1,
        },
        "regulation": {"minimum": minimum},
        "spawning": {"maturity_by_age": mature.tolist()},
        # Both results are per recruit, so a stock-recruit curve would only take longer to settle.
        "recruitment": {"number": 1000},
    }


def checks() -> Iterator[Check]:
    for (relative_rate, minimum), (spr, length) in CASES.items():
        ours = totals(scenario_data(relative_rate, minimum))
        what = f"F/M = {relative_rate:g}, {f'{minimum} mm minimum' if minimum else 'no limit'}"
        yield _check(f"{what}: SPR", spr, ours["spr"], 0.01)
        yield _check(f"{what}: mean length harvested (mm)", length, ours["mean_length_mm"], 0.002)
