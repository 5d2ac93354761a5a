"""Clark and Lackey (1980): the hatching of walleye eggs, and the models that they review.

They print no results for the models. Those are run on invented inputs and compared with values
worked out separately from the same equations.
"""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from piscary.analysis.validation.check import Check, Match
from piscary.analysis.validation.totals import totals
from piscary.biology import power
from piscary.biology.recruitment import WALLEYE_HATCHING_PRINTED, walleye_hatching
from piscary.models.protocol import Array

_check = functools.partial(Check, "Clark and Lackey (1980)")
_worked_out = functools.partial(
    _check,
    match=Match.PINNED,
    why="The source prints no result. The inputs are invented, and the target was worked out "
    "separately from the equations as they are read here. It checks the arithmetic, not that "
    "reading.",
    drift_only=False,
)

# Table 15-1: °C at fertilisation, °C in mid-January, the share that hatched, and the prediction.
_TABLE = {
    "Meredith, 9.2 °C": (9.2, 3.0, 0.765, 0.758),
    "Meredith, 14.4 °C": (14.4, 3.0, 0.558, 0.408),
    "Ft. Phantom Hill": (11.5, 5.8, 0.744, 0.477),
    "Ute, 11.5 °C": (11.5, 3.0, 0.610, 0.603),
    "Ute, 15.0 °C": (15.0, 3.0, 0.217, 0.133),
    "O. C. Fisher, 7.2 °C": (7.2, 8.4, 0.564, 0.649),
    "O. C. Fisher, 13.0 °C": (13.0, 8.4, 0.276, 0.133),
    "Canyon, 7.2 °C": (7.2, 10.7, 0.439, 0.545),
    "Canyon, 15.0 °C": (15.0, 10.7, 0.026, 0.021),
    "Twin Buttes": (12.2, 8.4, 0.363, 0.313),
}
_MISPRINTED = {"Ute, 15.0 °C": 0.372, "O. C. Fisher, 13.0 °C": 0.263}
_SPRING, _WINTER, _HATCHED, _ = np.array(list(_TABLE.values())).T
_NOT_FROM_THE_TABLE = "Least squares on the printed table does not give it"


def checks() -> Iterator[Check]:
    yield from _predictions()
    yield from _regressions()
    yield from _schaefer()
    yield from _dynamic_pool()
    yield from _length_model()
    yield from _design()


def _unprinted(what: str, expected: float, ours: float, tolerance: float = 0.001) -> Check:
    return _worked_out(what, "equations only", ours, tolerance, pinned=expected)


def _explained(fitted: Array) -> float:
    return float(1 - np.mean((_HATCHED - fitted) ** 2) / _HATCHED.var())


def _predictions() -> Iterator[Check]:
    predicted = walleye_hatching(_SPRING, _WINTER)
    for (place, (*_, printed)), ours in zip(_TABLE.items(), predicted.tolist(), strict=True):
        what = f"Table 15-1, predicted hatching: {place}"
        if place in _MISPRINTED:
            why = "The printed value does not follow from the printed equation."
            yield _check(
                what, printed, ours, 0.001, Match.NOT_REPRODUCED, why, pinned=_MISPRINTED[place]
            )
        else:
            why = "The equation's slopes are printed rounded, which adds up to 0.005."
            yield _check(what, printed, ours, 0.005, why=why)
    error = float(np.sqrt(np.mean((_HATCHED - predicted) ** 2)))
    for what, ours, pinned in (("RMSE", error, 0.117), ("R²", _explained(predicted), 0.731)):
        what = f"Hatching equation against observations: {what}"
        why = "The source does not measure the agreement."
        yield _check(what, "good agreement", ours, 0.001, Match.PINNED, why, pinned=pinned)


def _fit(*predictors: Array) -> tuple[Array, float]:
    design = np.column_stack([np.ones(len(_HATCHED)), *predictors])
    coefficients = np.linalg.lstsq(design, _HATCHED)[0]
    return np.asarray(coefficients, dtype=float), _explained(design @ coefficients)


def _regressions() -> Iterator[Check]:
    missed = functools.partial(_check, match=Match.NOT_REPRODUCED)
    (coefficients, both), spring, winter = (
        _fit(_SPRING, _WINTER),
        _fit(_SPRING)[1],
        _fit(_WINTER)[1],
    )
    names = "intercept", "slope on fertilisation temperature", "slope on January temperature"
    refit = 1.46278, -0.05876, -0.05027
    for name, printed, ours, pinned in zip(
        names, WALLEYE_HATCHING_PRINTED, coefficients.tolist(), refit, strict=True
    ):
        why = f"{_NOT_FROM_THE_TABLE}, though it is within one standard error."
        yield missed(f"Hatching regression: {name}", printed, ours, 1e-5, why=why, pinned=pinned)
    what = "Hatching regression: R² on"
    why = f"{_NOT_FROM_THE_TABLE}."
    yield missed(f"{what} fertilisation temperature", 0.46, spring, 1e-3, why=why, pinned=0.307)
    no_model = "This checks the paper against its own table, and none of Piscary's models."
    yield _check(f"{what} January temperature", 0.25, winter, 0.01, why=no_model)
    why = f"{_NOT_FROM_THE_TABLE}. The adjusted R² is 0.68, which may be chance."
    yield missed(f"{what} both", 0.68, both, 1e-3, why=why, pinned=0.753)
    what = "Hatching regressions rank as both, fertilisation, January (1 for yes)"
    ranked = float(both > spring > winter)
    yield _check(what, "that order", ranked, 0, Match.PINNED, no_model, pinned=1)


