"""Let a command take several shared options as one argument."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it: each dataclass among its arguments gives way to its fields.

    A field is an option if it is ``Annotated`` as one.
    """
    groups: dict[str, tuple[type, list[str]]] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        kind = parameter.annotation
        if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            fields = inspect.signature(kind).parameters.values()
            members = [each for each in fields if hasattr(each.annotation, "__metadata__")]
            groups[name] = kind, [each.name for each in members]
            flat += members
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def call(**given: Any) -> None:
        made = {
            name: kind(**{member: given.pop(member) for member in members})
            for name, (kind, members) in groups.items()
        }
        command(**given, **made)

    named = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in flat]
    call.__signature__ = inspect.Signature(named)  # type: ignore[attr-defined]
    call.__annotations__ = {each.name: each.annotation for each in named}
    return call
