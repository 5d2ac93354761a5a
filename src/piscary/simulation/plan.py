"""A request to simulate: its size, and its work shared out among threads."""

import functools
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from piscary.errors import InputError, Problem
from piscary.models.protocol import Array, Model
from piscary.scenario.declarations import declared
from piscary.scenario.inputs import Inputs
from piscary.scenario.paths import Changes
from piscary.scenario.readers import Number, Reader
from piscary.simulation.draws import BLOCK, Stream
from piscary.simulation.scenario import BASELINE, Scenario

Progress = Callable[[int, int], None]
"""Called now and then with the work done and the work in all. It may raise to stop the run."""

T = TypeVar("T")
Job = Callable[[int, Model[Any], Stream], T]
"""Work on some replicates of the alternative at an index."""

MOST_WORK = 4 * 3600e6
"""The largest request, in estimated microseconds of one core."""
_TASK_WORK = 30_000
_SETUP_WORK = 500
_MOST_CELLS_IN_A_TASK = 2**13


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
    """

    scenario: Scenario
    replicates: int
    seed: int
    random: bool
    threads: int
    drawn: Mapping[str, Array] = field(default_factory=dict, repr=False)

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
            drawn.update(each.at(Stream(seed, 0, count).uniform("", each.path, 1)[:, 0]))
        return cls(scenario, count, seed, True, threads, drawn) if drawn else plan

    @functools.cached_property
    def _work_per_replicate(self) -> float:
        alternatives = list(self.scenario.alternatives.values())
        sample = alternatives[:: max(1, len(alternatives) // 50)]
        work = float(np.mean([each.timeline.inputs.work() for each in sample]))
        rebuilt = self.drawn or (self.random and self.scenario.uncertain)
        return 3 * work + _SETUP_WORK if rebuilt else work

    @property
    def work(self) -> float:
        """The estimated microseconds of one core that the plan takes."""
        return self._work_per_replicate * self.replicates * len(self.scenario.alternatives)

    def checked(self, most_work: float = MOST_WORK) -> "Plan":
        """The plan itself, unless it is too large to finish."""
        if self.work > most_work:
            raise InputError(
                f"{self.size_in_words()} would take about {_duration(self.work)} on one core, and "
                f"the limit is {_duration(most_work)}. Ask for fewer of either, or fewer years.",
                self.scenario.source,
            )
        return self

    def size_in_words(self) -> str:
        return f"{len(self.scenario.alternatives):,} alternatives at {self.replicates:,} replicates"

    @functools.cached_property
    def models(self) -> dict[str, Model[Any]]:
        """Each alternative's model, with uncertain inputs at the scenario's own values."""
        return self._build({}, self._names)

    def _build(self, drawn: Changes, names: Iterable[str]) -> dict[str, Model[Any]]:
        scenario = self.scenario
        models: dict[str, Model[Any]] = {}
        name = BASELINE
        try:
            redrawn = scenario.timelines_with(drawn) if drawn else None
            for name in dict.fromkeys([BASELINE, *names]):
                timeline = redrawn(name) if redrawn else scenario.alternatives[name].timeline
                models[name] = scenario.model(timeline, models.get(BASELINE))
        except InputError as error:
            raise self._located(error, name, drawn) from None
        return models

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

    def _located(self, error: InputError, name: str, drawn: Changes) -> InputError:
        problems = list(error.problems)
        if name != BASELINE:
            problems = [Problem(f'alternatives."{name}"', str(problem)) for problem in problems]
        if drawn:
            values = ", ".join(f"{path} = {value:.4g}" for path, value in drawn.items())
            problems.append(Problem("uncertain", f"the above came of drawing {values}. Narrow it."))
        return InputError(problems, self.scenario.source)

    def each(
        self, job: Job[T], progress: Progress | None = None, only: Sequence[int] | None = None
    ) -> Iterator[T]:
        """Do ``job`` for all replicates of all alternatives, or ``only`` some, in a fixed order."""
        tasks = list(self._tasks(range(len(self._names)) if only is None else only))
        if not self.drawn:
            _ = self.models  # Built before the threads start, so that it is built once.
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
        size = math.ceil(_TASK_WORK / self._work_per_replicate / (count if self.drawn else 1))
        cells = len(inputs.year_labels()) * len(inputs.population_names())
        size = min(size, max(1, _MOST_CELLS_IN_A_TASK // cells), self.replicates)
        size -= size % BLOCK if size > BLOCK and size < self.replicates else 0
        together = math.ceil(_TASK_WORK / (size * self._work_per_replicate + _SETUP_WORK))
        together = count if self.drawn else together
        for first in range(0, self.replicates, size):
            replicates = range(first, min(first + size, self.replicates))
            for start in range(0, len(indexes), together):
                yield indexes[start : start + together], replicates

    @functools.cached_property
    def _names(self) -> Sequence[str]:
        return list(self.scenario.alternatives)

    def _do(self, job: Job[T], alternatives: Sequence[int], replicates: range) -> list[T]:
        results = []
        for part in [range(r, r + 1) for r in replicates] if self.drawn else [replicates]:
            drawn = {path: float(values[part.start]) for path, values in self.drawn.items()}
            models = (
                self._build(drawn, (self._names[i] for i in alternatives)) if drawn else self.models
            )
            draws = Stream(self.seed, part.start, len(part), self.random)
            for index in alternatives:
                try:
                    results.append(job(index, models[self._names[index]], draws))
                except InputError as error:
                    raise self._located(error, self._names[index], drawn) from None
        return results


def _duration(microseconds: float) -> str:
    minutes = microseconds / 60e6
    return f"{minutes / 60:,.1f} hours" if minutes >= 120 else f"{minutes:.3g} minutes"
