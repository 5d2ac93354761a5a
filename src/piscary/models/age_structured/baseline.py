"""Today's lake: the starting fish, and the reference values that all alternatives share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from piscary.errors import InputError, Problem
from piscary.models.age_structured.assemble import Derived, Shape, assemble
from piscary.models.age_structured.drivers import steady_drivers, usual_cycle
from piscary.models.age_structured.equilibrium import Equilibrium, Trend, settle
from piscary.models.age_structured.inputs import Lake, Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.rates import rates_behind_measured
from piscary.models.age_structured.state import Fish, fish_at_schedule, given_fish, survivorship
from piscary.models.lazy import lazy
from piscary.models.protocol import Array
from piscary.scenario.rates import MOST_PERIODS

SEED_RECRUITS_PER_HA = 10.0
_MOST_BAG_ROUNDS = 60
_ROUNDS_IF_CYCLING = 4


def _steepness_recruits(population: Population) -> float | None:
    curve = population.recruitment.curve if population.recruitment else None
    return curve.unfished_recruits if curve else None


def _has_eggs(population: Population) -> bool:
    return bool(population.spawning and population.spawning.fecundity)


class Baseline:
    """A lake under its undated inputs."""

    def __init__(self, lake: Lake) -> None:
        self.lake = lake
        self.populations = list(lake.stocks().values())
        self.shapes = [Shape.fitting([each]) for each in self.populations]
        self._solved: dict[str, Array] = {}

    def derived_for(self, lake: Lake) -> list[Derived]:
        """The values for a variant of this lake, which new rules or habitat leave as they are."""
        return [
            self._derive(lake, index, each) for index, each in enumerate(lake.stocks().values())
        ]

    def _derive(self, lake: Lake, index: int, population: Population) -> Derived:
        today, derived = self.populations[index], Derived()
        if _steepness_recruits(population):
            alike = _steepness_recruits(today) and _has_eggs(today) == _has_eggs(population)
            reference = self if alike else Baseline(lake)
            derived = replace(derived, unfished_stock_per_recruit=reference._unfished_stock[index])
        if population.fishing.measured_exploitation is not None:
            derived = replace(derived, catch_rates=self._rates_behind(lake, index, population))
        if population.fishing.effort_response:
            usual = float(self.equilibrium.mean("catch_rate")[index])
            derived = replace(derived, usual_catch_rate=usual)
        return derived

    def _rates_behind(self, lake: Lake, index: int, population: Population) -> Array:
        today, measured = self.populations[index], population.fishing.measured_exploitation
        natural = population.natural_mortality
        same_arithmetic = (natural.expectation is None) == (
            today.natural_mortality.expectation is None
        )
        if measured == today.fishing.measured_exploitation and same_arithmetic:
            rates = self._own[index].catch_rates
            assert rates is not None
            return rates
        kinds = dict.fromkeys(("instantaneous", "conditional", "exploitation"))
        changes: dict[str, Any] = {
            "fishing": today.fishing.model_copy(update=kinds | {"measured_exploitation": measured}),
            "natural_mortality": today.natural_mortality if same_arithmetic else natural,
        }
        if not same_arithmetic:
            changes["periods"] = lake.periods_of(population).starts
        key = repr((index, measured, same_arithmetic or natural))
        if key not in self._solved:
            variant = Baseline(self.lake.with_population(index, today.model_copy(update=changes)))
            self._solved[key] = np.asarray(variant._own[index].catch_rates)
        return self._solved[key]

    def _seed(self) -> list[Fish]:
        seeds = []
        for population, shape in zip(self.populations, self.shapes, strict=True):
            recruits = _steepness_recruits(population) or SEED_RECRUITS_PER_HA * self.lake.area
            breeds = population.recruitment is not None and population.recruitment.number is None
            reaching = survivorship(population, self.lake.periods_of(population))
            seeds.append(fish_at_schedule(population, shape, recruits * reaching * breeds))
        return seeds

    def _assembled(self, derived: Sequence[Derived]) -> layout.Lake:
        return assemble([self.lake], self.shapes, [derived])

    @lazy
    def _unfished_stock(self) -> list[float]:
        """Spawning stock per recruit with no fishing, stocking, losses or environment."""
        no_rates = np.zeros((2, 1))
        lake = self._assembled([Derived(no_rates)] * len(self.populations))
        years, _ = usual_cycle(self.lake, before_start=True)
        recruitment = lake.fish["recruitment"][0]
        lake.fish["deaths"]["loss_period"] = -1
        recruitment["eggs_spared"] = recruitment["young_spared"] = 1
        given = [_steepness_recruits(each) for each in self.populations]
        for index, recruits in enumerate(given):
            if recruits:
                recruitment["source"][index] = layout.GIVEN
                recruitment["density"]["form"][index] = layout.ABSENT
                years["wild"][index], years["stocked"][index] = recruits, 0
        unfished = settle(lake, (years, steady_drivers((1, *years.shape))), self._seed())
        stocks = []
        for index, (population, recruits) in enumerate(zip(self.populations, given, strict=True)):
            stock = unfished.mean("eggs" if _has_eggs(population) else "spawning_biomass_kg")[index]
            if recruits and not stock > 1e-100:
                message = "no fish lives to spawn even with no fishing; check maturity and growth."
                raise InputError(Problem(self.lake.path_to(index, "spawning"), message))
            stocks.append(float(stock / recruits) if recruits else 0.0)
        return stocks

    @lazy
    def _own(self) -> list[Derived]:
        """This lake's derived values, with effort as it is today."""
        uses_steepness = any(map(_steepness_recruits, self.populations))
        stocks = self._unfished_stock if uses_steepness else [0.0] * len(self.populations)
        measured = [
            each for each in self.populations if each.fishing.measured_exploitation is not None
        ]
        in_bag = np.ones((len(self.populations), MOST_PERIODS))
        fish = None
        for rounds in range(_MOST_BAG_ROUNDS):
            derived = [
                Derived(self._catch_rates(i, in_bag[i]), stock) for i, stock in enumerate(stocks)
            ]
            if not any(each.regulation.has_bag for each in measured):
                break
            # How full the bags get depends on the catch rate, and the other way about.
            settled = self._settle(derived, fish or self._seed(), 1e-9)
            fish = settled.fish if set(settled.trends) == {Trend.STEADY} else None
            before, in_bag = in_bag, settled.stocks["bag_overall"]
            never_settles = Trend.CYCLES in settled.trends and rounds >= _ROUNDS_IF_CYCLING
            if never_settles or np.abs(before - in_bag).max() < 1e-8:
                break
        return derived

    def _catch_rates(self, index: int, in_bag: Array) -> Array | None:
        population = self.populations[index]
        if population.fishing.measured_exploitation is None:
            return None
        periods = self.lake.periods_of(population)
        return rates_behind_measured(population, periods, in_bag[: len(periods)])

    def _settle(
        self, derived: Sequence[Derived], fish: Sequence[Fish], tolerance: float = 1e-11
    ) -> Equilibrium:
        return settle(self._assembled(derived), usual_cycle(self.lake, True), fish, tolerance)

    @lazy
    def equilibrium(self) -> Equilibrium:
        return self._settle(self._own, self._seed())

    @lazy
    def _unfished(self) -> Equilibrium:
        unfished = [replace(each, catch_rates=np.zeros((2, 1))) for each in self._own]
        return self._settle(unfished, self._seed())

    def start(self, index: int) -> tuple[Fish, str | None]:
        """One population's starting fish, and a warning if they are not what was asked for."""
        population, shape = self.populations[index], self.shapes[index]
        if population.initial is not None:
            return given_fish(population, shape, self.lake.periods_of(population)), None
        fish, trend = self.equilibrium.fish[index], self.equilibrium.trends[index]
        if trend is Trend.STEADY:
            return fish, None
        if trend is Trend.CYCLES:
            return fish, _no_equilibrium("keeps cycling", "one year of that cycle")
        seed = self._seed()[index]
        if not seed.number.any() and trend is Trend.DIES_OUT:
            return (
                seed,
                "starts empty, since the baseline has no recruits, stocking or initial fish.",
            )
        fate = "dies out" if trend is Trend.DIES_OUT else "grows without limit"
        if trend is Trend.DIES_OUT and self._unfished.trends[index] in (Trend.STEADY, Trend.CYCLES):
            return self._unfished.fish[index], _no_equilibrium(fate, "its unfished equilibrium")
        if not seed.number.any():
            return seed, _no_equilibrium(fate, "an empty lake")
        recruits = seed.number[:, :, 0].sum() / self.lake.area
        return seed, _no_equilibrium(fate, f"an unfished stock of {recruits:.3g} recruits per ha")


def _no_equilibrium(fate: str, used: str) -> str:
    return (
        f"has no equilibrium under the baseline: it {fate}. The run starts from {used}; "
        "set initial to choose the start."
    )
