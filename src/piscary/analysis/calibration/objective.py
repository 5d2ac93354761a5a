"""How far the scenario is from its targets, with any values of the parameters."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from piscary.analysis.calibration.knobs import Knob
from piscary.analysis.calibration.targets import Simulated, Target, needs_of
from piscary.analysis.trials import Trial, Trials
from piscary.errors import InputError, Problem
from piscary.models.protocol import Array
from piscary.simulation.plan import Progress
from piscary.simulation.result import Result

_IMPOSSIBLE = 1e3
"""The misfit, in standard errors, of values that the model refuses."""
_MOST_REMEMBERED = 2048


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
        self._needs = needs_of(targets)
        self._paths = [knob.path for knob in knobs]
        self._remembered: dict[tuple[float, ...], Array] = {}

    @property
    def shares_work(self) -> bool:
        """Whether several sets of values take little longer than one."""
        return self.trials.share_work(self._paths, self._needs)

    def finish_stage(self) -> None:
        self.done += 1

    def simulate(self, changes: Mapping[str, Any]) -> tuple[Result, list[Array]]:
        run = Simulated(self.trials.run(changes, self._needs.years))
        return run.result, [each.simulated(run) for each in self.targets]

    def _simulated(self, sets: Iterable[Iterable[float]]) -> list[list[Array] | InputError]:
        changes = [dict(zip(self._paths, values, strict=True)) for values in sets]
        return [self._read(each) for each in self.trials.each(changes, self._needs)]

    def _read(self, trial: Trial | InputError) -> list[Array] | InputError:
        if isinstance(trial, InputError):
            return trial
        run = Simulated(*trial)
        try:
            return [each.simulated(run) for each in self.targets]
        except InputError as refusal:  # Tables by age are simulated only now.
            return refusal

    def __call__(self, sets: Iterable[Iterable[float]]) -> Array:
        """A row of misfits for each set of values."""
        # A profile may find a better fit and start again, so the last stage is never reported here.
        self.progress(min(self.done, self.stages - 1), self.stages)
        if len(self._remembered) > _MOST_REMEMBERED:
            self._remembered.clear()
        wanted = [tuple(values) for values in sets]
        new = [each for each in dict.fromkeys(wanted) if each not in self._remembered]
        self._remembered.update(zip(new, map(self._misfit, self._simulated(new)), strict=True))
        return np.array([self._remembered[each] for each in wanted])

    def _misfit(self, simulated: Sequence[Array] | InputError) -> Array:
        if isinstance(simulated, InputError):
            return np.full(sum(len(each.observed) for each in self.targets), _IMPOSSIBLE)
        return np.concatenate(
            [each.misfit(own, self.cv) for each, own in zip(self.targets, simulated, strict=True)]
        )

    def check_reach(self, before: Sequence[Array]) -> None:
        """Refuse ranges that the model allows nowhere, and targets that it never gives."""
        places = (
            [knob.place(knob.start) for knob in self.knobs],
            *np.full((3, len(self.knobs)), [[0.5], [0], [1]]),
        )
        found = self._simulated(map(Knob.value, self.knobs, place) for place in places)
        if not (runs := [each for each in found if not isinstance(each, InputError)]):
            raise next(each for each in found if isinstance(each, InputError))
        for target, *values in zip(self.targets, before, *runs, strict=True):
            missing = np.isnan(values).all(axis=0)
            if missing.all() or (missing.any() and not target.has_years):
                where = f" at age {target.places[missing.argmax()]}" if not missing.all() else ""
                where = " by year" if target.has_years else where
                message = f"this scenario gives no {target.measure.name}{where} to compare."
                raise InputError(Problem("target", message))
