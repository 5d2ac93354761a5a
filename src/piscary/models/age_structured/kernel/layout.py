"""The records that the kernel reads and writes. Lengths are in mm and weights in grams."""

from typing import Any, NamedTuple

import numpy as np

from piscary.models.age_structured.groups import GROUPS
from piscary.scenario.rates import MOST_PERIODS

Record = Any
Records = Any

MOST_CLASSES = 11
LENGTH_BINS = 400
"""The last bin also holds every longer fish."""
NO_BAG = -1

# Forms of curve.
ABSENT, EXPONENTIAL, LINEAR, POWER, POINTS, LOGISTIC, GOMPERTZ_GAIN = range(7)
# Sources of wild recruits.
GIVEN, EGG_SURVIVAL, BEVERTON_HOLT, RICKER = range(4)
# Processes that feel density, in the order of ``Lake.links``.
GROWTH, MORTALITY, RECRUITMENT = range(3)
# Rows of ``Detail.lengths``.
IN_LAKE, HARVESTED = range(2)


def _record(whole: str = "", real: str = "", **others: Any) -> np.dtype[np.void]:
    fields: list[Any] = [(name, np.int64) for name in whole.split()]
    fields += [(name, np.float64) for name in real.split()]
    return np.dtype(fields + list(others.items()), align=True)


def _each(count: int, names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), (np.float64, (count,)))


CURVE = _record(whole="form first count", real="a b low high")
"""``first`` and ``count`` place a curve's points in ``Lake.points``."""

FISH = _record(
    whole="ages sexes cohorts periods groups plus_group has_categories",
    real="area weight_a weight_b",
    growth=_record(
        female_gain=CURVE,
        male_gain=CURVE,
        density=CURVE,
        **_each(2, "recruit_length"),
        **_each(MOST_PERIODS, "share"),
    ),
    bands=_record(
        real="lowest width",
        **_each(GROUPS, "share tilt length weight weight_slope eggs mortality"),
    ),
    deaths=_record(
        whole="competing loss_period",
        real="weight_exponent reference_weight",
        density=CURVE,
    ),
    # Length classes are the stretches within which anglers treat all fish alike.
    classes=_record(**_each(MOST_CLASSES, "top vulnerable legal wanted large category")),
    anglers=_record(
        whole="graded bag bag_over",
        real="hooking keeps noncompliance dispersion year_trips year_effort "
        "elasticity least_effort most_effort usual_catch_rate",
        vulnerability=CURVE,
        **_each(MOST_PERIODS, "effort open_share open_trips"),
    ),
    spawning=_record(
        whole="period by_group",
        real="maturity_length",
        maturity=CURVE,
        fecundity=CURVE,
    ),
    recruitment=_record(
        whole="source", real="a b eggs_spared young_spared", egg_survival=CURVE, density=CURVE
    ),
    stocking=_record(whole="period age", real="survival length"),
    **_each(5, "categories"),
)
"""One population while one set of dated changes is in force. A period of -1 means never."""

RATES = _record(
    whole="spread_natural spread_fishing",
    real="natural fishing natural_before fishing_before mature loss",
)
"""One period, sex and age.

``spread_`` marks the period's part of an annual expectation, and ``_before`` is the share of a year
class gone in earlier periods.
"""

COHORT = _record(
    whole="present sex age stocked",
    real="length weight gain",
    **_each(MOST_PERIODS, "last_length last_weight"),
    **_each(GROUPS, "number"),
)
"""Cohorts run by origin (wild, then stocked), then sex, then age. ``age`` counts from 0.

``last_`` holds the end of each period a year ago. Where growth is steady, that spares a power.
"""

STOCK = _record(
    whole="overdrawn",
    real="growth_factor mortality_factor young_density effort next_effort",
    **_each(MOST_PERIODS, "bag_small bag_large bag_overall"),
    **_each(MOST_CLASSES, "last_rate last_mean_survival"),
)
"""One population's state beyond its cohorts."""

SLICE = _record(whole="cohort kind first last", real="number head tail size weight natural fishing")
"""The fish of one cohort in one length class, for one period.

They fill groups ``first`` to ``last``, but for ``head`` fish of the first and ``tail`` of the last.
``size`` and ``weight`` are their means over the period.
"""

YEAR = _record(whole="phase", real="wild stocked")
DRIVERS = _record(real="growth mortality recruitment effort")
"""Factors for one replicate, population and year, from chance and the environment."""

TOTALS = _record(
    real="number biomass_kg length recruits harvest yield_kg harvest_length released "
    "hooking_deaths natural_deaths other_deaths old_age_deaths eggs spawning_biomass_kg "
    "catch_preferred catch_memorable catch_trophy "
    "entered stocked_harvest trips catch_rate growth_factor mortality_factor effort",
    **_each(5, "reaching"),
)
"""One population's year. ``entered`` counts fish added at catchable size, and ``reaching``
those of at least each size category.
"""


class Lake(NamedTuple):
    fish: Records  # phase, population
    rates: Records  # phase, population, period, sex, age
    links: Any  # phase, population, process, the population whose biomass counts
    points: Any  # x or y, point
    years: Records  # population, year
    per_recruit: bool  # follow the fish present, with no feedback and no newcomers


class State(NamedTuple):
    cohorts: Records  # population, cohort
    stocks: Records  # population


class Detail(NamedTuple):
    wanted: bool
    by_cohort: Records  # population, year, period, cohort
    lengths: Any  # population, row, bin
    bin_width: float
    first_year: int  # of those that ``lengths`` covers
