"""Total mortality from the numbers caught at each age."""

import contextlib
import dataclasses
import math
import re

import numpy as np
import pandas as pd

from piscary.errors import InputError, Problem
from piscary.field.age_length_key import apply_key
from piscary.field.capture import read_months
from piscary.field.estimates import (
    Estimate,
    Fitted,
    Kind,
    UnsupportedError,
    need_rows,
    regress,
    symmetric,
)
from piscary.field.fits.growth import screen_ages
from piscary.field.records import OLDEST_AGE, Records
from piscary.models.charts import Axis, Panel, Series
from piscary.models.protocol import Array

_TRY = "Choose the ages that the gear catches fully with --ages FROM:TO, or pool several years."
_RATES = (
    "the counts seem to be rates or percentages, and Chapman-Robson needs numbers of fish. Use "
    "fit mortality --method catch-curve."
)
_FEWEST_IF_FRACTIONAL = 10
_NEAR_TIE = 0.15
_VERY_DIFFERENT = 1.5


@dataclasses.dataclass(frozen=True)
class CatchFit(Fitted):
    """``peak`` is the age at which the catch is taken to top out; ``first``, the youngest used."""

    peak: int = 0
    first: int = 0


class RatesError(UnsupportedError):
    """The method needs numbers of fish, and was given rates."""


def read(records: Records) -> None:
    records.read("age")
    records.read_counts(vital=True)
    _age_range(records)
    if "length" in records.options:
        records.read("length")
        records.settle_units()
        read_months(records)
        if records.find("year"):
            records.read("year")
    elif records.find("length") and records.values["age"].isna().mean() > 0.1:
        records.account.warnings.append(
            "Only some fish were aged. If they were chosen by length class, their ages alone give "
            f'a biased z; give --length "{records.find("length")}" to use an age-length key.'
        )


def _age_range(records: Records) -> tuple[int | None, int]:
    given = records.options.get("ages", ":")
    text = ":".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    if match := re.fullmatch(r"\s*(\d{0,3})\s*(?:[:-]\s*(\d{0,3}))?\s*", text):
        first, last = int(match[1]) if match[1] else None, int(match[2] or OLDEST_AGE)
        if (first or 0) < last:
            return first, last
    raise InputError(Problem("--ages", f'found "{text}"; expected FROM:TO, as 2:7, or 2: for all.'))


def chapman_robson(catch: Array) -> list[Estimate]:
    """Z and survival from catches at consecutive ages, the first fully caught.

    Z is corrected for bias, and its error is widened by the catches' overdispersion.
    """
    steps = np.arange(len(catch))
    n, total = catch.sum(), catch @ steps
    if n < 3 or total < 1:
        raise UnsupportedError(f"too few fish are past the first age used. {_TRY}")
    survival = total / (n + total - 1)
    z = -math.log(survival) - (n - 1) * (n - 2) / (n * (total + 1) * (n + total - 1))
    expected = np.maximum((catch[0] or n * (1 - survival)) * survival**steps, 1e-300)
    # One old fish where hardly any is expected would swamp the statistic.
    counted = (expected >= 1) | (steps < 2)
    misfit = np.sum((catch - expected)[counted] ** 2 / expected[counted])
    inflation = max(1.0, misfit / (counted.sum() - 1))
    se = -math.expm1(-z) / math.sqrt(n * math.exp(-z)) * math.sqrt(inflation)
    survival_se = math.sqrt(max(survival * (survival - (total - 1) / (n + total - 2)), 0))
    widened = symmetric("survival", survival, survival_se * math.sqrt(inflation))
    return [symmetric("z", z, se, unit="per year"), widened]


def catch_curve(ages: Array, catch: Array, weighted: bool) -> list[Estimate]:
    """Z as the slope of log catch on age. The weights are the log catches of a first line."""
    caught = catch > 0
    ages, logs = ages[caught], np.log(catch[caught])
    line = regress(ages, logs)
    if weighted:
        line = regress(ages, logs, np.maximum(logs - line.residuals, 0))
    if line.freedom < 1:
        raise UnsupportedError(f"a catch curve needs at least three ages with fish. {_TRY}")
    return [line.estimate(1, "z", "per year", sign=-1)]


