"""Labels that say which fish a result counts, where the scenario chooses them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from piscary.models.protocol import Metric
from piscary.scenario.quantities import in_words
from piscary.simulation.scenario import Scenario


def labelled(metric: Metric, scenario: Scenario, populations: Sequence[int]) -> Metric:
    """A metric whose label names its length or age, if these populations always share one."""

    def shared(key: str) -> Any:
        path_to = getattr(scenario.inputs, "path_to", None)
        paths = [path_to(index, key) for index in populations] if path_to else []
        values = {value for path in paths for value in scenario.varied_values(path)} - {None}
        return values.pop() if len(values) == 1 else None

    if metric.name == "number_over_length" and (length := shared("length_of_interest")):
        words = in_words(length, "mm", scenario.inputs.units, 3)
        return replace(metric, label=f"Fish of {words} or more")
    if metric.name == "total_mortality":
        age = shared("fishing.total_mortality_from_age") if len(populations) == 1 else None
        return replace(metric, label=f"{metric.label} (Z){f' from age {age}' * bool(age)}")
    return metric
