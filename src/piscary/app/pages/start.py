"""Step 1: start from an example, a saved scenario or a survey."""

import contextlib
import functools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from piscary.app import limits
from piscary.app.editing.entries import with_unit
from piscary.app.editing.labels import option_label
from piscary.app.tasks import Task
from piscary.app.wording import in_form_words
from piscary.app.workspace import Page, Workspace
from piscary.errors import InputError, Problem
from piscary.field.checks.ages import IN_A_YEAR
from piscary.field.drafting import Draft, draft
from piscary.field.survey import ROLES, Survey, inspect_survey
from piscary.field.units import NAMES, SIZES, TENTHS
from piscary.present.document import Part
from piscary.present.tables import Column, Table
from piscary.present.views.draft import document
from piscary.scenario import toml
from piscary.scenario.inputs import DEFAULT_MODEL
from piscary.scenario.quantities import shown_unit
from piscary.scenario.readers import Number
from piscary.simulation.examples import example, example_names, example_text
from piscary.simulation.plan import Progress
from piscary.simulation.scenario import loads

_FIRST_EXAMPLE = "walleye"
_MAIN_ROLES = ("length", "weight", "age")
_LENGTH_RULES = {"minimum", "maximum", "protected"}
_MOST_SPECIES = 300
_AGE_UNITS = {"": "(guess)"} | {unit: unit for unit in IN_A_YEAR}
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
        self.checking = self._accepted = False
        self.survey: Survey | None = None
        self.choices: dict[str, str] = {}

    def on_example(self, name: str) -> None:
        self.work.open(example(name))

    def on_scenario(self, name: str, size: int, content: str) -> None:
        file = PureWindowsPath(name)
        if file.suffix.lower() in _TABLES:
            self.on_survey(name, size, content)
            return
        text = limits.uploaded(name, size, content)
        try:
            self.work.open(loads(text, file.name))
        except InputError as error:
            advice = f"the file {file.name} is not a scenario that Piscary can open as it stands."
            raise InputError([Problem("", advice), *error.problems]) from None

    def on_restore(self, text: str, name: str) -> None:
        """Reopen what the browser held before its page was reloaded."""
        with contextlib.suppress(InputError):
            self.work.open(loads(text, name))

    def on_survey(self, name: str, size: int, content: str) -> None:
        if name.lower().endswith(".toml"):
            self.on_scenario(name, size, content)
            return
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
        self.reset()

    def on_resume(self) -> None:
        self.checking = bool(self.file_name)

    def reset(self) -> None:
        self.checking = self._accepted = False

    def on_accept(self) -> None:
        """A click straight after typing comes while the fits are being made again, so it waits."""
        self._accepted = True

    def catch_up(self) -> None:
        if self._accepted and not self.reading.running:
            self._accepted = False
            if self.reading.result:
                self.work.open(self.reading.result.draft.scenario)

    def on_export(self, kind: str) -> None:
        if fitted := self.reading.result:
            self.work.export(kind, f"{fitted.draft.scenario.name} fits", lambda _: fitted.draft)

    def _read(self) -> None:
        content, name, self._accepted = self._content, self.file_name, False
        options: dict[str, Any] = {key: value for key, value in self.choices.items() if value}
        area, column, kept = (options.pop(key, "") for key in ("area", "where", "where_value"))
        units = options.pop("units", "")
        options |= dict.fromkeys(options.keys() & {"keep_outliers", "catch_and_release"}, True)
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
            options["units"] = units or _system(survey)
            if area:
                options["area"] = with_unit(area, Number("ha"), options["units"])
            for key in options.keys() & _LENGTH_RULES:
                # The unit beside the box stands for a number typed without one.
                unit = shown_unit("mm", options["units"])[0]
                options[key] += f" {unit}" * options[key][-1].isdigit()
            drafted = draft(content, name=name, **options)
            return Fitted(
                drafted, in_form_words(document(drafted).parts, drafted.scenario.parameters())
            )

        self.reading.start(read)

    def context(self) -> Mapping[str, Any]:
        always = {"examples": _examples(), "age_units": _AGE_UNITS}
        if not (survey := self.survey):
            return always
        system = self.choices.get("units") or _system(survey)
        headings = {each: each for each in survey.headings}
        columns = {
            "species_column" if role == "species" else role: survey.columns[role] or "none"
            for role in ROLES
        }
        species = list(survey.species.items())[:_MOST_SPECIES]
        return {
            **always,
            "headings": headings,
            "species": {label: f"{label} ({rows:,} rows)" for label, rows in species},
            "main_columns": {role: columns.pop(role) for role in _MAIN_ROLES},
            "other_columns": columns,
            "unit_options": {
                role: {"": "choose…"} | {unit: NAMES[unit] for unit in sizes}
                for role, sizes in SIZES.items()
            },
            "systems": {each: option_label(each) for each in ("metric", "us")},
            "system": system,
            "area_unit": shown_unit("ha", system)[0],
            "length_unit": shown_unit("mm", system)[0],
            "preview": Table(
                [
                    Column(str(name), list(cells), words=True)
                    for name, cells in survey.preview.items()
                ]
            ),
        }


def _system(survey: Survey) -> str:
    return "us" if survey.units["length"] in ("in", TENTHS) else "metric"
