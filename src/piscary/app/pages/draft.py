"""Draft a lake from a species or from surveys, asking first for units, area and today's rule."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from piscary.app.editing import rules
from piscary.app.editing.entries import with_unit
from piscary.app.editing.form import Form
from piscary.app.editing.labels import option_label
from piscary.app.editing.sheet import Sheet
from piscary.app.folder import digest, to_json
from piscary.app.lake import OpenLake
from piscary.app.pages.page import Page, Uploads, stored
from piscary.app.pages.rule_form import RuleForm
from piscary.app.tasks import Task
from piscary.app.wording import in_form_words
from piscary.biology.species import SPECIES
from piscary.errors import InputError
from piscary.field.checks.ages import IN_A_YEAR
from piscary.field.drafting import Draft, draft
from piscary.field.drafts.known import PACES, PRESSURES
from piscary.field.drafts.regulation import RULE_OPTIONS
from piscary.field.species import common_name
from piscary.field.survey import ROLES, Survey, inspect_survey
from piscary.field.units import NAMES, SIZES
from piscary.models.age_structured.inputs import OnePopulation
from piscary.present.document import Part
from piscary.present.tables import Column, Table
from piscary.present.views.draft import document
from piscary.scenario.marks import GIVEN, Mark
from piscary.scenario.quantities import shown_unit
from piscary.scenario.readers import Number
from piscary.simulation.plan import Progress
from piscary.simulation.scenario import BASELINE

_MAIN_ROLES = ("length", "weight", "age")
_MOST_SPECIES = 300
_AGE_UNITS = {"": "(guess)"} | {unit: unit for unit in IN_A_YEAR}
_PLACE = "regulation"
_OF_THE_PAGE = ("files", "rule", "kind", "area", "units", "where_value")
_OF_THE_LAKE = ("called", "growth", "length_at_age", "fishing")


@dataclass(frozen=True)
class Fitted:
    draft: Draft
    parts: list[Part]


class Drafting(Page):
    """Its ``answers`` stay as they were typed, so a number follows a change of units."""

    name, title, step = "draft", "Start a lake", "lake"

    @staticmethod
    def suits(lake: OpenLake) -> bool:
        return "files" in lake.answers.get("draft", {})

    def tasks(self) -> list[Task[Any]]:
        return [self.lake.task("survey"), self.lake.task("draft")]

    @property
    def units(self) -> str:
        usual = self.shelf.desk.answers.get("start", {}).get("units", "us")
        return str(self.answers.get("units", usual))

    @property
    def has_history(self) -> bool:
        return bool(self.lake.answers.get("assessment", {}).get("history"))

    @functools.cached_property
    def baseline(self) -> Sheet:
        """Today's rule."""
        sheet = Sheet(BASELINE, OnePopulation, {})
        kind = sheet.kinds[_PLACE] = self.answers.get("kind", "none")
        sheet.put(f"{_PLACE}.catch_and_release", kind == "release" or None)
        for path, texts in self.answers.get("rule", {}).items():
            key = path.partition(".")[2]
            if key in rules.KINDS[kind][1] or key not in rules.KEYS:
                sheet.enter(path, texts, self.units)
        return sheet

    def mark(self, path: str) -> Mark:
        return GIVEN

    def on_set(self, key: str, value: str) -> None:
        if key in ("sheet", "species_column", "species"):
            for stale in ("species", "called"):
                self.answers.pop(stale, None)
        if key not in ("files", "rule"):
            self.answers[key] = value.strip()

    def on_enter(self, sheet: str, path: str, texts: Mapping[str, str]) -> None:
        self.baseline.declaration(path)
        self.answers.setdefault("rule", {})[path] = dict(texts)

    def on_kind(self, sheet: str, place: str, value: str) -> None:
        self.answers["kind"] = rules.kind_of((), value) if value != "release" else value

    def on_more(self, files: Uploads) -> None:
        if not self.answers["files"]:
            self.answers.pop("species", None)  # The survey may have its own word for it.
        self.answers["files"] += stored(self.lake, files)

    def on_drop(self, part: str) -> None:
        self.did = "removing a survey"
        self.answers["files"] = [each for each in self.answers["files"] if each[1] != part]

    def on_accept(self) -> None:
        self.context()
        task, rule = self.lake.task("draft"), self.baseline
        needed = () if rule.kinds[_PLACE] == "mixed" else rules.KINDS[rule.kinds[_PLACE]][1]
        if not (self.answers["files"] or self.answers.get("species")):
            raise InputError("first choose the species.")
        if rule.refused or any(rule.value(f"{_PLACE}.{key}") is None for key in needed):
            raise InputError("first finish today's rule: each of its lengths needs a number.")
        if task.running or not task.result:
            raise InputError("first put right what is said beside the form.")
        self.answers["units"] = units = self.units
        self.lake.open(task.result.draft.text, "")
        self.did, self.then = "drafting the lake", self.link_to("lake")
        if self.has_history:
            self.then = self.link_to("explore", tool="assessment")
        with (desk := self.shelf.desk).lock:
            desk.catch_up()
            desk.answers["start"] = {"units": units}
            desk.add_step("", "")

    def on_export(self, kind: str) -> None:
        if fitted := self.lake.task("draft").result:
            self.export(kind, f"{fitted.draft.scenario.name} fits", lambda _: fitted.draft)

    def _reading(self) -> dict[str, Any]:
        """The corrections to what was guessed of the survey, as the library's options."""
        own = (*_OF_THE_PAGE, *_OF_THE_LAKE)
        options = {key: value for key, value in self.answers.items() if value and key not in own}
        options |= dict.fromkeys(options.keys() & {"keep_outliers"}, True)
        if (column := options.pop("where", "")) and (kept := self.answers.get("where_value")):
            options["where"] = {column: kept}
        return options

    def _known(self) -> dict[str, Any]:
        answers, rule = self.answers, self.baseline
        options = {key: rule.value(f"{_PLACE}.{key}") for key in RULE_OPTIONS}
        options["minimum"] = options["minimum"] or "none"  # No limit is an answer too.
        options["area"] = with_unit(answers.get("area", ""), Number("ha"), self.units)
        options["growth"] = answers.get("length_at_age") or answers.get("growth")
        options |= {"units": self.units, "fishing": answers.get("fishing")}
        return {key: value for key, value in options.items() if value not in (None, "")}

    def _start_work(self) -> None:
        files, get = list(self.answers["files"]), self.lake.folder.get
        reading, known, called = self._reading(), self._known(), self.answers.get("called")

        @functools.cache
        def surveyed() -> tuple[Survey, str]:
            """What the first file holds, and the species: the commonest, until one is chosen."""
            (name, part), options = files[0], reading | {"species": None}
            survey = inspect_survey(get(part), name=name, **options)
            species = reading.get("species") or next(iter(survey.species), "")
            if len(survey.species) > 1 and species in survey.species:
                survey = inspect_survey(get(part), name=name, **options | {"species": species})
            return survey, species

        def fit(progress: Progress) -> Fitted:
            if files:
                species = surveyed()[1] + f"={called}" * bool(called)
                progress(0, 1)
                options = reading | known | {"species": species or None}
                names, contents = [name for name, _ in files], [get(part) for _, part in files]
                drafted = draft(contents, name=names, **options)
            else:
                drafted = draft(species=reading["species"], **known)
            parts = document(drafted).parts
            paths = [*drafted.scenario.parameters(), *(each.path for each in drafted.entries)]
            return Fitted(drafted, in_form_words(parts, paths))

        if files:
            self.lake.task("survey").ensure(digest(to_json([files, reading])), lambda _: surveyed())
        if files or "species" in reading:
            self.lake.task("draft").ensure(digest(to_json([files, reading, known, called])), fit)

    def context(self) -> Mapping[str, Any]:
        self._start_work()
        units, task = self.units, self.lake.task("draft")
        shown = {
            "task": task,
            "fitted": task.result if self.answers["files"] or self.answers.get("species") else None,
            "survey": None,
            "rule": RuleForm.of(Form(self, self.baseline), self.baseline, _PLACE, units),
            "systems": {each: option_label(each) for each in ("us", "metric")},
            "area_unit": shown_unit("ha", units)[0],
            "library": {name: name for name in sorted(SPECIES)},
            "paces": {"": "not known"} | {each: each for each in PACES},
            "pressures": {"": "not known"} | {each: each for each in PRESSURES},
            "age_units": _AGE_UNITS,
        }
        found = self.answers["files"] and self.lake.task("survey").result
        return shown | (_of_survey(*found) if found else {})


def _of_survey(survey: Survey, species: str) -> dict[str, Any]:
    columns = {
        "species_column" if role == "species" else role: survey.columns[role] or "none"
        for role in ROLES
    }
    counts = list(survey.species.items())[:_MOST_SPECIES]
    return {
        "survey": survey,
        "headings": {each: each for each in survey.headings},
        "species": {label: f"{label} ({rows:,} rows)" for label, rows in counts},
        "is_code": bool(counts) and not common_name(species),
        "main_columns": {role: columns.pop(role) for role in _MAIN_ROLES},
        "other_columns": columns,
        "unit_options": {
            role: {"": "choose…"} | {unit: NAMES[unit] for unit in sizes}
            for role, sizes in SIZES.items()
        },
        "preview": Table(
            [Column(str(name), list(cells), words=True) for name, cells in survey.preview.items()]
        ),
    }
