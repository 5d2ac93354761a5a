"""Counting the fish present."""

from typing import Any

from piscary.models.age_structured.kernel import bands
from piscary.models.age_structured.kernel.layout import IN_LAKE, Record, Records
from piscary.models.compiled import inlined, step


@inlined
def count_cohort(fish: Record, cohort: Record, totals: Record) -> Any:
    number = length = weight = cohort.number[0]
    if fish.groups > 1:
        number, length, weight = bands.totals(fish, cohort, 0, fish.groups)
    totals.number += number
    totals.length += length * cohort.length
    totals.biomass_kg += weight * cohort.weight * 1e-3
    return number


@step
def take_census(fish: Record, cohorts: Records, totals: Record) -> None:
    """Number, biomass and size structure on 1 January."""
    for index in range(fish.cohorts):
        cohort = cohorts[index]
        if not cohort.present:
            continue
        number = count_cohort(fish, cohort, totals)
        if cohort.age == 0:
            totals.recruits += number
        shortest = cohort.length * fish.bands.lowest + bands.ROUNDING
        longest = cohort.length * (2 - fish.bands.lowest) + bands.ROUNDING
        for category in range(len(fish.categories) * fish.has_categories):
            least = fish.categories[category]
            if longest < least:
                break
            reaching = number if shortest >= least else bands.number_above(fish, cohort, least)
            totals.reaching[category] += reaching


@step
def count_by_cohort(fish: Record, cohorts: Records, by_cohort: Records) -> None:
    for index in range(fish.cohorts):
        if cohorts[index].present:
            count_cohort(fish, cohorts[index], by_cohort[index])


@step
def measure_lengths(fish: Record, cohorts: Records, lengths: Any, bin_width: float) -> None:
    for index in range(fish.cohorts):
        cohort = cohorts[index]
        scale = (cohort.length + bands.ROUNDING) / bin_width
        for group in range(fish.groups * cohort.present):
            low = scale * (fish.bands.lowest + group * fish.bands.width)
            high = low + scale * fish.bands.width
            bands.add_to_histogram(lengths[IN_LAKE], low, high, cohort.number[group])


@inlined
def felt_density(fish: Record, weights: Any, everyone: Records) -> Any:
    """Weighted biomass in kg/ha, from each population's totals for the year."""
    biomass = 0.0
    for other in range(len(everyone)):
        biomass += weights[other] * everyone[other].biomass_kg
    return max(biomass, 0.0) / fish.area
