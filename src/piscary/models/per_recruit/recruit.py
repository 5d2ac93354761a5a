"""One recruit, of either sex, under any rate of fishing."""

import functools

import numpy as np

from piscary.models.lazy import lazy
from piscary.models.per_recruit import reference_points
from piscary.models.per_recruit.cohort import Cohort
from piscary.models.per_recruit.distributed import DistributedCohort
from piscary.models.per_recruit.fishery import Fishery
from piscary.models.per_recruit.growing import GrowingCohort
from piscary.models.per_recruit.inputs import LENGTH_MODEL
from piscary.models.protocol import Array

_MOST_CELLS_AT_ONCE = 500_000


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

    def totals(self, peak: float, recruits: float) -> dict[str, float]:
        totals: dict[str, float] = {}
        for cohort, share in zip(self._cohorts, self._shares, strict=True):
            for name, value in cohort.totals(peak).items():
                totals[name] = totals.get(name, 0.0) + recruits * share * value
        if (ratio := self._cohorts[0].spawning_potential(peak)) is not None:
            totals["spr"] = min(float(ratio), 1.0)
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
        return np.concatenate(found) if found else None

    @lazy
    def reference_points(self) -> dict[str, float]:
        points = reference_points.from_yields(self.yields(reference_points.RATES))
        if (ratios := self.spawning_potentials(reference_points.RATES)) is not None:
            points["f_spr"] = reference_points.at_spr(ratios, self.fishery.target_spr)
        return points


# A sweep meets the same fishery again at each rate. Few of the large ones are kept, for memory.
_small = functools.lru_cache(maxsize=16_384)(Recruit)
_large = functools.lru_cache(maxsize=128)(Recruit)


def recruit_in(fishery: Fishery, work: float) -> Recruit:
    """A recruit, from an earlier alternative if that had the same fishery."""
    return _small(fishery) if work < 1000 else _large(fishery) if work < 4e4 else Recruit(fishery)
