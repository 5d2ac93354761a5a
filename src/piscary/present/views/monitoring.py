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
from piscary.present.tables import Column, Table, table_text
from piscary.scenario.prose import counted, listed, percent
from piscary.simulation import statistics
from piscary.simulation.scenario import BASELINE

_MOST_ROWS = 10


def _money(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def _change(indicator: Indicator, change: float) -> str:
    """A change from the baseline, with no percentage of one that has next to nothing."""
    if change >= statistics.DWARFED or (indicator.collapsing and abs(change) > 0):
        return "upward" if change > 0 else "downward"
    return numbers.signed_percent(change)


def _power(result: Monitoring, power: float, brief: bool = False) -> str:
    # Sampling error remains even when nothing else is random.
    return numbers.chance(power, result.plan.replicates if result.plan.random else None, brief)


def _designs(result: Monitoring, indicator: Indicator) -> pd.DataFrame:
    table = result.summary()
    return table[table["metric"] == indicator.measure.name]


def _design_in_words(design: "pd.Series[float]") -> str:
    return (
        f"{design['samples']:,} samples a year for {counted(int(design['years_before']), 'year')} "
        f"before and {design['years']} after"
    )


def _passing(indicator: Indicator, designs: pd.DataFrame) -> str:
    """What the cheapest design with the power would detect, if that is not the lasting change."""
    enough = designs.query("sufficient and affordable").sort_values(["cost", "years"])
    if enough.empty or enough["lasts"].iloc[0]:
        return ""
    design = enough.iloc[0]
    opposite = design["change"] * indicator.lasting_change < 0
    opposite &= numbers.signed_percent(indicator.lasting_change) != "0%"
    return (
        f" Surveys for {counted(int(design['years']), 'year')} after could detect a change "
        f"({_change(indicator, design['change'])}), but that "
        f"{'is opposite to the lasting one' if opposite else 'fades'}, so it would not show that "
        "the rule worked."
    )


def _verdict(result: Monitoring, indicator: Indicator) -> str:
    if not math.isfinite(indicator.lasting_change):
        return f"In the end there is no {spoken(indicator.measure)} to compare."
    designs = _designs(result, indicator)
    change = _change(indicator, indicator.lasting_change)
    if designs["lasts"].any():
        outcome = _best_design(result, indicator, designs[designs["lasts"]])
    elif change == "0%":
        outcome = "there is nothing lasting to detect"
    else:
        years = counted(indicator.changed.shape[1], "year")
        outcome = f"the mean of up to {years} does not yet show it; try more years"
    passing = _passing(indicator, designs)
    return f"For {spoken(indicator.measure)} (lasting change {change}), {outcome}.{passing}"


def _best_design(result: Monitoring, indicator: Indicator, designs: pd.DataFrame) -> str:
    """What the best can do, of the ``designs`` that see the lasting change."""
    if designs["cheapest"].any():
        best = designs[designs["cheapest"]].iloc[0]
        return (
            f"the cheapest design that shows it is {_design_in_words(best)}, over which the change "
            f"is {_change(indicator, best['change'])}: power {_power(result, best['power'])}, "
            f"cost {_money(best['cost'])}"
        )
    if designs["power"].max() < 1.5 * result.survey.alpha:
        return "no design shows it much more often than chance would"
    words = "no design suffices to show it"
    if designs["sufficient"].any():
        least = _money(designs["cost"][designs["sufficient"]].min())
        words += f" within the budget; the cheapest that would do costs {least}"
    if len(affordable := designs[designs["affordable"]]):
        best = affordable.iloc[int(affordable["power"].argmax())]
        within = " within the budget" * (len(affordable) < len(designs))
        words += (
            f". The most power to show it{within} is {_power(result, best['power'])}, from "
            f"{_design_in_words(best)}"
        )
    return words


def _leading(result: Monitoring) -> Indicator:
    """What is cheapest to measure or, if nothing suffices, what comes nearest."""
    designs = result.cheapest()
    if designs.empty:
        designs = result.summary().sort_values(["lasts", "power"], ascending=False)
    return next(
        each for each in result.indicators if each.measure.name == designs["metric"].iloc[0]
    )


def findings(result: Monitoring) -> Iterator[str]:
    cheapest, survey, leading = result.cheapest(), result.survey, _leading(result)
    aim = (
        f"the lasting effect of {quoted(result.alternative)} with {percent(survey.power)} power at "
        f"a false-alarm rate of {percent(survey.alpha)}"
    )
    if cheapest.empty:
        yield (
            f"No design{' within the budget' * (survey.budget is not None)} detects {aim}, with up "
            f"to {survey.samples:,} samples a year for {counted(leading.changed.shape[1], 'year')} "
            "after."
        )
    else:
        best = cheapest.iloc[0]
        yield (
            f"To detect {aim}, measure {spoken(leading.measure)}. Declare a change if its mean, "
            f"against that of the years before, is outside "
            f"{numbers.signed_percent(best['lower_limit'])} to "
            f"{numbers.signed_percent(best['upper_limit'])}."
        )
    for each in sorted(result.indicators, key=lambda each: each is not leading):
        yield _verdict(result, each)
    if any(each.collapsing for each in result.indicators):
        yield (
            "The stock collapses under the baseline, so no change is given as a percentage of it. "
            "The surveys are simulated late in that collapse, and this plan is a poor guide."
        )
    worst = result.summary()["plain_false_alarm"].max()
    if worst > 2 * survey.alpha and result.plan.random:
        often = "nearly always" if worst > 0.99 else f"up to {numbers.chance(worst)} of the time"
        yield (
            "The stock swings by itself. A plain t test would ignore that, and could raise a "
            f"false alarm {often}."
        )
    elif worst > 2 * survey.alpha:
        yield (
            "The baseline is not steady over these years. The limits allow for its simulated "
            "course, and hold only if the real stock would have followed it."
        )
    if result.cv_is_assumed:
        assumed = listed(f"{each.cv:g} for {spoken(each.measure)}" for each in result.indicators)
        yield f"The CV of one sample is assumed: {assumed}. Give your own survey's."
    yield from result.caveats


def _grid(result: Monitoring, indicator: Indicator) -> pd.DataFrame:
    """Power, with a row for each number of years and a column for each round number of samples."""
    wide = _designs(result, indicator).pivot(index="years", columns="samples", values="power")
    return wide[result.survey.sample_counts[-8:]]


def _power_table(result: Monitoring, indicator: Indicator) -> Table:
    grid = _grid(result, indicator)
    grid = grid.iloc[np.unique(np.linspace(0, len(grid) - 1, _MOST_ROWS).round().astype(int))]
    changes = [indicator.change(years) for years in grid.index]
    passing = [change != 0 and not indicator.lasts(change) for change in changes]
    columns = [
        Column(
            f"{samples:,}",
            [_power(result, each, brief=True) for each in powers],
            tones=[
                "gain" * (power >= result.survey.power and not mark)
                for power, mark in zip(powers, passing, strict=True)
            ],
        )
        for samples, powers in grid.items()
    ]
    first = [
        Column(
            "Years after",
            [f"{years}{'*' * mark}" for years, mark in zip(grid.index, passing, strict=True)],
        ),
        Column("Change", [_change(indicator, each) for each in changes]),
    ]
    title = f"Power to detect the change in {spoken(indicator.measure)}, by samples a year"
    note = "* The change over these years is not the lasting one: it fades or reverses." * any(
        passing
    )
    return Table([*first, *columns], title, note)


def _closed_form(result: Monitoring) -> Table:
    table = result.closed_form()
    columns = [
        Column("Measured", [each.measure.label for each in result.indicators]),
        Column("CV", [f"{cv:g}" for cv in table["cv"]]),
        Column("Change", [*map(_change, result.indicators, table["change"])]),
        Column("Approximate", [*map(numbers.rounded, table["approximate_samples"])], "samples"),
        Column("Exact", [numbers.rounded(each, 100) for each in table["samples"]], "samples"),
        Column("Cost", [_money(c) if math.isfinite(c) else numbers.MISSING for c in table["cost"]]),
    ]
    if result.survey.budget is not None:
        columns.append(Column("In budget", ["yes" if ok else "no" for ok in table["affordable"]]))
    note = "Samples in each of two periods, if the change came at once and years were alike."
    return Table(columns, "The closed form", note)


def data_needed() -> pd.DataFrame:
    rows = [(name, need) for name in MODEL_NAMES for need in model_named(name).data_needed]
    return pd.DataFrame(rows, columns=["model", "data_needed"])


def _data_table() -> Table:
    needs = data_needed().groupby("model", sort=False)["data_needed"].agg(". ".join)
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
            [_change(each, each.lasting_change) for each in result.indicators]
        )
        + ", once the stock has settled",
        "What risk is accepted?": f"{percent(survey.alpha)} of a false alarm, and "
        f"{percent(1 - survey.power)} of missing the change",
        "What is the budget?": "No limit" if survey.budget is None else _money(survey.budget),
    }
    return Table(
        [Column("Question", [*answers]), Column("Answer", [*answers.values()], words=True)]
    )


def _rate(share: float) -> str:
    """A small chance, finely enough to set it beside alpha."""
    return f"{100 * share:.1f}%" if 0.001 <= share <= 0.99 else numbers.chance(share)


def _false_alarms(result: Monitoring) -> Table:
    groups = [_designs(result, each) for each in result.indicators]

    columns = [
        Column("Measured", [each.measure.label for each in result.indicators]),
        Column("This test", [_rate(each["false_alarm"].mean()) for each in groups]),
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
        "the limit. Power counts a change in either direction, even one that does not last."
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
        _power_table(result, _leading(result)),
        _closed_form(result),
        "--report gives every table. --table data-needed lists what each model needs.",
    ]
    return terminal_text(result.scenario.name, _subtitle(result), blocks)


def closed_form_text(result: Monitoring) -> str:
    return terminal_text(result.scenario.name, _subtitle(result), [_closed_form(result)])


def data_needed_text() -> str:
    return table_text(_data_table())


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
        "data needed": data_needed(),
        "inputs": inputs_sheet(
            result.scenario, [*findings(result)], result.warnings, _subtitle(result)
        ),
    }
