"""A population's rates of every kind, as the kernel's rates by period, sex and age."""

from typing import Any, NamedTuple

import numpy as np

from piscary.biology.mortality import instantaneous_rate
from piscary.models.age_structured.inputs import Population
from piscary.models.catch_rate import Exposure, rate_behind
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


def _given(rate: Any, kind: str, sex: int, ages: int) -> Array:
    """One sex's rate as (period, age); an annual rate has a single row."""
    rate = for_sex(rate, sex)
    table = np.array([padded(row, ages) for row in period_values(rate) or (rate,)])
    return instantaneous_rate(table) if kind == "conditional" else table


def natural_rates(population: Population, periods: Periods, sex: int) -> Array:
    """M, or the expectation of natural death, as (period, age)."""
    section = population.natural_mortality
    table = _given(section.rate, section.kind, sex, population.ages)
    if is_annual(section.rate, sex):
        return table * periods.shares(section.share_by_period)[:, None]
    return table


def _natural_at_schedule(population: Population, periods: Periods, sex: int) -> Array:
    """As ``natural_rates``, for fish of each age's usual weight in mid-year."""
    section, weight = population.natural_mortality, population.weight
    rates = natural_rates(population, periods, sex)
    if not section.weight_exponent:
        return rates
    grams = weight.coefficient * population.growth.lengths(sex, population.ages + 1) ** weight.b
    relative = (grams[:-1] + grams[1:]) / 2 / section.reference_weight
    return np.asarray(rates * relative**section.weight_exponent)


def fishing_rates(
    population: Population, periods: Periods, sex: int, solved: Array | None
) -> Array:
    """F, or Taylor's u, as (period, age). ``solved`` stands in for a measured exploitation."""
    fishing = population.fishing
    shares = periods.shares(fishing.share_by_period)
    if solved is not None:
        return np.asarray(padded(tuple(solved[sex]), population.ages) * shares[:, None])
    table = _given(fishing.rate, fishing.kind, sex, population.ages)
    annual = is_annual(fishing.rate, sex)
    if fishing.kind == "exploitation" and population.natural_mortality.expectation is None:
        natural = _natural_at_schedule(population, periods, sex)
        spans = [(natural, shares)] if annual else [(row[None], np.ones(1)) for row in natural]
        table = np.array([_solve(row, *span) for row, span in zip(table, spans, strict=True)])
    return table * shares[:, None] if annual else table


def _solve(exploitation: Array, natural: Array, shares: Array) -> list[float]:
    ones, spread = (1.0,) * len(shares), tuple(shares.tolist())
    return [
        rate_behind(wanted, Exposure(tuple(by_period), spread, ones, ones), "fishing.exploitation")
        for wanted, by_period in zip(exploitation.tolist(), natural.T.tolist(), strict=True)
    ]


def rates_behind_measured(population: Population, periods: Periods, in_bag: Array) -> Array:
    """The annual catch rates, as (sex, age), that give the measured exploitation of legal fish.

    ``in_bag`` is the share of each period's legal, wanted fish that fit in the bag.
    """
    fishing, natural = population.fishing, population.natural_mortality
    rules = season(population, periods)
    legal = rules.open_share * (not population.regulation.catch_and_release)
    kept = legal * (1 - fishing.voluntary_release) * in_bag + (1 - legal) * fishing.noncompliance
    spread = [
        tuple(each.tolist())
        for each in (periods.shares(fishing.share_by_period), rules.effort, kept)
    ]

    def for_one(sex: int) -> list[float]:
        measured = padded(for_sex(fishing.measured_exploitation, sex), population.ages)
        by_age = _natural_at_schedule(population, periods, sex).T.tolist()
        rest = fishing.hooking_mortality, natural.expectation is None, is_annual(natural.rate, sex)
        return [
            rate_behind(
                wanted,
                Exposure(tuple(by_period), spread[0], spread[1], spread[2], *rest),
                "fishing.measured_exploitation",
            )
            for wanted, by_period in zip(measured.tolist(), by_age, strict=True)
        ]

    female = for_one(0)
    return np.array([female, for_one(1) if population.differs_by_sex else female])


def gone_before(natural: Array, fishing: Array, annual: tuple[bool, bool]) -> tuple[Array, Array]:
    """For expectations: the shares gone by each period's start unfished, and more if fished."""
    if all(annual):
        return natural.cumsum(axis=0) - natural, fishing.cumsum(axis=0) - fishing
    left = np.ones((2, *natural.shape))
    for period in range(1, len(natural)):
        before = left[:, period - 1]
        lost = natural[period - 1] * (np.ones_like(before) if annual[0] else before)
        lost[1] += fishing[period - 1] * (1 if annual[1] else before[1])
        left[:, period] = before - lost
    return 1 - left[0], left[0] - left[1]
