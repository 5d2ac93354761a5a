"""The result of ``run``."""

import contextlib
from collections.abc import Iterable

import numpy as np
import pandas as pd

from piscary.errors import InputError
from piscary.present import findings, run_charts, run_tables
from piscary.present.comparison import Comparison, basis, comparisons, featured
from piscary.present.document import Block, Bullets, Document, Part, warnings_part
from piscary.present.inputs import MOST_LISTED, alternative_rows, input_rows, inputs_part
from piscary.present.sweep_charts import sweep
from piscary.present.tables import Column, Table, paragraph, table_text
from piscary.simulation.result import Result

MOST_DRAWN_REPLICATES = 2000
_MOST_IN_SHEETS_BY_YEAR = 100


def _text(result: Result, tables: Iterable[Table], subtitle: str) -> str:
    heading = f"{paragraph(result.scenario.name)}\n{paragraph(subtitle)}"
    return "\n\n".join([heading, *map(table_text, tables)])


def text(result: Result) -> str:
    tables = (
        table for each in comparisons(result) for table in run_tables.terminal_comparison(each)
    )
    return _text(result, tables, basis(result))


def years_text(result: Result) -> str:
    over = f"Means of {result.replicates:,} replicates." if result.random else "No randomness."
    return _text(result, run_tables.years(result), over)


def ages_text(result: Result) -> str:
    return _text(result, run_tables.ages(result), f"By age. {basis(result)}")


def excerpt(result: Result) -> Result:
    """The part of a result whose years are drawn."""
    return result.excerpt(featured(result), MOST_DRAWN_REPLICATES)


def comparison_blocks(comparison: Comparison) -> list[Block]:
    count = len(comparison.alternatives)
    if count <= MOST_LISTED or not comparison.amounts:
        return list(run_tables.page_comparison(comparison, range(min(count, MOST_LISTED))))
    main = comparison.amounts[0]
    best = 1 + np.argsort(-main.mean[1:])[: MOST_LISTED // 2]
    note = (
        f"Of {count - 1:,} alternatives, these are the {len(best)} highest in "
        f"{main.metric.label.lower()}. The workbook has them all."
    )
    return [note, *run_tables.page_comparison(comparison, [0, *best.tolist()])]


def document(result: Result) -> Document:
    scenario, every, yearly = result.scenario, comparisons(result), excerpt(result)
    drawn = [result.alternatives.index(name) for name in yearly.alternatives]
    opening = [sentence for each in every for sentence in findings.opening(each, yearly)]
    accounts = [sentence for each in every for sentence in findings.one_by_one(each, yearly)]
    over_time: list[Block] = [chart for each in every for chart in run_charts.years(each, yearly)]
    if over_time and yearly is not result:
        over_time.append(
            f"These figures show {len(drawn)} options in {yearly.replicates:,} replicates."
        )
    glossary = [
        Column("Result", [metric.label for metric in result.metrics.values()]),
        Column("Meaning", [metric.meaning for metric in result.metrics.values()], words=True),
    ]
    method = (
        "Each replicate is one simulated future. Every option meets the same good and bad years, "
        "so the differences between options come from the options themselves."
    )
    parts = [
        Part("In brief", [Bullets([*opening, *result.notes], "findings")]),
        warnings_part(result.warnings),
        Part(
            "The options compared", [block for each in every for block in comparison_blocks(each)]
        ),
        Part(
            "Gains and losses",
            [
                *[Bullets(accounts)] * bool(accounts),
                *(
                    chart
                    for each in every
                    for chart in (*run_charts.changes(each), *run_charts.trade_off(each))
                ),
            ],
        ),
        Part("Across the sweep", [chart for each in every for chart in sweep(each)]),
        Part("Over time", over_time),
        Part("A closer look", result.model_charts(yearly.alternatives)),
        Part(
            "All results",
            [
                *(run_tables.every_metric(each, each.prefix.rstrip(": "), drawn) for each in every),
                Table(glossary),
            ],
        ),
        Part(
            "What was simulated",
            [
                *result.describe(),
                *[method] * result.random,
                "The model assumes:",
                Bullets(scenario.model.assumptions),
            ],
        ),
        inputs_part(scenario),
    ]
    subtitle = f"{scenario.model.title}. {basis(result)}"
    return Document(scenario.name, subtitle, parts, scenario.inputs.units)


def sheets(result: Result) -> dict[str, pd.DataFrame]:
    scenario = result.scenario
    tables = {"summary": result.summary()}
    detailed = result if len(result.alternatives) <= _MOST_IN_SHEETS_BY_YEAR else excerpt(result)
    for name, table in (("years", detailed.years), ("ages", detailed.ages)):
        with contextlib.suppress(InputError):  # The model has no such table.
            tables[name] = table()
    run = {
        "name": scenario.name,
        "model": scenario.inputs.model,
        "replicates": result.replicates,
        "seed": result.seed if result.random else "no randomness",
        "version": result.version,
    }
    rows = [
        *(("Run", key, str(value), "") for key, value in run.items()),
        *(("Warnings", "", warning, "") for warning in result.warnings),
        *input_rows(scenario, "metric"),
        *(("Alternatives", name, what, "") for name, what in alternative_rows(scenario, "metric")),
    ]
    tables["inputs"] = pd.DataFrame(rows, columns=["group", "name", "value", "meaning"])
    metrics = {each.name: each for each in (*scenario.model.age_metrics, *result.metrics.values())}
    tables["metrics"] = pd.DataFrame(
        [(each.name, each.unit, each.meaning) for each in metrics.values()],
        columns=["metric", "unit", "meaning"],
    )
    return tables
