"""Tell the user when the one-time compilation starts. Listening does not import Numba."""

import contextlib
from collections.abc import Callable, Iterator

_waiting: list[Callable[[], None]] = []


@contextlib.contextmanager
def on_compile(listener: Callable[[], None]) -> Iterator[None]:
    """Call ``listener`` once if anything has to be compiled within the block."""
    _waiting.append(listener)
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):
            _waiting.remove(listener)


def announce() -> None:
    while _waiting:
        _waiting.pop()()
