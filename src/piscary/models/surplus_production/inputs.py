"""The surplus-production model's scenario."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

from piscary.biology.production import FOX, SCHAEFER
from piscary.errors import Problem
from piscary.scenario.inputs import UNNAMED_POPULATION, Projection
from piscary.scenario.readers import INSTANTANEOUS, Choice, ListOf, Number, Share, Text
from piscary.scenario.section import OneOf, Section, optional, required

HIGHEST_RATE = INSTANTANEOUS.high
_SHAPES = {"schaefer": SCHAEFER, "fox": FOX}
_FREE_CURVE = "pella-tomlinson"
_MOST_KG = 1e13
_FULLEST_START = 3.0


class Production(Section):
    curve: Annotated[str, Choice((*_SHAPES, _FREE_CURVE))] = optional(
        "schaefer", "How the surplus depends on biomass.", essential=True
    )
    growth_rate: Annotated[float, Number("per year", 1e-4, 5)] = required(
        "r. For Schaefer's curve, the rate at which a very small stock grows."
    )
    capacity: Annotated[float, Number("kg", 1e-6, _MOST_KG)] = required(
        "K, the biomass with no fishing."
    )
    shape: Annotated[float, Number(low=-0.9, high=10)] | None = optional(
        None, "Pella and Tomlinson's p, or m − 1. Schaefer's curve has 1, and Fox's has 0."
    )
    sd: Annotated[float, Number(low=0, high=1)] = optional(
        0.0, "The log standard deviation of a random factor on biomass, with mean 1, each year."
    )

    @property
    def parameters(self) -> tuple[float, float, float]:
        """r, K and p, in the order of ``biology.production``."""
        return self.growth_rate, self.capacity, _SHAPES.get(self.curve, self.shape or 0.0)

    def problems(self) -> Iterator[Problem]:
        if self.curve == _FREE_CURVE and self.shape is None:
            yield Problem("shape", f"is missing; the {_FREE_CURVE} curve needs it, as shape = 2.")
        if self.curve != _FREE_CURVE and self.shape is not None:
            yield Problem(
                "shape",
                f'is fixed for the {self.curve} curve. Set it to "none", '
                f'or set curve = "{_FREE_CURVE}".',
            )


class Removals(Section):
    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("effort", "catch", "instantaneous"),)

    effort: Annotated[Any, ListOf(Number("units a year", 0, 1e12), or_one=True)] = optional(
        None, "Effort in a year, or a list by year. The last repeats.", essential=True
    )
    catch: Annotated[Any, ListOf(Number("kg", 0, _MOST_KG), or_one=True)] = optional(
        None,
        "The weight to be taken in a year, or a list by year. The last repeats.",
        essential=True,
    )
    instantaneous: Annotated[Any, ListOf(INSTANTANEOUS, or_one=True)] = optional(
        None, "F, or a list by year. The last repeats.", essential=True
    )
    catchability: Annotated[float, Number("per unit of effort", 1e-15, 10)] | None = optional(
        None, "q, the F that one unit of effort causes.", essential=True
    )

    @property
    def series(self) -> tuple[float, ...]:
        """Whichever of catch, F and effort is set, by year."""
        given = next(v for v in (self.catch, self.instantaneous, self.effort) if v is not None)
        return given if isinstance(given, tuple) else (given,)

    def in_year(self, index: int) -> float:
        """The catch in kg if one is set, and otherwise F per year: q f (Schaefer 1954)."""
        amount = self.series[min(index, len(self.series) - 1)]
        return amount if self.effort is None else amount * (self.catchability or 0.0)

    def problems(self) -> Iterator[Problem]:
        if self.effort is None:
            return
        if self.catchability is None:
            yield Problem("catchability", "is missing; effort needs the F that one unit causes.")
        elif (rate := max(self.series) * self.catchability) > HIGHEST_RATE:
            yield Problem(
                "effort",
                f"times catchability makes an F of {rate:.3g}; expected at most {HIGHEST_RATE}. "
                "Check that both use the same unit of effort.",
            )


class Thresholds(Section):
    biomass_share: Share | None = optional(
        None, "The share of capacity that biomass should never fall below."
    )


class ProductionInputs(Projection):
    datable: ClassVar[frozenset[str]] = frozenset({"production", "fishing"})
    exclusive: ClassVar[tuple[OneOf, ...]] = (
        OneOf("initial_biomass", "initial_share", needed=False),
    )

    species: Text = optional("", "The stock's name.", essential=True)
    initial_biomass: Annotated[float, Number("kg", 0, _MOST_KG)] | None = optional(
        None, "Biomass at the start. Left out, the baseline's equilibrium in its first year."
    )
    initial_share: Annotated[float, Number("share", 0, _FULLEST_START)] | None = optional(
        None, "Biomass at the start, as a share of the baseline's capacity.", essential=True
    )
    production: Production = required("How the stock grows.")
    fishing: Removals = required("The effort, catch or rate that is set.")
    thresholds: Thresholds = optional(Thresholds, "Levels that managers want to stay above.")

    def population_names(self) -> tuple[str, ...]:
        return (self.species or UNNAMED_POPULATION,)

    def is_random(self) -> bool:
        return self.production.sd > 0

    def work(self) -> float:
        return self.years * (2.0 if self.fishing.catch is None else 10.0)
