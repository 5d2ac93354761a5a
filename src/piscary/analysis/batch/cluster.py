"""Run lakes on a Dask cluster. Inputs and results travel with the tasks, not through files."""

import contextlib
import logging
import pkgutil
import re
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from piscary.analysis.batch.arithmetic import BUILD
from piscary.analysis.batch.local import WORKER_ENDED, Outcomes, outcome_of, request_for
from piscary.analysis.batch.outcome import Failure, Finished
from piscary.analysis.batch.task import Task
from piscary.analysis.batch.worker import serve
from piscary.errors import InputError, Problem
from piscary.version import __version__

CONNECT_SECONDS = 5.0
WORKER_SECONDS = 30.0
"""How long a cluster may be without workers."""
_POLL_SECONDS = 0.1
_LOGGERS = ("distributed", "distributed.client")
_ADDRESS = re.compile(r"((tcp|tls)://)?(\[[\w:.%]+\]|[\w.-]+):(?P<port>\d{1,5})/?")


def _refusal(message: str) -> InputError:
    return InputError(Problem("--scheduler", message))


def check_address(address: str) -> None:
    """Refuse what cannot work, before anything is read. Dask takes "" to mean a new cluster."""
    match = _ADDRESS.fullmatch(address)
    if not match or not 0 < int(match["port"]) < 2**16:
        raise _refusal(f'found "{address}"; expected an address, as tcp://HOST:8786.')
    try:
        import distributed  # noqa: F401
    except ImportError:
        raise _refusal('needs Dask. In Piscary\'s folder, run: pip install ".[cluster]"') from None


@contextlib.contextmanager
def _connected(address: str) -> Iterator[Any]:
    import distributed

    # Dask logs a traceback for each fault that is explained here.
    levels = {logger: logger.level for logger in map(logging.getLogger, _LOGGERS)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    connect: Any = distributed.Client
    try:
        try:
            client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception:  # What is raised depends on what, if anything, is listening there.
            raise _refusal(
                f"no Dask scheduler answered at {address} within {CONNECT_SECONDS:g} seconds. "
                "Check the address, or leave it out to use this computer."
            ) from None
        try:
            yield client
        finally:
            with contextlib.suppress(OSError):
                client.close()
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _check_versions(client: Any) -> None:
    # A function of the standard library, which a machine without Piscary can run too.
    question = (pkgutil.resolve_name, "piscary.version:__version__")
    answers = client.run(*question, on_error="return")
    found = {f"the worker {address}": answer for address, answer in answers.items()}
    try:
        found["the scheduler"] = client.run_on_scheduler(*question)
    except ImportError as error:
        found["the scheduler"] = error
    problems = [
        Problem(
            "--scheduler",
            f"{who} has {f'Piscary {answer}' if isinstance(answer, str) else 'no Piscary'}; "
            f"expected Piscary {__version__}, as here, so that the numbers are the same.",
        )
        for who, answer in found.items()
        if answer != __version__ and isinstance(answer, str | ImportError)
    ]
    if problems:
        raise InputError(problems)


def run_on_cluster(tasks: Sequence[Task], address: str) -> Outcomes:
    with _connected(address) as client:
        try:
            _check_versions(client)
            yield from _gather(client, tasks)
        except (OSError, CancelledError):
            raise _refusal(f"the scheduler at {address} stopped answering.") from None


def _gather(client: Any, tasks: Sequence[Task]) -> Outcomes:
    requests = [request_for(task) for task in tasks]
    running = dict(enumerate(client.map(serve, [BUILD] * len(tasks), requests, pure=False)))
    staffed = time.monotonic()
    while running:
        for place in [place for place, future in running.items() if future.done()]:
            try:
                outcome = _outcome(running[place])
            except TimeoutError:  # Its worker has gone since; Dask is running it again.
                break
            del running[place]  # Which frees the worker's copy.
            yield place, outcome
        if client.status != "running":
            raise ConnectionError
        if client.nthreads():
            staffed = time.monotonic()
        elif running and time.monotonic() - staffed > WORKER_SECONDS:
            raise _refusal(
                f"the cluster has had no workers for {WORKER_SECONDS:g} seconds. "
                "Start some with: dask worker ADDRESS"
            )
        time.sleep(_POLL_SECONDS)


def _outcome(future: Any) -> Finished | Failure:
    from distributed import KilledWorker

    try:
        return outcome_of(future.result(timeout=CONNECT_SECONDS))
    except KilledWorker:
        return WORKER_ENDED
    except ImportError as error:
        raise _refusal(f"a worker cannot run Piscary: {error}.") from None
