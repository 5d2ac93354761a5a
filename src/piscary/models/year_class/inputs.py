"""The year-class model's scenario. Stocks and catches are in kg."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, ClassVar

from piscary.errors import Problem
from piscary.scenario.curves import Curve, Function
from piscary.scenario.inputs import UNNAMED_POPULATION, Projection
from piscary.scenario.readers import (
    INSTANTANEOUS,
    WEIGHT,
    YEAR,
    Choice,
    ListOf,
    Number,
    Points,
    Share,
    Span,
    Text,
    Year,
)
from piscary.scenario.section import OneOf, Section, optional, required

MASS = Number("kg", 0, 1e13)
Mass = Annotated[float, MASS]
TAIL = 25
"""The oldest class at the start is below exp(−25) of the youngest."""


class Growth(Section):
    recruit_weight: Annotated[float, Number("g", 0.001, WEIGHT.high)] = required(
        "The weight of one fish at recruitment."
    )
    extent: Annotated[float, Number(low=0, high=15)] = required(
        "G, the natural logarithm of final weight over weight at recruitment."
    )
    rate: Annotated[float, Number("per year", 0.001, 10)] = required("g, how quickly growth slows.")


class NaturalMortality(Section):
    instantaneous: Annotated[float, Number("per year", 0.01, 10)] = required(
        "M, the instantaneous rate of natural death."
    )


class Fishing(Section):
    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("instantaneous", "catchability"),)

    instantaneous: Annotated[Any, ListOf(INSTANTANEOUS, or_one=True)] = optional(
        None,
        "F, or a list by year whose last repeats. With effort, F at the baseline's mean effort.",
        essential=True,
    )
    catchability: Annotated[float, Number(low=0, high=1000)] | None = optional(
        None, "q, the F of one unit of effort."
    )
    effort: Annotated[Any, ListOf(Number(low=0, high=1e12), or_one=True)] = optional(
        None, "Effort in any unit, or a list by year whose last repeats.", essential=True
    )
    catch_equation: Annotated[str, Choice(("printed", "after-delay", "with-growth"))] = optional(
        "printed",
        "The paper's catch is the exploitation rate times the opening stock. after-delay spares "
        "recruits their regulation.delay. with-growth also counts growth within the year.",
    )

    def problems(self) -> Iterator[Problem]:
        if self.effort is None and self.catchability is not None:
            yield Problem("effort", "is missing; catchability needs it.")
        if self.effort is not None and isinstance(self.instantaneous, tuple):
            yield Problem("instantaneous", "found a list; with effort, expected one mean F.")


class Regulation(Section):
    delay: Share = optional(
        0.0, "The share of their first year for which recruits escape, as through a larger mesh."
    )


class StockCurve(Curve):
    """The weight of recruits, as a curve of the weight of the stock."""

    points: Annotated[Any, Points(MASS, MASS)] = optional(
        None, "Points joined by straight lines, flat beyond the ends."
    )
    function: Annotated[Any, Function(MASS.high)] = optional(None, "Any function of kg.")
    range: Annotated[Any, Span(MASS)] = optional(None, "The stock is held within this range.")


class StockRecruit(Section):
    a: Annotated[float, Number(low=0, high=1000)] = required(
        "Kg of recruits per kg of stock, when the stock is small."
    )
    b: Annotated[float, Number("per kg", 0, 1000)] = required("The strength of crowding.")


class Recruitment(Section):
    exclusive: ClassVar[tuple[OneOf, ...]] = (
        OneOf("curve", "beverton_holt", "ricker", "biomass", needed=False),
    )

    age: Annotated[int, Number("years", 1, 50, whole=True)] = required(
        "The age at recruitment, and so the years between a stock and its recruits."
    )
    curve: StockCurve | None = optional(
        None,
        "Kg of recruits against kg of stock. With no source of recruits, they stay as at the "
        "start.",
        essential=True,
    )
    beverton_holt: StockRecruit | None = optional(None, "R = a S / (1 + b S).")
    ricker: StockRecruit | None = optional(None, "R = a S exp(−b S).")
    biomass: Annotated[Any, ListOf(MASS, or_one=True)] = optional(
        None, "The weight of recruits, or a list from the second year on whose last repeats."
    )


class Stock(Projection):
    datable: ClassVar[frozenset[str]] = frozenset(
        {"fishing", "regulation", "natural_mortality", "recruitment"}
    )
    exclusive: ClassVar[tuple[OneOf, ...]] = (
        OneOf("initial_yield", "initial_biomass", "initial_years", needed=False),
    )

    species: Text = optional("", "The common name.")
    first_year: Year = optional(1, "The calendar year of the first season.", essential=True)
    growth: Growth = required("Gompertz growth in weight.")
    natural_mortality: NaturalMortality = required("Deaths from natural causes.")
    fishing: Fishing = required("The fishery.")
    regulation: Regulation = optional(Regulation, "The rules.")
    recruitment: Recruitment = required("The year class that enters each season.")
    observed_yield: Annotated[Any, ListOf(MASS)] = optional(
        None, "Catches from the first year on, to start from and to compare with.", essential=True
    )
    initial_years: Annotated[int, Number("years", 1, 10, whole=True)] = optional(
        1, "The stock at the start comes from the mean of this many first observed catches."
    )
    initial_yield: Mass | None = optional(None, "Or it comes from this first catch.")
    initial_biomass: Mass | None = optional(None, "Or it is this.")

    def population_names(self) -> tuple[str, ...]:
        return (self.species or UNNAMED_POPULATION,)

    def year_labels(self) -> Sequence[int]:
        return range(self.first_year, self.first_year + self.years)

    def work(self) -> float:
        # Slow deaths leave many year classes to follow.
        classes = (self.growth.extent + TAIL) / self.natural_mortality.instantaneous
        per_class = 0.25 if self.fishing.catch_equation == "with-growth" else 0.03
        return self.years * max(40.0, per_class * classes)

    def problems(self) -> Iterator[Problem]:
        if self.year_labels()[-1] > YEAR.high:
            yield Problem("first_year", f"found {self.first_year}; the run must end by 9999.")
        if self.initial_yield is None and self.initial_biomass is None:
            if self.observed_yield is None:
                yield Problem("", "needs one of: observed_yield, initial_yield, initial_biomass.")
            elif self.initial_years > (count := len(self.observed_yield)):
                yield Problem(
                    "initial_years",
                    f"found {self.initial_years}; expected at most the {count} observed.",
                )

    def cautions(self) -> Iterator[Problem]:
        yield from super().cautions()
        if len(self.observed_yield or ()) > self.years:
            message = (
                f"runs past the last year, {self.year_labels()[-1]}, so its end is not compared."
            )
            yield Problem("observed_yield", message)
