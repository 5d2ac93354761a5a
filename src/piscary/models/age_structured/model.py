"""The age-structured model behind the common protocol."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from piscary.models.age_structured import description, detail, figures
from piscary.models.age_structured.assemble import Derived, Shape, assemble
from piscary.models.age_structured.baseline import Baseline
from piscary.models.age_structured.drivers import calendar, yearly_drivers
from piscary.models.age_structured.fixed_fates import FixedFates, fates_are_fixed
from piscary.models.age_structured.inputs import Lake, OnePopulation, SeveralPopulations
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.metrics import AGE_METRICS, METRICS
from piscary.models.age_structured.outputs import outputs, result_warnings
from piscary.models.age_structured.spawning_potential import spawning_potential
from piscary.models.age_structured.state import Fish, given_fish, pack, run_kernel
from piscary.models.charts import Chart
from piscary.models.lazy import lazy
from piscary.models.protocol import Array, Draws, Model, Outcome
from piscary.scenario.inputs import Inputs
from piscary.scenario.timeline import Timeline

if TYPE_CHECKING:
    import xarray as xr


class AgeStructured(Model[Lake]):
    title = "Age-structured model (Taylor 1981)"
    inputs_type = OnePopulation
    metrics = METRICS
    age_metrics = AGE_METRICS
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

    def __init__(self, timeline: Timeline[Lake], baseline: Self | None = None) -> None:
        super().__init__(timeline, baseline)
        self._today: Baseline = baseline._today if baseline else Baseline(self.inputs)
        by_phase = [list(lake.stocks().values()) for lake in timeline.phases]
        self.shapes = [
            Shape.fitting(variants)
            for variants in zip(*by_phase, self._today.populations, strict=True)
        ]

    @classmethod
    def inputs_type_for(cls, data: Mapping[str, Any]) -> type[Inputs]:
        return SeveralPopulations if "populations" in data else OnePopulation

    @lazy
    def _derived(self) -> list[list[Derived]]:
        return [self._today.derived_for(lake) for lake in self.timeline.phases]

    @lazy
    def _lake(self) -> layout.Lake:
        lake = assemble(self.timeline.phases, self.shapes, self._derived)
        return lake._replace(years=calendar(self.timeline))

    @lazy
    def _start(self) -> tuple[list[Fish], list[str]]:
        fish, warnings = [], []
        for index, population in enumerate(self.inputs.stocks().values()):
            today, shape = self._today.populations[index], self.shapes[index]
            own = population.initial, population.initial_length
            if own == (today.initial, today.initial_length):
                start, warning = self._today.start(index)
            elif population.initial is None:
                start, warning = Baseline(self.inputs).start(index)
            else:
                start, warning = (
                    given_fish(population, shape, self.inputs.periods_of(population)),
                    None,
                )
            fish.append(start.fitted_to(shape, population.plus_group))
            warnings += [f"{self.inputs.subject(index)} {warning}"] if warning else []
        return fish, warnings

    @lazy
    def _state(self) -> layout.State:
        return pack(self._start[0])

    @lazy
    def _spr(self) -> Array | None:
        last = self.timeline.phase_by_year[-1]
        inputs, lake = self.timeline.phases[last], self._lake
        if not any(each.spawning for each in inputs.stocks().values()):
            return None
        final = slice(last, last + 1)
        lake = lake._replace(
            fish=lake.fish[final], rates=lake.rates[final], links=lake.links[final]
        )
        return spawning_potential(inputs, lake, self._start[0])

    @lazy
    def _fixed_fates(self) -> FixedFates | None:
        if not fates_are_fixed(self.timeline):
            return None
        return FixedFates(self.inputs, self._lake, self._state, self.shapes)

    def simulate(self, draws: Draws) -> Outcome:
        drivers, warnings = yearly_drivers(self.timeline, draws)
        if draws.random and self._fixed_fates:
            totals, state = self._fixed_fates.run(drivers)
        else:
            totals, state = run_kernel(self._lake, self._state, drivers)
        warnings += [*self._start[1], *result_warnings(self.inputs, totals, state)]
        return Outcome(outputs(self.timeline, self._lake, totals, self._spr), warnings)

    def detail(self, draws: Draws, bin_width: float = 10.0) -> layout.Detail:
        """Totals by cohort and period, and length frequencies, summed over the replicates."""
        wanted = detail.empty(self.inputs, self._lake, self.shapes, bin_width)
        run_kernel(self._lake, self._state, yearly_drivers(self.timeline, draws)[0], wanted)
        return wanted

    def by_age(self, draws: Draws, split: Sequence[str]) -> "xr.Dataset":
        return detail.by_age(
            self.timeline, self.shapes, self.detail(draws), split, draws.replicates
        )

    def describe(self) -> list[str]:
        return description.describe(self.timeline)

    def notes(self) -> list[str]:
        return description.conversion_notes(
            self.inputs, [each.catch_rates for each in self._derived[0]]
        )

    def risks(self) -> Mapping[tuple[str, str], str]:
        return description.risks(self.inputs)

    @classmethod
    def charts(cls, alternatives: Mapping[str, Self], draws: Draws) -> list[Chart]:
        timelines = {name: model.timeline for name, model in alternatives.items()}
        width = figures.bin_width(next(iter(timelines.values())).inputs)
        lengths = {name: model.detail(draws, width).lengths for name, model in alternatives.items()}
        biomass = [model.simulate(draws).values["biomass_kg"] for model in alternatives.values()]
        return [
            *figures.length_frequencies(timelines, lengths, width, draws.replicates),
            *figures.density_curves(timelines, np.concatenate(biomass)),
        ]

    @classmethod
    def input_charts(cls, inputs: Lake) -> list[Chart]:
        timelines = {"baseline": Timeline.steady(inputs)}
        return [figures.growth_curves(inputs), *figures.density_curves(timelines, None)]
