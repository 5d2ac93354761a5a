"""Piscary: what a length limit, bag limit, season or stocking rate will do, and how sure that is.

The names in ``__all__`` are the public interface. Everything else is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from piscary.errors import InputError, PiscaryWarning
from piscary.version import __version__

if TYPE_CHECKING:
    from piscary.present.export import write_figures, write_report, write_workbook
    from piscary.simulation.examples import example, example_names
    from piscary.simulation.result import Result, run
    from piscary.simulation.scenario import Scenario, load, loads

# Imported on first use, so that the command starts at once.
_HOMES = {
    "Result": "simulation.result",
    "Scenario": "simulation.scenario",
    "example": "simulation.examples",
    "example_names": "simulation.examples",
    "load": "simulation.scenario",
    "loads": "simulation.scenario",
    "run": "simulation.result",
    "write_figures": "present.export",
    "write_report": "present.export",
    "write_workbook": "present.export",
}

__all__ = [
    "InputError",
    "PiscaryWarning",
    "Result",
    "Scenario",
    "__version__",
    "example",
    "example_names",
    "load",
    "loads",
    "run",
    "write_figures",
    "write_report",
    "write_workbook",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
