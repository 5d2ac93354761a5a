"""The per-recruit model against results from the R package rFAMS 0.0.2.

The two tables beside this module hold its inputs and outputs, in mm and grams.
"""

import csv
import functools
import math
from collections.abc import Iterator, Mapping
from importlib import resources
from typing import Any

from piscary.analysis.validation.check import Check
from piscary.analysis.validation.totals import totals

Row = Mapping[str, Any]
_check = functools.partial(Check, "rFAMS 0.0.2", relative=True)
_TOLERANCE = 1e-6
# For each column: what it is, our metric, and the factor that converts that to its unit.
_COLUMNS = {
    "yield_g": ("yield (g)", "yield_kg", 1000),
    "yield_g_if_n0_at_t0": ("yield with recruits counted at t0 (g)", "yield_from_t0", 1000),
    "n_harvested": ("fish harvested", "harvest", 1),
    "n_natural_deaths_after_recruiting": ("natural deaths", "natural_deaths_after_recruiting", 1),
    "mean_weight_harvested_g": ("mean weight (g)", "mean_weight_kg", 1000),
    "n_reaching_min_length": ("fish entering the fishery", "recruited", 1),
    "n_reaching_recruit_length": ("fish entering the fishery", "recruited", 1),
    "n_reaching_length_of_interest": ("fish reaching a length", "reaching_length", 1),
}


def cases(limit: str) -> list[Row]:
    """The rows for "minimum" or "slot" limits. An empty cell is NaN."""
    text = (resources.files(__package__) / f"rfams_{limit}.csv").read_text(encoding="utf-8")
    words = "life_history", "slot_type"
    return [
        {key: cell if key in words else float(cell or "nan") for key, cell in row.items()}
        for row in csv.DictReader(text.splitlines())
    ]


def scenario_data(row: Row) -> dict[str, Any]:
    """The scenario that a row stands for."""
    rules: dict[str, Any]
    if "slot_type" in row:
        lengths = row["recruit_length_mm"], row["slot_lower_mm"], row["slot_upper_mm"]
        rates = row["cf_below"], row["cf_inside"], row["cf_above"]
        rules = {"fishing": {"conditional": {"by_length": [*zip(lengths, rates, strict=True)]}}}
    else:
        rules = {
            "fishing": {"conditional": row["cf"]},
            "regulation": {"minimum": row["min_length_mm"]},
        }
    return rules | {
        "model": "per-recruit",
        "ages": row["max_age"],
        "recruits": row["n0"],
        "length_of_interest": row["length_of_interest_mm"],
        "growth": {"von_bertalanffy": {"linf": row["linf_mm"], "k": row["k"], "t0": row["t0"]}},
        "weight": {"log10_a": row["lw_log10_a"], "b": row["lw_b"]},
        "natural_mortality": {"conditional": row["cm"]},
    }


def pairs(row: Row) -> dict[str, tuple[float, float]]:
    """For each quantity, the value from rFAMS and ours."""
    data = scenario_data(row)
    ours = totals(data) | {"yield_from_t0": totals(data | {"convention": "t0"})["yield_kg"]}
    return {
        what: (row[column], factor * ours[metric])
        for column, (what, metric, factor) in _COLUMNS.items()
        if column in row
    }


def checks() -> Iterator[Check]:
    for limit in ("minimum", "slot"):
        compared = [pairs(row) for row in cases(limit)]
        for what in compared[0]:
            both = (each[what] for each in compared)
            theirs, ours = max(both, key=lambda pair: _gap(*pair))
            where = f"Worst of {len(compared)} {limit} limits: {what}"
            yield _check(where, theirs, ours, _TOLERANCE)


def _gap(theirs: float, ours: float) -> float:
    gap = abs(ours - theirs) / (abs(theirs) or 1e-300)
    return math.inf if math.isnan(gap) else gap
