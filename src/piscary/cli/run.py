"""``piscary run``."""

import enum
import functools
from typing import Annotated

import typer

from piscary.cli import options
from piscary.cli.console import say, working
from piscary.cli.output import Outputs


class TableName(enum.StrEnum):
    SUMMARY = "summary"
    YEARS = "years"
    AGES = "ages"


def run(
    file: options.ScenarioFile = None,
    example: options.Example = None,
    changes: options.Set = None,
    vary: options.Vary = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    deterministic: options.Deterministic = False,
    table: Annotated[
        TableName, typer.Option(case_sensitive=False, help="Which table to print.")
    ] = TableName.SUMMARY,
    form: options.Format = options.Form.TEXT,
    report: options.Report = None,
    workbook: options.Workbook = None,
    figures: options.Figures = None,
) -> None:
    """Compare a scenario's alternatives with its baseline."""
    outputs = Outputs(form, report, workbook, figures, (file,))
    scenario = options.read_scenario(file, example, changes)
    if vary:
        scenario = scenario.with_sweep(
            options.assignments("--vary", vary, "PATH=A,B,C or PATH=FROM:TO:STEP")
        )

    from piscary.present.views import run as view
    from piscary.simulation import result as simulation

    with working("Simulating") as progress:
        result = simulation.run(
            scenario,
            replicates=replicates,
            seed=seed,
            deterministic=deterministic,
            progress=progress,
        )
    for note in result.notes:
        say(f"Note: {note}")
    frame, text = {
        TableName.SUMMARY: (result.summary, view.text),
        TableName.YEARS: (result.years, view.years_text),
        TableName.AGES: (lambda: result.ages(), view.ages_text),
    }[table]
    outputs.deliver(result, frame, functools.partial(text, result))
