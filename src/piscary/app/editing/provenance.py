"""Where each value came from, as the comment on its own line of the scenario file says."""

import contextlib
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from piscary.app.editing.catalogue import is_fact
from piscary.scenario.paths import flatten
from piscary.scenario.toml import parse

ASSUMED = "assumed"
ENTERED = "entered"
_BASIS = re.compile(
    rf"\b({ASSUMED}|{ENTERED}|fitted|observed|measured|calibrated|inferred|synthetic)\b", re.I
)
_ONE_CALIBRATED = re.compile(r"(?:^|(?<=# ))(\w+)\S* calibrated[^#]*(?:# *)?")
"""How calibration marks one value on a line that has several."""
_STRING = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_CODE = re.compile(rf"""(?:[^#"']|{_STRING})*""")


@dataclass(frozen=True)
class Source:
    """A comment, and the ``basis`` that it names first."""

    basis: str
    comment: str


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


def _assignments(text: str) -> Iterator[tuple[dict[str, Any], int, str]]:
    """Each assignment's values by path, and its comment's line and words.

    Of several comments, the first that names a basis is taken.
    """
    heading = ""
    for code, comments in _statements(text):
        if code.startswith("["):
            heading = code
        elif code:
            chosen = next((each for each in comments if _BASIS.search(each[1])), comments[-1])
            with contextlib.suppress(tomllib.TOMLDecodeError):  # Part of a long string.
                yield flatten(tomllib.loads(f"{heading}\n{code}")), *chosen


def _about(path: str, comment: str) -> str:
    """A comment without what it says of the other values on its line."""
    return _ONE_CALIBRATED.sub(lambda mark: mark[0] if mark[1] in path.split(".") else "", comment)


def sources(text: str) -> dict[str, Source]:
    """By path, the source of each value whose comment names one."""
    return {
        path: Source(basis[1].lower(), basis.string)
        for values, _, comment in _assignments(text)
        for path in values
        if (basis := _BASIS.search(_about(path, comment)))
    }


def marked(text: str, original: str) -> str:
    """The text, with a comment on each value that is not as it was in the ``original``."""
    lines, earlier = text.split("\n"), flatten(parse(original))
    for values, line, comment in _assignments(text):
        changed = [path for path, value in values.items() if earlier.get(path) != value]
        basis, code = _BASIS.search(comment), _code(lines[line]).rstrip()
        if basis and changed and basis[1].lower() != ENTERED:
            whole = len(changed) == len(values)
            note = f"{ENTERED}; the value before was" if whole else "partly changed; it was"
            lines[line] = f"{code}  # {note} {comment}"
        elif not basis and changed == list(values) and all(map(is_fact, changed)):
            lines[line] = f"{code}  # {ENTERED}" + (f"  # {comment}" if comment else "")
    return "\n".join(lines)
