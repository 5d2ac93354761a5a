"""Inputs and their values as a sentence says them."""

import math
from collections.abc import Callable

from piscary.scenario.quantities import shown_unit
from piscary.simulation.scenario import Scenario

_NAMES = {
    "natural_mortality.instantaneous": "natural mortality",
    "natural_mortality.conditional": "conditional natural mortality",
    "natural_mortality.expectation": "natural mortality",
    "fishing.instantaneous": "the rate of being caught",
    "fishing.conditional": "conditional fishing mortality",
    "fishing.exploitation": "exploitation",
    "fishing.measured_exploitation": "today's exploitation",
    "fishing.total_mortality": "today's total mortality",
    "fishing.hooking_mortality": "hooking mortality",
    "fishing.voluntary_release": "voluntary release",
    "fishing.noncompliance": "noncompliance",
    "fishing.vulnerable_length": "the length at which fish are first caught",
    "fishing.acceptable_length": "the least length that anglers keep",
    "fishing.trips": "the number of trips",
    "growth.von_bertalanffy.linf": "asymptotic length",
    "growth.von_bertalanffy.k": "the growth coefficient",
    "growth.length_cv": "the spread of lengths",
    "recruitment.number": "the number of recruits",
    "recruitment.sd": "the variation in recruitment",
    "recruitment.beverton_holt.steepness": "the steepness of recruitment",
    "recruitment.beverton_holt.unfished_recruits": "the number of unfished recruits",
    "recruitment.ricker.steepness": "the steepness of recruitment",
    "recruitment.ricker.unfished_recruits": "the number of unfished recruits",
    "initial": "the starting stock",
    "responses.steepness": "the steepness of recruitment",
    "responses.overcompensation": "overcompensation in recruitment",
    "responses.growth": "the response of growth to crowding",
    "responses.mortality": "the response of natural mortality to crowding",
    "spawning.maturity_length": "the length at maturity",
    "stocking.survival": "the survival of stocked fish",
}
_RATES = {"natural_mortality.instantaneous": "M", "fishing.total_mortality": "Z"}
_SHARE_OF_SPREAD = 0.06
"""A turning point is rounded to no coarser a step than this share of its input's spread."""


def _own_key(path: str) -> tuple[str, str]:
    """A path's population, if it names one, and the rest."""
    steps = path.split(".")
    return (steps[1], ".".join(steps[2:])) if steps[0] == "populations" else ("", path)


def input_name(scenario: Scenario, path: str) -> str:
    """An input in the field's words, or else by its path, and then its mark."""
    population, key = _own_key(path)
    name = _NAMES[key] + f" for {population}" * bool(population) if key in _NAMES else path
    return f"{name} ({scenario.mark(path).basis})"


def value_words(
    path: str,
    value: float,
    spread: float,
    unit: str,
    system: str,
    rounding: Callable[[float], int] = round,
) -> str:
    """A value in display units, with the digits that the ``spread`` of its draws calls for."""
    label, factor = ("%", 100.0) if unit == "share" else shown_unit(unit, system)
    decimals = -math.floor(math.log10(_SHARE_OF_SPREAD * spread * factor))
    shown = rounding(value * factor * 10.0**decimals) / 10.0**decimals
    number = f"{shown:,.{max(decimals, 0)}f}"
    if symbol := _RATES.get(_own_key(path)[1]):
        return f"{rounding(-100 * math.expm1(-value))}% a year ({symbol} = {number})"
    return number + label if unit == "share" else f"{number} {label}".strip()