def _catch_at_age(records: Records) -> pd.DataFrame:
    """By age: the catch, and the sum of squared expansions that gives its effective size."""
    expanded = records["expanded" if "expanded" in records else "count"]
    squares = expanded**2 / np.maximum(records["count"], 1e-300)
    ages = np.floor(records["age"]).astype(int)
    table = pd.DataFrame(
        {"catch": np.bincount(ages, expanded), "squares": np.bincount(ages, squares)}
    )
    caught = np.flatnonzero(table["catch"])
    if not caught.size:
        raise UnsupportedError("every count is 0; check --count.")
    return table.iloc[caught[0] : caught[-1] + 1]


def _first_age(catch: "pd.Series[float]", peak: int, method: str) -> int:
    """The peak, or for Chapman-Robson the next age if three ages remain."""
    remaining = np.count_nonzero(catch[catch.index > peak])
    if peak > catch.index[0] and remaining < 2:
        raise UnsupportedError(
            f"the catch curve rises until age {peak}, which leaves too few ages to show "
            f"mortality. {_TRY}"
        )
    return peak + 1 if method == "chapman-robson" and remaining >= 3 else peak


def estimate(records: Records, method: str) -> CatchFit:
    """Fit records that are already screened and, if need be, expanded by a key."""
    need_rows(records, 2, "rows with an age")
    table = _catch_at_age(records)
    are_rates = records.are_rates()
    first, last = _age_range(records)
    if first is None and last >= table.index[0]:
        return _from_peak(table, last, method, are_rates)
    return _over_ages(table, first or 0, last, method, are_rates)


def _from_peak(table: pd.DataFrame, last: int, method: str, are_rates: bool) -> CatchFit:
    """Start from the commonest age past 0, unless a near tie would decide the answer.

    The youngest of the tied ages is then taken: the gear already catches it as well as any, so the
    later peak is more likely a strong year class.
    """
    catch = table["catch"].loc[:last]
    older = catch.loc[1:] if catch.index[-1] > 0 else catch
    commonest, most = int(older.index.to_numpy()[older.argmax()]), float(older.max())
    chance = 0.0 if are_rates else math.sqrt(table["squares"][commonest])
    margin = float(np.clip(chance, _NEAR_TIE * most, most / 4))

    def starting(peak: int) -> CatchFit:
        fitted = _over_ages(table, _first_age(catch, peak, method), last, method, are_rates)
        return dataclasses.replace(fitted, peak=peak)

    def contrast(one: CatchFit, other: CatchFit) -> float:
        return max(one["z"].value / other["z"].value, other["z"].value / one["z"].value)

    chosen, fits = starting(commonest), []
    # Rivals are sought twice as far down as ties, so that both sides of the choice are warned of.
    for age in older.index[older >= most - 2 * margin]:
        with contextlib.suppress(UnsupportedError):
            fits.append(starting(int(age)))
    youngest = next(each for each in fits if older[each.peak] >= most - margin)
    if contrast(youngest, chosen) > _VERY_DIFFERENT:
        chosen = youngest
    rivals = [each for each in fits if contrast(each, chosen) > _VERY_DIFFERENT]
    rivals = [each for each in rivals if abs(each["z"].value - chosen["z"].value) > chosen["z"].se]
    if not rivals:
        return chosen
    rival = max(rivals, key=lambda each: older[each.peak])
    warning = (
        f"A second peak, at age {rival.peak}, nearly ties with age {chosen.peak} as the commonest "
        f"and gives a very different Z: {rival['z'].value:.3g} from age {rival.first} on, against "
        f"the {chosen['z'].value:.3g} from age {chosen.first} on that is used. Choose the ages "
        f"that the gear catches fully, as --ages {rival.first}: or --ages {chosen.first}:."
    )
    return dataclasses.replace(chosen, warnings=[warning, *chosen.warnings])


