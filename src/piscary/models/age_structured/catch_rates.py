"""The rate of being caught behind a share that is harvested, or behind total mortality."""

from typing import Any

import numpy as np

from piscary.errors import InputError
from piscary.models.age_structured import engine
from piscary.models.age_structured import rates as tables
from piscary.models.age_structured.inputs import Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.record import Records
from piscary.models.age_structured.kernel.tagged import find_catch_rates
from piscary.models.age_structured.outputs import total_mortality
from piscary.models.protocol import Array
from piscary.models.sections.fishing import out_of_reach
from piscary.models.sections.periods import Periods
from piscary.scenario.rates import padded
from piscary.scenario.readers import INSTANTANEOUS

HIGHEST = INSTANTANEOUS.high


def behind_exploitation(
    fisheries: Records, population: Population, periods: Periods, sex: int
) -> Array:
    """F by set, period and age, for shares harvested with no rules and no release."""
    unregulated = engine.copied(fisheries)
    for name in ("effort", "open_share", "keeps"):
        unregulated["anglers"][name] = 1
    harvested, everything = tables.as_table(population.fishing, sex, population.ages), np.ones(1)
    spans = (
        [slice(None)] if harvested.shape[1] == 1 else [slice(p, p + 1) for p in range(len(periods))]
    )
    found = [
        _solved(unregulated, population, periods, sex, span, True, everything, harvested[:, place])
        for place, span in enumerate(spans)
    ]
    return np.stack(found, axis=1)


class _MeasuredExploitation:
    """The annual rates that harvest the measured share of legal fish.

    How full the bags get depends on the rate of being caught, and the other way about.
    """

    def __init__(self, fisheries: Records, population: Population, periods: Periods) -> None:
        self._fisheries, self._population = engine.copied(fisheries), population
        self._periods, self._in_bag = periods, np.ones((len(fisheries), len(periods)))
        self.needs_the_lake = population.regulation.has_bag

    def rates(self) -> Array:
        """The best estimate so far, by set, sex and age."""
        population, by_sex = self._population, []
        legal = not population.regulation.catch_and_release
        for sex in range(1 + population.differs_by_sex):
            harvested = tables.as_table(population.fishing, sex, population.ages)[:, 0]
            fish = self._fisheries, population, self._periods, sex
            by_sex.append(_solved(*fish, slice(None), legal, self._in_bag, harvested))
        return np.stack([by_sex[0], by_sex[-1]], axis=1)

    def is_met(self, steady: Records) -> Any:
        """By set, whether the equilibrium under those rates bears them out."""
        fits = steady["bag_overall"][:, : len(self._periods)]
        return np.abs(fits - self._in_bag).max(axis=1) < 1e-8

    def learn(self, steady: Records, going: Any) -> None:
        self._in_bag[going] = steady["bag_overall"][going, : len(self._periods)]


class _TotalMortality:
    """The one rate, for all ages, at which the equilibrium has the stated Z: by secants from 0."""

    needs_the_lake = True

    def __init__(self, fisheries: Records, population: Population) -> None:
        self._stated = np.ravel(np.asarray(population.fishing.total_mortality))
        self._rate = np.zeros(len(fisheries))
        self._before: tuple[Array, Array] | None = None

    def rates(self) -> Array:
        return np.repeat(self._rate[:, None, None], 2, axis=1)

    def _shortfall(self, steady: Records) -> Array:
        return np.asarray(self._stated - total_mortality(steady))

    def is_met(self, steady: Records) -> Any:
        short = self._shortfall(steady)
        at_an_end = np.where(short > 0, self._rate == HIGHEST, self._rate == 0)
        return ~(np.abs(short) > 1e-9) | at_an_end

    def learn(self, steady: Records, going: Any) -> None:
        short, slope = self._shortfall(steady), np.ones_like(self._rate)
        if self._before:
            moved = self._rate - self._before[0]
            np.divide(self._before[1] - short, moved, out=slope, where=moved != 0)
        self._before = self._rate, short
        trial = np.clip(self._rate + short / np.maximum(slope, 1e-3), self._rate / 4, HIGHEST)
        self._rate = np.where(going & ~self.is_met(steady), trial, self._rate)


def search_for(
    fisheries: Records, population: Population, periods: Periods
) -> _MeasuredExploitation | _TotalMortality:
    """The search for the rate of being caught behind what was measured under today's rules."""
    if population.fishing.total_mortality is None:
        return _MeasuredExploitation(fisheries, population, periods)
    return _TotalMortality(fisheries, population)


def for_ages(solved: Array, ages: int) -> Array:
    """Solved rates for another number of ages, the last repeating."""
    return solved[..., padded(tuple(range(solved.shape[-1])), ages).astype(int)]


def _solved(
    fisheries: Records,
    population: Population,
    periods: Periods,
    sex: int,
    span: slice,
    legal: bool,
    in_bag: Array,
    harvested: Array,
) -> Array:
    sets, ages = len(fisheries), population.ages
    rates = np.zeros((sets, len(periods), ages), layout.Rates.dtype)
    tables.fill_rates(
        rates, population, periods, sex, tables.spread(population.fishing, periods, sex)
    )
    grams = (
        population.weight.coefficient
        * population.growth.lengths(sex, ages + 1) ** population.weight.b
    )
    by_age = np.ones((sets, ages))
    wanted, found, reached = harvested * by_age, np.empty_like(by_age), np.empty_like(by_age)
    find_catch_rates(
        fisheries,
        engine.copied(rates[:, span].swapaxes(1, 2)),
        (grams[..., :-1] + grams[..., 1:]) / 2 * by_age,
        1.0 if legal else 0.0,
        in_bag * np.ones((sets, len(periods))),
        wanted,
        found,
        reached,
    )
    if (short := (reached < wanted * (1 - 1e-9)) | (wanted >= 1)).any():
        raise InputError(out_of_reach(population.fishing.kind, wanted[short][0], reached[short][0]))
    return found