def _schaefer() -> Iterator[Check]:
    def in_year(year: int, effort: float) -> dict[str, float]:
        return totals(
            {
                "model": "surplus-production",
                "years": year,
                "summary_years": 1,
                "initial_share": 1,
                "production": {"growth_rate": 0.5, "capacity": 1000},
                "fishing": {"effort": effort, "catchability": 0.01},
            }
        )

    for effort, biomass in ((10, 800), (25, 500), (40, 200), (60, 0)):
        settled, what = in_year(200, effort), f"Schaefer's equilibrium at effort {effort}"
        yield _unprinted(f"{what}: biomass", biomass, settled["biomass_kg"])
        yield _unprinted(f"{what}: yield", 0.01 * effort * biomass, settled["yield_kg"])
    after_five = in_year(6, 25)["biomass_kg"]
    yield _unprinted("Schaefer's biomass after 5 years at effort 25", 583.602, after_five)


def _year_class(**inputs: Any) -> dict[str, float]:
    return totals({"model": "per-recruit", "recruit_age": 1, **inputs})


def _dynamic_pool() -> Iterator[Check]:
    # One fish of 100 g, whose weight grows at these instantaneous rates.
    lengths = 100 * np.exp(np.cumsum([0, 0.8, 0.5, 0.3, 0.1]) / 3)
    ricker = _year_class(
        method="ricker",
        periods=1,
        ages=5,
        growth={"length_at_age": lengths.tolist()},
        weight={"a": 1e-4, "b": 3},
        natural_mortality={"instantaneous": 0.2},
        fishing={"instantaneous": [0, 0.3]},
    )
    yield _unprinted("Ricker's method: yield (g)", 141.0945, 1000 * ricker["yield_kg"])

    def beverton_holt(rate: float) -> dict[str, float]:
        return _year_class(
            ages=15,
            growth={"von_bertalanffy": {"linf": 500, "k": 0.3}},
            weight={"a": 1000 / 500**3, "b": 3},
            natural_mortality={"instantaneous": 0.2},
            fishing={"instantaneous": rate},
            regulation={"minimum": -500 * math.expm1(-0.3 * 2)},
        )

    usual = beverton_holt(0.3)
    best = beverton_holt(usual["f_max"])
    yield _unprinted("Beverton-Holt: yield at F = 0.3 (g)", 157.7808, 1000 * usual["yield_kg"])
    yield _unprinted("Beverton-Holt: Fmax", 0.3321, usual["f_max"], 1e-4)
    yield _unprinted("Beverton-Holt: yield at Fmax (g)", 158.1364, 1000 * best["yield_kg"])


_FATES = ("harvest", "released", "hooking_deaths", "natural_deaths", "old_age_deaths")
_RULES: tuple[tuple[str, dict[str, Any], float, tuple[float, ...]], ...] = (
    ("minimum", {"minimum": 200}, 0.1, (226.201, 589.687, 58.969, 652.711, 62.119)),
    ("minimum", {"minimum": 200}, 0, (244.809, 613.817, 0, 686.901, 68.290)),
    ("minimum", {"minimum": 200}, 1, (114.584, 425.792, 425.792, 432.301, 27.324)),
    ("no limit", {}, 0.1, (540.376, 0, 0, 432.301, 27.324)),
    ("maximum", {"maximum": 200}, 0.1, (426.536, 172.472, 17.247, 479.207, 77.010)),
    ("release all", {"catch_and_release": True}, 0.1, (0, 927.446, 92.745, 741.957, 165.299)),
)


def _length_model() -> Iterator[Check]:
    for name, rules, hooking, expected in _RULES:
        ours = _year_class(
            method="clark-alexander-gowing",
            periods=1,
            ages=5,
            recruits=1000,
            # In mid-year these give mean lengths of 120, 190, 240 and 280 mm.
            growth={"length_at_age": [85, 155, 225, 255, 305], "length_cv": 0.12},
            weight={"a": 1e-5, "b": 3},
            natural_mortality={"instantaneous": 0.4},
            fishing={"instantaneous": 0.5, "hooking_mortality": hooking},
            regulation=rules,
        )
        for fate, value in zip(_FATES, expected, strict=True):
            label = fate.replace("old_age_deaths", "survivors").replace("_", " ")
            yield _unprinted(
                f"Length model, {name}, hooking {hooking:g}: {label}", value, ours[fate]
            )


def _design() -> Iterator[Check]:
    def unprinted(what: str, expected: float, ours: float, tolerance: float) -> Check:
        what = f"Detecting a 20% change with a CV of 0.3: {what}"
        return _worked_out(what, "advice only", ours, tolerance, pinned=expected)

    samples = power.exact_sample_size(0.3, 0.2)
    yield unprinted("approximate samples", 35.3, power.approximate_sample_size(0.3, 0.2), 0.05)
    yield unprinted("exact samples", 37, samples, 0)
    yield unprinted("their power", 0.808, float(power.t_test_power(samples, 0.3, 0.2)), 0.0005)
