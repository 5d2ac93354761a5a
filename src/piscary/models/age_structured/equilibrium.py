"""Where a lake comes to rest.

An equilibrium has few unknowns: biomass, effort and the shares that fit in the bag. They are solved
for over one recruit's life. That cannot tell whether the lake would cycle about the solution, so
a lake that might is first simulated at the scenario's own values, and its sets are solved only if
that agrees. Any set that cannot be solved is simulated.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from piscary.models.age_structured import engine, fixed_point
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.record import Records
from piscary.models.age_structured.settling import (
    BOUNDLESS_KG_PER_HA,
    EMPTY_KG_PER_HA,
    Precision,
    Rest,
    Trend,
    settle,
)
from piscary.models.lazy import lazy
from piscary.models.protocol import Array

FINE = Precision(1e-11, 3000)
ROUGH = Precision(1e-7, 600)
_TRACE_KG_PER_HA = 1e-3
"""Added to biomass before its logarithm is taken, so that a stock can be solved to nothing."""


class OrdinaryYears(NamedTuple):
    """Parameter sets of one phase, with the calendar and drivers of one cycle of usual years."""

    sets: layout.Sets
    drivers: Records

    @property
    def usual_drivers(self) -> Records:
        return engine.picked(self.drivers, ..., 0)

    @property
    def layouts(self) -> Records:
        """Each population's record in the first set, for what all sets share."""
        return self.sets.fisheries[0, 0]

    @property
    def feels_density(self) -> bool:
        own = self.layouts
        curves = [own[name]["density"] for name in ("growth", "deaths", "recruitment")]
        return any(each["form"].any() for each in (*curves, own["recruitment"]["egg_survival"]))

    @property
    def responds_to_density(self) -> bool:
        own = self.sets.fisheries
        return any(own[name]["response"]["elasticity"].any() for name in ("growth", "deaths"))

    @property
    def has_bag(self) -> Any:
        anglers = self.layouts["anglers"]
        return (anglers["bag"] != layout.NO_BAG) | (anglers["bag_over"] != layout.NO_BAG)

    @property
    def effort_responds(self) -> Any:
        return self.layouts["anglers"]["elasticity"] > 0

    @property
    def is_solvable(self) -> bool:
        """Whether every year is alike, and the oldest age takes in only the age before."""
        own = self.layouts
        into_oldest = (own["stocking"]["period"] != layout.NEVER) & (
            own["stocking"]["age"] == own["ages"] - 1
        )
        return self.drivers.shape[2] == 1 and not (own["plus_group"] & into_oldest).any()

    @property
    def has_one_rest(self) -> bool:
        """Whether nothing in the lake could make it cycle, or give it several equilibria."""
        own = self.layouts
        source = own["recruitment"]["source"]
        # With one length to an age, survival jumps wherever that length crosses a limit.
        jumps = (own["plus_group"] | self.responds_to_density) & (own["groups"] == 1)
        two_levels = self.has_bag & (source == layout.BEVERTON_HOLT)
        doubtful = (source == layout.RICKER) | two_levels | jumps
        responds = self.sets.fisheries["anglers"]["usual_catch_rate"].any()
        return not (self.feels_density or responds or doubtful.any())


def first_guess(years: OrdinaryYears) -> Records:
    size = *years.drivers.shape[:2], layout.Steady.dtype.itemsize // 8
    steady: Records = np.ones(size).view(layout.Steady.dtype)[..., 0]
    steady["eggs_per_recruit"] = -1
    return steady


class _Unknowns:
    """The values of ``Steady`` that feed back, as a row of numbers for each set."""

    def __init__(self, years: OrdinaryYears, steady: Records) -> None:
        marks: Any = np.zeros(len(years.layouts), layout.Steady.dtype)
        marks["biomass_kg"] = 2 * (years.feels_density or years.responds_to_density)
        marks["effort"] = years.effort_responds
        bags = years.has_bag[:, None] & (
            np.arange(marks["bag_small"].shape[1]) < years.layouts["periods"][:, None]
        )
        marks["bag_small"] = marks["bag_large"] = bags
        flat = marks.view(np.float64)
        self._columns = np.flatnonzero(flat)
        self._logged = flat[self._columns] == 2
        self._numbers = steady.view(np.float64)
        self._trace = years.sets.fisheries["area"][:, 0, :1] * _TRACE_KG_PER_HA
        self.size = len(self._columns)

    def read(self, chosen: Any) -> Array:
        values: Array = self._numbers[chosen[:, None], self._columns]
        values[:, self._logged] = np.log(values[:, self._logged] + self._trace[chosen])
        return values

    def write(self, chosen: Any, values: Array) -> None:
        values = values.copy()
        values[:, self._logged] = np.exp(values[:, self._logged]) - self._trace[chosen]
        self._numbers[chosen[:, None], self._columns] = np.maximum(values, 0)


