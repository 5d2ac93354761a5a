"""Read ages in years, and ask whether fish could have them.

| What is found | What follows |
|---|---|
| A unit in the heading, or --age-unit | It is used |
| Ages in steps of 12, or of 365 | Months, or days |
| Ages past any fish's or this species' life, or old fish that hardly grow | Stop |
| Old fish that grow slowly | A warning |
| Another column of ages that disagrees | A warning |
"""

import math
import re

import numpy as np
import pandas as pd

from piscary.errors import InputError, Problem
from piscary.field import cells, units
from piscary.field.columns import candidates, could_be_ages, is_other_measure
from piscary.field.reading import OLDEST_AGE, Reading
from piscary.field.screening import thinned
from piscary.field.species import LONG_LIVED, common_name
from piscary.field.table import words
from piscary.scenario.prose import listed

IN_A_YEAR = {"years": 1, "months": 12, "weeks": 365.25 / 7, "days": 365.25}
_SPELLINGS = {
    "years": r"y|yrs?|years?",
    "months": r"mos?|mons?|mn?ths?|months?|mois|meses|monate",
    "weeks": r"wks?|weeks?",
    "days": r"days?|dph|dah|jours|dias|tage",
}
_NOT_AGED = (99, 999, 9999)
_FEWEST = 10
# These limits are assumed, and are generous. Growth is length over age, in mm a year.
_OLDEST_SHORT_LIVED = 30
_NO_FISH_GROWTH = {"old": 15, "typical": 15, "fast": 25}
_SLOW_GROWTH = {"old": 24, "typical": 18, "fast": 35}


def _unit_named(text: str) -> str | None:
    parts = [re.sub("^age(in)?", "", word) for word in words(text)]
    named = [unit for unit, own in _SPELLINGS.items() if any(re.fullmatch(own, p) for p in parts)]
    return named[0] if named else None


def read_ages(records: Reading, column: str) -> None:
    """Read "age", in years."""
    typed = records.table.parsed(column, cells.age)
    unit = _unit_named(column) or _unit_in_cells(records, column)
    given = records.options.get("age_unit")
    if given and not (unit := _unit_named(str(given))):
        message = f'found "{given}"; expected {listed(IN_A_YEAR, "or")}.'
        raise InputError(Problem("--age-unit", message))
    if unit not in (None, "years"):
        bare = records.table.parsed(column, lambda text: cells.number(cells.split_unit(text)[0]))
        typed = typed.fillna(bare)
    is_code = typed.isin(_NOT_AGED) & (typed >= 1.5 * typed[~typed.isin(_NOT_AGED)].max())
    real = thinned(typed[(typed > 0) & ~is_code])
    if not unit and (unit := _unit_of_steps(real)):
        records.account.notes.append(
            f'The ages under "{column}" fall in steps of {IN_A_YEAR[unit]:.0f}, so they are taken '
            f"to be in {unit}; --age-unit says otherwise."
        )
    elif not unit and len(real) >= _FEWEST / 2:
        _check_years(records, column, real)
    if unit and unit != "years":
        typed = typed.mask(is_code, cells.MISSING_NUMBERS[-1])
        # A birthday counted as 365 days must not fall short of the year.
        years = (typed / IN_A_YEAR[unit]).mask(
            (unit == "days") & (typed % 365 == 0), (typed / 365).round()
        )
        typed = typed.mask(typed > 0, years)
        records.account.notes.append(f"Ages in {unit} are turned into years.")
    elif records.options.get("age") is None:
        _compare_with_others(records, column, typed.mask(is_code))
    records.values["age"] = typed


def _unit_in_cells(records: Reading, column: str) -> str | None:
    """The unit that every number carries, as in ``14 mo``."""
    texts = [text for text in records.table.texts(column)[:200] if text[:1].isdecimal()]
    found = {_unit_named(cells.split_unit(text)[1]) for text in texts}
    return found.pop() if len(found) == 1 else None


def _unit_of_steps(ages: "pd.Series[float]") -> str | None:
    """Fish hatch in one season, so those of one survey are whole years apart."""
    for unit in ("days", "months"):
        turns = ages.to_numpy() / IN_A_YEAR[unit]
        mean = np.exp(2j * np.pi * turns).sum() / max(len(turns), 1)
        steps = pd.Series(np.round(turns - np.angle(mean) / (2 * np.pi))).value_counts()
        is_regular = abs(mean) > (0.85 if len(turns) >= 3 * _FEWEST else 0.97)
        if is_regular and len(steps) >= 3 and steps.max() < 0.8 * len(turns):
            return unit
    return None


def _growth(records: Reading, ages: "pd.Series[float]") -> "pd.Series[float]":
    """Each fish's length over its age. If the unit of length is in doubt, the longest is taken."""
    probe = records.probe("length", "weight")
    if "length" not in probe:
        return ages.iloc[:0]
    sizes = probe.values.loc[ages.index].reindex(columns=list(units.SIZES))
    unit = units.infer_units(sizes, probe.units, records.species or "").get("length", "in")
    return (sizes["length"] * units.SIZES["length"][unit] / ages).loc[lambda each: each > 0]


