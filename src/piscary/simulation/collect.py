"""Turn what models return into metrics, by replicate and, when asked, by year."""

import functools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from piscary.errors import InputError
from piscary.models.protocol import Array, Metric, Model, Wanted
from piscary.scenario.prose import quoted, some
from piscary.simulation.draws import Stream
from piscary.simulation.plan import Plan, Progress

MOST_VALUES = 400_000_000
"""The most numbers that a result may hold: 3.2 GB."""
_MOST_WARNINGS = 20
_WORTH_TAKING_APART = 2000
"""With this many values each, arrays are quicker one by one than copied into a stack."""
_FEW = 0.05
_HANDFUL = 3
"""In a short run, so many doubtful replicates may be mere chance."""


@dataclass(frozen=True)
class Collected:
    """Each metric as (alternative, population, replicate), and with a last axis of years.

    ``warnings`` are by alternative.
    """

    by_replicate: dict[str, Array]
    by_year: dict[str, Array] | None
    warnings: list[dict[str, None]]

    def attributed_warnings(self, names: Sequence[str]) -> list[str]:
        """Each warning once, naming its alternatives unless it is true of all."""
        warned: dict[str, list[str]] = {}
        for name, warnings in zip(names, self.warnings, strict=True):
            for warning in warnings:
                warned.setdefault(warning, []).append(name)
        return [
            str(warning) if len(where) == len(names) else f"Under {some(quoted(where))}: {warning}"
            for warning, where in list(warned.items())[:_MOST_WARNINGS]
        ]


def size(plan: Plan, by_year: bool) -> int:
    """The most numbers that collecting would hold."""
    scenario = plan.scenario
    cells = len(scenario.alternatives) * len(scenario.inputs.population_names()) * plan.replicates
    years = len(scenario.inputs.year_labels()) if by_year else 1
    return cells * years * len(scenario.model.metrics)


def collect(
    plan: Plan,
    by_year: bool,
    progress: Progress | None = None,
    known: tuple[Collected, Mapping[int, int]] | None = None,
) -> Collected:
    """Run a plan. ``known`` is earlier work, with where in it some of these alternatives are."""
    if size(plan, by_year) > MOST_VALUES:
        raise InputError(
            f"{plan.size_in_words()} would hold {size(plan, by_year):,} numbers"
            f"{' by year' * by_year}, and the limit is {MOST_VALUES:,}. Ask for fewer of either.",
            plan.scenario.source,
        )
    store, count = _Store(plan, by_year), len(plan.scenario.alternatives)
    warnings: list[dict[str, None]] = [{} for _ in range(count)]
    earlier, places = known or (None, {})
    for index, place in places.items():
        assert earlier
        store.copy(index, earlier, place)
        warnings[index] = earlier.warnings[place]
    wanted = [index for index in range(count) if index not in places]
    doubts: Counter[tuple[int, str]] = Counter()
    for index, found, counted in plan.each(store.add, progress, wanted):
        warnings[index].update(dict.fromkeys(found))
        doubts.update({(index, text): count for text, count in counted.items() if count})
    for (index, text), held in doubts.items():
        if held > max(_FEW * plan.replicates, min(_HANDFUL, plan.replicates - 1)):
            share = f"In {held:,} of {plan.replicates:,} replicates, " * (held < plan.replicates)
            warnings[index][share + text] = None
    return Collected(*store.finish(), warnings)


def ratio(above: Any, below: Any, scale: Any = 1.0) -> Array:
    """``scale × above / below``; NaN where there is nothing to divide by."""
    return np.asarray(scale * above / np.where(below > 1e-200, below, np.nan))


def _over_years(values: Array) -> Array:
    """The sum over the last axis. For short rows, ``sum`` takes several times as long."""
    return np.asarray(np.einsum("...y->...", values))


