"""What a search for the best rule found."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from piscary.analysis.optimization.ranking import Goal
from piscary.analysis.optimization.requirements import Requirement
from piscary.simulation.presentable import Presentable
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario


@dataclass(frozen=True, repr=False, eq=False)
class Optimization(Presentable):
    """What ``optimize`` finds. ``run`` is the simulation of the baseline and every candidate."""

    view = "optimization"

    scenario: Scenario
    run: Result
    goals: tuple[Goal, ...]
    requirements: tuple[Requirement, ...]
    warnings: tuple[str, ...]
    _ranking: pd.DataFrame

    def summary(self) -> pd.DataFrame:
        """A row for each candidate, best first."""
        return self._ranking.copy()

    @property
    def best(self) -> Mapping[str, Any] | None:
        """The best candidate's changes by path; None if no candidate meets the requirements."""
        first = self._ranking.iloc[0]
        return (
            self.run.scenario.alternatives[first["alternative"]].changes
            if first["feasible"]
            else None
        )


def chance_column(requirement: Requirement) -> str:
    """The column that holds the share of futures in which a requirement is met."""
    return f"chance: {requirement.text}"
