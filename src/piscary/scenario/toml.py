"""Scenario text to plain data."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from piscary.errors import InputError, Problem
from piscary.files import decode, unicode_encoding

LARGEST_FILE = 1_000_000
DEEPEST_NESTING = 20
_STRINGS_AND_COMMENTS = re.compile(r""""(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*""")
_THOUSANDS = re.compile(r"(?<![\d.,])\d{1,2},\d{3}(?![\d.]|,\d)")
_TOO_DEEP = f"tables and lists are nested deeper than the limit of {DEEPEST_NESTING}."

# What people type that TOML refuses, as seen in the line with its strings and comment removed.
_HINTS = (
    (r"^```", "This marks a block of code in a document; delete the line."),
    (r"[“”‘’„]", 'It has curly quotes, as word processors type; use straight ones (").'),
    (r"[−–—]", "It has a dash that a word processor typed; use a plain minus (-)."),
    (r"=\s*-?\d+,\d|\d,0\d\d", "Write numbers with no comma: 10000, or 2.5."),
    (r"[=,\[]\s*-?\.\d", "Put a 0 before the decimal point: 0.5."),
    (r"=\s*(True|False|TRUE|FALSE|yes|no)\b", "Write true or false, in lower case."),
    (
        r"[=,\[]\s*[\d.]+\s*(?![eE][-+]?\d)[A-Za-z%\"]",
        'Put a value with its unit in quotes: "15 in".',
    ),
    (r"=\s*(?!true|false)[A-Za-z]", "Put text in quotes."),
    (r"^\s*\[[^\]=,]*\w +\w[^\]=,]*\]|^\s*\w+ +\w.*=", "Put a name that has spaces in quotes."),
    (r"^\s*[\w.]+\s*:", "Write = between a key and its value."),
)


def decode_scenario(content: bytes, source: str) -> str:
    """A file's text. One that is not Unicode must read as Western European."""
    text = decode(content, source)
    # Western words seldom have three accents in a row, or a pair that spells a UTF-8 letter.
    foreign = (
        None if unicode_encoding(content) else re.search(r"[^\x00-\x7f]{3}|[ÂÃ][\xa0-\xbf]", text)
    )
    if foreign:
        line = text.count("\n", 0, foreign.start()) + 1
        message = "has letters in an encoding that cannot be told for sure. Save the file as UTF-8."
        raise InputError(Problem(f"line {line}", message), source)
    return text


def parse(text: str, source: str = "") -> dict[str, Any]:
    """Read TOML, explaining a syntax error by its line and likely cause."""
    if len(text) > LARGEST_FILE:
        raise InputError(f"the text is larger than the limit of {LARGEST_FILE / 1e6:g} MB.", source)
    text = text.lstrip("\ufeff").replace("\u00a0", " ").replace("\u202f", " ")
    bare = _STRINGS_AND_COMMENTS.sub("''", text)
    if re.search(rf"(?:\.[\w\-' \t]*+){{{DEEPEST_NESTING}}}", bare):
        raise InputError(_TOO_DEEP, source)
    for entries in re.finditer(r"\[[^\[\]]*+\]", bare):
        # Valid TOML, but [1,200, 850] is three numbers where the writer meant two.
        if ", " in entries[0] and (split := _THOUSANDS.search(entries[0])):
            line = bare.count("\n", 0, entries.start() + split.end()) + 1
            message = "a list has a number like 1,200. Write 1200, or put a space after the comma."
            raise InputError(Problem(f"line {line}", message), source)
    try:
        data = tomllib.loads(text)
    except RecursionError:
        raise InputError(_TOO_DEEP, source) from None
    except ValueError as error:
        raise InputError(_syntax_problem(str(error), text), source) from None
    check_depth(data, source)
    return data


def check_depth(value: Any, source: str, depth: int = 0) -> None:
    """Refuse data nested beyond any real use."""
    if depth > DEEPEST_NESTING:
        raise InputError(_TOO_DEEP, source)
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for inner in value:
            check_depth(inner, source, depth + 1)


def _syntax_problem(message: str, text: str) -> Problem:
    lines = text.split("\n")
    place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)", message)
    if not place:
        return Problem("", f"this is not valid TOML: {message}")
    number = int(place[1] or len(text.rstrip().split("\n")))
    line, reason = lines[number - 1].strip(), message[: place.start()]
    if re.search("overwrite|twice|Duplicate", reason):
        hint = "This key or table is given twice."
    else:
        bare = _STRINGS_AND_COMMENTS.sub("''", line[:500])
        hint = next((hint for pattern, hint in _HINTS if re.search(pattern, bare)), f"{reason}.")
    return Problem(f"line {number}", f"cannot read `{line[:70]}`. {hint}")


def parse_value(text: str) -> Any:
    """A value as typed on a command line or in a form: TOML if it is, and otherwise text."""
    text = text.strip()
    try:
        data = parse(f"value = {text}")
    except InputError:
        if text.startswith("[") and text.endswith("]") and text.count("[") <= DEEPEST_NESTING:
            return [parse_value(part) for part in split_values(text[1:-1])]
        return text
    return data["value"] if len(data) == 1 else text


def split_values(text: str) -> list[str]:
    """Split at the commas that stand outside brackets and braces."""
    parts, depth, start = [], 0, 0
    for place, character in enumerate(text):
        depth += (character in "[{") - (character in "]}")
        if character == "," and depth == 0:
            parts.append(text[start:place])
            start = place + 1
    return [part.strip() for part in (*parts, text[start:])]
