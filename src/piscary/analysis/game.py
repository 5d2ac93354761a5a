"""A classroom game, as Zuboy and Lackey (1975) propose: manage a lake a year at a time."""

import functools
import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from piscary.errors import InputError, Problem
from piscary.models.community.model import Community
from piscary.models.community.year import Luck, Year, project
from piscary.models.protocol import Array
from piscary.scenario.readers import Number
from piscary.simulation.draws import Stream
from piscary.simulation.examples import example
from piscary.simulation.plan import Plan, read_option

LAKE = "lake-brittle"
STEP = 5
"""Anglers' share of a stock is set in steps of this many percent."""
YEAR_CLASS_POINTS = 100
"""What an ordinary year class of any stock is worth, so that scarce bass count beside bluegill."""
SEED = Number(low=0, high=999_999, whole=True)


@dataclass(frozen=True, eq=False)
class Record:
    """Some years of management. The arrays are by year and stock."""

    percents: Array
    catches: Array
    numbers: Array
    points: Array

    @property
    def score(self) -> float:
        return float(self.points.sum())


class Game:
    """One player's lake. Its good and bad years depend only on the seed."""

    def __init__(self, seed: int | str) -> None:
        self.seed = int(read_option("seed", SEED, seed))
        model = next(iter(Plan.for_run(example(LAKE)).models.values()))
        assert isinstance(model, Community)
        self._model = model
        self._luck = Luck(*(each[0] for each in model.luck(Stream(self.seed, 0, 1))))
        self._played: list[list[int]] = []
        rules = model.rules[0]
        self._worth = YEAR_CLASS_POINTS / rules.means[:, 1]
        self.stocks = model.inputs.population_names()
        self.years = model.inputs.years
        self.usual = [round(100 * share) for share in rules.exploitation]
        self.most = [STEP * int(round(100 * (1 - each), 6) // STEP) for each in rules.expectation]
        self.overfished_above = round(100 * rules.interactions.overexploitation)

    @property
    def played(self) -> int:
        return len(self._played)

    @property
    def over(self) -> bool:
        return self.played == self.years

    def play(self, percents: Sequence[int | str]) -> None:
        """Fish one year, taking these percents of the stocks."""
        if self.over:
            raise InputError(f"the game is over: all {self.years} years have been played.")
        if len(percents) != len(self.stocks):
            raise InputError(f"expected a percent for each of {', '.join(self.stocks)}.")
        chosen = []
        for stock, percent, most in zip(self.stocks, percents, self.most, strict=True):
            chosen.append(read_option(stock, Number("percent", 0, most, whole=True), percent))
            if chosen[-1] % STEP:
                raise InputError(Problem(stock, f"found {percent}; expected a multiple of {STEP}."))
        self._played.append(chosen)

    def record(self) -> Record:
        """The years so far. A player should see only its catches and points until the end."""
        if not self._played:
            return Record(*[np.empty((0, len(self.stocks)))] * 4)
        return self._record(np.array(self._played))

    @functools.cached_property
    def best_fixed(self) -> Record:
        """The best of all choices that stay the same every year, under this game's luck."""
        policies = np.array(list(itertools.product(*(range(0, m + 1, STEP) for m in self.most))))
        harvests = self._project([policies] * self.years).harvest.sum(axis=-1)
        best = policies[np.argmax(harvests @ self._worth)]
        return self._record(np.tile(best, (self.years, 1)))

    def _project(self, percents_by_year: Sequence[Array]) -> Year:
        rules = [
            each._replace(exploitation=percents / 100)
            for each, percents in zip(self._model.rules, percents_by_year, strict=False)
        ]
        initial = np.broadcast_to(self._model.initial, percents_by_year[0].shape)
        return project(initial, rules, self._luck)

    def _record(self, percents: Array) -> Record:
        years = self._project(list(percents))
        return Record(percents, years.harvest.T, years.number.T, years.harvest.T * self._worth)
