"""Growth in length, and weight at length."""

import itertools
from collections.abc import Iterator
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Discriminator, Tag

from piscary.biology.growth import gompertz, von_bertalanffy
from piscary.errors import Problem
from piscary.models.protocol import Array
from piscary.models.sections.influences import Influenced
from piscary.models.sections.periods import SharesByPeriod
from piscary.scenario.paths import SEXES
from piscary.scenario.per_set import side_by_side
from piscary.scenario.quantities import UNITS
from piscary.scenario.rates import MOST_AGES, BySex, for_sex, is_by_sex
from piscary.scenario.readers import POSITIVE_LENGTH, Choice, ListOf, Number, PositiveLength
from piscary.scenario.section import HIDDEN_STEP, OneOf, Section, optional, required


class GrowthCurve(Section):
    linf: PositiveLength = required("The length that the average fish approaches.")
    k: Annotated[float, Number("per year", 0, 5, above_low=True)] = required(
        "How fast it is approached."
    )
    t0: Annotated[float, Number("years", -50, 50)] = optional(
        0.0,
        "The age at length 0 (von Bertalanffy) or of fastest growth (Gompertz).",
        essential=True,
    )


class CurveBySex(Section):
    female: GrowthCurve = required("The females' curve.")
    male: GrowthCurve = required("The males' curve.")


def _layout(value: Any) -> str:
    return HIDDEN_STEP + ("sexes" if is_by_sex(value) or isinstance(value, CurveBySex) else "one")


CurveOrBySex = Annotated[
    Annotated[GrowthCurve, Tag(f"{HIDDEN_STEP}one")]
    | Annotated[CurveBySex, Tag(f"{HIDDEN_STEP}sexes")],
    Discriminator(_layout),
]


class _Schedule(Section):
    exclusive: ClassVar[tuple[OneOf, ...]] = (
        OneOf("length_at_age", "von_bertalanffy", "gompertz"),
    )

    length_at_age: Annotated[Any, BySex(ListOf(POSITIVE_LENGTH, longest=MOST_AGES))] = optional(
        None, "Mean length on 1 January at ages 1, 2, 3 and so on.", essential=True
    )
    von_bertalanffy: CurveOrBySex | None = optional(
        None, "A von Bertalanffy curve, or one for female and one for male.", essential=True
    )
    gompertz: CurveOrBySex | None = optional(
        None, "A Gompertz curve, or one for female and one for male.", essential=True
    )
    length_cv: Annotated[float, Number("share", 0, 0.3)] = optional(
        0.0,
        "The spread of lengths within a year class: SD over mean. At 0, limits are knife-edged.",
        essential=True,
    )
    share_by_period: SharesByPeriod | None = optional(
        None, "The share of a year's growth in each period. Left out, by days."
    )


class Growth(Influenced, _Schedule):
    @property
    def differs_by_sex(self) -> bool:
        curve = self.von_bertalanffy or self.gompertz
        return isinstance(curve, CurveBySex) or is_by_sex(self.length_at_age)

    def curve(self, sex: int) -> GrowthCurve | None:
        curve = self.von_bertalanffy or self.gompertz
        return (curve.female, curve.male)[sex] if isinstance(curve, CurveBySex) else curve

    def lengths(self, sex: int, ages: int) -> Array:
        """The schedule's length at ages 1 to ``ages``. A table's last gain repeats."""
        if curve := self.curve(sex):
            equation = von_bertalanffy if self.von_bertalanffy else gompertz
            return equation(np.arange(1, ages + 1), curve.linf, curve.k, curve.t0)
        table, gains = self.gains(sex)
        beyond = table[..., -1:] + gains[..., -1:] * np.arange(1, ages - table.shape[-1] + 1)
        return np.concatenate([table[..., :ages], beyond], axis=-1)

    def gains(self, sex: int) -> tuple[Array, Array]:
        """A table's lengths, and the year's gain at each."""
        table = side_by_side(for_sex(self.length_at_age, sex))
        gains = np.diff(table)
        return table, np.append(gains, gains[..., -1:] if gains.size else 0 * table, axis=-1)

    def problems(self) -> Iterator[Problem]:
        for sex in range(1 + self.differs_by_sex):
            suffix = f".{SEXES[sex]}" * self.differs_by_sex
            if curve := self.curve(sex):
                if self.lengths(sex, 1)[0] < 1e-3:
                    form = "von_bertalanffy" if self.von_bertalanffy else "gompertz"
                    message = f"found {curve.t0:g}, so fish of age 1 have no length; expected less."
                    yield Problem(f"{form}{suffix}.t0", message)
            elif age := _first_stall(for_sex(self.length_at_age, sex)):
                yield Problem(
                    f"length_at_age{suffix}",
                    f"the length at age {age} is no more than the one before; expected lengths "
                    f"that "
                    "rise, or level off for good. Smooth the table, or fit a curve to it.",
                )


def _first_stall(table: tuple[float, ...]) -> int | None:
    for age, (before, length) in enumerate(itertools.pairwise(table), 2):
        if length < before or length == before != table[-1]:
            return age
    return None


class Weight(Section):
    exclusive: ClassVar[tuple[OneOf, ...]] = (OneOf("a", "log10_a"),)

    a: (
        Annotated[float, Number(low=0, high=1000, above_low=True, if_negative="Was log10_a meant?")]
        | None
    ) = optional(None, "The coefficient in weight = a × length^b.", essential=True)
    log10_a: Annotated[float, Number(low=-15, high=3)] | None = optional(
        None, "The intercept of log10 weight on log10 length.", essential=True
    )
    b: Annotated[float, Number(low=1, high=5)] = required("The exponent, usually near 3.")
    length_unit: Annotated[str, Choice(("mm", "cm", "in"))] = optional(
        "mm", "The unit of length in which a was fitted."
    )
    weight_unit: Annotated[str, Choice(("g", "kg", "lb", "oz"))] = optional(
        "g", "The unit of weight in which a was fitted."
    )

    @property
    def coefficient(self) -> float:
        """``a`` for millimetres and grams."""
        a = self.a or 10 ** (self.log10_a or 0)
        coefficient: float = (
            a * UNITS["g"][self.weight_unit] / UNITS["mm"][self.length_unit] ** self.b
        )
        return coefficient
