"""A monitoring plan from start to finish: simulate the change, then weigh each design."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from piscary.analysis.measures import (
    Measure,
    find_alternative,
    find_measures,
    headlines,
    measures_in,
)
from piscary.analysis.monitoring.designs import FEWEST_SAMPLES, Indicator, Survey
from piscary.analysis.monitoring.result import Monitoring
from piscary.analysis.monitoring.series import Study, cycle_of, design_study
from piscary.analysis.trials import keeping
from piscary.errors import InputError, Problem
from piscary.scenario.prose import counted
from piscary.scenario.readers import Number
from piscary.simulation import statistics
from piscary.simulation.long_run import collapsing, settled_span
from piscary.simulation.plan import Plan, Progress, read_option
from piscary.simulation.presentable import announce_warnings
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario

USUALLY_MEASURED = ("catch_per_trip", "mean_length_mm", "psd", "harvest")
ASSUMED_CV, ASSUMED_LENGTH_CV = 0.5, 0.1
_MOST_BY_DEFAULT = 6
_MOST_LOOKED_AT = 20
_NOTABLE = 0.1
_MOST_YEARS = 100
_MOST_REPLICATES = 100_000
_FUTURES_IN_THE_TAILS = 10
_NUMBERS = re.compile(r"[\d.,]+")


def monitor(
    scenario: Scenario,
    *,
    alternative: str | None = None,
    metrics: str | Iterable[str] = (),
    cv: float | str | None = None,
    year_cv: float | str = 0.0,
    cost: float = 1.0,
    budget: float | None = None,
    alpha: float | str = 0.05,
    power: float | str = 0.8,
    years_before: int = 5,
    years: int = 10,
    samples: int = 200,
    change: float | str | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    deterministic: bool = False,
    progress: Progress | None = None,
) -> Monitoring:
    """Find the chance that surveys before and after a change would detect it, and their cost.

    Parameters
    ----------
    alternative
        The change. Left out, the first that moves a main result by 10%.
    metrics
        What is measured. Left out, catch rate, mean length, PSD and harvest, if the model has them.
    cv
        The coefficient of variation of one sample. Left out, 0.5, or 0.1 for a length.
    year_cv
        That of an error shared by all of a year's samples, such as a change in catchability.
    cost, budget
        The cost of one sample, and the money for the whole study.
    alpha, power
        The accepted chance of a false alarm, and the wanted chance of detecting the change.
    years_before, years, samples
        Years surveyed before the change, and the most years after it and samples in a year.
    change
        The relative change for the closed form. Left out, the lasting one.
    replicates, seed, deterministic, progress
        As for ``run``.
    """
    survey = Survey(
        read_option("alpha", Number("share", 1e-4, 0.5), alpha),
        read_option("power", Number("share", 0.5, 0.9999), power),
        read_option("cost", Number(low=0, high=1e12, above_low=True), cost),
        _optional("budget", Number(low=0, above_low=True), budget),
        read_option("samples", Number(low=FEWEST_SAMPLES, high=10_000, whole=True), samples),
        read_option("year_cv", Number("share", 0, 3), year_cv),
    )
    given_cv = _optional("cv", Number("share", 1e-3, 5), cv)
    given_change = _optional("change", Number("share", -1, 10), change)
    span = Number(low=1, high=_MOST_YEARS, whole=True)
    alternative = _chosen(scenario, alternative)
    named = find_measures(scenario, metrics, "metric")
    study = design_study(
        scenario,
        alternative,
        read_option("years_before", span, years_before),
        read_option("years", span, years),
    )
    report = progress or (lambda *_: None)
    plan, unchanged, changed = _simulate(study, replicates, seed, deterministic, report)
    both = Plan.for_run(_settled(scenario, alternative), plan.replicates, seed, not plan.random)
    settled = Result(both, _between(report, 60, 80), keep_years=False)
    dying = collapsing(scenario)
    indicators = [
        _indicator(each, given_cv, study, unchanged, changed, settled, each.index in dying)
        for each in named or _usual(study, unchanged)
    ]
    rows: list[dict[str, Any]] = []
    work = [(each, count) for each in indicators for count in range(1, len(study.after) + 1)]
    for done, (indicator, count) in enumerate(work, 1):
        rows += indicator.designs(survey, count)
        _between(report, 80, 100)(done, len(work))
    warnings = (*_passed_on(scenario, settled, changed), *_doubts(study, plan, survey))
    result = Monitoring(
        scenario,
        alternative,
        survey,
        tuple(indicators),
        given_cv is None,
        plan,
        tuple(dict.fromkeys(warnings)),
        _designs_table(alternative, rows),
        pd.DataFrame([each.closed_form(survey, given_change) for each in indicators]),
        settled.caveats,
    )
    announce_warnings(result)
    return result


def _optional(name: str, reader: Number, value: Any) -> float | None:
    return None if value is None else float(read_option(name, reader, value))


def _chosen(scenario: Scenario, alternative: str | None) -> str:
    if alternative is not None:
        return find_alternative(scenario, alternative, "alternative")
    if len(scenario.alternatives) == 1:
        message = "the scenario has none, so there is no change to detect. Add one to the file."
        raise InputError(Problem("alternatives", message), scenario.source)
    names = list(scenario.alternatives)[1 : _MOST_LOOKED_AT + 1]
    run = Result(Plan.for_run(keeping(scenario, names), deterministic=True), keep_years=False)
    means = np.array([each.means(run) for each in headlines(measures_in(run), _MOST_BY_DEFAULT)])
    notable = (np.abs(means[:, 1:] - means[:, :1]) > _NOTABLE * np.abs(means[:, :1])).any(axis=0)
    return names[int(notable.argmax())]


def _settled(scenario: Scenario, alternative: str) -> Scenario:
    """The baseline and the alternative, summarised over years that leave out the transition."""
    both, span = keeping(scenario, [alternative]), settled_span(scenario.inputs)
    if span == scenario.inputs.summary_span():
        return both
    whole_cycles = span + -span % cycle_of(scenario, alternative)
    return both.with_changes({"summary_years": min(whole_cycles, scenario.inputs.summary_span())})


def _passed_on(scenario: Scenario, settled: Result, changed: Result) -> list[str]:
    """The warnings of the scenario and its run, and any that only the longer run draws."""
    own = [each for each in settled.warnings if each not in settled.scenario.warnings]
    longer = [each for each in changed.warnings if each not in changed.scenario.warnings]
    # The longer run may say the same thing with other numbers.
    said = _NUMBERS.sub("", " ".join(own))
    return [*scenario.warnings, *own, *(w for w in longer if _NUMBERS.sub("", w) not in said)]


def _between(report: Progress, start: int, end: int) -> Progress:
    """The progress of a stage that runs from one percent of the work to another."""
    return lambda done, total: report(start + (end - start) * done // total, 100)


def _simulate(
    study: Study, replicates: int | None, seed: int | None, deterministic: bool, report: Progress
) -> tuple[Plan, Result, Result]:
    """The plan with the change, and the runs without it (twice as many) and with it."""
    plan = Plan.for_run(study.changed, replicates, seed, deterministic)
    read_option("replicates", Number(low=1, high=_MOST_REPLICATES, whole=True), plan.replicates)
    double = Plan.for_run(study.unchanged, 2 * plan.replicates, seed, not plan.random)
    return (
        plan,
        Result(double, _between(report, 0, 40), keep_years=True),
        Result(plan, _between(report, 40, 60), keep_years=True),
    )


def _flaw(measure: Measure, study: Study, unchanged: Result) -> str:
    """Why a survey could not follow a measure; "" if it could."""
    if measure.metric.unit == "chance" or (
        measure.metric.over_years != "mean" and len(unchanged.scenario.inputs.year_labels()) > 1
    ):
        return "is not something that a survey measures each year."
    periods = [study.values(measure, unchanged, years) for years in (study.before, study.after[:1])]
    if (periods[0] < 0).any() or not (periods[0] > 0).any() or np.isnan(periods[1]).all():
        return "is not above 0 under the baseline, so it has no relative change."
    return ""


def _usual(study: Study, unchanged: Result) -> Sequence[Measure]:
    usable = [each for each in measures_in(unchanged) if not _flaw(each, study, unchanged)]
    if not usable:
        raise InputError("the baseline has no fish to survey.", unchanged.scenario.source)
    usual = [each for each in usable if each.metric.name in USUALLY_MEASURED]
    return usual[:_MOST_BY_DEFAULT] or headlines(usable, 2)


def _indicator(
    measure: Measure,
    cv: float | None,
    study: Study,
    unchanged: Result,
    changed: Result,
    settled: Result,
    is_collapsing: bool,
) -> Indicator:
    measure.check_in(unchanged, "metric")
    if flaw := _flaw(measure, study, unchanged):
        raise InputError(Problem("metric", f"{measure.name} {flaw}"))
    count = changed.replicates
    # With nothing random in the baseline, its one future stands for them all.
    before, after = (
        np.resize(study.values(measure, unchanged, years), (2 * count, len(years)))
        for years in (study.before, study.after)
    )
    with_change = study.values(measure, changed, study.after)
    means = measure.means(settled)
    if len(study.after) > len(settled.scenario.inputs.year_labels()):
        # The surveys outlast the scenario's own run, so their last year is the more settled.
        means = statistics.mean(np.array([after[:count, -1], with_change[:, -1]]))
    return Indicator(
        measure,
        cv or (ASSUMED_LENGTH_CV if measure.metric.unit == "mm" else ASSUMED_CV),
        before[:count],
        after[:count],
        with_change,
        (before[count:], after[count:]),
        float(statistics.change(means[-1], means[0])),
        is_collapsing,
    )


def _designs_table(alternative: str, rows: Sequence[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    table.insert(0, "alternative", alternative)
    usable = table.query("sufficient and affordable and lasts").sort_values(["cost", "years"])
    table["cheapest"] = table.index.isin(usable.drop_duplicates("metric").index)
    return table


def _doubts(study: Study, plan: Plan, survey: Survey) -> Iterator[str]:
    if study.caveat:
        yield study.caveat
    if not plan.random:
        yield (
            "Nothing is random in this run, so sampling is the only noise. A real stock has "
            "strong and weak year classes, which lower the power."
        )
    elif plan.replicates * survey.alpha < _FUTURES_IN_THE_TAILS:
        yield (
            f"With {counted(plan.replicates, 'replicate')}, the limits cannot hold a false-alarm "
            f"rate of {survey.alpha:g}; use {_FUTURES_IN_THE_TAILS / survey.alpha:,.0f} or more."
        )
