"""Reading text as people save it, and writing files whole or not at all, with no work lost."""

import codecs
import contextlib
import filecmp
import itertools
import os
import re
import shutil
from pathlib import Path
from typing import IO

from piscary.errors import InputError, notify

PathLike = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

WORKBOOK_AUTHOR = "Piscary"
# What a command can make again, known by its content: a name says nothing of what a file holds.
_OUTPUTS = {
    "report": rb"\s*<!DOCTYPE html>.*Made with Piscary ",
    "rows left out": rb"row,reason,found\n",
    "batch": rb'\{"piscary": "',
    # Figures are known by their width, 7.6 inches.
    "PNG figure": rb"\x89PNG.{12}\x00\x00\x05\xf0",
    "SVG figure": rb'<\?xml[^>]*>\s*<!DOCTYPE svg[^>]*>\s*<svg [^>]*width="547\.2pt"',
}
_LARGEST_OUTPUT = 200_000_000


def read_bytes(path: PathLike, limit: int) -> bytes:
    """The content of a file of at most ``limit`` bytes."""
    try:
        if Path(path).is_dir():
            raise InputError("this is a folder; expected a file.", str(path))
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise InputError("there is no such file.", str(path)) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", str(path)) from None
    if len(content) > limit:
        raise InputError(f"the file is larger than the limit of {limit / 1e6:g} MB.", str(path))
    return content


def unicode_encoding(content: bytes) -> str | None:
    """The Unicode encoding that ``content`` is in, or None if it is in a legacy code page."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def decode(content: bytes, source: str, legacy: str = "cp1252") -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or the ``legacy`` code page."""
    try:
        text = content.decode(unicode_encoding(content) or legacy)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError("this is not a text file that can be read; save it as UTF-8.", source)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def check_writable(path: PathLike, *inputs: PathLike | None) -> None:
    """Refuse, before any long work, an output that has no folder or is one of the inputs."""
    target = Path(path)
    if target.is_dir():
        raise InputError("this is a folder; expected the name of a file to write.", str(path))
    if not target.parent.is_dir():
        raise InputError(f"cannot be written: there is no folder {target.parent}.", str(path))
    if any(other and Path(other).resolve() == target.resolve() for other in inputs):
        raise InputError("this file is already in use by the command; name another.", str(path))


def make_folder(path: PathLike) -> Path:
    """Create an output folder, if it is not there."""
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be used as a folder: {error.strerror}.", str(path)) from None
    return Path(path)


def write_whole(path: PathLike, content: str | bytes) -> Path:
    """Write a file so that an older one is replaced only when the new one is complete.

    The older one is kept beside it, with a ``Notice``, unless it is the same or is an output of
    the same kind. So a scenario that differs is always kept, if only for its comments.
    """
    check_writable(path)
    payload = content.encode("utf-8") if isinstance(content, str) else content
    target = Path(path).resolve()
    draft = target.with_name(f".piscary-{os.urandom(6).hex()}.part")
    kept = None
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(payload)  # A pipe or device must not be replaced.
            return Path(path)
        try:
            draft.write_bytes(payload)
            if target.exists():
                shutil.copymode(target, draft)
                kept = _place_to_keep(target) if _is_worth_keeping(target, draft) else None
            _replace(target, draft, kept)
        finally:
            draft.unlink(missing_ok=True)
    except PermissionError:
        raise InputError(
            "cannot be written. If it is open in Excel or another program, close it; "
            "otherwise choose a folder that you may write to.",
            str(path),
        ) from None
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}.", str(path)) from None
    if kept:
        shown = kept if Path(path).is_symlink() else Path(path).with_name(kept.name)
        notify(f"{path} held something else, which is kept as {shown}")
    return Path(path)


def word_seal(file: Path | IO[bytes]) -> str:
    """A digest of a Word file, for its properties. It no longer matches once the file is edited."""
    import hashlib
    import zipfile

    with zipfile.ZipFile(file) as archive:
        parts = sorted((each.filename, each.CRC, each.file_size) for each in archive.infolist())
    listing = repr([each for each in parts if each[0] != "docProps/core.xml"])
    return f"piscary-{hashlib.sha256(listing.encode()).hexdigest()[:32]}"


def _kind_of_output(path: Path) -> str | None:
    with path.open("rb") as file:
        content = file.read(_LARGEST_OUTPUT)
    if not content.startswith(b"PK"):
        return next((k for k, mark in _OUTPUTS.items() if re.match(mark, content, re.DOTALL)), None)
    import zipfile

    with contextlib.suppress(Exception), zipfile.ZipFile(path) as book:  # It may be damaged.
        about = book.read("docProps/core.xml").decode()
        if "word/document.xml" in book.namelist():
            return "brief" if f">{word_seal(path)}<" in about else None
        # Excel adds the name of whoever saves it.
        if f">{WORKBOOK_AUTHOR}</dc:creator>" in about and "lastModifiedBy" not in about:
            return "workbook"
    return None


def _is_same(first: Path, second: Path) -> bool:
    filecmp.clear_cache()  # It goes by times, which may be too coarse.
    with contextlib.suppress(OSError):
        return filecmp.cmp(first, second, shallow=False)
    return False


def _is_copy(copy: Path, original: Path) -> bool:
    return not copy.is_symlink() and _is_same(copy, original)


def _is_worth_keeping(old: Path, new: Path) -> bool:
    if not old.stat().st_size or _is_same(old, new):
        return False
    kind = _kind_of_output(new)
    with contextlib.suppress(OSError):
        return not kind or kind != _kind_of_output(old)
    return True


def _place_to_keep(old: Path) -> Path:
    """The first free name, or a copy kept before. A batch takes no ``.bak`` file for a lake."""
    endings = (f".{number}.bak" if number > 1 else ".bak" for number in itertools.count(1))
    names = (old.with_name(old.name + ending) for ending in endings)
    return next(name for name in names if not os.path.lexists(name) or _is_copy(name, old))


def _replace(target: Path, draft: Path, kept: Path | None) -> None:
    # Moving needs no room on the disk, as a copy would.
    moved = target.replace(kept) if kept and not kept.exists() else None
    try:
        draft.replace(target)
    finally:
        if moved and not target.exists():
            moved.replace(target)
