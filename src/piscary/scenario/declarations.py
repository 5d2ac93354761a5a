"""What sections declare, laid out for the reference page, forms, messages and analyses."""

import functools
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from piscary.errors import Problem
from piscary.scenario.readers import Number, Reader
from piscary.scenario.section import Section, within

ANY_NAME = "NAME"


@dataclass(frozen=True)
class Declaration:
    """One key. It holds a value if it has a ``reader``, and otherwise a table.

    A table is one of ``sections``; if ``named``, it is any number of them under the user's names.
    """

    path: str
    meaning: str
    reader: Reader | None
    sections: tuple[type[Section], ...]
    named: bool
    required: bool
    essential: bool
    default: Any

    @property
    def expects(self) -> str:
        if self.reader:
            return self.reader.expects
        keys = ", ".join(self.sections[0].model_fields)
        return f"{'named tables' if self.named else 'a table'} with keys from: {keys}"


@dataclass(frozen=True)
class Setting:
    """One key's clean value in a scenario, in base units."""

    path: str
    value: Any
    given: bool
    declaration: Declaration


@dataclass(frozen=True)
class Parameter:
    """One number in a scenario, in base units. An entry of a list ends its path with 1, 2, ..."""

    path: str
    value: float
    kind: Number
    setting: Setting


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in typing.get_args(annotation):
        yield from _parts(argument)


@functools.cache
def declared(section: type[Section]) -> dict[str, Declaration]:
    """The keys of one section."""
    keys = {}
    for key, field in section.model_fields.items():
        parts = [*field.metadata, *_parts(field.annotation)]
        reader = next((part for part in parts if isinstance(part, Reader)), None)
        sections = [part for part in parts if isinstance(part, type) and issubclass(part, Section)]
        extra = field.json_schema_extra
        keys[key] = Declaration(
            path=key,
            meaning=field.description or "",
            reader=reader,
            sections=() if reader else tuple(sections),
            named=not reader and any(typing.get_origin(part) is dict for part in parts),
            required=field.is_required(),
            essential=isinstance(extra, dict) and bool(extra.get("essential")),
            default=None if field.is_required() or field.default_factory else field.default,
        )
    return keys


def declarations(section: type[Section], prefix: str = "") -> Iterator[Declaration]:
    """Every key in and below a section. ``NAME`` stands for a name of the user's."""
    for key, declaration in declared(section).items():
        yield replace(declaration, path=prefix + key)
        if declaration.sections:
            inner = f"{prefix}{key}.{ANY_NAME}." if declaration.named else f"{prefix}{key}."
            yield from declarations(declaration.sections[0], inner)


def _sections(section: Section, path: str = "") -> Iterator[tuple[str, Section]]:
    yield path, section
    prefix = f"{path}." if path else ""
    for key, declaration in declared(type(section)).items():
        value = getattr(section, key)
        if isinstance(value, Section):
            yield from _sections(value, prefix + key)
        elif declaration.named and isinstance(value, Mapping):
            for name, inner in value.items():
                yield from _sections(inner, f"{prefix}{key}.{name}")


def settings(inputs: Section) -> Iterator[Setting]:
    """Every key that has a value, whether given or by default."""
    for path, section in _sections(inputs):
        for key, declaration in declared(type(section)).items():
            value = getattr(section, key)
            if declaration.reader and value is not None:
                given = key in section.model_fields_set
                yield Setting(f"{path}.{key}" if path else key, value, given, declaration)


def parameters(inputs: Section) -> Iterator[Parameter]:
    """Every number, whether given or by default."""
    for setting in settings(inputs):
        assert setting.declaration.reader
        for steps, value, kind in setting.declaration.reader.numbers(setting.value):
            yield Parameter(".".join((setting.path, *steps)), value, kind, setting)


def cautions(inputs: Section) -> Iterator[Problem]:
    """What every section finds doubtful."""
    for path, section in _sections(inputs):
        yield from within(path, section.cautions())
