"""How crowding and the catch rate set a year's conditions."""

from typing import Any

from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.curves import evaluate
from piscary.models.age_structured.kernel.layout import (
    Anglers,
    Conditions,
    Drivers,
    Fishery,
    Numbers,
    Response,
)
from piscary.models.compiled import inlined, step
from piscary.models.sections.influences import LARGEST_FACTOR


@inlined
def felt_density(fishery: Fishery, weights: Numbers, biomass: Numbers) -> Any:
    """Weighted biomass in kg/ha, from each population's kg."""
    felt = 0.0
    for other in range(len(biomass)):
        felt += weights[other] * biomass[other]
    return max(felt, 0.0) / fishery.area


@inlined
def _responding(response: Response, density: float) -> Any:
    """(density / today's)^elasticity, held between a half and double."""
    if response.elasticity == 0:
        return 1.0
    relative = max(density / response.usual_density, 1e-100)
    return min(max(relative**response.elasticity, 0.5), 2.0)


@step
def set_conditions(
    fishery: Fishery,
    links: Numbers,
    points: Numbers,
    biomass: Numbers,
    drivers: Drivers,
    conditions: Conditions,
) -> None:
    """This year's factors, from each population's ``biomass`` in kg and from chance."""
    crowding = felt_density(fishery, links[layout.GROWTH], biomass)
    growth = drivers.growth * evaluate(fishery.growth.density, points, crowding)
    growth *= _responding(fishery.growth.response, crowding)
    crowding = felt_density(fishery, links[layout.MORTALITY], biomass)
    mortality = drivers.mortality * evaluate(fishery.deaths.density, points, crowding)
    mortality *= _responding(fishery.deaths.response, crowding)
    conditions.growth_factor = min(growth, LARGEST_FACTOR)
    conditions.mortality_factor = min(mortality, LARGEST_FACTOR)
    conditions.young_density = felt_density(fishery, links[layout.RECRUITMENT], biomass)
    conditions.effort = drivers.effort * conditions.next_effort


@step
def respond_to_catch(anglers: Anglers, conditions: Conditions, catch: float) -> float:
    """Set next year's effort, (catch rate / the usual one)^elasticity. Returns the catch rate."""
    effort = conditions.effort * anglers.year_effort
    catch_rate = catch / effort if effort > 0 else 0.0
    conditions.next_effort = 1.0
    if anglers.usual_catch_rate > 0 and effort > 0:
        drawn = (catch_rate / anglers.usual_catch_rate) ** anglers.elasticity
        conditions.next_effort = min(max(drawn, anglers.least_effort), anglers.most_effort)
    return catch_rate
