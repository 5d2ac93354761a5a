"""The yearly cycle of a lake in which every wild recruit meets the same fate."""

from typing import Any

from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.census import felt_density
from piscary.models.age_structured.kernel.layout import Lake, Records
from piscary.models.age_structured.kernel.renewal import wild_recruits
from piscary.models.compiled import kernel


@kernel
def add_year_classes(
    lake: Lake, lifetime: Any, drivers: Records, totals: Records, as_numbers: Any
) -> None:
    """Add each wild year class to ``totals``, as a multiple of one recruit's ``lifetime``.

    ``lifetime`` and ``as_numbers``, a view of ``totals``, run year by year with each year's
    totals side by side.
    """
    replicates, populations, years = drivers.shape
    fields = as_numbers.shape[2] // years
    for replicate in range(replicates):
        for year in range(years - 1):
            everyone = totals[replicate, :, year]
            for population in range(populations):
                fish = lake.fish[0, population]
                density = felt_density(
                    fish, lake.links[0, population, layout.RECRUITMENT], everyone
                )
                given = lake.years[population, year].wild
                wild = wild_recruits(fish, lake.points, density, given, everyone[population])
                wild *= (
                    drivers[replicate, population, year].recruitment * fish.recruitment.young_spared
                )
                later = as_numbers[replicate, population, (year + 1) * fields :]
                for place in range(min(len(later), fish.ages * fields)):
                    later[place] += wild * lifetime[population, place]
