"""The ``piscary`` command. Each command imports what it needs when it runs, so help is instant."""

import atexit
import gc
import sys
import warnings
from typing import Annotated

import typer

from piscary.cli import (
    app,
    batch,
    calibrate,
    fit,
    monitor,
    new,
    optimize,
    run,
    scenarios,
    sensitivity,
    validate,
)
from piscary.cli.console import say
from piscary.errors import InputError, PiscaryWarning
from piscary.version import __version__

BAD_INPUT = 2

commands = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    run.run,
    scenarios.example,
    scenarios.check,
    new.new,
    fit.fit,
    calibrate.calibrate,
    sensitivity.sensitivity,
    optimize.optimize,
    monitor.monitor,
    batch.batch,
    validate.validate,
    app.app,
):
    commands.command()(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"piscary {__version__}")
        raise typer.Exit


@commands.callback()
def _piscary(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Say what a length limit, bag limit, season or stocking rate will do, and how sure that is.

    To begin: piscary run --example walleye --report walleye.html
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Bad input ends it with status 2 and a message."""
    for stream in (sys.stdout, sys.stderr):
        # Redirected output is UTF-8 whatever the code page, so that no name is lost.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # Collecting garbage at exit, among all that was imported and built, is time lost.
    atexit.register(gc.freeze)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PiscaryWarning)  # Commands print these themselves.
            commands(arguments, prog_name="piscary")
    except InputError as error:
        for line in str(error).split("\n"):
            say(f"Error: {line}")
        sys.exit(BAD_INPUT)
