"""A monitoring plan, as tables."""

from dataclasses import dataclass

import pandas as pd

from piscary.analysis.monitoring.designs import Indicator, Survey
from piscary.simulation.plan import Plan
from piscary.simulation.presentable import Presentable
from piscary.simulation.scenario import Scenario


@dataclass(frozen=True, repr=False, eq=False)
class Monitoring(Presentable):
    """What ``monitor`` finds."""

    view = "monitoring"

    scenario: Scenario
    alternative: str
    survey: Survey
    indicators: tuple[Indicator, ...]
    cv_is_assumed: bool
    plan: Plan
    warnings: tuple[str, ...]
    _designs: pd.DataFrame
    _closed_form: pd.DataFrame
    caveats: tuple[str, ...] = ()

    def summary(self) -> pd.DataFrame:
        """A row for each metric, number of years and number of samples a year."""
        return self._designs.copy()

    def cheapest(self) -> pd.DataFrame:
        """The cheapest affordable design that shows the lasting change, for each metric."""
        chosen = self._designs[self._designs["cheapest"]]
        return chosen.sort_values(["cost", "years"], ignore_index=True)

    def closed_form(self) -> pd.DataFrame:
        """The textbook sample size for each metric, which allows for sampling error alone."""
        return self._closed_form.copy()
