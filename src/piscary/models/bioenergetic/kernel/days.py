"""Feeding, growth and deaths, day by day, and the year's spawning, hatching and ageing."""

import math

from piscary.models.bioenergetic.kernel.layout import (
    ADULTS,
    DAYS,
    HEAVIEST,
    JUVENILES,
    LARVAE,
    LIGHTEST,
    MOST_LARVAE,
    YOUNG,
    Record,
    Records,
)
from piscary.models.compiled import inlined, kernel, step

_DAY = 1 / DAYS
_SMALL = 0.02
"""Below this, the two series that follow are good to about one part in 10¹³."""
_EXTINCT = 1e-100


@inlined
def _exp(x: float) -> float:
    """A day changes little, and calls to exp and pow would take most of the run's time."""
    if abs(x) > _SMALL:
        return math.exp(x)
    square = x * x
    return 1 + x + square * (1 / 2 + x * (1 / 6) + square * (1 / 24 + x * (1 / 120)))


@inlined
def _log_ratio(new: float, old: float) -> float:
    x = (new - old) / (new + old)
    if abs(x) > _SMALL:
        return math.log(new / old)
    square = x * x
    return x * (2 + square * (2 / 3 + square * (2 / 5 + square * (2 / 7))))


@step
def _set_rates(cohort: Record, life: Record, stage: int) -> None:
    """Intake C W^m and metabolism k W^n, in grams a year, and mortality g W^−v, per year.

    W is in grams. Jensen (1991), eq. 7; the mortality is after Peterson and Wroblewski (1984).
    """
    weight = max(cohort.weight, LIGHTEST)
    cohort.intake = life.intake * weight**life.intake_exponent
    cohort.metabolism = life.metabolism * weight**life.metabolism_exponent
    cohort.mortality = life.mortality[stage] * weight ** -life.mortality_exponent[stage]


@inlined
def _ration(life: Record, stage: int, eaters: float) -> float:
    """The share of a full ration: 1 − exp(−S max(P − δ n, 0)). Jensen (1991), eqs. 2 and 6.

    S is Ivlev's coefficient in m³/mg. P is the stage's food with no fish, and δ what each of its
    n ``eaters`` takes from that, in mg/m³.
    """
    food = max(life.food[stage] - life.depletion[stage] * eaters, 0.0)
    return 1 - math.exp(-life.ivlev * food)


@inlined
def _grow(cohort: Record, life: Record, ration: float) -> None:
    """A day of dW/dt = ration × intake − metabolism, in grams a year. Jensen (1991), eq. 7.

    If food does not matter, it is von Bertalanffy's: 1 − (W / W∞)^(1/3) decays at K per year.
    """
    if life.food_limited:
        weight = cohort.weight + _DAY * (ration * cohort.intake - cohort.metabolism)
    else:
        gap = 1 - (cohort.weight / life.winf) ** (1 / 3)
        weight = life.winf * (1 - gap * _exp(-life.k * _DAY)) ** 3
    weight = min(max(weight, LIGHTEST), HEAVIEST)
    cohort.gain = _log_ratio(weight, cohort.weight)
    cohort.weight = weight


@inlined
def _update_rates(cohort: Record, life: Record, stage: int) -> None:
    """Each rate is a power of weight, so it follows from yesterday's."""
    gain = cohort.gain
    cohort.intake *= _exp(life.intake_exponent * gain)
    cohort.metabolism *= _exp(life.metabolism_exponent * gain)
    cohort.mortality *= _exp(-life.mortality_exponent[stage] * gain)


@inlined
def _mature_weight(cohorts: Records) -> float:
    total = 0.0
    for age in range(len(cohorts)):
        total += cohorts[age].mature * cohorts[age].number * cohorts[age].weight
    return total


