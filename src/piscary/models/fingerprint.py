"""Fingerprints of source code, by which anything stored from other arithmetic is known."""

import functools
import hashlib
import re
from collections.abc import Iterable, Iterator
from importlib.util import resolve_name
from pathlib import Path

from piscary.version import __version__

# A pattern, because parsing every file would slow each start.
_IMPORT = re.compile(r"\n *(?:from +([\w.]+) +)?import +(\([^)]*\)|.+)")


def fingerprint(files: Iterable[Path]) -> str:
    """Changes with the version or any file's content, but not with its place or line ends."""
    digests = sorted(
        hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest() for file in files
    )
    return hashlib.sha256(" ".join([__version__, *digests]).encode()).hexdigest()[:10]


def with_imports(source: Path) -> set[Path]:
    """A module's file, and every file of its package that it imports, however indirectly."""
    root = next(folder for folder in source.parents if not (folder / "__init__.py").exists())
    package = source.relative_to(root).parts[0]

    @functools.cache
    def file_of(module: str) -> Path | None:
        stem = module.replace(".", "/")
        return next(filter(Path.is_file, (root / f"{stem}.py", root / stem / "__init__.py")), None)

    found, due = {source}, [source]
    while due:
        for origin, name in _imports(due.pop(), root):
            path = f"{origin}.{name}" if origin else name
            if path.partition(".")[0] != package:
                continue
            # The name is a module, or else something in one.
            module = file_of(origin)
            if not module or module.name == "__init__.py":
                module = file_of(path) or module
            if module and module not in found:
                found.add(module)
                due.append(module)
    return found


def _imports(source: Path, root: Path) -> Iterator[tuple[str, str]]:
    for origin, names in _IMPORT.findall("\n" + source.read_text(encoding="utf-8")):
        if origin.startswith("."):
            origin = resolve_name(origin, ".".join(source.parent.relative_to(root).parts))
        for name in re.findall(r"(?:^|[(,])\s*([\w.*]+)", re.sub("#.*", "", names)):
            yield origin, name
