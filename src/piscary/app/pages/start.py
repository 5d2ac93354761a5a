"""Start from a species, surveys, a file, an example or a recent lake."""

import datetime
import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from piscary.app import limits
from piscary.app.lake import OpenLake
from piscary.app.pages.page import Page, Uploads, address, stored
from piscary.errors import InputError, Problem
from piscary.scenario import toml
from piscary.scenario.inputs import DEFAULT_MODEL
from piscary.simulation.examples import example_names, example_table, example_text

_FIRST_EXAMPLE = "reservoir"
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    question: str
    model: str


@functools.cache
def _examples() -> list[Example]:
    found = []
    for name in example_names():
        text = example_text(name)
        data = toml.parse(text)
        first_line = text.partition("\n")[0].lstrip("# ")
        question = first_line[: first_line.find("?") + 1 or None].partition(" `")[0]
        found.append(Example(name, data["name"], question, data.get("model", DEFAULT_MODEL)))
    return sorted(found, key=lambda each: (each.name != _FIRST_EXAMPLE, each.model))


class Start(Page):
    """Whatever is opened becomes a lake of its own, and so replaces nothing."""

    name, title, has_lake = "start", "Start", False

    def _create(self, name: str, fill: Callable[[OpenLake], None]) -> None:
        lake = self.shelf.create(name, fill, self.tab.lake)
        self.then = address(lake.id, "lake")
        if lake.editor and lake.answers.get("assessment"):
            self.then = address(lake.id, "explore", tool="assessment")

    def on_example(self, name: str) -> None:
        def fill(lake: OpenLake) -> None:
            lake.open(example_text(name), name)
            if name == "history-lake":
                table = lake.folder.put(example_table("history").encode())
                lake.answers["assessment"] = {"history": [("history.csv", table)]}

        self._create(name, fill)

    def on_history(self, files: Uploads) -> None:
        def fill(lake: OpenLake) -> None:
            lake.answers = {"draft": {"files": []}, "assessment": {"history": stored(lake, files)}}

        self._create("lake", fill)

    def on_species(self) -> None:
        self._create("lake", lambda lake: lake.answers.update(draft={"files": []}))

    def on_scenario(self, files: Uploads) -> None:
        [(name, content)] = limits.uploaded(files[:1])
        if name.lower().endswith(_TABLES):
            self.on_survey(files)
        elif len(content) > toml.LARGEST_FILE:
            limit = f"{toml.LARGEST_FILE / 1e6:g} MB"
            raise InputError(Problem(name, f"this is larger than a scenario's limit of {limit}."))
        else:
            text = toml.decode_scenario(content, name)
            self._create(name.rpartition(".")[0], lambda lake: lake.open(text, name))

    def on_survey(self, files: Uploads) -> None:
        name = str(files[0]["name"])
        if name.lower().endswith(".toml"):
            self.on_scenario(files)
            return

        def fill(lake: OpenLake) -> None:
            lake.answers["draft"] = {"files": stored(lake, files)}

        self._create(name.rpartition(".")[0], fill)

    def on_remove(self, lake: str) -> None:
        self.shelf.remove(lake)
        self.tab.lake *= self.tab.lake != lake
        self.then = self.link(removed=lake)

    def on_bring_back(self, lake: str) -> None:
        self.shelf.bring_back(lake)
        self.then = self.link(removed="")

    def context(self) -> Mapping[str, Any]:
        recent = [
            (each, address(each.id, "lake"), datetime.datetime.fromtimestamp(each.changed))
            for each in self.shelf.listed()
        ]
        return {"examples": _examples(), "recent": recent}
