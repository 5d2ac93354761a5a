"""One recruit's life under steady conditions, which is all that an equilibrium needs."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from piscary.models.age_structured.kernel import bands, census, feedback, fishing, renewal, roots
from piscary.models.age_structured.kernel.layout import (
    RECRUITMENT,
    STOCKED,
    WILD,
    Cohort,
    Conditions,
    Drivers,
    Fishery,
    Numbers,
    Rates,
    Sets,
    Slice,
    State,
    Steady,
    Totals,
    Work,
    Year,
)
from piscary.models.age_structured.kernel.period import bury, live_period
from piscary.models.age_structured.kernel.year import row
from piscary.models.compiled import inlined, kernel, step

TRIAL = 2
"""After ``WILD`` and ``STOCKED``, the row of ``Ledger`` for work that does not count."""
FEWEST_RECRUITS_PER_HA = 1e-15
_YEARS_IN_PLUS_GROUP = 200


class Ledger(NamedTuple):
    """The conditions and the lifetime totals of wild fish, of stocked fish and of a trial."""

    conditions: Sequence[Conditions]
    totals: Sequence[Totals]
    zeros: Sequence[Totals]
    counts_catch: bool


class Life(NamedTuple):
    """What one cohort lives by. It is the first of ``cohorts``."""

    fishery: Fishery
    rates: Sequence[Sequence[Sequence[Rates]]]
    points: Numbers
    cohorts: Sequence[Cohort]
    slices: Sequence[Slice]


@kernel
def follow_recruits(
    sets: Sets,
    chosen: Sequence[int],
    drivers: Sequence[Sequence[Drivers]],
    work: Work,
    ledger: Ledger,
    steady: Sequence[Sequence[Steady]],
    state: State,
    eggs: Numbers,
) -> None:
    """Replace each chosen set's guess at its equilibrium, in ``steady``, by what that implies.

    ``state`` gets the fish present. If instead ``eggs`` has rows, by set and population, they
    get a recruit's lifetime eggs at that equilibrium, fished and unfished.
    """
    for index in chosen:
        everyone = steady[index]
        for population in range(len(everyone)):
            work.biomass[population] = everyone[population].biomass_kg
        for population in range(len(everyone)):
            life = Life(
                row(sets.fisheries, index)[0, population],
                row(sets.rates, index)[0, population],
                row(sets.points, index),
                work.cohorts[0],
                work.slices[0, 0],
            )
            own, luck = everyone[population], row(drivers, index)[population]
            conditions = ledger.conditions[WILD]
            if len(eggs):
                eggs[index, population, 1] = own.eggs_per_recruit
                for fished in range(2 if own.eggs_per_recruit < 0 else 1):
                    _hold(own, luck.effort * own.effort * fished, conditions)
                    eggs[index, population, fished] = _lifetime_eggs(life, ledger)
                continue
            links = row(sets.links, index)[0, population]
            calendar = row(sets.years, index)[population, 0]
            conditions.next_effort = own.effort
            feedback.set_conditions(
                life.fishery, links, life.points, work.biomass, luck, conditions
            )
            own.growth_factor = conditions.growth_factor
            own.mortality_factor = conditions.mortality_factor
            number, length = state.number[index, population], state.length[index, population]
            _fill_lake(life, ledger, own, conditions.effort, calendar.stocked, number, length)
            others = 0.0
            for other in range(len(everyone)):
                others += (
                    0.0 if other == population else links[RECRUITMENT, other] * work.biomass[other]
                )
            felt = others, links[RECRUITMENT, population]
            own.recruits = _steady_recruits(life, ledger, calendar, luck, felt, own.recruits)
            _conclude(life.fishery, ledger, own, number)
            state.effort[index, population] = own.effort


@step
def _hold(steady: Steady, effort: float, conditions: Conditions) -> None:
    conditions.bags_held, conditions.effort = True, effort
    conditions.growth_factor = steady.growth_factor
    conditions.mortality_factor = steady.mortality_factor
    for period in range(len(steady.bag_small)):
        conditions.bag_small[period] = steady.bag_small[period]
        conditions.bag_large[period] = steady.bag_large[period]
        conditions.demand_small[period] = conditions.demand_large[period] = 0.0


@step
def _live_year(life: Life, conditions: Conditions, stocked: float, totals: Totals) -> None:
    fishery, rates, points, room, slices = life
    cohorts = room[:1]  # Here, so that the compiler sees that the loops over them can go.
    for period in range(fishery.periods):
        cohorts[0].last_length[period] = 0
        count = live_period(
            fishery, rates[period], points, conditions, cohorts, period, stocked, slices, totals
        )
        bury(fishery, cohorts, slices, count)


@inlined
def _hatch(life: Life, origin: int, sex: int, number: float, growth_factor: float) -> Cohort:
    fishery, cohort = life.fishery, life.cohorts[0]
    cohort.present, cohort.origin, cohort.sex = False, origin, sex
    length = fishery.growth.recruit_length[sex] * growth_factor
    renewal.add_fish(fishery, cohort, number / fishery.sexes, length)
    return cohort


@inlined
def _lifetime_eggs(life: Life, ledger: Ledger) -> float:
    fishery, conditions, totals = life.fishery, ledger.conditions[WILD], ledger.totals[TRIAL]
    cohort = _hatch(life, WILD, 0, 1.0, conditions.growth_factor)
    years = fishery.ages + (_YEARS_IN_PLUS_GROUP if fishery.plus_group else 0)
    laid = before = estimate = 0.0
    for year in range(years):
        cohort.age, totals.eggs = min(year, fishery.ages - 1), 0.0
        _live_year(life, conditions, 0.0, totals)
        laid += totals.eggs
        if year >= fishery.ages and totals.eggs < before:
            # As growth ends, each year's eggs become a fixed share of the last year's.
            share = totals.eggs / before
            rest = totals.eggs * share * (1 - share ** float(years - 1 - year)) / (1 - share)
            if abs(laid + rest - estimate) < 1e-8 * laid and rest < 1e-3 * laid:
                return float(laid + rest)
            estimate = laid + rest
        before = totals.eggs
    return laid


@inlined
def _fill_lake(
    life: Life,
    ledger: Any,
    steady: Steady,
    effort: float,
    stocked: float,
    number: Numbers,
    length: Numbers,
) -> None:
    """Follow one wild recruit and one year's stocking, and note them at each age."""
    fishery = life.fishery
    for account in range(len(ledger.totals)):
        _hold(steady, effort, ledger.conditions[account])
        ledger.conditions[account].counted = ledger.counts_catch and account != TRIAL
        ledger.totals[account] = ledger.zeros[0]
    for youngest in range(0, fishery.cohorts, fishery.ages):
        origin, sex = divmod(youngest // fishery.ages, fishery.sexes)
        young = 1.0 if origin == WILD else renewal.fingerlings(fishery, stocked)
        cohort = _hatch(life, origin, sex, young, steady.growth_factor)
        for age in range(fishery.ages):
            cohort.age, place = age, youngest + age
            if fishery.plus_group and age == fishery.ages - 1 and cohort.present:
                _gather_plus_group(life, ledger, number[place], length[place])
            length[place] = cohort.length
            for group in range(fishery.groups):
                number[place, group] = cohort.number[group] if cohort.present else 0.0
            totals = ledger.totals[origin]
            census.count_cohort(fishery, cohort, totals)
            _live_year(life, ledger.conditions[origin], stocked, totals)
            if age >= fishery.counted_age:
                totals.survivors += bands.whole_number(fishery, cohort)


@step
def _gather_plus_group(life: Life, ledger: Ledger, arriving: Numbers, guess: float) -> None:
    """Turn a cohort that has just reached the oldest age into the steady group of all such fish.

    Each band holds A / (1 − s) for arrivals A and yearly survival s. The group's length is the
    blend of the arrivals' and the survivors', and survival depends on it in turn.
    """
    fishery, cohort = life.fishery, life.cohorts[0]
    arrivals, arriving_length = bands.whole_number(fishery, cohort), cohort.length
    for group in range(fishery.groups):
        arriving[group] = cohort.number[group]
    length = guess if guess > 0 else arriving_length
    last_length = last_gap = 0.0
    for trial in range(30):
        for group in range(fishery.groups):
            cohort.number[group] = 1.0
        renewal.set_length(fishery, cohort, length)
        _live_year(life, ledger.conditions[TRIAL], 0.0, ledger.totals[TRIAL])
        survivors = 0.0
        for group in range(fishery.groups):
            survival = min(cohort.number[group], 1 - 1e-12)
            cohort.number[group] = arriving[group] / (1 - survival)
            survivors += cohort.number[group] * survival
        gap = renewal.blended(cohort.length, survivors, arriving_length, arrivals) - length
        if abs(gap) <= 1e-11 * length:
            renewal.set_length(fishery, cohort, length)
            return
        slope = (gap - last_gap) / (length - last_length) if trial else -1.0
        last_length, last_gap = length, gap
        length = max(length - gap / slope if slope < 0 else length + gap, arriving_length)
    cohort.number[0] = math.nan


@step
def _recruits_from(
    life: Life, ledger: Ledger, calendar: Year, luck: Drivers, felt: tuple[float, float], now: float
) -> Any:
    """The wild recruits that a steady ``now`` of them would give."""
    fishery, wild, stocked = life.fishery, ledger.totals[WILD], ledger.totals[STOCKED]
    biomass = felt[0] + felt[1] * (now * wild.biomass_kg + stocked.biomass_kg)
    recruits = renewal.wild_recruits(
        fishery,
        life.points,
        max(biomass, 0.0) / fishery.area,
        calendar.wild,
        now * wild.eggs + stocked.eggs,
        now * wild.spawning_biomass_kg + stocked.spawning_biomass_kg,
    )
    return recruits * luck.recruitment * fishery.recruitment.young_spared


@inlined
def _steady_recruits(
    life: Life,
    ledger: Ledger,
    calendar: Year,
    luck: Drivers,
    felt: tuple[float, float],
    guess: float,
) -> Any:
    """The wild recruits that replace themselves; 0 if none do.

    ``felt`` is the kg of other populations that the young feel, and the weight on their own.
    """
    lake, fewest = (life, ledger, calendar, luck, felt), FEWEST_RECRUITS_PER_HA * life.fishery.area
    now = guess if guess > fewest else life.fishery.area
    gap = _recruits_from(*lake, now) / now - 1
    bracket = now, gap, now, gap
    for _ in range(roots.MOST_STEPS):
        if abs(gap) < 1e-13:
            break
        if bracket[1] * bracket[3] < 0:
            now = roots.next_trial(bracket)
            gap = _recruits_from(*lake, now) / now - 1
            bracket = roots.narrowed(bracket, now, gap)
            continue
        if now < fewest:
            return 0.0
        now *= 2.0 if gap > 0 else 0.5
        gap = _recruits_from(*lake, now) / now - 1
        bracket = bracket[2], bracket[3], now, gap
    return now if abs(gap) < 1e-9 else math.nan


@inlined
def _conclude(fishery: Fishery, ledger: Ledger, steady: Steady, number: Numbers) -> None:
    """Scale the one wild recruit up to all of them, and note what the whole lake then implies."""
    wild, stocked, recruits = ledger.totals[WILD], ledger.totals[STOCKED], steady.recruits
    for index in range(fishery.sexes * fishery.ages):
        for group in range(fishery.groups):
            number[index, group] *= recruits
    steady.biomass_kg = recruits * wild.biomass_kg + stocked.biomass_kg
    # In a plus group fish share one length, which a lone recruit does not.
    steady.eggs_per_recruit = -1.0 if fishery.plus_group else wild.eggs
    steady.eggs = recruits * wild.eggs + stocked.eggs
    steady.spawning_biomass_kg = recruits * wild.spawning_biomass_kg + stocked.spawning_biomass_kg
    # A stock that has died out still has a rate of dying.
    some = max(recruits, FEWEST_RECRUITS_PER_HA)
    steady.counted = some * wild.counted + stocked.counted
    steady.survivors = some * wild.survivors + stocked.survivors
    each, both = ledger.conditions[WILD], ledger.conditions[STOCKED]
    for period in range(fishery.periods):
        both.demand_small[period] += recruits * each.demand_small[period]
        both.demand_large[period] += recruits * each.demand_large[period]
        fishing.fill_bags(fishery, both, period)
        steady.bag_small[period] = both.bag_small[period]
        steady.bag_large[period] = both.bag_large[period]
        steady.bag_overall[period] = both.bag_overall[period]
    catch = recruits * (wild.harvest + wild.released) + stocked.harvest + stocked.released
    steady.catch_rate = feedback.respond_to_catch(fishery.anglers, both, catch)
    steady.effort = both.next_effort
