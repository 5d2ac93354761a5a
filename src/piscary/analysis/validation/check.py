"""One value from a source beside Piscary's."""

import enum
from dataclasses import KW_ONLY, dataclass


class Match(enum.StrEnum):
    """How much agreement with a source proves."""

    INDEPENDENT = "independent"
    FITTED = "fitted"
    PINNED = "pinned"
    NOT_REPRODUCED = "not reproduced"


@dataclass(frozen=True)
class Check:
    """``ours`` must lie within ``tolerance`` of ``published``, or of ``pinned`` if that is given.

    Attributes
    ----------
    source
        As "Taylor (1981)". Checks are grouped by it.
    what
        Where in the source, which quantity, and its unit.
    published
        The source's number, or a few words if it gives none. Words need ``pinned``, and
        are never an independent or a fitted match.
    ours
        None if it cannot be computed at all, as when the source's data are lost.
    tolerance
        In the value's own unit, or a share of the target if ``relative``.
    why
        What was fitted, where a pinned value comes from, or why the value is not reproduced.
    pinned
        A constant kept here, so that drift fails where the source's number cannot be the target.
    drift_only
        Whether the target or the tolerance was taken from Piscary's own results, so that holding
        shows only that they have not changed. By default, true unless the match is independent.
    """

    source: str
    what: str
    published: float | str
    ours: float | None
    tolerance: float
    match: Match = Match.INDEPENDENT
    why: str = ""
    _: KW_ONLY
    relative: bool = False
    pinned: float | None = None
    drift_only: bool | None = None

    def __post_init__(self) -> None:
        if self.drift_only is None:
            only_drift = self.match is not Match.INDEPENDENT and self.ours is not None
            object.__setattr__(self, "drift_only", only_drift)
        if (self.match is not Match.INDEPENDENT or self.drift_only) and not self.why:
            raise ValueError(f"{self.what}: say why it does not confirm its source")
        missed = self.match is Match.NOT_REPRODUCED
        if self.ours is None and not missed:
            raise ValueError(f"{self.what}: a value that is not computed is not reproduced")
        if not missed and self.match is not Match.PINNED:
            if isinstance(self.published, str) or self.pinned is not None:
                raise ValueError(f"{self.what}: only the source's own number is {self.match}")
        elif self.ours is not None and self.pinned is None:
            raise ValueError(f"{self.what}: pin the value, so that drift is noticed")

    @property
    def holds(self) -> bool:
        """Whether ``ours`` is within its tolerance. NaN never is."""
        if self.ours is None:
            return True
        target = float(self.published if self.pinned is None else self.pinned)
        allowed = self.tolerance * (abs(target) if self.relative else 1)
        return bool(abs(self.ours - target) <= allowed)
