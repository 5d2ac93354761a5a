"""Spawning, recruitment, stocking and ageing."""

import math
from typing import Any

from piscary.models.age_structured.kernel import bands, layout
from piscary.models.age_structured.kernel.curves import evaluate
from piscary.models.age_structured.kernel.layout import Record, Records
from piscary.models.compiled import inlined, step

MOST_RECRUITS_PER_HA = 1e12
"""Keeps a population that explodes finite."""
_VANISHED = 1e-150


@step
def spawn(fish: Record, rates: Records, points: Any, cohorts: Records, totals: Record) -> None:
    spawning = fish.spawning
    for index in range(fish.cohorts):
        cohort = cohorts[index]
        mature_at_age = rates[cohort.sex, cohort.age].mature
        if not cohort.present or mature_at_age == 0:
            continue
        place = bands.position(fish, cohort.length, spawning.maturity_length)
        weight = eggs = 0.0
        for group in range(int(place), fish.groups):
            mature = cohort.number[group] * bands.share_above(fish.bands, group, place)
            if spawning.maturity.form != layout.ABSENT:
                length = cohort.length * fish.bands.length[group]
                mature *= min(evaluate(spawning.maturity, points, length), 1.0)
            weight += mature * fish.bands.weight[group]
            if spawning.eggs_scale:
                eggs += mature * fish.bands.eggs[group]
            else:
                grams = cohort.weight * fish.bands.weight[group]
                eggs += mature * evaluate(spawning.fecundity, points, grams)
        if spawning.fecundity.form == layout.ABSENT:
            eggs = weight * cohort.weight
        elif spawning.eggs_scale:
            eggs *= evaluate(spawning.fecundity, points, cohort.weight)
        female = 0.5 if fish.sexes == 1 else 1.0 - cohort.sex
        totals.eggs += eggs * mature_at_age * female
        totals.spawning_biomass_kg += weight * cohort.weight * mature_at_age * 1e-3


@step
def wild_recruits(fish: Record, points: Any, density: float, given: float, totals: Record) -> Any:
    """Next year's wild recruits, before chance and the environment."""
    recruitment = fish.recruitment
    has_eggs = fish.spawning.fecundity.form != layout.ABSENT
    stock = (totals.eggs if has_eggs else totals.spawning_biomass_kg) * recruitment.eggs_spared
    if recruitment.source == layout.EGG_SURVIVAL:
        recruits = stock * min(evaluate(recruitment.egg_survival, points, density), 1.0)
    elif recruitment.source == layout.BEVERTON_HOLT:
        recruits = recruitment.a * stock / (1 + recruitment.b * stock)
    elif recruitment.source == layout.RICKER:
        recruits = recruitment.a * stock * math.exp(-recruitment.b * stock)
    else:
        recruits = given * recruitment.eggs_spared
    recruits *= evaluate(recruitment.density, points, density)
    return min(recruits, MOST_RECRUITS_PER_HA * fish.area)


@inlined
def normal_gain(fish: Record, points: Any, cohort: Record) -> float:
    curve = fish.growth.male_gain if cohort.sex else fish.growth.female_gain
    return evaluate(curve, points, cohort.length)


@step
def add_fish(fish: Record, cohort: Record, number: float, length: float) -> None:
    """Add newcomers, spread over the growth groups, to whatever the cohort holds."""
    if number < _VANISHED:
        return
    held = bands.totals(fish, cohort, 0, fish.groups * cohort.present)[0]
    for group in range(fish.groups):
        cohort.number[group] = (
            cohort.number[group] * cohort.present + number * fish.bands.share[group]
        )
    _blend_length(fish, cohort, held, number, length)


@step
def _blend_length(fish: Record, cohort: Record, held: float, added: float, length: float) -> None:
    cohort.length = length + (cohort.length - length) * held / (held + added) if held else length
    cohort.weight = fish.weight_a * cohort.length**fish.weight_b
    cohort.present = 1


@step
def age_one_year(fish: Record, cohorts: Records, totals: Record) -> None:
    for youngest in range(0, fish.cohorts, fish.ages):
        oldest = cohorts[youngest + fish.ages - 1]
        held = bands.totals(fish, oldest, 0, fish.groups * oldest.present)[0]
        moved = fish.ages - 1
        if not fish.plus_group or held < _VANISHED:
            totals.old_age_deaths += held
            oldest.present = 0
        elif moved:
            _join(fish, cohorts[youngest + moved - 1], oldest, held)
            moved -= 1
        for index in range(youngest + moved, youngest, -1):
            _move(fish, cohorts[index - 1], cohorts[index])


@inlined
def _move(fish: Record, younger: Record, older: Record) -> None:
    older.present, older.length, older.weight = younger.present, younger.length, younger.weight
    for group in range(fish.groups * younger.present):
        older.number[group] = younger.number[group]
    younger.present = 0


@step
def _join(fish: Record, younger: Record, oldest: Record, held: float) -> None:
    added = bands.totals(fish, younger, 0, fish.groups * younger.present)[0]
    for group in range(fish.groups * younger.present):
        oldest.number[group] += younger.number[group]
    _blend_length(fish, oldest, held, added, younger.length)
    younger.present = 0
