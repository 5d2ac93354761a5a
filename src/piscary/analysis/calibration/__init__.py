"""Adjust parameters until a scenario matches field figures, and say how well they are known."""

import dataclasses
import functools
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from piscary.analysis.calibration import uniqueness
from piscary.analysis.calibration.knobs import Knob, calibrated, read_knobs
from piscary.analysis.calibration.observed import Observed, read_observed
from piscary.analysis.calibration.targets import Simulated, Target, read_figures
from piscary.analysis.calibration.uniqueness import Fit
from piscary.analysis.measures import find_measures
from piscary.analysis.trials import Trials
from piscary.errors import InputError, Problem
from piscary.models.protocol import Array
from piscary.scenario.readers import YEAR, Number
from piscary.simulation import statistics
from piscary.simulation.plan import Progress, read_option
from piscary.simulation.presentable import Presentable, announce_warnings
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario

_IMPOSSIBLE = 1e3
"""The misfit, in standard errors, of values that the model refuses."""
_RUNS_PER_DESCENT_AND_KNOB = 20


@dataclass(frozen=True, eq=False)
class Match:
    """A target beside what the scenario gave for it, before calibration and after."""

    target: Target
    before: Array
    after: Array

    def criteria(self) -> tuple[float, float]:
        """Silliman's: the correlation, and the ratio of the simulated mean to the observed."""
        wanted, after = self.target.wanted, np.nan_to_num(self.after)
        varies = all(np.ptp(each) > statistics.TIE * np.abs(each).max() for each in (wanted, after))
        correlation = np.corrcoef(wanted, after)[0, 1] if varies else np.nan
        is_level = self.target.kind == "series" and wanted.mean() > 0
        return float(correlation), float(after.mean() / wanted.mean() if is_level else np.nan)


@dataclass(frozen=True, repr=False, eq=False)
class Calibration(Presentable):
    """What ``calibrate`` finds. ``scenario`` has the new values; write it with its ``save``."""

    view = "calibration"

    scenario: Scenario
    fit: Fit
    matches: tuple[Match, ...]
    cv: float
    run: Result
    warnings: tuple[str, ...]

    def summary(self) -> pd.DataFrame:
        """Each parameter's estimate and 95% profile interval, in metric units."""
        fit = self.fit
        return pd.DataFrame(
            {
                "parameter": knob.path,
                "estimate": self.scenario.value(knob.path),
                "lower": knob.value(fit.interval(index)[0]),
                "upper": knob.value(fit.interval(index)[1]),
                "start": knob.start,
                "low": knob.low,
                "high": knob.high,
                "unit": knob.kind.unit,
                "on_bound": bool(fit.bound(index)),
                "unique": fit.is_unique(index),
            }
            for index, knob in enumerate(fit.knobs)
        )

    def fitted(self) -> pd.DataFrame:
        """Each observed value beside the simulated one. An age composition is given as shares."""
        return pd.DataFrame(
            {
                "metric": target.measure.name,
                "alternative": target.alternative,
                "year": place if target.has_years else target.year,
                "age": None if target.has_years else place,
                "observed": observed,
                "simulated": after,
                "before": before,
            }
            for match, target in ((each, each.target) for each in self.matches)
            for place, observed, after, before in itertools.zip_longest(
                target.places, target.wanted, match.after, match.before
            )
        ).astype({"year": "Int64", "age": "Int64"})

    def criteria(self) -> pd.DataFrame:
        """Silliman's two criteria for each series by year. Both are 1 for a perfect fit."""
        rows = [
            (each.target.measure.name, each.target.alternative, len(each.after), *each.criteria())
            for each in self.matches
            if each.target.has_years
        ]
        return pd.DataFrame(rows, columns=["metric", "alternative", "years", "r", "mean_ratio"])

    def profiles(self) -> pd.DataFrame:
        """The best fits with each parameter held in turn. ``rise`` is 3.84 at the 95% limits."""
        fit = self.fit
        return pd.DataFrame(
            {
                "parameter": held.path,
                "rise": max(point.score - fit.best.score, 0) / fit.scale,
                **{k.path: k.value(place) for k, place in zip(fit.knobs, point.place, strict=True)},
            }
            for held, points in zip(fit.knobs, fit.profiles, strict=True)
            for point in points
        )


