"""The steady stock that a draft describes, worked out quickly enough to try many of them."""

import dataclasses
import functools
import math

import numpy as np
from scipy.special import ndtr, ndtri

from piscary.biology.size_categories import SizeCategories
from piscary.field.drafts.growth import Life
from piscary.models.age_structured.groups import CUT
from piscary.models.protocol import Array

HOOKING_MORTALITY = 0.1
_STEPS = 4
_GROUPS = 200
_MOST_YEARS_IN_PLUS_GROUP = 60
_DEVIATES = ndtri(ndtr(-CUT) + (np.arange(_GROUPS) + 0.5) / _GROUPS * (1 - 2 * ndtr(-CUT)))


@dataclasses.dataclass(frozen=True)
class Stock:
    """One recruit a year, with no rules. Rates are instantaneous.

    Fish are caught from the length ``vulnerable``, and kept from the length ``kept``.
    """

    life: Life
    natural: float
    fishing: float
    vulnerable: float
    kept: float

    @functools.cached_property
    def _fates(self) -> tuple[Array, Array, Array]:
        """Lengths, numbers and harvest, by sex, step since age 1 and growth group."""
        life = self.life
        years = life.oldest + min(math.ceil(5 / self.natural), _MOST_YEARS_IN_PLUS_GROUP)
        ages = 1 + np.arange(years * _STEPS + 1) / _STEPS
        whole = np.arange(1, years + 2)
        means = np.array([np.interp(ages, whole, each(whole)) for each in life.growths])
        lengths = means[..., None] * (1 + life.length_cv * _DEVIATES)
        start, end = lengths[:, :-1], lengths[:, 1:]
        caught, kept = (
            self.fishing / _STEPS * np.clip((end - least) / np.maximum(end - start, 1e-9), 0, 1)
            for least in (self.vulnerable, self.kept)
        )
        deaths = self.natural / _STEPS + kept + HOOKING_MORTALITY * (caught - kept)
        numbers = np.exp(deaths - np.cumsum(deaths, axis=1)) / (len(means) * _GROUPS)
        return lengths, numbers, -numbers * np.expm1(-deaths) * kept / deaths

    def on_1_january(self) -> tuple[Array, Array]:
        """Lengths and numbers. As in the model, the plus group has one mean length for each sex."""
        lengths, numbers, _ = self._fates
        lengths, numbers = lengths[:, :-1:_STEPS].copy(), numbers[:, ::_STEPS]
        old = np.s_[:, self.life.oldest - 1 :]
        by_age = numbers[old].sum(axis=2, keepdims=True) + 1e-300
        total = (lengths[old] * by_age).sum(axis=1, keepdims=True)
        lengths[old] = total / by_age.sum(axis=1, keepdims=True)
        return lengths.ravel(), numbers.ravel()

    def psd(self, sizes: SizeCategories) -> float:
        lengths, numbers = self.on_1_january()
        stock, quality = (float(numbers[lengths >= least].sum()) for least in sizes[:2])
        return 100 * quality / stock if stock else 0.0

    def harvest(self) -> tuple[Array, Array]:
        """The lengths harvested, in order, and the share of the harvest that is no longer."""
        lengths, _, harvest = self._fates
        middles = np.maximum((lengths[:, :-1] + lengths[:, 1:]) / 2, self.kept).ravel()
        order = np.argsort(middles)
        shares = np.cumsum(harvest.ravel()[order])
        return middles[order], shares / max(shares[-1], 1e-300)
