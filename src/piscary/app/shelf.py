"""All the user's lakes."""

import contextlib
import re
import secrets
import threading
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from piscary.app.folder import Folder, digest, from_json, read_key
from piscary.app.lake import OpenLake
from piscary.errors import InputError

_MOST_WITH_RUNS = 3


def file_stem(name: str) -> str:
    """A name that any file system takes."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9]+", "-", plain)[:60].strip("-") or "piscary"


@dataclass(frozen=True)
class Listed:
    """``untouched`` is the state of a lake that has not been edited since it was opened."""

    id: str
    name: str
    changed: float
    untouched: str = ""


class Shelf:
    """``desk`` holds what belongs to no lake: the game, and the units last chosen."""

    def __init__(self, home: Path, notify: Callable[[], None]) -> None:
        self.home, self.key, self._notify = home, read_key(home), notify
        self.desk = OpenLake(Folder(home / "desk", self.key), notify)
        self._open: dict[str, OpenLake] = {}
        self._lock = threading.Lock()

    def _folder(self, name: str, among: str = "lakes") -> Path:
        found = next((each for each in (self.home / among).iterdir() if each.name == name), None)
        if not found or not found.is_dir():
            raise InputError("there is no lake at this address. It may have been removed.")
        return found

    def lake(self, name: str) -> OpenLake:
        with self._lock:
            is_unsaved = name in self._open and self._open[name].unsaved
            path = self._open[name].folder.path if is_unsaved else self._folder(name)
            lake = self._open.pop(name, None) or OpenLake(Folder(path, self.key), self._notify)
            self._open[name] = lake
            for other in list(self._open.values())[:-_MOST_WITH_RUNS]:
                other.runs = {}
        return lake

    def listed(self) -> list[Listed]:
        """The last changed first."""
        found = []
        for path in (self.home / "lakes").iterdir():
            folder, entry = Folder(path, self.key), None
            if stamp := folder.stamp():
                entry = Listed(path.name, path.name, max(stamp)[0] / 1e9)
            with contextlib.suppress(OSError, ValueError, LookupError, TypeError):
                record = from_json(folder.work.read_bytes())
                only = record["steps"][0]["state"] if len(record["steps"]) == 1 else ""
                entry = Listed(path.name, record["name"], float(record["changed"]), only)
            found += [entry] if entry else []
        return sorted(found, key=lambda each: -each.changed)

    def create(self, name: str, fill: Callable[[OpenLake], None], before: str = "") -> OpenLake:
        """A lake as ``fill`` leaves it: a new one, unless just such a one is still untouched."""
        path = self.home / "lakes" / f"{file_stem(name)[:40]}-{secrets.token_hex(4)}"
        lake = OpenLake(Folder(path, self.key), self._notify)
        fill(lake)
        state = digest(lake.state())
        if same := next((each for each in self.listed() if each.untouched == state), None):
            lake = self.lake(same.id)
        with lake.lock:
            lake.catch_up()
            lake.record.before = before if before != lake.id else lake.record.before
            lake.add_step("", f"opening {lake.name}")
        with self._lock:
            self._open[lake.id] = lake
        return lake

    def remove(self, name: str) -> None:
        """Nothing is deleted: the lake's folder moves to ``removed``."""
        lake = self.lake(name)
        with lake.lock:
            lake.stop()
            lake.write_file()
            lake.folder.path.replace(self.home / "removed" / name)
        with self._lock:
            self._open.pop(name, None)

    def bring_back(self, name: str) -> None:
        self._folder(name, "removed").replace(self.home / "lakes" / name)

    def close(self) -> None:
        for lake in list(self._open.values()):
            lake.stop()
            lake.write_file()
