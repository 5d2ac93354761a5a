"""What the fit leaves out: strong and weak year classes, and what is uncertain."""

import contextlib
import math
from collections.abc import Iterator, Sequence

import numpy as np

from piscary.analysis.calibration.result import Match
from piscary.analysis.calibration.targets import Simulated, Target
from piscary.analysis.trials import Trials, keeping
from piscary.errors import InputError
from piscary.models.protocol import Array
from piscary.scenario.declarations import settings
from piscary.simulation import statistics
from piscary.simulation.plan import Plan
from piscary.simulation.result import Result
from piscary.simulation.scenario import BASELINE, Scenario

_FUTURES = 200
_MOST_WORK = 20e6
"""The longest that checking a fit against a run may take, in microseconds."""
_FEWEST_YEARS = 5
_RUNS_ON_ONE_SIDE = 0.3
_WIDER = 1.2
"""A range that is too narrow by less than this factor draws no warning."""


def in_a_run(scenario: Scenario, targets: Sequence[Target]) -> dict[Target, float]:
    """What ``run`` gives for each single figure, if its futures are random and it is quick."""
    figures = [each for each in targets if each.kind == "figure"]
    with contextlib.suppress(InputError):  # The run itself will say what is wrong with it.
        plan = Plan.for_run(keeping(scenario, [each.alternative for each in figures]))
        if figures and plan.random:
            run = Simulated(Result(plan.checked(_MOST_WORK), keep_years=False))
            return {each: float(each.simulated(run)[0]) for each in figures}
    return {}


def doubts(scenario: Scenario, matches: Sequence[Match], cv: float) -> Iterator[str]:
    """A warning if values by year or age swing together, which the intervals do not allow for."""
    patterns = [each for each in matches if each.target.kind != "figure"]
    phases = scenario.alternatives[BASELINE].timeline.phases
    has_classes = any("recruitment" in each.path.split(".") for each in settings(scenario.inputs))
    cause = "Year-class variation" if has_classes else "Variation from year to year"
    opening = (
        "makes neighbouring values high or low together, but the fit takes their errors to be "
        "independent. So the 95% intervals are too narrow."
    )
    instead = "list the fitted inputs under [uncertain], with wider ranges than these."
    if not any(each.is_random() for each in phases):
        if has_classes and any(_swings(each, cv) for each in patterns):
            yield (
                f"The observed values swing about the fit. {cause} is the usual cause: it "
                f"{opening} Give recruitment.sd and calibrate again to see by how much, or "
                f"{instead}"
            )
        return
    levels = [each.target for each in patterns if each.target.kind == "series"]
    for target, error in _errors_of_means(scenario, levels, cv):
        yield (
            f"{cause} {opening} In this scenario the mean {target.measure.name} of those "
            f"{len(target.places)} years varies by about {error:.0%} from one future to another. "
            f"Instead, match that mean as a single target with --cv {error:.2f}, or {instead}"
        )
        return
    if any(each.target.kind in ("index", "composition") for each in patterns):
        yield f"{cause} {opening} Instead of relying on them, {instead}"


def _swings(match: Match, cv: float) -> bool:
    """Whether a series misses by more than its error, or by half that but in runs of years."""
    misfit = match.target.misfit(match.after, cv)
    if not match.target.has_years or len(misfit) < _FEWEST_YEARS:
        return False
    in_runs = misfit[1:] @ misfit[:-1] > _RUNS_ON_ONE_SIDE * (misfit @ misfit)
    return bool(np.sqrt(np.mean(misfit**2)) > (0.5 if in_runs else 1))


def _errors_of_means(
    scenario: Scenario, series: Sequence[Target], cv: float
) -> Iterator[tuple[Target, float]]:
    """Each series whose mean is less sure than the fit takes it to be, with its whole CV."""
    if not series:
        return
    run = Trials(scenario, _FUTURES, None, [each.alternative for each in series]).run({}, True)
    for target in series:
        means = statistics.mean(_by_future(target, run))
        stated = cv / math.sqrt(len(target.places))
        if (usual := statistics.mean(means)) > 0:
            error = math.hypot(float(np.nanstd(means) / usual), stated)
            if error > _WIDER * stated:
                yield target, error


def _by_future(target: Target, run: Result) -> Array:
    labels = run.scenario.inputs.year_labels()
    values = run.yearly_values()[target.measure.metric.name]
    years = [labels.index(year + target.shift) for year in target.places]
    return np.asarray(
        values[run.alternatives.index(target.alternative), target.measure.index][:, years]
    )
