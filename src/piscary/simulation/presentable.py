"""Results that can be shown, by a display that the package hands down from the layer above."""

import warnings
from typing import Any, ClassVar, Protocol

from piscary.errors import PiscaryWarning


class Display(Protocol):
    """What results need of whatever shows them."""

    def view_named(self, name: str) -> Any: ...

    def preformatted(self, text: str) -> str: ...


class Presentable:
    """A result that can be printed, reported and exported.

    ``view`` names the display's three functions of the result: ``text``, ``document`` and
    ``sheets``.
    """

    display: ClassVar[Display]
    view: ClassVar[str]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return str(view_of(self).text(self))

    def _repr_html_(self) -> str:
        return Presentable.display.preformatted(repr(self))


def view_of(result: Presentable) -> Any:
    if not isinstance(result, Presentable):
        raise TypeError(f"expected the result of a Piscary function, not {type(result).__name__}")
    return Presentable.display.view_named(result.view)


def announce_warnings(result: Presentable) -> None:
    """Raise a result's warnings in the program that called the public function."""
    for warning in result.warnings:
        warnings.warn(warning, PiscaryWarning, stacklevel=3)
