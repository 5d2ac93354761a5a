"""A calibration from start to finish: read the request, fit, and say what to doubt."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from piscary.analysis.calibration import uniqueness, variation
from piscary.analysis.calibration.knobs import Knob, read_knobs
from piscary.analysis.calibration.objective import Objective
from piscary.analysis.calibration.observed import Observed, read_observed
from piscary.analysis.calibration.result import Calibration, Match
from piscary.analysis.calibration.targets import Target, read_figures
from piscary.analysis.measures import find_measures
from piscary.analysis.trials import Trials
from piscary.errors import InputError, Problem
from piscary.scenario.marks import MARKS, Mark
from piscary.scenario.paths import lookup
from piscary.scenario.prose import listed
from piscary.scenario.readers import YEAR, Number, as_typed
from piscary.simulation.plan import Progress, read_option
from piscary.simulation.presentable import announce_warnings
from piscary.simulation.scenario import BASELINE, Scenario

_RUNS_PER_DESCENT_AND_KNOB = 20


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
    objective = Objective(trials, knobs, wanted, error, progress, stages)
    before = objective.simulate({})[1]
    objective.check_reach(before)
    facts = sum(each.facts for each in wanted)
    found = uniqueness.explore(objective, knobs, facts, starts, objective.finish_stage)
    values = {k.path: k.written(at) for k, at in zip(found.knobs, found.best.place, strict=True)}
    run, after = objective.simulate(values)
    objective.progress(stages, stages)
    matches = tuple(map(Match, wanted, before, after))
    new = _calibrated(scenario, values, wanted)
    warnings += [
        *new.warnings,
        *run.warnings,
        *variation.doubts(new, matches, error),
        *_poor_fit(matches, error, facts - len(knobs)),
        *uniqueness.doubts(found, facts, scenario.inputs.units),
        *_side_effects(scenario, new, knobs),
    ]
    result = Calibration(
        new,
        found,
        matches,
        error,
        run,
        tuple(dict.fromkeys(warnings)),
        variation.in_a_run(new, wanted),
        {knob.path: scenario.mark(knob.path) for knob in knobs if not np.isnan(knob.start)},
    )
    announce_warnings(result)
    return result


def _calibrated(
    scenario: Scenario, values: Mapping[str, float | str], targets: Sequence[Target]
) -> Scenario:
    """The scenario with the new values, each marked as fitted to the targets."""
    data, marks = scenario.to_dict(), {}
    aims = listed(dict.fromkeys(map(_aim, targets)))
    for path in values:
        old = lookup(data, path)
        was = f"; it was {as_typed(old)}" if isinstance(old, str | int | float) else ""
        marks[f"{MARKS}.{path}"] = Mark("fitted", f"calibrated to {aims}{was}")
    return scenario.with_changes({**values, **marks})


def _aim(target: Target) -> str:
    under = f' under "{target.alternative}"' * (target.alternative != BASELINE)
    if target.kind != "figure":
        return f"{target.measure.name} by {'year' if target.has_years else 'age'}{under}"
    return f"{target.measure.name} = {target.wanted[0]:.6g}{under}"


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
