"""Tell the sexes apart, and whether they grow differently."""

import math

import numpy as np
import pandas as pd

from piscary.field import cells
from piscary.field.records import Records

_SEXES = dict.fromkeys(("f", "fem", "female"), "female") | dict.fromkeys(("m", "male"), "male")
_FEWEST_OF_A_SEX = 15
_FEWEST_OF_AN_AGE = 3
_LEAST_GAP = 0.04
_LEAST_ERRORS = 3


def sexes(fish: Records) -> "pd.Series[str]":
    """Each row's "female" or "male", or "" if that is not known."""
    if not (column := fish.find("sex")):
        return pd.Series("", fish.values.index)
    labels = fish.table.cells[column].loc[fish.values.index]
    return labels.map({each: _SEXES.get(cells.code(each), "") for each in labels.unique()})


def female_excess(aged: Records) -> float:
    """The share by which females are longer than males of their age; 0 unless that is clear."""
    fish = aged.values.assign(sex=sexes(aged), step=np.floor(12 * aged["age"]))
    fish = fish[(fish["sex"] != "") & (fish["age"] >= 1)]
    if fish["sex"].nunique() < 2:
        return 0.0
    fish["log"] = np.log(fish["length"])
    fish["weighted"] = fish["log"] * fish["expanded"]
    groups = fish.groupby(["step", "sex"])[["weighted", "expanded", "count"]]
    own, sums = groups.transform("sum"), groups.sum()
    freedom = fish["count"].sum() - len(sums)
    means = (sums["weighted"] / sums["expanded"]).unstack().dropna()
    if freedom < _FEWEST_OF_A_SEX or means.empty:
        return 0.0
    variance = fish["count"] @ (fish["log"] - own["weighted"] / own["expanded"]) ** 2 / freedom
    # The sexes part as they mature, so older ages count for more.
    precision = 1 / (1 / sums["count"].unstack().loc[means.index]).sum(axis=1).to_numpy()
    weights = precision * means.index.to_numpy()
    gap = float(np.average(means["female"] - means["male"], weights=weights))
    error = math.sqrt(variance * (weights**2 / precision).sum()) / weights.sum()
    return math.expm1(gap) if abs(gap) > max(_LEAST_GAP, _LEAST_ERRORS * error) else 0.0


def by_sex(aged: Records) -> dict[str, Records]:
    """The fish for each sex's curve, with those too young to sex; nothing if either has too few."""
    sex, parts = sexes(aged).to_numpy(), {}
    for name in ("female", "male"):
        own = aged.values[sex == name]
        counts = own["count"].groupby(np.floor(own["age"])).sum()
        firm = counts.index[counts >= _FEWEST_OF_AN_AGE]
        if counts.sum() < _FEWEST_OF_A_SEX or len(counts) < 3 or firm.empty:
            return {}
        parts[name] = aged.part((sex == name) | ((sex == "") & (aged["age"] < firm[0])))
    return parts
