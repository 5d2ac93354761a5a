"""Run ordinary years until the lake stops changing."""

import enum
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from piscary.models.age_structured.assemble import Shape
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.layout import Records
from piscary.models.age_structured.state import Fish, pack, run_kernel, unpack
from piscary.models.protocol import Array

MOST_YEARS = 3000
_BLOCK_YEARS = 30
_EMPTY_KG_PER_HA = 1e-9
_BOUNDLESS_KG_PER_HA = 1e7


class Trend(enum.Enum):
    STEADY = enum.auto()
    DIES_OUT = enum.auto()
    UNBOUNDED = enum.auto()
    CYCLES = enum.auto()


class Equilibrium(NamedTuple):
    """``totals`` are by population and year, over the last cycle or the last stretch of cycles."""

    fish: list[Fish]
    stocks: Records
    totals: Records
    trends: list[Trend]

    def mean(self, name: str) -> Array:
        return np.asarray(self.totals[name].mean(axis=1))


def settle(
    lake: layout.Lake,
    cycle: tuple[Records, Records],
    fish: Sequence[Fish],
    tolerance: float = 1e-11,
    most_years: int = MOST_YEARS,
) -> Equilibrium:
    """Repeat a cycle of years, from ``fish``, until it gives what it gave the time before."""
    years, drivers = cycle
    length, area = years.shape[1], lake.fish["area"][0, 0]
    shapes = [Shape(*each.number.shape) for each in fish]
    oldest = max(shape.ages for shape in shapes)
    # The first block outlasts the starting fish, which is enough when nothing feeds back.
    repeats = math.ceil((oldest + 2) / length) + 2
    state, history, elapsed = pack(fish), list[Records](), 0
    while True:
        block = lake._replace(years=_repeated(years, repeats))
        totals, state = run_kernel(block, state, _repeated(drivers, repeats))
        history.append(totals[0])
        elapsed += repeats * length
        density = totals[0]["biomass_kg"][:, -length:].mean(axis=1) / area
        steady = _unchanged(totals[0], length, tolerance)
        decided = steady | (density < _EMPTY_KG_PER_HA) | (density > _BOUNDLESS_KG_PER_HA)
        if decided.all() or elapsed >= most_years:
            break
        repeats = math.ceil(max(_BLOCK_YEARS, elapsed / 4) / length) + 2
    trends = [_trend(history, index, density[index], steady[index]) for index in range(len(fish))]
    recent = totals[0] if Trend.CYCLES in trends else totals[0][:, -length:]
    return Equilibrium(unpack(state, shapes), state.stocks, recent, trends)


def _repeated(records: Records, times: int) -> Records:
    return np.tile(records.view(np.uint8), times).view(records.dtype)


def _unchanged(totals: Records, length: int, tolerance: float) -> Array:
    values = np.array([totals[name] for name in ("number", "biomass_kg", "recruits", "effort")])
    now, before = values[..., -2 * length :], values[..., -3 * length : -length]
    return np.asarray((np.abs(now - before) <= tolerance * before).all(axis=(0, 2)))


def _trend(history: Sequence[Records], population: int, density: float, steady: bool) -> Trend:
    if density < _EMPTY_KG_PER_HA:
        return Trend.DIES_OUT
    if density > _BOUNDLESS_KG_PER_HA:
        return Trend.UNBOUNDED
    if steady:
        return Trend.STEADY
    biomass = np.concatenate([block["biomass_kg"][population] for block in history])
    *_, earlier, later = np.array_split(biomass, 4)
    if np.ptp(later) < 1e-4 * later.mean():
        return Trend.STEADY
    if later.max() < 0.9 * earlier.max() and later.mean() < 0.9 * earlier.mean():
        return Trend.DIES_OUT
    return Trend.UNBOUNDED if later.mean() > 1.1 * earlier.mean() else Trend.CYCLES
