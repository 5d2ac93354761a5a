"""The yearly cycle, and the kernel's one entry point."""

from typing import Any

from piscary.models.age_structured.kernel import bands, census, layout, renewal
from piscary.models.age_structured.kernel.curves import evaluate
from piscary.models.age_structured.kernel.fishing import fill_bags, fish_and_die
from piscary.models.age_structured.kernel.layout import Detail, Lake, Record, Records, State
from piscary.models.age_structured.kernel.slices import grow_and_slice
from piscary.models.compiled import inlined, kernel, step
from piscary.models.sections.influences import LARGEST_FACTOR


@kernel
def project(
    lake: Lake,
    start: State,
    state: State,
    slices: Records,
    drivers: Records,
    totals: Records,
    detail: Detail,
) -> None:
    """Run each replicate from ``start``, leaving the last one's end in ``state``.

    ``drivers`` and ``totals`` are by replicate, population and year.
    """
    replicates, populations, years = drivers.shape
    for replicate in range(replicates):
        for population in range(populations):
            _restart(lake.fish[0, population], start, state, population)
        for year in range(years):
            this_year = totals[replicate, :, year]
            for population in range(populations):
                _begin_year(lake, state, population, year, this_year[population], detail)
            for population in range(populations):
                driver = drivers[replicate, population, year]
                _set_factors(lake, state, population, year, driver, this_year)
                _live_year(lake, state, population, year, slices, this_year[population], detail)
                _end_year(lake, state, population, year, driver, this_year[population])


@step
def _restart(fish: Record, start: State, state: State, population: int) -> None:
    state.stocks[population].next_effort = start.stocks[population].next_effort
    for index in range(fish.cohorts):
        state.cohorts[population, index] = start.cohorts[population, index]


@step
def _begin_year(
    lake: Lake, state: State, population: int, year: int, totals: Record, detail: Detail
) -> None:
    phase = lake.years[population, year].phase
    fish, cohorts = lake.fish[phase, population], state.cohorts[population]
    if year == 0 or phase != lake.years[population, year - 1].phase:
        for index in range(fish.cohorts):
            cohorts[index].weight = fish.weight_a * cohorts[index].length ** fish.weight_b
            for period in range(fish.periods):
                cohorts[index].last_length[period] = 0
    census.take_census(fish, cohorts, totals)
    if detail.wanted and year >= detail.first_year:
        census.measure_lengths(fish, cohorts, detail.lengths[population], detail.bin_width)


@step
def _set_factors(
    lake: Lake, state: State, population: int, year: int, driver: Record, everyone: Records
) -> None:
    phase = lake.years[population, year].phase
    fish, links = lake.fish[phase, population], lake.links[phase, population]
    stock, totals = state.stocks[population], everyone[population]
    growth, mortality, effort = driver.growth, driver.mortality, driver.effort
    if not lake.per_recruit:
        crowding = census.felt_density(fish, links[layout.GROWTH], everyone)
        growth *= evaluate(fish.growth.density, lake.points, crowding)
        crowding = census.felt_density(fish, links[layout.MORTALITY], everyone)
        mortality *= evaluate(fish.deaths.density, lake.points, crowding)
        stock.young_density = census.felt_density(fish, links[layout.RECRUITMENT], everyone)
        effort *= stock.next_effort
    totals.growth_factor = stock.growth_factor = min(growth, LARGEST_FACTOR)
    totals.mortality_factor = stock.mortality_factor = min(mortality, LARGEST_FACTOR)
    totals.effort = stock.effort = effort


