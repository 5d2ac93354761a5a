"""The yearly cycle of a lake in which every wild recruit meets the same fate."""

from collections.abc import Sequence

from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.feedback import felt_density
from piscary.models.age_structured.kernel.layout import Drivers, Numbers, Sets, Totals
from piscary.models.age_structured.kernel.renewal import wild_recruits
from piscary.models.age_structured.kernel.year import row
from piscary.models.compiled import kernel


@kernel
def add_year_classes(
    sets: Sets,
    lifetimes: Numbers,
    drivers: Sequence[Sequence[Sequence[Drivers]]],
    biomass: Numbers,
    totals: Sequence[Sequence[Sequence[Totals]]],
    as_numbers: Numbers,
) -> None:
    """Add each wild year class to ``totals``, as a multiple of one recruit's lifetime.

    ``lifetimes`` and ``as_numbers``, a view of ``totals``, run year by year with each year's
    totals side by side. ``biomass`` is room for each population's.
    """
    years = sets.years.shape[2]
    fields = as_numbers.shape[2] // years
    for replicate in range(len(drivers)):
        for year in range(years - 1):
            for population in range(len(biomass)):
                biomass[population] = totals[replicate][population][year].biomass_kg
            for population in range(len(biomass)):
                fishery = row(sets.fisheries, replicate)[0, population]
                weights = row(sets.links, replicate)[0, population, layout.RECRUITMENT]
                own = totals[replicate][population][year]
                wild = wild_recruits(
                    fishery,
                    row(sets.points, replicate),
                    felt_density(fishery, weights, biomass),
                    row(sets.years, replicate)[population, year].wild,
                    own.eggs,
                    own.spawning_biomass_kg,
                )
                luck = drivers[replicate][population][year].recruitment
                wild *= luck * fishery.recruitment.young_spared
                later = as_numbers[replicate, population, (year + 1) * fields :]
                lifetime = row(lifetimes, replicate)[population]
                for place in range(min(len(later), fishery.ages * fields)):
                    later[place] += wild * lifetime[place]
