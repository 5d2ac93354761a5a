"""Metrics that mean the same in every model that reports them."""

from piscary.models.protocol import Metric

YIELD = Metric("yield_kg", "Yield", "kg", "Weight of fish kept in a year.", better=1, headline=True)
HARVEST = Metric("harvest", "Harvest", "fish", "Fish kept in a year.", better=1, headline=True)
MEAN_WEIGHT = Metric(
    "mean_weight_kg",
    "Mean weight",
    "kg",
    "Mean weight of the fish kept.",
    ("yield_kg", "harvest"),
    better=1,
    headline=True,
)
MEAN_LENGTH = Metric(
    "mean_length_mm",
    "Mean length",
    "mm",
    "Mean length of the fish kept.",
    ("harvest_length", "harvest"),
    better=1,
)
BIOMASS = Metric(
    "biomass_kg",
    "Biomass",
    "kg",
    "Weight of all fish in the water on 1 January.",
    better=1,
    headline=True,
)
NUMBER = Metric("number", "Number", "fish", "Fish of age 1 and over on 1 January.")
RELEASED = Metric("released", "Released", "fish", "Fish released in a year, even if they then die.")
HOOKING = Metric("hooking_deaths", "Hooking deaths", "fish", "Released fish that die.", better=-1)
NATURAL = Metric("natural_deaths", "Natural deaths", "fish", "Fish that die naturally in a year.")
OTHER = Metric(
    "other_deaths",
    "Other losses",
    "fish",
    "Fish of age 1 and over lost to an intake or a kill.",
    better=-1,
)

BELOW_BIOMASS = Metric(
    "below_biomass",
    "Risk of low biomass",
    "chance",
    "The chance that biomass is below its threshold in any year of the run.",
    over_years="any",
    better=-1,
    headline=True,
)
