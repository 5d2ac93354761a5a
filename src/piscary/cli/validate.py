"""``piscary validate``."""

import enum
from typing import Annotated

import typer

from piscary.cli import options
from piscary.cli.console import working
from piscary.cli.output import Outputs

OUT_OF_TOLERANCE = 1


class Form(enum.StrEnum):
    TEXT = "text"
    CSV = "csv"
    JSON = "json"
    MARKDOWN = "markdown"


def validate(
    form: Annotated[
        Form,
        typer.Option("--format", case_sensitive=False, help="CSV and JSON are tidy and unrounded."),
    ] = Form.TEXT,
    report: options.Report = None,
    workbook: options.Workbook = None,
) -> None:
    """Recompute the published results, and compare."""
    as_page = form is Form.MARKDOWN
    outputs = Outputs(options.Form.TEXT if as_page else options.Form(form), report, workbook)

    from piscary.analysis import validation
    from piscary.present.views import validation as view

    with working("Recomputing") as progress:
        result = validation.validate(progress=progress)
    outputs.deliver(
        result, result.summary, lambda: (view.markdown if as_page else view.text)(result)
    )
    if result.failures:
        raise typer.Exit(OUT_OF_TOLERANCE)
