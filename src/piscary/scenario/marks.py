"""Where each value came from: the ``[marks]`` table of a scenario.

An entry is ``"PATH" = "BASIS: NOTE"``, or ``"PATH" = { BASIS = "NOTE", for = VALUE }``, which
holds only while the value is that one, so that it cannot outlive an edit by hand.
"""

import functools
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from piscary.errors import InputError, Problem, printable
from piscary.scenario.paths import SEXES, Changes, is_none
from piscary.scenario.prose import listed
from piscary.scenario.readers import as_typed

Basis = Literal["assumed", "given", "published", "fitted", "measured"]
BASES: tuple[Basis, ...] = ("assumed", "given", "published", "fitted", "measured")
"""From the least to the most that is known of this water."""

MARKS = "marks"
_FOR = "for"
_ENDS = {"low": "1", "high": "2"}
_EXPECTED = f'{listed(BASES[::-1], "or")}, with any note after a colon, as "measured: 2024 creel"'


@dataclass(frozen=True)
class Mark:
    """Where a value came from: measured, fitted, published, assumed or given, with a note."""

    basis: Basis
    note: str = ""

    def __str__(self) -> str:
        return f"{self.basis}: {self.note}" if self.note else self.basis

    def entry(self, value: Any) -> dict[str, Any]:
        """As the table holds it, for this value alone."""
        return {self.basis: self.note, _FOR: value}


GIVEN = Mark("given")
DEFAULT = Mark("assumed", "the default")


def leaves(value: Any, path: str = "") -> dict[str, Any]:
    """Every single number or word by path, with the entries of lists counted from 1."""
    if isinstance(value, list | tuple):
        value = dict(enumerate(value, 1))
    if not isinstance(value, Mapping):
        return {path: value}
    found: dict[str, Any] = {}
    for key, inner in value.items():
        found |= leaves(inner, f"{path}.{key}" if path else str(key))
    return found


def _outwards(path: str) -> Iterator[str]:
    """A path, and then each table or list that holds it."""
    while path:
        yield path
        path = path.rpartition(".")[0]


def _sexless(path: str) -> str:
    return ".".join(step for step in path.split(".") if step not in SEXES)


def _is_among(values: Mapping[str, Any], path: str, value: Any) -> bool:
    """Whether a value is unchanged. Giving one sex its own value leaves the other's as it was."""
    path = path if path in values else _sexless(path)
    return path in values and bool(values[path] == value)


