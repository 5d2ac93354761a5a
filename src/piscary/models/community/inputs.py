"""The community model's scenario: several stocks, in the order in which they spawn."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

from piscary.errors import Problem
from piscary.scenario.inputs import MOST_POPULATIONS, Projection, YearCount, badly_named
from piscary.scenario.readers import COUNT, Count, ListOf, Number, Share
from piscary.scenario.section import OneOf, Section, optional, required, within

_ROUNDING = 1e-9
Strength = Annotated[float, Number(low=0, high=10)]


class Fishing(Section):
    exploitation: Share = required("The share of the stock that anglers harvest in a year.")


class NaturalMortality(Section):
    expectation: Share = required("The share of the stock that dies naturally in a year.")


class Recruitment(Section):
    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("cv", "sd_by_level", needed=False),)

    low: Count = required("Mean recruits in a poor year.")
    medium: Count = required("Mean recruits in an ordinary year.")
    high: Count = required("Mean recruits in a good year.")
    cv: Annotated[float, Number(low=0, high=5)] = optional(
        0.2, "The standard deviation of each level, over its mean."
    )
    sd_by_level: Annotated[Any, ListOf(COUNT, 3, 3)] = optional(
        None, "The standard deviations of low, medium and high: a quarter of each 95% range."
    )
    multiplier: Annotated[float, Number(low=0, high=1000)] = optional(
        1.0, "Scales the means and standard deviations of all three levels."
    )

    @property
    def means(self) -> list[float]:
        return [self.multiplier * each for each in (self.low, self.medium, self.high)]

    @property
    def sds(self) -> list[float]:
        if self.sd_by_level:
            return [self.multiplier * each for each in self.sd_by_level]
        return [self.cv * each for each in self.means]

    def problems(self) -> Iterator[Problem]:
        for key, lower in (("medium", "low"), ("high", "medium")):
            value, least = getattr(self, key), getattr(self, lower)
            if value < least:
                yield Problem(
                    key, f"found {value:,.10g}; expected at least {lower}, {least:,.10g}."
                )


class Stock(Section):
    initial: Count = required("Fish alive at the end of the season before the first.")
    fishing: Fishing = required("The harvest.")
    natural_mortality: NaturalMortality = required("Deaths from natural causes.")
    recruitment: Recruitment = required("Fish that reach catchable size, at three levels.")
    observed_harvest: Annotated[Any, ListOf(COUNT, or_one=True)] = optional(
        None,
        "Fish harvested in years 1, 2, ... of the baseline, or their mean over the run. If given, "
        "recruitment is scaled until the baseline's mean harvest matches.",
    )

    def problems(self) -> Iterator[Problem]:
        most = 1 - self.natural_mortality.expectation
        if self.fishing.exploitation > most + _ROUNDING:
            yield Problem(
                "fishing.exploitation",
                f"found {self.fishing.exploitation:g}; expected at most {most:g}, the share that "
                "natural_mortality.expectation leaves.",
            )


class Interactions(Section):
    overexploitation: Share = optional(
        0.5, "Above this exploitation, a stock's recruitment is always low."
    )
    reference_number: Annotated[float, Number("fish", 1, COUNT.high)] | None = optional(
        None, "Fish of all stocks in an uncrowded lake. Left out, the sum of medium recruitments."
    )
    crowding: Strength = optional(0.25, "How strongly a crowded lake makes poor years likelier.")
    earlier_spawners: Strength = optional(
        0.1, "How strongly one stock's good year makes poor ones likelier for later spawners."
    )
    release: Strength = optional(
        0.5, "How strongly overexploiting a stock makes good years likelier for the next spawner."
    )
    stunting: Annotated[float, Number(low=0, high=1000, above_low=True)] = optional(
        2.5, "Stunting is likely above this multiple of reference_number."
    )


class CommunityInputs(Projection):
    datable: ClassVar[frozenset[str]] = frozenset(
        {
            *(f"populations.*.{key}" for key in ("fishing", "natural_mortality", "recruitment")),
            "interactions",
        }
    )

    years: YearCount = optional(10, "How many years to simulate.", essential=True)
    populations: dict[str, Stock] = required("The stocks by name, in the order that they spawn.")
    interactions: Interactions = optional(Interactions, "How the stocks affect one another.")

    def population_names(self) -> tuple[str, ...]:
        return tuple(self.populations)

    def is_random(self) -> bool:
        return True

    def work(self) -> float:
        return 0.3 * self.years * len(self.populations)

    def problems(self) -> Iterator[Problem]:
        yield from within("populations", badly_named(self.populations))
        medium = sum(each.recruitment.means[1] for each in self.populations.values())
        if not 1 <= (count := len(self.populations)) <= MOST_POPULATIONS:
            yield Problem("populations", f"has {count}; expected 1 to {MOST_POPULATIONS}.")
        elif medium < 1 and self.interactions.reference_number is None:
            yield Problem(
                "interactions.reference_number",
                "is missing; it is needed when medium recruitment adds up to less than one fish.",
            )
