"""Notice two kinds of fish, or two units, that a column of unknown meaning tells apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from piscary.errors import InputError, Problem
from piscary.field import cells
from piscary.field.columns import candidates
from piscary.field.records import Records
from piscary.field.screening import thinned
from piscary.field.table import words
from piscary.field.tallies import spacing

_MOST_GROUPS = 60
_FEWEST_FISH, _LEAST_SHARE = 12, 0.04
_DEVIATIONS = 2.5
_FEWEST_STEPS = 15
# The least ratio between two groups that is remarked on. Those below are usual between seasons,
# nets and sexes. All are assumed.
_LONGER, _HEAVIER, _NOT_ONE_KIND, _NOT_ONE_UNIT = 1.25, 1.3, 1.5, 1.9
_SELECTIVE = {"mesh", "panel", "gear", "method", "season"}
_SEXES = {"m", "f", "u", "i", "j", "male", "female", "immature", "juvenile", "mature"}


@dataclass(frozen=True)
class Split:
    """The places of two labels, and how many times as long or heavy the first one's fish are."""

    high: int
    low: int
    ratio: float


def check_splits(records: Records, *, vital: bool) -> None:
    """Warn of the first split found. Weights that cannot be of one kind stop what is ``vital``."""
    if "species" in records.pooled or len(records) < 2 * _FEWEST_FISH:
        return
    table, unused = records.table, records.unused()
    when = [each for role in ("year", "date") for each in candidates(table, role)]
    chosen = [*map(table.find, records.options.get("where", {})), *candidates(table, "water")]
    columns = [
        each
        for each in dict.fromkeys((*unused, *when))
        if each not in chosen and 1 < len(table.texts(each)) <= _MOST_GROUPS
    ]
    if not columns or not records.find("length"):
        return
    fish = thinned(records.values)
    if "length" not in fish:
        fish = fish.assign(length=table.parsed(records.need("length"), cells.measurement))
    fish = fish[fish["length"] > 0].reindex(columns=["length", "weight", "age"])
    logs = fish.where(fish > 0).apply(np.log)
    # Fish of age 0 are left out, since a few weeks change their length so much.
    logs["age"] = (fish["age"] // 1).where(fish["age"] >= 1)
    plump = logs["weight"] - 3.1 * logs["length"]
    long = logs["length"] - logs.groupby("age")["length"].transform("mean")
    rows = table.cells.index.get_indexer(fish.index)
    for column in columns:
        places, texts = table.distinct(column)
        is_missing = np.array([cells.is_missing(text) for text in texts])[places[rows]]
        logs["label"] = np.where(is_missing, np.nan, places[rows])
        heavier = _by_weight(logs) if _may_differ(plump, logs["label"]) else None
        is_one_kind = column in when or records.find("species")
        if heavier and heavier.ratio > (_NOT_ONE_UNIT if is_one_kind else _HEAVIER):
            _tell(records, column, heavier, "as heavy at a length", vital)
            return
        is_expected = column in when or "water" in records.pooled or _SELECTIVE & {*words(column)}
        is_sex = {cells.code(text) for text in texts if not cells.is_missing(text)} <= _SEXES
        if not (is_expected or is_sex) and _may_differ(long, logs["label"]):
            longer = _by_length(logs)
            if longer and longer.ratio > _LONGER:
                _tell(records, column, longer, "as long at an age", False)
                return


def _may_differ(residuals: "pd.Series[float]", labels: "pd.Series[float]") -> bool:
    """A quick first look, at the means of the large groups."""
    known = np.isfinite(residuals.to_numpy() + labels.to_numpy())
    groups = labels.to_numpy()[known].astype(int)
    sizes, sums = np.bincount(groups), np.bincount(groups, residuals.to_numpy()[known])
    large = sizes >= _FEWEST_FISH
    return bool(large.sum() > 1 and np.ptp(sums[large] / sizes[large]) > 0.1)


def _tell(records: Records, column: str, split: Split, how: str, vital: bool) -> None:
    high, low = (records.table.texts(column)[place] for place in (split.high, split.low))
    message = (
        f'fish with "{high}" under "{column}" are {split.ratio:.2g} times {how} as those '
        f'with "{low}", so species, waters or units may be pooled. To take one, give '
        f'--where "{column}={high}"'
    )
    if vital and split.ratio > _NOT_ONE_KIND:
        every = ",".join(filter(None, records.table.texts(column)))
        raise InputError(Problem("--where", f'{message}; to pool them, "{column}={every}".'))
    records.account.warnings.append(f"{message[0].upper()}{message[1:]}.")


def _by_weight(logs: pd.DataFrame) -> Split | None:
    logs = logs.dropna(subset=["weight", "label"])
    # Fry are weighed too coarsely to judge by.
    steps = np.exp(logs["weight"]).groupby(logs["label"]).transform(_typical_steps)
    logs = logs[steps >= _FEWEST_STEPS]
    groups = logs.groupby("label")[["length", "weight"]]
    within = logs[["length", "weight"]] - groups.transform("mean")
    slope = (within["length"] @ within["weight"]) / max(within["length"] @ within["length"], 1e-9)
    residuals = logs["weight"] - np.clip(slope, 2.9, 3.3) * logs["length"]
    if not (split := _widest(residuals, logs["label"])):
        return None
    # Between fry and adults, a slope that is a little off would pass for a difference.
    middles = groups.median()["length"]
    allowance = max(0.25 * abs(middles[split.high] - middles[split.low]) - 0.1, 0)
    return Split(split.high, split.low, split.ratio / np.exp(allowance))


def _typical_steps(weights: "pd.Series[float]") -> float:
    """The middle weight, in steps of the balance."""
    return float(weights.median() / max(spacing(weights), 1e-6))


def _by_length(logs: pd.DataFrame) -> Split | None:
    logs = logs.dropna(subset=["age", "label"])
    ranges = logs.groupby("label")["length"].agg(["min", "max"]).sort_values("min")
    gaps = (ranges["min"] - ranges["max"].shift()).dropna()
    # Classes of length, such as short and legal, meet; two kinds overlap or leave a gap.
    if (gaps >= 0).all() and (len(gaps) > 1 or (gaps < 0.1).all()):
        return None
    residuals = effects = 0 * logs["length"]
    for _ in range(4):
        at_age = (logs["length"] - effects).groupby(logs["age"]).transform("mean")
        residuals = logs["length"] - at_age
        effects = residuals.groupby(logs["label"]).transform("mean")
    return _widest(residuals, logs["label"])


def _widest(residuals: "pd.Series[float]", labels: "pd.Series[float]") -> Split | None:
    """The two large groups that are farthest apart, if their fish hardly overlap."""
    groups = residuals.groupby(labels)
    middles = groups.median()[groups.size() >= max(_FEWEST_FISH, _LEAST_SHARE * len(labels))]
    if len(middles) < 2:
        return None
    gap = middles.max() - middles.min()
    scatter = 1.4826 * (residuals - groups.transform("median")).abs().median()
    if gap < _DEVIATIONS * scatter:
        return None
    low, *_, high = middles.sort_values().index
    return Split(int(high), int(low), float(np.exp(gap)))
