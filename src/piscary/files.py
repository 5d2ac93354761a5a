"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import secrets
import shutil
from pathlib import Path

from piscary.errors import InputError

PathLike = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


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
    """Write a file so that an older one is replaced only when the new one is complete."""
    check_writable(path)
    payload = content.encode("utf-8") if isinstance(content, str) else content
    target = Path(path).resolve()
    draft = target.with_name(f".piscary-{secrets.token_hex(6)}.part")
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(payload)  # A pipe or device must not be replaced.
            return Path(path)
        try:
            draft.write_bytes(payload)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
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
    return Path(path)
