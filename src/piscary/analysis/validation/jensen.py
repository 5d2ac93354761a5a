"""Jensen (1991), its claims and Table 1, against the bioenergetic model."""

import functools
from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize_scalar

from piscary.analysis.validation.check import Check, Match
from piscary.analysis.validation.runs import means, run_example
from piscary.models.bioenergetic.history import fished_at
from piscary.models.bioenergetic.inputs import Stock
from piscary.models.protocol import Array
from piscary.scenario.paths import Changes
from piscary.simulation.examples import example

_check = functools.partial(Check, "Jensen (1991)")

_FIXED = {"natural_mortality.fixed": {"larvae": 84, "young": 3.0, "older": 0.39}}
_BY_WEIGHT = {"spawning.maturity_weight": 1200}
VARIANTS: dict[str, Changes] = {
    "A": {
        "growth.von_bertalanffy": {"winf": 4233, "k": 0.35},
        "natural_mortality.fixed": {"larvae": 92.92, "young": 3.0, "older": 0.39},
    },
    "B": _FIXED,
    "C": {},
    "D": {**_FIXED, **_BY_WEIGHT},
    "D+": _BY_WEIGHT,
}
"""Changes to the example, which is variant C."""

# For recruits, adults and biomass: the printed elasticities, and those of a separate
# implementation of this reconstruction. The paper's rows for m and n are exchanged.
_TABLE_1 = {
    "m": ("growth.food_limited.intake_exponent", (9.56, 224, 74.8), (1.16, 2.79, 48.1)),
    "n": ("growth.food_limited.metabolism_exponent", (-7.92, -8.36, -9.25), (-5.23, -5.81, -8.31)),
    "C": ("growth.food_limited.intake", (2.16, 2.67, 6.26), (1.61, 1.88, 4.76)),
    "maturity age": ("spawning.maturity_age", (-2.20, -2.42, -0.08), (-1.25, -1.51, -0.69)),
    "k": ("growth.food_limited.metabolism", (-1.28, -1.61, -3.04), (-0.39, -0.55, -1.94)),
    "v": (
        "natural_mortality.by_weight.larval_exponent",
        (-1.06, -1.05, -0.61),
        (-2.14, -2.03, -0.95),
    ),
    "g": (
        "natural_mortality.by_weight.larval_coefficient",
        (-0.80, -0.79, -0.44),
        (-0.44, -0.39, 0.08),
    ),
    "S": ("food.ivlev", (0.33, 0.34, 0.47), (1.10, 1.22, 2.34)),
    "W(0)": ("larvae.weight", (0.19, 0.18, 0.10), (0.10, 0.09, -0.03)),
    "H": ("spawning.eggs_per_gram", (0.087, 0.085, 0.05), (0.008, 0.005, -0.03)),
}
_OUTPUTS = ("recruits", "adults", "biomass_kg")

_FITTED = (
    "The paper's growth, feeding and early-life values are in an earlier one that was not "
    "available, so eight were fitted to these results. Variants: A, no feedback; B, food-limited "
    "growth; C, B with mortality by weight; D, B with maturity by weight; D+, all three."
)
_NO_FIT = "No set of the unprinted values that was tried gives this along with the yield curves."


def _fitted(
    what: str, published: float | str, ours: float, tolerance: float, pin: float | None = None
) -> Check:
    match = Match.FITTED if pin is None else Match.PINNED
    return _check(what, published, ours, tolerance, match, _FITTED, pinned=pin)


def _missed(what: str, published: float | str, ours: float, tolerance: float, pin: float) -> Check:
    return _check(what, published, ours, tolerance, Match.NOT_REPRODUCED, _NO_FIT, pinned=pin)


class Variant:
    """One of the paper's variants, run at any steady F."""

    def __init__(self, name: str) -> None:
        stock = example("lake-erie").timeline_after(VARIANTS[name]).inputs
        assert isinstance(stock, Stock)
        self.stock = stock
        self.run = functools.cache(functools.partial(fished_at, stock))

    def settled(self, metric: str, rate: float) -> Array:
        return self.run(rate)[metric][-self.stock.summary_span() :]

    def mean(self, metric: str, rate: float) -> float:
        return float(self.settled(metric, rate).mean())

    def left(self, metric: str, rate: float) -> float:
        """The share of the unfished value that remains."""
        return self.mean(metric, rate) / self.mean(metric, 0)

    def tonnes(self, rate: float) -> float:
        return self.mean("yield_kg", rate) / 1e3

    def fluctuation(self, rate: float) -> float:
        """The coefficient of variation of spawners."""
        return float(self.settled("spawners", rate).std()) / self.mean("spawners", rate)

    def years_to_capacity(self) -> int:
        return int(np.argmax(self.run(0)["spawners"] >= 0.95 * self.mean("spawners", 0)))

    def best_rate(self, most: float) -> float:
        found = minimize_scalar(
            lambda rate: -self.tonnes(rate),
            bounds=(0, most),
            method="bounded",
            options={"xatol": 0.005},
        )
        return float(found.x)


