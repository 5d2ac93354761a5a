"""One year of the community, on arrays whose last axis is the stocks in spawning order.

Any leading axes broadcast, so that one call can try many replicates or many policies.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr, ndtri

from piscary.models.community.inputs import Interactions, Lake
from piscary.models.protocol import Array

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
    def of(cls, lake: Lake) -> "Rules":
        stocks = lake.populations.values()
        means = np.array([each.recruitment.means for each in stocks])
        sds = np.array([each.recruitment.sds for each in stocks])
        return cls(
            np.array([each.fishing.exploitation for each in stocks]),
            np.array([each.natural_mortality.expectation for each in stocks]),
            means,
            sds,
            (means + sds).any(axis=1) | np.array([each.initial > 0 for each in stocks]),
            lake.interactions,
        )

    def scaled(self, factors: Array) -> "Rules":
        """The same, with each stock's recruitment multiplied."""
        return self._replace(means=self.means * factors[:, None], sds=self.sds * factors[:, None])

    @property
    def reference_number(self) -> float:
        return self.interactions.reference_number or max(float(self.means[:, 1].sum()), 1.0)

    @property
    def stunting_number(self) -> float:
        return self.interactions.stunting * self.reference_number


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
    """Each stock's level of recruitment, −1, 0 or 1, in a lake of ``total`` fish."""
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
        score = outlook[..., stock] - effects.earlier_spawners * earlier
        chosen[..., stock] = np.where(
            overexploited[..., stock] | (score < 1 / 3), -1, score >= 2 / 3
        )
    return chosen


def step(survivors: Array, rules: Rules, luck: Luck) -> Year:
    """The year that follows one which left ``survivors``."""
    total = survivors.sum(axis=-1, keepdims=True)
    cell = np.arange(len(rules.means)), levels(total, rules, luck.level) + 1
    deviate = ndtri(_TAIL + luck.size * (1 - 2 * _TAIL))
    recruits = np.maximum(rules.means[cell] + rules.sds[cell] * deviate, 0)
    number = survivors + recruits
    # The paper's 365 daily steps add up to exactly these shares.
    return Year(
        recruits,
        number,
        rules.exploitation * number,
        rules.expectation * number,
        np.maximum(1 - rules.exploitation - rules.expectation, 0) * number,
        np.broadcast_to(total > rules.stunting_number, number.shape).astype(float),
    )


def project(initial: Array, rules_by_year: Sequence[Rules], luck: Luck) -> Year:
    """Successive years. Both ``luck`` and the result have years as one more axis, the last."""
    years, survivors = [], initial
    for place, rules in enumerate(rules_by_year):
        years.append(step(survivors, rules, Luck(luck.level[..., place], luck.size[..., place])))
        survivors = years[-1].survivors
    return Year(*(np.stack(each, axis=-1) for each in zip(*years, strict=True)))
