"""A search's findings in plain sentences. ``standings`` works out what is true."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from piscary.analysis.measures import Measure
from piscary.analysis.optimization import Optimization
from piscary.analysis.optimization.ranking import TOO_CLOSE, Goal
from piscary.analysis.optimization.standings import standings
from piscary.present import numbers
from piscary.present.comparison import Compared, comparisons
from piscary.present.decisions import quoted, spoken
from piscary.present.findings import verb_for
from piscary.present.stock_scale import why_not_totals
from piscary.scenario.prose import counted, listed
from piscary.simulation import statistics

_MOST_NAMED = 4


def aim(goal: Goal) -> str:
    return f"{'highest' if goal.sign > 0 else 'lowest'} {spoken(goal.measure)}"


class Account:
    """The sentences about one search."""

    def __init__(self, result: Optimization) -> None:
        self.result, self.run, self.found = result, result.run, standings(result)
        self.first = self.run.alternatives.index(result.summary()["alternative"].iloc[0])
        self._comparisons = {each.index: each for each in comparisons(self.run)}

    def compared(self, measure: Measure) -> Compared:
        return self._comparisons[measure.index].total(measure.metric.name)

    def shown(self, measure: Measure) -> tuple[Measure, float]:
        """A measure as it is headlined, and the factor that turns its values into that.

        One on which the user set a limit stays a total, as the limit is.
        """
        limited = any(r.measure == measure and not r.relative for r in self.result.requirements)
        if limited or measure.index not in self._comparisons:
            return measure, 1.0
        metric, factor = self._comparisons[measure.index].scale.per_area(measure.metric)
        return replace(measure, metric=metric), factor

    def assumed(self, measure: Measure) -> bool:
        """Whether the size of a measure's stock is a guess."""
        return bool(self._comparisons[measure.index].scale.assumed)

    def guesses(self) -> list[str]:
        return why_not_totals(each.scale for each in self._comparisons.values())

    def _named(self, places: Sequence[int]) -> str:
        shown = places if len(places) <= _MOST_NAMED + 1 else places[:_MOST_NAMED]
        more = [f"{len(places) - len(shown):,} more"] * (len(shown) < len(places))
        return listed([*(quoted(self.run.alternatives[each]) for each in shown), *more])

    def _amount(self, index: int, measure: Measure) -> str:
        each, units = self.compared(measure), self.result.scenario.inputs.units
        shown, factor = self.shown(measure)
        own, usual = (
            numbers.amount(factor * each.mean[at], shown.metric.unit, units, each.futures[at])
            for at in (index, 0)
        )
        if index == 0 or np.isnan(each.mean[[0, index]]).any():
            return own
        if measure.metric.unit == "chance" or np.isnan(each.change[index]):
            return f"{own} (baseline: {usual})"
        change = f"{numbers.signed_percent(each.change[index])} on the baseline"
        leads = self.assumed(measure) and each.change[index]
        return f"{change} ({own})" if leads else f"{own} ({change})"

    def sentences(self) -> Iterator[str]:
        found, required = self.found, self.result.requirements
        if not found.feasible:
            count = counted(len(found.candidates), "candidate")
            yield f"None of the {count} meets the requirements."
            for each in required:
                met = (each.shortfall(self.run) == 0)[list(found.candidates)].sum()
                yield f'Taken alone, "{each.text}" is met by {met:,}.'
            return
        yield from self._best()
        if found.judged:
            yield from self._second_goal()
            yield from self._rivals()
        if 0 not in found.candidates:
            if missed := [f'"{r.text}"' for r in required if r.shortfall(self.run)[0]]:
                yield f"The baseline does not meet {listed(missed, 'or')}."
            elif len(self.result.goals) == 1 and found.baseline_leads:
                which = " that meets the requirements" * bool(required)
                yield f"The baseline does better than every candidate{which}."

    def _best(self) -> Iterator[str]:
        found, goals = self.found, self.result.goals
        asked = listed(f'"{each.text}"' for each in self.result.requirements)
        candidates = counted(len(found.candidates), "candidate")
        if asked and len(found.feasible) == 1 == len(found.judged):
            yield (
                f"Of {candidates}, only {self._named(found.feasible)} meets {asked}. Its "
                f"{spoken(goals[0].measure)} is {self._amount(self.first, goals[0].measure)}."
            )
            return
        if asked:
            count = len(found.feasible)
            yield f"{count:,} of {candidates} {verb_for('meet', found.feasible)} {asked}."
        among = "those" if asked else candidates
        needed = listed(spoken(each.measure) for each in goals)
        if not found.judged:
            yield f"Of {among}, none has a value for {needed}, so none is best."
            return
        if found.overridden:
            return  # What little sets them apart is left over from the years before the change.
        if len(found.judged) < len(found.feasible):
            among = f"the {len(found.judged):,} of {among} with a value for {needed}"
        best = found.best[0]
        yield (
            f"Of {among}, {self._named(best)} {verb_for('give', best)} the {aim(goals[0])}: "
            f"{self._amount(best[0], goals[0].measure)}."
        )

    def _second_goal(self) -> Iterator[str]:
        found = self.found
        if len(found.best) < 2 or len(found.judged) < 2 or found.overridden:
            return
        other, best = self.result.goals[1], found.best[1]
        if both := [each for each in best if each in found.best[0]]:
            yield (
                f"Among them, {self._named(both)} {verb_for('give', both)} the {aim(other)} too, "
                "so the goals do not conflict."
            )
            return
        yield (
            f"Among them, the {aim(other)} comes with {self._named(best)}: "
            f"{self._amount(best[0], other.measure)}."
        )
        yield (
            f"The Pareto front holds {counted(len(found.front), 'candidate')}. None of these can "
            "be bettered on one goal without a loss on the other"
            f"{' or a missed requirement' * bool(self.result.requirements)}, so the choice among "
            "them is one of values."
        )

    def _rivals(self) -> Iterator[str]:
        found, first = self.found, quoted(self.run.alternatives[self.first])
        alike = [each for each in found.alike if each not in found.overridden]
        close = [each for each in found.close if each not in {*found.alike, *found.overridden}]
        if found.overridden:
            last = self.run.scenario.inputs.year_labels()[-1]
            dated = list(self.run.scenario.alternatives.values())[self.first].timeline.dated
            cause = listed(f"changes.{each.name}" for each in dated if each.dates.covers(last))
            yield (
                f"The tie between {first} and {self._named(found.overridden)} is not a finding: "
                f"{cause or 'a dated change'} gives them the same inputs by year {last}. Remove "
                "what overrides them, and search again."
            )
        if alike:
            yield (
                f"{self._named(alike)} {verb_for('give', alike)} exactly the same results as "
                f"{first}. What sets them apart has no effect in this scenario, which need not be "
                "so in the real water: check that before choosing among them."
            )
        if close:
            noisy = " More replicates may separate some." * self._noisy(close)
            yield (
                f"The first, {first}, cannot be told from {self._named(close)}. Choose among "
                f"them on other grounds.{noisy}"
            )
        if found.next_best and not found.close and len(found.best) == 1:
            yield self._next_best()

    def _noisy(self, close: Sequence[int]) -> bool:
        """Whether some tie is only for want of replicates."""
        gaps = (self.compared(goal.measure).mean for goal in self.result.goals)
        return any(
            (np.abs(statistics.change(means[list(close)], means[self.first])) > TOO_CLOSE).any()
            for means in gaps
        )

    def _next_best(self) -> str:
        goal, second = self.result.goals[0], self.found.next_best
        each = self.compared(goal.measure)
        which = " that meets the requirements" * bool(self.result.requirements)
        sentence = (
            f"No other{which} is too close to call. Next {verb_for('come', second)} "
            f"{self._named(second)}, at {self._amount(second[0], goal.measure)}."
        )
        fixed = (each.futures[[self.first, *second]] == numbers.FIXED).all()
        values = goal.sign * each.values
        share = float(statistics.chance_higher(values[second[0]], values[self.first]))
        if fixed or len(second) > 1 or np.isnan(share):
            return sentence
        chance = numbers.chance(share, self.run.replicates)
        return f"{sentence} Its chance of beating the best in the same future is {chance}."