def _fixed_mortality() -> Iterator[Check]:
    a, b = Variant("A"), Variant("B")
    left = float(a.run(0.3)["spawners"][100] / a.run(0)["spawners"][100])
    yield _fitted("Variant A: share left after 100 years at F = 0.3", "dies out", left, 0.001, 0)
    best = b.best_rate(0.5)
    yield _fitted("Variant B: maximum yield (t)", 800, b.tonnes(best), 50)
    yield _fitted("Variant B: F at maximum yield", 0.30, best, 0.025)
    yield _fitted("Variant B: biomass there, over unfished", 0.67, b.left("biomass_kg", best), 0.05)
    yield _fitted("Variant B: years to reach capacity", 65, b.years_to_capacity(), 5)
    slower = b.left("recruits", 0.3) / b.left("spawners", 0.3)
    what = "Variant B: share of recruits left at F = 0.3, over that of spawners"
    yield _fitted(what, "above 1", slower, 0.03, 1.49)
    what = "Variant B: share of recruits left at F = 0.3, halfway to collapse"
    yield _missed(what, "most", b.left("recruits", 0.3), 0.005, 0.51)


def _mortality_by_weight() -> Iterator[Check]:
    c = Variant("C")
    best = c.best_rate(1.2)
    yield _fitted("Variant C: maximum yield (t)", 950, c.tonnes(best), 25)
    yield _fitted("Variant C: F at maximum yield", 0.65, best, 0.05)
    yield _fitted("Variant C: biomass there, over unfished", 0.5, c.left("biomass_kg", best), 0.025)
    yield _fitted("Variant C: yield at F = 2 (t)", "persists", c.tonnes(2), 5, 670)
    new = c.mean("recruits", 2) / c.mean("adults", 2)
    yield _fitted("Variant C: new recruits' share of adults at F = 2", "most", new, 0.005, 0.90)
    assert c.stock.beverton_holt
    per_recruit = functools.partial(c.stock.beverton_holt.yield_per_recruit_kg, c.stock.ages)
    for rate, pin in ((1, 0.87), (2, 1.03)):
        ratio = c.mean("yield_kg", rate) / c.mean("recruits", rate) / float(per_recruit(rate))
        what = f"Variant C: yield over Beverton-Holt's at F = {rate}"
        yield _fitted(what, "similar", ratio, 0.01, pin)
    rates = np.linspace(0, 5, 51)
    what = "Beverton-Holt: F of highest yield, from 0 to 5"
    highest = float(rates[per_recruit(rates).argmax()])
    why = "With no peak, the yield is highest at the end of the range."
    yield _check(what, "no peak", highest, 0, Match.PINNED, why, pinned=5, drift_only=False)
    yield _missed("Variant C: years to reach capacity", 10, c.years_to_capacity(), 0, 19)
    peak = float(c.run(0)["spawners"].max()) / c.mean("spawners", 0)
    yield _missed("Variant C: peak of spawners, over capacity", "above 1", peak, 0.005, 1)
    what = "Variant C: share of recruits left at F = 0.3"
    yield _missed(what, "falling", c.left("recruits", 0.3), 0.01, 0.99)


def _maturity_by_weight() -> Iterator[Check]:
    d, both = Variant("D"), Variant("D+")
    cycles = "CV of spawners at F ="
    yield _missed(f"Variant D: {cycles} 0.15", "cycles", d.fluctuation(0.15), 0.01, 0)
    yield _fitted(f"Variant D+: {cycles} 0.15", "cycles", both.fluctuation(0.15), 0.01, 0.19)
    yield _fitted(f"Variant D+: {cycles} 0.9", "steady", both.fluctuation(0.9), 0.01, 0)
    yield _missed("Variant D: years to reach capacity", "as C", d.years_to_capacity(), 0, 50)
    yield _fitted("Variant D+: years to reach capacity", "as C", both.years_to_capacity(), 0, 13)
    yield _missed(
        "Variant D+: yield at its peak near F = 0.9 (t)", "above 950", both.tonnes(0.9), 5, 680
    )


def _elasticities() -> Iterator[Check]:
    value = example("lake-erie").value
    steps = {name: 0.25 if name == "maturity age" else 0.1 for name in _TABLE_1}
    raised = {
        name: {path: value(path) * (1 + steps[name])} for name, (path, *_) in _TABLE_1.items()
    }
    result = run_example("lake-erie", alternatives=raised)
    why = (
        "The sizes of Table 1's elasticities depend on the unprinted values. Most signs and much "
        "of the order agree, once its rows for m and n are exchanged. Its 224 is probably a "
        "misprint."
    )
    agreeing = 0
    for name, (_, printed, pins) in _TABLE_1.items():
        for metric, published, pin in zip(_OUTPUTS, printed, pins, strict=True):
            outputs = means(result, metric)
            ours = float(outputs[name][0] / outputs["baseline"][0] - 1) / steps[name]
            agreeing += ours * published > 0
            what = f"Table 1, elasticity to {name}: {metric.removesuffix('_kg')}"
            tolerance = (
                0.1 if abs(pin) > 10 else 0.001 if abs(pin) < 0.01 else 0.01
            )  # Its last digit.
            yield _check(what, published, ours, tolerance, Match.NOT_REPRODUCED, why, pinned=pin)
    yield _check("Table 1: signs that agree", 30, agreeing, 0, Match.NOT_REPRODUCED, why, pinned=27)


def checks() -> Iterator[Check]:
    for part in (_fixed_mortality, _mortality_by_weight, _maturity_by_weight, _elasticities):
        yield from part()
