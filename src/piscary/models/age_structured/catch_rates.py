"""The rate of being caught behind a share that is harvested."""

import numpy as np

from piscary.errors import InputError
from piscary.models.age_structured import engine
from piscary.models.age_structured import rates as tables
from piscary.models.age_structured.inputs import Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.record import Records
from piscary.models.age_structured.kernel.tagged import find_catch_rates
from piscary.models.protocol import Array
from piscary.models.sections.fishing import out_of_reach
from piscary.models.sections.periods import Periods
from piscary.scenario.rates import padded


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


def behind_measured(
    fisheries: Records, population: Population, periods: Periods, in_bag: Array
) -> Array:
    """The annual rates, by set, sex and age, that harvest the measured share of legal fish.

    ``in_bag`` is the share of each period's legal, wanted fish that fit in the bag.
    """
    legal, own = not population.regulation.catch_and_release, engine.copied(fisheries)
    by_sex = [
        _solved(own, population, periods, sex, slice(None), legal, in_bag, harvested[:, 0])
        for sex in range(1 + population.differs_by_sex)
        for harvested in [tables.as_table(population.fishing, sex, population.ages)]
    ]
    return np.stack([by_sex[0], by_sex[-1]], axis=1)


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
