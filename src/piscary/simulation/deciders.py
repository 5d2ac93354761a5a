"""Which uncertain input decides whether a difference is a gain, read from replicates.

Among many inputs and few replicates some input always seems to decide, so each finding must pass
a test that allows for how many were tried.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from piscary.models.protocol import Array

Cause = Literal[
    "turning point", "extreme inputs", "no single input", "chance", "too few replicates"
]

FEWEST_FUTURES = 20
_FALSE_ALARMS = 0.02
_CLEAR_MAJORITY = 0.6
"""On each side of a turning point, at least this share of futures go that side's way."""
_LEAST_INFLUENCE = 0.1
"""The share of the variation that an input must explain to be named."""
_MOSTLY_CHANCE = 0.25
"""Chance decides if all the inputs together explain less than this share."""
_FUTURES_PER_INPUT = 10
_WIDEST_CORNER = 0.6
"""A limit that lets through more than this share of futures says too little to be told."""


@dataclass(frozen=True)
class Turn:
    """The value of an input at which a gain is as likely as not, while all else varies.

    ``below`` and ``above`` are the shares of futures with a gain on each side of it, and
    ``futures`` counts each side.
    """

    path: str
    value: float
    below: float
    above: float
    futures: tuple[int, int]

    @property
    def exceptions(self) -> float:
        """The share of all futures that go against their side."""
        shares = np.array([self.below, self.above])
        return float(np.average(np.minimum(shares, 1 - shares), weights=self.futures))


@dataclass(frozen=True)
class Limit:
    """The furthest value of an input among some futures. They are all ``under`` it, or over."""

    path: str
    value: float
    under: bool


@dataclass(frozen=True)
class Corner:
    """The limits within which lie all ``count`` futures with the rarer outcome, a gain or not.

    ``futures`` counts all that are within them.
    """

    is_gain: bool
    limits: tuple[Limit, ...]
    count: int
    futures: int


@dataclass(frozen=True)
class Deciders:
    """``paths`` are up to two inputs, the stronger first. With a ``turn``, the first is its own.

    Where neither a turn nor a corner is found, ``ways`` says of each whether more of it makes a
    gain likelier (1), less likely (-1), or neither throughout (0).
    """

    cause: Cause
    paths: tuple[str, ...] = ()
    turn: Turn | None = None
    corner: Corner | None = None
    ways: tuple[int, ...] = ()


