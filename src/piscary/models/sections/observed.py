"""What was seen in the real lake. It changes no result, and the baseline is set beside it."""

from collections.abc import Iterator
from typing import Annotated, Any

from piscary.errors import Problem
from piscary.models.sections.reproduction import Age
from piscary.scenario.dates import DayOfYear
from piscary.scenario.readers import (
    COUNT,
    DENSITY,
    INSTANTANEOUS,
    LENGTH,
    Count,
    Length,
    ListOf,
    Number,
    Points,
    PositiveLength,
)
from piscary.scenario.section import Section, optional

_DETAILS = {
    "psd_fish": "psd",
    "total_mortality_se": "total_mortality",
    "total_mortality_from_age": "total_mortality",
}


class Observed(Section):
    date: Annotated[Any, ListOf(DayOfYear(), longest=12, or_one=True)] = optional(
        "Jan 1", "When the survey was made, or the dates of several that count alike."
    )
    from_length: Length = optional(0.0, "The shortest fish that the gear catches fully.")
    to_length: PositiveLength | None = optional(
        None, "The length from which the gear misses fish. Left out, it misses no large ones."
    )
    psd: Annotated[float, Number(low=0, high=100)] | None = optional(
        None, "The survey's PSD, from all its fish of stock length.", essential=True
    )
    psd_fish: Annotated[int, Number("fish", 1, 1e13, whole=True)] | None = optional(
        None, "How many fish of stock length that PSD rests on."
    )
    mean_length: PositiveLength | None = optional(
        None, "The mean length of the survey's fish of the sizes that the gear catches fully."
    )
    length_frequency: Annotated[Any, Points(LENGTH, COUNT)] = optional(
        None, "The start of each length class and its fish. All are as wide as the narrowest."
    )
    total_mortality: Annotated[float, INSTANTANEOUS] | None = optional(
        None, "Z, from a catch curve.", essential=True
    )
    total_mortality_se: Annotated[float, INSTANTANEOUS] | None = optional(
        None, "The standard error of that Z."
    )
    total_mortality_from_age: Age | None = optional(
        None, "The first age of that catch curve. Left out, as for the run's total mortality."
    )
    biomass: Annotated[float, DENSITY] | None = optional(
        None, "Biomass per area, of the sizes that the gear catches fully."
    )
    harvest: Count | None = optional(
        None, "Fish kept in a year, as a creel survey gives.", essential=True
    )

    @property
    def dates(self) -> tuple[str, ...]:
        return self.date if isinstance(self.date, tuple) else (self.date,)

    def problems(self) -> Iterator[Problem]:
        if self.to_length is not None and self.to_length <= self.from_length:
            expected = f"more than from_length, {self.from_length:g} mm"
            yield Problem("to_length", f"found {self.to_length:g} mm; expected {expected}.")
        classes = self.length_frequency
        if classes and (len(classes) < 2 or not any(fish for _, fish in classes)):
            message = "expected at least two classes and some fish, as [[200, 14], [225, 31]]."
            yield Problem("length_frequency", message)

    def cautions(self) -> Iterator[Problem]:
        if self.psd and self.psd < 1:
            yield Problem("psd", f"runs from 0 to 100. Was {100 * self.psd:g} meant?")
        if self.mean_length and self.mean_length < self.from_length:
            message = "is below from_length; give the mean of the fish from that length up."
            yield Problem("mean_length", message)
        for key, figure in _DETAILS.items():
            if getattr(self, key) is not None and getattr(self, figure) is None:
                yield Problem(key, f"has no effect without {figure}.")
