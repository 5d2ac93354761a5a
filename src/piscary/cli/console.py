"""Progress and warnings, which go to standard error."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from piscary.errors import printable

_QUIET_SECONDS = 0.7


def say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"Warning: {warning}")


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
