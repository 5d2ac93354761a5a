"""The fish present at the start of a run, and the call into the kernel."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from piscary.models.age_structured.assemble import Shape
from piscary.models.age_structured.groups import GROUPS, growth_groups
from piscary.models.age_structured.inputs import Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.layout import Records
from piscary.models.age_structured.kernel.year import project
from piscary.models.age_structured.rates import natural_rates
from piscary.models.protocol import Array
from piscary.models.sections.periods import Periods
from piscary.scenario.rates import for_sex

_NO_DETAIL = layout.Detail(
    False, np.zeros((1, 1, 1, 1), layout.TOTALS), np.zeros((1, 2, 1)), 1.0, 0
)


class Fish(NamedTuple):
    """One population: numbers by origin, sex, age and group, and each cohort's reference length."""

    number: Array
    length: Array

    def fitted_to(self, shape: Shape, plus_group: bool) -> "Fish":
        """The same fish in a layout that has at least their origins and sexes."""
        if self.number.shape == shape:
            return self
        origins, sexes, ages, groups = self.number.shape
        number = self.number * (sexes / shape.sexes)
        if groups != shape.groups:
            number = (
                number.sum(axis=-1, keepdims=True) * growth_groups(0.1 * (shape.groups > 1)).share
            )
        shared = min(ages, shape.ages)
        fitted = Fish(np.zeros(shape), np.zeros(shape[:3]))
        fitted.number[:origins, :, :shared] = number[:, :, :shared]
        fitted.length[:origins, :, :shared] = self.length[:, :, :shared]
        if plus_group:
            fitted.number[:origins, :, -1] += number[:, :, shared:].sum(axis=2)
        return fitted


def fish_at_schedule(
    population: Population, shape: Shape, by_age: Array, stocked: bool = False
) -> Fish:
    """Fish of these numbers by age, half of each sex, at the growth schedule's lengths."""
    fish = Fish(np.zeros(shape), np.zeros(shape[:3]))
    shares = growth_groups(population.growth.length_cv).share
    fish.number[int(stocked), :, : len(by_age)] = by_age[:, None] * shares / shape.sexes
    for sex in range(shape.sexes):
        fish.length[:, sex] = population.growth.lengths(sex, shape.ages)
    return fish


def survivorship(population: Population, periods: Periods) -> Array:
    """The share of recruits that reach each age, at the natural rates as given."""
    natural = natural_rates(population, periods, 0).sum(axis=0)
    competing = population.natural_mortality.expectation is None
    survival = np.exp(-natural) if competing else np.maximum(1 - natural, 0)
    return np.cumprod(np.append(1.0, survival[:-1]))


def given_fish(population: Population, shape: Shape, periods: Periods) -> Fish:
    """The fish that ``initial`` and ``initial_length`` describe."""
    if isinstance(population.initial, tuple):
        by_age = np.array(population.initial)
    else:
        reaching = survivorship(population, periods)
        by_age = population.initial * reaching / reaching.sum()
    only_stocked = population.stocking.is_used and not population.recruitment
    fish = fish_at_schedule(population, shape, by_age, only_stocked)
    for sex in range(shape.sexes if population.initial_length else 0):
        lengths = for_sex(population.initial_length, sex)[: shape.ages]
        fish.length[:, sex, : len(lengths)] = lengths
    return fish


def pack(populations: Sequence[Fish]) -> layout.State:
    """The kernel's state for these fish."""
    cohorts = np.zeros(
        (len(populations), max(each.length.size for each in populations)), layout.COHORT
    )
    for row, (number, length) in zip(cohorts, populations, strict=True):
        own = row[: length.size]
        own["stocked"], own["sex"], own["age"] = np.indices(length.shape).reshape(3, -1)
        own["number"][:, : number.shape[-1]] = number.reshape(length.size, -1)
        own["length"], own["present"] = length.ravel(), number.any(axis=-1).ravel()
    stocks = np.zeros(len(populations), layout.STOCK)
    stocks["next_effort"] = stocks["bag_small"] = stocks["bag_large"] = stocks["bag_overall"] = 1
    stocks["last_rate"] = -1
    return layout.State(cohorts, stocks)


def unpack(state: layout.State, shapes: Sequence[Shape]) -> list[Fish]:
    populations = []
    for row, shape in zip(state.cohorts, shapes, strict=True):
        own = row[: shape.cohorts]
        number = own["number"][:, : shape.groups] * own["present"][:, None]
        populations.append(Fish(number.reshape(shape), own["length"].reshape(shape[:3])))
    return populations


def run_kernel(
    lake: layout.Lake, start: layout.State, drivers: Records, detail: layout.Detail = _NO_DETAIL
) -> tuple[Records, layout.State]:
    """Totals by replicate, population and year, and the last replicate's final state."""
    # Copying records as plain bytes is many times faster than field by field.
    state = layout.State(*(each.view(np.uint8).copy().view(each.dtype) for each in start))
    slices = np.empty(start.cohorts.shape[1] * (GROUPS + layout.MOST_CLASSES), layout.SLICE)
    totals = np.zeros(drivers.shape, layout.TOTALS)
    project(lake, start, state, slices, drivers, totals, detail)
    return totals, state
