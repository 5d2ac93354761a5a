"""How far the scenario is from its targets, with any values of the parameters."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from piscary.analysis.calibration.knobs import Knob
from piscary.analysis.calibration.targets import Simulated, Target
from piscary.analysis.trials import Trials
from piscary.errors import InputError, Problem
from piscary.models.protocol import Array
from piscary.simulation.plan import Progress
from piscary.simulation.result import Result

_IMPOSSIBLE = 1e3
"""The misfit, in standard errors, of values that the model refuses."""


class Objective:
    """The misfit, in standard errors, at some values of the knobs."""

    def __init__(
        self,
        trials: Trials,
        knobs: Sequence[Knob],
        targets: Sequence[Target],
        cv: float,
        progress: Progress | None,
        stages: int,
    ) -> None:
        self.trials, self.knobs, self.targets, self.cv = trials, knobs, targets, cv
        self.progress, self.stages, self.done = progress or (lambda *_: None), stages, 0
        self._remembered = functools.lru_cache(maxsize=256)(self._misfit)

    def finish_stage(self) -> None:
        self.done += 1

    def simulate(self, changes: Mapping[str, Any]) -> tuple[Result, list[Array]]:
        run = Simulated(self.trials.run(changes, any(each.has_years for each in self.targets)))
        return run.result, [each.simulated(run) for each in self.targets]

    def _simulated(self, values: Iterable[float]) -> list[Array]:
        return self.simulate(dict(zip((k.path for k in self.knobs), values, strict=True)))[1]

    def __call__(self, values: Iterable[float]) -> Array:
        # A profile may find a better fit and start again, so the last stage is never reported here.
        self.progress(min(self.done, self.stages - 1), self.stages)
        return self._remembered(tuple(values)).copy()

    def _misfit(self, values: tuple[float, ...]) -> Array:
        try:
            simulated = self._simulated(values)
        except InputError:
            return np.full(sum(len(each.observed) for each in self.targets), _IMPOSSIBLE)
        return np.concatenate(
            [each.misfit(own, self.cv) for each, own in zip(self.targets, simulated, strict=True)]
        )

    def check_reach(self, before: Sequence[Array]) -> None:
        """Refuse ranges that the model allows nowhere, and targets that it never gives."""
        runs, refusals = [], []
        for place in (
            [knob.place(knob.start) for knob in self.knobs],
            *np.full((3, len(self.knobs)), [[0.5], [0], [1]]),
        ):
            try:
                runs.append(self._simulated(map(Knob.value, self.knobs, place)))
            except InputError as refusal:
                refusals.append(refusal)
        if not runs:
            raise refusals[0]
        for target, *values in zip(self.targets, before, *runs, strict=True):
            missing = np.isnan(values).all(axis=0)
            if missing.all() or (missing.any() and not target.has_years):
                where = f" at age {target.places[missing.argmax()]}" if not missing.all() else ""
                where = " by year" if target.has_years else where
                message = f"this scenario gives no {target.measure.name}{where} to compare."
                raise InputError(Problem("target", message))
