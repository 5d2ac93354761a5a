"""What runs in a worker, here or on a cluster. Run as a program, it serves its standard input."""

import gc
import os
import pickle
import sys

from piscary.analysis.batch.arithmetic import BUILD


def serve(build: str, request: bytes) -> bytes | str:
    """The outcome of a task, or this worker's build if it is not the one asked for.

    The task comes as bytes so that another build never tries to make sense of it.
    """
    if build != BUILD:
        return BUILD
    task, threads = pickle.loads(request)
    return pickle.dumps(task.run(threads))


def _main() -> None:
    gc.set_threshold(50_000)  # Collecting while libraries load is time lost.
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as replies:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Stray output must not spoil a reply.
        while True:
            pickle.dump(serve(*pickle.load(sys.stdin.buffer)), replies)
            replies.flush()


if __name__ == "__main__":
    try:
        _main()
    except (EOFError, OSError):  # The batch has ended.
        sys.exit()
