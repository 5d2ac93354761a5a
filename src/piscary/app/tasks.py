"""Long work, done in the background so that the page goes on answering."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Generic, TypeVar

from piscary.app.limits import MOST_MINUTES
from piscary.errors import InputError, Problem
from piscary.models.compilation import on_compile
from piscary.simulation.plan import Progress

T = TypeVar("T")
_SECONDS_BETWEEN_REPORTS = 0.4


class _SupersededError(Exception):
    pass


def problems_in(error: Exception) -> tuple[Problem, ...]:
    """What to tell the user. Anything but bad input is a bug, and is logged too."""
    if isinstance(error, InputError):
        return error.problems
    logging.getLogger("piscary").error("Unexpected error", exc_info=error)
    message = "Piscary could not do that, through a fault of its own. Its terminal has the details."
    return (Problem("", message),)


class Task(Generic[T]):
    """One job at a time: a new one stops the last, whose result stays until there is another.

    A result arrives only while ``state`` is free, so that a page is made from one state of things.
    """

    def __init__(self, notify: Callable[[], None], state: AbstractContextManager[object]) -> None:
        self.result: T | None = None
        self.problems: tuple[Problem, ...] = ()
        self.running = False
        self.compiling = False
        self.share: float | None = None
        self._notify = notify
        self._current = object()
        self._turn = threading.Lock()
        self._state = state

    def start(self, work: Callable[[Progress], T]) -> None:
        with self._state:
            ticket = self._current = object()
            self.running, self.share, self.problems = True, None, ()
        threading.Thread(target=self._run, args=(work, ticket), daemon=True).start()

    def stop(self) -> None:
        with self._state:
            self._current, self.running = object(), False

    def clear(self) -> None:
        self.stop()
        self.result, self.problems = None, ()

    def _run(self, work: Callable[[Progress], T], ticket: object) -> None:
        result, problems = None, tuple[Problem, ...]()
        with self._turn, on_compile(self._note_compiling):
            try:
                progress = self._progress(ticket)
                progress(0, 1)
                result = work(progress)
            except _SupersededError:
                pass
            except Exception as error:
                problems = problems_in(error)
            self.compiling = False
        with self._state:
            if ticket is not self._current:
                return
            self.result, self.problems, self.running = result, problems, False
        self._notify()

    def _note_compiling(self) -> None:
        self.compiling = True
        self._notify()

    def _progress(self, ticket: object) -> Progress:
        began = reported = time.monotonic()

        def progress(done: int, total: int) -> None:
            nonlocal reported
            now = time.monotonic()
            if ticket is not self._current:
                raise _SupersededError
            if now - began > 60 * MOST_MINUTES:
                raise InputError(
                    f"this was stopped at the app's limit of {MOST_MINUTES} minutes. Ask for "
                    "less, or use the command line."
                )
            if now - reported > _SECONDS_BETWEEN_REPORTS:
                self.share, self.compiling, reported = done / max(total, 1), False, now
                self._notify()

        return progress
