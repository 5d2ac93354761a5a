"""Spawning, recruitment, stocking and ageing."""

import math
from typing import Any

from piscary.models.age_structured.kernel import bands, layout
from piscary.models.age_structured.kernel.curves import evaluate
from piscary.models.age_structured.kernel.layout import Record, Records
from piscary.models.compiled import inlined, step, summing

MOST_RECRUITS_PER_HA = 1e12
"""Keeps a population that explodes finite."""
_VANISHED = 1e-150


@step
def spawn(fish: Record, rates: Records, points: Any, cohorts: Records, totals: Record) -> None:
    for index in range(fish.cohorts):
        cohort = cohorts[index]
        mature_at_age = rates[cohort.sex, cohort.age].mature
        if cohort.present and mature_at_age:
            grams, eggs = _spawners(fish, points, cohort)
            female = 0.5 if fish.sexes == 1 else 1.0 - cohort.sex
            totals.eggs += eggs * mature_at_age * female
            totals.spawning_biomass_kg += grams * mature_at_age * 1e-3


@inlined
def _spawners(fish: Record, points: Any, cohort: Record) -> tuple[float, float]:
    """The weight of the fish that are large enough to spawn, and their eggs if all female."""
    spawning = fish.spawning
    place = bands.position(fish, cohort.length, spawning.maturity_length)
    first = int(place)
    if first == fish.groups:
        return 0.0, 0.0
    if spawning.by_group:
        return _spawners_by_group(fish, points, cohort, place)
    weight = eggs = cohort.number[0]
    if fish.groups > 1:
        head = cohort.number[first] * bands.share_above(fish.bands, first, place)
        weight, eggs = _whole_bands(fish, cohort, first + 1)
        weight, eggs = (
            weight + head * fish.bands.weight[first],
            eggs + head * fish.bands.eggs[first],
        )
    if spawning.fecundity.form == layout.ABSENT:
        return weight * cohort.weight, weight * cohort.weight
    return weight * cohort.weight, eggs * evaluate(spawning.fecundity, points, cohort.weight)


@summing
def _whole_bands(fish: Record, cohort: Record, first: int) -> tuple[float, float]:
    weight = eggs = 0.0
    for group in bands.between(first, fish.groups):
        weight += cohort.number[group] * fish.bands.weight[group]
        eggs += cohort.number[group] * fish.bands.eggs[group]
    return weight, eggs


@step
def _spawners_by_group(
    fish: Record, points: Any, cohort: Record, place: float
) -> tuple[float, float]:
    spawning = fish.spawning
    weight = eggs = 0.0
    for group in range(int(place), fish.groups):
        length, grams = (
            cohort.length * fish.bands.length[group],
            cohort.weight * fish.bands.weight[group],
        )
        mature = cohort.number[group] * bands.share_above(fish.bands, group, place)
        mature *= min(evaluate(spawning.maturity, points, length), 1.0)
        weight += mature * grams
        eggs += mature * evaluate(spawning.fecundity, points, grams)
    return weight, weight if spawning.fecundity.form == layout.ABSENT else eggs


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
    older.number[0] = younger.number[0]
    for group in bands.between(1, fish.groups):
        older.number[group] = younger.number[group]
    younger.present = 0


@step
def _join(fish: Record, younger: Record, oldest: Record, held: float) -> None:
    added = bands.totals(fish, younger, 0, fish.groups * younger.present)[0]
    for group in range(fish.groups * younger.present):
        oldest.number[group] += younger.number[group]
    _blend_length(fish, oldest, held, added, younger.length)
    younger.present = 0
