"""The bioenergetic model behind the common protocol."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Self

import numpy as np

from piscary.errors import InputError
from piscary.models.bioenergetic import figures
from piscary.models.bioenergetic.history import History, simulate
from piscary.models.bioenergetic.inputs import Stock
from piscary.models.charts import Chart
from piscary.models.metrics import HARVEST, NUMBER
from piscary.models.protocol import Array, Draws, Metric, Model, Outcome
from piscary.scenario.prose import counted
from piscary.scenario.quantities import in_words

if TYPE_CHECKING:
    import xarray as xr

_NOTABLE = 0.1
"""The relative gap, between the two yields or across the summary years, that draws a warning."""

BIOMASS = Metric(
    "biomass_kg", "Biomass", "kg", "Weight of all fish on 1 January.", better=1, headline=True
)
ADULTS = Metric("adults", "Adults", "fish", "Mature fish on 1 January.", headline=True)
METRICS = (
    Metric(
        "yield_kg",
        "Yield",
        "kg",
        "Weight of fish kept in a year: F times mature weight, averaged between the year's ends.",
        better=1,
        headline=True,
    ),
    HARVEST,
    BIOMASS,
    Metric(
        "recruits", "Recruits", "fish", "Fish that mature and enter the fishery.", headline=True
    ),
    ADULTS,
    Metric("spawners", "Spawners", "fish", "Mature fish on the day of spawning."),
    NUMBER,
    Metric("larvae", "Larvae", "fish", "Larvae hatched in a year."),
    Metric(
        "daily_yield_kg",
        "Yield by day",
        "kg",
        "Weight of fish kept in a year, added up day by day. It is the truer figure at high F.",
        better=1,
    ),
    Metric(
        "mean_weight_kg",
        "Mean weight",
        "kg",
        "Mean weight of the fish kept.",
        ("daily_yield_kg", "harvest"),
        better=1,
    ),
)


class Bioenergetic(Model[Stock]):
    title = "Bioenergetic model (Jensen 1991)"
    inputs_type = Stock
    metrics = METRICS
    age_metrics = (
        NUMBER,
        Metric("weight_kg", "Weight", "kg", "One fish on 1 January.", ("biomass_kg", "number")),
        ADULTS,
        BIOMASS,
    )
    trade_off = ("yield_kg", "biomass_kg")
    assumptions = (
        "Every year is alike: there are no seasons of temperature and no good or bad years.",
        "Each stage of life has its own food, which falls in step with its numbers.",
        "Only mature fish are caught, and all fish of an age weigh the same.",
        "Each option grows from the same founders, so only the later years show its equilibrium.",
        "Small changes in feeding or larval deaths move the results a great deal.",
    )
    data_needed = (
        "Intake and metabolism against weight, and the food of each stage",
        "Natural mortality of larvae, first-year fish and older fish",
        "Fecundity, egg survival, and age or weight at maturity",
    )

    def simulate(self, draws: Draws) -> Outcome:
        history = simulate(self.timeline)
        outputs = history.outputs()
        return Outcome(outputs, list(self._warnings(history, outputs)))

    def _warnings(self, history: History, outputs: Mapping[str, Array]) -> Iterator[str]:
        last = {name: values[-self.inputs.summary_span() :] for name, values in outputs.items()}
        spawners, daily = last["spawners"], last["daily_yield_kg"].mean()
        if history.ran_away:
            yield (
                "Numbers or weights grow without limit and were capped, so the results mean little."
            )
        elif spawners.max() < 1:
            yield "The population has no spawners left in the summary years."
        elif np.ptp(spawners) > _NOTABLE * spawners.mean():
            yield (
                "Spawners cycle or drift by more than 10% over the summary years, so the summary "
                "is not a steady state."
            )
        if daily >= 1 and abs(last["yield_kg"].mean() - daily) > _NOTABLE * daily:
            yield (
                "The paper's formula for yield is more than 10% from the sum of the daily catches. "
                "Prefer daily_yield_kg."
            )

    def by_age(self, draws: Draws, split: Sequence[str]) -> "xr.Dataset":
        import xarray as xr

        if others := [name for name in split if name != "year"]:
            raise InputError(f"the bioenergetic model has no table by {others[0]}.")
        stock, census = self.inputs, simulate(self.timeline).census[None, :, 1:]
        number, dimensions = census["number"], ("population", "year", "age")
        labels = stock.population_names(), stock.year_labels(), range(1, stock.ages + 1)
        table = xr.Dataset(
            {
                "number": (dimensions, number),
                "adults": (dimensions, number * census["mature"]),
                "biomass_kg": (dimensions, number * census["weight"] / 1e3),
            },
            dict(zip(dimensions, map(list, labels), strict=True)),
        )
        return table if split else table.tail(year=stock.summary_span()).mean("year")

    def describe(self) -> list[str]:
        stock, spawning = self.inputs, self.inputs.spawning
        growth = "is limited by food" if stock.growth.food_limited else "ignores food"
        deaths = "is fixed by stage" if stock.natural_mortality.fixed else "falls with weight"
        maturity = (
            in_words(spawning.maturity_weight, "g", stock.units)
            if spawning.maturity_weight
            else f"age {spawning.maturity_age}"
        )
        rate = stock.fishing.instantaneous
        return [
            f"A population founded by {stock.ages + 1} year classes of {stock.larvae.initial:,.0f} "
            f"larvae is followed day by day for {counted(stock.years, 'year')}.",
            f"Growth {growth}, natural mortality {deaths}, and fish mature at {maturity}. They "
            f"spawn on {spawning.date} and live to age {stock.ages}.",
            f"Mature fish are caught at F = {rate:g} a year." if rate else "There is no fishing.",
        ]

    @classmethod
    def charts(cls, alternatives: Mapping[str, Self], draws: Draws) -> list[Chart]:
        outputs = {name: model.simulate(draws).values for name, model in alternatives.items()}
        baseline = next(iter(alternatives.values()))
        return [figures.approach(outputs), *figures.equilibria(baseline.inputs)]

    @classmethod
    def input_charts(cls, inputs: Stock) -> list[Chart]:
        return [figures.rations(inputs.food)] if inputs.food and inputs.growth.food_limited else []
