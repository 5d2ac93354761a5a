"""The age-structured model behind the common protocol."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from piscary.models.age_structured import description, detail, engine, figures, following
from piscary.models.age_structured.assemble import Derived, Shape, assemble
from piscary.models.age_structured.baseline import Baseline
from piscary.models.age_structured.drivers import calendar, usual_cycle, warm_up, yearly_drivers
from piscary.models.age_structured.equilibrium import ROUGH, Equilibrium, OrdinaryYears
from piscary.models.age_structured.fixed_fates import FixedFates, fates_are_fixed
from piscary.models.age_structured.inputs import (
    PROCESSES,
    Lake,
    OnePopulation,
    Population,
    SeveralPopulations,
)
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.record import Records
from piscary.models.age_structured.metrics import AGE_METRICS, METRICS
from piscary.models.age_structured.outputs import outputs, result_warnings
from piscary.models.age_structured.spawning_potential import spawning_potential, without_feedback
from piscary.models.age_structured.standing import Standing, as_given, as_state, at_schedule
from piscary.models.charts import Chart
from piscary.models.lazy import lazy
from piscary.models.protocol import Array, Draws, Model, Outcome, Wanted
from piscary.scenario.inputs import Inputs
from piscary.scenario.per_set import alike
from piscary.scenario.timeline import Timeline

if TYPE_CHECKING:
    import xarray as xr


_PASTS_KEPT = 3


class AgeStructured(Model[Lake]):
    title = "Age-structured model (Taylor 1981)"
    inputs_type = OnePopulation
    metrics = METRICS
    age_metrics = AGE_METRICS
    takes_sets = True
    sections_drawn = (*PROCESSES, "environment.*")
    trade_off = ("harvest", "mean_weight_kg")
    assumptions = (
        "The water is one well-mixed place, with no fish moving in or out.",
        "Growth, deaths and spawning follow the inputs. Crowding matters only where they say so.",
        "Anglers fish as hard under every rule, unless the inputs let effort respond.",
        "The ranges show chance and the uncertainty stated in the inputs, not error in the model.",
    )
    data_needed = (
        "Length at age, and weight at length",
        "Natural mortality, and the rate at which fish are caught",
        "Recruitment or stocking, and how much it varies",
        "Hooking mortality and voluntary release; for a bag limit, trips a year",
    )

    def __init__(
        self, timeline: Timeline[Lake], baseline: Self | None = None, central: Self | None = None
    ) -> None:
        """``central`` is this alternative at the scenario's own values, which guides its sets."""
        super().__init__(timeline, baseline)
        self._central, self._count = central, timeline.sets
        self._today: Baseline = (
            baseline._today
            if baseline
            else Baseline(self.inputs, self._count, central._today if central else None)
        )
        # The layout must hold the fish that the baseline hands over.
        before = self.baseline.timeline.phases[: None if self.inputs.warm_up_years else 1]
        by_phase = [list(lake.stocks().values()) for lake in (*timeline.phases, *before)]
        self.shapes = [Shape.fitting(variants) for variants in zip(*by_phase, strict=True)]
        self._pasts: dict[Draws, layout.State] = {}

    @classmethod
    def inputs_type_for(cls, data: Mapping[str, Any]) -> type[Inputs]:
        return SeveralPopulations if "populations" in data else OnePopulation

    def varied(self, timeline: Timeline[Lake], baseline: Self | None) -> Self:
        return type(self)(timeline, baseline, self)

    @lazy
    def _derived(self) -> list[list[Derived]]:
        return [self._today.derived_for(lake) for lake in self.timeline.phases]

    @lazy
    def _sets(self) -> layout.Sets:
        years = calendar(self.timeline)
        return assemble(self.timeline.phases, self._count, self.shapes, self._derived, years)

    @lazy
    def _start(self) -> tuple[list[Standing], list[str]]:
        standing, warnings = [], []
        for index, population in enumerate(self.inputs.stocks().values()):
            shape = self.shapes[index]
            if self._starts_as_today(index, population):
                start, found = self._today.start(index)
            elif population.initial is None:
                start, found = Baseline(self.inputs, self._count).start(index)
            else:
                periods = self.inputs.periods_of(population)
                start, found = as_given(population, self._count, shape, periods), []
            standing.append(start.fitted_to(shape, population.plus_group))
            warnings += [type(each)(f"{self.inputs.subject(index)} {each}") for each in found]
        return standing, warnings

    def _starts_as_today(self, index: int, population: Population) -> bool:
        today = self._today.populations[index]
        own = population.initial, population.initial_length
        return alike(own, (today.initial, today.initial_length))

    @lazy
    def _state(self) -> layout.State:
        state = as_state(self._start[0])
        for index, population in enumerate(self.inputs.stocks().values()):
            if (effort := population.today("effort")) is not None:
                state.effort[:, index, None] = effort
        return state

    def _first_state(self, draws: Draws) -> layout.State:
        """The lake in year 1 of these replicates: after the baseline's warm-up, if it has one."""
        if not self.inputs.warm_up_years or (self._today.starts_at_rest and not draws.random):
            return self._state
        past, standing = self.baseline._past(draws), list(self._start[0])
        for index, population in enumerate(self.inputs.stocks().values()):
            if self._starts_as_today(index, population):
                warmed = Standing.in_state(past, index, self.baseline.shapes[index])
                standing[index] = warmed.fitted_to(self.shapes[index], population.plus_group)
        return as_state(standing)._replace(effort=past.effort)

    def _past(self, draws: Draws) -> layout.State:
        """The end of the warm-up, kept for the alternatives that will soon ask for it too."""
        if (past := self._pasts.get(draws)) is None:
            years, drivers = warm_up(self.inputs, self._count, draws)
            unmeasured = engine.NO_DETAIL._replace(first_year=years.shape[2])
            sets = self._sets._replace(years=years)
            past = engine.project(sets, self._state, drivers, unmeasured, keep_end=True).end
            self._pasts = dict([*self._pasts.items()][-_PASTS_KEPT:]) | {draws: past}
        return past

    @lazy
    def _long_after(self) -> OrdinaryYears:
        """Ordinary years under the inputs of the last one."""
        last, sets = self.timeline.phase_by_year[-1], self._sets
        years, drivers = usual_cycle(self.timeline.phases[last], self._count, before_start=False)
        fisheries, rates, links = (
            engine.picked(each, slice(None), slice(last, last + 1)) for each in sets[:3]
        )
        return OrdinaryYears(layout.Sets(fisheries, rates, links, sets.points, years), drivers)

    @lazy
    def _settled(self) -> Equilibrium:
        def never_empty() -> layout.State:
            # A stock that is founded later in the run still has an equilibrium to find.
            trios = zip(self._start[0], self._final_populations, self.shapes, strict=True)
            return as_state(
                [
                    start.unless(
                        start.is_empty, at_schedule(each, self._count, shape, np.ones(each.ages))
                    )
                    for start, each, shape in trios
                ]
            )

        central = self._central
        is_alike = central and central._feeds_back and central.shapes == self.shapes
        guide = central._settled if central and is_alike else None
        return Equilibrium(self._long_after, never_empty, guide, ROUGH, guess=self._guess(guide))

    def _guess(self, guide: Equilibrium | None) -> Records | None:
        """Steady values to solve from, if these sets' equilibrium under other rules is at hand."""
        today, central = self._today, self._central
        anchored = any(each.responses for each in self._final_populations)
        if not (guide and central):
            return today.equilibrium.steady if anchored else None
        if self.baseline is not self and self.baseline._feeds_back:
            return self.baseline._settled.moved(central.baseline._settled, guide)
        if anchored or today.starts_at_rest:
            return today.equilibrium.moved(central._today.equilibrium, guide)
        return None

    @property
    def _final_populations(self) -> list[Population]:
        return list(self.timeline.by_year()[-1].stocks().values())

    @property
    def _feeds_back(self) -> bool:
        return any(each.rates_feed_back for each in self._final_populations)

    @lazy
    def _spr(self) -> Array | None:
        if not any(each.spawning for each in self._final_populations):
            return None
        years = self._long_after
        steady = self._settled.steady if self._feeds_back else without_feedback(years)
        return spawning_potential(years, steady)

    @lazy
    def _fixed_fates(self) -> FixedFates | None:
        if not fates_are_fixed(self.timeline):
            return None
        baseline = None if self.baseline is self else self.baseline._fixed_fates
        return FixedFates(self.inputs, self._sets, self._state, self.shapes, baseline)

    def simulate(self, draws: Draws) -> Outcome:
        return self.simulate_only(draws, Wanted())

    def simulate_only(self, draws: Draws, wanted: Wanted) -> Outcome:
        drivers, warnings = yearly_drivers(self.timeline, draws)
        if draws.random and self._fixed_fates:
            totals, conditions = self._fixed_fates.project(drivers)
        else:
            asked = engine.NO_DETAIL if wanted.every_year else detail.summary_only(self.inputs)
            found = engine.project(self._sets, self._first_state(draws), drivers, asked)
            totals, conditions = engine.by_field(found.totals), found.conditions
        warnings += [*self._start[1], *result_warnings(self.inputs, totals, conditions)]
        spr = self._spr if wanted.any_of("spr", "below_spr") else None
        doubts = {
            text: int(where.sum()) * draws.replicates // self._count
            for text, where in self._today.doubts(self.inputs, self._derived[0])
        }
        return Outcome(outputs(self.timeline, self._sets.years, totals, spr), warnings, doubts)

    def _filled(self, draws: Draws, asked: layout.Detail) -> layout.Detail:
        drivers, _ = yearly_drivers(self.timeline, draws)
        engine.project(self._sets, self._first_state(draws), drivers, asked)
        return asked

    def sample(
        self,
        draws: Draws,
        moments: Sequence[tuple[int, int, int]],
        bin_width: float = 1.0,
        bins: int = 1,
    ) -> Array:
        """The fish present by replicate, moment, age and length bin, as a survey would find them.

        A moment is the start of a period, as the indexes of its population, year and period.
        """
        asked = detail.for_samples(self.inputs, moments, draws.replicates, bin_width, bins)
        return np.asarray(self._filled(draws, asked).samples)

    def follow(
        self,
        draws: Draws,
        factors: Mapping[str, Array],
        stocked: Array,
        moments: Sequence[following.Moment],
        tagged_years: Sequence[int] = (),
    ) -> following.Followed:
        """Take a lone population through years whose luck is known.

        ``factors`` are by set and year, on the kernel's drivers or on the fish "stocked". Those
        are the scenario's own wherever ``stocked``, by year, is NaN.
        """
        drivers, _ = yearly_drivers(self.timeline, draws)
        years = engine.copied(self._sets.years)
        planned = np.where(np.isnan(stocked), years["stocked"][:, 0], stocked)
        years["stocked"][:, 0] = planned * factors.get("stocked", 1)
        for name in factors.keys() & layout.Drivers.fields:
            drivers[name][:, 0] *= factors[name]
        sets, periods = (
            self._sets._replace(years=years),
            self.inputs.periods_of(self._final_populations[0]),
        )
        return following.follow(
            sets, self._state, drivers, self.shapes[0], periods, moments, tagged_years
        )

    def lone_rates(self) -> Array:
        """A lone population's last rates of being caught, by set, period, sex and age."""
        return np.asarray(self._sets.rates["fishing"][:, self.timeline.phase_by_year[-1], 0])

    def lone_anchors(self) -> dict[str, Array]:
        """What a lone population responds about in the last year, as columns by set."""
        derived = self._derived[self.timeline.phase_by_year[-1]][0]
        found: dict[str, Any] = derived.anchor._asdict() if derived.anchor else {}
        if np.any(derived.usual_catch_rate):
            found["catch_rate"] = derived.usual_catch_rate
        return found

    def by_age(self, draws: Draws, split: Sequence[str]) -> "xr.Dataset":
        found = self._filled(draws, detail.for_cohorts(self.inputs, self.shapes, "year" in split))
        return detail.by_age(self.timeline, self.shapes, found, split, draws.replicates)

    def describe(self) -> list[str]:
        return description.describe(self.timeline)

    def notes(self) -> list[str]:
        return description.conversion_notes(
            self.inputs, [each.catch_rates for each in self._derived[0]]
        )

    def solved(self) -> Mapping[str, float]:
        pairs = zip(self.inputs.stocks().values(), self._derived[0], strict=True)
        return {
            self.inputs.path_to(index, "fishing.instantaneous"): float(own.catch_rates.max())
            for index, (population, own) in enumerate(pairs)
            if own.catch_rates is not None and population.fishing.total_mortality is not None
        }

    def risks(self) -> Mapping[tuple[str, str], str]:
        return description.risks(self.inputs)

    @classmethod
    def charts(cls, alternatives: Mapping[str, Self], draws: Draws) -> list[Chart]:
        timelines = {name: model.timeline for name, model in alternatives.items()}
        width = figures.bin_width(next(iter(timelines.values())).inputs)
        lengths = {
            name: model._filled(draws, detail.for_lengths(model.inputs, width)).lengths
            for name, model in alternatives.items()
        }
        biomass = [model.simulate(draws).values["biomass_kg"] for model in alternatives.values()]
        return [
            *figures.length_frequencies(timelines, lengths, width, draws.replicates),
            *figures.density_curves(timelines, np.concatenate(biomass)),
        ]

    @classmethod
    def input_charts(cls, inputs: Lake) -> list[Chart]:
        timelines = {"baseline": Timeline.steady(inputs)}
        return [figures.growth_curves(inputs), *figures.density_curves(timelines, None)]
