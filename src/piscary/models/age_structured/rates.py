"""A population's rates as given, of every kind, as tables by set, period and age."""

from typing import Any, NamedTuple

import numpy as np

from piscary.biology.mortality import instantaneous_rate
from piscary.models.age_structured.inputs import Population
from piscary.models.age_structured.kernel.record import Records
from piscary.models.protocol import Array
from piscary.models.sections.periods import Periods
from piscary.scenario.rates import for_sex, padded, period_values


class Season(NamedTuple):
    """By period: effort as a multiple of normal, and the shares of days and of effort open."""

    effort: Array
    open_days: Array
    open_share: Array


def season(population: Population, periods: Periods) -> Season:
    open_days = periods.open_shares(population.regulation.season)
    if population.regulation.season_rule == "whole-period":
        open_days = np.floor(open_days + 0.5)
    effort = open_days + (1 - open_days) * population.fishing.closed_season_effort
    return Season(effort, open_days, open_days / np.where(effort > 0, effort, 1))


def is_annual(rate: Any, sex: int) -> bool:
    return period_values(for_sex(rate, sex)) is None


def as_table(section: Any, sex: int, ages: int) -> Array:
    """One sex's rate. An annual rate has a single period, and a conditional one is converted."""
    rate = for_sex(section.rate, sex)
    by_period = [np.atleast_2d(padded(row, ages)) for row in period_values(rate) or (rate,)]
    table = np.empty((max(map(len, by_period)), len(by_period), ages))
    for period, values in enumerate(by_period):
        table[:, period] = values
    return instantaneous_rate(table) if section.kind == "conditional" else table


def spread(section: Any, periods: Periods, sex: int) -> Array:
    """What each period gets of the rate's table: its share of an annual rate, or else 1."""
    if not is_annual(section.rate, sex):
        return np.ones((1, len(periods), 1))
    return np.atleast_2d(periods.shares(section.share_by_period))[..., None]


def natural_rates(population: Population, periods: Periods, sex: int) -> Array:
    """M, or the expectation of natural death."""
    section = population.natural_mortality
    return as_table(section, sex, population.ages) * spread(section, periods, sex)


def fill_rates(
    rates: Records, population: Population, periods: Periods, sex: int, fishing: Array
) -> None:
    """Write one sex's natural rates, and these rates of being caught, into their records."""
    natural = natural_rates(population, periods, sex)
    rates["natural"], rates["fishing"] = natural, fishing
    annual = (
        is_annual(population.natural_mortality.rate, sex),
        is_annual(population.fishing.rate, sex),
    )
    if population.natural_mortality.expectation is not None and any(annual) and len(periods) > 1:
        rates["spread_natural"], rates["spread_fishing"] = annual
        before = _gone_before(rates["natural"], rates["fishing"], annual)
        rates["natural_before"], rates["fishing_before"] = before


def _gone_before(natural: Array, fishing: Array, annual: tuple[bool, bool]) -> tuple[Array, Array]:
    """For expectations: the shares gone by each period's start unfished, and more if fished."""
    if all(annual):
        return natural.cumsum(axis=1) - natural, fishing.cumsum(axis=1) - fishing
    left = np.ones((2, *natural.shape))
    for period in range(1, natural.shape[1]):
        before = left[:, :, period - 1]
        lost = natural[:, period - 1] * (np.ones_like(before) if annual[0] else before)
        lost[1] += fishing[:, period - 1] * (1 if annual[1] else before[1])
        left[:, :, period] = before - lost
    return 1 - left[0], left[0] - left[1]
