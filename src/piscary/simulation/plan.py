"""A request to simulate: its size, and its work shared out among threads."""

import contextlib
import functools
import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any, TypeVar

import numpy as np

from piscary.errors import InputError, Problem
from piscary.models.protocol import Array, Model
from piscary.scenario.declarations import declared
from piscary.scenario.inputs import Inputs
from piscary.scenario.readers import Number, Reader
from piscary.simulation.draws import BLOCK, Stream
from piscary.simulation.scenario import BASELINE, Scenario
from piscary.simulation.variation import Indexes, Variation

Progress = Callable[[int, int], None]
"""Called now and then with the work done and the work in all. It may raise to stop the run."""

T = TypeVar("T")
Job = Callable[[int, Model[Any], Stream], T]
"""Work on some replicates of the alternative at an index."""

MOST_WORK = 4 * 3600e6
"""The largest request, in estimated microseconds of one core."""
_TASK_WORK = 70_000
_TASK_WORK_IN_SETS = 200_000
_SETUP_WORK = 500
_MOST_TOGETHER = 16
_MOST_CELLS_IN_A_TASK = 2**14


def core_count() -> int:
    """The cores that this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def read_option(name: str, reader: Reader | None, value: Any) -> Any:
    """An argument's clean value, or an InputError that names it."""
    try:
        return reader.read(value) if reader else value
    except ValueError as fault:
        raise InputError(Problem(name, str(fault))) from None


