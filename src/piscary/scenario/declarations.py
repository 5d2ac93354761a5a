"""What sections declare and hold, laid out for the reference page, forms and analyses."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from piscary.errors import Problem
from piscary.scenario.readers import Number
from piscary.scenario.section import ANY_NAME, Declaration, Section, declarations, declared, within

__all__ = [
    "ANY_NAME",
    "Declaration",
    "Parameter",
    "Setting",
    "cautions",
    "declarations",
    "declared",
    "parameters",
    "settings",
]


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
