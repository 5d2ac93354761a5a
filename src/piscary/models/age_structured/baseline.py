"""Today's lake: the starting fish, and the reference values that all alternatives share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from piscary.errors import InputError, Problem
from piscary.models.age_structured import catch_rates
from piscary.models.age_structured.assemble import Derived, Shape, assemble
from piscary.models.age_structured.drivers import steady_drivers, usual_cycle
from piscary.models.age_structured.equilibrium import Equilibrium, OrdinaryYears
from piscary.models.age_structured.inputs import Lake, Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.settling import Trend
from piscary.models.age_structured.standing import (
    Standing,
    as_given,
    as_state,
    at_schedule,
    survivorship,
)
from piscary.models.lazy import lazy
from piscary.models.protocol import Array
from piscary.scenario.per_set import alike
from piscary.scenario.rates import MOST_PERIODS

SEED_RECRUITS_PER_HA = 10.0
_MOST_BAG_ROUNDS = 60
_ROUNDS_IF_CYCLING = 4
_NO_FISHING = np.zeros((1, 2, 1))


def _steepness_recruits(population: Population) -> float | None:
    curve = population.recruitment.curve if population.recruitment else None
    return curve.unfished_recruits if curve else None


def _has_eggs(population: Population) -> bool:
    return bool(population.spawning and population.spawning.fecundity)


class Baseline:
    """A lake under its undated inputs, in some parameter sets.

    ``central`` is the same lake at the scenario's own values, which guides the solving of the sets.
    """

    def __init__(self, lake: Lake, sets: int = 1, central: "Baseline | None" = None) -> None:
        self.lake, self._sets = lake, sets
        self.populations = list(lake.stocks().values())
        self.shapes = [Shape.fitting([each]) for each in self.populations]
        self._central = central if central and central.shapes == self.shapes else None
        self._solved: list[tuple[Any, Array]] = []

    def derived_for(self, lake: Lake) -> list[Derived]:
        """The values for a variant of this lake, which new rules or habitat leave as they are."""
        return [
            self._derive(lake, index, each) for index, each in enumerate(lake.stocks().values())
        ]

    def _derive(self, lake: Lake, index: int, population: Population) -> Derived:
        today, derived = self.populations[index], Derived()
        if _steepness_recruits(population):
            same = _steepness_recruits(today) and _has_eggs(today) == _has_eggs(population)
            reference = self if same else Baseline(lake, self._sets)
            derived = replace(derived, unfished_stock_per_recruit=reference._unfished_stock[index])
        if population.fishing.measured_exploitation is not None:
            derived = replace(derived, catch_rates=self._rates_behind(lake, index, population))
        if population.fishing.effort_response:
            usual = self.equilibrium.steady["catch_rate"][:, index, None]
            derived = replace(derived, usual_catch_rate=usual)
        return derived

    def _rates_behind(self, lake: Lake, index: int, population: Population) -> Array:
        today, measured = self.populations[index], population.fishing.measured_exploitation
        natural = population.natural_mortality
        same_arithmetic = (natural.expectation is None) == (
            today.natural_mortality.expectation is None
        )
        if alike(measured, today.fishing.measured_exploitation) and same_arithmetic:
            return np.asarray(self._own[index].catch_rates)
        kinds = dict.fromkeys(("instantaneous", "conditional", "exploitation"))
        changes: dict[str, Any] = {
            "fishing": today.fishing.model_copy(update=kinds | {"measured_exploitation": measured}),
            "natural_mortality": today.natural_mortality if same_arithmetic else natural,
        }
        if not same_arithmetic:
            changes["periods"] = lake.periods_of(population).starts
        key = index, measured, same_arithmetic or natural
        for known, rates in self._solved:
            if alike(known, key):
                return rates
        variant = self.lake.with_population(index, today.model_copy(update=changes))
        rates = np.asarray(Baseline(variant, self._sets)._own[index].catch_rates)
        self._solved.append((key, rates))
        return rates

    @lazy
    def _seeds(self) -> list[Standing]:
        seeds = []
        for population, shape in zip(self.populations, self.shapes, strict=True):
            recruits = _steepness_recruits(population) or SEED_RECRUITS_PER_HA * self.lake.area
            breeds = population.recruitment is not None and population.recruitment.number is None
            reaching = survivorship(population, self.lake.periods_of(population))
            by_age = (recruits if breeds else 0.0) * reaching
            seeds.append(at_schedule(population, self._sets, shape, by_age))
        return seeds

    def _seed_state(self) -> layout.State:
        return as_state(self._seeds)

    def _ordinary(self, derived: Sequence[Derived]) -> OrdinaryYears:
        years, drivers = usual_cycle(self.lake, self._sets, before_start=True)
        sets = assemble([self.lake], self._sets, self.shapes, [derived], years)
        return OrdinaryYears(sets, drivers)

    @lazy
    def _pristine(self) -> Equilibrium:
        """With no fishing, losses or environment, and the unfished recruits where given."""
        sets, drivers = self._ordinary([Derived(_NO_FISHING)] * len(self.populations))
        recruitment = sets.fisheries["recruitment"][:, 0]
        sets.fisheries["deaths"]["loss_period"] = layout.NEVER
        recruitment["eggs_spared"] = recruitment["young_spared"] = 1
        for index, population in enumerate(self.populations):
            if recruits := _steepness_recruits(population):
                recruitment["source"][:, index] = layout.GIVEN
                recruitment["density"]["form"][:, index] = layout.ABSENT
                sets.years["wild"][:, index], sets.years["stocked"][:, index] = recruits, 0
        years = OrdinaryYears(sets, steady_drivers(drivers.shape))
        return Equilibrium(
            years, self._seed_state, self._central._pristine if self._central else None
        )

    @lazy
    def _unfished_stock(self) -> list[Array | None]:
        """Spawning stock per recruit there, for the populations whose steepness is given."""
        stocks: list[Array | None] = [None] * len(self.populations)
        for index, population in enumerate(self.populations):
            if not (recruits := _steepness_recruits(population)):
                continue
            name = "eggs" if _has_eggs(population) else "spawning_biomass_kg"
            stock = self._pristine.steady[name][:, index, None]
            if not (stock > 1e-100).all():
                message = "no fish lives to spawn even with no fishing; check maturity and growth."
                raise InputError(Problem(self.lake.path_to(index, "spawning"), message))
            stocks[index] = stock / recruits
        return stocks

    @lazy
    def _own(self) -> list[Derived]:
        """This lake's derived values, with effort as it is today."""
        derived = [Derived(None, stock) for stock in self._unfished_stock]
        measured = {
            index: each
            for index, each in enumerate(self.populations)
            if each.fishing.measured_exploitation is not None
        }
        if not measured:
            return derived
        fisheries = self._ordinary([Derived(_NO_FISHING)] * len(derived)).sets.fisheries[:, 0]
        in_bag, settled = np.ones((self._sets, len(derived), MOST_PERIODS)), None
        done = np.zeros(self._sets, dtype=bool)
        for rounds in range(_MOST_BAG_ROUNDS):
            for index, population in measured.items():
                periods = self.lake.periods_of(population)
                fits = in_bag[:, index, : len(periods)]
                rates = catch_rates.behind_measured(fisheries[:, index], population, periods, fits)
                derived[index] = replace(derived[index], catch_rates=rates)
            if not any(each.regulation.has_bag for each in measured.values()):
                break
            # How full the bags get depends on the catch rate, and the other way about.
            settled = self._settle(derived, settled)
            now = settled.steady["bag_overall"]
            done |= np.abs(now - in_bag).max(axis=(1, 2)) < 1e-8
            done |= (settled.trends == Trend.CYCLES).any(axis=1) & (rounds >= _ROUNDS_IF_CYCLING)
            if done.all():
                break
            in_bag[~done] = now[~done]
        return derived

    def _settle(self, derived: Sequence[Derived], near: Equilibrium | None = None) -> Equilibrium:
        guide = self._central.equilibrium if self._central else None
        return Equilibrium(self._ordinary(derived), self._seed_state, guide, near=near)

    @lazy
    def equilibrium(self) -> Equilibrium:
        return self._settle(self._own)

    @lazy
    def _unfished(self) -> Equilibrium:
        years = self._ordinary([replace(each, catch_rates=_NO_FISHING) for each in self._own])
        return Equilibrium(
            years, self._seed_state, self._central._unfished if self._central else None
        )

    def start(self, index: int) -> tuple[Standing, list[str]]:
        """One population's starting fish, and warnings if they are not what was asked for."""
        population, shape = self.populations[index], self.shapes[index]
        if population.initial is not None:
            return as_given(population, self._sets, shape, self.lake.periods_of(population)), []
        start = Standing.in_state(self.equilibrium.state, index, shape)
        trends = self.equilibrium.trends[:, index]
        warnings = []
        if (trends == Trend.CYCLES).any():
            warnings.append(_no_equilibrium("keeps cycling", "one year of that cycle"))
        dies, explodes = trends == Trend.DIES_OUT, trends == Trend.UNBOUNDED
        if not (dies | explodes).any():
            return start, warnings
        seed = self._seeds[index]
        start = start.unless(dies | explodes, seed)
        if (dies & seed.is_empty).any():
            warnings.append(
                "starts empty, since the baseline has no recruits, stocking or initial fish."
            )
        if (dies := dies & ~seed.is_empty).any():
            lasts = dies & np.isin(self._unfished.trends[:, index], (Trend.STEADY, Trend.CYCLES))
            start = start.unless(lasts, Standing.in_state(self._unfished.state, index, shape))
            if lasts.any():
                warnings.append(_no_equilibrium("dies out", "its unfished equilibrium"))
            dies = dies & ~lasts
        per_ha = seed.number[:, :, :, 0].sum(axis=(1, 2, 3)) / np.ravel(self.lake.area)
        for fate, where in (("dies out", dies), ("grows without limit", explodes)):
            for recruits in per_ha[where][:1]:
                stock = f"an unfished stock of {recruits:.3g} recruits per ha"
                warnings.append(_no_equilibrium(fate, stock if recruits else "an empty lake"))
        return start, warnings


def _no_equilibrium(fate: str, used: str) -> str:
    return (
        f"has no equilibrium under the baseline: it {fate}. The run starts from {used}; "
        "set initial to choose the start."
    )
