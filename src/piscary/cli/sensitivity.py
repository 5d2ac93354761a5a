"""``piscary sensitivity``."""

import enum
from typing import Annotated

import typer

from piscary.cli import options
from piscary.cli.console import working
from piscary.cli.output import Outputs
from piscary.errors import InputError


class TableName(enum.StrEnum):
    ELASTICITIES = "elasticities"
    SOBOL = "sobol"


def sensitivity(
    file: options.ScenarioFile = None,
    example: options.Example = None,
    changes: options.Set = None,
    metrics: Annotated[
        list[str] | None,
        typer.Option(
            "--metric", metavar="METRIC", help="A result to follow. Left out, all. Repeatable."
        ),
    ] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--parameter",
            metavar="PATH",
            help="A parameter or section to change. Left out, all. Repeatable.",
        ),
    ] = None,
    step: Annotated[
        str, typer.Option("--step", metavar="SHARE", help="The relative rise for an elasticity.")
    ] = "0.1",
    alternatives: Annotated[
        list[str] | None,
        typer.Option(
            "--alternative",
            metavar="NAME",
            help="Give Sobol indices of its difference from --against. Repeatable.",
        ),
    ] = None,
    against: Annotated[
        str,
        typer.Option("--against", metavar="NAME", help="What the alternatives are compared with."),
    ] = "baseline",
    samples: Annotated[
        int, typer.Option("--samples", metavar="N", help="Sobol base samples; 0 for none.")
    ] = 128,
    replicates: options.ReplicatesIfAsked = None,
    seed: options.Seed = None,
    deterministic: options.Deterministic = False,
    table: Annotated[
        TableName, typer.Option(case_sensitive=False, help="Which table to print.")
    ] = TableName.ELASTICITIES,
    form: options.Format = options.Form.TEXT,
    report: options.Report = None,
    workbook: options.Workbook = None,
    figures: options.Figures = None,
) -> None:
    """Find the inputs that matter most, and what to measure."""
    outputs = Outputs(form, report, workbook, figures, (file,))
    scenario = options.read_scenario(file, example, changes)

    from piscary.analysis.sensitivity import influence as analysis
    from piscary.present.views import sensitivity as view

    wants_sobol = table is TableName.SOBOL
    if wants_sobol and not scenario.uncertain:
        raise InputError(analysis.no_uncertainty(), scenario.source)
    shows_sobol = wants_sobol or form is options.Form.TEXT or report or workbook or figures
    with working("Changing each input") as progress:
        result = analysis.sensitivity(
            scenario,
            metrics=metrics or (),
            parameters=parameters or (),
            step=step,
            alternatives=alternatives or (),
            against=against,
            samples=samples if shows_sobol else 0,
            replicates=replicates,
            seed=seed,
            deterministic=deterministic,
            progress=progress,
        )
    if wants_sobol:
        outputs.deliver(result, result.sobol, lambda: view.sobol_text(result))
    else:
        outputs.deliver(result, result.summary)
