"""The community model's figures."""

from collections.abc import Sequence

import numpy as np

from piscary.models.charts import Axis, Chart, Mark, Panel, Series
from piscary.models.community.inputs import CommunityInputs
from piscary.models.community.year import Luck, Rules, project
from piscary.models.protocol import Array

_HARVEST = Axis("Harvest", "fish")


def harvests(inputs: CommunityInputs, harvest: Array) -> Chart:
    """The paper's Figures 2 to 4, from harvests by replicate, stock and year."""
    years, panels = np.array(inputs.year_labels()), []
    for index, (name, stock) in enumerate(inputs.populations.items()):
        low, high = np.percentile(harvest[:, index], [5, 95], axis=0)
        series = [
            Series("Mean", years, harvest[:, index].mean(axis=0), band=(low, high)),
            Series("One future", years, harvest[0, index], "dashed"),
        ]
        if isinstance(observed := stock.observed_harvest, tuple):
            series.append(Series("Observed", np.arange(len(observed)) + 1, observed, "points"))
        elif observed is not None:
            series.append(Series("Observed mean", years, np.full(len(years), observed)))
        panels.append(Panel(name, Axis("Year"), _HARVEST, series))
    return Chart(
        "harvests",
        "Each stock's harvest under the baseline",
        "The band holds nine simulated futures out of ten. Any one future is far rougher than "
        "the mean.",
        panels,
    )


def harvest_curves(
    inputs: CommunityInputs, initial: Array, history: Sequence[Rules], luck: Luck
) -> Chart:
    """The paper's Tables 3 to 5: each stock's harvest as its own exploitation is varied."""
    threshold, panels = inputs.interactions.overexploitation, []
    for index, name in enumerate(inputs.populations):
        most = 1 - max(rules.expectation[index] for rules in history)
        rates = np.unique(
            np.minimum([*np.linspace(0, most, 15), threshold, threshold + 1e-6], most)
        )
        varied = np.arange(len(initial)) == index
        means = [
            project(initial, [_fished_at(rate, varied, rules) for rules in history], luck)
            .harvest[:, index, -inputs.summary_span() :]
            .mean()
            for rate in rates
        ]
        panels.append(
            Panel(
                name,
                Axis("Exploitation"),
                _HARVEST,
                [Series("", rates, means)],
                [Mark("Assumed limit of overexploitation", threshold)],
            )
        )
    return Chart(
        "harvest-curves",
        "Harvest against exploitation",
        "Each stock in turn is fished at a steady rate, with the others as in the baseline. The "
        "drop at the dotted line is assumed, not found.",
        panels,
    )


def _fished_at(rate: float, stocks: Array, rules: Rules) -> Rules:
    return rules._replace(exploitation=np.where(stocks, rate, rules.exploitation))


def recruitment_levels(inputs: CommunityInputs) -> Chart:
    panels = []
    for name, stock in inputs.populations.items():
        means, sds = np.array(stock.recruitment.means), np.array(stock.recruitment.sds)
        bars = Series(
            "", means, range(3), "bars", (np.maximum(means - 3 * sds, 0), means + 3 * sds)
        )
        rows = ("Low", "Medium", "High")
        panels.append(Panel(name, Axis("Recruits", "fish"), Axis(""), [bars], rows=rows))
    return Chart(
        "recruitment-levels",
        "The three levels of recruitment",
        "Bars are means as given, before any scaling to observed harvests. Lines span all that "
        "can be drawn.",
        panels,
    )