def _over_ages(
    table: pd.DataFrame, first: int, last: int, method: str, are_rates: bool
) -> CatchFit:
    used = table.loc[first:last]
    ages, catch = used.index.to_numpy(dtype=float), used["catch"].to_numpy()
    if np.count_nonzero(catch) < 3:
        raise UnsupportedError(
            f"found fish of only {np.count_nonzero(catch)} of the ages from {first} on, "
            f"where the catch should fall; mortality needs at least three. {_TRY}"
        )
    trend = regress(ages[catch > 0], np.log(catch[catch > 0]))
    if trend.coefficients[1] >= -1e-9:
        raise UnsupportedError(
            f"the catch curve rises or is level from age {ages[0]:g} to {ages[-1]:g}, so it shows "
            f"no mortality. {_TRY}"
        )
    effective = catch.sum() ** 2 / used["squares"].sum()
    if method == "chapman-robson":
        if are_rates and effective < _FEWEST_IF_FRACTIONAL:
            raise RatesError(_RATES)
        z, *others = chapman_robson(catch * effective / catch.sum())
    else:
        # The weights are log catches, so rates are scaled until the least is one fish.
        scale = min(catch[catch > 0].min(), 1) if are_rates else 1
        z, *others = catch_curve(ages, catch / scale, method == "weighted")
    if not z.value > 0:
        raise UnsupportedError(f"the catch curve does not fall over these ages. {_TRY}")
    annual = Estimate(
        "annual_mortality",
        -math.expm1(-z.value),
        z.se * math.exp(-z.value),
        -math.expm1(-max(z.lower, 0)),
        -math.expm1(-z.upper),
    )
    left = catch.sum() * math.exp(-z.value * len(catch))
    warnings = []
    if z.lower <= 0 or (effective < 30 and not are_rates):
        warnings.append(f"z rests on few fish or uneven year classes, so it is weak. {_TRY}")
    if method == "chapman-robson" and left > max(5, 0.05 * catch.sum()):
        warnings.append(
            f"Chapman-Robson expects fish older than {ages[-1]:g}, and overstates z without them. "
            "If the ages were cut off, use fit mortality --method weighted."
        )
    source = "the catch rates" if are_rates else f"{catch.sum():,.0f} fish"
    return CatchFit(
        [z, annual, *others],
        f"Z is {z.value:.3g}, so {annual.value:.0%} die each year, from {source} of "
        f"ages {ages[0]:g} to {ages[-1]:g}.",
        _panel(table["catch"], used["catch"], z.value, method),
        warnings,
        peak=int(ages[0]),
        first=int(ages[0]),
    )


def _panel(catch: "pd.Series[float]", used: "pd.Series[float]", z: float, method: str) -> Panel:
    decline = np.exp(-z * (used.index.to_numpy() - used.index[0]))
    seen, other = used[used > 0], catch.drop(used.index).loc[lambda each: each > 0]
    level = (
        used.sum() / decline.sum()
        if method == "chapman-robson"
        else np.exp(np.mean(np.log(seen / decline[used > 0])))
    )
    series = [
        Series("Ages used", seen.index, seen, "points"),
        Series("Fit", used.index, level * decline),
    ]
    if len(other):
        series.append(Series("Other ages", other.index, other, "points"))
    return Panel("", Axis("Age"), Axis("Fish caught", log=True), series)


def fit(records: Records, method: str) -> Fitted:
    if "length" not in records:
        screen_ages(records)
        return estimate(records, method)
    records.require("length")
    records.leave_out(records["count"] == 0, "count is 0")
    aged = records.part(records["age"] >= 0)
    screen_ages(aged)
    need_rows(aged, 3, "aged fish")
    apply_key(aged, records.part(~records.values.index.isin(aged.values.index)))
    return estimate(aged, method)


KIND = Kind(
    "Total mortality",
    "The catch at each age, on a log scale. The line falls at the fitted rate, which holds only "
    "if recruitment, mortality and the gear's efficiency are steady over the ages used.",
    ("chapman-robson", "catch-curve", "weighted"),
    ("age", "count", "ages", "length", "length_unit", "month", "date", "year", "keep_outliers"),
    read,
    fit,
    dict.fromkeys(("weighted-catch-curve", "catch-curve-weighted"), "weighted"),
)
