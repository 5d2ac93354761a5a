"""What the displays of calibration, sensitivity, optimisation and monitoring share."""

from collections.abc import Iterable, Sequence

import pandas as pd

from piscary.analysis.measures import Measure
from piscary.models.charts import Axis
from piscary.present import numbers
from piscary.present.document import Block, Bullets
from piscary.present.inputs import input_rows, marked_inputs
from piscary.present.tables import Column, Table, paragraph, table_text
from piscary.simulation.scenario import BASELINE, Scenario
from piscary.version import __version__


def terminal_text(title: str, subtitle: str, blocks: Iterable[Block]) -> str:
    """A heading, then the sentences and tables among some blocks."""
    parts = [f"{paragraph(title)}\n{paragraph(subtitle)}"]
    for block in blocks:
        if isinstance(block, Bullets):
            parts.append("\n".join(paragraph(f"- {item}", "  ") for item in block.items))
        elif isinstance(block, Table):
            parts.append(table_text(block))
        elif isinstance(block, str):
            parts.append(paragraph(block))
    return "\n\n".join(parts)


def spoken(measure: Measure) -> str:
    """A measure in a sentence: "yield", or "bass yield" among several populations."""
    return f"{measure.population} {numbers.in_sentence(measure.metric)}".strip()


def quoted(alternative: str) -> str:
    return "the baseline" if alternative == BASELINE else f'"{alternative}"'


def axis_of(measure: Measure, from_zero: bool = True) -> Axis:
    return Axis(measure.label, measure.metric.unit, from_zero=from_zero)


def measure_column(measure: Measure, values: Iterable[float], units: str) -> Column:
    unit = measure.metric.unit
    return Column(
        measure.label, numbers.column(values, unit, units), numbers.unit_label(unit, units)
    )


def inputs_sheet(
    scenario: Scenario, findings: Sequence[str], warnings: Sequence[str], basis: str
) -> pd.DataFrame:
    """The sheet that lets a workbook stand alone."""
    rows = [
        ("Run", "name", scenario.name, basis),
        ("Run", "version", __version__, ""),
        *(("Findings", "", each, "") for each in findings),
        *(("Warnings", "", each, "") for each in warnings),
        *input_rows(scenario, "metric"),
    ]
    return marked_inputs(
        pd.DataFrame(rows, columns=["group", "name", "value", "meaning"]), scenario
    )
