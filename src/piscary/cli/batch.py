"""``piscary batch``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from piscary.cli import options
from piscary.cli.console import say, working
from piscary.cli.output import Outputs
from piscary.errors import InputError, Problem

if TYPE_CHECKING:
    from piscary.analysis.batch import BatchResult

DEFAULT_FOLDER = Path("piscary-batch")
_INTERRUPTED = 130

Source = Annotated[
    Path | None,
    typer.Argument(
        metavar="FOLDER|FILE",
        help="A folder of scenarios, or one scenario that a table changes for each lake.",
        show_default=False,
    ),
]
TableArgument = Annotated[
    Path | None, typer.Argument(metavar="TABLE", help="The same as --lakes.", show_default=False)
]
Lakes = Annotated[
    Path | None,
    typer.Option(
        "--lakes",
        metavar="TABLE",
        help="CSV or Excel: a row for each lake, a column for each path.",
    ),
]
Sheet = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="Which sheet holds the lakes.")
]
Alternatives = Annotated[
    Path | None,
    typer.Option(
        "--alternatives", metavar="FILE", help="Give every lake the [alternatives] of this file."
    ),
]
Out = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="FOLDER",
        help=f"Where finished lakes are saved and found again; {DEFAULT_FOLDER} by default.",
    ),
]
Open = Annotated[
    Path | None,
    typer.Option("--open", metavar="FOLDER", help="Report a saved batch again, running nothing."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
]
Cores = Annotated[
    int | None,
    typer.Option("--cores", metavar="N", help="How many cores to use here; all by default."),
]


def batch(
    *,
    source: Source = None,
    table: TableArgument = None,
    lakes: Lakes = None,
    sheet: Sheet = None,
    example: options.Example = None,
    alternatives: Alternatives = None,
    changes: options.Set = None,
    vary: options.Vary = None,
    randomness: options.Randomness,
    out: Out = None,
    saved: Open = None,
    scheduler: Scheduler = None,
    cores: Cores = None,
    outputs: Outputs,
) -> None:
    """Say where each alternative helps and harms, in many lakes.

    If some lakes fail, the rest are still given, and the exit status is 2.
    """
    if table and lakes:
        raise InputError("give the table of lakes once, with or without --lakes.")
    lakes = lakes or table
    scenarios = source.glob("*.[tT][oO][mM][lL]") if source else ()
    outputs.spare(source, lakes, alternatives, out, saved, *scenarios)
    if saved:
        run_options = (source, lakes, sheet, example, alternatives, out, cores)
        random = randomness != options.Randomness()
        if changes or vary or random or scheduler or set(run_options) != {None}:
            raise InputError(
                "--open runs nothing, so it takes only --format, --report, --workbook and "
                "--figures."
            )
    elif (source is None) == (example is None):
        raise InputError("give a FOLDER of scenarios, or a scenario FILE and --lakes TABLE.")

    from piscary.analysis import batch as batches

    if saved:
        _deliver(batches.open_batch(saved), outputs)
        return
    out = out or DEFAULT_FOLDER
    try:
        with working("Running the lakes") as progress:
            result = batches.batch(
                source or options.Source(example=example).read(),
                lakes,
                sheet=sheet,
                changes=options.read_changes(changes),
                alternatives=alternatives,
                vary=options.read_sweep(vary),
                **vars(randomness),
                out=out,
                scheduler=scheduler,
                cores=cores,
                progress=progress,
            )
    except KeyboardInterrupt:
        say(f"Stopped. Any finished lakes are saved in {out}; the same command runs the rest.")
        raise typer.Exit(_INTERRUPTED) from None
    ran = len(result.finished) - result.reused
    say(f"Lakes: {ran:,} run, {result.reused:,} already saved. The batch is {result.saved}")
    _deliver(result, outputs)


def _deliver(result: "BatchResult", outputs: Outputs) -> None:
    outputs.deliver(result, result.summary)
    if result.failures:
        problems = [
            Problem(
                f"{entry.lake} ({entry.origin})" if entry.origin not in entry.lake else entry.lake,
                problem,
            )
            for entry in result.entries
            for problem in result.failures.get(entry.lake, ())
        ]
        count = f"{len(result.failures):,} of {len(result.entries):,} lakes"
        raise InputError([*problems, Problem("", f"{count} failed; the results are of the rest.")])
