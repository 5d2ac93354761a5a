"""Step 1: start from an example, a saved scenario or a survey."""

import contextlib
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from piscary.app import limits
from piscary.app.editing.entries import with_unit
from piscary.app.tasks import Task
from piscary.app.wording import in_form_words
from piscary.app.workspace import Page, Workspace
from piscary.errors import InputError
from piscary.field import units
from piscary.field.drafting import Draft, draft
from piscary.field.survey import ROLES, Survey, inspect_survey
from piscary.present.document import Part
from piscary.present.tables import Column, Table
from piscary.present.views.draft import document
from piscary.scenario import toml
from piscary.scenario.inputs import DEFAULT_MODEL
from piscary.scenario.readers import Number
from piscary.simulation.examples import example, example_names, example_text
from piscary.simulation.plan import Progress
from piscary.simulation.scenario import loads

_FIRST_EXAMPLE = "walleye"
_MAIN_ROLES = ("length", "weight", "age")
_MOST_SPECIES = 300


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
        question = first_line[: first_line.find("?") + 1 or None]
        found.append(Example(name, data["name"], question, data.get("model", DEFAULT_MODEL)))
    return sorted(found, key=lambda each: (each.name != _FIRST_EXAMPLE, each.model))


@dataclass(frozen=True)
class Fitted:
    draft: Draft
    parts: list[Part]


class Start(Page):
    """``choices`` are the user's corrections to what was guessed about the survey."""

    name, title, needs_scenario = "start", "Start", False

    def __init__(self, work: Workspace) -> None:
        super().__init__(work)
        self.reading: Task[Fitted] = work.task()
        self.file_name, self._content = "", b""
        self.checking = False
        self.survey: Survey | None = None
        self.choices: dict[str, str] = {}

    def on_example(self, name: str) -> None:
        self.work.open(example(name))

    def on_scenario(self, name: str, size: int, content: str) -> None:
        self.work.open(loads(limits.uploaded(name, size, content), PureWindowsPath(name).name))

    def on_restore(self, text: str, name: str) -> None:
        """Reopen what the browser held before its page was reloaded."""
        with contextlib.suppress(InputError):
            self.work.open(loads(text, name))

    def on_survey(self, name: str, size: int, content: str) -> None:
        self._content = limits.uploaded(name, size, content)
        self.file_name, self.survey, self.choices = PureWindowsPath(name).name, None, {}
        self.checking = True
        self.reading.clear()
        self._read()

    def on_set(self, key: str, value: str) -> None:
        if key in ("sheet", "species_column"):
            self.choices.pop("species", None)
        self.choices[key] = value.strip()
        self._read()

    def on_back(self) -> None:
        self.checking = False

    def on_resume(self) -> None:
        self.checking = bool(self.file_name)

    def reset(self) -> None:
        self.checking = False

    def on_accept(self) -> None:
        if self.reading.result and not self.reading.running:
            self.work.open(self.reading.result.draft.scenario)

    def on_export(self, kind: str) -> None:
        if fitted := self.reading.result:
            self.work.export(kind, f"{fitted.draft.scenario.name} fits", lambda _: fitted.draft)

    def _read(self) -> None:
        content, name = self._content, self.file_name
        options: dict[str, Any] = {key: value for key, value in self.choices.items() if value}
        area, column, kept = (options.pop(key, "") for key in ("area", "where", "where_value"))
        if "keep_outliers" in options:
            options["keep_outliers"] = True
        if column and kept:
            options["where"] = {column: kept}

        def read(progress: Progress) -> Fitted:
            survey = inspect_survey(content, name=name, **options)
            if len(survey.species) > 1 and "species" not in options:
                options["species"] = next(iter(survey.species))
                survey = inspect_survey(content, name=name, **options)
            with self.work.state:
                progress(1, 2)  # Stops here if another file has been chosen meanwhile.
                self.survey = survey
            if area:
                options["area"] = with_unit(area, Number("ha"), _system(survey))
            drafted = draft(content, name=name, **options)
            return Fitted(
                drafted, in_form_words(document(drafted).parts, drafted.scenario.parameters())
            )

        self.reading.start(read)

    def context(self) -> Mapping[str, Any]:
        if not (survey := self.survey):
            return {"examples": _examples()}
        headings = {each: each for each in survey.headings}
        columns = {
            "species_column" if role == "species" else role: survey.columns[role] or "none"
            for role in ROLES
        }
        species = list(survey.species.items())[:_MOST_SPECIES]
        return {
            "examples": _examples(),
            "headings": headings,
            "species": {label: f"{label} ({rows:,} rows)" for label, rows in species},
            "main_columns": {role: columns.pop(role) for role in _MAIN_ROLES},
            "other_columns": columns,
            "unit_options": {
                role: {"": "choose…"} | {unit: units.NAMES[unit] for unit in sizes}
                for role, sizes in units.SIZES.items()
            },
            "area_unit": "acres" if _system(survey) == "us" else "ha",
            "preview": Table(
                [
                    Column(str(name), list(cells), words=True)
                    for name, cells in survey.preview.items()
                ]
            ),
        }


def _system(survey: Survey) -> str:
    return "us" if survey.units["length"] == "in" else "metric"
