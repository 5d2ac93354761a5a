"""One population's verdicts across the lakes of a batch, arranged for showing."""

import contextlib
import functools
from collections import Counter
from collections.abc import Set

import numpy as np
import pandas as pd

from piscary.analysis.batch import BatchResult
from piscary.analysis.batch.outcome import SavedMetric
from piscary.analysis.batch.verdicts import VERDICTS
from piscary.errors import InputError
from piscary.present.numbers import signed_percent
from piscary.simulation.long_run import STOCK_METRICS, collapsing
from piscary.simulation.statistics import DWARFED

MOST_ALTERNATIVES = 12
MOST_POPULATIONS = 6
_SUSPECT_GAIN = 1.0


class Effect:
    """What the alternatives do to one metric. ``rows`` are verdicts.

    A relative ``change`` is infinite from next to nothing, and NaN in the ``collapsing`` lakes.
    """

    def __init__(self, metric: SavedMetric, rows: pd.DataFrame, collapsing: Set[str]) -> None:
        self.is_chance = metric.unit == "chance"
        if not self.is_chance:
            change = rows["change"].mask(rows["change"] >= DWARFED, np.inf)
            rows = rows.assign(change=change.mask(rows["lake"].isin(collapsing)))
        self.metric, self.rows = metric, rows
        self.by_alternative = {str(k): v for k, v in rows.groupby("alternative", sort=False)}
        label = metric.label
        self.words = label if label[:2].isupper() else label[0].lower() + label[1:]

    def counts(self, alternative: str) -> dict[str, int]:
        found = Counter(self.by_alternative[alternative]["verdict"])
        return {verdict: found[verdict] for verdict in VERDICTS}

    def ranked(self, alternative: str) -> pd.DataFrame:
        """An alternative's rows that have a change, from the worst lake to the best."""
        rows = self.by_alternative[alternative].dropna(subset="change")
        return rows.sort_values("change", ascending=self.metric.better > 0, kind="stable")

    def median(self, alternative: str) -> float:
        changes = self.ranked(alternative)["change"]
        return float(np.median(changes)) if len(changes) else np.nan

    def shown(self, change: float) -> str:
        if self.is_chance:
            return f"{round(100 * change):+} points" if abs(change) >= 0.005 else "0"
        return "from near 0" if np.isinf(change) else signed_percent(change)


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
        return [Effect(judged[name], rows[name], self.collapsing) for name in chosen]

    @functools.cached_property
    def collapsing(self) -> set[str]:
        """The lakes whose baseline is dying out.

        A saved lake has no years, so those that give cause for doubt are simulated once more.
        """
        stocks = self.rows[self.rows["metric"].isin(STOCK_METRICS)]
        doubted = set(stocks["lake"][stocks["change"] > _SUSPECT_GAIN])
        found = set()
        for lake, name in self.rows.drop_duplicates("lake")[["lake", "population"]].to_numpy():
            if lake in doubted or any("dies out" in w for w in self.result.finished[lake].warnings):
                with contextlib.suppress(InputError, ValueError):  # A saved lake must still open.
                    scenario = self.result.scenario(lake)
                    if scenario.inputs.population_names().index(name) in collapsing(scenario):
                        found.add(lake)
        return found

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
