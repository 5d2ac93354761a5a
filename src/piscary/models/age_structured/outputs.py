"""From the kernel's totals to the model's arrays and warnings."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from piscary.models.age_structured.inputs import Lake, Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.layout import Records
from piscary.models.protocol import Array
from piscary.scenario.timeline import Timeline

IMPLAUSIBLE_KG_PER_HA = 10_000
_COLLAPSED = 1e-3
_ALWAYS = (
    *("number", "biomass_kg", "recruits", "harvest", "yield_kg", "harvest_length", "released"),
    *("hooking_deaths", "natural_deaths", "old_age_deaths"),
)
_CATEGORIES = ("stock", "quality", "preferred", "memorable", "trophy")


def outputs(
    timeline: Timeline[Lake], lake: layout.Lake, totals: Records, spr: Array | None
) -> dict[str, Array]:
    """The arrays that apply to this alternative."""
    values = {name: totals[name] for name in _ALWAYS}
    values["catch"] = totals["harvest"] + totals["released"]
    stocked = lake.years["stocked"]
    own = list(zip(*(phase.stocks().values() for phase in timeline.phases), strict=True))

    def include(applies: Callable[[Population], Any], arrays: dict[str, Any]) -> None:
        flags = [any(map(applies, variants)) for variants in own]
        if all(flags):
            values.update(arrays)
        elif any(flags):
            mask = np.where(flags, 1.0, np.nan)[:, None]
            values.update({name: array * mask for name, array in arrays.items()})

    reaching = {name: totals["reaching"][..., place] for place, name in enumerate(_CATEGORIES)}
    caught = {f"catch_{name}": totals[f"catch_{name}"] for name in _CATEGORIES[2:]}
    include(lambda each: each.categories, reaching | caught)
    include(lambda each: each.spawning, {"spawning_biomass_kg": totals["spawning_biomass_kg"]})
    include(lambda each: each.fishing.trips, {"trips": totals["trips"]})
    include(lambda each: each.losses.adults, {"other_deaths": totals["other_deaths"]})
    include(
        lambda each: each.stocking.is_used,
        {"stocked": stocked, "stocked_harvest": totals["stocked_harvest"]},
    )
    if any(each.stocking.cost is not None for variants in own for each in variants):
        costs = np.array([[each.stocking.cost or 0 for each in variants] for variants in own])
        cost = stocked * costs[:, timeline.phase_by_year]
        include(lambda each: each.stocking.cost is not None, {"stocking_cost": cost})
    values.update(_risks(timeline.inputs, totals, spr))
    return values


def _risks(inputs: Lake, totals: Records, spr: Array | None) -> Iterator[tuple[str, Array]]:
    thresholds = [each.thresholds for each in inputs.stocks().values()]
    if spr is not None:
        yield "spr", spr[:, None]
        if any(each.spr is not None for each in thresholds):
            yield "below_spr", _below(spr[:, None], [each.spr for each in thresholds])
    if any(each.biomass is not None for each in thresholds):
        density = totals["biomass_kg"] / inputs.area
        yield "below_biomass", _below(density, [each.biomass for each in thresholds])


def _below(values: Array, thresholds: list[float | None]) -> Array:
    shortfall = np.array(thresholds, dtype=float)[:, None] - values
    return np.where(np.isnan(shortfall), np.nan, shortfall > 0)


def result_warnings(inputs: Lake, totals: Records, state: layout.State) -> Iterator[str]:
    """Populations that die out or explode, and rates that had to be scaled down."""
    number = totals["number"]
    peak, last = number.max(axis=-1), number[..., -1] + totals["entered"][..., -1]
    is_stocked = [each.stocking.is_used for each in inputs.stocks().values()]
    dies = ((peak > 0) & ((last < _COLLAPSED * peak) | (last < 1) & (peak >= 1))).any(axis=0)
    explodes = totals["biomass_kg"].max(axis=(0, 2)) > IMPLAUSIBLE_KG_PER_HA * inputs.area
    for index, overdrawn in enumerate(state.stocks["overdrawn"]):
        if dies[index] and not is_stocked[index]:
            yield f"{inputs.subject(index)} dies out, or all but, in at least one replicate."
        if explodes[index]:
            yield (
                f"{inputs.subject(index)} grows past {IMPLAUSIBLE_KG_PER_HA:,} kg/ha, which no "
                f"lake "
                "holds. Check recruitment and area, or add a density curve."
            )
        if overdrawn:
            yield (
                f"{inputs.subject(index)} would at times lose more fish to catch and natural death "
                "than it has, so both were scaled down."
            )
