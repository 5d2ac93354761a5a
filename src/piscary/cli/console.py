"""Progress and warnings, which go to standard error."""

import contextlib
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from piscary.errors import Notice, PiscaryWarning, printable

_QUIET_SECONDS = 0.7


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        say(f"Warning: {message}")


@contextlib.contextmanager
def printed_notices() -> Iterator[None]:
    """Print each ``Notice`` once. Piscary's other warnings are printed with their result."""
    show_other = warnings.showwarning
    printed: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if category is not Notice:
            show_other(message, category, *place, **more)
        elif str(message) not in printed:
            printed.add(str(message))
            warn([str(message)])

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PiscaryWarning)
        warnings.simplefilter("always", Notice)
        warnings.showwarning = show
        yield


@contextlib.contextmanager
def working(label: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a progress function, which shows a bar on a terminal once the work proves long."""
    from piscary.models.compilation import on_compile

    began = time.monotonic()
    bars: list[Any] = []

    def progress(done: int, total: int) -> None:
        if (
            not bars
            and done < total
            and sys.stderr.isatty()
            and time.monotonic() - began > _QUIET_SECONDS
        ):
            from rich.console import Console
            from rich.progress import Progress

            bars.append(Progress(console=Console(stderr=True), transient=True))
            bars[0].add_task(label)
            bars[0].start()
        for bar in bars:
            bar.update(bar.task_ids[0], completed=done, total=total)

    try:
        with on_compile(
            lambda: say("Compiling a model, which takes some seconds. It is kept for later runs.")
        ):
            yield progress
    finally:
        for bar in bars:
            bar.stop()
