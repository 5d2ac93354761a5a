"""Numba's cache on disk, made to heal itself.

Numba looks for changes only in a kernel's own file, trusts whatever it reads, and raises if it
cannot write. Here the worst that a stale, damaged or unwritable cache costs is a compilation.
"""

import contextlib
import hashlib
import inspect
import pickle
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

from piscary.errors import notify
from piscary.models.fingerprint import fingerprint, with_imports

_FILE = re.compile(r"(?P<module>\w+)\..*_(?P<fingerprint>[0-9a-f]{10})-\d+\.py.*\.nb[ic](\.tmp.*)?")


def cache_for(function: Callable[..., Any]) -> Any:
    """The cache of a kernel, which is renamed for all the code that it imports."""
    source = Path(inspect.getfile(function))
    try:
        function.__qualname__ += f"_{fingerprint(with_imports(source))}"
        return _Cache(function, source)
    except (OSError, RuntimeError):
        return _NoCache()


def _not_kept(reason: str) -> None:
    notify(
        f"A compiled model could not be kept ({reason}), so each run will compile it again. "
        "Make room, or set NUMBA_CACHE_DIR to a folder that you may write to."
    )


class _NoCache(caching.NullCache):  # type: ignore[misc]
    def save_overload(self, *_: object) -> None:
        _not_kept("no cache folder can be written to")


class _SealedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Damaged machine code may load and then crash or miscalculate, so each entry has a checksum.

    It also has its key, since two processes that save at once may choose the same file.
    """

    def save(self, key: object, data: object) -> None:
        payload = serialize.dumps(data)
        super().save(key, (self._seal(key, payload), payload))

    def load(self, key: object) -> object:
        seal, payload = super().load(key) or (None, b"")
        return pickle.loads(payload) if seal == self._seal(key, payload) else None

    @staticmethod
    def _seal(key: object, payload: bytes) -> object:
        return numba.__version__, key, hashlib.sha256(payload).digest()


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any], source: Path) -> None:
        super().__init__(function)
        self._source = source
        # The name changes with the source, so no other stamp is needed.
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, None)

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle may raise anything.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        self._remove_stale_files()
        try:
            super().save_overload(signature, compiled)
        except Exception as error:  # The index is read again, and may still be damaged.
            _not_kept(f"{self.cache_path}: {getattr(error, 'strerror', None) or 'it is damaged'}")

    def _remove_stale_files(self) -> None:
        """Those of any kernel in this folder, even one that has since been renamed or removed."""
        current: dict[Path, str] = {}
        for file in Path(self.cache_path).glob("*.nb[ic]*"):
            if match := _FILE.fullmatch(file.name):
                source = self._source.with_name(f"{match['module']}.py")
                with contextlib.suppress(OSError):
                    if source not in current and source.exists():
                        current[source] = fingerprint(with_imports(source))
                    if match["fingerprint"] != current.get(source):
                        file.unlink()