class _Recipe(NamedTuple):
    """How all the metrics that some arrays allow are made from them, in a few array operations."""

    metrics: Any
    above: Any
    ratios: Any
    below: Any
    scales: Array
    in_any_year: Any
    timeless: Any

    def apply(self, arrays: Array) -> Array:
        values: Array = arrays[self.above]
        scales = self.scales.reshape(-1, *[1] * (arrays.ndim - 1))
        values[self.ratios] = ratio(values[self.ratios], arrays[self.below], scales)
        return values

    def one_by_one(self, arrays: Sequence[Array]) -> Iterator[Array]:
        divisors = dict(zip(self.ratios, zip(self.below, self.scales, strict=True), strict=True))
        for row, above in enumerate(self.above):
            below, scale = divisors.get(row, (None, 1.0))
            yield arrays[above] if below is None else ratio(arrays[above], arrays[below], scale)


@functools.lru_cache(maxsize=256)
def _recipe(model: type[Model[Any]], sources: tuple[str, ...]) -> _Recipe:
    made = {place: m for place, m in enumerate(model.metrics) if set(m.sources) <= set(sources)}
    ratios = [metric for metric in made.values() if metric.ratio]
    return _Recipe(
        np.array(list(made), dtype=int),
        np.array([sources.index(metric.sources[0]) for metric in made.values()], dtype=int),
        np.flatnonzero([metric.ratio is not None for metric in made.values()]),
        np.array([sources.index(metric.sources[1]) for metric in ratios], dtype=int),
        np.array([metric.scale for metric in ratios]),
        np.flatnonzero([metric.over_years == "any" for metric in made.values()]),
        np.flatnonzero([m.over_years == "timeless" and not m.ratio for m in made.values()]),
    )


def _is_shared(values: Array) -> bool:
    """Whether a model gave one value for all of its replicates."""
    return np.ndim(values) < 3 or len(values) == 1


