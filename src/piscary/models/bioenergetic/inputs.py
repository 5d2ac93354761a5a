"""The bioenergetic model's scenario. Growth, deaths and maturity each have two forms."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

from piscary.biology.per_recruit import size_years
from piscary.errors import Problem
from piscary.models.protocol import Array
from piscary.scenario.dates import DAYS_IN_YEAR, Date, day_index
from piscary.scenario.inputs import UNNAMED_POPULATION, Projection, YearCount
from piscary.scenario.readers import INSTANTANEOUS, WEIGHT, Count, Number, Share, Text
from piscary.scenario.section import OneOf, Section, optional, required

Age = Annotated[int, Number("years", 1, 60, whole=True)]
Rate = Annotated[float, INSTANTANEOUS]
FastRate = Annotated[float, Number("per year", 0, 1000)]
Coefficient = Annotated[float, Number(low=0, high=1000)]
Exponent = Annotated[float, Number(low=0, high=2)]
FishWeight = Annotated[float, Number("g", 1, WEIGHT.high)]


class FoodLimited(Section):
    intake: Coefficient = required("C: a fed fish gains C × grams^m grams a year.")
    intake_exponent: Exponent = optional(2 / 3, "m. The default is von Bertalanffy's.")
    metabolism: Annotated[float, Number(low=0, high=100)] = required(
        "k: a fish burns k × grams^n grams a year."
    )
    metabolism_exponent: Exponent = optional(1.0, "n. The default is von Bertalanffy's.")


class VonBertalanffy(Section):
    winf: FishWeight = required("The weight that fish approach.")
    k: Annotated[float, Number("per year", 0, 10, above_low=True)] = required(
        "How quickly their length approaches its limit."
    )


class Growth(Section):
    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("food_limited", "von_bertalanffy"),)

    food_limited: FoodLimited | None = optional(
        None, "Growth is intake, which depends on food, less metabolism.", essential=True
    )
    von_bertalanffy: VonBertalanffy | None = optional(None, "Growth that ignores food.")


class Supply(Section):
    unexploited: Annotated[float, Number("mg/m³", 0, 1e9)] = required("Food with no fish.")
    depletion: Annotated[float, Number("mg/m³", 0, 1e6)] = required(
        "How much each fish of this stage lowers it."
    )


class Food(Section):
    ivlev: Annotated[float, Number("m³/mg", 0, 100)] = required(
        "S: fish eat the share 1 − exp(−S × food) of a full ration."
    )
    larvae: Supply = required("The food of larvae.")
    young: Supply = required("The food of first-year fish past the larval stage.")
    juveniles: Supply = required("The food of older, immature fish.")
    adults: Supply = required("The food of mature fish.")


class Fixed(Section):
    larvae: FastRate = required("The instantaneous rate in the larval stage.")
    young: FastRate = required("The instantaneous rate for the rest of the first year.")
    older: Rate = required("M, the instantaneous rate from age 1.")


class ByWeight(Section):
    larval_coefficient: Coefficient = required("g: larvae die at g × grams^−v a year.")
    larval_exponent: Exponent = optional(0.25, "v.")
    coefficient: Coefficient = required("The yearly rate of a 1 g fish past the larval stage.")
    exponent: Exponent = optional(0.25, "That rate falls as weight to minus this power.")


class NaturalMortality(Section):
    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("by_weight", "fixed"),)

    by_weight: ByWeight | None = optional(None, "Small fish die faster.", essential=True)
    fixed: Fixed | None = optional(None, "One rate for each stage of life.")


class Spawning(Section):
    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("maturity_age", "maturity_weight"),)

    maturity_age: Age | None = optional(
        None, "The age from which fish spawn and are fished.", essential=True
    )
    maturity_weight: FishWeight | None = optional(
        None, "The weight at spawning from which fish spawn and are fished."
    )
    weight_sd: Annotated[float, Number("g", 0.001, WEIGHT.high)] = optional(
        10.0, "The standard deviation of weight within an age, for maturity_weight."
    )
    eggs_per_gram: Annotated[float, Number(low=0, high=1e5)] = required(
        "H: eggs per gram of female. Half the fish are female."
    )
    date: Date = required("The day of spawning.")


class Larvae(Section):
    egg_survival: Share = required("The share of eggs that hatch.")
    date: Date = required("The day of hatching.")
    weight: Annotated[float, Number("g", 1e-5, 10)] = required("The weight of a larva at hatching.")
    days: Annotated[int, Number("days", 1, DAYS_IN_YEAR, whole=True)] = required(
        "The length of the larval stage."
    )
    initial: Count = required("Larvae in each of the year classes that found the population.")


class Fishing(Section):
    instantaneous: Rate = optional(0.0, "F, on mature fish.", essential=True)


class BevertonHolt(VonBertalanffy):
    natural_mortality: Annotated[float, Number("per year", 0, 10, above_low=True)] = required("M.")
    recruit_age: Age = required("The age from which fish are caught.")

    def yield_per_recruit_kg(self, oldest: int, fishing: Array | float) -> Array:
        """F W∞ ∫ exp(−(F + M) (t − recruit_age)) (1 − exp(−K t))³ dt. Jensen (1991), eq. 11.

        oldest: the age in years at which the integral, from recruit_age, ends.
        fishing: F, per year.
        """
        span, total = oldest - self.recruit_age, fishing + self.natural_mortality
        return fishing * self.winf / 1e3 * size_years(self.recruit_age, span, total, self.k, 3)


class Stock(Projection):
    datable: ClassVar[frozenset[str]] = frozenset(
        {"fishing", "food", "growth", "natural_mortality", "larvae.egg_survival"}
    )

    years: YearCount = optional(400, "How many years to simulate.", essential=True)
    summary_years: YearCount | None = optional(
        None, "How many of the last years the summary averages. Left out, the last quarter."
    )
    species: Text = optional("", "The common name.")
    ages: Age = required("The oldest age.")
    growth: Growth = required("Growth in weight.")
    food: Food | None = optional(None, "Each stage's own supply of food.", essential=True)
    natural_mortality: NaturalMortality = required("Deaths from natural causes.")
    spawning: Spawning = required("Maturity and fecundity.")
    larvae: Larvae = required("The first weeks of life.")
    fishing: Fishing = optional(Fishing, "The fishery.", essential=True)
    beverton_holt: BevertonHolt | None = optional(
        None, "A dynamic pool model to draw beside the yield curve. It changes no result."
    )

    def population_names(self) -> tuple[str, ...]:
        return (self.species or UNNAMED_POPULATION,)

    def summary_span(self) -> int:
        # The first years show only how the founders spread.
        return super().summary_span() if self.summary_years else max(1, self.years // 4)

    def work(self) -> float:
        return 8.0 * (self.years + self.ages) * (self.ages + 1)

    def problems(self) -> Iterator[Problem]:
        if self.growth.food_limited and not self.food:
            yield Problem("food", "is missing; growth.food_limited needs it.")
        if (age := self.spawning.maturity_age or 0) > self.ages:
            yield Problem("spawning.maturity_age", f"found {age}; expected at most {self.ages}.")
        if self.beverton_holt and (age := self.beverton_holt.recruit_age) >= self.ages:
            yield Problem("beverton_holt.recruit_age", f"found {age}; expected below {self.ages}.")
        hatching = day_index(self.larvae.date)
        if hatching < day_index(self.spawning.date):
            yield Problem(
                "larvae.date",
                f'found "{self.larvae.date}"; expected {self.spawning.date} or later.',
            )
        if self.larvae.days > (left := DAYS_IN_YEAR - hatching):
            yield Problem(
                "larvae.days",
                f"found {self.larvae.days}; expected at most the {left} left that year.",
            )
