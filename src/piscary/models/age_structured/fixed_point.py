"""Solve x = g(x) for many small systems at once. SciPy's solvers take one system at a time."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from piscary.models.protocol import Array

_MOST_STEPS = 50
_FIRST_REACH = 0.5
_STUCK = 0.01
"""Steps that have shrunk to this share of the error straddle a jump in g, not a solution."""


class Solution(NamedTuple):
    found: Any
    """By system, whether it converged."""
    inverse: Array
    """By system, the estimated inverse of I − dg/dx: it gives a like system a good first step."""


def solve(
    implied: Callable[[Array, Any], Array], start: Array, inverse: Array, tolerance: float
) -> Solution:
    """Broyden's (1965) method, with steps that shorten wherever the error grows.

    ``implied`` gives g for the rows of x of some systems, by index. Its last call for a system is
    at that system's solution. No system's steps depend on another's.
    """
    count, size = start.shape
    solution = Solution(np.zeros(count, dtype=bool), np.empty((count, size, size)))
    active, x, reach = np.arange(count), start, np.full((count, 1), _FIRST_REACH)
    inverse, gap = inverse * np.ones((count, 1, 1)), implied(start, active) - start
    for _ in range(_MOST_STEPS):
        error = np.abs(gap).max(axis=1, initial=0)
        if not (going := (error > tolerance) & (reach[:, 0] > _STUCK * error)).all():
            solution.found[active] = error <= tolerance
            solution.inverse[active[~going]] = inverse[~going]
            active, x, gap, error = active[going], x[going], gap[going], error[going]
            inverse, reach = inverse[going], reach[going]
        if not len(active):
            break
        step = _times(inverse, gap)
        step *= reach / np.maximum(np.abs(step).max(axis=1, keepdims=True), reach)
        x = x + step
        before, gap = gap, implied(x, active) - x
        foreseen = _times(inverse, before - gap)
        overlap = (step * foreseen).sum(axis=1, keepdims=True)
        sound = np.abs(overlap) > 1e-3 * (step * step).sum(axis=1, keepdims=True)
        correction = np.where(sound, (step - foreseen) / np.where(sound, overlap, 1), 0)
        inverse += correction[:, :, None] * _times(inverse.swapaxes(1, 2), step)[:, None, :]
        worse = np.abs(gap).max(axis=1, keepdims=True) > error[:, None]
        reach = np.where(worse, np.abs(step).max(axis=1, keepdims=True) / 2, reach * 1.5)
    return solution


def _times(matrices: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("sij,sj->si", matrices, vectors))
