"""What makes a process vary from year to year: crowding, other species and the environment."""

from typing import Annotated, Any, ClassVar

import numpy as np

from piscary.models.protocol import Array
from piscary.scenario.curves import OfDensity
from piscary.scenario.readers import ByName, ListOf, NonNegative, Number, Real, Span
from piscary.scenario.section import OneOf, Section, optional, required

LARGEST_FACTOR = 100.0


class Series(Section):
    """One environmental variable, such as a temperature or a water level."""

    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("values", "mean"),)

    values: Annotated[Any, ListOf(Number())] = optional(
        None,
        "Its value in each year. The last repeats, and the starting equilibrium uses the mean.",
    )
    mean: Real | None = optional(None, "Its usual value.")
    sd: NonNegative = optional(0.0, "The standard deviation of a normal deviate added each year.")
    fitted_range: Annotated[Any, Span(Number())] = optional(
        None, "The values to which responses were fitted. Going outside them draws a warning."
    )

    @property
    def usual(self) -> Any:
        return sum(self.values) / len(self.values) if self.mean is None else self.mean


class Response(Section):
    """A factor that is a linear function of environmental series."""

    intercept: Real = optional(1.0, "The factor when every series is 0.")
    slopes: Annotated[Any, ByName(Number())] = required(
        "The change in the factor for a unit of each series."
    )
    limits: Annotated[Any, Span(Number(low=0, high=LARGEST_FACTOR))] = optional(
        (0.0, LARGEST_FACTOR), "The factor is held within these."
    )

    def factor(self, series: dict[str, Any]) -> Array:
        total = self.intercept + sum(slope * series[name] for name, slope in self.slopes.items())
        return np.asarray(np.clip(total, *self.limits))


class Influenced(Section):
    """A process that a factor speeds or slows each year."""

    density: OfDensity | None = optional(
        None, "A factor on this process, as a curve of biomass in kg/ha. 1 is normal."
    )
    density_weights: Annotated[Any, ByName(Number(low=-1000, high=1000))] = optional(
        None,
        "How much each population's biomass counts toward the density that this process feels. "
        "Unless listed, its own counts 1 and the others 0.",
    )
    environment: Response | None = optional(None, "A factor that follows environmental series.")
    sd: Annotated[float, Number(low=0, high=3)] = optional(
        0.0, "The standard deviation of a random factor, with mean 1, drawn each year."
    )
