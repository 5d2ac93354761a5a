"""What the surplus-production model reports."""

from piscary.models.metrics import (
    BELOW_BIOMASS,
    YIELD,
)
from piscary.models.protocol import Metric


def _steady(name: str, label: str, unit: str, meaning: str) -> Metric:
    return Metric(name, label, unit, meaning, over_years="timeless")


METRICS = (
    YIELD,
    Metric(
        "biomass_kg",
        "Biomass",
        "kg",
        "The stock's weight as the year begins.",
        better=1,
        headline=True,
    ),
    Metric(
        "catch_per_effort",
        "Catch per effort",
        "kg",
        "Yield for each unit of effort.",
        ("yield_kg", "effort"),
        better=1,
        headline=True,
    ),
    Metric("effort", "Effort", "", "Effort in a year, in the unit that catchability is for."),
    Metric("fishing_mortality", "F", "per year", "The instantaneous rate of fishing."),
    Metric("biomass_share", "Share of capacity", "share", "Biomass over capacity.", better=1),
    Metric("biomass_over_msy", "B/Bmsy", "", "Biomass over the biomass at MSY.", better=1),
    Metric("fishing_over_msy", "F/Fmsy", "", "F over the F at MSY."),
    Metric(
        "equilibrium_yield_kg",
        "Long-run yield",
        "kg",
        "Where yield settles after the run, if the last year's inputs hold and chance stops.",
        over_years="timeless",
        better=1,
        headline=True,
    ),
    Metric(
        "equilibrium_biomass_kg",
        "Long-run biomass",
        "kg",
        "Where biomass then settles.",
        over_years="timeless",
        better=1,
    ),
    _steady("msy_kg", "MSY", "kg", "Maximum sustainable yield, with the last year's inputs."),
    _steady("biomass_msy_kg", "Biomass at MSY", "kg", "The biomass that gives it."),
    _steady("f_msy", "F at MSY", "per year", "The rate of fishing that gives it."),
    _steady("effort_msy", "Effort at MSY", "", "The effort that gives it."),
    BELOW_BIOMASS,
)
