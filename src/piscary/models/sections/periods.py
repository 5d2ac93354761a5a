"""The periods of the year, and shares of the year's total among them."""

import functools
import itertools
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from piscary.models.protocol import Array
from piscary.scenario.dates import DAYS_IN_YEAR, FIRST_OF_EACH_MONTH, DayOfYear, day_index
from piscary.scenario.per_set import side_by_side
from piscary.scenario.rates import MOST_PERIODS
from piscary.scenario.readers import SHARE, ConflictError, ListOf, Reader, as_typed

_ROUNDING = 0.0201


@dataclass(frozen=True)
class StartDates(Reader):
    """1, 12 or a list of dates, read as the date on which each period starts."""

    def read(self, value: Any) -> tuple[str, ...]:
        if not isinstance(value, list | tuple):
            if value not in (1, 12, "1", "12") or isinstance(value, bool):
                raise self.refuse(value)
            return FIRST_OF_EACH_MONTH[: int(value)]
        dates: tuple[str, ...] = ListOf(DayOfYear(), longest=MOST_PERIODS).read(value)
        days = [day_index(date) for date in dates]
        if days[0] != 0 or any(a >= b for a, b in itertools.pairwise(days)):
            raise self.refuse(value)
        return dates

    @property
    def expects(self) -> str:
        return '1, 12, or up to 12 start dates in order from "Jan 1"'


class Shares(ListOf):
    """Shares by period. They must add to 1, as nearly as rounding allows."""

    def __init__(self) -> None:
        super().__init__(SHARE, longest=MOST_PERIODS)

    def read(self, value: Any) -> Any:
        shares = super().read(value)
        if abs(sum(shares) - 1) > _ROUNDING:
            raise ConflictError(
                f"found {as_typed(value)}, which adds to {sum(shares):g}; expected a total of 1."
            )
        return shares

    @property
    def expects(self) -> str:
        return "a share for each period, adding to 1"


PeriodStarts = Annotated[tuple[str, ...], StartDates()]
SharesByPeriod = Annotated[tuple[float, ...], Shares()]


@dataclass(frozen=True)
class Periods:
    """The year cut at ``starts``."""

    starts: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.starts)

    def containing(self, date: str) -> int:
        return int(np.searchsorted(_edges(self.starts), day_index(date), side="right")) - 1

    def shares(self, given: tuple[float, ...] | None = None) -> Array:
        """The given shares, made to add to exactly 1, or else each period's share of the days."""
        weights = np.diff(_edges(self.starts)) if given is None else side_by_side(given)
        return np.asarray(weights / weights.sum(axis=-1, keepdims=True))

    def open_shares(self, season: tuple[str, str] | None) -> Array:
        """The share of each period's days within a season, which may wrap the new year."""
        if season is None:
            return np.ones(len(self))
        first, last = map(day_index, season)
        is_open = (np.arange(DAYS_IN_YEAR) - first) % DAYS_IN_YEAR <= (last - first) % DAYS_IN_YEAR
        edges = _edges(self.starts)
        return np.asarray(np.add.reduceat(is_open.astype(float), edges[:-1]) / np.diff(edges))


@functools.lru_cache(maxsize=64)
def _edges(starts: tuple[str, ...]) -> Any:
    return np.array([*map(day_index, starts), DAYS_IN_YEAR])
