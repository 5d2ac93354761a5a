"""Silliman's (1967) question: might another set of values fit as well?"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from piscary.analysis.calibration import search
from piscary.analysis.calibration.knobs import Knob
from piscary.analysis.calibration.objective import Objective
from piscary.analysis.calibration.search import Misfit, Point
from piscary.models.protocol import Array
from piscary.scenario.prose import counted, listed
from piscary.scenario.quantities import in_words

RISE_95 = 3.841459
"""The 95% point of chi-squared with one degree of freedom."""
_SAME_SCORE = 0.02
_DIFFERENT_PLACE = 0.05
_ON_BOUND = 1e-3
_MOST_OF_RANGE = 0.9
_TRADE_OFF = 0.9
_MOST_RESTARTS = 2


@dataclass(frozen=True, eq=False)
class Fit:
    """The best point, and the others that were found.

    ``scale`` is what the score is divided by: 1, or more if the misfit exceeds the stated error.
    """

    knobs: Sequence[Knob]
    best: Point
    starts: Sequence[Point]
    profiles: Sequence[Sequence[Point]]
    covariance: Array
    scale: float

    def _within(self, rise: float) -> list[Point]:
        every = itertools.chain([self.best], self.starts, *self.profiles)
        return [each for each in every if each.score <= self.best.score + rise * self.scale]

    def interval(self, index: int) -> tuple[float, float]:
        """The 95% profile interval as places, widened to hold any other minimum as good."""
        rise = RISE_95 * self.scale
        ends = search.interval(self.profiles[index], index, self.best.score, rise)
        places = [*ends, *(float(each.place[index]) for each in self._within(RISE_95))]
        return min(places), max(places)

    def equally_good(self, index: int) -> tuple[float, float]:
        """The least and greatest places found at which the fit is, in effect, the same."""
        places = [float(each.place[index]) for each in self._within(_SAME_SCORE)]
        return min(places), max(places)

    def is_unique(self, index: int) -> bool:
        low, high = self.equally_good(index)
        return high - low < _DIFFERENT_PLACE

    def _ends_reached(self, index: int) -> tuple[bool, bool]:
        low, high = self.interval(index)
        return low < search.AT_END, high > 1 - search.AT_END

    def bound(self, index: int) -> str:
        """The end of its range on which an estimate sits: "lower", "upper" or ""."""
        place, (low, high) = self.best.place[index], self._ends_reached(index)
        if low and place < _ON_BOUND:
            return "lower"
        return "upper" if high and place > 1 - _ON_BOUND else ""

    def is_loose(self, index: int) -> bool:
        """Whether the interval is set by the range as much as by the targets."""
        return any(self._ends_reached(index))

    def is_free(self, index: int) -> bool:
        """Whether the targets say next to nothing of a parameter."""
        low, high = self.interval(index)
        return high - low > _MOST_OF_RANGE or not self.is_unique(index)

    def trade_offs(self) -> Iterator[tuple[int, int, float]]:
        """Pairs of parameters that can stand in for each other, with their correlation."""
        for first, second in itertools.combinations(range(len(self.knobs)), 2):
            pair = self.covariance[np.ix_([first, second], [first, second])]
            correlation = pair[0, 1] / math.sqrt(pair[0, 0] * pair[1, 1])
            if abs(correlation) > _TRADE_OFF:
                yield first, second, float(correlation)

    def trade_off_in_words(self, first: int, second: int, correlation: float) -> str:
        other = "higher" if correlation > 0 else "lower"
        return (
            f"{self.knobs[first].path} and {self.knobs[second].path} trade off (correlation "
            f"{correlation:.2f}): a higher value of one fits nearly as well with a {other} value "
            "of the other."
        )


def _in_cube(objective: Objective, knobs: Sequence[Knob]) -> Misfit:
    def misfit(places: Array) -> Array:
        found = objective(map(Knob.value, knobs, place) for place in np.atleast_2d(places))
        return found.reshape(*places.shape[:-1], -1)

    return search.SharingMisfit(misfit) if objective.shares_work else misfit


def _magnified(misfit: Misfit, knobs: Sequence[Knob], best: Point) -> list[Knob]:
    """The knobs, with a log scale for each whose estimate is tiny but clearly not 0.

    On a straight scale, the search's strides would be longer than such an estimate.
    """
    magnified = list(knobs)
    for index, (knob, place) in enumerate(zip(knobs, best.place, strict=True)):
        if knob.low == 0 and place < search.COARSE and (value := knob.value(place)):
            at_zero = np.where(np.arange(len(knobs)) == index, 0, best.place)
            if (misfit(at_zero) ** 2).sum() > best.score + RISE_95:
                magnified[index] = replace(knob, offset=value / 100)
    return magnified


def _moved(point: Point, old: Sequence[Knob], new: Sequence[Knob]) -> Point:
    values = map(Knob.value, old, point.place)
    return Point(np.array([*map(Knob.place, new, values)]), point.score)


def explore(
    objective: Objective,
    knobs: Sequence[Knob],
    facts: int,
    starts: int,
    tick: Callable[[], None],
) -> Fit:
    """Search and profile. ``tick`` is called after each start and each first profile."""
    misfit, found = _in_cube(objective, knobs), []
    for point in search.from_starts(misfit, np.array([k.place(k.start) for k in knobs]), starts):
        found.append(point)
        tick()
    # Among equal fits the first is kept, which began at the user's own values.
    least = min(each.score for each in found)
    best = next(each for each in found if each.score <= least + _SAME_SCORE / 10)
    best = search.polish(misfit, best)
    if (magnified := _magnified(misfit, knobs, best)) != list(knobs):
        best, *found = (_moved(each, knobs, magnified) for each in (best, *found))
        knobs, misfit = magnified, _in_cube(objective, magnified)
        best = search.polish(misfit, best)
    for attempt in range(_MOST_RESTARTS + 1):
        spare = facts - len(knobs)
        scale = max(1.0, best.score / spare) if spare > 0 else 1.0
        spread = search.covariance(misfit, best.place, scale)
        profiles = []
        for index in range(len(knobs)):
            profiles.append(search.profile(misfit, best, spread, index, RISE_95 * scale))
            if not attempt:
                tick()
        lowest = min(itertools.chain(*profiles), key=lambda each: each.score)
        if attempt == _MOST_RESTARTS or lowest.score > best.score - _SAME_SCORE * scale:
            break
        best = search.polish(misfit, lowest)
    return Fit(knobs, best, found, profiles, spread, scale)


def doubts(fit: Fit, facts: int, units: str) -> Iterator[str]:
    """Warnings that the estimates should not be taken at their face."""
    knobs = fit.knobs

    def shown(index: int, place: float) -> str:
        return in_words(knobs[index].value(place), knobs[index].kind.unit, units)

    spans = [
        "{} from {} to {}".format(
            knob.path, *(shown(index, end) for end in fit.equally_good(index))
        )
        for index, knob in enumerate(knobs)
        if not fit.is_unique(index)
    ]
    if spans:
        yield (
            f"The fit is not unique: different values fit equally well, with {listed(spans)}. "
            "Fix one from other evidence, or add a target that tells them apart."
        )
    if facts < len(knobs):
        yield f"{counted(facts, 'observed value')} cannot identify {len(knobs)} parameters."
    for first, second, correlation in fit.trade_offs():
        if fit.is_free(first) or fit.is_free(second):
            yield fit.trade_off_in_words(first, second, correlation)
    for index, knob in enumerate(knobs):
        if side := fit.bound(index):
            at_limit = knob.low <= knob.kind.low if side == "lower" else knob.high >= knob.kind.high
            advice = (
                "It can go no further, so if that is not believable,"
                if at_limit
                else "Widen the range if values beyond it are believable; if not,"
            )
            yield (
                f"{knob.path} sits on its {side} bound, {shown(index, float(side == 'upper'))}. "
                f"{advice} another input is probably wrong."
            )
