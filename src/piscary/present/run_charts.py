"""The figures that every model's run has: changes, years and the trade-off."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from piscary.models.charts import Axis, Chart, Mark, Panel, Series
from piscary.models.protocol import Metric
from piscary.present.comparison import MOST_FEATURED, Compared, Comparison
from piscary.present.numbers import in_sentence
from piscary.simulation import statistics
from piscary.simulation.collect import ratio
from piscary.simulation.result import Result

_MOST_ROWS = 20
_MOST_BANDS = 3


def metric_axis(metric: Metric, from_zero: bool = True) -> Axis:
    return Axis(metric.label, metric.unit, from_zero=from_zero)


def _change_panel(comparison: Comparison, each: Compared) -> Panel:
    """Percent changes or, if any alternative has none, every one's difference."""
    rows, paired = comparison.alternatives[1:], each.values[1:] - each.values[0]
    # A single future in which the baseline fails would stretch the line without limit.
    spread = statistics.spread(100 * ratio(paired, np.abs(each.values[0])))
    axis, sizes = Axis("Change", "%"), 100 * each.change[1:]
    if each.without_percent[1:].any() or (spread["p95"] >= 100 * statistics.DWARFED).any():
        spread = statistics.spread(paired)
        axis, sizes = Axis("Difference", each.metric.unit), each.mean[1:] - each.mean[0]
    band = (spread["p05"], spread["p95"]) if comparison.result.random else None
    bars = Series("", sizes, np.arange(len(rows)), "bars", band)
    return Panel(each.metric.label, axis, Axis(""), [bars], [Mark("", 0)], rows=rows)


def changes(comparison: Comparison) -> Iterator[Chart]:
    shown = [e for e in comparison.amounts if np.isfinite(e.mean[1:] - e.mean[0]).any()][:6]
    if not shown or len(comparison.alternatives) - 1 > _MOST_ROWS:
        return
    panels = [_change_panel(comparison, each) for each in shown]
    caption = "Bars show each alternative's change from the baseline."
    if comparison.result.random:
        caption += " Black lines span nine simulated futures out of ten."
    yield Chart(
        f"changes{comparison.suffix}",
        f"{comparison.prefix}What gains and what loses",
        caption,
        panels,
    )


def _over_years(
    yearly: Result, comparison: Comparison, metric: Metric, banded: int
) -> list[Series]:
    years = list(yearly.scenario.inputs.year_labels())
    _, factor = comparison.scale.per_area(yearly.metrics[metric.name])
    values = factor * yearly.yearly_values()[metric.name][:, comparison.index]
    spread = statistics.spread(values.swapaxes(1, 2))
    return [
        Series(
            name,
            years,
            spread["mean"][index],
            band=(spread["p05"][index], spread["p95"][index])
            if yearly.random and index < banded
            else None,
        )
        for index, name in enumerate(yearly.alternatives)
    ]


def years(comparison: Comparison, yearly: Result) -> Iterator[Chart]:
    available = yearly.yearly_values()
    metrics = [each.metric for each in comparison.amounts if each.metric.name in available]
    metrics = [*metrics[:3], *metrics[3:5][-1:]]
    if not metrics or len(yearly.scenario.inputs.year_labels()) < 2:
        return
    count = len(yearly.alternatives)
    banded = count if count <= _MOST_BANDS else 1
    panels = [
        Panel(
            each.label,
            Axis("Year"),
            metric_axis(each),
            _over_years(yearly, comparison, each, banded),
        )
        for each in metrics
    ]
    caption = "Each line follows one option through the years."
    if yearly.random:
        whose = "Bands hold" if banded > 1 else "The band, for the baseline, holds"
        caption = f"Lines are means. {whose} nine simulated futures out of ten."
    some = f" {count} of the {len(comparison.alternatives):,} options are drawn."
    some *= count < len(comparison.alternatives)
    caption += some
    yield Chart(f"years{comparison.suffix}", f"{comparison.prefix}Year by year", caption, panels)
    if banded < count and yearly.random:
        main = metrics[0]
        baseline, *others = _over_years(yearly, comparison, main, count)
        reference = Series(baseline.label, baseline.x, baseline.y, "dashed")
        yield Chart(
            f"years-{main.name}{comparison.suffix}",
            f"{comparison.prefix}Good years and bad: {in_sentence(main)}, option by option",
            "Each band holds nine simulated futures out of ten. The dashed line is the "
            f"baseline's mean.{some}",
            [
                Panel(each.label, Axis("Year"), metric_axis(main), [reference, each])
                for each in others
            ],
            shared_scales=True,
        )


def trade_off(comparison: Comparison) -> Iterator[Chart]:
    pair = comparison.result.scenario.model.trade_off
    names = comparison.alternatives
    if not pair or len(names) < 2 or not set(pair) <= {each.name for each in comparison.metrics}:
        return
    x, y = (comparison[name] for name in pair)
    defined = np.flatnonzero(np.isfinite(x.mean + y.mean))
    named = defined if len(names) <= MOST_FEATURED + 3 else defined[defined == 0]
    series = [Series(names[index], x.mean[index], y.mean[index], "named") for index in named]
    if len(named) < len(defined):
        style: Literal["points", "cloud"] = "points" if len(names) <= 200 else "cloud"
        series.insert(0, Series("Alternatives", x.mean[1:], y.mean[1:], style))
    if series:
        yield Chart(
            f"trade-off{comparison.suffix}",
            f"{comparison.prefix}The trade-off between {in_sentence(x.metric)} and "
            f"{in_sentence(y.metric)}",
            "Each point is one option. An option above and to the right of another gives more of "
            "both.",
            [Panel("", metric_axis(x.metric), metric_axis(y.metric, from_zero=False), series)],
        )
