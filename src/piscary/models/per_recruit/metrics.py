"""What the per-recruit model reports. Amounts are totals over the year class's life."""

from dataclasses import replace
from typing import Any

from piscary.models import metrics as yearly
from piscary.models.protocol import Metric


def _lifelong(name: str, label: str, unit: str, meaning: str, **more: Any) -> Metric:
    return Metric(name, label, unit, meaning, over_years="timeless", **more)


def _as(metric: Metric, meaning: str = "") -> Metric:
    return replace(metric, meaning=meaning or metric.meaning, over_years="timeless")


def _reaching(category: str) -> Metric:
    meaning = f"Fish that live to reach {category} length."
    return _lifelong(f"reaching_{category}", f"Fish reaching {category}", "fish", meaning, better=1)


_YIELD = _as(yearly.YIELD, "Weight of the fish kept from the year class.")
_HARVEST = _as(yearly.HARVEST, "Fish kept from the year class.")
_RELEASED = _as(yearly.RELEASED, "Releases. A fish counts each time, even if it then dies.")
_NATURAL = _as(yearly.NATURAL, "Fish that die naturally, from the age at which they are counted.")
_SIZES = _as(yearly.MEAN_WEIGHT), _as(yearly.MEAN_LENGTH)

METRICS = (
    _YIELD,
    _HARVEST,
    *_SIZES,
    _lifelong(
        "spr",
        "SPR",
        "share",
        "Spawning potential ratio: a recruit's lifetime eggs, as a share of those with no fishing.",
        better=1,
        headline=True,
    ),
    _RELEASED,
    _as(yearly.HOOKING),
    _NATURAL,
    _lifelong("old_age_deaths", "Survivors", "fish", "Fish still alive at the last age."),
    _lifelong(
        "recruited",
        "Fish entering the fishery",
        "fish",
        "Fish that reach the length from which they are both caught and long enough to keep.",
    ),
    _lifelong(
        "natural_deaths_after_recruiting",
        "Later natural deaths",
        "fish",
        "Fish that die naturally after they enter the fishery.",
    ),
    _lifelong(
        "reaching_length",
        "Fish reaching the length",
        "fish",
        "Fish that live to reach length_of_interest.",
        better=1,
        headline=True,
    ),
    *map(_reaching, ("preferred", "memorable", "trophy")),
    _lifelong(
        "f_max",
        "Fmax",
        "per year",
        "The instantaneous rate of being caught that gives most yield, if one below 10 does.",
    ),
    _lifelong(
        "f_01",
        "F0.1",
        "per year",
        "The rate at which yield rises a tenth as fast as it first does.",
    ),
    _lifelong(
        "f_spr",
        "F at the SPR limit",
        "per year",
        "The rate at which SPR falls to thresholds.spr, or to 0.3 if that is not given.",
    ),
    _lifelong(
        "below_spr",
        "Risk of low SPR",
        "chance",
        "The chance that SPR is below its threshold.",
        better=-1,
        headline=True,
    ),
)

AGE_METRICS = (
    _as(yearly.NUMBER, "Fish that reach this age."),
    _lifelong(
        "mean_biomass_kg", "Biomass", "kg", "The year class's mean weight in all at this age."
    ),
    _NATURAL,
    _HARVEST,
    _RELEASED,
    _as(yearly.HOOKING),
    _YIELD,
    *_SIZES,
)
