"""Marks in comments, as ``k = 0.25  # fitted: SE 0.016``: reading them, and keeping them true."""

import contextlib
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from piscary.errors import printable
from piscary.scenario.marks import BASES, GIVEN, MARKS, Basis, Mark, Marks, leaves
from piscary.scenario.paths import flatten, overlap
from piscary.scenario.toml import parse
from piscary.scenario.writing import rewrite

_WORDS: dict[str, Basis] = {
    **{basis: basis for basis in BASES},
    "observed": "measured",
    "calibrated": "fitted",
    "inferred": "assumed",
    "synthetic": "assumed",
    "entered": "given",
    "partly changed": "given",
}
"""With the words that earlier drafts, examples, calibrations and the app wrote."""
_MARK = re.compile(
    rf"({'|'.join(_WORDS)})(?:\s*(?:$|[:;,.])|(?= (?:again|at|by|for|from|in|on|to|with)\b))", re.I
)
_ONE_CALIBRATED = re.compile(r"(\w+(?:\.\d+)*) (calibrated\b.*)")
"""How one value was marked on a line that has several."""
_BEFORE = "; before a change it was "
_STRING = r""""(?:[^"\\]|\\.)*+"|'[^']*'"""
_CODE = re.compile(rf"""(?:[^#"']|{_STRING})*+""")


@dataclass(frozen=True)
class _Line:
    """A line of an assignment, with the ``values`` that the whole assignment sets."""

    number: int
    code: str
    comment: str
    values: dict[str, Any]


def _lines_with_marks(text: str) -> Iterator[_Line]:
    heading, depth, statement = "", 0, []
    for number, line in enumerate(text.lstrip("\ufeff").split("\n")):
        code = (_CODE.match(line) or [""])[0]
        statement.append((number, code, line[len(code) :].lstrip("# ").rstrip()))
        bare = re.sub(_STRING, "", code)
        depth += bare.count("[") - bare.count("]")
        if depth > 0:
            continue
        whole = "\n".join(each[1] for each in statement).strip()
        marked = [e for e in statement if _MARK.match(e[2]) or _ONE_CALIBRATED.match(e[2])]
        depth, statement = 0, []
        if whole.startswith("["):
            heading = whole
        elif whole and marked:
            with contextlib.suppress(tomllib.TOMLDecodeError):  # Part of a long string.
                plain = re.sub("[\u00a0\u202f]", " ", f"{heading}\n{whole}")
                data = tomllib.loads(plain)
                if not data.keys() & {MARKS, "alternatives"}:
                    yield from (_Line(*each, flatten(data)) for each in marked)


def _mark(words: str) -> Mark | None:
    if not (found := _MARK.match(words)):
        return None
    word = found[1].lower()
    if word in ("entered", "partly changed"):
        return GIVEN  # What follows describes the value before.
    is_plain = word in BASES or word == "observed"
    return Mark(_WORDS[word], printable(words[found.end() :].strip() if is_plain else words))


def _said(line: _Line) -> dict[str, Mark]:
    """By path. Where comments were put ahead of one another, the first is the latest."""
    said: dict[str, Mark] = {}
    for words in re.split(r"\s{2,}# *", line.comment.partition(_BEFORE)[0]):
        if one := _ONE_CALIBRATED.match(words):
            key, _, entry = one[1].partition(".")
            for path in (each for each in line.values if each.split(".")[-1] == key):
                said.setdefault(f"{path}.{entry}".rstrip("."), Mark("fitted", printable(one[2])))
        elif mark := _mark(words):
            return dict.fromkeys(line.values, mark) | said
    return said


def _all_said(text: str) -> dict[str, Mark]:
    return {k: v for line in [*_lines_with_marks(text)][::-1] for k, v in _said(line).items()}


def with_comment_marks(data: Mapping[str, Any], text: str) -> dict[str, Any]:
    """The data of a file, with the marks in its comments, for values with no entry of their own."""
    marks = Marks(data)
    said = {
        path: mark
        for path, mark in sorted(_all_said(text).items(), key=lambda each: each[0].count("."))
        if marks.has_value(path) and _is_news(marks, path, mark)
    }
    return marks.with_marks(said)


def _is_news(marks: Marks, path: str, mark: Mark) -> bool:
    related = {other: each for other, each in marks.written.items() if overlap(other, path)}
    if marks.is_marked(path):
        is_inherited = all(len(other) < len(path) for other in related)
        return is_inherited and mark.basis != marks.at(path).basis
    # A lone word that repeats a lapsed entry was left behind when its value was edited.
    return mark not in (GIVEN, *(Mark(each.basis) for each in related.values()))


def write(text: str, data: Mapping[str, Any]) -> str:
    """As ``rewrite``. No comment keeps a mark that is lost, and the table repeats no comment."""
    marks, filed = Marks(data), Marks(old := parse(text))
    kept = {path: each for path, each in filed.entries.items() if marks.entries.get(path) == each}
    text = _corrected(
        rewrite(text, filed.with_table(data, kept)), marks, Marks(with_comment_marks(old, text))
    )
    said = _all_said(text)
    entries = {
        path: entry
        for path, entry in marks.entries.items()
        if path in kept
        or said.get(path) != marks.written[path]
        or any(other != path and overlap(other, path) for other in marks.entries)
    }
    return text if entries == kept else rewrite(text, marks.with_table(data, entries))


def _corrected(text: str, marks: Marks, before: Marks) -> str:
    """The text, with the basis that now holds ahead of each comment that has become untrue."""
    lines = text.split("\n")
    for line in _lines_with_marks(text):
        if all(_is_true(mark, marks.at(at), before.at(at)) for at, mark in _said(line).items()):
            continue
        bases = {marks.at(path).basis for path in leaves(line.values)}
        now = bases.pop() if len(bases) == 1 else f"see [{MARKS}]"
        old = "" if line.comment in BASES else _BEFORE + line.comment.split(_BEFORE)[-1]
        ending = "\r" * lines[line.number].endswith("\r")
        lines[line.number] = f"{line.code}# {now}{old}{ending}"
    return "\n".join(lines)


def _is_true(said: Mark, now: Mark, before: Mark) -> bool:
    return said.basis == now.basis and (said.note in ("", now.note) or now == before)
