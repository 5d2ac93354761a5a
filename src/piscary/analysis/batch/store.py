"""Saved batches: a JSON file for each lake, and a list of the lakes in each batch.

Every later release must open what this one writes; docs/guides/batch.md gives the format.
"""

import hashlib
import itertools
import json
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from piscary.analysis.batch.outcome import Failure, Finished
from piscary.errors import InputError
from piscary.files import PathLike, make_folder, read_bytes, write_whole

FORMAT = 1
_LAKES = "lakes"
_LARGEST_FILE = 1_000_000_000
_LIST_NAME = re.compile(r"batch-(\d{1,9})\.json")
_LAKE_NAME = re.compile(r"[a-z0-9-]+\.json")
T = TypeVar("T")


@dataclass(frozen=True)
class Entry:
    """A lake in a batch. ``file`` holds its outcome, unless ``problems`` kept it from running.

    ``origin`` is its file or row, and ``details`` are its table's descriptive cells.
    """

    lake: str
    origin: str
    file: str = ""
    problems: tuple[str, ...] = ()
    details: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Contents:
    """A batch's lakes, in order."""

    name: str
    version: str
    lakes: tuple[Entry, ...]
    warnings: tuple[str, ...] = ()


_KINDS: dict[type, str] = {Contents: "batch", Finished: "lake", Failure: "failure"}
_SHAPES: dict[type, TypeAdapter[Any]] = {kind: TypeAdapter(kind) for kind in _KINDS}


class NewerFormatError(InputError):
    """The file is sound, but a later release wrote it."""


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def _write(path: Path, record: Contents | Finished | Failure) -> None:
    content = json.loads(json.dumps(record, default=vars))
    kind, checksum = _KINDS[type(record)], _checksum(content)
    whole = {"piscary": kind, "format": FORMAT, "checksum": checksum, "content": content}
    write_whole(path, json.dumps(whole, allow_nan=False) + "\n")


def _read(path: Path, *kinds: type[T]) -> T:
    text = read_bytes(path, _LARGEST_FILE)
    try:
        whole = json.loads(text)
        kind = {_KINDS[each]: each for each in kinds}[whole["piscary"]]
        newer = whole["format"] > FORMAT
        if not newer and whole["checksum"] == _checksum(whole["content"]):
            record: T = _SHAPES[kind].validate_python(whole["content"])
            return record
    except (ValueError, KeyError, TypeError, RecursionError):
        newer = False
    if newer:
        message = f"found format {whole['format']}; this Piscary reads format {FORMAT}."
        raise NewerFormatError(f"{message} Install a newer one.", str(path))
    raise InputError("this file is damaged, or was not saved by a batch.", str(path))


def file_name(lake: str, digest: str) -> str:
    """A name that any file system takes, and that no other lake has even if case is ignored."""
    letters = unicodedata.normalize("NFKD", lake).encode("ascii", "ignore").decode().lower()
    stem = re.sub(r"[^a-z0-9]+", "-", letters)[:40].strip("-") or "lake"
    return f"{stem}-{digest[:20]}.json"


def saved_lists(folder: Path) -> Mapping[int, Path]:
    """What may be a folder's lists of lakes, by number, the latest first."""
    matches = ((_LIST_NAME.fullmatch(path.name), path) for path in folder.glob("*.json"))
    return dict(sorted(((int(match[1]), path) for match, path in matches if match), reverse=True))


class Store:
    """A folder of saved batches. Nothing in it is ever deleted, or replaced but a failure."""

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)

    def begin(self, contents: Contents) -> Path:
        """Save the list of lakes under the next number, unless it is the latest already."""
        make_folder(self.folder / _LAKES)
        lists = saved_lists(self.folder)
        latest = max(lists, default=0)
        try:
            if lists and _read(lists[latest], Contents) == contents:
                return lists[latest]
        except InputError:
            pass  # It is damaged or is the user's own, and stays as it is.
        path = self.folder / f"batch-{latest + 1}.json"
        _write(path, contents)
        return path

    def _path(self, entry: Entry) -> Path:
        if not _LAKE_NAME.fullmatch(entry.file):
            raise InputError("the batch names a file outside its folder.", entry.file)
        return self.folder / _LAKES / entry.file

    def _outcome(self, path: Path) -> Finished | Failure:
        kinds: tuple[type[Finished | Failure], ...] = (Finished, Failure)
        return _read(path, *kinds)

    def load(self, entry: Entry) -> Finished | Failure:
        """A lake as it was saved, or why it cannot be had."""
        if entry.problems:
            return Failure(entry.problems)
        path = self._path(entry)
        try:
            return self._outcome(path)
        except NewerFormatError:
            raise
        except InputError:
            state = "its saved file is damaged" if path.exists() else "it has not been run yet"
            return Failure((f"{state}; repeat the command that made the batch.",))

    def save(self, entry: Entry, outcome: Finished | Failure) -> None:
        path = self._path(entry)
        try:
            if path.exists():
                self._outcome(path)
        except InputError:
            _set_aside(path)
        _write(path, outcome)


def _set_aside(path: Path) -> None:
    """Keep a file that cannot be read, since someone may have edited it on purpose."""
    names = (path.with_suffix(f".damaged-{number}") for number in itertools.count(1))
    try:
        path.rename(next(name for name in names if not name.exists()))
    except OSError as error:
        raise InputError(f"is damaged and cannot be moved: {error.strerror}.", str(path)) from None


def read_contents(path: PathLike) -> tuple[Path, Contents]:
    """The list of lakes at ``path``, or the latest in that folder, and where it is."""
    path = Path(path)
    if not path.exists():
        raise InputError("there is no such folder or file.", str(path))
    if path.is_dir():
        lists = saved_lists(path)
        if not lists:
            raise InputError("there is no saved batch in this folder.", str(path))
        path = lists[max(lists)]
    return path, _read(path, Contents)
