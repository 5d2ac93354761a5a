"""Sobol indices: the share of a result's variance that each uncertain input accounts for."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from piscary.analysis.measures import Measure
from piscary.models.protocol import Array
from piscary.simulation import statistics
from piscary.simulation.plan import Plan, core_count
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario

COLUMNS = (
    *("parameter", "metric", "alternative", "against", "first_order", "total", "total_lower"),
    *("total_upper", "mean", "p05", "p95", "chance_higher"),
)
_RESAMPLES = 200


def sobol_plan(scenario: Scenario, samples: int, seed: int) -> Plan:
    """Saltelli's design: the points A, then B, then A with each input in turn taken from B."""
    from scipy.stats import qmc

    count = len(scenario.uncertain)
    plan = Plan(scenario, samples * (count + 2), seed, False, core_count(), {"": np.empty(0)})
    plan.checked()
    first, second = np.hsplit(qmc.Sobol(2 * count, rng=seed).random(samples), 2)
    mixed = [np.where(np.arange(count) == place, second, first) for place in range(count)]
    quantiles = np.concatenate([first, second, *mixed])
    drawn = {}
    for place, each in enumerate(scenario.uncertain):
        drawn.update(each.at(quantiles[:, place]))
    return Plan(scenario, plan.replicates, seed, False, plan.threads, drawn)


def _outputs(
    result: Result, measures: Sequence[Measure], against: str
) -> Iterator[tuple[tuple[str, str, str], Array]]:
    """Each measure under ``against``, and each other alternative's difference from that."""
    for measure in measures:
        values = dict(zip(result.alternatives, measure.values(result), strict=True))
        reference = values.pop(against)
        yield (measure.name, against, ""), reference
        for name, own in values.items():
            same = np.abs(own - reference) <= statistics.TIE * np.abs(reference)
            yield (measure.name, name, against), np.where(same, 0, own - reference)


def _indices(blocks: Array) -> tuple[Array, Array]:
    """First-order and total indices as (output, input), from (block, output, sample)."""
    from scipy.stats import sobol_indices

    blocks = blocks.copy()  # SciPy centres its arguments in place.
    parts: Any = {"f_A": blocks[0], "f_B": blocks[1], "f_AB": blocks[2:]}
    with np.errstate(all="ignore"):  # A resample may have no variance.
        found = sobol_indices(func=parts, n=blocks.shape[-1])
    shape = (blocks.shape[1], len(blocks) - 2)
    # They are shares, so an estimate outside 0 to 1 is sampling error.
    first_order, total = np.clip(
        np.reshape([found.first_order, found.total_order], (2, *shape)), 0, 1
    )
    return first_order, total


def sobol_table(
    result: Result, measures: Sequence[Measure], alternatives: Sequence[str], against: str
) -> pd.DataFrame:
    """A row for each input and each output that is always defined and that varies."""
    inputs = [each.path for each in result.scenario.uncertain]
    outputs = {
        key: values
        for key, values in _outputs(result, measures, against)
        if key[1] in (against, *alternatives)
        and np.isfinite(values).all()
        and np.ptp(values) > 1e-7 * np.abs(values).max()
    }
    if not outputs:
        return pd.DataFrame(columns=list(COLUMNS))
    blocks = np.array([*outputs.values()]).reshape(len(outputs), len(inputs) + 2, -1).swapaxes(0, 1)
    first_order, total = _indices(blocks)
    samples = blocks.shape[-1]
    picks = np.random.default_rng(result.seed).integers(samples, size=(_RESAMPLES, samples))
    lower, upper = np.quantile(
        [_indices(blocks[..., each])[1] for each in picks], (0.025, 0.975), 0
    )
    independent = np.concatenate(blocks[:2], axis=-1)
    spread = statistics.spread(independent)
    higher = (independent > 0).mean(axis=-1)
    rows = [
        (
            path,
            *key,
            *(each[row, place] for each in (first_order, total, lower, upper)),
            *(spread[name][row] for name in ("mean", "p05", "p95")),
            higher[row] if key[2] else np.nan,
        )
        for row, key in enumerate(outputs)
        for place, path in enumerate(inputs)
    ]
    return pd.DataFrame(rows, columns=list(COLUMNS))
