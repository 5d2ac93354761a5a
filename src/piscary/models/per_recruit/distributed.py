"""The length model of Clark, Alexander and Gowing, as Clark and Lackey (1980) describe it."""

import numpy as np
from scipy.special import exprel

from piscary.biology import length_distributions
from piscary.models.per_recruit.cohort import Cells, Cohort
from piscary.models.per_recruit.fishery import Classes, Fishery
from piscary.models.per_recruit.life import SMALLEST, eggs, spawning_ages
from piscary.models.protocol import Array

_DEVIATIONS = np.concatenate([[-10, -8, -6], np.linspace(-5, 5, 161), [6, 8, 10]])
_UNBOUNDED = {
    "lognormal": length_distributions.lognormal_share,
    "normal": length_distributions.normal_share,
    "weibull": length_distributions.weibull_share,
}


def _length_classes(fishery: Fishery, mean: Array, floors: Array) -> tuple[Array, Array]:
    """For each mean, the middles and shares of narrow classes, none of which spans a floor."""
    mean, cv = np.maximum(mean, SMALLEST)[:, None], fishery.length_cv
    even = mean * np.maximum(1 + cv * _DEVIATIONS, 0)
    edges = np.sort(np.hstack([even, np.clip(floors, even[:, :1], even[:, -1:])]))
    if fishery.distribution == "beta":
        below = length_distributions.beta_share(edges, mean, cv, fishery.longest)
        edges = np.minimum(edges, fishery.longest)
    else:
        below = _UNBOUNDED[fishery.distribution](edges, mean, cv)
    below[:, 0], below[:, -1] = 0, 1  # The end classes take the far tails.
    return (edges[:, :-1] + edges[:, 1:]) / 2, np.diff(below)


class DistributedCohort(Cohort):
    """A cell is a length class in one period. The distribution is imposed afresh each period."""

    def __init__(self, fishery: Fishery, sex: int) -> None:
        life, pattern = fishery.sexes[sex]
        classes, spawning = Classes(fishery.anglers, pattern), fishery.spawning
        starts = fishery.period_starts(fishery.periods)
        middles = (starts[:-1] + starts[1:]) / 2
        length, self._shares = _length_classes(fishery, life.curve.length(middles), classes.floors)
        length = length.ravel()
        start = starts[:-1].repeat(self._shares.shape[1])
        kind = np.searchsorted(classes.floors, length, side="right") - 1
        cells = Cells(
            start,
            np.full(len(start), 1 / fishery.periods),
            life.natural_rate(start, length),
            classes.caught(kind, start, length),
            classes.kept[kind],
        )
        super().__init__(cells, fishery.anglers.hooking_mortality)
        self._sizes = life.grams(length) / 1000, length
        self._spawn = None
        if spawning and sex == 0:
            ages = spawning_ages(spawning, fishery.first_age, fishery.last_age)
            floors = np.array([spawning.maturity_length or 0.0])
            length, shares = _length_classes(fishery, life.curve.length(ages), floors)
            laid = (shares * eggs(spawning, life, ages[:, None], length)).sum(axis=1)
            periods = np.searchsorted(starts, ages, side="right") - 1
            if (lifetime := self._alive(0.0)[periods] @ laid) > 0:
                self._spawn = periods, laid / lifetime

    def _alive(self, peak: Array | float) -> Array:
        """The fish at the start of each period, and after the last. Clark and Lackey (1980).

        N(t + 1) = N(t) Σ g exp(−Z Δ), over length classes with shares g and rates Z per year, for
        a period of Δ years.
        """
        surviving = np.exp(-(self.cells.natural + peak * self.killing) * self.cells.duration)
        by_class = surviving.reshape(*surviving.shape[:-1], *self._shares.shape)
        by_period = (by_class * self._shares).sum(axis=-1)
        return np.asarray(np.insert(by_period.cumprod(axis=-1), 0, 1.0, axis=-1))

    def entering(self, peak: Array | float) -> Array:
        by_class = self._alive(peak)[..., :-1, None] * self._shares
        return np.asarray(by_class.reshape(*by_class.shape[:-2], -1))

    def size_years(self, total: Array) -> Array:
        years = self.cells.duration * exprel(-total * self.cells.duration)
        return np.array([size * years for size in self._sizes])

    def counts(self, peak: Array, fish_years: Array) -> dict[str, Array]:
        return {"old_age_deaths": self._alive(peak)[:, -1]}

    def spawning_potential(self, peak: Array | float) -> Array | None:
        if self._spawn is None:
            return None
        periods, laid = self._spawn
        return np.asarray(self._alive(peak)[..., periods] @ laid)