@dataclass(frozen=True)
class Plan:
    """What to simulate.

    ``drawn`` holds, by path, a value for each replicate that replaces the baseline's.
    ``metrics`` names the only ones that are needed.
    """

    scenario: Scenario
    replicates: int
    seed: int
    random: bool
    threads: int
    drawn: Mapping[str, Array] = field(default_factory=dict, repr=False)
    metrics: frozenset[str] | None = None

    @classmethod
    def for_run(
        cls,
        scenario: Scenario,
        replicates: int | None = None,
        seed: int | None = None,
        deterministic: bool = False,
        threads: int | None = None,
    ) -> "Plan":
        """The plan for a scenario, with any of its run settings overridden."""
        inputs, keys = scenario.inputs, declared(Inputs)
        replicates = inputs.replicates if replicates is None else replicates
        count: int = read_option("replicates", keys["replicates"].reader, replicates)
        seed = int(read_option("seed", keys["seed"].reader, inputs.seed if seed is None else seed))
        threads = core_count() if threads is None else threads
        threads = int(read_option("cores", Number(low=1, high=1024, whole=True), threads))
        phases = (p for each in scenario.alternatives.values() for p in each.timeline.phases)
        if deterministic or not (scenario.uncertain or any(p.is_random() for p in phases)):
            return cls(scenario, 1, seed, False, threads).checked()
        plan = cls(scenario, count, seed, True, threads).checked()
        drawn = {}
        for each in scenario.uncertain:
            # An uncertain table must not share its stream with that table's yearly deviates.
            is_table = each.path not in each.parts
            taken = is_table and any(
                fnmatchcase(each.path, p) for p in scenario.model.sections_drawn
            )
            name = f"uncertain.{each.path}" if taken else each.path
            drawn.update(each.at(Stream(seed, 0, count).uniform("", name, 1)[:, 0]))
        return cls(scenario, count, seed, True, threads, drawn) if drawn else plan

    @functools.cached_property
    def _work_per_replicate(self) -> float:
        alternatives = list(self.scenario.alternatives.values())
        sample = alternatives[:: max(1, len(alternatives) // 50)]
        work = float(np.mean([each.timeline.inputs.work() for each in sample]))
        if not (self.drawn or (self.random and self.scenario.uncertain)):
            return work
        return 1.5 * work if self.scenario.model.takes_sets else 3 * work + _SETUP_WORK

    @property
    def work(self) -> float:
        """The estimated microseconds of one core that the plan takes."""
        return self._work_per_replicate * self.replicates * len(self.scenario.alternatives)

    def checked(self, most_work: float = MOST_WORK) -> "Plan":
        """The plan itself, unless it is too large to finish."""
        if self.work > most_work:
            raise InputError(
                f"{self.size_in_words()} would take about {duration(self.work)} on one core, and "
                f"the limit is {duration(most_work)}. Ask for fewer of either, or fewer years.",
                self.scenario.source,
            )
        return self

    def size_in_words(self) -> str:
        return f"{len(self.scenario.alternatives):,} alternatives at {self.replicates:,} replicates"

    @functools.cached_property
    def models(self) -> dict[str, Model[Any]]:
        """Each alternative's model, with uncertain inputs at the scenario's own values."""
        models: dict[str, Model[Any]] = {}
        for name, alternative in self.scenario.alternatives.items():
            with self._locating(name):
                models[name] = self.scenario.model(alternative.timeline, models.get(BASELINE))
        return models

    @functools.cached_property
    def _variation(self) -> Variation:
        """The parameter sets, once it is known that none has values that conflict."""
        variation = self.scenario.variation(self.drawn)
        for name in self._names:
            for index, refusal in variation.refusals(name):
                with self._locating(name, index):
                    raise refusal
        return variation

    def with_sets(
        self, drawn: Mapping[str, Array], count: int, metrics: frozenset[str] | None
    ) -> "Plan":
        """A plan of these parameter sets, guided by the models that this one has worked out."""
        plan = replace(self, replicates=count, drawn=drawn, metrics=metrics)
        vars(plan)["models"] = self.models
        return plan

    def places_in(self, earlier: "Plan") -> dict[int, int]:
        """Where an earlier plan has those of these alternatives that give the same numbers."""
        same_draws = self.drawn.keys() == earlier.drawn.keys() and all(
            np.array_equal(values, earlier.drawn[path]) for path, values in self.drawn.items()
        )
        settings = [(plan.replicates, plan.seed, plan.random) for plan in (self, earlier)]
        if (
            not same_draws
            or settings[0] != settings[1]
            or not self.scenario.has_baseline_of(earlier.scenario)
        ):
            return {}
        before = [each.changes for each in earlier.scenario.alternatives.values()]
        now = (each.changes for each in self.scenario.alternatives.values())
        return {
            index: before.index(changes) for index, changes in enumerate(now) if changes in before
        }

    @contextlib.contextmanager
    def _locating(self, name: str, replicate: int | None = None) -> Iterator[None]:
        """Say in which alternative, and at which drawn values, an error arose."""
        try:
            yield
        except InputError as error:
            problems = list(error.problems)
            if name != BASELINE:
                problems = [Problem(f'alternatives."{name}"', str(each)) for each in problems]
            if replicate is not None:
                values = ", ".join(f"{path} = {v[replicate]:.4g}" for path, v in self.drawn.items())
                message = f"the above came of drawing {values}. Narrow it."
                problems.append(Problem("uncertain", message))
            raise InputError(problems, self.scenario.source) from None

    def each(
        self, job: Job[T], progress: Progress | None = None, only: Sequence[int] | None = None
    ) -> Iterator[T]:
        """Do ``job`` for all replicates of all alternatives, or ``only`` some, in a fixed order."""
        tasks = list(self._tasks(range(len(self._names)) if only is None else only))
        _ = self.models, self.drawn and self._variation  # Once, before the threads start.
        pool = ThreadPoolExecutor(self.threads)
        try:
            # Slight work is mostly Python, over which threads only contend.
            slight = self._work_per_replicate * self.replicates < _SETUP_WORK
            share_out = map if slight or self.threads == 1 or len(tasks) < 2 else pool.map
            for done, results in enumerate(share_out(lambda task: self._do(job, *task), tasks), 1):
                yield from results
                if progress:
                    progress(done, len(tasks))
        finally:
            pool.shutdown(cancel_futures=True)

    def _tasks(self, indexes: Sequence[int]) -> Iterator[tuple[Sequence[int], range]]:
        inputs, count = self.scenario.inputs, max(len(indexes), 1)
        in_sets = self.drawn and self.scenario.model.takes_sets
        work = _TASK_WORK_IN_SETS if in_sets else _TASK_WORK / (count if self.drawn else 1)
        size = math.ceil(work / self._work_per_replicate)
        cells = len(inputs.year_labels()) * len(inputs.population_names())
        size = min(size, max(1, _MOST_CELLS_IN_A_TASK // cells), self.replicates)
        size -= size % BLOCK if size > BLOCK and size < self.replicates else 0
        together = math.ceil(_TASK_WORK / (size * self._work_per_replicate + _SETUP_WORK))
        # Alternatives share the work on their sets' baseline.
        together = min(count, _MOST_TOGETHER) if self.drawn else together
        for first in range(0, self.replicates, size):
            replicates = range(first, min(first + size, self.replicates))
            for start in range(0, len(indexes), together):
                yield indexes[start : start + together], replicates

    @functools.cached_property
    def _names(self) -> Sequence[str]:
        return list(self.scenario.alternatives)

    def _do(self, job: Job[T], alternatives: Sequence[int], replicates: range) -> list[T]:
        draws = Stream(self.seed, replicates.start, len(replicates), self.random)
        if not self.drawn:
            return [
                self._one(job, index, self.models[self._names[index]], draws)
                for index in alternatives
            ]
        sets = np.arange(replicates.start, replicates.stop)
        takes_sets = self.scenario.model.takes_sets
        batches = self._variation.batches(sets) if takes_sets else sets[:, None]
        return [each for batch in batches for each in self._batch(job, alternatives, draws, batch)]

    def _one(self, job: Job[T], index: int, model: Model[Any], draws: Stream) -> T:
        with self._locating(self._names[index]):
            return job(index, model, draws)

    def _batch(
        self, job: Job[T], alternatives: Sequence[int], draws: Stream, sets: Indexes
    ) -> list[T]:
        plain, results = not self.scenario.model.takes_sets, []

        def varied(name: str, baseline: Model[Any] | None) -> Model[Any]:
            timeline = self._variation.timeline(name, sets, plain=plain)
            return self.models[name].varied(timeline, baseline)

        def blamed(name: str) -> Any:
            return self._locating(name, int(sets[0]) if len(sets) == 1 else None)

        try:
            with blamed(BASELINE):
                baseline = varied(BASELINE, None)
            for index in alternatives:
                with blamed(name := self._names[index]):
                    model = varied(name, baseline) if index else baseline
                    results.append(job(index, model, draws.only(sets)))
        except InputError:
            # Halve the sets until the error can name the values that caused it.
            for half in np.array_split(sets, 2) if len(sets) > 1 else ():
                self._batch(job, alternatives, draws, half)
            raise
        return results


def duration(microseconds: float) -> str:
    minutes = microseconds / 60e6
    return f"{minutes / 60:,.1f} hours" if minutes >= 120 else f"{minutes:.3g} minutes"
