"""A quiet run of a scenario that is written out in full."""

from collections.abc import Mapping
from typing import Any

from piscary.simulation.plan import Plan
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario


def totals(data: Mapping[str, Any]) -> dict[str, float]:
    """Each metric of the baseline's first population, with randomness off."""
    result = Result(Plan.for_run(Scenario(data), deterministic=True), keep_years=False)
    return {name: float(result.values(name)[0, 0, 0]) for name in result.metrics}
