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


def _follow(
    sets: layout.Sets, start: layout.State, recruit: layout.State
) -> tuple[engine.Projection, Any]:
    """What becomes of the fish that are no year class of the run, and of one ``recruit``."""
    count, (_, populations, years) = len(sets.fisheries), sets.years.shape
    no_wild_recruits = steady_drivers((count, populations, years))
    no_wild_recruits["recruitment"] = 0
    others = engine.project(sets, start, no_wild_recruits)
    span = min(years, sets.fisheries["ages"].max())
    unstocked = sets._replace(years=np.zeros((1, populations, span), layout.Year.dtype))
    life = engine.project(unstocked, recruit, engine.picked(no_wild_recruits, ..., slice(span)))
    for name in ("growth_factor", "mortality_factor", "effort", "trips"):
        life.totals[name] = 0
    lifetimes = _as_numbers(engine.lined_up(life.totals.shape, layout.Totals.dtype))
    lifetimes[:] = _as_numbers(life.totals)
    others.conditions["overdrawn"] |= life.conditions["overdrawn"]
    return others, lifetimes


def _are_identical(first: Any, second: Any) -> bool:
    return bool(first.shape == second.shape and first.tobytes() == second.tobytes())


class FixedFates:
    """Stands in for ``engine.project``, with the same totals but for rounding.

    The work of the ``baseline`` serves again if only the sizes of year classes differ from it.
    """

    def __init__(
        self,
        inputs: Lake,
        sets: layout.Sets,
        start: layout.State,
        shapes: list[Shape],
        baseline: "FixedFates | None",
    ) -> None:
        self._sets, count = sets, len(sets.fisheries)
        no_young = engine.copied(sets.years)
        no_young["wild"] = 0
        no_young["stocked"][sets.fisheries["stocking"]["period"][:, 0] == layout.NEVER] = 0
        pairs = zip(inputs.stocks().values(), shapes, strict=True)
        recruit = as_state([at_schedule(each, count, shape, np.ones(1)) for each, shape in pairs])
        given = sets._replace(years=no_young), start, recruit
        self._given: list[Any] = [array for each in given for array in each]
        if baseline and all(map(_are_identical, self._given, baseline._given)):
            self._followed: tuple[engine.Projection, Any] = baseline._followed
        else:
            self._followed = _follow(*given)

    def project(self, drivers: Records) -> tuple[dict[str, Array], Records]:
        """The totals by field, and the conditions."""
        count, populations, years = drivers.shape
        totals = engine.lined_up((populations, years), layout.Totals.dtype)
        room = Room(np.zeros(populations), totals, _as_numbers(totals))
        table = np.empty((count, populations, room.as_numbers.shape[1] // years, years))
        others, lifetimes = self._followed
        add_year_classes(self._sets, _as_numbers(others.totals), lifetimes, drivers, room, table)
        return engine.named_fields(table), others.conditions
