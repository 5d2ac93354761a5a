"""The link from a result to its display, which belongs to the layer above."""

import importlib
import warnings
from typing import Any, ClassVar

from piscary.errors import PiscaryWarning


class Presentable:
    """A result that can be printed, reported and exported.

    ``view`` names a module of ``present.views`` with three functions of the result:
    ``text``, ``document`` and ``sheets``.
    """

    view: ClassVar[str]
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return str(view_of(self).text(self))

    def _repr_html_(self) -> str:
        return str(importlib.import_module("piscary.present.document").preformatted(repr(self)))


def view_of(result: Presentable) -> Any:
    if not isinstance(result, Presentable):
        raise TypeError(f"expected the result of a Piscary function, not {type(result).__name__}")
    return importlib.import_module(f"piscary.present.views.{result.view}")


def announce_warnings(result: Presentable) -> None:
    """Raise a result's warnings in the program that called the public function."""
    for warning in result.warnings:
        warnings.warn(warning, PiscaryWarning, stacklevel=3)
