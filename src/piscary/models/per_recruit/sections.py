"""The age-structured model's sections, less what has no meaning for a single year class."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, TypeVar, cast

from piscary.errors import Problem, suggest
from piscary.models.sections.fishing import Fishing, Regulation
from piscary.models.sections.growth import Growth
from piscary.models.sections.mortality import NaturalMortality
from piscary.models.sections.reproduction import MATURITY_KEYS, Spawning
from piscary.scenario.declarations import declared
from piscary.scenario.doubts import LONGEST_IN_INCHES
from piscary.scenario.rates import MOST_AGES, BySex
from piscary.scenario.readers import (
    CONDITIONAL,
    INSTANTANEOUS,
    LENGTH,
    SHARE,
    Choice,
    ListOf,
    Number,
    Path,
    Points,
    PositiveLength,
    Reader,
)
from piscary.scenario.section import Section, optional

NOT_HERE = (
    "The per-recruit model follows one year class at steady rates, so it cannot honour this. "
    'Remove it, or use model = "age-structured".'
)
S = TypeVar("S", bound=Section)


def _only(*honoured: str) -> Callable[[type[S]], type[S]]:
    """Keep just these of a section's inherited keys, so that a new one is never ignored here.

    No form offers the others, and a file that has one is told why not.
    """

    def narrowed(section: type[S]) -> type[S]:
        own = (*honoured, *vars(section).get("__annotations__", ()))
        keys = [key for key in section.model_fields if key not in own]

        def advice_on(_: type[S], unknown: str) -> str:
            return NOT_HERE if unknown in keys else suggest(unknown, narrow.model_fields)

        namespace = {
            **{key: section.model_fields[key].default for key in keys},
            "__annotations__": dict.fromkeys(keys, ClassVar[Any]),
            "__module__": section.__module__,
            "advice_on": classmethod(advice_on),
            "exclusive": tuple(group.without(keys) for group in section.exclusive),
        }
        narrow = cast(type[S], type(section.__name__, (section,), namespace))
        return narrow

    return narrowed


@dataclass(frozen=True)
class AnnualRate(Reader):
    """A number or a list by age and, if ``by_length``, a rate from each length up."""

    number: Number
    by_length: bool = False

    @property
    def _by_age(self) -> ListOf:
        return ListOf(self.number, longest=MOST_AGES, or_one=True)

    def read(self, value: Any) -> Any:
        if not isinstance(value, dict | Mapping):
            return self._by_age.read(value)
        if not self.by_length or set(value) != {"by_length"}:
            raise self.refuse(value, NOT_HERE if "by_period" in value else "")
        return {"by_length": Points(LENGTH, self.number).read(value["by_length"])}

    @property
    def expects(self) -> str:
        steps = ", or { by_length = [[length, rate], ...] }" if self.by_length else ""
        return f"{self.number.expects}, or a list of them by age{steps}"

    def numbers(self, value: Any) -> Iterator[tuple[Path, float, Number]]:
        if not isinstance(value, Mapping):
            yield from self._by_age.numbers(value)
            return
        for path, amount, kind in Points(LENGTH, self.number).numbers(value["by_length"]):
            yield ("by_length", *path), amount, kind


class WholeYear(Number):
    """A number that the age-structured model would also take by period."""

    def __init__(self, number: Number) -> None:
        super().__init__(**vars(number))

    def read(self, value: Any) -> float:
        if isinstance(value, Mapping) and "by_period" in value:
            raise self.refuse(value, NOT_HERE)
        return super().read(value)


def _as_in(section: type[Section], key: str) -> Any:
    return optional(None, declared(section)[key].meaning, essential=True)


@_only("length_at_age", "von_bertalanffy", "gompertz", "length_cv")
class CohortGrowth(Growth):
    distribution: Annotated[str, Choice(("lognormal", "normal", "weibull", "beta"))] = optional(
        "lognormal", "The shape of the spread of lengths, for the clark-alexander-gowing method."
    )
    longest: PositiveLength | None = optional(
        None, "The length that no fish exceeds, for the beta distribution."
    )


@_only("weight_exponent", "reference_weight")
class CohortMortality(NaturalMortality):
    instantaneous: Annotated[Any, BySex(AnnualRate(INSTANTANEOUS))] = _as_in(
        NaturalMortality, "instantaneous"
    )
    conditional: Annotated[Any, BySex(AnnualRate(CONDITIONAL))] = _as_in(
        NaturalMortality, "conditional"
    )
    expectation: Annotated[Any, BySex(AnnualRate(CONDITIONAL))] = _as_in(
        NaturalMortality, "expectation"
    )


@_only(
    *("measured_exploitation", "vulnerable_length", "vulnerability", "acceptable_length"),
    *("voluntary_release", "noncompliance"),
)
class CohortFishing(Fishing):
    instantaneous: Annotated[Any, BySex(AnnualRate(INSTANTANEOUS, by_length=True))] = _as_in(
        Fishing, "instantaneous"
    )
    conditional: Annotated[Any, BySex(AnnualRate(CONDITIONAL, by_length=True))] = _as_in(
        Fishing, "conditional"
    )
    exploitation: Annotated[Any, BySex(AnnualRate(CONDITIONAL, by_length=True))] = _as_in(
        Fishing, "exploitation"
    )
    hooking_mortality: Annotated[float, WholeYear(SHARE)] = optional(
        0.0, "The share of released fish that die.", essential=True
    )

    def cautions(self) -> Iterator[Problem]:
        steps = self.rate.get("by_length") if isinstance(self.rate, Mapping) else None
        starts_later = steps or self.vulnerable_length is not None or self.vulnerability
        if self.hooking_mortality and not starts_later and isinstance(self.rate, float):
            yield Problem(
                "vulnerable_length",
                "is not given, so fish of every size are hooked, and some die of it.",
            )
        if steps and 1 < (longest := steps[-1][0]) <= LONGEST_IN_INCHES:
            yield Problem(
                f"{self.kind}.by_length",
                f'ends at {longest:g} mm. If inches were meant, write "{longest:g} in".',
            )


@_only("minimum", "maximum", "protected", "catch_and_release")
class CohortRegulation(Regulation):
    pass


@_only(*MATURITY_KEYS, "fecundity", "date")
class CohortSpawning(Spawning):
    pass