class _Store:
    """Room for every metric. The system lends no memory to the parts that are never written."""

    def __init__(self, plan: Plan, by_year: bool) -> None:
        inputs = plan.scenario.inputs
        self._metrics: Sequence[Metric] = plan.scenario.model.metrics
        self._wanted = Wanted(by_year, plan.metrics)
        self._one_lake = not plan.drawn
        self._shared: dict[tuple[int, int], Array] = {}
        self._written: list[tuple[Any, int, Any]] = []
        self._populations = len(inputs.population_names())
        self._years = len(inputs.year_labels())
        self._span = inputs.summary_span()
        self._filled = np.zeros((len(self._metrics), len(plan.scenario.alternatives)), dtype=bool)
        self._by_replicate = np.empty((*self._filled.shape, self._populations, plan.replicates))
        self._by_year = np.empty((*self._by_replicate.shape, self._years)) if by_year else None

    def add(
        self, index: int, model: Model[Any], draws: Stream
    ) -> tuple[int, Sequence[str], Mapping[str, int]]:
        outcome = model.simulate_only(draws, self._wanted)
        recipe = _recipe(type(model), tuple(outcome.values))
        arrays = list(outcome.values.values())
        summary = recipe.apply(self._sums(arrays, draws.replicates).swapaxes(1, 2) / self._span)
        for row in recipe.in_any_year:
            whole = draws.replicates, self._populations, self._years
            summary[row] = np.broadcast_to(arrays[recipe.above[row]], whole).max(axis=-1).T
        own: Any = slice(None)
        if self._one_lake and draws.replicates > 1:
            shared = [row for row in recipe.timeless if _is_shared(arrays[recipe.above[row]])]
            self._shared.update(
                {(recipe.metrics[r], index): summary[r, :, :1].copy() for r in shared}
            )
            own = np.delete(np.arange(len(summary)), shared)
        self._write(self._by_replicate[:, index], recipe.metrics[own], draws.places, summary[own])
        if self._by_year is not None:
            self._add_years(self._by_year[:, index], recipe, arrays, summary, draws)
        self._written.append((recipe.metrics, index, draws.places))
        self._filled[recipe.metrics, index] = True
        return index, outcome.warnings, outcome.doubts

    def _add_years(
        self, store: Array, recipe: _Recipe, arrays: Sequence[Array], summary: Array, draws: Stream
    ) -> None:
        if self._years == 1:
            self._write(store, recipe.metrics, draws.places, summary[..., None])
        elif draws.replicates * self._years < _WORTH_TAKING_APART:
            stacked = self._stacked(arrays, draws.replicates, self._years)
            self._write(store, recipe.metrics, draws.places, recipe.apply(stacked.swapaxes(1, 2)))
        else:
            for row, values in zip(recipe.metrics, recipe.one_by_one(arrays), strict=True):
                store[row].swapaxes(0, 1)[draws.places] = values

    def _stacked(self, arrays: Sequence[Array], replicates: int, years: int) -> Array:
        """Their last years, by array, replicate, population and year."""
        stacked = np.empty((len(arrays), replicates, self._populations, years))
        if all(isinstance(values, float) for values in arrays):  # As in a large per-recruit sweep.
            stacked.T[:] = arrays
            return stacked
        for row, values in enumerate(arrays):
            stacked[row] = (
                values[..., -years:] if years < self._years and np.ndim(values) else values
            )
        return stacked

    def _sums(self, arrays: Sequence[Array], replicates: int) -> Array:
        """Their sums over the summary years, by array, replicate and population.

        NumPy's order of adding depends on the layout, so years that lie apart are copied first.
        """
        whole = replicates, self._populations, self._years
        if replicates * self._span < _WORTH_TAKING_APART:
            return _over_years(self._stacked(arrays, replicates, self._span))
        sums = np.empty((len(arrays), *whole[:2]))
        for row, values in enumerate(arrays):
            in_order = np.shape(values) == whole and values.strides[-1] == sums.itemsize
            years = values if in_order else self._stacked([values], replicates, self._span)[0]
            sums[row] = _over_years(years[..., -self._span :])
        return sums

    @staticmethod
    def _write(store: Array, metrics: Any, places: Any, values: Array) -> None:
        if isinstance(places, slice):
            store[metrics, :, places] = values
        else:
            store[np.ix_(metrics, np.arange(store.shape[1]), places)] = values

    def copy(self, index: int, earlier: Collected, place: int) -> None:
        for row, metric in enumerate(self._metrics):
            values = earlier.by_replicate.get(metric.name)
            if values is None:
                continue
            self._filled[row, index] = not np.isnan(values[place]).all() or metric.ratio is not None
            self._by_replicate[row, index] = values[place]
            if self._by_year is not None and earlier.by_year and metric.name in earlier.by_year:
                self._by_year[row, index] = earlier.by_year[metric.name][place]

    def finish(self) -> tuple[dict[str, Array], dict[str, Array] | None]:
        by_replicate, by_year = {}, {}
        counts = self._filled.sum(axis=0)
        # A metric may apply in only some of an alternative's parameter sets.
        for rows, index, places in (
            each for each in self._written if len(each[0]) < counts[each[1]]
        ):
            for row in np.setdiff1d(np.flatnonzero(self._filled[:, index]), rows):
                for store in (self._by_replicate, self._by_year):
                    if store is not None:
                        store[row, index][:, places] = np.nan
        for row in np.flatnonzero(self._filled.any(axis=1)).tolist():
            metric = self._metrics[row]
            by_replicate[metric.name] = self._gathered(row)
            if self._by_year is not None and metric.over_years != "timeless":
                by_year[metric.name] = self._by_year[row]
                self._by_year[row, ~self._filled[row]] = np.nan
        return by_replicate, None if self._by_year is None else by_year

    def _gathered(self, row: int) -> Array:
        """One metric. What all replicates share, such as SPR, is held once and is read-only."""
        values: Array = self._by_replicate[row]
        shared = {index: each for (own, index), each in self._shared.items() if own == row}
        held = values
        if len(shared) == self._filled[row].sum():
            held = np.empty((*values.shape[:2], 1))
        held[~self._filled[row]] = np.nan
        for index, each in shared.items():
            held[index] = each
        return values if held is values else np.broadcast_to(held, values.shape)
