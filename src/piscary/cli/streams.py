"""Standard output and error, made to deliver all that is written or else to say so."""

import contextlib
import errno
import io
import os
import sys
import time
from collections.abc import Iterator
from typing import Any, TextIO

from piscary.errors import InputError

# Windows reports a closed pipe as an invalid argument.
_READER_GONE = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)


class _Whole(io.RawIOBase):
    """Writes every byte. Unbuffered, Python drops the rest of a short write without a word."""

    def __init__(self, raw: Any, name: str) -> None:
        self._raw, self.name = raw, name

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._raw.fileno()) if self._raw else super().fileno()

    def write(self, content: Any) -> int:
        rest = memoryview(content)
        if rest and self._raw is None:
            raise InputError("cannot be written: it is closed.", self.name)
        try:
            while rest:
                if not (count := self._raw.write(rest)):
                    time.sleep(0.01)  # A pipe that does not block is full.
                rest = rest[count or 0 :]
        except OSError as error:
            if error.errno not in _READER_GONE:  # Under `| head`, the files are still wanted.
                message = f"cannot be written, and is incomplete: {error.strerror}."
                raise InputError(message, self.name) from None
        return len(content)


def _guarded(stream: Any, name: str) -> TextIO:
    raw = None
    if stream is not None:
        if not isinstance(stream, io.TextIOWrapper):  # As in a notebook.
            return stream  # type: ignore[no-any-return]
        if stream.isatty():
            stream.reconfigure(errors="replace")
            return stream
        stream.flush()
        raw = getattr(stream.buffer, "raw", stream.buffer)
    # Redirected output is UTF-8 whatever the code page, so that no name is lost.
    whole: Any = _Whole(raw, name)
    return io.TextIOWrapper(whole, "utf-8", "replace", write_through=True)


@contextlib.contextmanager
def guarded_streams() -> Iterator[None]:
    """Within the block, a failed write is an InputError, and a closed pipe is passed over."""
    with (
        contextlib.redirect_stdout(_guarded(sys.stdout, "standard output")),
        contextlib.redirect_stderr(_guarded(sys.stderr or io.StringIO(), "standard error")),
    ):
        yield
