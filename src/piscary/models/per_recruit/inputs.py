"""The per-recruit model's scenario."""

from collections.abc import Iterator
from typing import Annotated

from piscary.biology.size_categories import nearest_species, size_categories
from piscary.errors import Problem
from piscary.models.age_structured.inputs import OnePopulation, SeveralPopulations
from piscary.models.per_recruit.sections import (
    NOT_HERE,
    CohortFishing,
    CohortGrowth,
    CohortMortality,
    CohortRegulation,
    CohortSpawning,
)
from piscary.models.sections.categories import Categories
from piscary.models.sections.growth import Weight
from piscary.models.sections.reproduction import Age
from piscary.scenario.inputs import UNNAMED_POPULATION, Inputs
from piscary.scenario.rates import MOST_AGES, for_sex, is_by_sex
from piscary.scenario.readers import Choice, Length, Number, Share, Text
from piscary.scenario.section import Section, optional, required

BEVERTON_HOLT, RICKER, LENGTH_MODEL = "beverton-holt", "ricker", "clark-alexander-gowing"
USUAL_SPR = 0.3
_LEAST_CV = 0.001


class Thresholds(Section):
    spr: Share | None = optional(
        None, f"The lowest acceptable spawning potential ratio. Left out, f_spr is for {USUAL_SPR}."
    )


class PerRecruitInputs(Inputs):
    species: Text = optional("", "The common name. It selects the size categories.", essential=True)
    ages: Age = required("The age at which everything stops.")
    recruits: Annotated[float, Number("fish", 0, 1e13, above_low=True)] = optional(
        1.0,
        "The fish alive at age 0, or at recruit_age. Results are for all these.",
        essential=True,
    )
    recruit_age: Annotated[int, Number("years", 0, MOST_AGES, whole=True)] = optional(
        0, "The age at which the recruits are counted."
    )
    convention: Annotated[str, Choice(("fams", "t0"))] = optional(
        "fams",
        'FAMS counts recruits at age 0. "t0" counts them at t0, as Ricker does, which multiplies '
        "every amount by exp(M t0).",
    )
    method: Annotated[str, Choice((BEVERTON_HOLT, RICKER, LENGTH_MODEL))] = optional(
        BEVERTON_HOLT,
        "Continuous growth, exponential growth within periods, or a length distribution by period.",
    )
    periods: Annotated[int, Number(low=1, high=52, whole=True)] = optional(
        12, "Equal periods in a year, for the ricker and clark-alexander-gowing methods."
    )
    growth: CohortGrowth = required("Growth in length.")
    weight: Weight = required("Weight at length.")
    natural_mortality: CohortMortality = required("Deaths from natural causes.")
    fishing: CohortFishing = required("How hard anglers fish, and what they do with their catch.")
    regulation: CohortRegulation = optional(CohortRegulation, "The length limits.", essential=True)
    spawning: CohortSpawning | None = optional(
        None, "Maturity and fecundity, for SPR.", essential=True
    )
    length_of_interest: Length | None = optional(
        None, "The fish that live to reach this length are counted.", essential=True
    )
    size_categories: Categories | None = optional(
        None, "Lengths of the size categories. Left out, the published ones for the species."
    )
    thresholds: Thresholds = optional(Thresholds, "Levels that managers want to stay above.")
    area: Annotated[float, Number("ha", 1e-4, 1e8)] | None = optional(
        None, "The water's surface area. It changes no result."
    )

    @property
    def differs_by_sex(self) -> bool:
        rates = self.natural_mortality.rate, self.fishing.rate
        return self.growth.differs_by_sex or is_by_sex(rates[0]) or is_by_sex(rates[1])

    def population_names(self) -> tuple[str, ...]:
        return (self.species or UNNAMED_POPULATION,)

    def work(self) -> float:
        groups = 100 if self.growth.length_cv else 1
        smooth = self.fishing.vulnerability or self.natural_mortality.weight_exponent
        exact = self.method == BEVERTON_HOLT and self.growth.von_bertalanffy and not smooth
        return 200.0 + groups * (60 if exact else 3 * self.ages * self.periods)

    @classmethod
    def advice_on(cls, unknown: str) -> str:
        if unknown == "recruitment":
            return "Give the number alive at age 0 as recruits = 1000."
        elsewhere = OnePopulation.model_fields | SeveralPopulations.model_fields
        return NOT_HERE if unknown in elsewhere else super().advice_on(unknown)

    def problems(self) -> Iterator[Problem]:
        if self.recruit_age >= self.ages:
            yield Problem("recruit_age", f"found {self.recruit_age}; expected below {self.ages}.")
        if self.thresholds.spr is not None and not self.spawning:
            yield Problem("spawning", "is missing; thresholds.spr needs it, as maturity_age = 3.")
        if self.convention == "t0" and (self.recruit_age or not self.growth.von_bertalanffy):
            message = '"t0" needs a von_bertalanffy curve, and no recruit_age.'
            yield Problem("convention", message)
        if self.natural_mortality.expectation is not None:
            rates = (for_sex(self.fishing.exploitation, sex) for sex in (0, 1))
            if not all(isinstance(rate, float | tuple) for rate in rates):
                yield Problem(
                    "natural_mortality.expectation",
                    "goes only with a fishing.exploitation that is not by length. Otherwise give "
                    "natural mortality as instantaneous or conditional.",
                )
        if self.method == LENGTH_MODEL:
            yield from self._distribution_problems()

    def _distribution_problems(self) -> Iterator[Problem]:
        growth = self.growth
        if growth.length_cv < _LEAST_CV:
            yield Problem(
                "growth.length_cv",
                f"found {growth.length_cv:g}; the {LENGTH_MODEL} method needs a spread of lengths "
                f"of at least {_LEAST_CV}, such as 0.1.",
            )
        oldest = max(growth.lengths(sex, self.ages)[-1] for sex in (0, 1))
        least = oldest * (1 + growth.length_cv**2)
        if growth.distribution == "beta" and (growth.longest or 0) <= least:
            found = f"found {growth.longest:g} mm" if growth.longest else "is missing"
            yield Problem("growth.longest", f"{found}; beta lengths need more than {least:.0f} mm.")

    def cautions(self) -> Iterator[Problem]:
        by_distribution = self.method == LENGTH_MODEL
        idle = {
            "area": self.area is not None,
            "periods": "periods" in self.model_fields_set and self.method == BEVERTON_HOLT,
            "length_of_interest": self.length_of_interest is not None and by_distribution,
            "size_categories": self.size_categories is not None and by_distribution,
            "growth.distribution": "distribution" in self.growth.model_fields_set
            and not by_distribution,
            "growth.longest": self.growth.longest is not None and not by_distribution,
        }
        for key in (key for key, unused in idle.items() if unused):
            yield Problem(key, f"has no effect on the per-recruit model's {self.method} method.")
        if by_distribution and self.growth.longest and self.growth.distribution != "beta":
            yield Problem("growth.longest", 'has no effect unless distribution = "beta".')
        known = self.size_categories or size_categories(self.species)
        if self.species and not known and (match := nearest_species(self.species)):
            yield Problem("species", f'has no listed size categories. Did you mean "{match}"?')
