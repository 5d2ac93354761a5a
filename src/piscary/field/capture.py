"""When in the year each fish was caught."""

import functools
import math

import numpy as np

from piscary.errors import InputError, Problem
from piscary.field import cells
from piscary.field.records import NO_COLUMN, Records


def read_months(records: Records) -> None:
    """Read "month" from a column of months or dates, or from the option itself, if there is one."""
    given = str(records.options.get("month", ""))
    if given and not records.table.find(given) and math.isfinite(cells.month(given)):
        records.values["month"] = cells.month(given)
        return
    table = records.table
    by_date = not given and records.options.get("date", NO_COLUMN) != NO_COLUMN
    column = None if by_date else records.find("month")
    if not column and (given != NO_COLUMN or "date" in records.options):
        column = records.find("date")
    if not column:
        return
    day_first = _is_day_first(records, column)
    of_date = functools.partial(cells.month_of_date, day_first=day_first)
    months = table.parsed(column, of_date).fillna(table.parsed(column, cells.month))
    months = months.loc[records.values.index]
    if months.notna().mean() < 0.5:
        message = f'"{column}" gives no month for most fish'
        if given not in ("", NO_COLUMN):
            raise InputError(Problem("--month", f"{message}; expected months or dates."))
        records.account.notes.append(f"{message}, so it was not used.")
        return
    if unknown := months.isna().sum():
        usual = months.mode()[0]
        months = months.fillna(usual)
        records.account.notes.append(
            f"{unknown:,} fish with no month of capture were taken to be from "
            f"{cells.month_name(usual)}."
        )
    records.columns["month"] = column
    records.values["month"] = months


def _is_day_first(records: Records, column: str) -> bool:
    parts = list(filter(None, map(cells.date_parts, records.table.cells[column].unique())))
    if all(first == second for first, second in parts):
        return False
    firsts, seconds = np.array(parts).T
    if (firsts > 12).any() or (seconds > 12).any():
        return bool((firsts > 12).sum() > (seconds > 12).sum())
    # A survey has more days than months.
    days, months = len(set(firsts)), len(set(seconds))
    day_first = days > months if days != months else records.table.separator == ";"
    records.account.warnings.append(
        f'The dates under "{column}" could have the day or the month first, and were read '
        f"{'day' if day_first else 'month'} first. If that is wrong, give --month."
    )
    return day_first


def add_time_of_year(records: Records) -> bool:
    """Turn whole ages on 1 January into ages at capture. False if they are left as they are."""
    if "month" not in records or (records["age"] % 1 > 0).any():
        return False
    records.values["age"] += (records["month"] - 0.5) / 12
    return True
