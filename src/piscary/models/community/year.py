"""One year of the community, on arrays whose last axis is the stocks in spawning order.

Any leading axes broadcast, so that one call can try many replicates, parameter sets or policies.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from piscary.models.community.inputs import CommunityInputs, Interactions
from piscary.models.protocol import Array
from piscary.scenario.per_set import side_by_side

_TAIL = float(ndtr(-3))


class Rules(NamedTuple):
    """What holds in one year. ``means`` and ``sds`` are by stock and level, the low one first."""

    exploitation: Array
    expectation: Array
    means: Array
    sds: Array
    present: NDArray[np.bool_]
    interactions: Interactions

    @classmethod
    def of(cls, inputs: CommunityInputs) -> "Rules":
        stocks = inputs.populations.values()
        means = _by_stock_and_level([each.recruitment.means for each in stocks])
        sds = _by_stock_and_level([each.recruitment.sds for each in stocks])
        present = (means + sds).any(axis=-1) | (side_by_side(each.initial for each in stocks) > 0)
        return cls(
            side_by_side(each.fishing.exploitation for each in stocks),
            side_by_side(each.natural_mortality.expectation for each in stocks),
            means,
            sds,
            np.asarray(np.atleast_2d(present).any(axis=0)),
            inputs.interactions,
        )

    def scaled(self, factors: Array) -> "Rules":
        """The same, with each stock's recruitment multiplied."""
        by_stock = factors[..., None]
        return self._replace(means=self.means * by_stock, sds=self.sds * by_stock)

    @property
    def reference_number(self) -> Any:
        """K, the fish in an uncrowded lake: as given, or the sum of the medium recruitments."""
        given, medium = self.interactions.reference_number, self.means[..., 1]
        return given or np.maximum(medium.sum(axis=-1, keepdims=medium.ndim > 1), 1.0)


def _by_stock_and_level(rows: Sequence[Sequence[float]]) -> Array:
    flat = side_by_side(value for row in rows for value in row)
    return flat.reshape(*flat.shape[:-1], len(rows), -1)


class Luck(NamedTuple):
    """Two uniform numbers for each stock: one picks the level, and one a size within it."""

    level: Array
    size: Array


class Year(NamedTuple):
    """``number`` counts the recruits. ``stunting`` is the same for every stock."""

    recruits: Array
    number: Array
    harvest: Array
    natural_deaths: Array
    survivors: Array
    stunting: Array


def _released(overexploited: NDArray[np.bool_], present: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """An overexploited stock makes room for the next spawner, and the last for the one before."""
    released = np.zeros_like(overexploited)
    order = np.flatnonzero(present).tolist()
    for stock, neighbour in zip(order, order[1:] + order[-2:-1], strict=False):
        released[..., neighbour] |= overexploited[..., stock]
    return released


def levels(total: Array, rules: Rules, luck: Array) -> NDArray[np.int64]:
    """Each stock's level of recruitment: −1 if x < 1/3 or it is overexploited, 1 if x ≥ 2/3.

    x = u + a (1 − T / K) − b (the sum of the earlier spawners' levels) + c (1 if released).
    Zuboy and Lackey (1975) name these influences; the formula was fitted to their tables.

    total: T, the fish of all stocks before recruitment.
    rules: they give K, and a, b and c, which are crowding, earlier_spawners and release.
    luck: u, uniform from 0 to 1.
    """
    effects = rules.interactions
    overexploited = rules.exploitation > effects.overexploitation
    outlook = (
        luck
        + effects.crowding * (1 - total / rules.reference_number)
        + effects.release * _released(overexploited, rules.present)
    )
    chosen = np.zeros(outlook.shape, dtype=np.int64)
    for stock in np.flatnonzero(rules.present):
        earlier = chosen[..., :stock].sum(axis=-1)
        score = outlook[..., stock] - np.squeeze(effects.earlier_spawners) * earlier
        chosen[..., stock] = np.where(
            overexploited[..., stock] | (score < 1 / 3), -1, score >= 2 / 3
        )
    return chosen


def _at(level: NDArray[np.int64], by_level: Array) -> Array:
    sets = (np.arange(len(by_level))[:, None],) if by_level.ndim > 2 else ()
    return np.asarray(by_level[*sets, np.arange(level.shape[-1]), level + 1])


def step(survivors: Array, rules: Rules, luck: Luck) -> Year:
    """The year that follows one which left ``survivors``, in fish (Zuboy and Lackey 1975).

    Recruits are their level's mean + sd z, with z normal and cut at ±3. Of the N fish then
    present, E N are harvested and D N die naturally, for the yearly shares E and D.
    """
    total = survivors.sum(axis=-1, keepdims=True)
    level = levels(total, rules, luck.level)
    deviate = ndtri(_TAIL + luck.size * (1 - 2 * _TAIL))
    recruits = np.maximum(_at(level, rules.means) + _at(level, rules.sds) * deviate, 0)
    number = survivors + recruits
    stunts = total > rules.interactions.stunting * rules.reference_number
    # The paper's 365 daily steps add up to exactly these shares.
    return Year(
        recruits,
        number,
        rules.exploitation * number,
        rules.expectation * number,
        np.maximum(1 - rules.exploitation - rules.expectation, 0) * number,
        np.broadcast_to(stunts, number.shape).astype(float),
    )


def project(initial: Array, rules_by_year: Sequence[Rules], luck: Luck) -> Year:
    """Successive years. Both ``luck`` and the result have years as one more axis, the last."""
    years, survivors = [], initial
    for place, rules in enumerate(rules_by_year):
        years.append(step(survivors, rules, Luck(luck.level[..., place], luck.size[..., place])))
        survivors = years[-1].survivors
    return Year(*(np.stack(each, axis=-1) for each in zip(*years, strict=True)))
