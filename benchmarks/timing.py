"""Measure two commits turn about, so that a busy spell of the machine slows both alike."""

import contextlib
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

Measure = Callable[[], float]

MOST_TURNS = 100
SECONDS_FOR_A_FIGURE = 15


class Figure(NamedTuple):
    """``measure`` takes one turn. ``share`` is a target as a share of the earlier commit's."""

    work: str
    measure: Measure
    target: float | None = None
    baseline: str = ""
    unit: str = "s"
    share: float | None = None
    fewest_turns: int = 3


def once(work: Callable[[], Any], clock: Measure = time.perf_counter) -> float:
    began = clock()
    work()
    return clock() - began


def timed(work: Callable[[], Any], clock: Measure = time.perf_counter) -> Measure:
    """Time some work, after a first run that may compile or fill caches."""
    work()
    return lambda: once(work, clock)


def in_turns(
    measures: Sequence[Measure], seconds: float = SECONDS_FOR_A_FIGURE, fewest_turns: int = 3
) -> list[list[float]]:
    """Each one's figures. They take it in turns to go first."""
    found: list[list[float]] = [[] for _ in measures]
    end = time.perf_counter() + seconds
    for turn in range(MOST_TURNS):
        if turn >= fewest_turns and time.perf_counter() > end:
            break
        for index in sorted(range(len(measures)), reverse=turn % 2 == 1):
            found[index].append(measures[index]())
    return found


def typical(measure: Measure) -> float:
    return statistics.median(in_turns([measure], seconds=1)[0])


def serve(figures: Iterable[Figure]) -> None:
    """Describe each figure, and measure it until the next is asked for."""
    for figure in figures:
        print(json.dumps(figure._replace(measure=None)), flush=True)
        while input() == "again":
            print(figure.measure(), flush=True)


def served(command: Sequence[str], source: Path, **environment: str) -> Iterator[Figure]:
    """The figures of a process that calls ``serve``, with the package taken from ``source``."""
    environment = os.environ | environment | {"PYTHONPATH": str(source)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([sys.executable, *command], env=environment, **pipes) as worker:

        def measure() -> float:
            print("again", file=worker.stdin)
            return float(worker.stdout.readline())

        for line in iter(worker.stdout.readline, ""):
            yield Figure(*json.loads(line))._replace(measure=measure)
            with contextlib.suppress(BrokenPipeError):
                print("next", file=worker.stdin)
    if worker.returncode:
        raise SystemExit(f"{' '.join(command)} failed with the package at {source}")
