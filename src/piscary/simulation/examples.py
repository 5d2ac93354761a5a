"""The scenarios that ship with Piscary."""

from collections.abc import Sequence
from importlib import resources

from piscary.errors import InputError, suggest
from piscary.scenario.readers import as_typed
from piscary.simulation.scenario import Scenario, loads


def example_names() -> Sequence[str]:
    """The names of the scenarios that ship with Piscary."""
    files = (resources.files("piscary") / "examples").iterdir()
    return sorted(file.name.removesuffix(".toml") for file in files if file.name.endswith(".toml"))


def example_text(name: str) -> str:
    """An example's commented file."""
    if name not in example_names():
        raise InputError(
            f"there is no example named {as_typed(name)}. {suggest(name, example_names())}"
        )
    return (resources.files("piscary") / "examples" / f"{name}.toml").read_text(encoding="utf-8")


def example(name: str) -> Scenario:
    """One of the scenarios that ship with Piscary."""
    return loads(example_text(name), name)
