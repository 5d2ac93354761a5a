"""``piscary app``."""

from typing import Annotated

import typer

from piscary.cli import options
from piscary.cli.console import say


def app(
    file: options.ScenarioFile = None,
    port: Annotated[
        int | None,
        typer.Option(
            "--port", metavar="N", min=0, max=65535, help="The port. Left out, any that is free."
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, but do not open it.")
    ] = False,
) -> None:
    """Open Piscary in your browser."""
    scenario = options.Source(file).read() if file else None

    from piscary.app.server import serve

    serve(
        scenario,
        port or 0,
        open_browser=not no_browser,
        announce=lambda address: say(f"Piscary is at {address} (press Ctrl+C here to stop it)"),
    )
