"""Turn what models return into metrics, by replicate and, when asked, by year."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from piscary.errors import InputError
from piscary.models.protocol import Array, Metric, Model
from piscary.simulation.draws import Stream
from piscary.simulation.plan import Plan, Progress

MOST_VALUES = 400_000_000
"""The most numbers that a result may hold: 3.2 GB."""


@dataclass(frozen=True)
class Collected:
    """Each metric as (alternative, population, replicate), and with a last axis of years."""

    by_replicate: dict[str, Array]
    by_year: dict[str, Array]
    warnings: list[str]


def size(plan: Plan, by_year: bool) -> int:
    """The most numbers that collecting would hold."""
    scenario = plan.scenario
    cells = len(scenario.alternatives) * len(scenario.inputs.population_names()) * plan.replicates
    years = len(scenario.inputs.year_labels()) if by_year else 1
    return cells * years * len(scenario.model.metrics)


def collect(plan: Plan, by_year: bool, progress: Progress | None = None) -> Collected:
    """Run a plan."""
    if size(plan, by_year) > MOST_VALUES:
        raise InputError(
            f"{plan.size_in_words()} would hold {size(plan, by_year):,} numbers"
            f"{' by year' * by_year}, and the limit is {MOST_VALUES:,}. Ask for fewer of either.",
            plan.scenario.source,
        )
    store = _Store(plan, by_year)
    warned: dict[str, dict[int, None]] = {}
    for index, warnings in plan.each(store.add, progress):
        for warning in warnings:
            warned.setdefault(warning, {})[index] = None
    names = list(plan.scenario.alternatives)
    order = [metric.name for metric in plan.scenario.model.metrics]
    return Collected(
        {name: store.by_replicate[name] for name in order if name in store.by_replicate},
        {name: store.by_year[name] for name in order if name in store.by_year},
        [_attributed(warning, sorted(where), names) for warning, where in warned.items()][:20],
    )


def _attributed(warning: str, where: Sequence[int], names: Sequence[str]) -> str:
    if len(where) == len(names):
        return warning
    listed = ", ".join(f'"{names[index]}"' for index in where[:3])
    more = f" and {len(where) - 3:,} more" if len(where) > 3 else ""
    return f"Under {listed}{more}: {warning}"


def ratio(above: Any, below: Any, scale: float = 1.0) -> Array:
    """``scale × above / below``; NaN where there is nothing to divide by."""
    return np.asarray(scale * above / np.where(below > 1e-200, below, np.nan))


class _Store:
    def __init__(self, plan: Plan, by_year: bool) -> None:
        inputs = plan.scenario.inputs
        self.by_replicate: dict[str, Array] = {}
        self.by_year: dict[str, Array] = {}
        self._keeps_years = by_year
        self._metrics = plan.scenario.model.metrics
        self._populations = len(inputs.population_names())
        self._years = len(inputs.year_labels())
        self._span = inputs.summary_span()
        self._shape = (len(plan.scenario.alternatives), self._populations, plan.replicates)
        self._lock = threading.Lock()

    def add(self, index: int, model: Model[Any], draws: Stream) -> tuple[int, Sequence[str]]:
        outcome = model.simulate(draws)
        rows = {name: row for row, name in enumerate(outcome.values)}
        stacked = np.empty((len(rows), draws.replicates, self._populations, self._years))
        for row, values in enumerate(outcome.values.values()):
            stacked[row] = values
        stacked = stacked.swapaxes(1, 2)
        means = stacked[..., -self._span :].sum(axis=-1) / self._span
        place = (index, slice(None), slice(draws.first, draws.first + draws.replicates))
        for metric in self._metrics:
            if metric.sources[0] not in rows or metric.sources[-1] not in rows:
                continue
            if metric.over_years == "any":
                summary = stacked[rows[metric.name]].max(axis=-1)
            else:
                summary = _value(metric, means, rows)
            self._array(self.by_replicate, metric, self._shape)[place] = summary
            if self._keeps_years and metric.over_years != "timeless":
                years = self._array(self.by_year, metric, (*self._shape, self._years))
                years[place] = _value(metric, stacked, rows)
        return index, outcome.warnings

    def _array(self, arrays: dict[str, Array], metric: Metric, shape: tuple[int, ...]) -> Array:
        if metric.name not in arrays:
            with self._lock:
                if metric.name not in arrays:
                    arrays[metric.name] = np.full(shape, np.nan)
        return arrays[metric.name]


def _value(metric: Metric, arrays: Array, rows: Mapping[str, int]) -> Any:
    if metric.ratio:
        return ratio(arrays[rows[metric.ratio[0]]], arrays[rows[metric.ratio[1]]], metric.scale)
    return arrays[rows[metric.name]]
