"""The year-class model behind the common protocol."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np

from piscary.models.charts import Chart
from piscary.models.lazy import lazy
from piscary.models.metrics import (
    HARVEST,
    MEAN_WEIGHT,
    YIELD,
)
from piscary.models.protocol import Array, Draws, Metric, Model, Outcome
from piscary.models.year_class import figures, seasons
from piscary.models.year_class.inputs import Stock
from piscary.scenario.prose import counted, listed
from piscary.scenario.quantities import in_words
from piscary.scenario.timeline import Timeline

METRICS = (
    YIELD,
    HARVEST,
    MEAN_WEIGHT,
    Metric(
        "biomass_kg",
        "Biomass",
        "kg",
        "Weight of all recruited fish at the start of the season.",
        better=1,
        headline=True,
    ),
    Metric("number", "Number", "fish", "Recruited fish at the start of the season."),
    Metric("recruits", "Recruits", "fish", "Fish that enter the stock in a year."),
    Metric("recruit_biomass_kg", "Recruit biomass", "kg", "The weight of those recruits."),
    Metric("fishing_mortality", "F", "per year", "The instantaneous rate of fishing."),
    Metric(
        "hindcast_correlation",
        "Correlation with observed",
        "",
        "Pearson's r between calculated and observed catches. It ranks fits but tests nothing.",
        over_years="timeless",
        better=1,
    ),
    Metric(
        "hindcast_ratio",
        "Ratio to observed",
        "",
        "Mean calculated catch over mean observed catch. The ideal is 1.",
        over_years="timeless",
    ),
)


class YearClass(Model[Stock]):
    title = "Year-class model (Silliman 1967)"
    inputs_type = Stock
    metrics = METRICS
    takes_sets = True
    trade_off = ("yield_kg", "biomass_kg")
    assumptions = (
        "Before the first year, recruitment was steady and the rates were those of that year.",
        "All recruited fish are equally easy to catch, and grow alike however many there are.",
        "Recruitment follows the inputs exactly, with no good or bad years.",
        "Different rates and curves can fit the same catches, so a good fit does not prove them.",
    )
    data_needed = (
        "Weight at age, and the age at recruitment",
        "Natural mortality, and F or effort by year",
        "Catches by year, and a stock-recruit curve to try",
    )

    def __init__(self, timeline: Timeline[Stock], baseline: Self | None = None) -> None:
        super().__init__(timeline, baseline)
        self.seasons: list[seasons.Season] = seasons.seasons_of(timeline, self.baseline.inputs)
        # The first catch was taken at the baseline's rates, whatever an alternative changes.
        self.start = seasons.starting_classes(self.inputs, self.baseline.seasons[0])

    @lazy
    def _outputs(self) -> dict[str, Array]:
        return seasons.outputs(self.start, self.seasons)

    @lazy
    def _scores(self) -> dict[str, Any]:
        observed = self.inputs.observed_yield
        return seasons.hindcast(self._outputs["yield_kg"], observed) if observed else {}

    def simulate(self, draws: Draws) -> Outcome:
        values = self._outputs | {name: each[..., None] for name, each in self._scores.items()}
        of_one_population = {name: each[..., None, :] for name, each in values.items()}
        return Outcome(of_one_population, list(self._warnings()))

    def _warnings(self) -> Iterator[str]:
        if self._outputs["recruit_biomass_kg"].max() >= seasons.MOST_RECRUITS:
            yield "Recruitment grows without limit and was capped, so the results mean little."
        if not self.start.any(axis=-1).all():
            yield "The stock starts empty, since the first catch or the initial biomass is 0."
        correlation = self._scores.get("hindcast_correlation", np.nan)
        if self.inputs.observed_yield and np.isnan(correlation).any():
            yield "There is no correlation to give, since one series of catches is constant."

    def describe(self) -> list[str]:
        stock, rates = self.inputs, self._outputs["fishing_mortality"]
        labels, growth = stock.year_labels(), stock.growth
        first, final = (
            in_words(growth.recruit_weight * gain, "g", stock.units)
            for gain in (1, float(np.exp(growth.extent)))
        )
        if seasons.recruits_from(stock.recruitment, np.zeros(1)) is not None:
            source = f"follows the stock of {counted(stock.recruitment.age, 'year')} before"
        else:
            source = "stays as at the start" if stock.recruitment.biomass is None else "is as given"
        varied = f", and runs from {rates.min():.3g} to {rates.max():.3g}" * bool(np.ptp(rates))
        return [
            f"The stock is followed for {counted(stock.years, 'season')}, {labels[0]} to "
            f"{labels[-1]}. Fish enter it at age {stock.recruitment.age}, weighing {first}, and "
            f"grow towards {final}. Recruitment {source}.",
            f"M is {stock.natural_mortality.instantaneous:g}. F averages "
            f"{rates.mean():.3g}{varied}.",
        ]

    def notes(self) -> list[str]:
        return list(self._notes())

    def _notes(self) -> Iterator[str]:
        stock = self.inputs
        if stock.initial_biomass is None:
            biomass = in_words(self.start.sum(), "kg", stock.units)
            yield f"The first catch implies a stock of {biomass}, from which every option starts."
        if stock.fishing.effort is not None and stock.fishing.catchability is None:
            yield f"Mean F over mean effort gives q = {seasons.catchability(stock, stock):.3g}."
        if self._scores:
            names = {"hindcast_correlation": "correlation", "hindcast_ratio": "ratio of means"}
            scores = (f"the {names[name]} is {score:.2f}" for name, score in self._scores.items())
            yield f"Between the baseline's catches and those given as observed, {listed(scores)}."
        if any(each.delay and each.catch_equation == "printed" for each in self.seasons):
            yield (
                "As in the paper, recruits count towards the catch even while they escape, which "
                'flatters a larger mesh. fishing.catch_equation = "after-delay" corrects that.'
            )

    @classmethod
    def charts(cls, alternatives: Mapping[str, Self], draws: Draws) -> list[Chart]:
        today = next(iter(alternatives.values()))
        stock, biomass = today.inputs, today._outputs["biomass_kg"]
        return [
            figures.history(stock, today.start, today.seasons),
            *([figures.profiles(stock, today.seasons)] if today._scores else []),
            *figures.stock_recruit(stock, biomass.min(), biomass.max()),
            figures.year_class(stock, today._outputs["fishing_mortality"].mean()),
        ]

    @classmethod
    def input_charts(cls, inputs: Stock) -> list[Chart]:
        rates = [each.fishing for each in seasons.seasons_of(Timeline.steady(inputs), inputs)]
        return [figures.year_class(inputs, float(np.mean(rates)))]
