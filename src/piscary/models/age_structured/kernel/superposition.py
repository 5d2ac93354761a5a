"""The yearly cycle of a lake in which every recruit, wild or stocked, meets the same fate."""

from collections.abc import Sequence
from typing import NamedTuple

from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.bands import index
from piscary.models.age_structured.kernel.feedback import felt_density
from piscary.models.age_structured.kernel.layout import Drivers, Numbers, Sets, Totals
from piscary.models.age_structured.kernel.renewal import fingerlings, wild_recruits
from piscary.models.age_structured.kernel.year import row
from piscary.models.compiled import kernel

_HARVEST = Totals.dtype.fields["harvest"][1] // 8  # type: ignore[index]


class Room(NamedTuple):
    """Where one replicate is added up, which keeps it in the processor's nearest cache."""

    biomass: Numbers  # population
    totals: Sequence[Sequence[Totals]]  # population, year
    as_numbers: Numbers  # The same memory: population, year and field


@kernel
def add_year_classes(
    sets: Sets,
    others: Numbers,
    lifetimes: Numbers,
    drivers: Sequence[Sequence[Sequence[Drivers]]],
    room: Room,
    table: Numbers,
) -> None:
    """Add each year class to the ``others``, as a multiple of one recruit's lifetime.

    Both run year by year with each year's totals side by side. ``table`` gets the sums, by
    replicate, population, field and year.
    """
    biomass, totals, as_numbers = room
    _, populations, fields, years = table.shape
    for replicate in range(len(drivers)):
        fisheries, links = row(sets.fisheries, replicate)[0], row(sets.links, replicate)[0]
        points, calendar = row(sets.points, replicate), row(sets.years, replicate)
        for population in range(populations):
            without = row(others, replicate)[population]
            for place in range(len(without)):
                as_numbers[population, place] = without[place]
        for year in range(years - 1):
            for population in range(populations):
                biomass[population] = totals[population][year].biomass_kg
            for population in range(populations):
                fishery, own = fisheries[population], totals[population][year]
                density = felt_density(fishery, links[population, layout.RECRUITMENT], biomass)
                given = calendar[population, year].wild
                wild = wild_recruits(
                    fishery, points, density, given, own.eggs, own.spawning_biomass_kg
                )
                luck = drivers[replicate][population][year].recruitment
                wild *= luck * fishery.recruitment.young_spared
                stocked = fingerlings(fishery, calendar[population, year].stocked)
                later = as_numbers[population, (year + 1) * fields :]
                lifetime = row(lifetimes, replicate)[population]
                for place in range(min(len(later), fishery.ages * fields)):
                    later[place] += (wild + stocked) * lifetime[place]
                for age in range(min(years - 1 - year, fishery.ages) if stocked else 0):
                    harvest = stocked * lifetime[age * fields + _HARVEST]
                    totals[population][year + 1 + age].stocked_harvest += harvest
        for population in range(populations):
            for field in range(fields):
                by_year = table[replicate, population, field]
                for year in range(years):
                    by_year[year] = as_numbers[population, index(year * fields + field)]
