"""Find how a result is shown."""

import html
import importlib
from types import ModuleType


def view_named(name: str) -> ModuleType:
    """A module of ``views``. Each is imported when wanted, since it imports its analysis."""
    return importlib.import_module(f"{__package__}.views.{name}")


def preformatted(text: str) -> str:
    """Terminal text for a notebook."""
    return f'<pre style="line-height: 1.25">{html.escape(text)}</pre>'
