"""Pack the inputs for the kernel, run it, and name what it gives."""

import math
from dataclasses import dataclass

import numpy as np

from piscary.models.bioenergetic.inputs import Stock
from piscary.models.bioenergetic.kernel import layout
from piscary.models.bioenergetic.kernel.days import run_years
from piscary.models.protocol import Array
from piscary.scenario.dates import day_index
from piscary.scenario.timeline import Timeline


@dataclass(frozen=True)
class History:
    """``census`` holds the cohorts on 1 January, by year and age, and ``totals`` each year's."""

    census: layout.Records
    totals: layout.Records

    def outputs(self) -> dict[str, Array]:
        """The model's metrics, by year."""
        number, totals = self.census["number"], self.totals
        return {
            "yield_kg": totals["trapezoid_yield"] / 1e3,
            "daily_yield_kg": totals["daily_yield"] / 1e3,
            "harvest": totals["harvest"],
            "biomass_kg": (number * self.census["weight"]).sum(axis=1) / 1e3,
            "number": number.sum(axis=1),
            "adults": (number * self.census["mature"]).sum(axis=1),
            "recruits": totals["recruits"],
            "spawners": totals["spawners"],
            "larvae": totals["larvae"],
        }

    @property
    def ran_away(self) -> bool:
        return bool(
            self.totals["larvae"].max() >= layout.MOST_LARVAE
            or self.census["weight"].max() >= layout.HEAVIEST
        )


def simulate(timeline: Timeline[Stock]) -> History:
    """The years of a timeline, after those in which the founders fill every age."""
    ages = timeline.inputs.ages
    lives = np.concatenate([_life(each) for each in timeline.phases])
    lives = lives[[0] * ages + list(timeline.phase_by_year)]
    census = np.zeros((len(lives), ages + 1), layout.COHORT)
    totals = np.zeros(len(lives), layout.TOTALS)
    run_years(lives, np.zeros(ages + 1, layout.COHORT), census, totals)
    return History(census[ages:], totals[ages:])


def fished_at(stock: Stock, rate: float) -> dict[str, Array]:
    """The metrics by year under one steady F."""
    fishing = stock.fishing.model_copy(update={"instantaneous": rate})
    return simulate(Timeline.steady(stock.model_copy(update={"fishing": fishing}))).outputs()


def _life(stock: Stock) -> layout.Records:
    spawning, larvae, growth = stock.spawning, stock.larvae, stock.growth
    values = {
        **dict(growth.food_limited or growth.von_bertalanffy or ()),
        "food_limited": growth.food_limited is not None,
        "fishing": stock.fishing.instantaneous,
        "maturity_age": spawning.maturity_age or 0,
        "maturity_weight": spawning.maturity_weight or 0,
        # The scale of the logistic distribution that has this standard deviation.
        "maturity_scale": spawning.weight_sd * math.sqrt(3) / math.pi,
        "eggs_per_gram": spawning.eggs_per_gram,
        "spawning_day": day_index(spawning.date),
        "hatching_day": day_index(larvae.date),
        "larval_days": larvae.days,
        "egg_survival": larvae.egg_survival,
        "hatching_weight": larvae.weight,
        "founders": larvae.initial,
    }
    if food := stock.food:
        supplies = food.larvae, food.young, food.juveniles, food.adults
        values["ivlev"] = food.ivlev
        values["food"] = [each.unexploited for each in supplies]
        values["depletion"] = [each.depletion for each in supplies]
    if fixed := stock.natural_mortality.fixed:
        values["mortality"] = [fixed.larvae, fixed.young, fixed.older, fixed.older]
    if sized := stock.natural_mortality.by_weight:
        values["mortality"] = [sized.larval_coefficient, *[sized.coefficient] * 3]
        values["mortality_exponent"] = [sized.larval_exponent, *[sized.exponent] * 3]
    life = np.zeros(1, layout.LIFE)
    for name, value in values.items():
        life[name] = value
    return life
