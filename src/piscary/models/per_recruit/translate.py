"""From a scenario's inputs to a fishery and its peak rate of being caught."""

import functools
import math
from typing import Any

import numpy as np

from piscary.biology.mortality import exploitation_rate, instantaneous_rate, mean_survival
from piscary.biology.size_categories import size_categories
from piscary.errors import InputError, Problem
from piscary.models.per_recruit.fishery import Anglers, Fishery, Pattern
from piscary.models.per_recruit.inputs import USUAL_SPR, PerRecruitInputs
from piscary.models.per_recruit.life import Gompertz, LengthTable, Life, VonBertalanffy
from piscary.models.sections.categories import Categories
from piscary.models.sections.fishing import out_of_reach
from piscary.scenario.rates import for_sex, padded

Rows = list[list[float]]
_HIGHEST_RATE = 256.0
_COUNTED_CATEGORIES = ("preferred", "memorable", "trophy")


def fishery_of(inputs: PerRecruitInputs, today: PerRecruitInputs) -> tuple[Fishery, float]:
    """``today`` is the baseline, under whose rules an exploitation rate was measured."""
    fishing, growth = inputs.fishing, inputs.growth
    measured = fishing.measured_exploitation is not None
    sexes = range(1 + (inputs.differs_by_sex or (measured and today.differs_by_sex)))
    lives = [life_of(inputs, sex) for sex in sexes]
    rates = [_catch_rates(inputs, today, sex, lives[sex]) for sex in sexes]
    peak = max([max(row) for _, rows in rates for row in rows])
    patterns = [
        Pattern(lengths, tuple([tuple([r / peak if peak else 1.0 for r in row]) for row in rows]))
        for lengths, rows in rates
    ]
    anglers = Anglers(
        inputs.regulation,
        fishing.vulnerable_length or 0.0,
        fishing.vulnerability,
        fishing.acceptable_length,
        fishing.hooking_mortality,
        fishing.voluntary_release,
        fishing.noncompliance,
    )
    marks = _category_marks(inputs.species, inputs.size_categories)
    if inputs.length_of_interest is not None:
        marks += (("reaching_length", inputs.length_of_interest),)
    fishery = Fishery(
        tuple(zip(lives, patterns, strict=True)),
        anglers,
        inputs.spawning,
        inputs.recruit_age,
        inputs.ages,
        inputs.method,
        inputs.periods,
        growth.length_cv,
        growth.distribution,
        growth.longest or 0.0,
        marks,
        inputs.convention == "t0",
        USUAL_SPR if inputs.thresholds.spr is None else inputs.thresholds.spr,
    )
    return fishery, peak


@functools.lru_cache(maxsize=64)
def _category_marks(species: str, given: Categories | None) -> tuple[tuple[str, float], ...]:
    lengths = given or size_categories(species)
    names = _COUNTED_CATEGORIES if lengths else ()
    return tuple((f"reaching_{name}", getattr(lengths, name)) for name in names)


def life_of(inputs: PerRecruitInputs, sex: int) -> Life:
    growth, weight, deaths = inputs.growth, inputs.weight, inputs.natural_mortality
    curve: VonBertalanffy | Gompertz | LengthTable
    if given := growth.curve(sex):
        curve = (VonBertalanffy if growth.von_bertalanffy else Gompertz)(
            given.linf, given.k, given.t0
        )
    else:
        curve = LengthTable((0.0, *growth.lengths(sex, inputs.ages).tolist()))
    natural = _by_age(for_sex(deaths.rate, sex))
    if deaths.conditional is not None:
        natural = tuple([-math.log1p(-share) for share in natural])
    elif deaths.expectation is not None:
        natural = _from_expectations(natural, _by_age(for_sex(inputs.fishing.rate, sex)))
    return Life(
        curve,
        weight.coefficient,
        weight.b,
        natural,
        deaths.weight_exponent,
        deaths.reference_weight,
    )


def _by_age(rate: Any) -> tuple[float, ...]:
    return rate if isinstance(rate, tuple) else (rate,)


def _from_expectations(dying: tuple[float, ...], taken: tuple[float, ...]) -> tuple[float, ...]:
    """M per year: v Z / (u + v), with Z = −ln(1 − u − v). Ricker (1975).

    dying, taken: v and u, the shares that die naturally and are caught in the same year.
    """
    ages = max(len(dying), len(taken))
    natural, total = padded(dying, ages), padded(dying, ages) + padded(taken, ages)
    if total.max() >= 1:
        message = f"with fishing.exploitation it adds to {total.max():g}; expected less than 1."
        raise InputError(Problem("natural_mortality.expectation", message))
    return tuple((natural / mean_survival(instantaneous_rate(total))).tolist())


def _catch_rates(
    inputs: PerRecruitInputs, today: PerRecruitInputs, sex: int, life: Life
) -> tuple[tuple[float, ...], Rows]:
    """The lengths from which each rate holds, and the instantaneous rates by age and length."""
    kind = inputs.fishing.kind
    rate = for_sex(getattr(inputs.fishing, kind), sex)
    if isinstance(rate, dict):
        lengths, steps = zip(*rate["by_length"], strict=True)
        rows = [list(steps)]
    else:
        lengths, rows = (0.0,), [[each] for each in _by_age(rate)]
    if kind == "conditional":
        rows = [[-math.log1p(-share) for share in row] for row in rows]
    elif kind == "exploitation":
        rows = _solved(rows, life, inputs.ages, (1.0, 0.0), kind)
    elif kind == "measured_exploitation":
        anglers = today.fishing
        closed = today.regulation.catch_and_release
        kept = anglers.noncompliance if closed else 1 - anglers.voluntary_release
        rows = _solved(
            rows, life_of(today, sex), today.ages, (kept, anglers.hooking_mortality), kind
        )
    return lengths, rows


def _solved(rows: Rows, life: Life, ages: int, release: tuple[float, float], kind: str) -> Rows:
    """The rates behind shares harvested. ``release`` is the share kept, and hooking mortality."""
    count = ages if life.weight_exponent else max(len(rows), len(life.natural))
    middles = np.arange(1.5, count + 1, dtype=np.float64)
    natural = life.natural_rate(middles, life.curve.length(middles)).tolist()
    return [
        [_rate_behind(share, rate, *release, kind) for share in rows[min(age, len(rows) - 1)]]
        for age, rate in enumerate(natural)
    ]


@functools.lru_cache(maxsize=4096)
def _rate_behind(harvested: float, natural: float, kept: float, hooking: float, kind: str) -> float:
    """The rate C of being caught, per year, that solves u = C k (1 − exp(−Z)) / Z. Baranov (1918).

    harvested, kept, hooking: the shares u, k and h. Z = M + C (k + (1 − k) h).
    natural: M, per year.
    """
    from scipy.optimize import brentq

    def share(rate: float) -> float:
        return float(exploitation_rate(rate * kept, natural + rate * (1 - kept) * hooking))

    if harvested == 0:
        return 0.0
    if harvested > share(_HIGHEST_RATE):
        raise InputError(out_of_reach(kind, harvested, share(_HIGHEST_RATE)))
    return brentq(lambda rate: share(rate) - harvested, 0, _HIGHEST_RATE, xtol=1e-14)
