"""Survival from tag recoveries: Model 1 of Brownie et al. (1978)."""

import dataclasses
import math
import re

import numpy as np

from piscary.errors import InputError, Problem
from piscary.field import cells
from piscary.field.estimates import Estimate, Fitted, Kind, UnsupportedError, need_rows, symmetric
from piscary.field.records import Records
from piscary.models.charts import Axis, Mark, Panel, Series
from piscary.models.protocol import Array


def _recovery_roles(records: Records) -> list[str]:
    return [role for role in records.columns if role.startswith("recoveries")]


def _year_of(heading: str) -> int:
    return int(match[0]) if (match := re.search(r"\d{1,4}", heading)) else 0


def read(records: Records) -> None:
    records.read("tagged")
    if records.find("year"):
        records.read("year")
    table = records.table
    if given := records.options.get("recoveries"):
        columns = [table.column(name, "--recoveries") for name in given]
    else:
        others = (each for each in table.columns if each not in records.columns.values())
        columns = [
            each for each in others if re.search(r"\d", each) and not each.startswith("column")
        ]
        columns.sort(key=_year_of)
    if len(columns) < 2:
        message = "expected a column for each year of recovery, with the year in its heading."
        raise InputError(Problem("--recoveries", message))
    for place, column in enumerate(columns, 1):
        records.read(f"recoveries {place}", column)


def _matrix(records: Records) -> Array:
    """Recoveries by year of release and of recovery. A blank is 0."""
    roles = _recovery_roles(records)
    for role in roles:
        values = records.values[role]
        for row, text in records.texts(role)[~((values >= 0) & (values % 1 == 0))].items():
            if not cells.is_missing(text):
                message = f'found "{text}" under "{records.columns[role]}"; expected a count.'
                raise UnsupportedError(Problem(f"row {row}", message))
    matrix = records.values[roles].fillna(0).to_numpy()
    if len(roles) < len(matrix) or np.tril(matrix, -1).any():
        raise UnsupportedError(
            "some tags are recovered before their release. Expected one row for each year of "
            "release and one column for each year of recovery, both from the same first year."
        )
    if (too_many := matrix.sum(axis=1) > records["tagged"]).any():
        row = records.values.index[too_many][0]
        raise UnsupportedError(Problem(f"row {row}", "more tags are recovered than were released."))
    return matrix


def _as_share(estimate: Estimate) -> Estimate:
    upper = max(min(estimate.upper, 1), estimate.value)
    return dataclasses.replace(estimate, lower=max(estimate.lower, 0), upper=upper)


def fit(records: Records, method: str) -> Fitted:
    records.require("tagged")
    need_rows(records, 2, "years of release")
    has_years = "year" in records and records.values["year"].notna().all()
    if has_years:
        records.values = records.values.sort_values("year")
    years = records["year"] if has_years else np.arange(1.0, len(records) + 1)
    if (np.diff(years) != 1).any():
        raise UnsupportedError("this model needs one release every year, with no gap or repeat.")
    first = _year_of(records.columns["recoveries 1"])
    if min(first, years[0]) > 1000 and first != years[0]:
        raise UnsupportedError(
            f"recoveries begin in {first} and releases in {years[0]:g}; expected the same year. "
            "Name the columns with --recoveries."
        )
    matrix, tagged = _matrix(records), records["tagged"]
    returned, in_year = matrix.sum(axis=1), matrix.sum(axis=0)[: len(tagged)]
    at_large = np.cumsum(returned) - np.cumsum(in_year) + in_year
    later = (at_large - in_year)[:-1]
    if not (returned.all() and later.all()):
        year = years[returned == 0][0] if not returned.all() else years[:-1][later == 0][0]
        raise UnsupportedError(
            f"no tag released in {year:g} was recovered in a later year, so survival cannot be "
            "estimated across it. Fit only the years before or after, or wait for more returns."
        )
    release = 1 / returned - 1 / tagged
    rate = returned / tagged * in_year / at_large
    rate_se = rate * np.sqrt(np.maximum(release + 1 / np.maximum(in_year, 1) - 1 / at_large, 0))
    # The 1s added to the next release are Brownie's adjustment for bias.
    survival = (returned / tagged / at_large)[:-1] * later * (tagged[1:] + 1) / (returned[1:] + 1)
    variance = survival**2 * (release[:-1] + release[1:] + 1 / later - 1 / at_large[:-1])
    neighbours = -survival[:-1] * survival[1:] * release[1:-1]
    mean_se = math.sqrt(max(variance.sum() + 2 * neighbours.sum(), 0)) / len(survival)
    mean = _as_share(symmetric("mean_survival", survival.mean(), mean_se))
    yearly, rates = (
        [
            _as_share(symmetric(f"{name}_{year:g}", value, se))
            for year, value, se in zip(years, values, errors, strict=False)
        ]
        for name, values, errors in (
            ("survival", survival, np.sqrt(variance)),
            ("recovery_rate", rate, rate_se),
        )
    )
    warnings = [
        f"Survival in {year:g} comes out above 1, as it can with few returns; rely on the mean."
        for year in years[:-1][survival > 1]
    ]
    if returned.min() < 10:
        warnings.append("Some releases have under 10 returns, so the intervals are rough.")
    band = [each.lower for each in yearly], [each.upper for each in yearly]
    return Fitted(
        [
            *yearly,
            mean,
            symmetric("z", -math.log(mean.value), mean_se / mean.value, unit="per year"),
            *rates,
        ],
        f"Mean survival is {mean.value:.3g} a year, from {returned.sum():,.0f} returns of "
        f"{tagged.sum():,.0f} tags.",
        Panel(
            "",
            Axis("Year", from_zero=False),
            Axis("Survival"),
            [Series("Survival to the next year", years[:-1], survival, "points", band)],
            [Mark("Mean", mean.value, axis="y")],
        ),
        warnings,
    )


KIND = Kind(
    "Survival from tag returns",
    "Each year's survival with its 95% interval. Lost tags count as deaths.",
    ("brownie",),
    ("tagged", "year", "recoveries"),
    read,
    fit,
)
