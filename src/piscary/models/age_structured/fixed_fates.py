"""A short cut for lakes in which only the size of each year class is left to chance.

There a recruit's lifetime is simulated once, and every year class is a multiple of it.
"""

from typing import Any

import numpy as np

from piscary.models.age_structured.assemble import Shape
from piscary.models.age_structured.drivers import steady_drivers
from piscary.models.age_structured.inputs import Lake, Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.layout import Records
from piscary.models.age_structured.kernel.superposition import add_year_classes
from piscary.models.age_structured.state import fish_at_schedule, pack, run_kernel
from piscary.scenario.timeline import Timeline


def _is_fixed(population: Population) -> bool:
    sections = population.growth, population.natural_mortality
    varies = any(each.sd or each.environment for each in sections)
    return not (varies or population.rates_feed_back or population.plus_group)


def fates_are_fixed(timeline: Timeline[Lake]) -> bool:
    return len(timeline.phases) == 1 and all(map(_is_fixed, timeline.inputs.stocks().values()))


def _as_numbers(totals: Records) -> Any:
    return totals.view(np.float64)


class FixedFates:
    """Stands in for ``run_kernel``, with the same totals but for rounding."""

    def __init__(
        self, inputs: Lake, lake: layout.Lake, start: layout.State, shapes: list[Shape]
    ) -> None:
        self._lake = lake
        no_wild_recruits = steady_drivers((1, *lake.years.shape))
        no_wild_recruits["recruitment"] = 0
        self._others, self._state = run_kernel(lake, start, no_wild_recruits)
        pairs = zip(inputs.stocks().values(), shapes, strict=True)
        recruit = pack([fish_at_schedule(each, shape, np.ones(1)) for each, shape in pairs])
        years = np.zeros(
            (len(shapes), min(inputs.years, max(shape.ages for shape in shapes))), layout.YEAR
        )
        alone = lake._replace(years=years, per_recruit=True)
        lifetime, ending = run_kernel(alone, recruit, steady_drivers((1, *years.shape)))
        lifetime["growth_factor"] = lifetime["mortality_factor"] = lifetime["effort"] = 0
        self._lifetime = _as_numbers(lifetime[0])
        self._state.stocks["overdrawn"] |= ending.stocks["overdrawn"]

    def run(self, drivers: Records) -> tuple[Records, layout.State]:
        as_numbers = np.repeat(_as_numbers(self._others), len(drivers), axis=0)
        totals = as_numbers.view(layout.TOTALS)
        add_year_classes(self._lake, self._lifetime, drivers, totals, as_numbers)
        return totals, self._state
