"""A year class cut into cells, each with steady rates, and the sums over them."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.special import exprel

from piscary.models.protocol import Array

_FROM_CATCH = ("yield_kg", "harvest_length", "harvest", "released", "hooking_deaths")


class Cells(NamedTuple):
    """By cell: its ages, M, the rate of being caught as a share of the peak, and the share kept."""

    start: Array
    duration: Array
    natural: Array
    caught: Array
    kept: Array

    def killing(self, hooking_mortality: float) -> Array:
        """The rate of dying at anglers' hands, over the peak rate: caught (kept + (1 − kept) h).

        Released fish die as in Clark and Lackey (1980), where h, ``hooking_mortality``, is a share.
        """
        return self.caught * (self.kept + (1 - self.kept) * hooking_mortality)


class Cohort(ABC):
    """One recruit of one sex. ``peak`` is a rate of being caught, or a column of them."""

    def __init__(self, cells: Cells, hooking_mortality: float) -> None:
        self.cells = cells
        self.harvesting = cells.caught * cells.kept
        releasing = cells.caught - self.harvesting
        self.killing = cells.killing(hooking_mortality)
        self._catching = np.array([self.harvesting, releasing, releasing * hooking_mortality])

    @abstractmethod
    def entering(self, peak: Array | float) -> Array:
        """The fish that begin each cell."""

    @abstractmethod
    def size_years(self, total: Array) -> Array:
        """Kilogram-years and millimetre-years in each cell, for each fish that begins it.

        ``total`` is Z. The two are stacked on a new first axis.
        """

    @abstractmethod
    def counts(self, peak: Array, fish_years: Array) -> dict[str, Array]:
        """The method's own results, with "old_age_deaths"."""

    @abstractmethod
    def spawning_potential(self, peak: Array | float) -> Array | None:
        """SPR: lifetime eggs over those with no fishing (Goodyear 1993); None if there are none."""

    def _presence(self, peak: Array | float) -> tuple[Array, Array]:
        """Fish-years, N (1 − exp(−Z Δ)) / Z, and size-years, by cell.

        N fish begin a cell of Δ years, in which Z is per year. Any rate times its fish-years gives
        the fish that meet that fate: Baranov's (1918) catch equation.
        """
        entering, total = self.entering(peak), self.cells.natural + peak * self.killing
        duration = self.cells.duration
        return entering * duration * exprel(-total * duration), entering * self.size_years(total)

    def totals(self, peaks: Array) -> dict[str, Array]:
        """What becomes of the recruit over its life, at each of several rates."""
        fish_years, size_years = self._presence(peaks[:, None])
        caught = peaks * np.vstack([size_years @ self.harvesting, self._catching @ fish_years.T])
        return {
            **dict(zip(_FROM_CATCH, caught, strict=True)),
            "natural_deaths": fish_years @ self.cells.natural,
            **self.counts(peaks[:, None], fish_years),
        }

    def by_age(self, peak: float, ages: int) -> dict[str, Array]:
        """The same sums at ages 0 to ``ages`` - 1. No cell may span a birthday."""
        fish_years, size_years = self._presence(peak)
        caught = peak * np.vstack([size_years * self.harvesting, self._catching * fish_years])
        flows = dict(zip(_FROM_CATCH, caught, strict=True))
        flows["natural_deaths"] = self.cells.natural * fish_years
        flows["mean_biomass_kg"] = size_years[0]
        age = self.cells.start.astype(int)
        flows["number"] = self.entering(peak) * (self.cells.start == age)
        return {name: np.bincount(age, flow, ages).astype(float) for name, flow in flows.items()}

    def yields(self, peaks: Array) -> Array:
        """The lifetime yield in kg at each of several rates."""
        column = peaks[:, None]
        biomass = self.size_years(self.cells.natural + column * self.killing)[0]
        return np.asarray(peaks * ((self.entering(column) * biomass) @ self.harvesting))
