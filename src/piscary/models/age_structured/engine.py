"""The calls into the kernel, each for many parameter sets at once."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from piscary.models.age_structured.kernel import layout, life, year
from piscary.models.age_structured.kernel.layout import Detail, Sets, State
from piscary.models.age_structured.kernel.record import CACHE_LINE, Records
from piscary.models.protocol import Array

NO_DETAIL = Detail(
    first_year=0,
    by_cohort=np.zeros((0, 0, 0, 0), layout.Totals.dtype),
    lengths=np.zeros((0, 0, 0)),
    bin_width=1.0,
    moments=np.zeros((0, 0, 0), np.int64),
    samples=np.zeros((0, 0, 0, 0)),
    cohorts=np.zeros((0, 0, 0, 0)),
)
_NO_STATE = State(np.zeros((0, 0, 0, 0)), np.zeros((0, 0, 0)), np.zeros((0, 0)))
_NO_EGGS = np.zeros((0, 0, 0))
_BYTES_IN_CACHE = 100_000


class Projection(NamedTuple):
    totals: Records  # replicate, population, year
    conditions: Records  # replicate or one for all, population
    end: State


def project(
    sets: Sets, start: State, drivers: Records, detail: Detail = NO_DETAIL, keep_end: bool = False
) -> Projection:
    """Advance a replicate for each row of ``drivers``, with its own set and start if they vary."""
    count, populations, _ = drivers.shape
    found = Projection(
        np.zeros(drivers.shape, layout.Totals.dtype),
        np.zeros((count if keep_end else 1, populations), layout.Conditions.dtype),
        empty_state(sets, count) if keep_end else _NO_STATE,
    )
    for name in ("bag_small", "bag_large", "bag_overall"):
        found.conditions[name] = 1
    year.project(
        sets, start, drivers, _work(sets), found.totals, found.end, found.conditions, detail
    )
    return found


def recruit_follower(
    sets: Sets, drivers: Records, steady: Records, state: State, counts_catch: bool
) -> Callable[[Any], None]:
    """A call that replaces some sets' ``steady`` values by what they imply, and fills ``state``."""
    room = _work(sets), _ledger(counts_catch)
    return lambda chosen: life.follow_recruits(
        sets, chosen, drivers, *room, steady, state, _NO_EGGS
    )


def lifetime_eggs(sets: Sets, drivers: Records, steady: Records) -> tuple[Array, Array]:
    """A recruit's eggs at equilibrium by set and population, unfished and fished."""
    eggs = np.zeros((*steady.shape, 2))
    chosen: Any = np.arange(len(steady))
    life.follow_recruits(
        sets, chosen, drivers, _work(sets), _ledger(False), steady, _NO_STATE, eggs
    )
    return eggs[..., 0], eggs[..., 1]


def empty_state(sets: Sets, count: int) -> State:
    fisheries = sets.fisheries[0, 0]
    cohorts = count, len(fisheries), fisheries["cohorts"].max()
    return State(
        np.zeros((*cohorts, fisheries["groups"].max())), np.zeros(cohorts), np.ones(cohorts[:2])
    )


def _work(sets: Sets) -> layout.Work:
    own = sets.fisheries[0]
    populations, cohorts, groups = own.shape[1], own["cohorts"].max(), own["groups"].max()
    graded = own["anglers"]["graded"].any()
    each = 1 if groups == 1 else layout.CLASSES + groups * graded
    # A year that repeats the last finds each period's slices as they were left.
    periods = 1 if groups == 1 else sets.rates.shape[3]
    return layout.Work(
        lined_up((populations, cohorts), layout.Cohort.dtype),
        np.zeros((populations, periods, cohorts * each), layout.Slice.dtype),
        np.zeros(populations),
    )


def lined_up(shape: tuple[int, ...], dtype: np.dtype[Any]) -> Any:
    """An array that starts a cache line. A vector that straddles two takes twice as long."""
    room = np.zeros(math.prod(shape) * dtype.itemsize + CACHE_LINE, np.uint8)
    return np.ndarray(shape, dtype, room, -room.__array_interface__["data"][0] % CACHE_LINE)


def _ledger(counts_catch: bool) -> Any:
    conditions, totals = layout.Conditions.dtype, layout.Totals.dtype
    accounts: Any = np.zeros(3, conditions), np.zeros(3, totals), np.zeros(1, totals), counts_catch
    return life.Ledger(*accounts)


def by_field(totals: Records) -> dict[str, Array]:
    """Each field by replicate, population and year, with its years side by side in memory.

    One pass that rearranges them all is much quicker than a pass through the records for each.
    It uses up ``totals``, since fresh memory for a copy costs more than the pass.
    """
    by_year = totals.view(np.float64).reshape(*totals.shape, -1)
    table = by_year.reshape(by_year.swapaxes(2, 3).shape)
    step = max(_BYTES_IN_CACHE // by_year[0].nbytes, 1)
    for first in range(0, len(table), step):
        table[first : first + step] = by_year[first : first + step].copy().swapaxes(2, 3)
    return named_fields(table)


def named_fields(table: Array) -> dict[str, Array]:
    """The same from a table by replicate, population, field and year."""
    fields, first = {}, 0
    for name, declared in layout.Totals.fields.items():
        count = math.prod(shaped := declared.shape)
        fields[name] = (
            table[:, :, first : first + count].swapaxes(2, 3) if shaped else table[:, :, first]
        )
        first += count
    return fields


def picked(array: Any, *index: Any) -> Any:
    """Part of an array, unbroken in memory. Records move as bytes, which is many times faster."""
    return np.ascontiguousarray(array.view(f"V{array.itemsize}")[index]).view(array.dtype)


def copied(array: Any) -> Any:
    return array.view(f"V{array.itemsize}").copy().view(array.dtype)


def rows(arrays: Any, chosen: Any) -> Any:
    """Some sets of a ``Sets`` or a ``State``. An array that all sets share stays as it is."""
    return type(arrays)(*(each if len(each) == 1 else picked(each, chosen) for each in arrays))
