"""Today's lake: the starting fish, and the reference values that all alternatives share."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from piscary.errors import InputError, Problem
from piscary.models.age_structured import catch_rates
from piscary.models.age_structured.anchors import Anchor, first_counted_age
from piscary.models.age_structured.assemble import Derived, Shape, assemble
from piscary.models.age_structured.drivers import steady_drivers, usual_cycle
from piscary.models.age_structured.equilibrium import Equilibrium, OrdinaryYears
from piscary.models.age_structured.inputs import Lake, Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.settling import Trend
from piscary.models.age_structured.spawning_potential import spawning_potential
from piscary.models.age_structured.standing import (
    Standing,
    as_assessed,
    as_given,
    as_state,
    at_schedule,
    survivorship,
)
from piscary.models.lazy import lazy
from piscary.models.protocol import Array
from piscary.models.sections.fishing import SOLVED_KINDS
from piscary.models.symptoms import Doomed
from piscary.scenario.per_set import alike

SEED_RECRUITS_PER_HA = 10.0
_MOST_ROUNDS = 60
_ROUNDS_IF_CYCLING = 4
_STATED = (
    "instantaneous",
    "conditional",
    "exploitation",
    *SOLVED_KINDS,
    "total_mortality_from_age",
)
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
        self._variants: list[tuple[Any, Baseline]] = []

    @property
    def starts_at_rest(self) -> bool:
        return all(each.initial is None for each in self.populations)

    def derived_for(self, lake: Lake) -> list[Derived]:
        """The values for a variant of this lake, which new rules or habitat leave as they are."""
        return [
            self._derive(lake, index, each) for index, each in enumerate(lake.stocks().values())
        ]

    def _derive(self, lake: Lake, index: int, population: Population) -> Derived:
        today, fishing = self.populations[index], population.fishing
        counted = population if fishing.total_mortality_from_age else today
        derived = Derived(counted_age=first_counted_age(counted))
        same_eggs = _has_eggs(today) == _has_eggs(population)
        if _steepness_recruits(population):
            same = _steepness_recruits(today) and same_eggs
            reference = self if same else Baseline(lake, self._sets)
            derived = replace(derived, unfished_stock_per_recruit=reference._unfished_stock[index])
        if fishing.kind in SOLVED_KINDS:
            solved = self._stating(lake, index, population)._own[index].catch_rates
            derived = replace(derived, catch_rates=solved)
        if fishing.effort_response:
            if (usual := today.today("catch_rate")) is None:
                usual = self.equilibrium.steady["catch_rate"][:, index, None]
            derived = replace(derived, usual_catch_rate=usual)
        if population.responses:
            spawns_alike = today.spawning is not None and same_eggs
            reference = (
                self
                if spawns_alike or not population.recruits_respond
                else Baseline(lake, self._sets)
            )
            derived = replace(derived, anchor=reference._anchor(index))
        return derived

    def _stating(self, lake: Lake, index: int, population: Population) -> "Baseline":
        """Today's lake, had its fishing been measured as this population's is."""
        today, natural = self.populations[index], population.natural_mortality
        stated = {key: getattr(population.fishing, key) for key in _STATED}
        same_arithmetic = (natural.expectation is None) == (
            today.natural_mortality.expectation is None
        )
        if same_arithmetic and all(alike(stated[k], getattr(today.fishing, k)) for k in stated):
            return self
        key = index, stated, same_arithmetic or natural
        for known, variant in self._variants:
            if alike(known, key):
                return variant
        changes: dict[str, Any] = {"fishing": today.fishing.model_copy(update=stated)}
        if not same_arithmetic:
            changes |= {"natural_mortality": natural, "periods": lake.periods_of(population).starts}
        changed = self.lake.with_population(index, today.model_copy(update=changes))
        self._variants.append((key, variant := Baseline(changed, self._sets)))
        return variant

    def _anchor(self, index: int) -> Anchor:
        """An assessed lake goes on responding about the point that it was fitted about."""
        stored = [self.populations[index].today(name) for name in Anchor._fields]
        return self._anchors[index] if any(each is None for each in stored) else Anchor(*stored)

    @lazy
    def _anchors(self) -> list[Anchor]:
        years, steady = self.equilibrium.years, self.equilibrium.steady
        present = np.where(self.equilibrium.trends == Trend.DIES_OUT, 0, 1)
        felt = np.einsum("spkq,sq->spk", years.sets.links[:, 0], steady["biomass_kg"] * present)
        density = felt / years.sets.fisheries["area"][:, 0, :, None]
        breeds = any(each.spawning for each in self.populations)
        spr = spawning_potential(years, steady) if breeds else np.full(steady.shape, np.nan)
        return [
            Anchor(
                density[:, index, layout.GROWTH, None],
                density[:, index, layout.MORTALITY, None],
                (steady["eggs"] * present)[:, index, None],
                1 - population.losses.eggs,
                spr[:, index, None],
            )
            for index, population in enumerate(self.populations)
        ]

    def doubts(self, lake: Lake, derived: Sequence[Derived]) -> Iterator[tuple[str, Any]]:
        """What could not be as a variant of this lake states it, and in which sets."""
        for index, population in enumerate(lake.stocks().values()):
            rates, anchor = derived[index].catch_rates, derived[index].anchor
            if population.fishing.total_mortality is not None and rates is not None:
                key = lake.path_to(index, "fishing.total_mortality")
                yield (
                    f"{key} is no more than natural mortality, so no fish is caught. Lower one "
                    "or raise the other.",
                    rates[:, 0, 0] == 0,
                )
                yield (
                    f"{key} is more than anglers could cause under the baseline's rules and "
                    f"release, so the rate of being caught was held at {catch_rates.HIGHEST:g}. "
                    "Natural mortality may be higher than stated.",
                    rates[:, 0, 0] == catch_rates.HIGHEST,
                )
            if anchor is None or population.responses is None:
                continue
            key = lake.path_to(index, "responses")
            if not population.assessment:
                yield (
                    f"{key} have no effect, since the baseline has no fish at equilibrium.",
                    (self.equilibrium.trends[:, index] == Trend.DIES_OUT),
                )
            if population.recruits_respond:
                yield (
                    f"{key}.steepness is so low that a stock with today's SPR could not replace "
                    "itself, so it was taken to be just able to. Either the steepness is higher, "
                    "or fishing is lighter than stated.",
                    anchor.compensation(population.responses.steepness)[:, 0] <= 1,
                )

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
        stated = {
            index: each
            for index, each in enumerate(self.populations)
            if each.fishing.kind in SOLVED_KINDS
        }
        if not stated:
            return derived
        fisheries = self._ordinary([Derived(_NO_FISHING)] * len(derived)).sets.fisheries[:, 0]
        searches = {
            index: catch_rates.search_for(fisheries[:, index], each, self.lake.periods_of(each))
            for index, each in stated.items()
        }
        done, settled = np.zeros(self._sets, dtype=bool), None
        for rounds in range(_MOST_ROUNDS):
            for index, search in searches.items():
                derived[index] = replace(derived[index], catch_rates=search.rates())
            if not any(search.needs_the_lake for search in searches.values()):
                break
            settled = self._settle(derived, settled)
            done |= np.all([each.is_met(settled.steady[:, i]) for i, each in searches.items()], 0)
            done |= (settled.trends == Trend.CYCLES).any(axis=1) & (rounds >= _ROUNDS_IF_CYCLING)
            if done.all():
                break
            for index, search in searches.items():
                search.learn(settled.steady[:, index], ~done)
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
        if population.assessment:
            return as_assessed(population, self._sets, shape), []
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
    return (Doomed if fate == "dies out" else str)(
        f"has no equilibrium under the baseline: it {fate}. The run starts from {used}; "
        "set initial to choose the start."
    )
