"""The community model behind the common protocol."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Self

import numpy as np

from piscary.models.charts import Chart
from piscary.models.community import figures
from piscary.models.community.inference import infer_recruitment
from piscary.models.community.inputs import CommunityInputs
from piscary.models.community.year import Luck, Rules, project
from piscary.models.metrics import (
    HARVEST,
)
from piscary.models.protocol import Array, Draws, Metric, Model, Outcome
from piscary.scenario.declarations import parameters
from piscary.scenario.per_set import alike, side_by_side, with_numbers
from piscary.scenario.prose import counted, listed, percent
from piscary.scenario.timeline import Timeline

METRICS = (
    HARVEST,
    Metric(
        "number",
        "Number",
        "fish",
        "Fish at the start of the season, with the year's recruits.",
        headline=True,
    ),
    Metric("recruits", "Recruits", "fish", "Fish that reach catchable size.", headline=True),
    Metric("survivors", "Survivors", "fish", "Fish alive at the end of the year."),
    Metric("natural_deaths", "Natural deaths", "fish", "Fish that die naturally in a year."),
    Metric("total_harvest", "Harvest of all stocks", "fish", "The lake's whole harvest.", better=1),
    Metric(
        "stunting",
        "Risk of stunting",
        "chance",
        "The chance that the lake as a whole is crowded enough for stunting in any year.",
        over_years="any",
        better=-1,
        headline=True,
    ),
)


class Community(Model[CommunityInputs]):
    """``initial``, ``rules`` and ``luck`` are all that ``year.step`` needs to play it by hand."""

    title = "Community model (Zuboy and Lackey 1975)"
    inputs_type = CommunityInputs
    metrics = METRICS
    takes_sets = True
    assumptions = (
        "Fish have no age or size, so a stunted fish counts as much as any other.",
        "Recruitment is low, medium or high. It does not depend on the stock's own spawners.",
        "Stocks affect one another only through the chance of each level of recruitment.",
        "The rule for those chances is not in the paper. It was fitted to its tables for one lake.",
    )
    data_needed = (
        "Each stock's abundance, and the order in which the stocks spawn",
        "The shares harvested and dying naturally in a year",
        "Recruitment in poor, ordinary and good years, or some years of harvests",
    )

    def __init__(self, timeline: Timeline[CommunityInputs], baseline: Self | None = None) -> None:
        super().__init__(timeline, baseline)
        self.initial = _initial(self.inputs)
        # Harvests were observed under the baseline, whatever an alternative goes on to change.
        self.factors: Array = (
            baseline.factors
            if baseline and alike(_observed(baseline.inputs), _observed(self.inputs))
            else _factors(self.inputs, self.baseline.timeline)
        )
        self.rules = [each.scaled(self.factors) for each in _rules_by_year(timeline)]

    def luck(self, draws: Draws) -> Luck:
        """The random numbers, by replicate, stock and year."""
        names, years = self.inputs.populations, self.inputs.years
        return Luck(
            *(
                np.stack([draws.uniform(name, process, years) for name in names], axis=1)
                for process in ("recruitment level", "recruitment")
            )
        )

    def simulate(self, draws: Draws) -> Outcome:
        years = project(self.initial, self.rules, self.luck(draws))
        notice = (
            "Stunting is likely in some years of at least one future. The model goes on counting "
            "the fish as if they were of normal size."
        )
        return Outcome(
            years._asdict() | {"total_harvest": years.harvest.sum(axis=1, keepdims=True)},
            [notice] if years.stunting.any() else [],
        )

    def describe(self) -> list[str]:
        inputs = self.inputs
        return [
            f"A lake of {counted(len(inputs.populations), 'stock')} is followed for "
            f"{counted(inputs.years, 'year')}. In order of spawning: {listed(inputs.populations)}.",
            *(
                f"The {name} stock starts with {stock.initial:,.0f} fish. Each year anglers take "
                f"{percent(stock.fishing.exploitation)} and "
                f"{percent(stock.natural_mortality.expectation)} die naturally. Recruits average "
                f"{listed((f'{factor * mean:,.0f}' for mean in stock.recruitment.means), 'or')}."
                for (name, stock), factor in zip(
                    inputs.populations.items(), self.factors, strict=True
                )
            ),
        ]

    def notes(self) -> list[str]:
        limit = self.inputs.interactions.overexploitation
        stocks = zip(self.inputs.populations.items(), self.factors, strict=True)
        return [
            f"The best exploitation, {limit:.2f}, is an assumption and not a finding: above it the "
            "model forces recruitment to be low (interactions.overexploitation).",
            *(
                f"To match the observed harvest of {name}, its recruitment was multiplied by "
                f"{factor:.3g}. This holds only if its exploitation and natural deaths are right."
                for (name, stock), factor in stocks
                if stock.observed_harvest is not None
            ),
        ]

    def risks(self) -> Mapping[tuple[str, str], str]:
        # The event is the whole lake's, so it is told once.
        return {(self.inputs.population_names()[0], "stunting"): "crowding stunts the lake's fish"}

    @classmethod
    def charts(cls, alternatives: Mapping[str, Self], draws: Draws) -> list[Chart]:
        today = next(iter(alternatives.values()))
        return [
            figures.harvests(today.inputs, today.simulate(draws).values["harvest"]),
            figures.harvest_curves(today.inputs, today.initial, today.rules, today.luck(draws)),
        ]

    @classmethod
    def input_charts(cls, inputs: CommunityInputs) -> list[Chart]:
        return [figures.recruitment_levels(inputs)]


def _rules_by_year(timeline: Timeline[CommunityInputs]) -> list[Rules]:
    phases = [Rules.of(inputs) for inputs in timeline.phases]
    rules = [phases[phase] for phase in timeline.phase_by_year]
    # A stock that has been introduced stays in the lake when its recruitment ends.
    present = np.logical_or.accumulate([each.present for each in rules])
    return [each._replace(present=now) for each, now in zip(rules, present, strict=True)]


def _initial(inputs: CommunityInputs) -> Array:
    return side_by_side(each.initial for each in inputs.populations.values())


def _observed(inputs: CommunityInputs) -> tuple[object, ...]:
    return tuple(each.observed_harvest for each in inputs.populations.values())


def _factors(inputs: CommunityInputs, today: Timeline[CommunityInputs]) -> Array:
    """Those on recruitment. Each parameter set needs thousands of futures, so it goes alone."""
    if all(each is None for each in _observed(inputs)):
        return np.ones(len(inputs.populations))
    rows = []
    for place in range(today.sets):
        own = replace(today, phases=tuple(_one_set(each, place) for each in today.phases))
        history = _rules_by_year(own)
        rows.append(infer_recruitment(_one_set(inputs, place), _initial(own.inputs), history))
    return np.array(rows) if today.sets > 1 else rows[0]


def _one_set(inputs: CommunityInputs, place: int) -> CommunityInputs:
    varied = (each for each in parameters(inputs) if np.ndim(each.value))
    return with_numbers(inputs, {each.path: np.ravel(each.value).item(place) for each in varied})
