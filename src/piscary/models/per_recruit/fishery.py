"""What a year class meets, apart from how hard it is fished."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from piscary.models.per_recruit.life import Life, VonBertalanffy
from piscary.models.protocol import Array
from piscary.models.sections.fishing import LengthLimits
from piscary.models.sections.reproduction import Spawning
from piscary.scenario.curves import LengthCurve


class Pattern(NamedTuple):
    """The rate of being caught as a share of its peak: a row by age, a column by length."""

    lengths: tuple[float, ...]
    shares: tuple[tuple[float, ...], ...]


class Anglers(NamedTuple):
    limits: LengthLimits
    vulnerable_length: float
    vulnerability: LengthCurve | None
    acceptable_length: float
    hooking_mortality: float
    voluntary_release: float
    noncompliance: float

    def kept(self, length: float) -> float:
        """The share of caught fish of this length that are kept."""
        if length < self.acceptable_length:
            return 0.0
        return 1 - self.voluntary_release if self.limits.allows(length) else self.noncompliance


class Classes:
    """Lengths that anglers treat alike. Class i runs up from ``floors[i]``."""

    def __init__(self, anglers: Anglers, pattern: Pattern) -> None:
        thresholds = anglers.vulnerable_length, anglers.acceptable_length
        floors = sorted({0.0, *thresholds, *anglers.limits.edges(), *pattern.lengths})
        steps = [sum(each <= floor for each in pattern.lengths) - 1 for floor in floors]
        self.floors = np.array(floors)
        self.kept = np.array([anglers.kept(floor) for floor in floors])
        self.entry = max(anglers.limits.minimum or 0, *thresholds, pattern.lengths[0])
        """The length at which fish enter the fishery."""
        self._vulnerability = anglers.vulnerability
        self._shares = np.array(
            [
                [
                    row[step] if step >= 0 and floor >= anglers.vulnerable_length else 0.0
                    for step, floor in zip(steps, floors, strict=True)
                ]
                for row in pattern.shares
            ]
        )

    def caught(self, kind: NDArray[np.intp], age: Array, length: Array) -> Array:
        """The rate of being caught, as a share of the peak, of fish in the classes ``kind``."""
        row = np.minimum(np.maximum(age.astype(int), 1), len(self._shares)) - 1
        shares: Array = self._shares[row, kind]
        return shares * self._vulnerability(length) if self._vulnerability else shares


class Fishery(NamedTuple):
    """Alternatives that differ only in the peak rate share one of these, and the work on it.

    ``sexes`` has the females first. ``marks`` are the lengths at which survivors are counted.
    """

    sexes: tuple[tuple[Life, Pattern], ...]
    anglers: Anglers
    spawning: Spawning | None
    first_age: int
    last_age: int
    method: str
    periods: int
    length_cv: float
    distribution: str
    longest: float
    marks: tuple[tuple[str, float], ...]
    counted_at_t0: bool
    target_spr: float

    def alive_at_start(self, sex: int) -> float:
        """The fish of one sex at the first age, for each recruit.

        Recruits that are counted at age t0 have become exp(M t0) by age 0, for M per year.
        """
        life = self.sexes[sex][0]
        if self.counted_at_t0 and isinstance(life.curve, VonBertalanffy):
            return math.exp(life.natural[0] * life.curve.t0) / len(self.sexes)
        return 1 / len(self.sexes)

    def period_starts(self, periods: int) -> Array:
        """The ages at which each period starts, and the last age."""
        return np.arange(self.first_age * periods, self.last_age * periods + 1) / periods
