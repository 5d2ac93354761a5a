"""What comes of one lake. These fields are the saved format: never rename or remove one.

A field added later needs a default, so that the files of earlier releases still open.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from piscary.errors import InputError, printable
from piscary.scenario.paths import Changes
from piscary.scenario.readers import as_typed
from piscary.simulation import statistics
from piscary.simulation.result import Result

STATISTICS = ("mean", "p05", "p50", "p95", "change", "chance_higher")


@dataclass(frozen=True)
class Failure:
    """Why a lake has no results."""

    problems: tuple[str, ...]

    @classmethod
    def of(cls, error: InputError) -> "Failure":
        return cls(tuple(printable(str(problem)) for problem in error.problems))


@dataclass(frozen=True)
class SavedMetric:
    """A metric as it was declared when the lake was run."""

    label: str
    unit: str
    meaning: str
    better: int
    headline: bool


@dataclass(frozen=True)
class Finished:
    """A lake's results, with all that a report needs, so that opening them needs no model.

    ``summary`` holds the columns of ``Result.summary``, and ``chance_lower`` one more beside
    them. ``inputs`` gives each number of the baseline by path, with its unit.
    """

    version: str
    model: str
    units: str
    replicates: int
    seed: int
    random: bool
    alternatives: dict[str, str]
    metrics: dict[str, SavedMetric]
    summary: dict[str, list[Any]]
    chance_lower: list[float | None]
    inputs: dict[str, tuple[float, str]]
    assumptions: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    scenario: dict[str, Any]


def finished_from(result: Result) -> Finished:
    scenario, summary = result.scenario, result.summary()
    every = np.stack([result.values(name) for name in result.metrics], axis=2)
    lower = statistics.chance_higher(-every, -every[:1])[~np.isnan(statistics.mean(every))]
    return Finished(
        version=result.version,
        model=scenario.model.title,
        units=scenario.inputs.units,
        replicates=result.replicates,
        seed=result.seed,
        random=result.random,
        alternatives={name: _in_words(a.changes) for name, a in scenario.alternatives.items()},
        metrics={
            name: SavedMetric(each.label, each.unit, each.meaning, each.better, each.headline)
            for name, each in result.metrics.items()
        },
        summary={name: _plain(summary[name]) for name in summary.columns},
        chance_lower=_plain(lower),
        inputs={
            path: (float(each.value), each.kind.unit)
            for path, each in scenario.parameters().items()
            if math.isfinite(each.value)
        },
        assumptions=scenario.model.assumptions,
        notes=result.notes,
        warnings=result.warnings,
        scenario=_plain(scenario.to_dict()),
    )


def _in_words(changes: Changes) -> str:
    return "; ".join(f"{path} = {as_typed(value)}" for path, value in changes.items())


def _plain(value: Any) -> Any:
    """A cell as it comes back from JSON, so that a saved lake equals one that was just run."""
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, float):
        return None if math.isnan(value) else str(value) if math.isinf(value) else value
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    return value if value is None or isinstance(value, str | int) else str(value)
