"""Fish that each follow a growth curve: the methods of Beverton and Holt, and of Ricker."""

import functools
from collections.abc import Callable

import numpy as np
from scipy.special import exprel, ndtr

from piscary.biology.per_recruit import ricker_biomass_years, size_years
from piscary.models.per_recruit.cohort import Cells, Cohort
from piscary.models.per_recruit.fishery import Classes, Fishery
from piscary.models.per_recruit.inputs import RICKER
from piscary.models.per_recruit.life import SMALLEST, Life, VonBertalanffy, eggs, spawning_ages
from piscary.models.protocol import Array

GROUPS = 100
_MONTHS = 12
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@functools.lru_cache(maxsize=64)
def growth_groups(cv: float) -> tuple[Array, Array]:
    """As columns: each group's multiple of the mean length, and its share of the recruits."""
    if not cv:
        return np.ones((1, 1)), np.ones((1, 1))
    edges = np.linspace(-3, 3, GROUPS + 1)[:, None]
    shares = np.diff(ndtr(edges), axis=0)
    return 1 + cv * (edges[:-1] + edges[1:]) / 2, shares / shares.sum()


class _Stretches:
    """Each growth group's life, cut wherever a rate changes. Arrays are (group, stretch)."""

    def __init__(self, fishery: Fishery, sex: int, fixed_cuts: Array) -> None:
        life, pattern = fishery.sexes[sex]
        first, self.last = fishery.first_age, fishery.last_age
        self.classes = classes = Classes(fishery.anglers, pattern)
        self.multiple, self.share = growth_groups(fishery.length_cv)
        crossings = life.curve.age(classes.floors / self.multiple)
        within = np.minimum(np.maximum(crossings, first), self.last)
        cuts = np.concatenate([fixed_cuts + 0 * self.multiple, within], axis=1)
        cuts.sort()
        start, duration = cuts[:, :-1], cuts[:, 1:] - cuts[:, :-1]
        middle = start + duration / 2
        length = self.multiple * life.curve.length(middle)
        kind = (crossings[:, None, 1:] <= middle[..., None]).sum(axis=-1)
        natural, caught = life.natural_rate(middle, length), classes.caught(kind, middle, length)
        self.cells = Cells(start, duration, natural, caught, classes.kept[kind])
        self._rates = np.array([natural, self.cells.killing(fishery.anglers.hooking_mortality)])
        lost = self._rates * duration
        self._before = lost.cumsum(axis=-1) - lost

    def survival_to_starts(self) -> tuple[Array, Array]:
        """Survival with no fishing, and exposure: fishing leaves ``exp(-peak × exposure)``."""
        return self.share * np.exp(-self._before[0]), self._before[1]

    def survival_to(self, ages: Array) -> tuple[Array, Array]:
        """The same at any ages, given as (group, age). None live past the last age."""
        start = self.cells.start
        groups = np.arange(len(start))[:, None]
        stretch = (start[:, None, 1:] <= ages[..., None]).sum(axis=-1)
        spent = np.maximum(np.minimum(ages, self.last) - start[groups, stretch], 0)
        lost = self._before[:, groups, stretch] + self._rates[:, groups, stretch] * spent
        return self.share * np.exp(-lost[0]) * (ages <= self.last), lost[1]


def _plan(fishery: Fishery, sex: int, yearly: bool) -> tuple[Array, "Integrator"]:
    """The ages at which every group's life is cut, and how to integrate between cuts."""
    life, pattern = fishery.sexes[sex]
    if fishery.method == RICKER:
        return fishery.period_starts(fishery.periods), _by_ricker
    smooth = fishery.anglers.vulnerability or life.weight_exponent
    if smooth or not isinstance(life.curve, VonBertalanffy):
        return fishery.period_starts(_MONTHS), _by_quadrature
    if yearly or len(life.natural) > 1 or len(pattern.shares) > 1:
        return fishery.period_starts(1), _by_beta
    return np.array([fishery.first_age, fishery.last_age]), _by_beta


