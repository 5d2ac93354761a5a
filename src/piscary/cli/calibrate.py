"""``piscary calibrate``."""

import enum
from pathlib import Path
from typing import Annotated

import typer

from piscary.cli import options
from piscary.cli.console import say, working
from piscary.cli.output import Outputs
from piscary.files import check_writable


class TableName(enum.StrEnum):
    PARAMETERS = "parameters"
    FITTED = "fitted"
    CRITERIA = "criteria"
    PROFILES = "profiles"


def calibrate(
    *,
    source: options.Source,
    fit: Annotated[
        list[str] | None,
        typer.Option(
            "--fit",
            metavar="PATH=LOW:HIGH",
            help="A parameter to adjust, and its range. Repeatable.",
        ),
    ] = None,
    targets: Annotated[
        list[str] | None,
        typer.Option(
            "--target",
            metavar="METRIC=VALUE",
            help='A figure to match, as harvest=900 or "yield_kg under NAME=700 lb". Repeatable.',
        ),
    ] = None,
    observed: Annotated[
        Path | None,
        typer.Option(
            "--observed",
            metavar="FILE",
            help="A table to match, with a column for each metric and one of year or age.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="NEW", help="Write the calibrated scenario to this file."),
    ] = None,
    index: Annotated[
        list[str] | None,
        typer.Option(
            "--index",
            metavar="METRIC",
            help="Match only the pattern of this series, not its level. Repeatable.",
        ),
    ] = None,
    first_year: Annotated[
        int | None,
        typer.Option(
            "--first-year", metavar="YEAR", help="The calendar year of the scenario's first year."
        ),
    ] = None,
    cv: Annotated[
        str, typer.Option("--cv", metavar="SHARE", help="The relative error of an observed value.")
    ] = "0.1",
    starts: Annotated[
        int, typer.Option("--starts", metavar="N", help="How many places to search from.")
    ] = 4,
    randomness: options.RandomnessIfAsked,
    table: options.Table[TableName] = TableName.PARAMETERS,
    outputs: Outputs,
) -> None:
    """Adjust parameters to match creel or survey figures."""
    outputs.spare(source.file, observed, out)
    if out:
        check_writable(out, source.file, observed)
    scenario = source.read()

    from piscary.analysis import calibration

    with working("Calibrating") as progress:
        result = calibration.calibrate(
            scenario,
            fit=options.assignments("--fit", fit, "PATH=LOW:HIGH"),
            targets=options.assignments("--target", targets, "METRIC=VALUE"),
            observed=observed,
            index=index or (),
            first_year=first_year,
            cv=cv,
            starts=starts,
            **vars(randomness),
            progress=progress,
        )
    if out:
        result.scenario.save(out)
    frame = {
        TableName.PARAMETERS: result.summary,
        TableName.FITTED: result.fitted,
        TableName.CRITERIA: result.criteria,
        TableName.PROFILES: result.profiles,
    }[table]
    outputs.deliver(result, frame)
    say(f"Wrote {out}" if out else "To keep these values, add --out NEW.toml.")
