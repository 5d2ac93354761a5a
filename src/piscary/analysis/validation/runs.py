"""Quiet runs of the shipped examples, through the same path as a user's."""

from collections.abc import Mapping

from piscary.models.protocol import Array
from piscary.scenario.paths import Changes
from piscary.simulation.examples import example
from piscary.simulation.plan import Plan
from piscary.simulation.result import Result


def run_example(
    name: str,
    changes: Changes | None = None,
    alternatives: Mapping[str, Changes] | None = None,
    deterministic: bool = False,
) -> Result:
    """An example after ``changes``, with ``alternatives`` in place of its own."""
    scenario = example(name).with_alternatives({}).with_changes(changes or {})
    plan = Plan.for_run(scenario.with_alternatives(alternatives or {}), deterministic=deterministic)
    return Result(plan, keep_years=False)


def means(result: Result, metric: str) -> dict[str, Array]:
    """Each alternative's mean over the replicates, by population."""
    return dict(zip(result.alternatives, result.values(metric).mean(axis=-1), strict=True))
