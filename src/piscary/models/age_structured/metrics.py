"""What the age-structured model reports."""

from piscary.models.metrics import (
    BELOW_BIOMASS,
    BIOMASS,
    HARVEST,
    HOOKING,
    MEAN_LENGTH,
    MEAN_WEIGHT,
    NATURAL,
    NUMBER,
    OTHER,
    RELEASED,
    YIELD,
)
from piscary.models.protocol import Metric


def _psd(name: str, label: str, category: str) -> Metric:
    meaning = (
        f"Of fish of stock length or more on 1 January, the percent that reach {category} length."
    )
    return Metric(
        name, label, "", meaning, (category, "stock"), 100, better=1, headline=name == "psd"
    )


def _catch_of(category: str) -> Metric:
    meaning = f"Fish of {category} length or more caught in a year, kept or not."
    return Metric(f"catch_{category}", f"{category.title()} catch", "fish", meaning, better=1)


METRICS = (
    YIELD,
    HARVEST,
    MEAN_WEIGHT,
    MEAN_LENGTH,
    Metric(
        "catch", "Catch", "fish", "Fish caught in a year, kept or not.", better=1, headline=True
    ),
    RELEASED,
    HOOKING,
    BIOMASS,
    NUMBER,
    Metric(
        "number_over_length",
        "Fish over the length",
        "fish",
        "Fish of length_of_interest or more on 1 January.",
        better=1,
        headline=True,
    ),
    Metric(
        "total_mortality",
        "Total mortality",
        "per year",
        "Z, the instantaneous rate of all deaths from fishing.total_mortality_from_age on.",
    ),
    Metric("recruits", "Recruits", "fish", "Fish of age 1 on 1 January, wild and stocked."),
    NATURAL,
    OTHER,
    Metric("old_age_deaths", "Old-age deaths", "fish", "Fish that pass the oldest age."),
    Metric(
        "spawning_biomass_kg",
        "Spawning biomass",
        "kg",
        "Weight of mature fish at spawning.",
        better=1,
    ),
    Metric(
        "spr",
        "SPR",
        "share",
        "A recruit's lifetime eggs as a share of those with no fishing (spawning potential ratio).",
        over_years="timeless",
        better=1,
        headline=True,
    ),
    _psd("psd", "PSD", "quality"),
    _psd("psd_preferred", "PSD-P", "preferred"),
    _psd("psd_memorable", "PSD-M", "memorable"),
    _psd("psd_trophy", "PSD-T", "trophy"),
    *map(_catch_of, ("preferred", "memorable", "trophy")),
    Metric("trips", "Trips", "trips", "Angler trips in a year."),
    Metric(
        "catch_per_trip",
        "Catch per trip",
        "fish",
        "Fish caught on a trip.",
        ("catch", "trips"),
        better=1,
    ),
    Metric(
        "harvest_per_trip",
        "Harvest per trip",
        "fish",
        "Fish kept on a trip.",
        ("harvest", "trips"),
        better=1,
    ),
    Metric("stocked", "Stocked", "fish", "Fish stocked in a year."),
    Metric(
        "stocked_return",
        "Return to creel",
        "share",
        "Stocked fish harvested, per fish stocked.",
        ("stocked_harvest", "stocked"),
        better=1,
        headline=True,
    ),
    Metric("stocking_cost", "Stocking cost", "", "The cost of a year's stocking.", better=-1),
    Metric(
        "cost_per_harvested",
        "Cost per fish kept",
        "",
        "Stocking cost per stocked fish harvested.",
        ("stocking_cost", "stocked_harvest"),
        better=-1,
        headline=True,
    ),
    BELOW_BIOMASS,
    Metric(
        "below_spr",
        "Risk of low SPR",
        "chance",
        "The chance that SPR is below its threshold.",
        over_years="timeless",
        better=-1,
        headline=True,
    ),
)

AGE_METRICS = (
    NUMBER,
    Metric("share", "Share", "share", "This age's share of all fish.", ("number", "all_ages")),
    Metric("length_mm", "Length", "mm", "Mean length of the fish present.", ("length", "number")),
    Metric(
        "female_length_mm", "Female length", "mm", "That of females.", ("female_length", "females")
    ),
    Metric("male_length_mm", "Male length", "mm", "That of males.", ("male_length", "males")),
    BIOMASS,
    Metric(
        "expectation",
        "Natural rate",
        "share",
        "The share that die naturally.",
        ("natural_deaths", "at_risk"),
    ),
    NATURAL,
    HARVEST,
    Metric(
        "exploitation",
        "Harvest rate",
        "share",
        "The share that are harvested.",
        ("harvest", "at_risk"),
    ),
    RELEASED,
    HOOKING,
    OTHER,
    YIELD,
    MEAN_WEIGHT,
    MEAN_LENGTH,
)
