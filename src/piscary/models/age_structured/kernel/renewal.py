"""Spawning, recruitment, stocking and ageing."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from piscary.models.age_structured.groups import GROUPS
from piscary.models.age_structured.kernel import bands, layout
from piscary.models.age_structured.kernel.curves import evaluate
from piscary.models.age_structured.kernel.layout import (
    Cohort,
    Conditions,
    Fishery,
    Numbers,
    Rates,
    Totals,
)
from piscary.models.compiled import inlined, step
from piscary.models.vectors import dot_between

MOST_RECRUITS_PER_HA = 1e12
"""Keeps a population that explodes finite."""
_VANISHED = 1e-150


@step
def spawn(
    fishery: Fishery,
    rates: Sequence[Sequence[Rates]],
    points: Numbers,
    cohorts: Sequence[Cohort],
    totals: Totals,
) -> None:
    for index in range(len(cohorts)):
        cohort = cohorts[index]
        mature_at_age = rates[cohort.sex][cohort.age].mature
        if cohort.present and mature_at_age:
            grams, eggs = _spawners(fishery, points, cohort)
            female = 0.5 if fishery.sexes == 1 else 1.0 - cohort.sex
            totals.eggs += eggs * mature_at_age * female
            totals.spawning_biomass_kg += grams * mature_at_age * 1e-3


@inlined
def _spawners(fishery: Fishery, points: Numbers, cohort: Cohort) -> tuple[float, float]:
    """The weight of the fish that are large enough to spawn, and their eggs if all female."""
    spawning, spread = fishery.spawning, fishery.bands
    place = bands.position(fishery, cohort.length, spawning.maturity_length)
    first = int(place)
    if first == fishery.groups:
        return 0.0, 0.0
    if spawning.by_group:
        return _spawners_by_group(fishery, points, cohort, place)
    weight = eggs = cohort.number[0]
    if fishery.groups > 1:
        head = cohort.number[first] * bands.share_above(spread, first, place)
        weight = dot_between(cohort.number, spread.weight, first + 1, GROUPS)
        eggs = dot_between(cohort.number, spread.eggs, first + 1, GROUPS)
        weight, eggs = weight + head * spread.weight[first], eggs + head * spread.eggs[first]
    if spawning.fecundity.form == layout.ABSENT:
        return weight * cohort.weight, weight * cohort.weight
    return weight * cohort.weight, eggs * evaluate(spawning.fecundity, points, cohort.weight)


@inlined
def _spawners_by_group(
    fishery: Fishery, points: Numbers, cohort: Cohort, place: float
) -> tuple[float, float]:
    spawning, spread = fishery.spawning, fishery.bands
    weight = eggs = 0.0
    for group in range(int(place), fishery.groups):
        grams = cohort.weight * spread.weight[group]
        mature = cohort.number[group] * bands.share_above(spread, group, place)
        mature *= min(
            evaluate(spawning.maturity, points, cohort.length * spread.length[group]), 1.0
        )
        weight += mature * grams
        eggs += mature * evaluate(spawning.fecundity, points, grams)
    return weight, weight if spawning.fecundity.form == layout.ABSENT else eggs


@step
def wild_recruits(
    fishery: Fishery, points: Numbers, density: float, given: float, eggs: float, spawners: float
) -> Any:
    """Next year's wild recruits, before chance, the environment and losses of young.

    With S the eggs or, if there is no fecundity, the kg of ``spawners``, they are
    a S / (1 + b S) (Beverton and Holt 1957), a S exp(−b S) (Ricker 1975), S times the survival of
    eggs at this ``density`` in kg/ha (Taylor 1981), or as ``given``. Shepherd's (1982) curve makes
    them ``given`` × x K / (1 + (K − 1) x^(1 + dome)), where x is the eggs over today's.
    """
    recruitment = fishery.recruitment
    has_eggs = fishery.spawning.fecundity.form != layout.ABSENT
    stock = (eggs if has_eggs else spawners) * recruitment.eggs_spared
    if recruitment.source == layout.EGG_SURVIVAL:
        recruits = stock * min(evaluate(recruitment.egg_survival, points, density), 1.0)
    elif recruitment.source == layout.BEVERTON_HOLT:
        recruits = recruitment.a * stock / (1 + recruitment.b * stock)
    elif recruitment.source == layout.RICKER:
        recruits = recruitment.a * stock * math.exp(-recruitment.b * stock)
    elif recruitment.source == layout.SHEPHERD:
        x, most = eggs * recruitment.eggs_spared / recruitment.usual_eggs, recruitment.compensation
        relative = x * most / (1 + (most - 1) * x ** (1 + recruitment.dome))
        recruits = given * recruitment.usual_spared * relative
    else:
        recruits = given * recruitment.eggs_spared
    recruits *= evaluate(recruitment.density, points, density)
    return min(recruits, MOST_RECRUITS_PER_HA * fishery.area)


@inlined
def fingerlings(fishery: Fishery, stocked: float) -> float:
    """The stocked fish that join at age 1."""
    if fishery.stocking.period != layout.NEVER:
        return 0.0
    return stocked * fishery.stocking.survival * fishery.recruitment.young_spared


@inlined
def set_gain(fishery: Fishery, points: Numbers, conditions: Conditions, cohort: Cohort) -> None:
    growth = fishery.growth
    curve = growth.male_gain if cohort.sex == layout.MALE else growth.female_gain
    cohort.gain = evaluate(curve, points, cohort.length) * conditions.growth_factor


@inlined
def weight_at(fishery: Fishery, length: float) -> Any:
    """Grams, a L^b, with L in mm. A logarithm and an exponential are quicker than a power."""
    return fishery.weight_a * np.exp(fishery.weight_b * np.log(length))


@step
def set_length(fishery: Fishery, cohort: Cohort, length: float) -> None:
    cohort.length = length
    cohort.weight = weight_at(fishery, length)


@step
def add_fish(fishery: Fishery, cohort: Cohort, number: float, length: float) -> None:
    """Add newcomers, spread over the growth groups, to whatever the cohort holds."""
    if number < _VANISHED:
        return
    held = bands.whole_number(fishery, cohort)
    for group in range(fishery.groups):
        before = cohort.number[group] if cohort.present else 0.0
        cohort.number[group] = before + number * fishery.bands.share[group]
    set_length(fishery, cohort, blended(cohort.length, held, length, number))
    cohort.present = True


@inlined
def blended(length: float, held: float, newcomers_length: float, added: float) -> float:
    """The mean length of the fish held and those added."""
    if not held:
        return newcomers_length
    return newcomers_length + (length - newcomers_length) * held / (held + added)


@step
def age_one_year(
    fishery: Fishery, cohorts: Sequence[Cohort], measured: bool, totals: Totals
) -> None:
    for youngest in range(0, len(cohorts), fishery.ages):
        for index in range(
            youngest + fishery.counted_age, youngest + fishery.ages if measured else 0
        ):
            totals.survivors += bands.whole_number(fishery, cohorts[index])
        oldest = cohorts[youngest + fishery.ages - 1]
        held = bands.whole_number(fishery, oldest)
        moved = fishery.ages - 1
        if not fishery.plus_group or held < _VANISHED:
            totals.old_age_deaths += held
            oldest.present = False
        elif moved:
            _join(fishery, cohorts[youngest + moved - 1], oldest, held)
            moved -= 1
        for index in range(youngest + moved, youngest, -1):
            _move(fishery, cohorts[index - 1], cohorts[index])


@inlined
def _move(fishery: Fishery, younger: Cohort, older: Cohort) -> None:
    older.present, older.length, older.weight = younger.present, younger.length, younger.weight
    older.number[0] = younger.number[0]
    if fishery.groups > 1:
        for group in range(GROUPS):
            older.number[group] = younger.number[group]
    younger.present = False


@inlined
def _join(fishery: Fishery, younger: Cohort, oldest: Cohort, held: float) -> None:
    if not younger.present:
        return
    added = bands.whole_number(fishery, younger)
    for group in range(fishery.groups):
        oldest.number[group] += younger.number[group]
    set_length(fishery, oldest, blended(oldest.length, held, younger.length, added))
    younger.present = False
