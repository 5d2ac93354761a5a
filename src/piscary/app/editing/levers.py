"""The inputs that a manager would move, and the sliders that move them."""

import math

from piscary.app.editing.catalogue import RULES, changeable
from piscary.app.editing.entries import box_kinds
from piscary.app.editing.form import Field
from piscary.app.editing.sheet import Sheet
from piscary.scenario.quantities import shown_unit
from piscary.scenario.readers import Reader
from piscary.simulation.scenario import Scenario

_FISHING = "fishing"
_LENGTH_STEPS = {"mm": 5, "in": 0.5}
_SHORTEST_SLIDER = 200.0


def _section(path: str) -> str:
    return path.rpartition(".")[0].rpartition(".")[2]


def usual_levers(scenario: Scenario) -> list[str]:
    """The main rules or, in a model that has none, how hard the stock is fished."""
    keys = [each for each in changeable(scenario.inputs) if each.essential]
    return [each.path for each in keys if _section(each.path) == RULES] or [
        each.path
        for each in keys
        if _section(each.path) == _FISHING and scenario.value(each.path) is not None
    ]


def trips_behind(sheet: Sheet, path: str) -> str:
    """If a path holds a bag limit, the path of the angler trips that it needs."""
    population, found, _ = path.partition(f"{RULES}.bag")
    return f"{population}{_FISHING}.trips" if found and sheet.value(path) is not None else ""


def longest_fish(scenario: Scenario, path: str) -> float:
    """The greatest length, in mm, among the inputs of the population that a path belongs to."""
    population = ".".join(path.split(".")[:-2])
    lengths = (
        each.value
        for name, each in scenario.parameters().items()
        if each.kind.unit == "mm" and name.startswith(population)
    )
    return max(_SHORTEST_SLIDER, *lengths, 0)


def add_sliders(field: Field, reader: Reader, scenario: Scenario) -> None:
    """Give a slider to each box that holds one length limit, share or rate."""
    for box in field.boxes:
        kinds = box_kinds(reader, box.key)
        if len(kinds) != 1 or box.rows or "," in box.text or kinds[0].whole:
            continue
        unit, factor = shown_unit(kinds[0].unit, scenario.inputs.units)
        usual = scenario.value(field.path)
        if unit in _LENGTH_STEPS:
            step = _LENGTH_STEPS[unit]
            box.slider = (
                0,
                step * math.ceil(longest_fish(scenario, field.path) * factor / step),
                step,
            )
        elif kinds[0].unit in ("share", "per year"):
            box.slider = 0, min(kinds[0].high, 1.5), 0.01
        elif isinstance(usual, float) and usual > 0:
            step = 10.0 ** (math.floor(math.log10(usual * factor)) - 1) / 2
            box.slider = 0, step * math.ceil(2 * usual * factor / step), step
