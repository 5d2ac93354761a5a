"""The Shiny app, and the server that runs it.

The browser has one input, a stream of actions, and one output, the page. Forms change shape with
the model and with each choice, so the page is patched in place instead of being replaced.
"""

import asyncio
import contextlib
import os
import socket
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uvicorn
from shiny import App, Inputs, Outputs, Session, reactive, render, ui
from starlette.requests import Request
from starlette.responses import Response

from piscary.app import limits
from piscary.app.guard import Guard
from piscary.app.screen import Screen
from piscary.errors import InputError, Problem
from piscary.present.document import image_address
from piscary.simulation.examples import example
from piscary.simulation.plan import Plan
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario

HOST = "127.0.0.1"
_SHELL = ui.TagList(
    ui.head_content(
        ui.tags.title("Piscary"),
        ui.tags.meta(name="viewport", content="width=device-width, initial-scale=1"),
        ui.tags.link(rel="icon", href="static/icon.svg"),
        ui.tags.link(rel="stylesheet", href="static/app.css"),
    ),
    ui.div(ui.p("Starting Piscary…", class_="starting"), id="page", class_="patched"),
    ui.div(
        "Piscary has stopped. If it is still running in its terminal, reload this page, and your "
        "scenario will be as you left it.",
        id="stopped",
        role="alert",
        hidden=True,
    ),
    ui.tags.script(src="static/app.js"),
)


class _Visit:
    """One browser tab. Its actions are answered in order, off the thread that all tabs share."""

    def __init__(self, session: Session, scenario: Scenario | None) -> None:
        self.page = reactive.value("")
        self.inbox: asyncio.Queue[Any] = asyncio.Queue()
        self._loop = asyncio.get_running_loop()
        self._drawing = asyncio.Lock()
        figure: Any = self._figure  # Shiny awaits an async handler, though its types do not say so.
        self._screen = Screen(
            scenario,
            self._wake,
            figures=session.dynamic_route("figure", figure),
            downloads=session.dynamic_route("download", self._download),
        )
        self.inbox.put_nowait(None)
        self._worker = asyncio.create_task(self._answer())
        session.on_ended(self._end)

    def _wake(self) -> None:
        with contextlib.suppress(RuntimeError):  # The server has stopped.
            self._loop.call_soon_threadsafe(self.inbox.put_nowait, None)

    def _end(self) -> None:
        self._worker.cancel()
        self._screen.workspace.close()

    async def _answer(self) -> None:
        while True:
            waiting = [await self.inbox.get()]
            waiting += [self.inbox.get_nowait() for _ in range(self.inbox.qsize())]
            html = await asyncio.to_thread(self._screen.answer, [*filter(None, waiting)])
            async with reactive.lock():
                self.page.set(html)
                await reactive.flush()

    async def _figure(self, request: Request) -> Response:
        async with self._drawing:
            # While a slider moves, the browser gives up on figures faster than they are drawn.
            if await request.is_disconnected():
                return Response(status_code=204)
            key = request.query_params.get("key", "")
            svg = await asyncio.to_thread(self._screen.gallery.svg, key)
        return Response(svg, 200 if svg else 404, media_type="image/svg+xml")

    def _download(self, request: Request) -> Response:
        file = self._screen.workspace.download.result
        if not file or file.key != request.query_params.get("key"):
            return Response(status_code=404)
        headers = {"Content-Disposition": f'attachment; filename="{file.name}"'}
        return Response(file.content, headers=headers, media_type="application/octet-stream")


def create(scenario: Scenario | None) -> App:
    """The app, in which every browser starts from its own copy of ``scenario``."""

    def server(inputs: Inputs, outputs: Outputs, session: Session) -> None:
        visit = _Visit(session, scenario)

        @reactive.effect
        @reactive.event(inputs.action)
        def _pass_on() -> None:
            visit.inbox.put_nowait(inputs.action())

        @render.text
        def page() -> str:
            return visit.page()

    static = {"/static": Path(__file__).parent / "static"}
    return App(_SHELL, server, static_assets=static)


def _warm_up() -> None:
    """Load Matplotlib and compile the commonest model while the user reads the first page."""
    scenario = example("walleye").with_alternatives({})
    image_address(scenario.model.input_charts(scenario.inputs)[0], "metric")
    Result(Plan.for_run(scenario, replicates=2))


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        message = f"{port} cannot be used: {reason}. Give another, or leave it out."
        raise InputError(Problem("--port", message)) from None


def serve(
    scenario: Scenario | None, port: int, open_browser: bool, announce: Callable[[str], None]
) -> None:
    """Run the app until it is interrupted. Port 0 means any that is free."""
    limits.check_alternatives(len(scenario.alternatives) - 1 if scenario else 0)
    with _listener(port) as listener, contextlib.suppress(KeyboardInterrupt):
        port = listener.getsockname()[1]
        address = f"http://{HOST}:{port}/"
        app = create(scenario)
        assert not callable(app.ui)
        settings = uvicorn.Config(
            Guard(app, port, app.ui["html"]),
            log_level="warning",
            ws_max_size=2 * limits.LARGEST_UPLOAD,
            ws_ping_timeout=None,  # A laptop that sleeps should find its work when it wakes.
            timeout_graceful_shutdown=2,
        )
        threading.Thread(target=_warm_up, daemon=True).start()
        announce(address)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        uvicorn.Server(settings).run([listener])
