"""How a fish grows, dies naturally and spawns, as values that can key a cache."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from piscary.biology.growth import gompertz, von_bertalanffy
from piscary.biology.per_recruit import age_at_length
from piscary.models.protocol import Array
from piscary.models.sections.reproduction import Spawning
from piscary.scenario.dates import DAYS_IN_YEAR, day_index

SMALLEST = 1e-3
"""The length, in mm, that stands for none where a logarithm or a negative power is taken."""
_LARGEST_SIZE_FACTOR = 1e4


class VonBertalanffy(NamedTuple):
    linf: float
    k: float
    t0: float

    def length(self, age: Array) -> Array:
        return np.maximum(von_bertalanffy(age, *self), 0)

    def age(self, length: Array) -> Array:
        return age_at_length(length, *self)


class Gompertz(NamedTuple):
    linf: float
    k: float
    t0: float
    form: str = "gompertz"  # Without it, this would equal the curve above as a key.

    def length(self, age: Array) -> Array:
        return gompertz(age, self.linf, self.k, self.t0)

    def age(self, length: Array) -> Array:
        """The years to reach a length in mm: t0 − ln(ln(linf / length)) / k."""
        with np.errstate(divide="ignore"):
            return self.t0 - np.log(np.abs(np.log(np.minimum(length / self.linf, 1)))) / self.k


class LengthTable(NamedTuple):
    """Lengths at ages 0, 1, 2 and so on, joined by straight lines."""

    lengths: tuple[float, ...]

    def length(self, age: Array) -> Array:
        return np.interp(age, range(len(self.lengths)), self.lengths)

    def age(self, length: Array) -> Array:
        rising = sorted(set(self.lengths))
        return np.interp(length, rising, range(len(rising)), right=np.inf)


class Life(NamedTuple):
    """One sex, or both if they are alike. ``natural`` is M at ages 1, 2, 3 and so on."""

    curve: VonBertalanffy | Gompertz | LengthTable
    a: float
    b: float
    natural: tuple[float, ...]
    weight_exponent: float
    reference_weight: float

    def grams(self, length: Array) -> Array:
        """Weight: a length^b, for a length in mm. Le Cren (1951)."""
        return np.asarray(self.a * length**self.b)

    def natural_rate(self, age: Array, length: Array) -> Array:
        """M per year: that of the age, times (grams / reference_weight)^weight_exponent."""
        rate = at_age(self.natural, age)
        if not self.weight_exponent:
            return rate
        relative = self.grams(np.maximum(length, SMALLEST)) / self.reference_weight
        return np.asarray(rate * np.minimum(relative**self.weight_exponent, _LARGEST_SIZE_FACTOR))


def at_age(values: tuple[float, ...], age: Array) -> Array:
    """From a list that begins at age 1. The first entry holds at age 0, and the last repeats."""
    return np.array(values).take(age.astype(np.intp) - 1, mode="clip")


def spawning_ages(spawning: Spawning, first: int, last: int) -> Array:
    """The exact ages at which fish may spawn: once a year, from age 1."""
    ages = np.arange(max(first, 1), last + 1) + day_index(spawning.date) / DAYS_IN_YEAR
    return np.asarray(ages[ages <= last])


def eggs(spawning: Spawning, life: Life, age: Array, length: Array) -> Array:
    """A female's eggs at one spawning: the share mature times the fecundity of her grams.

    If no fecundity is given, her grams stand for it. Ages are in years and lengths in mm.
    """
    grams = life.grams(length)
    mature: ArrayLike
    if spawning.maturity:
        mature = spawning.maturity(length)
    elif spawning.maturity_by_age:
        mature = at_age(spawning.maturity_by_age, age)
    elif spawning.maturity_age:
        mature = age >= spawning.maturity_age
    else:
        mature = (length >= (spawning.maturity_length or 0)) & (
            grams >= (spawning.maturity_weight or 0)
        )
    return np.asarray((spawning.fecundity(grams) if spawning.fecundity else grams) * mature)
