"""Natural mortality from life history, by several estimators side by side."""

import inspect
import math
import statistics
from collections.abc import Callable, Mapping
from typing import Any

from piscary.biology import natural_mortality as equations
from piscary.errors import InputError, Problem
from piscary.field import cells, units
from piscary.field.estimates import Estimate, Fitted, Kind, UnsupportedError
from piscary.field.fits import growth
from piscary.field.records import Records, flag
from piscary.models.charts import Axis, Mark, Panel, Series
from piscary.scenario.prose import counted, listed
from piscary.scenario.readers import Number

ESTIMATORS: dict[str, Callable[..., float]] = {
    each.__name__: each
    for each in (
        equations.hoenig_nls,
        equations.hoenig_fish,
        equations.hewitt_hoenig,
        equations.pauly_nls,
        equations.pauly,
        equations.jensen,
        equations.alverson_carney,
        equations.rikhter_efanov,
    )
}
_READERS = {
    "max_age": Number("years", 0.5, 200),
    "k": Number("per year", 0.001, 5),
    "linf": Number("mm", 10, 10_000),
    "temperature": Number("°C", 1, 35),
    "maturity_age": Number("years", 0.1, 50),
}
_SHORTEST_BARE_LINF = 130
_FAR_APART = (
    "The estimators differ more than threefold on natural mortality; check the life history."
)


def _life_history(options: Mapping[str, Any]) -> dict[str, float]:
    given = {name: options[name] for name in _READERS if name in options}
    bare = cells.number(str(given.get("linf", "")))
    if math.isfinite(bare) and "length_unit" in options:
        given["linf"] = f"{bare} {units.read_unit(options['length_unit'], 'length')}"
    elif 0 < bare < _SHORTEST_BARE_LINF:
        message = f'found {bare:g}, which could be in any unit; write "{bare:g} cm", in or mm.'
        raise InputError(Problem("--linf", message))
    values, problems = {}, []
    for name, value in given.items():
        try:
            values[name] = _READERS[name].read(value)
        except ValueError as fault:
            problems.append(Problem(flag(name), str(fault)))
    if problems:
        raise InputError(problems)
    return values


def _needs(name: str) -> list[str]:
    return list(inspect.signature(ESTIMATORS[name]).parameters)


def rates(life_history: Mapping[str, float]) -> dict[str, float]:
    """M by each estimator that has what it needs and gives a rate above 0."""
    found = {
        name: estimator(*(life_history[each] for each in _needs(name)))
        for name, estimator in ESTIMATORS.items()
        if set(_needs(name)) <= set(life_history)
    }
    return {name: rate for name, rate in found.items() if rate > 0}


def from_options(
    options: Mapping[str, Any], method: str, fitted: Mapping[str, float] | None = None
) -> Fitted:
    life_history = {**(fitted or {}), **_life_history(options)}
    wanted = list(ESTIMATORS) if method == "all" else [method.replace("-", "_")]
    found = {name: rate for name, rate in rates(life_history).items() if name in wanted}
    lacking = dict.fromkeys(
        flag(each) for name in wanted for each in _needs(name) if each not in life_history
    )
    if not found:
        raise UnsupportedError(
            f"no estimator gives a rate from this life history; give {listed(lacking, 'or')}."
            if lacking
            else "this estimator gives no rate above 0 for this life history; try --method all."
        )
    median, low, high = (pick(found.values()) for pick in (statistics.median, min, max))
    estimates = [Estimate(name, rate, unit="per year") for name, rate in found.items()]
    places = list(range(len(found)))
    return Fitted(
        [*estimates, Estimate("median", median, unit="per year")],
        f"M is {median:.3g}, the median of {counted(len(found), 'estimator')} that run from "
        f"{low:.3g} to {high:.3g}. They are patterns across species, not measurements of this "
        f"population.{f' For more of them, give {listed(lacking)}.' if lacking else ''}",
        Panel(
            "",
            Axis("M", "per year"),
            Axis(""),
            [Series("Estimate", list(found.values()), places, "bars")],
            [Mark("Median", median)],
            rows=list(found),
        ),
        [_FAR_APART] * (high > 3 * low),
    )


def read(records: Records) -> None:
    growth.read(records)
    if "length" not in records.units:
        raise InputError(Problem("--length-unit", "the unit of length cannot be told; give it."))


def fit(records: Records, method: str) -> Fitted:
    curve = growth.fit(records, "von-bertalanffy")
    records.account.warnings.extend(curve.warnings)
    fitted = {
        "max_age": float(records["age"].max()),
        "k": curve["k"].value,
        "linf": curve["linf"].value * units.SIZES["length"][records.units["length"]],
    }
    records.account.notes.append(curve.summary)
    return from_options(records.options, method, fitted)


KIND = Kind(
    "Natural mortality from life history",
    "Each bar is one estimator's M. In a fished population the oldest age is low, so those that "
    "use it run high.",
    ("all", *(name.replace("_", "-") for name in ESTIMATORS)),
    (*_READERS, "length", "age", "count", "length_unit", "keep_outliers"),
    read,
    fit,
    without_file=from_options,
)