def _check_years(records: Reading, column: str, ages: "pd.Series[float]") -> None:
    old, species = ages.quantile(0.95, "lower"), common_name(records.species or "")
    if old < _NO_FISH_GROWTH["old"]:
        return
    growth = _growth(records, ages)
    # Old fish may have stopped growing, but those of a few months or days have not.
    by_age = (growth * ages).dropna()[ages[growth.index].sort_values().index]
    early, late = by_age.head(len(by_age) // 4).median(), by_age.tail(len(by_age) // 4).median()
    typical, fast = growth.quantile([0.5, 0.9]) if len(growth) >= _FEWEST / 2 else (math.nan,) * 2

    def is_below(limits: dict[str, int]) -> bool:
        is_slow = typical < limits["typical"] and fast < limits["fast"]
        return bool(old >= limits["old"] and is_slow and late > 1.15 * early)

    start = f'if "{column}" is in years,'
    slow = f"{start} fish live past {old:g} and grow only {typical:.2g} mm a year"
    if ages.quantile(0.75, "lower") > OLDEST_AGE and ages[ages > OLDEST_AGE].nunique() > 1:
        doubt = f"{start} a quarter of the fish are over {OLDEST_AGE}"
    elif species and species not in LONG_LIVED and old > _OLDEST_SHORT_LIVED:
        doubt = f"{start} one in twenty of these {species} is {old:g} or older"
    elif is_below(_NO_FISH_GROWTH):
        doubt = slow
    else:
        if is_below(_SLOW_GROWTH):
            records.account.warnings.append(f"Check the unit of age: {slow}. Give --age-unit.")
        elif math.isnan(typical) and ages.median() > _OLDEST_SHORT_LIVED:
            records.account.warnings.append(
                f"Check the unit of age: {start} half the fish are {ages.median():g} or older. "
                "Give --age-unit."
            )
        return
    raise InputError(Problem("--age-unit", f"{doubt}; give one of {', '.join(IN_A_YEAR)}."))


def _unknown_ages(records: Reading) -> list[str]:
    """The unused columns whose values could be ages."""
    return [
        each
        for each in records.unused()
        if not is_other_measure(each) and could_be_ages(records.table, each)
    ]


def _compare_with_others(records: Reading, column: str, ages: "pd.Series[float]") -> None:
    """Structures and readers agree on young fish, and part on the old ones that set mortality."""
    named = [each for each in candidates(records.table, "age") if each != column]
    for other in dict.fromkeys((*named, *_unknown_ages(records))):
        others = records.table.parsed(other, cells.age)
        others = others.where(others.between(0, _NOT_AGED[0], inclusive="left"))
        both = thinned(pd.DataFrame({"own": ages, "other": others})[(ages >= 0) & (others >= 0)])
        choice = f'"{column}" is used; to use the other, give --age "{other}".'
        if other in named and others.count() > 2 * (ages >= 0).sum():
            records.account.warnings.append(
                f'"{column}" has the ages of {(ages >= 0).sum():,} fish, and "{other}" of '
                f"{others.count():,}. {choice}"
            )
            return
        if len(both) < _FEWEST or not _are_alike(both, 0.2 if other in named else 0.5):
            continue
        total = both["own"] + both["other"]
        own, rival = both[total >= total.quantile(0.8)].mean()
        if rival > 1.1 * own or (other in named and own > 1.1 * rival):
            records.account.warnings.append(
                f'"{column}" and "{other}" disagree: the oldest fifth of the fish average '
                f"{own:.1f} years by the first and {rival:.1f} by the second. {choice}"
            )
            return


def _are_alike(both: pd.DataFrame, agreeing: float) -> bool:
    young = both[both["own"] <= both["own"].median()]
    is_near = (young["own"] == young["other"]).mean() >= agreeing
    return bool(both.corr("spearman").to_numpy()[0, 1] > (0.6 if is_near else 2 * agreeing + 0.2))


def likely_ages(records: Reading) -> str | None:
    """An unused column of small whole numbers that rise with length, and overlap as ages do."""
    if not (length := records.find("length")):
        return None
    lengths = records.table.parsed(length, cells.measurement)
    for column in _unknown_ages(records):
        both = pd.DataFrame({"age": records.table.parsed(column, cells.age), "length": lengths})
        both = thinned(both[(both["age"] >= 0) & (both["length"] > 0)])
        ranges = both.groupby("age")["length"].agg(["min", "max"])
        do_overlap = (ranges["min"] < ranges["max"].shift()).any()
        if len(both) >= _FEWEST and do_overlap and both.corr("spearman").to_numpy()[0, 1] > 0.6:
            return column
    return None
