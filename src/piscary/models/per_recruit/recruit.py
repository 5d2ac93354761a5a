"""One recruit, of either sex, under any rate of fishing."""

import threading

import numpy as np

from piscary.models.per_recruit import reference_points
from piscary.models.per_recruit.cohort import Cohort
from piscary.models.per_recruit.distributed import DistributedCohort
from piscary.models.per_recruit.fishery import Fishery
from piscary.models.per_recruit.growing import GrowingCohort
from piscary.models.per_recruit.inputs import LENGTH_MODEL
from piscary.models.protocol import Array

_MOST_CELLS_AT_ONCE = 500_000
_LOCK = threading.Lock()  # Not one each, which would keep a result from being pickled.


class Recruit:
    """With ``yearly`` it can also give its results by age, which takes longer."""

    def __init__(self, fishery: Fishery, yearly: bool = False) -> None:
        self.fishery = fishery
        self._cohorts: list[Cohort] = [
            DistributedCohort(fishery, sex)
            if fishery.method == LENGTH_MODEL
            else GrowingCohort(fishery, sex, yearly)
            for sex in range(len(fishery.sexes))
        ]
        self._shares = [fishery.alive_at_start(sex) for sex in range(len(fishery.sexes))]

    def totals(self, peaks: Array) -> dict[str, Array]:
        """Amounts over its life, at each rate."""
        totals: dict[str, Array] = {}
        for cohort, share in zip(self._cohorts, self._shares, strict=True):
            parts = [cohort.totals(batch) for batch in self._batches(peaks)]
            for name in parts[0]:
                amounts = np.concatenate([part[name] for part in parts])
                totals[name] = totals.get(name, 0.0) + share * amounts
        return totals

    def by_age(self, peak: float, ages: int) -> dict[str, Array]:
        """Sums at ages 0 to ``ages`` - 1, as (sex, age)."""
        sexes = [cohort.by_age(peak, ages) for cohort in self._cohorts]
        shares = np.array(self._shares)[:, None]
        return {name: shares * np.array([each[name] for each in sexes]) for name in sexes[0]}

    def _batches(self, peaks: Array) -> list[Array]:
        size = max(1, _MOST_CELLS_AT_ONCE // len(self._cohorts[0].cells.start))
        return [peaks[first : first + size] for first in range(0, len(peaks), size)]

    def yields(self, peaks: Array) -> Array:
        """The yield in kg at each rate."""
        by_sex = [
            np.concatenate([cohort.yields(batch) for batch in self._batches(peaks)])
            for cohort in self._cohorts
        ]
        return np.asarray(np.dot(self._shares, by_sex))

    def spawning_potentials(self, peaks: Array) -> Array | None:
        """SPR at each rate; None if no fish spawns."""
        parts = [self._cohorts[0].spawning_potential(b[:, None]) for b in self._batches(peaks)]
        found = [part for part in parts if part is not None]
        return np.minimum(np.concatenate(found), 1) if found else None

    def reference_points(self) -> dict[str, float]:
        points = reference_points.from_yields(self.yields(reference_points.RATES))
        if (ratios := self.spawning_potentials(reference_points.RATES)) is not None:
            points["f_spr"] = reference_points.at_spr(ratios, self.fishery.target_spr)
        return points


Values = dict[str, float]


class SharedWork:
    """The alternatives that differ only in their rate of fishing, worked out in one go.

    A sweep over rates then costs a few array operations, and its reference points are found once.
    """

    def __init__(self, fishery: Fishery) -> None:
        self._fishery = fishery
        self._waiting: list[float] = []
        self._done: dict[float, tuple[Values, Values]] = {}
        self._points: Values | None = None

    def expect(self, peak: float) -> None:
        with _LOCK:
            self._waiting.append(peak)

    def at(self, peak: float, with_points: bool = True) -> tuple[Values, Values]:
        """For an expected rate: the amounts for one recruit, and SPR with the reference points."""
        with _LOCK:
            recruit = None
            if peak not in self._done:
                recruit = Recruit(self._fishery)
                self._work_out(recruit, list(dict.fromkeys(self._waiting)))
                self._waiting.clear()
            if with_points and self._points is None:
                self._points = (recruit or Recruit(self._fishery)).reference_points()
            amounts, levels = self._done[peak]
            return amounts, (self._points or {}) | levels

    def _work_out(self, recruit: Recruit, peaks: list[float]) -> None:
        rates = np.array(peaks)
        totals, ratios = recruit.totals(rates), recruit.spawning_potentials(rates)
        rows = np.array(list(totals.values())).T.tolist()
        for index, (peak, row) in enumerate(zip(peaks, rows, strict=True)):
            levels = {} if ratios is None else {"spr": ratios.item(index)}
            self._done[peak] = dict(zip(totals, row, strict=True)), levels