class GrowingCohort(Cohort):
    """A cell is a stretch of one growth group's life. If ``yearly``, none spans a birthday."""

    def __init__(self, fishery: Fishery, sex: int, yearly: bool = False) -> None:
        life, spawning = fishery.sexes[sex][0], fishery.spawning
        cuts, integrator = _plan(fishery, sex, yearly)
        stretches = _Stretches(fishery, sex, cuts)
        multiple, used = stretches.multiple, stretches.cells.duration > 0
        cells = Cells(*[each[used] for each in stretches.cells])
        super().__init__(cells, fishery.anglers.hooking_mortality)
        self._size_years = integrator(life, (multiple * used)[used], cells)
        self._unfished, self._exposure = (each[used] for each in stretches.survival_to_starts())

        marks = {"recruited": stretches.classes.entry, **dict(fishery.marks)}
        reached = life.curve.age(np.array([*marks.values()]) / multiple)
        reached[:, [length == 0 for length in marks.values()]] = fishery.first_age
        self._counted = (*marks, "old_age_deaths")
        ages = np.concatenate([reached, fishery.last_age + 0 * multiple], axis=1)
        self._at_counts = stretches.survival_to(ages)
        self._after_entry = cells.natural * (stretches.cells.start >= reached[:, :1])[used]

        self._spawn = None
        if spawning and sex == 0:
            ages = spawning_ages(spawning, fishery.first_age, fishery.last_age)
            alive, exposure = stretches.survival_to(ages[None])
            laid = alive * eggs(spawning, life, ages, multiple * life.curve.length(ages))
            if (lifetime := laid.sum()) > 0:
                self._spawn = laid.ravel() / lifetime, exposure.ravel()

    def entering(self, peak: Array | float) -> Array:
        return np.asarray(self._unfished * np.exp(-peak * self._exposure))

    def size_years(self, total: Array) -> Array:
        return self._size_years(total[..., None, :]).swapaxes(0, -2)

    def counts(self, peak: Array, fish_years: Array) -> dict[str, Array]:
        unfished, exposure = self._at_counts
        alive = (unfished * np.exp(-peak[..., None] * exposure)).sum(axis=1).T
        counts = dict(zip(self._counted, alive, strict=True))
        return counts | {"natural_deaths_after_recruiting": fish_years @ self._after_entry}

    def spawning_potential(self, peak: Array | float) -> Array | None:
        if self._spawn is None:
            return None
        share, exposure = self._spawn
        return np.asarray(np.exp(-peak * exposure) @ share)


Integral = Callable[[Array], Array]
"""From Z by cell to kilogram-years and millimetre-years, on the last axis but one."""
Integrator = Callable[[Life, Array, Cells], Integral]


def _sizes(life: Life, length: Array) -> Array:
    return np.array([life.grams(length) / 1000, length])


def _by_beta(life: Life, multiple: Array, cells: Cells) -> Integral:
    """Size × survival, integrated along von Bertalanffy's curve. Beverton and Holt (1957)."""
    assert isinstance(life.curve, VonBertalanffy)
    linf, k, t0 = life.curve
    largest = _sizes(life, multiple * linf) * (cells.start >= t0)  # Before t0, fish have no size.
    since, powers = np.maximum(cells.start - t0, 0), np.array([[life.b], [1.0]])
    return lambda total: largest * size_years(since, cells.duration, total, k, powers)


def _by_ricker(life: Life, multiple: Array, cells: Cells) -> Integral:
    """Size grows at G = ln(last / first) / Δ per year: Ricker's way, in Clark and Lackey (1980)."""
    first, last = (
        _sizes(life, np.maximum(multiple * life.curve.length(age), SMALLEST))
        for age in (cells.start, cells.start + cells.duration)
    )
    growth = np.log(last / first) / cells.duration
    return lambda total: ricker_biomass_years(first, growth, total, cells.duration)


def _by_quadrature(life: Life, multiple: Array, cells: Cells) -> Integral:
    """Size × survival for any curve, by Gauss-Legendre quadrature at three ages in each cell."""
    times = (_NODES[:, None] + 1) / 2 * cells.duration
    sizes = _sizes(life, multiple * life.curve.length(cells.start + times))

    def integral(total: Array) -> Array:
        # Exact fish-years times a mean size, which stays sound however fast fish die.
        present = _WEIGHTS[:, None] * np.exp(-total * (times - times[0]))
        mean = np.einsum("...nc,snc->...sc", present, sizes) / present.sum(axis=-2, keepdims=True)
        return np.asarray(mean * cells.duration * exprel(-total * cells.duration))

    return integral
