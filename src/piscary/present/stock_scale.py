"""A stock whose size is assumed gives no totals worth leading with, only changes and densities."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from piscary.models.protocol import Metric
from piscary.present.input_names import input_name
from piscary.scenario.prose import listed
from piscary.scenario.quantities import shown_unit
from piscary.simulation.scenario import Scenario

_SCALES = (
    "recruitment.number",
    "recruitment.beverton_holt.unfished_recruits",
    "recruitment.ricker.unfished_recruits",
)


class StockScale:
    """``assumed`` is the path of the guess on which one population's totals rest, or ""."""

    def __init__(self, scenario: Scenario, population: int) -> None:
        self.scenario, self._population = scenario, population
        path_to = getattr(scenario.inputs, "path_to", None)
        paths = [path_to(population, key) for key in self._scales()] if path_to else []
        given = (path for path in paths if scenario.value(path) is not None)
        self.assumed: str = next((p for p in given if scenario.mark(p).basis == "assumed"), "")
        self.is_per_area = bool(self.assumed) and len(set(scenario.varied_values("area"))) == 1

    def _scales(self) -> tuple[str, ...]:
        """The starting stock is among them unless it is forgotten by the middle of the summary."""
        inputs: Any = self.scenario.inputs
        fish = list(inputs.stocks().values())[self._population]
        is_recent = inputs.years - inputs.summary_span() / 2 <= fish.ages
        survival = fish.recruitment and fish.recruitment.egg_survival
        # With eggs that survive alike at any density, the stock stays in proportion to its start.
        carried_on = survival and survival(1.0) == survival(100.0)
        return (*_SCALES, "initial") if is_recent or carried_on else _SCALES

    def per_area(self, metric: Metric) -> tuple[Metric, float]:
        """A metric as it is headlined, and the factor that turns its values into that."""
        if not self.is_per_area or metric.ratio or metric.unit not in ("kg", "fish"):
            return metric, 1.0
        hectares = self.scenario.value("area")
        if metric.unit == "kg":
            return replace(metric, unit="kg/ha"), 1 / hectares
        area, factor = shown_unit("ha", self.scenario.inputs.units)
        return replace(metric, unit=f"fish/{area.removesuffix('s')}"), 1 / (hectares * factor)

    def bearing(self) -> str:
        """The comparisons whose percentages also depend on how many fish there are."""
        stocks = [
            list(phase.stocks().values())[self._population]
            for each in self.scenario.alternatives.values()
            for phase in each.timeline.phases
        ]
        if any(each.stocking.is_used for each in stocks):
            return ", though the effect of stocking depends on it too"
        bags = {(each.regulation.bag, repr(each.regulation.bag_over)) for each in stocks}
        return ", though the effect of a bag limit depends on it too" * (len(bags) > 1)


def why_not_totals(scales: Iterable[StockScale]) -> list[str]:
    """The reason for leading with changes, if the size of any of these stocks is a guess."""
    if not (guessed := [each for each in scales if each.assumed]):
        return []
    scenario = guessed[0].scenario
    names = listed(input_name(scenario, each.assumed) for each in guessed)
    area = "acre" if scenario.inputs.units == "us" else "hectare"
    return [
        f"Totals rest on {names}, and are no better than a guess, so go by the changes"
        f"{max(each.bearing() for each in guessed)}."
        + f" Amounts are per {area}, to set beside waters that you know."
        * guessed[0].is_per_area
    ]