class Equilibrium:
    """Each set's ``state``, ``steady`` values and ``trends``.

    ``seed`` gives the fish from which a simulation would start. ``guide`` is the equilibrium at
    the scenario's own values, and ``near`` that of these same sets with slightly other rates.
    ``guess`` gives steady values to begin solving from.
    """

    def __init__(
        self,
        years: OrdinaryYears,
        seed: Callable[[], layout.State],
        guide: "Equilibrium | None" = None,
        precision: Precision = FINE,
        near: "Equilibrium | None" = None,
        guess: Records | None = None,
    ) -> None:
        self.years, self._precision = years, precision
        count = len(years.drivers)
        self.state, self.steady = engine.empty_state(years.sets, count), first_guess(years)
        self.trends = np.zeros(self.steady.shape, dtype=int)
        unsolved = np.ones(count, dtype=bool)
        if years.is_solvable:
            lead = guide._lead if guide else None
            if first := near or (guide if lead is not None else None):
                self.steady.view(np.float64)[:] = first.steady.view(np.float64)
            if guess is not None:
                self.steady.view(np.float64)[:] = guess.view(np.float64)
            if years.has_one_rest or lead is not None:
                unsolved = ~self._solve(self.steady, self.state, lead).found
        density = self.steady["biomass_kg"] / years.sets.fisheries["area"][:, 0]
        unsolved |= ~(density < BOUNDLESS_KG_PER_HA).all(axis=1)
        self.trends[density < EMPTY_KG_PER_HA] = Trend.DIES_OUT
        if unsolved.any():
            self.steady[unsolved] = first_guess(years)[0, 0]
            start = _resumed(near, seed()) if near else seed()
            rest = Rest(self.state, self.steady, self.trends)
            settle(years.sets, years.drivers, start, precision, np.flatnonzero(unsolved), rest)

    def moved(self, before: "Equilibrium", after: "Equilibrium") -> Records:
        """These sets' steady values, changed in the proportions that one set's were."""
        own, old, new = (each.steady.view(np.float64) for each in (self, before, after))
        alike = (self.trends == Trend.STEADY).all(axis=1) & (before.trends == Trend.STEADY).all()
        scales = alike[:, None] & (old > 0)
        return np.where(scales, own * new / np.where(scales, old, 1), new).view(self.steady.dtype)

    def _solve(
        self, steady: Records, state: layout.State, inverse: Array | None
    ) -> fixed_point.Solution:
        unknowns = _Unknowns(self.years, steady)
        sets, drivers = self.years.sets, self.years.usual_drivers
        counts_catch = self._precision is FINE or bool(self.years.effort_responds.any())
        follow = engine.recruit_follower(sets, drivers, steady, state, counts_catch)

        def implied(values: Array, chosen: Any) -> Array:
            unknowns.write(chosen, values)
            follow(chosen)
            return unknowns.read(chosen)

        if inverse is None or len(inverse) != unknowns.size:
            inverse = np.eye(unknowns.size)
        start = unknowns.read(np.arange(len(steady)))
        with np.errstate(all="ignore"):  # A set that runs wild is simulated instead.
            return fixed_point.solve(implied, start, inverse, self._precision.tolerance)

    @lazy
    def _lead(self) -> Array | None:
        """How the unknowns of this one set answer an error; None if it cannot be solved for."""
        if not self.years.is_solvable or self.trends.max() > Trend.DIES_OUT:
            return None
        steady = engine.copied(self.steady)
        steady["biomass_kg"] *= 1.02
        solution = self._solve(steady, engine.empty_state(self.years.sets, 1), None)
        trace = self.years.layouts["area"] * _TRACE_KG_PER_HA
        agrees = np.allclose(steady["biomass_kg"], self.steady["biomass_kg"], 1e-4, trace)
        return solution.inverse[0] if solution.found[0] and agrees else None


def _resumed(near: Equilibrium, seed: layout.State) -> layout.State:
    """The fish of a nearby equilibrium in the sets where that is steady, and else the seed."""
    steady = (near.trends == Trend.STEADY).all(axis=1)
    for own, settled in zip(seed[:2], near.state[:2], strict=True):
        own[steady] = settled[steady]
    return seed
