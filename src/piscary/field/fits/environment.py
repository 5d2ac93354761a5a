"""A response to the environment, by multiple regression."""

import numpy as np

from piscary.errors import InputError, Problem
from piscary.field.estimates import (
    Estimate,
    Fitted,
    Kind,
    UnsupportedError,
    need_rows,
    observed,
    regress,
)
from piscary.field.records import Records
from piscary.models.charts import Axis, Panel, Series
from piscary.scenario.prose import listed

MOST_COVARIATES = 30


def read(records: Records) -> None:
    names = records.options.get("covariates", ())
    if "response" not in records.options or not 0 < len(names) <= MOST_COVARIATES:
        message = (
            f"expected --response COLUMN and --covariates with 1 to {MOST_COVARIATES} columns, as "
            f"A,B. The columns are: {', '.join(records.table.columns[:40])}."
        )
        raise InputError(message)
    records.read("response")
    for place, name in enumerate(names, 1):
        column = records.table.column(name, "--covariates")
        if column in records.columns.values():
            raise InputError(Problem("--covariates", f'"{column}" is already in the regression.'))
        records.read(f"covariate {place}", column)


def fit(records: Records, method: str) -> Fitted:
    roles = [role for role in records.columns if role != "response"]
    logged = method == "log-linear"
    records.require("response", negative=not logged)
    for role in roles:
        records.require(role, negative=True)
    need_rows(records, len(roles) + 2, "complete rows")
    names = [records.columns[role] for role in roles]
    x = records.values[roles].to_numpy()
    y = np.log(records["response"]) if logged else records["response"]
    line = regress(x, y)
    if np.ptp(y) == 0:
        raise UnsupportedError("the response never varies, so there is nothing to explain.")
    if not np.isfinite(line.errors).all():
        raise UnsupportedError(
            "a covariate never varies, or is a combination of the others; leave it out."
        )
    slopes = [line.estimate(place, name) for place, name in enumerate(names, 1)]
    tangled = [
        name
        for place, name in enumerate(names)
        if regress(np.delete(x, place, axis=1), x[:, place]).r_squared > 0.9
    ]
    warnings = []
    if tangled:
        warnings.append(f"The effects of {listed(tangled)} are hard to tell apart; drop one.")
    if all(each.lower <= 0 <= each.upper for each in slopes):
        warnings.append("No slope can be told from 0, so these data show no clear response.")
    if len(y) < 5 * len(names):
        warnings.append("There are under five rows for each covariate; the fit may be chance.")
    residuals = line.residuals
    if (
        residuals[1:] @ residuals[:-1]
        > max(0.3, 2 / len(y) ** 0.5) * (residuals @ residuals)
        > 1e-20
    ):
        warnings.append("Neighbouring rows err alike, as in a trend; the intervals are too narrow.")
    response = f"ln {records.columns['response']}" if logged else records.columns["response"]
    ranges = listed(
        f"{name} from {low:.4g} to {high:.4g}"
        for name, low, high in zip(names, x.min(axis=0), x.max(axis=0), strict=True)
    )
    fitted = y - residuals
    across = x[:, 0] if len(names) == 1 else fitted
    order = np.argsort(across)
    return Fitted(
        [
            line.estimate(0, "intercept"),
            *slopes,
            Estimate("residual_sd", line.sd),
            Estimate("r_squared", line.r_squared),
        ],
        f"The regression explains {line.r_squared:.0%} of the variance of {response} in "
        f"{len(y):,} rows. It was fitted to {ranges}.",
        Panel(
            "",
            Axis(names[0] if len(names) == 1 else f"Fitted {response}", from_zero=False),
            Axis(response, from_zero=False),
            [observed("Rows", across, y), Series("Fit", across[order], fitted[order])],
        ),
        warnings,
    )


KIND = Kind(
    "Response to the environment",
    "Each point is a row. The nearer the points lie to the line, the more is explained.",
    ("linear", "log-linear"),
    ("response", "covariates"),
    read,
    fit,
    {"regression": "linear"},
)
