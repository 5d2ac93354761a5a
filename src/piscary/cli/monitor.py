"""``piscary monitor``."""

import enum
from typing import Annotated

import typer

from piscary.cli import options
from piscary.cli.console import working
from piscary.cli.output import Outputs


class TableName(enum.StrEnum):
    DESIGNS = "designs"
    CLOSED_FORM = "closed-form"
    DATA_NEEDED = "data-needed"


def monitor(
    *,
    source: options.Source,
    alternative: Annotated[
        str | None,
        typer.Option(
            "--alternative",
            metavar="NAME",
            help="The change to detect. Left out, the first that moves a main result by 10%.",
        ),
    ] = None,
    metrics: Annotated[
        list[str] | None,
        typer.Option(
            "--metric",
            metavar="METRIC",
            help="What is measured. Left out, catch rate, length, PSD and harvest. Repeatable.",
        ),
    ] = None,
    cv: Annotated[
        str | None,
        typer.Option(
            "--cv",
            metavar="SHARE",
            help="The CV of one sample. Left out, 0.5, or 0.1 for a length.",
        ),
    ] = None,
    year_cv: Annotated[
        str,
        typer.Option(
            "--year-cv",
            metavar="SHARE",
            help="The CV of an error shared by all of a year's samples.",
        ),
    ] = "0",
    cost: Annotated[
        float, typer.Option("--cost", metavar="AMOUNT", help="The cost of one sample.")
    ] = 1,
    budget: Annotated[
        float | None,
        typer.Option("--budget", metavar="AMOUNT", help="The money for the whole study."),
    ] = None,
    alpha: Annotated[
        str, typer.Option("--alpha", metavar="SHARE", help="The accepted chance of a false alarm.")
    ] = "0.05",
    power: Annotated[
        str,
        typer.Option("--power", metavar="SHARE", help="The wanted chance of detecting the change."),
    ] = "0.8",
    years_before: Annotated[
        int, typer.Option("--years-before", metavar="N", help="Years surveyed before the change.")
    ] = 5,
    years: Annotated[
        int, typer.Option("--years", metavar="N", help="The most years surveyed after it.")
    ] = 10,
    samples: Annotated[
        int, typer.Option("--samples", metavar="N", help="The most samples in a year.")
    ] = 200,
    change: Annotated[
        str | None,
        typer.Option(
            "--change",
            metavar="SHARE",
            help="The relative change for the closed form. Left out, the lasting one.",
        ),
    ] = None,
    randomness: options.Randomness,
    table: options.Table[TableName] = TableName.DESIGNS,
    outputs: Outputs,
) -> None:
    """Plan the surveys that would show whether a change worked."""
    outputs.spare(source.file)
    scenario = source.read()

    from piscary.analysis import monitoring
    from piscary.present.views import monitoring as view

    with working("Simulating the surveys") as progress:
        result = monitoring.monitor(
            scenario,
            alternative=alternative,
            metrics=metrics or (),
            cv=cv,
            year_cv=year_cv,
            cost=cost,
            budget=budget,
            alpha=alpha,
            power=power,
            years_before=years_before,
            years=years,
            samples=samples,
            change=change,
            **vars(randomness),
            progress=progress,
        )
    if table is TableName.CLOSED_FORM:
        outputs.deliver(result, result.closed_form, lambda: view.closed_form_text(result))
    elif table is TableName.DATA_NEEDED:
        outputs.deliver(result, view.data_needed, view.data_needed_text)
    else:
        outputs.deliver(result, result.summary)
