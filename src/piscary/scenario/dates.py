"""Days of a 365-day year, written as ``"Apr 1"``."""

import datetime
import itertools
import re
from dataclasses import dataclass
from typing import Annotated, Any

from piscary.scenario.readers import Reader

DAYS_IN_YEAR = 365
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_MONTH_STARTS = tuple(itertools.accumulate(_MONTH_DAYS, initial=0))
_DAY = r"(?P<day>\d{1,2})(?:st|nd|rd|th)?"
_MONTH = r"(?P<month>[a-z]{3,9})\.?"
_FORMS = (re.compile(rf"{_MONTH}[\s-]*{_DAY}"), re.compile(rf"{_DAY}[\s-]*{_MONTH}"))

FIRST_OF_EACH_MONTH = tuple(f"{month[:3]} 1" for month in _MONTHS)


@dataclass(frozen=True)
class DayOfYear(Reader):
    """A month and day, cleaned to the form ``"Apr 1"``. 29 February counts as the 28th."""

    def read(self, value: Any) -> str:
        month, day = _month_and_day(value)
        if month == 1 and day == 29:
            day = 28
        if month is None or not 1 <= day <= _MONTH_DAYS[month]:
            raise self.refuse(value)
        return f"{_MONTHS[month][:3]} {day}"

    @property
    def expects(self) -> str:
        return 'a date with its month in letters, as "Apr 1"'


def _month_and_day(value: Any) -> tuple[int | None, int]:
    if isinstance(value, datetime.date):
        return value.month - 1, value.day
    for form in _FORMS if isinstance(value, str) else ():
        if match := form.fullmatch(value.strip().lower()):
            for month, name in enumerate(_MONTHS):
                if name.lower().startswith(match["month"]):
                    return month, int(match["day"])
    return None, 0


def day_index(date: str) -> int:
    """Days from 1 January to a cleaned date."""
    month, day = date.split()
    return _MONTH_STARTS[FIRST_OF_EACH_MONTH.index(f"{month} 1")] + int(day) - 1


Date = Annotated[str, DayOfYear()]
