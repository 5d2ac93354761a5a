"""Where each value came from, as the comment on its own line of the scenario file says."""

import contextlib
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from piscary.scenario.paths import flatten

ASSUMED = "assumed"
ENTERED = "entered"
_BASIS = re.compile(
    rf"\b({ASSUMED}|{ENTERED}|fitted|observed|measured|calibrated|inferred|synthetic)\b", re.I
)
_STRING = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_CODE = re.compile(rf"""(?:[^#"']|{_STRING})*""")


@dataclass(frozen=True)
class Source:
    """One line's values by path, and the ``basis`` that its comment names first."""

    line: int
    values: dict[str, Any]
    comment: str
    basis: str


def _code(line: str) -> str:
    return (_CODE.match(line) or [""])[0]


def _statements(text: str) -> Iterator[tuple[str, list[tuple[int, str]]]]:
    """Each heading or assignment, with its comments by line number."""
    code, comments, depth = [], [], 0
    for number, line in enumerate(text.split("\n")):
        code.append(_code(line))
        comments.append((number, line[len(code[-1]) :].lstrip("# ").rstrip()))
        bare = re.sub(_STRING, "", code[-1])
        depth += bare.count("[") - bare.count("]")
        if depth <= 0:
            yield "\n".join(code).strip(), comments
            code, comments, depth = [], [], 0


def _sources(text: str) -> Iterator[Source]:
    heading = ""
    for code, comments in _statements(text):
        if code.startswith("["):
            heading = code
        elif code:
            found = (
                (n, words, m[1].lower()) for n, words in comments if (m := _BASIS.search(words))
            )
            if first := next(found, None):
                with contextlib.suppress(tomllib.TOMLDecodeError):  # Part of a long string.
                    yield Source(first[0], flatten(tomllib.loads(f"{heading}\n{code}")), *first[1:])


def sources(text: str) -> dict[str, Source]:
    """By path, the source of each value whose comment names one."""
    return {path: each for each in _sources(text) for path in each.values}


def marked(text: str, earlier: dict[str, Source]) -> str:
    """The text, in which no comment still calls a value assumed or fitted after its replacement."""
    lines = text.split("\n")
    for each in _sources(text):
        changed = [
            path not in earlier or earlier[path].values[path] != value
            for path, value in each.values.items()
        ]
        if any(changed) and each.basis != ENTERED:
            note = f"{ENTERED}; the value before was" if all(changed) else "partly changed; it was"
            lines[each.line] = f"{_code(lines[each.line])}# {note} {each.comment}"
    return "\n".join(lines)
