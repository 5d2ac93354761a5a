"""How the lake pushes back when the stock changes. Today's lake stays as it is described."""

import re
from collections.abc import Iterator
from typing import Annotated

from piscary.errors import Problem
from piscary.scenario.readers import Number
from piscary.scenario.section import Section, optional

Elasticity = Annotated[float, Number(low=0, high=2)]

_RIVALS = {
    r"growth\.density": ("growth",),
    r"natural_mortality\.density": ("mortality",),
    r"recruitment\.(beverton_holt|ricker|egg_survival)": ("steepness", "overcompensation"),
}


def responses_displaced_by(path: str) -> Iterator[str]:
    """The paths of the responses that a curve set at this path takes the place of."""
    for curve, keys in _RIVALS.items():
        if match := re.match(rf"(populations\.[^.]+\.)?{curve}(\.|$)", path):
            yield from (f"{match[1] or ''}responses.{key}" for key in keys)


class Responses(Section):
    steepness: Annotated[float, Number(low=0.2, high=1, above_low=True)] = optional(
        1.0,
        "The share of unfished recruits from a fifth of the unfished spawners. At 1, recruits do "
        "not depend on spawners.",
        essential=True,
    )
    overcompensation: Annotated[float, Number(low=0, high=2)] = optional(
        0.0,
        "0 for a Beverton-Holt curve. Near 1, recruits fall when spawners are very many.",
        essential=True,
    )
    growth: Elasticity = optional(
        0.0, "The percent by which growth slows for each 1% more biomass.", essential=True
    )
    mortality: Elasticity = optional(
        0.0,
        "The percent by which natural mortality rises for each 1% more biomass.",
        essential=True,
    )

    def cautions(self) -> Iterator[Problem]:
        if self.overcompensation and self.steepness == 1:
            yield Problem("overcompensation", "has no effect unless steepness is below 1.")
