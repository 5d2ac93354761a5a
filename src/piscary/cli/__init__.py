"""The ``piscary`` command. Each command imports what it needs when it runs, so help is instant."""

import atexit
import contextlib
import copy
import gc
import sys
from typing import Annotated

import typer
from typer.models import CommandInfo

from piscary.cli import (
    app,
    assess,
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
from piscary.cli.console import printed_notices, say
from piscary.cli.groups import with_groups
from piscary.cli.streams import guarded_streams
from piscary.errors import OUT_OF_MEMORY, InputError, is_out_of_memory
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
    assess.assess,
    calibrate.calibrate,
    sensitivity.sensitivity,
    optimize.optimize,
    monitor.monitor,
    batch.batch,
    validate.validate,
    app.app,
):
    commands.command()(with_groups(_command))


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

    To begin: piscary run --example reservoir --brief reservoir.docx
    """


def _for(arguments: list[str]) -> typer.Typer:
    """The commands. Only those named get their options, since building each takes time."""
    light = copy.copy(commands)
    light.registered_commands = [
        each
        if name in arguments
        else CommandInfo(name, callback=lambda: None, help=each.callback.__doc__)
        for each in commands.registered_commands
        if each.callback
        for name in [each.callback.__name__]
    ]
    return light


def main(arguments: list[str] | None = None) -> None:
    """Run the command line. Bad input, or a lack of disk or memory, ends it with status 2."""
    # Collecting garbage at exit, among all that was imported and built, is time lost.
    atexit.register(gc.freeze)
    # So is most collecting while libraries load and kernels compile.
    gc.set_threshold(50_000, 40)
    with guarded_streams(), printed_notices():
        try:
            _for(sys.argv if arguments is None else arguments)(arguments, prog_name="piscary")
        except InputError as error:
            message = str(error)
        except Exception as error:
            if is_out_of_memory(error):
                message = OUT_OF_MEMORY
            elif isinstance(error, OSError) and error.strerror:
                message = str(InputError(f"{error.strerror}.", str(error.filename or "")))
            else:
                raise
        else:
            return
        # Only here is the failed work's memory free again. Standard error may be what failed.
        with contextlib.suppress(InputError):
            for line in message.split("\n"):
                say(f"Error: {line}")
    sys.exit(BAD_INPUT)
