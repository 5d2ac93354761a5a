"""The baseline beside what was observed in the real lake."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from piscary.scenario.prose import listed
from piscary.scenario.quantities import in_words
from piscary.simulation.sense.today import Lengths, Today

if TYPE_CHECKING:
    from piscary.models.age_structured.inputs import Lake
    from piscary.models.sections.observed import Observed
    from piscary.simulation.scenario import Scenario

# How far apart two figures may be. These are assumed, and wide: a survey sees one year's luck.
PSD_POINTS = 14.5
_LENGTH_SHARE = 0.15
_MORTALITY_SHARE = 0.2
_AMOUNT_FACTOR = 1.5
_SHARE_OF_FISH = 0.3
_KOLMOGOROV_95 = 1.36


@dataclass(frozen=True)
class Pair:
    """One figure as observed and in the baseline, in the base unit ``unit``.

    ``key`` is its key under ``[observed]``, and ``scope`` says which fish both figures cover.
    """

    key: str
    label: str
    unit: str
    observed: float
    baseline: float
    agrees: bool
    scope: str = ""


class Resemblance:
    """One population's baseline beside its ``[observed]`` table."""

    def __init__(self, lake: "Lake", index: int) -> None:
        self.lake, self.index = lake, index
        self.population = lake.population_names()[index]
        self.fish = list(lake.stocks().values())[index]
        self.observed = cast("Observed", self.fish.observed)
        self.today = Today(lake, index, self.observed.dates)
        self._gear = self.observed.from_length, self.observed.to_length
        self._catchable = self.today.surveyed.within(*self._gear)
        classes = self.observed.length_frequency
        self.survey = Lengths.in_classes(classes) if classes else None

    def length(self, millimetres: float) -> str:
        return in_words(millimetres, "mm", self.lake.units, 3)

    @property
    def sizes(self) -> str:
        """Those that the gear catches fully, as "fish from 250 mm"."""
        low, high = self._gear
        if high:
            return f"fish {f'from {self.length(low)} to' if low else 'under'} {self.length(high)}"
        return f"fish from {self.length(low)}" if low else "all fish"

    @property
    def when(self) -> str:
        return f"on {listed(self.today.dates)}"

    @functools.cached_property
    def pairs(self) -> tuple[Pair, ...]:
        """Every figure that was observed. NaN stands for one that the baseline has no fish for."""
        return (*self._psd(), *self._mean_length(), *self._mortality(), *self._amounts())

    def _psd(self) -> Iterator[Pair]:
        """As a run reports it and then, if that differs, like for like."""
        sizes, seen = self.fish.categories, self.observed.psd
        if sizes and seen is None and self.survey:
            seen = self.survey.psd(sizes)
        if not sizes or seen is None or math.isnan(seen):
            return

        def pair(key: str, observed: float, baseline: float, scope: str) -> Pair:
            agrees = abs(observed - baseline) <= PSD_POINTS
            return Pair(key, "PSD", "", observed, baseline, agrees, scope)

        yield pair("psd", seen, self.today.on_1_january.psd(sizes), "as a run gives it")
        low, high = self._gear
        # If nearly all the fish that count are of quality length, agreement would mean nothing.
        if low >= (sizes.stock + 3 * sizes.quality) / 4 or (high or math.inf) <= sizes.quality:
            return
        is_cut = low > sizes.stock or high is not None
        if is_cut and self.survey:
            seen = self.survey.within(low, high).psd(sizes)
        if (is_cut or self.today.dates != ("Jan 1",)) and not math.isnan(seen):
            scope = f"{self.sizes}, {self.when}" if is_cut else self.when
            yield pair("psd_as_surveyed", seen, self._catchable.psd(sizes), scope)

    def _mean_length(self) -> Iterator[Pair]:
        seen = self.observed.mean_length
        if seen is None and self.survey:
            seen = self.survey.within(*self._gear).mean
        if seen is not None and not math.isnan(seen):
            own, scope = self._catchable.mean, f"{self.sizes}, {self.when}"
            agrees = abs(own - seen) <= _LENGTH_SHARE * seen
            yield Pair("mean_length", "Mean length", "mm", seen, own, agrees, scope)

    def _mortality(self) -> Iterator[Pair]:
        if (seen := self.observed.total_mortality) is None:
            return
        age = self.observed.total_mortality_from_age or self.today.counted_age
        own = self.today.total_mortality(age)
        allowed = max(_MORTALITY_SHARE * seen, 2 * (self.observed.total_mortality_se or 0))
        agrees, scope = abs(own - seen) <= allowed, f"ages {age} and over"
        yield Pair("total_mortality", "Total mortality", "per year", seen, own, agrees, scope)

    def _amounts(self) -> Iterator[Pair]:
        def pair(key: str, unit: str, seen: float, own: float, scope: str) -> Pair:
            agrees = max(seen, own) <= _AMOUNT_FACTOR * min(seen, own)
            return Pair(key, key.capitalize(), unit, seen, own, agrees, scope)

        if (seen := self.observed.biomass) is not None:
            own = self.today.kilograms(self._catchable) / self.lake.area
            yield pair("biomass", "kg/ha", seen, own, f"{self.sizes}, {self.when}")
        if (seen := self.observed.harvest) is not None:
            yield pair("harvest", "fish", seen, self.today.yearly("harvest"), "in a year")

    @functools.cached_property
    def frequencies(self) -> tuple[Lengths, Lengths] | None:
        """The survey's fish and the baseline's, scaled to as many of the sizes caught fully."""
        if not self.survey or not self._catchable.total:
            return None
        edges, own = self.survey.edges, self.today.surveyed
        width, top = edges[1] - edges[0], own.edges[1:][own.counts > 1e-4 * own.counts.max()][-1]
        before, after = (max(math.floor(gap / width), 0) for gap in (edges[0], top - edges[-1]))
        edges = edges[0] + width * np.arange(-min(before, 1000), len(edges) + min(after + 1, 1000))
        scale = self.survey.within(*self._gear).total / self._catchable.total
        both = self.survey.regrouped(edges), Lengths(own.edges, scale * own.counts).regrouped(edges)
        return both if scale else None

    @functools.cached_property
    def widest_gap(self) -> tuple[float, float, float] | None:
        """Where the frequencies disagree: a length, and the share of each that is shorter."""
        if not self.frequencies:
            return None
        seen, own = (each.within(*self._gear) for each in self.frequencies)
        shares = [each.below(seen.edges) / max(each.total, 1e-300) for each in (seen, own)]
        place = int(np.abs(shares[0] - shares[1]).argmax())
        first, second = (float(each[place]) for each in shares)
        allowed = max(_SHARE_OF_FISH, _KOLMOGOROV_95 / math.sqrt(seen.total))
        return (float(seen.edges[place]), first, second) if abs(first - second) > allowed else None


def resemblance(scenario: "Scenario") -> list[Resemblance]:
    """Set the baseline beside ``[observed]``, for each population that has that table.

    The baseline is taken in its first year, with no chance and at the scenario's own values.
    """
    lake: Any = scenario.inputs
    stocks = lake.stocks().values() if lake.model == "age-structured" else ()
    return [Resemblance(lake, index) for index, each in enumerate(stocks) if each.observed]
