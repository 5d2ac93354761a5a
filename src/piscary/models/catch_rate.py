"""Solve for the rate of being caught that gives a stated harvest."""

import functools
import math
from typing import NamedTuple

from piscary.errors import InputError, Problem


class Exposure(NamedTuple):
    """What a fully vulnerable fish faces in each period, per unit of the annual catch rate."""

    natural: tuple[float, ...]
    share: tuple[float, ...]
    effort: tuple[float, ...]
    kept: tuple[float, ...]
    hooking: float = 0.0
    competing: bool = True
    annual_natural: bool = False


def harvested_share(rate: float, exposure: Exposure) -> float:
    """The share of the fish alive on 1 January that is harvested within the year."""
    alive, unregulated, harvested = 1.0, 1.0, 0.0
    for natural, share, effort, kept in zip(*exposure[:4], strict=True):
        fishing = rate * share
        if not exposure.competing:
            natural /= unregulated if exposure.annual_natural else 1.0
            fishing /= unregulated
            unregulated = max(unregulated * (1 - natural - fishing), 1e-12)
        fishing *= effort
        total = natural + fishing * (kept + (1 - kept) * exposure.hooking)
        if exposure.competing:
            scale = -math.expm1(-total) / total if total else 1.0
        else:
            scale = 1 / max(natural + fishing, 1.0)
        harvested += alive * fishing * scale * kept
        alive *= 1 - total * scale
    return harvested


@functools.lru_cache(maxsize=4096)
def rate_behind(harvested: float, exposure: Exposure, key: str) -> float:
    """The lowest rate at which that share is harvested. ``key`` names it in an error."""
    from scipy.optimize import brentq

    if harvested == 0:
        return 0.0
    trials = [2.0**power for power in range(-1, 9)] if exposure.competing else [0.25, 0.5, 0.75, 1]
    for high in trials:
        if harvested_share(high, exposure) >= harvested and harvested < 1:
            return brentq(
                lambda rate: harvested_share(rate, exposure) - harvested, 0, high, xtol=1e-14
            )
    most = max(harvested_share(rate, exposure) for rate in trials)
    raise InputError(
        Problem(
            key,
            f"found {harvested:g}; expected less than {most:.3g}, the most that anglers could "
            "harvest given natural deaths and the fish that they must or choose to release.",
        )
    )
