"""The result of ``monitor``."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from piscary.analysis.monitoring import Monitoring
from piscary.analysis.monitoring.designs import Indicator
from piscary.models import MODEL_NAMES, model_named
from piscary.models.charts import Axis, Chart, Mark, Panel, Series
from piscary.present import numbers
from piscary.present.decisions import axis_of, inputs_sheet, quoted, spoken, terminal_text
from piscary.present.document import Block, Bullets, Document, Part, warnings_part
from piscary.present.inputs import inputs_part
from piscary.present.tables import Column, Table
from piscary.scenario.prose import counted, listed, percent
from piscary.simulation import statistics
from piscary.simulation.scenario import BASELINE

_MOST_ROWS = 10


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def _designs(result: Monitoring, indicator: Indicator) -> pd.DataFrame:
    table = result.summary()
    return table[table["metric"] == indicator.measure.name]


def _design_in_words(design: "pd.Series[float]") -> str:
    return (
        f"{design['samples']:,} samples a year for {counted(int(design['years_before']), 'year')} "
        f"before and {design['years']} after"
    )


def _verdict(result: Monitoring, indicator: Indicator) -> str:
    table = _designs(result, indicator)
    if not math.isfinite(indicator.change):
        return f"After the change there is no {spoken(indicator.measure)} to measure."
    change, last = numbers.signed_percent(indicator.change), indicator.changed.shape[1]
    start = f"For {spoken(indicator.measure)} ({change} in year {last})"
    if table["cheapest"].any():
        best = table[table["cheapest"]].iloc[0]
        return (
            f"{start}, the cheapest design that suffices is {_design_in_words(best)}: power "
            f"{numbers.chance(best['power'])}, cost {_money(best['cost'])}."
        )
    if table["power"].max() < 1.5 * result.survey.alpha:
        return f"{start}, no design does much better than chance."
    words = f"{start}, no design suffices"
    if table["sufficient"].any():
        least = _money(table["cost"][table["sufficient"]].min())
        words += f" within the budget; the cheapest that would do costs {least}"
    if len(affordable := table[table["affordable"]]):
        best = affordable.iloc[int(affordable["power"].argmax())]
        words += (
            f". The most power is {numbers.chance(best['power'])}, from {_design_in_words(best)}"
        )
    return f"{words}."


def findings(result: Monitoring) -> Iterator[str]:
    cheapest, survey = result.cheapest(), result.survey
    risks = f"{percent(survey.power)} power at a false-alarm rate of {percent(survey.alpha)}"
    if cheapest.empty:
        within = " within the budget" * (survey.budget is not None)
        yield f"No design{within} detects the effect of {quoted(result.alternative)} with {risks}."
    else:
        best = cheapest.iloc[0]
        (chosen,) = (each for each in result.indicators if each.measure.name == best["metric"])
        yield (
            f"To detect the effect of {quoted(result.alternative)} with {risks}, measure "
            f"{spoken(chosen.measure)}. Declare a change if its mean, against that of the years "
            f"before, is outside {numbers.signed_percent(best['lower_limit'])} to "
            f"{numbers.signed_percent(best['upper_limit'])}."
        )
    yield from (_verdict(result, each) for each in result.indicators)
    worst = result.summary()["plain_false_alarm"].max()
    if worst > 2 * survey.alpha:
        yield (
            "The stock swings by itself. A plain t test on the samples would ignore that, and "
            f"report a change where there is none up to {numbers.chance(worst)} of the time."
        )
    if result.cv_is_assumed:
        assumed = listed(f"{each.cv:g} for {spoken(each.measure)}" for each in result.indicators)
        yield f"The CV of one sample is assumed: {assumed}. Give your own survey's."


def _grid(result: Monitoring, indicator: Indicator) -> pd.DataFrame:
    """Power, with a row for each number of years and a column for each round number of samples."""
    wide = _designs(result, indicator).pivot(index="years", columns="samples", values="power")
    return wide[result.survey.sample_counts[-8:]]


def _power_table(result: Monitoring, indicator: Indicator) -> Table:
    grid = _grid(result, indicator)
    grid = grid.iloc[np.unique(np.linspace(0, len(grid) - 1, _MOST_ROWS).round().astype(int))]
    columns = [
        Column(
            f"{samples:,}",
            [*map(numbers.chance, powers)],
            tones=["gain" * (power >= result.survey.power) for power in powers],
        )
        for samples, powers in grid.items()
    ]
    title = f"Power to detect the change in {spoken(indicator.measure)}, by samples a year"
    return Table([Column("Years after", [str(years) for years in grid.index]), *columns], title)


def _closed_form(result: Monitoring) -> Table:
    table = result.closed_form()
    columns = [
        Column("Measured", [each.measure.label for each in result.indicators]),
        Column("CV", [f"{cv:g}" for cv in table["cv"]]),
        Column("Change", [*map(numbers.signed_percent, table["change"])]),
        Column("Approximate", [*map(numbers.rounded, table["approximate_samples"])], "samples"),
        Column("Exact", [numbers.rounded(each, 100) for each in table["samples"]], "samples"),
        Column("Cost", [_money(c) if math.isfinite(c) else numbers.MISSING for c in table["cost"]]),
    ]
    if result.survey.budget is not None:
        columns.append(Column("In budget", ["yes" if ok else "no" for ok in table["affordable"]]))
    note = (
        "Samples in each of two periods, if the change came at once and every year were alike. "
        "Approximate is 2 (z1 + z2)² (CV / change)²; exact is from the noncentral t."
    )
    return Table(columns, "The closed form", note)


def _data_needed() -> pd.DataFrame:
    rows = [(name, need) for name in MODEL_NAMES for need in model_named(name).data_needed]
    return pd.DataFrame(rows, columns=["model", "data_needed"])


def _data_table() -> Table:
    needs = _data_needed().groupby("model", sort=False)["data_needed"].agg(". ".join)
    columns = [
        Column("Model", list(needs.index)),
        Column("Needs", [f"{n}." for n in needs], words=True),
    ]
    note = "Clark and Lackey advise the simplest model that meets the objective."
    return Table(columns, "The data that each model needs", note)


def _questions(result: Monitoring) -> Table:
    survey = result.survey

    def each_measure(values: list[str]) -> str:
        pairs = zip(values, result.indicators, strict=True)
        return listed(f"{value} for {spoken(each.measure)}" for value, each in pairs)

    shared = f"; a further {survey.year_cv:g} is shared within a year" * bool(survey.year_cv)
    answers = {
        "Which model applies?": result.scenario.model.title,
        "What does measuring cost?": f"{_money(survey.cost)} a sample",
        "How accurate is it?": "One sample has a CV of "
        + each_measure([f"{each.cv:g}" for each in result.indicators])
        + shared
        + " (assumed)" * result.cv_is_assumed,
        "How large is the change?": each_measure(
            [numbers.signed_percent(each.change) for each in result.indicators]
        ),
        "What risk is accepted?": f"{percent(survey.alpha)} of a false alarm, and "
        f"{percent(1 - survey.power)} of missing the change",
        "What is the budget?": "No limit" if survey.budget is None else _money(survey.budget),
    }
    return Table(
        [Column("Question", [*answers]), Column("Answer", [*answers.values()], words=True)]
    )


def _false_alarms(result: Monitoring) -> Table:
    groups = [_designs(result, each) for each in result.indicators]

    columns = [
        Column("Measured", [each.measure.label for each in result.indicators]),
        Column("This test", [f"{100 * each['false_alarm'].mean():.1f}%" for each in groups]),
        Column("A plain test", [numbers.chance(g["plain_false_alarm"].mean()) for g in groups]),
    ]
    note = "Means over all designs."
    if result.plan.random:
        alpha = result.survey.alpha
        margin = 200 * math.sqrt(2 * alpha * (1 - alpha) / result.plan.replicates)
        note += (
            " This test is checked in futures that did not set its limits, so by chance it can be "
            f"about {margin:.1f} points from {percent(alpha)}. More replicates bring it closer."
        )
    return Table(columns, "False alarms, when nothing has changed", note)


def _power_chart(result: Monitoring) -> Chart:
    panels = [
        Panel(
            each.measure.label,
            Axis("Years after the change"),
            Axis("Power (%)"),
            [
                Series(f"{n:,} samples a year", p.index, 100 * p)
                for n, p in _grid(result, each).items()
            ],
            [Mark("Power wanted", 100 * result.survey.power, axis="y")],
        )
        for each in result.indicators[:9]
    ]
    caption = (
        "Where the lines crowd together, more samples do not help: the stock's own swings set "
        "the limit."
    )
    return Chart("power", "The chance of detecting the change", caption, panels, shared_scales=True)


def _signal_chart(result: Monitoring) -> Chart:
    panels = []
    for each in result.indicators[:9]:
        series = []
        for label, after in ((BASELINE, each.unchanged), (result.alternative, each.changed)):
            spread = statistics.spread(np.hstack([each.before, after]).T)
            years = np.arange(1 - each.before.shape[1], after.shape[1] + 1)
            series.append(Series(label, years, spread["mean"], band=(spread["p05"], spread["p95"])))
        y = axis_of(each.measure, from_zero=False)
        panels.append(Panel(each.measure.label, Axis("Year"), y, series, [Mark("The change", 0.5)]))
    caption = "True values, with no sampling error. Bands hold 90% of futures."
    return Chart("signal", "What there is to detect", caption, panels)


def _subtitle(result: Monitoring) -> str:
    plan = result.plan
    chance = (
        f"{counted(plan.replicates, 'replicate')}, seed {plan.seed}"
        if plan.random
        else "No randomness"
    )
    before = counted(result.indicators[0].before.shape[1], "year")
    return f"Monitoring {quoted(result.alternative)}, with {before} of surveys before it. {chance}."


def text(result: Monitoring) -> str:
    blocks: list[Block] = [
        Bullets([*findings(result)]),
        *(_power_table(result, each) for each in result.indicators),
        _closed_form(result),
        _data_table(),
    ]
    return terminal_text(result.scenario.name, _subtitle(result), blocks)


def closed_form_text(result: Monitoring) -> str:
    return terminal_text(result.scenario.name, _subtitle(result), [_closed_form(result)])


def document(result: Monitoring) -> Document:
    scenario = result.scenario
    powers = (_power_table(result, each) for each in result.indicators)
    parts = [
        Part("In brief", [Bullets([*findings(result)], "findings")]),
        warnings_part(result.warnings),
        Part("Clark and Lackey's six questions", [_questions(result)]),
        Part("The change", [_signal_chart(result)]),
        Part("Power", [_power_chart(result), *powers, _false_alarms(result), _closed_form(result)]),
        Part("Choosing a model", [_data_table()]),
        inputs_part(scenario),
    ]
    return Document(scenario.name, _subtitle(result), parts, scenario.inputs.units)


def sheets(result: Monitoring) -> dict[str, pd.DataFrame]:
    return {
        "designs": result.summary(),
        "closed form": result.closed_form(),
        "data needed": _data_needed(),
        "inputs": inputs_sheet(
            result.scenario, [*findings(result)], result.warnings, _subtitle(result)
        ),
    }
