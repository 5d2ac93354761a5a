"""Growth groups: bands of fish that keep a fixed multiple of their cohort's reference length."""

from typing import Any, NamedTuple

import numpy as np

from piscary.models.protocol import Array

GROUPS = 40
CUT = 3.0
"""Multiples are normal, cut at this many standard deviations."""

_STEP = 2 * CUT / GROUPS
_CENTRES = -CUT + _STEP * (np.arange(GROUPS) + 0.5)
_OFFSETS, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_NODES = _CENTRES[:, None] + _STEP / 2 * _OFFSETS
_MASS = np.exp(-(_NODES**2) / 2) * _WEIGHTS
_SHARES = _MASS.sum(axis=1) / _MASS.sum()
_NODE_SHARES = _MASS / _MASS.sum(axis=1, keepdims=True)


def group_count(length_cv: float) -> int:
    return GROUPS if length_cv else 1


class Groups(NamedTuple):
    """``tilt`` is the slope of numbers across each band, relative to their mean there."""

    lowest: float
    width: float
    share: Array
    tilt: Array
    node_multiples: Array
    node_shares: Array

    def mean_of_power(self, exponent: Any) -> Array:
        """Each band's mean of multiple^exponent, by set."""
        powers = self.node_multiples ** np.reshape(np.asarray(exponent), (-1, 1, 1))
        return np.asarray((powers * self.node_shares).sum(axis=-1))


def growth_groups(length_cv: float) -> Groups:
    if not length_cv:
        return Groups(1.0, 0.0, np.ones(1), np.zeros(1), np.ones((1, 1)), np.ones((1, 1)))
    multiples = 1 + np.reshape(length_cv, (-1, 1, 1)) * _NODES
    tilt = -_CENTRES * _STEP
    return Groups(1 - CUT * length_cv, _STEP * length_cv, _SHARES, tilt, multiples, _NODE_SHARES)
