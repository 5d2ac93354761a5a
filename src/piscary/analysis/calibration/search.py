"""Least squares in the unit cube: from several starts, and along each parameter's profile."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from piscary.models.protocol import Array

Misfit = Callable[[Array], Array]
"""The differences from the targets, in standard errors, at a point of the unit cube.

Given points as rows, it gives a row for each.
"""

# A length limit makes steps in a response. A slope taken over a coarse stride sees past them.
COARSE, _FINE = 0.02, 1e-4
_SCREENED_PER_START = 4
_LONGEST_FIRST_STEP, _LONGEST_STEP = 0.2, 0.3
_MOST_PROFILE_STEPS = 8
_MOST_HALVINGS = 8
AT_END = 1e-6
"""A place this near an end of the cube has reached it."""


@dataclass(frozen=True, eq=False)
class Point:
    """``score`` is the sum of the squared misfits."""

    place: Array
    score: float


@dataclass(frozen=True)
class SharingMisfit:
    """A misfit that remembers its points, and takes little longer for several than for one."""

    at: Misfit

    def __call__(self, places: Array) -> Array:
        return self.at(places)


def slopes(misfit: Misfit, place: Array, stride: float) -> Array:
    """The Jacobian, by steps that stay in the cube."""
    strides = np.where(place + stride <= 1, stride, -stride)
    found = misfit(np.vstack([place, place + np.diag(strides)]))
    return np.asarray((found[1:] - found[0]).T / strides)


def descend(misfit: Misfit, start: Array, stride: float, steps: int, tolerance: float) -> Point:
    """The nearest minimum, or the best point reached in so many steps."""
    if not len(start):
        return Point(start, float((misfit(start) ** 2).sum()))

    # SciPy sizes its first step by the start's distance from 0, so the cube is moved off it.
    def moved_misfit(moved: Array) -> Array:
        if isinstance(misfit, SharingMisfit):
            moved_slopes(moved)  # They are asked for next, unless this step is turned down.
        return misfit(moved - 1)

    def moved_slopes(moved: Array) -> Array:
        return slopes(misfit, moved - 1, stride)

    with np.errstate(all="ignore"):
        found = least_squares(
            moved_misfit,
            start + 1,
            jac=moved_slopes,
            bounds=(1, 2),
            ftol=tolerance,
            xtol=tolerance / 10,
            gtol=tolerance,
            max_nfev=steps,
        )
    return Point(found.x - 1, 2 * float(found.cost))


def from_starts(misfit: Misfit, given: Array, starts: int) -> Iterator[Point]:
    """Minima reached from the given point and from the best of some spread evenly over the cube."""
    # A Latin hypercube. SciPy's own takes longer to import than many fits take to run.
    count = _SCREENED_PER_START * (starts - 1)
    strata = np.random.default_rng(0).random((count, len(given))).argsort(axis=0)
    spread = (strata + 0.5) / max(count, 1)
    if count:
        spread = spread[np.argsort((misfit(spread) ** 2).sum(axis=1), kind="stable")]
    for start in [given, *spread][:starts]:
        yield descend(misfit, np.clip(start, 0.01, 0.99), COARSE, 15, 3e-3)


def polish(misfit: Misfit, point: Point) -> Point:
    return min(point, descend(misfit, point.place, _FINE, 40, 1e-7), key=lambda each: each.score)


def covariance(misfit: Misfit, place: Array, scale: float) -> Array:
    """That of the estimate. The cube itself bounds it, where the targets do not."""
    jacobian = slopes(misfit, place, COARSE)
    return np.asarray(np.linalg.pinv(jacobian.T @ jacobian / scale + np.eye(len(place))))


def profile(misfit: Misfit, best: Point, spread: Array, index: int, rise: float) -> list[Point]:
    """The best fits with one parameter held at values either side, until the score has risen."""
    points = [best]
    for direction in (-1, 1):
        side, trend = [best], spread[index] / spread[index, index]
        step = min(max(0.7 * math.sqrt(rise * spread[index, index]), 1e-8), _LONGEST_FIRST_STEP)
        while (last := side[-1]).score <= best.score + rise:
            # A profile that has levelled off below the limit must still be followed to the end.
            step = step if len(side) <= _MOST_PROFILE_STEPS else _LONGEST_STEP
            room = last.place[index] if direction < 0 else 1 - last.place[index]
            if room < AT_END:
                break
            move = direction * min(step, room)
            point = _held(misfit, np.clip(last.place + trend * move, 0, 1), index)
            trend = (point.place - last.place) / move
            side.append(point)
            growth = 1.2 if point.score > best.score + rise / 8 else 2.5
            step = min(step * growth, _LONGEST_STEP)
        else:
            side += _closing_in(misfit, side[-2], last, index, best.score, rise)
        points += side[1:]
    return sorted(points, key=lambda each: each.place[index])


def _height(point: Point, least: float, rise: float) -> float:
    """The root of the rise, which is nearly straight in a parameter; 1 at the limit."""
    return math.sqrt(max(point.score - least, 0) / rise)


def _closing_in(
    misfit: Misfit, inside: Point, outside: Point, index: int, least: float, rise: float
) -> Iterator[Point]:
    """More points about the limit, if a step went too far past it to interpolate."""
    for _ in range(_MOST_HALVINGS):
        if _height(outside, least, rise) - _height(inside, least, rise) <= 1:
            return
        middle = _held(misfit, (inside.place + outside.place) / 2, index)
        inside, outside = (middle, outside) if middle.score <= least + rise else (inside, middle)
        yield middle


def _held(misfit: Misfit, guess: Array, index: int) -> Point:
    def whole(others: Array) -> Array:
        return np.insert(others, index, guess[index], axis=-1)

    def with_others(others: Array) -> Array:
        return misfit(whole(others))

    start = np.clip(np.delete(guess, index), 1e-3, 1 - 1e-3)
    rest = SharingMisfit(with_others) if isinstance(misfit, SharingMisfit) else with_others
    found = descend(rest, start, COARSE / 2, 5, 0.03)
    return Point(whole(found.place), found.score)


def interval(points: Sequence[Point], index: int, least: float, rise: float) -> tuple[float, float]:
    """The places between which the score can stay within ``rise`` of ``least``."""
    places = [float(each.place[index]) for each in points]
    heights = [_height(each, least, rise) for each in points]
    inside = [number for number, height in enumerate(heights) if height <= 1]

    def edge(last: int, beyond: int) -> float:
        if not 0 <= beyond < len(points):
            return places[last]
        share = (1 - heights[last]) / (heights[beyond] - heights[last])
        return places[last] + share * (places[beyond] - places[last])

    return edge(inside[0], inside[0] - 1), edge(inside[-1], inside[-1] + 1)
