"""A table of a scenario file, with each key declared once: its kind, bounds and meaning."""

import functools
import typing
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails, InitErrorDetails, PydanticCustomError

from piscary.errors import InputError, Problem, suggest
from piscary.scenario.readers import ConflictError, Reader, as_typed

ANY_NAME = "NAME"
HIDDEN_STEP = "\0"
"""Begins a union's tag, which pydantic puts in an error's path though no user typed it."""

_UNKNOWN = "is not a known key."
_OTHER_NAMES = {
    **dict.fromkeys(("max_age", "maximum_age", "tmax"), "ages"),
    **dict.fromkeys(("bag_limit", "creel_limit", "daily_limit"), "bag"),
    **dict.fromkeys(("length_limit", "size_limit", "minll"), "minimum"),
    "slot": "protected",
    "m": "natural_mortality.instantaneous",
    "cm": "natural_mortality.conditional",
    "f": "fishing.instantaneous",
    "cf": "fishing.conditional",
}
"""What the field and other programs call some keys. These are suggested, never accepted."""
S = TypeVar("S", bound="Section")


def required(meaning: str, *, essential: bool = True) -> Any:
    """Declare a key that must be given."""
    return Field(description=meaning, json_schema_extra={"essential": essential})


def optional(default: Any, meaning: str, *, essential: bool = False) -> Any:
    """Declare a key with a default. Forms show the ``essential`` keys first.

    For a section whose keys all have defaults, give its class as the default.
    """
    extra: dict[str, Any] = {"essential": essential}
    if callable(default):
        return Field(default_factory=default, description=meaning, json_schema_extra=extra)
    return Field(default, description=meaning, json_schema_extra=extra)


class OneOf:
    """Keys that exclude one another. An option is a key, or a tuple of keys that go together."""

    def __init__(self, *options: str | tuple[str, ...], needed: bool = True) -> None:
        self.options = tuple((each,) if isinstance(each, str) else each for each in options)
        self.needed = needed

    def without(self, keys: Iterable[str]) -> "OneOf":
        """The same choice, for a section that lacks these keys."""
        kept = (option for option in self.options if not set(option) & set(keys))
        return OneOf(*kept, needed=self.needed)

    def rivals(self, key: str) -> list[str]:
        """The keys that setting ``key`` replaces."""
        if not any(key in option for option in self.options):
            return []
        return [rival for option in self.options if key not in option for rival in option]

    def problems(self, data: Mapping[str, Any]) -> Iterator[Problem]:
        given = [option for option in self.options if any(key in data for key in option)]
        choices = ", ".join(" with ".join(option) for option in self.options)
        if len(given) > 1:
            found = " and ".join(key for option in given for key in option if key in data)
            yield Problem("", f"found {found}; expected only one of: {choices}.")
        elif given:
            for key in (key for key in given[0] if key not in data):
                yield Problem(key, f"is missing; {' and '.join(given[0])} go together.")
        elif self.needed:
            yield Problem("", f"needs one of: {choices}.")