@step
def _live_year(
    lake: Lake,
    state: State,
    population: int,
    year: int,
    slices: Records,
    totals: Record,
    detail: Detail,
) -> None:
    calendar = lake.years[population, year]
    fish = lake.fish[calendar.phase, population]
    stock, cohorts = state.stocks[population], state.cohorts[population]
    for index in range(fish.cohorts):
        if cohorts[index].present:
            gain = renewal.normal_gain(fish, lake.points, cohorts[index])
            cohorts[index].gain = gain * stock.growth_factor
    measured = detail.wanted and year >= detail.first_year
    lengths = detail.lengths[population * detail.wanted, : 2 * measured]
    for period in range(fish.periods):
        rates = lake.rates[calendar.phase, population, period]
        by_cohort = detail.by_cohort[0, 0, 0, :0]
        if detail.wanted:
            by_cohort = detail.by_cohort[population, year, period, :]
            census.count_by_cohort(fish, cohorts, by_cohort)
        if period == fish.spawning.period:
            renewal.spawn(fish, rates, lake.points, cohorts, totals)
        if period == fish.deaths.loss_period:
            _lose_adults(fish, rates, cohorts, totals, by_cohort)
        if period == fish.stocking.period and calendar.stocked > 0:
            _stock_catchables(
                fish, lake.points, stock, cohorts, calendar.stocked, totals, by_cohort
            )
        count = grow_and_slice(fish, rates, lake.points, stock, cohorts, period, slices)
        if not lake.per_recruit:
            fill_bags(fish, stock, period, slices[:count])
        fish_and_die(
            fish,
            stock,
            cohorts,
            period,
            slices[:count],
            totals,
            by_cohort,
            lengths,
            detail.bin_width,
        )


@step
def _lose_adults(
    fish: Record, rates: Records, cohorts: Records, totals: Record, by_cohort: Records
) -> None:
    for index in range(fish.cohorts):
        cohort = cohorts[index]
        share = rates[cohort.sex, cohort.age].loss
        lost = share * bands.totals(fish, cohort, 0, fish.groups * cohort.present)[0]
        for group in range(fish.groups):
            cohort.number[group] *= 1 - share
        totals.other_deaths += lost
        if len(by_cohort):
            by_cohort[index].other_deaths += lost


@step
def _stock_catchables(
    fish: Record,
    points: Any,
    stock: Record,
    cohorts: Records,
    stocked: float,
    totals: Record,
    by_cohort: Records,
) -> None:
    number = stocked * fish.stocking.survival / fish.sexes
    for sex in range(fish.sexes):
        index = (fish.sexes + sex) * fish.ages + fish.stocking.age
        renewal.add_fish(fish, cohorts[index], number, fish.stocking.length)
        cohorts[index].gain = (
            renewal.normal_gain(fish, points, cohorts[index]) * stock.growth_factor
        )
        totals.entered += number
        if len(by_cohort):
            by_cohort[index].entered += number


@step
def _end_year(
    lake: Lake, state: State, population: int, year: int, driver: Record, totals: Record
) -> None:
    calendar = lake.years[population, year]
    fish = lake.fish[calendar.phase, population]
    stock, cohorts = state.stocks[population], state.cohorts[population]
    renewal.age_one_year(fish, cohorts, totals)
    if lake.per_recruit:
        return
    wild = renewal.wild_recruits(fish, lake.points, stock.young_density, calendar.wild, totals)
    fingerlings = calendar.stocked * fish.stocking.survival * (fish.stocking.period < 0)
    spared = fish.recruitment.young_spared / fish.sexes
    for sex in range(fish.sexes):
        length = fish.growth.recruit_length[sex] * stock.growth_factor
        renewal.add_fish(fish, cohorts[sex * fish.ages], wild * driver.recruitment * spared, length)
        if fingerlings > 0:
            renewal.add_fish(
                fish, cohorts[(fish.sexes + sex) * fish.ages], fingerlings * spared, length
            )
    _respond_to_catch(fish.anglers, stock, totals)


@inlined
def _respond_to_catch(anglers: Record, stock: Record, totals: Record) -> None:
    totals.trips = stock.effort * anglers.year_trips
    effort = stock.effort * anglers.year_effort
    totals.catch_rate = (totals.harvest + totals.released) / effort if effort > 0 else 0.0
    stock.next_effort = 1.0
    if anglers.usual_catch_rate > 0 and effort > 0:
        drawn = (totals.catch_rate / anglers.usual_catch_rate) ** anglers.elasticity
        stock.next_effort = min(max(drawn, anglers.least_effort), anglers.most_effort)
