"""What a calibration must match, and how far a run is from it."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from piscary.analysis.measures import Measure, find_alternative, find_measure
from piscary.analysis.trials import Needs, Trial
from piscary.models.protocol import Array, Metric
from piscary.simulation import statistics
from piscary.simulation.collect import ratio
from piscary.simulation.result import Result
from piscary.simulation.scenario import BASELINE, Scenario

TOTAL_MORTALITY = Metric(
    "total_mortality", "Total mortality", "per year", "Z, from the catch curve of the older ages."
)
SAMPLED_BY_AGE = ("number", "share", "harvest")
"""Counts by age come from a sample, so only their shares can be matched."""
MOST_EFFECTIVE_FISH = 100
"""Fish caught together are alike, so a larger sample of ages counts for no more than this."""

Kind = Literal["figure", "series", "index", "by age", "composition"]


class Simulated:
    """A run, or one trial in it, with its tables by age made at most once."""

    def __init__(self, result: Result, replicates: slice = slice(None)) -> None:
        self.result = result
        self.trial = Trial(result, replicates)
        self._ages = functools.cache(lambda yearly: result.ages(["year"] if yearly else []))

    def by_age(self, metric: str, target: "Target") -> "pd.Series[float]":
        table = self._ages(target.year is not None)
        chosen = (
            (table["metric"] == metric)
            & (table["alternative"] == target.alternative)
            & (table["population"] == self.result.populations[target.measure.index])
        )
        if target.year is not None:
            chosen &= table["year"] == target.year + target.shift
        return pd.Series(table["mean"][chosen].to_numpy(), table["age"][chosen].to_numpy())


@dataclass(frozen=True, eq=False)
class Target:
    """One figure, or values at ``places``, which are years or ages.

    ``error`` holds standard errors, NaN where none was given. ``year`` is that of a sample of ages.
    Years are the user's; adding ``shift`` gives the scenario's.
    """

    measure: Measure
    alternative: str
    kind: Kind
    observed: Array
    error: Array
    places: tuple[int, ...] = ()
    year: int | None = None
    shift: int = 0

    @property
    def has_years(self) -> bool:
        return self.kind in ("series", "index")

    @property
    def has_ages(self) -> bool:
        return self.kind in ("by age", "composition") or self.measure.metric is TOTAL_MORTALITY

    @property
    def facts(self) -> int:
        """How many independent numbers it gives."""
        return len(self.observed) - (self.kind in ("composition", "index"))

    @property
    def wanted(self) -> Array:
        """The observed values as they are compared."""
        return self.observed / self.observed.sum() if self.kind == "composition" else self.observed

    def simulated(self, run: Simulated) -> Array:
        """The run's values, scaled where only a pattern was observed; NaN where it has none."""
        result, metric = run.result, self.measure.metric
        row = result.alternatives.index(self.alternative)
        if metric is TOTAL_MORTALITY:
            return np.array([_catch_curve(run.by_age("number", self))])
        if self.kind == "figure":
            return run.trial.means(self.measure)[[row]]
        if not self.has_years:
            values: Array = np.asarray(run.by_age(metric.name, self).reindex(self.places), float)
            return ratio(values, np.nansum(values)) if self.kind == "composition" else values
        if metric.name not in result.yearly_values():
            return np.full(len(self.places), np.nan)
        labels = result.scenario.inputs.year_labels()
        yearly = result.yearly_values()[metric.name][row, self.measure.index]
        by_year = statistics.mean(yearly[run.trial.replicates].T)
        values = by_year[[labels.index(year + self.shift) for year in self.places]]
        if self.kind == "index":
            return ratio(values, np.nansum(values), self.observed.sum())
        return values

    def misfit(self, simulated: Array, cv: float) -> Array:
        """The differences in standard errors: of logs, or for shares, of square roots."""
        simulated = np.nan_to_num(simulated)
        if self.kind == "composition":
            total = self.observed.sum()
            sampled = min(total, MOST_EFFECTIVE_FISH) if total > 2 else MOST_EFFECTIVE_FISH
            return np.asarray(2 * np.sqrt(sampled) * (np.sqrt(simulated) - np.sqrt(self.wanted)))
        # asinh is the log for all but the smallest values, and is defined at 0.
        small = 0.01 * (np.abs(self.observed).mean() or 1)
        relative = self.error / np.hypot(self.observed, small)
        difference = np.arcsinh(simulated / small) - np.arcsinh(self.observed / small)
        return np.asarray(difference / np.where(np.isnan(relative), cv, relative))


def needs_of(targets: Sequence[Target]) -> Needs:
    return Needs(
        frozenset(each.measure.metric.name for each in targets),
        any(each.has_years for each in targets),
        any(each.has_ages for each in targets),
    )


def catch_curve_ages(ages: Sequence[int]) -> Sequence[int]:
    """The older half, which anglers can all catch, less the last, which may be a plus group."""
    return ages[max(len(ages) // 2 - 1, 0) : max(len(ages) - 1, 2)]


def _catch_curve(numbers: "pd.Series[float]") -> float:
    used = numbers.loc[list(catch_curve_ages(list(numbers.index)))]
    used = used[used > 0]
    return -float(np.polyfit(used.index, np.log(used), 1)[0]) if len(used) > 1 else np.nan


def matchable(scenario: Scenario) -> tuple[Metric, ...]:
    """The model's metrics, and total mortality if it counts fish by age.

    That is the slope of a catch curve, unless the scenario states its own total mortality or the
    ages that it covers.
    """
    metrics = scenario.model.metrics
    counts_ages = any(each.name == "number" for each in scenario.model.age_metrics)
    if not counts_ages or any("fishing.total_mortality" in path for path in scenario.parameters()):
        return metrics
    return (*(each for each in metrics if each.name != TOTAL_MORTALITY.name), TOTAL_MORTALITY)


def read_figures(scenario: Scenario, figures: Mapping[str, Any]) -> Iterable[Target]:
    """Targets from ``{"harvest": 900, "yield_kg under 450 mm": "700 lb"}``."""
    for name, value in figures.items():
        metric, _, alternative = name.partition(" under ")
        measure = find_measure(scenario, metric, "target", matchable(scenario))
        yield Target(
            measure,
            find_alternative(scenario, alternative or BASELINE, "target"),
            "figure",
            np.array([measure.read(value, "target")]),
            np.array([np.nan]),
        )
