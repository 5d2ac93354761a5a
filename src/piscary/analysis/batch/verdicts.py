"""When an alternative is said to help or harm a lake."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from piscary.analysis.batch.outcome import SavedMetric
from piscary.simulation.scenario import BASELINE
from piscary.simulation.statistics import NOTABLE, SURE

HELPS, HARMS, UNSURE, LITTLE = VERDICTS = ("helps", "harms", "unsure", "little change")
NOTABLE_CHANCE = 0.05
"""The least difference in a chance that counts."""


def judge(rows: pd.DataFrame, metrics: Mapping[str, SavedMetric]) -> pd.DataFrame:
    """A verdict for each row of a summary whose metric is better one way than the other.

    ``change`` is relative, but for a chance it is the difference. It is infinite from 0.
    """
    keys = ["lake", "population", "metric"]
    is_baseline = rows["alternative"] == BASELINE
    baseline = rows.loc[is_baseline, [*keys, "mean"]].rename(columns={"mean": "baseline"})
    better = {name: metric.better for name, metric in metrics.items() if metric.better}
    table = rows[~is_baseline & rows["metric"].isin(list(better))].merge(baseline, on=keys)
    is_chance = table["metric"].isin([name for name in better if metrics[name].unit == "chance"])
    difference = table["mean"] - table["baseline"]
    relative = table["change"].fillna(difference * np.inf)
    change = difference.where(is_chance, relative)
    agreement = table["chance_higher"].where(difference > 0, table["chance_lower"])
    verdict = np.select(
        [
            change.abs() <= np.where(is_chance, NOTABLE_CHANCE, NOTABLE),
            # An event that is rare either way leaves most replicates as they were.
            ~is_chance & ~(agreement >= SURE),
            difference * table["metric"].map(better).astype(float) > 0,
        ],
        [LITTLE, UNSURE, HELPS],
        HARMS,
    )
    shown = table[["lake", "alternative", "population", "metric", "baseline", "mean"]]
    return shown.assign(change=change, agreement=agreement.mask(is_chance), verdict=verdict)
