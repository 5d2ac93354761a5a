"""A short cut for lakes in which only the size of each year class is left to chance.

There a recruit's lifetime is simulated once, and every year class is a multiple of it.
"""

from typing import Any

import numpy as np

from piscary.models.age_structured import engine
from piscary.models.age_structured.assemble import Shape
from piscary.models.age_structured.drivers import steady_drivers
from piscary.models.age_structured.inputs import Lake, Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.record import Records
from piscary.models.age_structured.kernel.superposition import Room, add_year_classes
from piscary.models.age_structured.standing import as_state, at_schedule
from piscary.models.protocol import Array
from piscary.scenario.timeline import Timeline


def _is_fixed(population: Population) -> bool:
    sections = population.growth, population.natural_mortality
    varies = any(each.sd or each.environment for each in sections)
    return not (varies or population.rates_feed_back or population.plus_group)


def fates_are_fixed(timeline: Timeline[Lake]) -> bool:
    one_start = len(timeline.phases) == 1 and not timeline.inputs.warm_up_years
    return one_start and all(map(_is_fixed, timeline.inputs.stocks().values()))


def _as_numbers(totals: Records) -> Any:
    return totals.view(np.float64)


class FixedFates:
    """Stands in for ``engine.project``, with the same totals but for rounding."""

    def __init__(
        self, inputs: Lake, sets: layout.Sets, start: layout.State, shapes: list[Shape]
    ) -> None:
        self._sets, count = sets, len(sets.fisheries)
        no_wild_recruits = steady_drivers((count, *sets.years.shape[1:]))
        no_wild_recruits["recruitment"] = 0
        no_fingerlings = engine.copied(sets.years)
        no_fingerlings["stocked"][sets.fisheries["stocking"]["period"][:, 0] == layout.NEVER] = 0
        self._others = engine.project(sets._replace(years=no_fingerlings), start, no_wild_recruits)
        pairs = zip(inputs.stocks().values(), shapes, strict=True)
        recruit = as_state([at_schedule(each, count, shape, np.ones(1)) for each, shape in pairs])
        span = min(inputs.years, max(shape.ages for shape in shapes))
        unstocked = sets._replace(years=np.zeros((1, len(shapes), span), layout.Year.dtype))
        life = engine.project(unstocked, recruit, engine.picked(no_wild_recruits, ..., slice(span)))
        for name in ("growth_factor", "mortality_factor", "effort", "trips"):
            life.totals[name] = 0
        self._lifetimes = _as_numbers(engine.lined_up(life.totals.shape, layout.Totals.dtype))
        self._lifetimes[:] = _as_numbers(life.totals)
        self._others.conditions["overdrawn"] |= life.conditions["overdrawn"]

    def project(self, drivers: Records) -> tuple[dict[str, Array], Records]:
        """The totals by field, and the conditions."""
        count, populations, years = drivers.shape
        totals = engine.lined_up((populations, years), layout.Totals.dtype)
        room = Room(np.zeros(populations), totals, _as_numbers(totals))
        table = np.empty((count, populations, room.as_numbers.shape[1] // years, years))
        others = _as_numbers(self._others.totals)
        add_year_classes(self._sets, others, self._lifetimes, drivers, room, table)
        return engine.named_fields(table), self._others.conditions
