"""One population's results, arranged for comparing the alternatives."""

import functools
from dataclasses import dataclass

import numpy as np

from piscary.models.protocol import Array, Metric
from piscary.scenario.prose import counted
from piscary.simulation import statistics
from piscary.simulation.result import Result

MOST_FEATURED = 9


@dataclass(frozen=True)
class Compared:
    """One metric. Each array is by alternative, the baseline first."""

    metric: Metric
    values: Array
    mean: Array
    low: Array
    high: Array
    change: Array
    higher: Array
    lower: Array

    def direction(self, index: int) -> int:
        """1 or -1 if an alternative differs notably from the baseline, and otherwise 0."""
        difference = self.mean[index] - self.mean[0]
        return (
            int(np.sign(difference))
            if abs(difference) > statistics.NOTABLE * abs(self.mean[0])
            else 0
        )

    def agreement(self, index: int) -> float:
        """The share of replicates in which the change goes the way that its mean does."""
        return float((self.higher if self.mean[index] > self.mean[0] else self.lower)[index])


class Comparison:
    def __init__(self, result: Result, population: int) -> None:
        self.result = result
        self.index = population
        self.name = result.populations[population]
        self.units = result.scenario.inputs.units
        self.alternatives = result.alternatives
        self.prefix = f"{self.name}: " if len(result.populations) > 1 else ""
        self.suffix = f"-{self.name}" if self.prefix else ""
        self.metrics = [
            metric
            for metric in result.metrics.values()
            if not np.isnan(result.values(metric.name)[:, population]).all()
        ]
        self._compared: dict[str, Compared] = {}

    def __getitem__(self, name: str) -> Compared:
        if name not in self._compared:
            values = self.result.values(name)[:, self.index]
            spread = statistics.spread(values)
            self._compared[name] = Compared(
                self.result.metrics[name],
                values,
                spread["mean"],
                spread["p05"],
                spread["p95"],
                statistics.change(spread["mean"], spread["mean"][0]),
                statistics.chance_higher(values, values[0]),
                statistics.chance_higher(-values, -values[0]),
            )
        return self._compared[name]

    @functools.cached_property
    def headlines(self) -> list[Compared]:
        chosen = [metric for metric in self.metrics if metric.headline] or self.metrics[:6]
        return [self[metric.name] for metric in chosen]

    @property
    def amounts(self) -> list[Compared]:
        """The headlines that are not chances, so that a percent change in them means something."""
        return [each for each in self.headlines if each.metric.unit != "chance"]


def comparisons(result: Result) -> list[Comparison]:
    every = (Comparison(result, index) for index in range(len(result.populations)))
    return [each for each in every if each.metrics]


def featured(result: Result) -> list[str]:
    """The baseline and as many alternatives, evenly spread, as one figure can show."""
    names = result.alternatives
    if len(names) <= MOST_FEATURED:
        return list(names)
    return [names[0], *(names[round(place)] for place in np.linspace(1, len(names) - 1, 5))]


def basis(result: Result) -> str:
    """What the summary is a summary of."""
    inputs = result.scenario.inputs
    years = list(inputs.year_labels())
    first = years[-inputs.summary_span()]
    span = (
        f"Yearly means over years {first} to {years[-1]}" if first < years[-1] else f"Year {first}"
    )
    chance = f"{counted(result.replicates, 'replicate')}, seed {result.seed}"
    parts = [span] * (len(years) > 1) + [chance if result.random else "no randomness"]
    text = "; ".join(parts)
    return f"{text[0].upper()}{text[1:]}."