class Evidence:
    """Each uncertain input's value in each future. ``by_chance`` says whether years vary too."""

    def __init__(self, drawn: Mapping[str, Array], by_chance: bool) -> None:
        self._drawn = {path: values for path, values in drawn.items() if np.ptp(values) > 0}
        self._by_chance = by_chance

    def deciders(self, difference: Array, gained: NDArray[np.bool_]) -> Deciders:
        """What decides in which futures there is a gain. Those with no difference are left out."""
        if not self._drawn:
            return Deciders("chance")
        if (defined := np.isfinite(difference)).sum() < FEWEST_FUTURES:
            return Deciders("too few replicates")
        if not defined.all():
            drawn = {path: values[defined] for path, values in self._drawn.items()}
            return Evidence(drawn, self._by_chance).deciders(difference[defined], gained[defined])
        turns = filter(None, (self._turn(path, gained) for path in self._drawn))
        turn = min(turns, key=lambda each: (each.exceptions, each.path), default=None)
        enough = len(gained) >= _FUTURES_PER_INPUT * (len(self._drawn) + 2)
        strong, explained = self._influences(difference) if enough else ({}, 0.0)
        if turn:
            others = [path for path in strong if path != turn.path and turn.exceptions]
            return Deciders("turning point", (turn.path, *others[:1]), turn)
        if corner := self._corner(gained):
            return Deciders("extreme inputs", tuple(e.path for e in corner.limits), corner=corner)
        if not enough:
            return Deciders("too few replicates")
        if self._by_chance and explained < _MOSTLY_CHANCE:
            return Deciders("chance")
        return Deciders("no single input", tuple(strong)[:2], ways=tuple(strong.values())[:2])

    def _corner(self, gained: NDArray[np.bool_]) -> Corner | None:
        """Up to two limits that hold every future with the rarer outcome, if not by accident."""
        is_gain = bool(gained.mean() < 0.5)
        rare, inside = gained == is_gain, np.ones(len(gained), bool)
        limits: list[Limit] = []
        while rare.any() and len(limits) < min(2, len(self._drawn)):
            options = {
                Limit(path, way * edge, way > 0): inside & (way * values <= edge)
                for path, values in self._drawn.items()
                for way in (1, -1)
                for edge in [float((way * values[rare]).max())]
                if path not in [each.path for each in limits]
            }
            limit = min(options, key=lambda each: int(options[each].sum()))
            share = options[limit].sum() / inside.sum()
            if share > _WIDEST_CORNER or share ** rare.sum() * len(options) > _FALSE_ALARMS / 10:
                break
            limits, inside = [*limits, limit], options[limit]
        return Corner(is_gain, (*limits,), int(rare.sum()), int(inside.sum())) if limits else None

    @functools.cached_property
    def _orders(self) -> dict[str, NDArray[np.intp]]:
        return {path: np.argsort(values) for path, values in self._drawn.items()}

    def _turn(self, path: str, gained: NDArray[np.bool_]) -> Turn | None:
        """The cut that best parts gains from the rest, if the futures support it."""
        from scipy.special import bdtrc

        values, gained = self._drawn[path][self._orders[path]], gained[self._orders[path]]
        count, total = len(values), int(gained.sum())
        sizes = np.flatnonzero(np.diff(values) > 0) + 1
        gains = np.cumsum(gained)[sizes - 1]
        wrong = (sizes - gains) + (total - gains)
        wrong = wrong if wrong.min() <= count - wrong.max() else count - wrong
        # The best cut is jumpy where futures overlap, so take the middle of the best stretch.
        best = int(wrong.argmin())
        reach = int(
            min(1.5 * wrong[best] * len(sizes) / count, 0.7 * best, 0.7 * (len(sizes) - 1 - best))
        )
        running = np.append(0, wrong.cumsum())
        cut = reach + int((running[2 * reach + 1 :] - running[: -2 * reach - 1]).argmin())
        futures = np.array([sizes[cut], count - sizes[cut]])
        won = np.array([gains[cut], total - gains[cut]])
        below, above = won / futures
        majorities = np.maximum(won, futures - won)
        parted = _log_likelihood(won, futures) - _log_likelihood(total, count)
        if (
            (below - 0.5) * (above - 0.5) >= 0
            or (majorities < _CLEAR_MAJORITY * futures).any()
            or (bdtrc(majorities - 1, futures, 0.5) > _FALSE_ALARMS).any()
            or parted < np.log(len(sizes) * len(self._drawn) / _FALSE_ALARMS)
        ):
            return None
        value = float(values[sizes[cut] - 1 : sizes[cut] + 1].mean())
        return Turn(path, value, float(below), float(above), (int(futures[0]), int(futures[1])))

    @functools.cached_property
    def _terms(self) -> tuple[Array, Array]:
        """A straight and a curved term of each input's ranks, and their pseudo-inverse."""
        ranks = np.array([_standard(_ranks(values)) for values in self._drawn.values()])
        terms = np.concatenate([ranks, [_standard(each**2) for each in ranks]]).T
        # The ridge is for an input with two values, whose curved term repeats its straight one.
        ridge = 1e-6 * np.eye(terms.shape[1])
        return terms, np.linalg.inv(terms.T @ terms + ridge) @ terms.T

    def _influences(self, difference: Array) -> tuple[dict[str, int], float]:
        """The inputs that surely matter and which way, strongest first, and what all explain."""
        terms, inverse = self._terms
        ranks = _standard(_ranks(difference))
        slopes = inverse @ ranks
        left = float(((ranks - terms @ slopes) ** 2).sum() / (len(ranks) - len(slopes) - 1))
        shares = (slopes**2).reshape(2, -1).sum(axis=0)
        noise = left * (inverse**2).sum(axis=1).reshape(2, -1).max(axis=0)
        # With no effect, a share over its noise is at most a chi-square of two degrees of freedom.
        sure = shares > 2 * np.log(len(shares) / _FALSE_ALARMS) * noise
        named = np.flatnonzero(sure & (shares >= _LEAST_INFLUENCE))
        straight, curved = slopes.reshape(2, -1)
        # A parabola over evenly spread ranks turns well inside them at half the line's strength.
        paths, ways = list(self._drawn), np.sign(straight) * (2 * abs(curved) < abs(straight))
        return {paths[at]: int(ways[at]) for at in named[np.argsort(-shares[named])]}, 1 - left


def _ranks(values: Array) -> Array:
    """Twice each value's rank. Ties share their mean."""
    ordered = np.sort(values)
    return (ordered.searchsorted(values) + ordered.searchsorted(values, "right")).astype(float)


def _standard(values: Array) -> Array:
    spread = values.std()
    return (values - values.mean()) / spread if spread > 1e-9 else np.zeros_like(values)


def _log_likelihood(won: NDArray[np.intp] | int, futures: NDArray[np.intp] | int) -> float:
    from scipy.special import xlogy

    share = won / futures
    return float(np.sum(xlogy(won, share) + xlogy(futures - won, 1 - share)))
