"""Print a pin for the lowest version of each dependency that pyproject.toml allows.

Usage: python tools/lowest_versions.py [EXTRA]...

A resolver's own "lowest" mode would quietly pass over a bound that cannot be installed.
"""

import re
import sys
import tomllib
from collections.abc import Iterable
from pathlib import Path

PROJECT = Path(__file__).parents[1] / "pyproject.toml"


def pin(requirement: str) -> str:
    """``name>=1.2,<2; marker`` becomes ``name==1.2; marker``."""
    found = re.fullmatch(r"([\w.\[\],-]+) *>= *([\w.]+)[^;]*(;.*)?", requirement)
    if not found:
        raise SystemExit(f'{PROJECT.name}: "{requirement}" needs a lowest version, as name>=1.2.')
    return f"{found[1]}=={found[2]}{found[3] or ''}"


def pins(extras: Iterable[str]) -> list[str]:
    project = tomllib.loads(PROJECT.read_text(encoding="utf-8"))["project"]
    optional = [each for extra in extras for each in project["optional-dependencies"][extra]]
    return sorted({pin(each) for each in [*project["dependencies"], *optional]})


if __name__ == "__main__":
    print("\n".join(pins(sys.argv[1:])))