class Section(BaseModel):
    """Validated, unchangeable inputs. Subclasses declare keys and may override ``problems``."""

    model_config = ConfigDict(frozen=True, defer_build=True, protected_namespaces=())
    exclusive: ClassVar[tuple[OneOf, ...]] = ()

    def problems(self) -> Iterator[Problem]:
        """Faults that involve several keys, each keyed by its path from this section."""
        return iter(())

    def cautions(self) -> Iterator[Problem]:
        """Values that are allowed but look like mistakes."""
        return iter(())

    @classmethod
    def replaced_by(cls, key: str, present: Mapping[str, Any]) -> list[str]:
        """The keys that a change to ``key`` removes."""
        return [rival for group in cls.exclusive for rival in group.rivals(key)]

    @classmethod
    def advice_on(cls, unknown: str) -> str:
        """What to tell someone who used a key that this section does not have."""
        if unknown in ("female", "male"):
            return "Give each sex within a value, as KEY = { female = ..., male = ... }."
        return suggest(unknown, cls.model_fields)

    @model_validator(mode="wrap")
    @classmethod
    def _gather_every_problem(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        if isinstance(data, cls):
            return data
        if not isinstance(data, Mapping):
            keys = ", ".join(cls.model_fields)
            raise ValueError(f"found {as_typed(data)}; expected a table with keys from: {keys}.")
        fields = cls.__pydantic_fields__
        problems = [
            Problem(str(key), f"{_UNKNOWN} {cls.advice_on(str(key))}")
            for key in data
            if key not in fields
        ]
        for group in cls.exclusive:
            problems += group.problems(data)
        try:
            section = validate(data)
        except ValidationError as error:
            problems += [_explain(detail, cls) for detail in error.errors()]
        if problems := problems or [replace(p, conflict=True) for p in section.problems()]:
            raise ValidationError.from_exception_data(cls.__name__, [*map(_as_detail, problems)])
        return section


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


def _as_detail(problem: Problem) -> InitErrorDetails:
    kind: Literal["conflict", "problem"] = "conflict" if problem.conflict else "problem"
    error = PydanticCustomError(kind, "{message}", {"message": problem.message})
    return {"type": error, "loc": (problem.key,) if problem.key else (), "input": None}


def _explain(detail: ErrorDetails, section: type[Section]) -> Problem:
    key = ".".join(str(step) for step in detail["loc"] if not str(step).startswith(HIDDEN_STEP))
    if detail["type"] == "missing":
        missing = declared(section)[key]
        return Problem(key, f"is missing; expected {missing.expects}. {missing.meaning}")
    if detail["type"] == "value_error":
        fault = detail["ctx"]["error"]
        return Problem(key, str(fault), isinstance(fault, ConflictError))
    if detail["type"] in ("problem", "conflict"):
        return Problem(key, detail["msg"], detail["type"] == "conflict")
    expected = "expected a table" if detail["type"] == "dict_type" else detail["msg"].lower()
    return Problem(key, f"found {as_typed(detail['input'])}; {expected}.")


def read_section(section: type[S], data: Any) -> S:
    """Validate ``data``, or raise an InputError with every problem in it."""
    try:
        return section.model_validate(data)
    except ValidationError as error:
        problems = (_explain(detail, section) for detail in error.errors())
        raise InputError(_point_home(problem, section) for problem in problems) from None


def _point_home(problem: Problem, root: type[Section]) -> Problem:
    """If an unknown key is a known one in the wrong table, say where it goes."""
    if not problem.message.startswith(_UNKNOWN):
        return problem
    typed_in, _, key = problem.key.rpartition(".")
    key = _OTHER_NAMES.get(key.lower(), key.lower())
    within_name = typed_in.split(".")[1] if "." in typed_in else ANY_NAME
    paths = (each.path.replace(f".{ANY_NAME}.", f".{within_name}.") for each in declarations(root))
    homes = [path for path in paths if f".{path}".endswith(f".{key}")]
    nearby = [path for path in homes if path.startswith(typed_in)] or homes * (len(homes) == 1)
    if not nearby or not problem.message.startswith((f"{_UNKNOWN} Did you", f"{_UNKNOWN} Choose")):
        return problem
    if typed_in and "." not in nearby[0]:
        advice = f"{nearby[0]} belongs at the top of the file, above the first [table]."
    else:
        shallowest = min(nearby, key=lambda path: path.count("."))
        advice = f'Did you mean "{shallowest}"?'
    return Problem(problem.key, f"{_UNKNOWN} {advice}")


def within(prefix: str, problems: Iterable[Problem]) -> Iterator[Problem]:
    """The same problems, keyed from one level further out."""
    for problem in problems:
        yield replace(problem, key=".".join(filter(None, (prefix, problem.key))))