def calibrate(
    scenario: Scenario,
    *,
    fit: Mapping[str, Any],
    targets: Mapping[str, Any] | None = None,
    observed: Observed | None = None,
    index: str | Iterable[str] = (),
    first_year: int | None = None,
    cv: float | str = 0.1,
    starts: int = 4,
    replicates: int | None = None,
    seed: int | None = None,
    deterministic: bool = False,
    progress: Progress | None = None,
) -> Calibration:
    """Fit parameters to field figures by least squares, and test whether the fit is unique.

    Parameters
    ----------
    fit
        By path, the range to search: ``(0.1, 2)`` or ``"20 in:25 in"``.
    targets
        Summary figures, as ``{"harvest": 900, "yield_kg under 450 mm": "700 lb"}``.
    observed
        A table, its path or its bytes, with a column for each metric and perhaps year or age.
    index
        Metrics whose series by year is only proportional to the truth, as a catch rate is.
    first_year
        The calendar year, in ``observed``, of the scenario's first year.
    cv
        The relative error of an observed value that has no standard error.
    starts
        How many places to search from.
    replicates, seed, deterministic
        Match the mean of this many futures. Left out, randomness is off.
    progress
        Called with the work done and the work in all.
    """
    error = read_option("cv", Number("share", 1e-4, 3), cv)
    starts = read_option("starts", Number(low=1, high=200, whole=True), starts)
    first_year = None if first_year is None else read_option("first_year", YEAR, first_year)
    knobs = read_knobs(scenario, fit)
    wanted, warnings = (
        ([], []) if observed is None else read_observed(scenario, observed, first_year)
    )
    figures = () if targets is None else read_figures(scenario, targets)
    wanted = _with_indices(scenario, [*figures, *wanted], index)
    if not wanted:
        message = "there is nothing to match; give one like harvest=900, or an observed table."
        raise InputError(Problem("target", message))
    names = dict.fromkeys(each.alternative for each in wanted)
    trials = Trials(scenario, None if deterministic else replicates, seed, names)
    stages = starts + len(knobs)
    trials.check_size(_RUNS_PER_DESCENT_AND_KNOB * len(knobs) * (stages + 3 * len(knobs)))
    objective = _Objective(trials, knobs, wanted, error, progress, stages)
    before = objective.simulate({})[1]
    objective.check_reach(before)
    facts = sum(each.facts for each in wanted)
    found = uniqueness.explore(objective, knobs, facts, starts, objective.finish_stage)
    values = {k.path: k.written(place) for k, place in zip(knobs, found.best.place, strict=True)}
    run, after = objective.simulate(values)
    matches = tuple(map(Match, wanted, before, after))
    new = calibrated(scenario, values)
    warnings += [
        *run.warnings,
        *_poor_fit(matches, error, facts - len(knobs)),
        *uniqueness.doubts(found, facts, scenario.inputs.units),
        *_side_effects(scenario, new, knobs),
    ]
    result = Calibration(new, found, matches, error, run, tuple(warnings))
    announce_warnings(result)
    return result


def _with_indices(scenario: Scenario, targets: list[Target], index: Any) -> list[Target]:
    indices = find_measures(scenario, index, "index")
    usable = [t for t in targets if t.kind == "series" and t.facts > 1 and t.observed.any()]
    for measure in indices:
        if all(each.measure != measure for each in usable):
            raise InputError(Problem("index", f"{measure.name} has no observed series by year."))
    return [
        dataclasses.replace(each, kind="index")
        if each in usable and each.measure in indices
        else each
        for each in targets
    ]


class _Objective:
    """The misfit at a point of the unit cube."""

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
        self.progress(self.done, self.stages)

    def simulate(self, changes: Mapping[str, Any]) -> tuple[Result, list[Array]]:
        run = Simulated(self.trials.run(changes, any(each.has_years for each in self.targets)))
        return run.result, [each.simulated(run) for each in self.targets]

    def _changes(self, place: Iterable[float]) -> dict[str, float]:
        return {knob.path: knob.value(at) for knob, at in zip(self.knobs, place, strict=True)}

    def __call__(self, place: Array) -> Array:
        self.progress(min(self.done, self.stages - 1), self.stages)
        return self._remembered(tuple(place.round(12))).copy()

    def _misfit(self, place: tuple[float, ...]) -> Array:
        try:
            simulated = self.simulate(self._changes(place))[1]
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
                runs.append(self.simulate(self._changes(place))[1])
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


def _poor_fit(matches: Sequence[Match], cv: float, spare: int) -> Iterator[str]:
    from scipy.special import chdtri

    squares = [each.target.misfit(each.after, cv) ** 2 for each in matches]
    if sum(map(np.sum, squares)) > chdtri(max(spare, 1), 0.05):
        worst = matches[int(np.argmax([each.mean() for each in squares]))].target
        yield (
            "The best fit misses the targets by more than their error allows, most of all in "
            f"{worst.measure.name}. Fit other parameters, widen the ranges, or doubt the figures."
        )


def _side_effects(old: Scenario, new: Scenario, knobs: Sequence[Knob]) -> Iterator[str]:
    """What else the new values changed in the file."""
    before = {each.setting.path for each in old.parameters().values() if each.setting.given}
    replaced = before - {each.setting.path for each in new.parameters().values()}
    replaced |= {knob.path for knob in knobs if knob.path in before and np.isnan(knob.start)}
    for path in sorted(replaced):
        yield f"The fitted values take the place of what the scenario gave as {path}."
    kept = {each.path for each in new.uncertain}
    for each in old.uncertain:
        if each.path not in kept:
            yield (
                f"{each.path} is no longer under [uncertain]. Give it a range about its new value."
            )
