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
    *,
    source: options.Source,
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
    randomness: options.RandomnessIfAsked,
    table: options.Table[TableName] = TableName.ELASTICITIES,
    outputs: Outputs,
) -> None:
    """Find the inputs that matter most, and what to measure."""
    outputs.spare(source.file)
    scenario = source.read()

    from piscary.analysis.sensitivity import influence as analysis
    from piscary.present.views import sensitivity as view

    wants_sobol = table is TableName.SOBOL
    if wants_sobol and not scenario.uncertain:
        raise InputError(analysis.no_uncertainty(), scenario.source)
    writes_files = outputs.report or outputs.workbook or outputs.figures
    shows_sobol = wants_sobol or outputs.form is options.Form.TEXT or writes_files
    with working("Changing each input") as progress:
        result = analysis.sensitivity(
            scenario,
            metrics=metrics or (),
            parameters=parameters or (),
            step=step,
            alternatives=alternatives or (),
            against=against,
            samples=samples if shows_sobol else 0,
            **vars(randomness),
            progress=progress,
        )
    if wants_sobol:
        outputs.deliver(result, result.sobol, lambda: view.sobol_text(result))
    else:
        outputs.deliver(result, result.summary)
