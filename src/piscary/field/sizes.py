"""A column of lengths or weights, however its unit and its classes are written."""

import collections
import functools
import math
import re

import numpy as np
import pandas as pd

from piscary.field import cells, units
from piscary.field.account import Account
from piscary.field.columns import is_grouped
from piscary.field.table import DataTable, words
from piscary.field.tallies import spacing

_OUNCES = 16
_NINES = (99.9, 99.99, 999, 999.9, 9999, 99999)
_BOTH = re.compile(r"(\d+) ?(?:lbs?|pounds?|#)[., ]*(\d+\.?\d*) ?(?:oz|ounces?)\.?", re.IGNORECASE)
_BOTH_BARE = re.compile(r"(\d+)[-: /]+(\d+\.?\d*)")


def read_sizes(
    table: DataTable, column: str, role: str, given: str | None, account: Account
) -> tuple["pd.Series[float]", str | None]:
    """A column's numbers, and their unit if the file or ``given`` states it."""
    if role == "weight" and (pounds := _from_two_columns(table, column, account)) is not None:
        return pounds, "lb"
    number = functools.partial(
        cells.measurement if role == "length" else cells.number, decimal=table.decimal(column)
    )
    texts = _with_unit_column(table, column, role)
    in_both = {"lb", "oz"} <= {units.unit_named(word, role) for word in words(column)}
    parts = {text: _amount_and_unit(text, role, in_both) for text in texts.unique()}
    amounts = texts.map({text: number(amount) for text, (amount, _) in parts.items()}).astype(float)
    own = texts.map({text: suffix for text, (_, suffix) in parts.items()})
    typed = collections.Counter(own[amounts.notna() & own.isin(units.SIZES[role])])
    stated = "lb" if in_both else units.unit_in_heading(column, role)
    if stated == units.TENTHS and (amounts % 1 > 0).any():
        stated = "in"  # The heading gave the precision.
    stated = stated or next((unit for unit, _ in typed.most_common(1)), None)
    unit = units.read_unit(given, role) if given else stated
    if stated and unit != stated:
        account.warnings.append(
            f'"{column}" says {stated}, but was read in {unit} as --{role}-unit asks.'
        )
    sizes = units.SIZES[role]
    factors = {name: size / sizes[unit] for name, size in sizes.items()} if unit else {}
    values = amounts * own.map(factors | {"": 1.0}).astype(float)
    values = _without_nines(values, column, account)
    if role == "length" and is_grouped(column):
        values = _class_middles(values, table.numbers(column).notna(), column, account)
    return values, unit


def _without_nines(values: "pd.Series[float]", column: str, account: Account) -> "pd.Series[float]":
    """A code such as 999 stands above every real size, and is commoner than all sizes near it."""
    top = values.max()
    is_code = values == top
    if top not in _NINES or is_code.sum() <= 2 + (values[~is_code] > 0.9 * top).sum():
        return values
    account.warnings.append(f'{top:g} under "{column}" is taken to mean not measured.')
    return values.mask(is_code, cells.MISSING_NUMBERS[-1])


def _amount_and_unit(text: str, role: str, in_both: bool) -> tuple[str, str]:
    """``in_both`` says that the heading names pounds and ounces, so 3-4 is 3 lb 4 oz."""
    if role == "weight" and len(text) < 40:
        if match := _BOTH.fullmatch(text) or (in_both and _BOTH_BARE.fullmatch(text)):
            return f"{int(match[1]) + float(match[2]) / _OUNCES:.6f}", "lb"
        if in_both and re.fullmatch(r"\d*[.,]\d+", text):
            return "", ""  # 3.4 may be pounds, or 3 lb 4 oz.
    amount, suffix = cells.split_unit(text)
    return amount, units.unit_named(suffix, role) or suffix


def _with_unit_column(table: DataTable, column: str, role: str) -> "pd.Series[str]":
    """The cells, each followed by its unit if another column gives one for each row."""
    texts = table.cells[column]
    for other in table.columns:
        if other != column and {"unit", "units", "uom"} & set(words(other)):
            given = table.cells[other]
            named = {text: units.unit_named(text, role) or "" for text in given.unique()}
            if any(named.values()):
                is_bare = table.numbers(column).notna()
                return texts.mask(is_bare, (texts + " " + given.map(named)).str.strip())
    return texts


def _from_two_columns(table: DataTable, column: str, account: Account) -> "pd.Series[float] | None":
    """Pounds, if ``column`` is one of a pair of whole pounds and the ounces over."""
    named = {each: units.unit_in_heading(each, "weight") for each in table.columns}
    partner = {"lb": "oz", "oz": "lb"}.get(named[column] or "")
    others = [each for each in named if partner and named[each] == partner]
    if not others:
        return None
    other = min(
        others, key=lambda each: abs(table.columns.index(each) - table.columns.index(column))
    )
    pair = (column, other) if partner == "oz" else (other, column)
    pounds, ounces = map(table.numbers, pair)
    # Otherwise each column is the whole weight, in its own unit.
    if (pounds[ounces > 0] % 1 > 0).mean() > 0.1 or (ounces[pounds > 0] > _OUNCES).mean() > 0.1:
        return None
    account.notes.append(
        f'Each weight is the pounds in "{pair[0]}" plus the ounces in "{pair[1]}".'
    )
    pounds, ounces = (
        each.mask(table.cells[name].isin(["", "-"]), 0).where(lambda amount: amount >= 0)
        for name, each in zip(pair, (pounds, ounces), strict=True)
    )
    return pounds + ounces / _OUNCES


def _class_middles(
    values: "pd.Series[float]", is_bare: "pd.Series[bool]", column: str, account: Account
) -> "pd.Series[float]":
    is_edge = is_bare & (values > 0)
    width = spacing(values[is_edge])
    if not width > 0:
        return values
    offset = float(values[is_edge].min() / width % 1)
    if math.isclose(offset, 0.5, abs_tol=0.11):
        account.notes.append(f'"{column}" is taken to give the middle of each class.')
        return values
    account.notes.append(
        f'"{column}" is taken to give the lower edge of classes {width:g} wide, so '
        f"{width / 2:g} is added to each length."
    )
    return values.mask(is_edge, values + width / 2)


def are_batch_weights(sizes: pd.DataFrame, counts: "pd.Series[float]") -> bool:
    """Whether weights follow length more closely once they are divided by the counts."""
    usable = (sizes["length"] > 0) & (sizes["weight"] > 0) & (counts > 0)
    if usable.sum() < 4 or (counts[usable] > 1).mean() < 0.5:
        return False
    condition = np.log(sizes["weight"][usable] / sizes["length"][usable] ** 3)
    as_typed, shared = (
        np.median(np.abs(each - np.median(each)))
        for each in (condition, condition - np.log(counts[usable]))
    )
    return bool(shared < 0.7 * as_typed)
