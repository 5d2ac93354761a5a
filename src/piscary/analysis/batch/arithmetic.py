"""What tells this Piscary's numbers from those of another, even one of the same version."""

from pathlib import Path

from piscary.models.fingerprint import fingerprint
from piscary.version import __version__

_HERE = Path(__file__).parent
_LAYERS = ("biology", "scenario", "models", "simulation")
_SOURCES = [
    *(file for layer in _LAYERS for file in (_HERE.parents[1] / layer).rglob("[!.]*.py")),
    _HERE / "task.py",
    _HERE / "outcome.py",
]

BUILD = f"{__version__} (build {fingerprint(_SOURCES)})"
"""The version, with a fingerprint of all the code that a lake's numbers pass through."""
