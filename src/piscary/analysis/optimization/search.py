"""A search from start to finish: simulate the candidates, rank them, and say what to doubt."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from piscary.analysis.measures import as_list, find_measures, headlines, measures_in
from piscary.analysis.optimization import ranking
from piscary.analysis.optimization.candidates import candidate_sweep
from piscary.analysis.optimization.ranking import Goal
from piscary.analysis.optimization.requirements import Requirement, read_requirement
from piscary.analysis.optimization.result import Optimization, chance_column
from piscary.errors import InputError, Problem
from piscary.simulation import statistics
from piscary.simulation.long_run import collapsing
from piscary.simulation.plan import Plan, Progress
from piscary.simulation.presentable import announce_warnings
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario


def optimize(
    scenario: Scenario,
    *,
    vary: Mapping[str, Any] | None = None,
    maximize: str | Iterable[str] = (),
    minimize: str | Iterable[str] = (),
    require: str | Iterable[str] = (),
    replicates: int | None = None,
    seed: int | None = None,
    deterministic: bool = False,
    progress: Progress | None = None,
) -> Optimization:
    """Rank candidate rules by one goal, or find the best compromises between two.

    Parameters
    ----------
    vary
        By path, a list of values, or text such as ``"none,12in:18in"``. A range with no step is
        taken in whole inches, centimetres or fish. Left out, the scenario's own alternatives.
    maximize, minimize
        One or two metrics in all. Left out, the model's first.
    require
        Such as ``"spr>=0.3"``, ``"spr>=0.3 with 90%"`` or ``"harvest>=80% of baseline"``.
    replicates, seed, deterministic, progress
        As for ``run``.
    """
    goals = [Goal(each, 1) for each in find_measures(scenario, maximize, "maximize")]
    goals += [Goal(each, -1) for each in find_measures(scenario, minimize, "minimize")]
    if len(goals) > 2 or len({goal.measure for goal in goals}) < len(goals):
        message = "expected one goal, or two different ones. Turn any others into requirements."
        raise InputError(Problem("maximize", message))
    requirements = list(
        dict.fromkeys(read_requirement(scenario, text) for text in as_list(require))
    )
    if not vary and len(scenario.alternatives) == 1:
        message = "there is nothing to choose among; give one like regulation.minimum=12in:18in."
        raise InputError(Problem("vary", message))
    sweep = candidate_sweep(scenario, vary, replicates, deterministic) if vary else scenario
    run = Result(Plan.for_run(sweep, replicates, seed, deterministic), progress, keep_years=False)
    for goal in goals:
        goal.measure.check_in(run, "maximize" if goal.sign > 0 else "minimize")
    for each in requirements:
        each.measure.check_in(run, "require")
    if not goals:
        (first,) = headlines(measures_in(run), 1)
        goals = [Goal(first, first.metric.better or 1)]
    table = _rank(run, goals, requirements, with_baseline=not vary)
    warnings = _doubts(run, table, goals, requirements)
    result = Optimization(
        scenario, run, tuple(goals), tuple(requirements), (*run.warnings, *warnings), table
    )
    announce_warnings(result)
    return result


def _rank(
    run: Result, goals: Sequence[Goal], requirements: Sequence[Requirement], with_baseline: bool
) -> pd.DataFrame:
    count = len(run.alternatives)
    candidate = np.arange(count) >= (0 if with_baseline else 1)
    shortfall = sum((each.shortfall(run) for each in requirements), np.zeros(count))
    feasible = candidate & (shortfall == 0)
    scores = [goal.scores(run) for goal in goals]
    defined = feasible & np.isfinite(scores).all(axis=0)
    front = ranking.pareto_front(scores[0], scores[-1], defined)
    order = [index for index in ranking.order(scores, shortfall, front) if candidate[index]]
    values = [goal.sign * goal.measure.values(run) for goal in goals]
    close = np.all([ranking.tied(each, each[order[0]]) for each in values], axis=0)
    leading = [goal.measure for goal in goals] + [each.measure for each in requirements]
    columns: dict[str, Any] = {
        "alternative": run.alternatives,
        **{path: pd.Series(run.scenario.varied_values(path)) for path in run.scenario.varied},
        **{each.name: each.means(run) for each in dict.fromkeys([*leading, *measures_in(run)])},
        "feasible": feasible,
        "tied_with_best": close & feasible,
        "chance_beats_best": statistics.chance_higher(values[0], values[0][order[0]]),
        **({"pareto": front} if len(goals) == 2 else {}),
        **{chance_column(each): each.chances(run) for each in requirements if each.chance},
    }
    table = pd.DataFrame(columns).iloc[order].reset_index(drop=True)
    table.insert(0, "rank", table.index + 1)
    return table


def _doubts(
    run: Result, table: pd.DataFrame, goals: Sequence[Goal], requirements: Sequence[Requirement]
) -> Iterator[str]:
    best = table.iloc[0]
    if not best["feasible"]:
        yield (
            "No candidate meets the requirements. They are listed by how near they come, and none "
            f'is nearer than "{best["alternative"]}".'
        )
        return
    relative = [each for each in requirements if each.relative]
    dying = collapsing(run.scenario) if relative else frozenset()
    for each in requirements:
        if each.relative and each.measure.index in dying:
            yield (
                f'The stock collapses under the baseline, so "{each.text}" is measured against '
                "next to nothing. Require an amount instead."
            )
        if each.chance and not run.random:
            yield f'Nothing is random in this run, so "{each.text}" is met always or never.'
        elif each.chance:
            error = np.sqrt(each.chance * (1 - each.chance) / run.replicates)
            if best[chance_column(each)] < each.chance + 2 * error:
                yield (
                    f'The best candidate meets "{each.text}" by less than the error of '
                    f"{run.replicates:,} replicates. Confirm it with more."
                )
    for path in run.scenario.varied if len(goals) == 1 else ():
        if end := _open_end(table, path, run.scenario.varied, goals[0]):
            yield f"The best {path} is the {end} tried, so a better one may lie beyond."


def _open_end(table: pd.DataFrame, path: str, varied: Iterable[str], goal: Goal) -> str:
    """The end of a path's values that holds the best candidate, if the goal still gains there."""
    values, best = table[path], table[path].iloc[0]
    if values.dtype.kind not in "if" or values.nunique() < 3 or best == 0:
        return ""
    end = {values.max(): "highest", values.min(): "lowest"}.get(best, "")
    if not end or (values[table["tied_with_best"]] != best).any():
        return ""
    # An end can win just because its neighbour misses a requirement.
    others = table[[each for each in varied if each != path]].map(str)
    distance = (values - best).abs()[(others == others.iloc[0]).all(axis=1)]
    neighbour = distance[distance > 0].nsmallest(1).index
    scores = goal.sign * table[goal.measure.name]
    return "" if (scores[neighbour] >= scores.iloc[0]).any() else end
