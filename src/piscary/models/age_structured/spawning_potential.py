"""The spawning potential ratio: lifetime eggs per recruit, over the same with no fishing."""

import math
from collections.abc import Sequence

import numpy as np

from piscary.models.age_structured.assemble import Shape
from piscary.models.age_structured.drivers import steady_drivers, usual_cycle
from piscary.models.age_structured.equilibrium import settle
from piscary.models.age_structured.inputs import Lake, Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.state import Fish, fish_at_schedule, pack, run_kernel
from piscary.models.protocol import Array

_YEARS_IN_PLUS_GROUP = 200
_NEGLIGIBLE = 20
"""Total mortality after which too few are left to matter: two in a billion."""
_TOLERANCE = 1e-7
_MOST_YEARS = 600


def spawning_potential(inputs: Lake, lake: layout.Lake, start: Sequence[Fish]) -> Array:
    """Each population's ratio at the equilibrium of a lake with one phase; NaN if none spawns."""
    populations = list(inputs.stocks().values())
    cycle = usual_cycle(inputs, before_start=False)
    usual = {name: cycle[1][name][0, :, 0] for name in ("growth", "mortality", "effort")}
    settled = None
    if any(each.rates_feed_back for each in populations):
        seeded = [_never_empty(each, fish) for each, fish in zip(populations, start, strict=True)]
        settled = settle(lake, cycle, seeded, _TOLERANCE, _MOST_YEARS)
        sources = {"growth": "growth_factor", "mortality": "mortality_factor", "effort": "effort"}
        usual = {name: settled.mean(source) for name, source in sources.items()}
    recruits = []
    for population, fish, factor in zip(populations, start, usual["growth"], strict=True):
        recruit = fish_at_schedule(population, Shape(*fish.number.shape), np.ones(1))
        recruits.append(Fish(recruit.number, recruit.length * factor))
    state = pack(recruits)
    if settled:
        for name in ("bag_small", "bag_large"):
            state.stocks[name] = settled.stocks[name]
    natural = lake.rates["natural"][0].sum(axis=1) * usual["mortality"][:, None, None]
    lifetime = max(_lifetime(*each) for each in zip(populations, natural, start, strict=True))
    drivers = steady_drivers((2, len(populations), lifetime))
    for name, values in usual.items():
        drivers[name] = values[:, None]
    drivers["effort"][1] = 0
    years = np.zeros((len(populations), lifetime), layout.YEAR)
    totals, _ = run_kernel(lake._replace(years=years, per_recruit=True), state, drivers)
    fished, unfished = totals["eggs"].sum(axis=-1)
    return np.asarray(fished / np.where(unfished > 0, unfished, np.nan))


def _lifetime(population: Population, natural: Array, fish: Fish) -> int:
    """The years after which nothing is left of a recruit. ``natural`` is by sex and age."""
    if not population.plus_group:
        return population.ages
    oldest = float(natural[: fish.number.shape[1], population.ages - 1].min())
    if population.natural_mortality.weight_exponent or oldest * _YEARS_IN_PLUS_GROUP < _NEGLIGIBLE:
        return population.ages + _YEARS_IN_PLUS_GROUP
    return population.ages + math.ceil(_NEGLIGIBLE / oldest)


def _never_empty(population: Population, fish: Fish) -> Fish:
    """A stock that is founded later in the run still has an equilibrium to find."""
    if fish.number.any():
        return fish
    return fish_at_schedule(population, Shape(*fish.number.shape), np.ones(population.ages))