@inlined
def _older_day(cohorts: Records, life: Record, totals: Record) -> None:
    """A day of ages 1 and up. Numbers fall as exp(−(M + q F) t). Jensen (1991), eq. 8.

    q is the share mature, M and F are per year, and the catch is F t times the mean mature stock.
    """
    juveniles = adults = 0.0
    for age in range(1, len(cohorts)):
        adults += cohorts[age].mature * cohorts[age].number
        juveniles += (1 - cohorts[age].mature) * cohorts[age].number
    juvenile_ration = _ration(life, JUVENILES, juveniles)
    adult_ration = _ration(life, ADULTS, adults)
    fished_weight = _mature_weight(cohorts)
    # Three short loops run faster than one long one, since their turns overlap in the processor.
    for age in range(1, len(cohorts)):
        if cohorts[age].weight > 0:
            mature = cohorts[age].mature
            _grow(cohorts[age], life, mature * adult_ration + (1 - mature) * juvenile_ration)
    for age in range(1, len(cohorts)):
        _update_rates(cohorts[age], life, ADULTS)
    fished_number = adults
    for age in range(1, len(cohorts)):
        cohort = cohorts[age]
        cohort.number *= _exp(-(cohort.mortality + cohort.mature * life.fishing) * _DAY)
        fished_number += cohort.mature * cohort.number
        fished_weight += cohort.mature * cohort.number * cohort.weight
    totals.daily_yield += life.fishing * _DAY * fished_weight / 2
    totals.harvest += life.fishing * _DAY * fished_number / 2


@inlined
def _first_year_day(cohort: Record, life: Record, days_old: int) -> None:
    """A day of age 0, which is not fished: numbers fall as exp(−Z t). Jensen (1991), eq. 8."""
    stage = LARVAE if days_old < life.larval_days else YOUNG
    if days_old == 0 or days_old == life.larval_days:
        _set_rates(cohort, life, stage)
    _grow(cohort, life, _ration(life, stage, cohort.number))
    _update_rates(cohort, life, stage)
    cohort.number *= _exp(-cohort.mortality * _DAY)


@step
def _spawn(cohorts: Records, life: Record, totals: Record) -> None:
    """Eggs: H / 2 times the grams of mature fish; H is per gram of female. Jensen (1991), eq. 1.

    By weight, the share mature is 1 / (1 + exp((maturity_weight − W) / scale)): his eq. 9.
    """
    for age in range(1, len(cohorts)):
        cohort = cohorts[age]
        if not life.maturity_age:
            shortfall = (life.maturity_weight - cohort.weight) / life.maturity_scale
            mature = 1 / (1 + math.exp(shortfall)) if shortfall < 100 else 0.0
            totals.recruits += cohort.number * max(mature - cohort.mature, 0.0)
            cohort.mature = mature
        totals.spawners += cohort.mature * cohort.number
    totals.eggs = life.eggs_per_gram / 2 * _mature_weight(cohorts)


@step
def _year(cohorts: Records, life: Record, totals: Record, founding: bool) -> None:
    """A year. Its yield in grams is F times the mean of mature weight at its start and end.

    Jensen (1991), eq. 10.
    """
    for age in range(1, len(cohorts)):
        _set_rates(cohorts[age], life, ADULTS)
    if life.maturity_age:
        totals.recruits = cohorts[life.maturity_age].number
    # Jensen's yield is F times a trapezoid of mature weight, which is split where maturity jumps.
    split = 0 if life.maturity_age else life.spawning_day
    area = _mature_weight(cohorts) * (DAYS if life.maturity_age else split)
    for day in range(DAYS):
        if day == life.spawning_day:
            before = _mature_weight(cohorts)
            _spawn(cohorts, life, totals)
            if not life.maturity_age:
                area += before * split + _mature_weight(cohorts) * (DAYS - split)
        if day == life.hatching_day:
            hatched = min(life.egg_survival * totals.eggs, MOST_LARVAE)
            cohorts[0].number = totals.larvae = life.founders if founding else hatched
            cohorts[0].weight = life.hatching_weight
        if day >= life.hatching_day:
            _first_year_day(cohorts[0], life, day - life.hatching_day)
        _older_day(cohorts, life, totals)
    area += _mature_weight(cohorts) * (DAYS - split)
    totals.trapezoid_yield = life.fishing * _DAY * area / 2


@step
def _age(cohorts: Records, life: Record) -> None:
    for age in range(len(cohorts) - 1, 0, -1):
        cohort, younger = cohorts[age], cohorts[age - 1]
        cohort.number = younger.number if younger.number > _EXTINCT else 0.0
        cohort.weight = younger.weight
        cohort.mature = 1.0 * (age >= life.maturity_age) if life.maturity_age else younger.mature
    cohorts[0].number = cohorts[0].weight = 0.0


@kernel
def run_years(lives: Records, cohorts: Records, census: Records, totals: Records) -> None:
    """Run a year for each of ``lives``. ``census`` takes the cohorts at the start of each.

    Founders hatch until there has been a year class of them for every age.
    """
    for year in range(len(lives)):
        for age in range(len(cohorts)):
            census[year, age] = cohorts[age]
        _year(cohorts, lives[year], totals[year], year < len(cohorts))
        _age(cohorts, lives[year])
