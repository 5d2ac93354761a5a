"""Run lakes on this computer's cores.

Much of a lake's time is Python, which threads cannot share, so a long batch uses processes.
They are plain subprocesses, because no library's pool will do. Those built on ``multiprocessing``
(``concurrent.futures``, Dask's) run the caller's script again in each process. Loky's, which joblib
uses, fails every waiting lake when one process ends, and leaves its processes running if the batch
is killed.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import time
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from piscary.analysis.batch.arithmetic import BUILD
from piscary.analysis.batch.outcome import Failure, Finished
from piscary.analysis.batch.task import Task
from piscary.errors import InputError

Outcomes = Generator[tuple[int, Finished | Failure], None, None]
"""Each task's place and outcome, as it finishes."""

SECONDS_WORTH_A_PROCESS = 4.0
"""The least work that repays starting one."""
WORKER_ENDED = Failure(("the process running this lake ended, perhaps for lack of memory.",))
_WORKER = (sys.executable, "-P", "-m", "piscary.analysis.batch.worker")


def request_for(task: Task, threads: int = 1) -> bytes:
    return pickle.dumps((task, threads))


def outcome_of(reply: bytes | str) -> Finished | Failure:
    if isinstance(reply, str):
        raise InputError(f"a worker has Piscary {reply}; expected {BUILD}, as here.")
    outcome: Finished | Failure = pickle.loads(reply)
    return outcome


def run_here(tasks: Sequence[Task], cores: int) -> Outcomes:
    """Begin in this process, which compiles the model once and shows how long a lake takes."""
    seconds = 0.0
    for place, task in enumerate(tasks):
        left = len(tasks) - place
        expected = left * seconds / max(1, place - 1)
        count = min(cores, left // 2, int(expected / SECONDS_WORTH_A_PROCESS))
        if count > 1:
            yield from run_in_processes(dict(list(enumerate(tasks))[place:]), count, cores // count)
            return
        began = time.monotonic()
        outcome = task.run(cores)
        seconds += (time.monotonic() - began) * (place > 0)  # The first also loads the model.
        yield place, outcome


def run_in_processes(tasks: dict[int, Task], count: int, threads: int = 1) -> Outcomes:
    workers = [_Worker() for _ in range(count)]
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(place: int) -> tuple[int, Finished | Failure]:
        worker = idle.get()
        try:
            return place, worker.run(request_for(tasks[place], threads))
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(count)
    try:
        running = {pool.submit(run, place) for place in tasks}
        while running:
            # Windows notices Ctrl-C only between waits.
            done, running = wait(running, timeout=0.2)
            yield from (future.result() for future in done)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.dismiss()
        pool.shutdown()
        for worker in workers:
            worker.close()


class _Worker:
    """A process that runs one lake after another, and is started afresh if it ends."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.dismissed = False

    def run(self, request: bytes) -> Finished | Failure:
        for _ in range(2):  # What ended a process may have had nothing to do with its lake.
            process = self.process = self.process or _start()
            assert process.stdin
            assert process.stdout
            if self.dismissed:
                break
            try:
                pickle.dump((BUILD, request), process.stdin)
                process.stdin.flush()
                return outcome_of(pickle.load(process.stdout))
            except (EOFError, OSError, pickle.UnpicklingError):
                if self.dismissed:
                    break
                self.close()
        return WORKER_ENDED

    def dismiss(self) -> None:
        """Stop work at once. Another thread may be in ``run``."""
        self.dismissed = True
        if process := self.process:
            process.kill()

    def close(self) -> None:
        process, self.process = self.process, None
        if process:
            with contextlib.suppress(OSError), process:
                process.kill()


def _start() -> "subprocess.Popen[bytes]":
    # Ctrl-C is for the batch alone, which then ends its workers.
    flags = sum(getattr(subprocess, f"CREATE_{f}", 0) for f in ("NEW_PROCESS_GROUP", "NO_WINDOW"))
    try:
        return subprocess.Popen(
            _WORKER,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            start_new_session=True,
            creationflags=flags,
        )
    except OSError as error:
        raise InputError(f"cannot start a process: {error.strerror}. Use --cores 1.") from None
