"""Today's fish in the age-structured model, as a survey with perfect gear would find them."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from piscary.biology.size_categories import SizeCategories
from piscary.models.protocol import Array, Wanted
from piscary.scenario.timeline import Timeline
from piscary.simulation.draws import Stream
from piscary.simulation.sense.life import Life

if TYPE_CHECKING:
    from piscary.models.age_structured.inputs import Lake

_NO_CHANCE = Stream(0, 0, 1, random=False)
_MOST_BINS = 20_000


@dataclass(frozen=True)
class Lengths:
    """Fish in length classes, spread evenly within each. ``edges`` has one more entry, in mm."""

    edges: Array
    counts: Array

    @classmethod
    def in_classes(cls, classes: Sequence[tuple[float, float]]) -> "Lengths":
        """From each class's start and fish. A gap between two holds empty classes."""
        starts, counts = np.array(classes, dtype=float).T
        width = max(np.diff(starts).min(), np.ptp(starts) / _MOST_BINS)
        places = np.round((starts - starts[0]) / width).astype(int)
        edges = starts[0] + width * np.arange(places[-1] + 2)
        return cls(edges, np.bincount(places, counts).astype(float))

    @property
    def middles(self) -> Array:
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def total(self) -> float:
        return float(self.counts.sum())

    @property
    def mean(self) -> float:
        return float(self.middles @ self.counts / self.total) if self.total else math.nan

    def below(self, lengths: ArrayLike) -> Array:
        """The number of fish shorter than each length."""
        return np.asarray(np.interp(np.asarray(lengths), self.edges, [0, *self.counts.cumsum()]))

    def regrouped(self, edges: Array) -> "Lengths":
        return Lengths(edges, np.diff(self.below(edges)))

    def within(self, low: float, high: float | None = None) -> "Lengths":
        return self.regrouped(np.clip(self.edges, low, high))

    def psd(self, sizes: SizeCategories) -> float:
        stock, quality = (self.within(least).total for least in sizes[:2])
        return 100 * quality / stock if stock else math.nan


class Today:
    """One population in the baseline's first year, with no chance and no dated change.

    ``on`` has its lengths on each of ``dates``, which are taken back to the start of a period.
    """

    def __init__(self, lake: "Lake", index: int = 0, dates: Sequence[str] = ()) -> None:
        from piscary.models.age_structured.model import AgeStructured  # Slow, so only if needed.

        self.fish = list(lake.stocks().values())[index]
        self._index, periods = index, lake.periods_of(self.fish)
        brief = lake.model_copy(update={"years": 2, "summary_years": 1})
        self._model = AgeStructured(Timeline.steady(brief))
        taken = {date: periods.containing(date) for date in ("Jan 1", *dates)}
        self.dates = tuple(dict.fromkeys(periods.starts[taken[date]] for date in dates))
        moments = [(index, 0, period) for period in sorted(set(taken.values()))]
        bins = min(math.ceil(Life(self.fish, "", lake).longest) + 2, _MOST_BINS)
        *found, next_year = self._model.sample(_NO_CHANCE, [*moments, (index, 1, 0)], 1.0, bins)[0]
        self._by_age = [each.sum(axis=1)[: self.fish.ages] for each in (found[0], next_year)]
        self.on = {
            periods.starts[period]: Lengths(np.arange(bins + 1.0), each.sum(axis=0))
            for (_, _, period), each in zip(moments, found, strict=True)
        }

    @property
    def on_1_january(self) -> Lengths:
        return self.on["Jan 1"]

    @functools.cached_property
    def surveyed(self) -> Lengths:
        """The mean of the dates."""
        counts = np.mean([self.on[date].counts for date in self.dates or self.on], axis=0)
        return Lengths(self.on_1_january.edges, counts)

    @property
    def counted_age(self) -> int:
        """The first age of a run's total mortality."""
        from piscary.models.age_structured.anchors import first_counted_age

        return int(first_counted_age(self.fish).item())

    def total_mortality(self, first_age: int) -> float:
        """Z from the numbers at age, as a catch curve has it: fish of this age and over, pooled."""
        now, later = self._by_age
        first = min(first_age, len(now) - 1)
        if first < 1:
            return math.nan
        start, end = (
            now[first - 1 : None if self.fish.plus_group else -1].sum(),
            later[first:].sum(),
        )
        return math.log(start / end) if start and end else math.nan

    def yearly(self, metric: str) -> float:
        """One of the model's results for the year."""
        outcome = self._model.simulate_only(_NO_CHANCE, Wanted(metrics=frozenset({metric})))
        return float(outcome.values[metric][0, self._index, 0])

    def kilograms(self, lengths: Lengths) -> float:
        weight = self.fish.weight
        return float(lengths.counts @ (weight.coefficient * lengths.middles**weight.b)) / 1e3