def _entries(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """By whole path, whether or not the keys were quoted."""
    if not isinstance(node, Mapping) or (path and node.keys() & {*BASES, _FOR}):
        yield path, node
    else:
        for key, inner in node.items():
            yield from _entries(inner, f"{path}.{key}" if path else str(key))


def read_mark(path: str, entry: Any) -> Mark:
    """One entry of the table, or a ``Mark``."""
    basis, note = None, None
    if isinstance(entry, str | Mark):
        basis, _, note = str(entry).partition(":")
    elif isinstance(entry, Mapping) and len(keys := entry.keys() - {_FOR}) == 1:
        (basis,) = keys
        note = entry[basis]
    basis = str(basis).strip().lower()
    if basis not in BASES or not isinstance(note, str):
        message = f"found {as_typed(entry)}; expected {_EXPECTED}."
        message += " An input or an alternative belongs above [marks]." * (
            not isinstance(entry, Mapping) and not note
        )
        raise InputError(Problem(f"{MARKS}.{path}", message))
    return Mark(basis, printable(note.strip()))


def combined(marks: Iterable[Mark]) -> Mark:
    """The mark of several values together, which are no better known than the least of them."""
    distinct = list(dict.fromkeys(marks))
    least, *others = (basis for basis in BASES if any(each.basis == basis for each in distinct))
    notes = [each.note for each in distinct if each.basis == least and each.note]
    return Mark(least, "; ".join(notes + [f"partly {basis}" for basis in others]))


class Marks:
    """The marks of a scenario's ``data``. Alternatives are proposals, so they carry none."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data = data
        table = data.get(MARKS, {})
        if not isinstance(table, Mapping):
            message = f"found {as_typed(table)}; expected a table of marks by path."
            raise InputError(Problem(MARKS, message))
        self.entries = dict(_entries(table))
        self.written: dict[str, Mark] = {}
        problems: list[Problem] = []
        for path, entry in self.entries.items():
            try:
                self.written[path] = read_mark(path, entry)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(problems)

    @functools.cached_property
    def _values(self) -> dict[str, Any]:
        return leaves({k: v for k, v in self._data.items() if k not in (MARKS, "alternatives")})

    @functools.cached_property
    def _inside(self) -> dict[str, list[str]]:
        """The single values at or under each path."""
        inside: dict[str, list[str]] = {}
        for leaf in self._values:
            for path in _outwards(leaf):
                inside.setdefault(path, []).append(leaf)
        return inside

    @functools.cached_property
    def _marked_at(self) -> dict[str, str]:
        """For each single value that has a mark, the path of its entry."""
        described = {
            path: leaves(entry[_FOR], path)
            for path, entry in self.entries.items()
            if isinstance(entry, Mapping) and _FOR in entry
        }
        found = {}
        for leaf, value in self._values.items():
            path = next((each for each in _outwards(leaf) if each in self.entries), None)
            if path and (path not in described or _is_among(described[path], leaf, value)):
                found[leaf] = path
        return found

    def holding(self) -> dict[str, Mark]:
        """The entries that still describe a value."""
        used = set(self._marked_at.values())
        return {path: mark for path, mark in self.written.items() if path in used}

    def has_value(self, path: str) -> bool:
        return path in self._inside

    def is_marked(self, path: str) -> bool:
        """Whether an entry still describes a value at or under a path."""
        return any(leaf in self._marked_at for leaf in self._inside.get(path, ()))

    def at(self, path: str) -> Mark:
        """The mark of any path, whether or not the table has an entry for it."""
        if path.startswith("alternatives."):
            return GIVEN
        marks = [
            self.written[self._marked_at[leaf]] if leaf in self._marked_at else GIVEN
            for leaf in self._leaves_at(path)
        ]
        return combined(marks) if marks else DEFAULT

    def _leaves_at(self, path: str) -> list[str]:
        return [leaf for each in self._spellings(path) for leaf in self._inside[each]]

    def _spellings(self, path: str) -> list[str]:
        """A path as the file has it, where one number may stand for a list or for both sexes."""
        if path in self._inside:
            return [path]
        numbered = ".".join(_ENDS.get(step, step) for step in path.split("."))
        whole = (each for each in _outwards(numbered) if each in self._values)
        for each in (numbered, _sexless(numbered), *whole):
            if each in self._inside:
                return [each]
        return self._by_sex.get(numbered, [])

    @functools.cached_property
    def _by_sex(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for path in self._inside:
            found.setdefault(_sexless(path), []).append(path)
        return found

    def carried_to(self, data: Mapping[str, Any], named: Collection[str] = ()) -> dict[str, Any]:
        """Changed ``data`` with these marks, less those of values that are new, gone or named."""
        if not self.entries:
            return self.with_table(data, {})
        # Fits make thousands of changes, so tables that are the same objects are not searched.
        tables = {key for key in {*data, *self._data} if data.get(key) is not self._data.get(key)}
        tables = (tables | {path.partition(".")[0] for path in named}) - {MARKS, "alternatives"}
        before = leaves({key: self._data[key] for key in tables & self._data.keys()})
        after = Marks({key: value for key, value in data.items() if key in tables})
        changed = {leaf for path in named for leaf in after._leaves_at(path)}
        changed |= {k for k, v in after._values.items() if not _is_among(before, k, v)}
        entries = {
            path: entry
            for path, entry in self.entries.items()
            if path.partition(".")[0] not in tables
            or not changed.issuperset(after._inside.get(path, ()))
        }
        # A changed value would otherwise inherit the mark of its table or list.
        above = {path for leaf in changed for path in _outwards(leaf)} & entries.keys()
        inheriting = Marks({**after._data, MARKS: {path: entries[path] for path in above}})
        entries |= {leaf: str(GIVEN) for leaf in inheriting._marked_at if leaf in changed}
        return self.with_table(data, entries)

    def with_marks(self, marks: Changes) -> dict[str, Any]:
        """The data with more marks, each tied to the value that its path now has."""
        entries = dict(self.entries)
        for typed, entry in _entries(marks):
            mark = GIVEN if is_none(entry) else read_mark(typed, entry)
            if not (paths := self._spellings(typed)):
                message = "the scenario gives no value here, so there is nothing to mark."
                raise InputError(Problem(f"{MARKS}.{typed}", message))
            for path in paths:
                entries = {k: v for k, v in entries.items() if not k.startswith(f"{path}.")}
                entries[path] = mark.entry(_value_at(self._data, path))
        return self.with_table(self._data, entries)

    def with_table(self, data: Mapping[str, Any], entries: Changes) -> dict[str, Any]:
        """``data`` with these entries, laid out as they were typed if none has changed."""
        rest = {key: value for key, value in data.items() if key != MARKS}
        table = self._data.get(MARKS) if entries == self.entries else entries
        return rest | ({MARKS: table} if table else {})


def _value_at(node: Any, path: str) -> Any:
    """As ``lookup``, in data whose keys may themselves be dotted."""
    if not path:
        return node
    pairs = node.items() if isinstance(node, Mapping) else enumerate(node, 1)
    within = {}
    for key, inner in ((str(key), inner) for key, inner in pairs):
        if f"{path}.".startswith(f"{key}."):
            return _value_at(inner, path[len(key) + 1 :])
        if key.startswith(f"{path}."):
            within[key[len(path) + 1 :]] = inner
    return within
