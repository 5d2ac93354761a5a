"""Growth groups: bands of fish that keep a fixed multiple of their cohort's reference length."""

import functools
from typing import NamedTuple

import numpy as np

from piscary.models.protocol import Array

GROUPS = 40
CUT = 3.0
"""Multiples are normal, cut at this many standard deviations."""
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(4)


def group_count(length_cv: float) -> int:
    return GROUPS if length_cv > 0 else 1


class Groups(NamedTuple):
    """``tilt`` is the slope of numbers across each band, relative to their mean there."""

    lowest: float
    width: float
    share: Array
    tilt: Array
    node_multiples: Array
    node_shares: Array

    def mean_of_power(self, exponent: float) -> Array:
        """Each band's mean of multiple^exponent."""
        return np.asarray((self.node_multiples**exponent * self.node_shares).sum(axis=1))


@functools.lru_cache(maxsize=64)
def growth_groups(length_cv: float) -> Groups:
    if length_cv == 0:
        return Groups(1.0, 0.0, np.ones(1), np.zeros(1), np.ones((1, 1)), np.ones((1, 1)))
    step = 2 * CUT / GROUPS
    centres = -CUT + step * (np.arange(GROUPS) + 0.5)
    nodes = centres[:, None] + step / 2 * _NODES
    mass = np.exp(-(nodes**2) / 2) * _NODE_WEIGHTS
    in_band = mass.sum(axis=1)
    return Groups(
        lowest=1 - CUT * length_cv,
        width=step * length_cv,
        share=in_band / in_band.sum(),
        tilt=-centres * step,
        node_multiples=1 + length_cv * nodes,
        node_shares=mass / in_band[:, None],
    )
