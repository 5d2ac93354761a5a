"""What every model offers: validated inputs and random draws in, labelled arrays out."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from piscary.errors import InputError
from piscary.models.charts import Chart
from piscary.scenario.inputs import Inputs
from piscary.scenario.timeline import In, Timeline

if TYPE_CHECKING:
    import xarray as xr

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Metric:
    """One thing that a model reports.

    ``unit`` is a base unit of ``scenario.quantities``, "share", "chance", or a plain label.
    A ``ratio`` names two of the model's arrays; it is ``scale`` times the ratio of their totals.
    ``over_years`` says how a replicate is summarised: by its mean over the summary years, by
    whether it was 1 in any year of the run, or, for a value that has no year, as it is.
    ``better`` is 1 if managers want more of it, -1 if less, and 0 if neither.
    A ``headline`` metric appears in the short comparison and in the report's sentences.
    """

    name: str
    label: str
    unit: str
    meaning: str
    ratio: tuple[str, str] | None = None
    scale: float = 1.0
    over_years: Literal["mean", "any", "timeless"] = "mean"
    better: Literal[-1, 0, 1] = 0
    headline: bool = False

    @property
    def sources(self) -> tuple[str, ...]:
        """The model's arrays that it is made from."""
        return self.ratio or (self.name,)


class Draws(Protocol):
    """The random numbers of some replicates, the same for every alternative.

    Each method returns an array of (replicates, count). Asking for more values leaves the
    earlier ones as they were. With randomness off, normals are 0 and uniforms are 0.5.
    """

    @property
    def replicates(self) -> int: ...

    @property
    def random(self) -> bool: ...

    def uniform(self, population: str, process: str, count: int) -> Array: ...

    def normal(self, population: str, process: str, count: int) -> Array: ...


@dataclass(frozen=True)
class Outcome:
    """Arrays of (replicate, population, year), or that broadcast to it, and any warnings.

    Leave out an array that does not apply. NaN marks a population to which one does not apply.
    """

    values: Mapping[str, Array]
    warnings: Sequence[str] = ()
    doubts: Mapping[str, int] = field(default_factory=dict)
    """Warnings that matter only if they hold in more than a few replicates, and in how many."""


@dataclass(frozen=True)
class Wanted:
    """What the caller will look at. A model may leave the rest out, or leave it wrong."""

    every_year: bool = True
    """If not, only the summary years, and any year of a metric that asks whether it ever held."""
    metrics: frozenset[str] | None = None
    """None for all."""

    def any_of(self, *metrics: str) -> bool:
        return self.metrics is None or not self.metrics.isdisjoint(metrics)


class Model(ABC, Generic[In]):
    """One alternative, ready to simulate. ``simulate`` may be called from several threads."""

    title: ClassVar[str]
    inputs_type: ClassVar[type[Inputs]]
    metrics: ClassVar[tuple[Metric, ...]]
    """Everything that it can report, the most important first."""
    age_metrics: ClassVar[tuple[Metric, ...]] = ()
    trade_off: ClassVar[tuple[str, str] | None] = None
    """Two metrics that managers must weigh against each other."""
    assumptions: ClassVar[tuple[str, ...]] = ()
    """What a reader of the results should know that the model takes for granted."""
    data_needed: ClassVar[tuple[str, ...]] = ()
    """The field data that it takes to use the model."""
    takes_sets: ClassVar[bool] = False
    """Whether its inputs may hold a value for each replicate. If not, each is run by itself."""
    sections_drawn: ClassVar[tuple[str, ...]] = ()
    """The tables of the scenario whose paths name its yearly draws too, as patterns."""

    def __init__(self, timeline: Timeline[In], baseline: Self | None = None) -> None:
        """``baseline`` is the model whose starting state this one shares; None for itself."""
        self.timeline = timeline
        self.inputs = timeline.inputs
        self.baseline = baseline or self

    @classmethod
    def inputs_type_for(cls, data: Mapping[str, Any]) -> type[Inputs]:
        """The declaration to read a file by, for a model whose files have several layouts."""
        return cls.inputs_type

    @abstractmethod
    def simulate(self, draws: Draws) -> Outcome:
        """Run the replicates that ``draws`` stands for."""

    def simulate_only(self, draws: Draws, wanted: Wanted) -> Outcome:
        """As ``simulate``, for a model that can save work on what is not wanted."""
        return self.simulate(draws)

    def varied(self, timeline: Timeline[In], baseline: Self | None) -> Self:
        """The same alternative with other numbers. ``baseline`` has the same ones."""
        return type(self)(timeline, baseline)

    @abstractmethod
    def describe(self) -> list[str]:
        """What will be simulated, in sentences, in the scenario's display units."""

    def notes(self) -> list[str]:
        """What the model worked out or assumed on the user's behalf, shown with every result."""
        return []

    def solved(self) -> Mapping[str, float]:
        """The values that it worked out for the inputs' ``solved_paths``."""
        return {}

    def risks(self) -> Mapping[tuple[str, str], str]:
        """By population and "chance" metric, the event in words: "biomass falls below 5 kg/ha"."""
        return {}

    def by_age(self, draws: Draws, split: Sequence[str]) -> "xr.Dataset":
        """The sources of ``age_metrics`` by population, age and the dimensions in ``split``.

        Values are means over the replicates and, unless split by year, the summary years.
        """
        raise InputError(f"the {self.inputs.model} model has no table by age.")

    @classmethod
    def charts(cls, alternatives: Mapping[str, Self], draws: Draws) -> list[Chart]:
        """Figures particular to this model, for a few alternatives, the baseline first."""
        return []

    @classmethod
    def input_charts(cls, inputs: In) -> list[Chart]:
        """Curves that the inputs describe, which need no simulation to draw."""
        return []
