"""One population's verdicts across the lakes of a batch, arranged for showing."""

import functools
from collections import Counter

import numpy as np
import pandas as pd

from piscary.analysis.batch import BatchResult
from piscary.analysis.batch.outcome import SavedMetric
from piscary.analysis.batch.verdicts import VERDICTS
from piscary.present.numbers import signed_percent

MOST_ALTERNATIVES = 12
MOST_POPULATIONS = 6


class Effect:
    """What the alternatives do to one metric. ``rows`` are verdicts."""

    def __init__(self, metric: SavedMetric, rows: pd.DataFrame) -> None:
        self.metric, self.rows = metric, rows
        self.is_chance = metric.unit == "chance"
        self.by_alternative = {str(k): v for k, v in rows.groupby("alternative", sort=False)}
        label = metric.label
        self.words = label if label[:2].isupper() else label[0].lower() + label[1:]

    def counts(self, alternative: str) -> dict[str, int]:
        found = Counter(self.by_alternative[alternative]["verdict"])
        return {verdict: found[verdict] for verdict in VERDICTS}

    def ranked(self, alternative: str) -> pd.DataFrame:
        """An alternative's rows, from the lake that fares worst to the one that fares best."""
        rows = self.by_alternative[alternative]
        return rows.sort_values("change", ascending=self.metric.better > 0, kind="stable")

    def median(self, alternative: str) -> float:
        return float(np.median(self.by_alternative[alternative]["change"]))

    def shown(self, change: float) -> str:
        if self.is_chance:
            return f"{round(100 * change):+} points" if abs(change) >= 0.005 else "0"
        return "from 0" if np.isinf(change) else signed_percent(change)


class Population:
    """The effects on the populations of one name. The first effect is the main one."""

    def __init__(self, result: BatchResult, name: str, rows: pd.DataFrame, alone: bool) -> None:
        self.result, self.name, self.rows = result, name, rows
        self.prefix, self.suffix = ("", "") if alone else (f"{name}: ", f"-{name}")
        present = set(rows["alternative"])
        self.every_alternative = [each for each in result.alternatives if each in present]
        count = len(self.every_alternative)
        places = np.linspace(0, count - 1, min(count, MOST_ALTERNATIVES)).round().astype(int)
        self.alternatives = [self.every_alternative[place] for place in places]
        self.lakes = list(rows["lake"].unique())

    @functools.cached_property
    def effects(self) -> list[Effect]:
        rows = dict(list(self.rows.groupby("metric")))
        judged = {name: each for name, each in self.result.metrics.items() if name in rows}
        chosen = [name for name, each in judged.items() if each.headline] or list(judged)[:6]
        return [Effect(judged[name], rows[name]) for name in chosen]

    def shown_for(self, effect: Effect) -> list[str]:
        return [name for name in self.alternatives if name in effect.by_alternative]


def populations(result: BatchResult) -> list[Population]:
    """Those found in the most lakes first."""
    verdicts = result.verdicts()
    # Walleye and walleye are one species, unless a lake has populations of both names.
    names = verdicts["population"].astype(str)
    folded = verdicts.assign(population=names.str.casefold())
    clash = folded.duplicated(["lake", "alternative", "population", "metric"]).any()
    groups = [
        rows for _, rows in verdicts.groupby(names if clash else folded["population"], sort=False)
    ]
    every = [
        Population(result, rows["population"].iloc[0], rows, len(groups) == 1) for rows in groups
    ]
    return sorted(every, key=lambda each: -len(each.lakes))


def display_units(result: BatchResult) -> str:
    return Counter(lake.units for lake in result.finished.values()).most_common(1)[0][0]
