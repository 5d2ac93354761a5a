"""Deaths that are not from fishing."""

from typing import Annotated, Any, ClassVar

from piscary.models.sections.influences import Influenced
from piscary.models.sections.periods import SharesByPeriod
from piscary.scenario.dates import Date
from piscary.scenario.rates import MOST_AGES, rate_reader
from piscary.scenario.readers import CONDITIONAL, INSTANTANEOUS, SHARE, ListOf, Number, Share
from piscary.scenario.section import OneOf, Section, optional


class Rated(Section):
    """A section whose first exclusive keys are the kinds in which its rate can be given."""

    @property
    def kind(self) -> str:
        return next(key for (key,) in self.exclusive[0].options if getattr(self, key) is not None)

    @property
    def rate(self) -> Any:
        return getattr(self, self.kind)


class _NaturalRate(Rated):
    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("instantaneous", "conditional", "expectation"),)

    instantaneous: Annotated[Any, rate_reader(INSTANTANEOUS)] = optional(
        None, "M, the instantaneous rate of natural death.", essential=True
    )
    conditional: Annotated[Any, rate_reader(CONDITIONAL)] = optional(
        None, "The share that would die naturally if there were no fishing.", essential=True
    )
    expectation: Annotated[Any, rate_reader(SHARE)] = optional(
        None, "v, the share that do die naturally while fishing goes on.", essential=True
    )
    share_by_period: SharesByPeriod | None = optional(
        None, "The share of an annual rate in each period. Left out, by days."
    )
    weight_exponent: Annotated[float, Number(low=-2, high=2)] = optional(
        0.0, "The rate is multiplied by (weight / reference_weight) to this power, as −0.25."
    )
    reference_weight: Annotated[float, Number("g", 0.001, 1e7)] = optional(
        1.0, "The weight of a fish that dies at the rate as given."
    )


class NaturalMortality(Influenced, _NaturalRate):
    pass


class Losses(Section):
    eggs: Share = optional(0.0, "The share of eggs and larvae lost, before crowding thins them.")
    young: Share = optional(0.0, "The share of first-year fish lost, wild and stocked, after that.")
    adults: Annotated[Any, ListOf(SHARE, longest=MOST_AGES, or_one=True)] = optional(
        0.0, "The share of fish of age 1 and over lost each year, or a list by age."
    )
    date: Date = optional("Jan 1", "The older fish are lost at the start of this date's period.")
