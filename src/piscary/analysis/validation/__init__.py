"""Recompute published results, and compare."""

import importlib
from collections.abc import Iterable

import pandas as pd

from piscary.analysis.validation.check import Check
from piscary.simulation.plan import Progress
from piscary.simulation.presentable import Presentable, announce_warnings

SOURCES = ("taylor", "silliman", "zuboy_lackey", "clark_lackey", "jensen", "rfams", "ypr", "lbspr")
"""Modules that each offer ``checks()``."""


class Validation(Presentable):
    """Published values beside Piscary's. ``failures`` are those outside their tolerance."""

    view = "validation"

    def __init__(self, checks: Iterable[Check]) -> None:
        self.checks = tuple(checks)
        self.failures = tuple(check for check in self.checks if not check.holds)
        self.warnings = tuple(
            f"{check.source}, {check.what}: {check.ours:.6g} is outside its tolerance."
            for check in self.failures
        )

    def summary(self) -> pd.DataFrame:
        """A row for each check. A source that gives words and no number has a ``claim``."""
        return pd.DataFrame(
            {
                "source": check.source,
                "what": check.what,
                "published": None if isinstance(check.published, str) else check.published,
                "claim": check.published if isinstance(check.published, str) else None,
                "ours": check.ours,
                "pinned": check.pinned,
                "tolerance": check.tolerance,
                "relative": check.relative,
                "match": str(check.match),
                "holds": check.holds,
                "why": check.why,
                "drift_only": check.drift_only,
            }
            for check in self.checks
        )


def validate(*, progress: Progress | None = None) -> Validation:
    """Recompute the results of the five source papers, and of rFAMS, ypr and LBSPR.

    ``progress`` is called with the sources done and the sources in all.
    """
    checks: list[Check] = []
    for done, name in enumerate(SOURCES, 1):
        checks += importlib.import_module(f"{__name__}.{name}").checks()
        if progress:
            progress(done, len(SOURCES))
    result = Validation(checks)
    announce_warnings(result)
    return result
