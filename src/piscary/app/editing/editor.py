"""A scenario while it is being edited, when it may for a time make no sense."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from piscary.app.editing import entries, labels, names
from piscary.app.editing.catalogue import DATED, within
from piscary.app.editing.form import Form
from piscary.app.editing.sheet import START, Sheet, Variant, nested
from piscary.app.limits import check_alternatives
from piscary.errors import InputError, Problem, printable
from piscary.scenario.marks import Mark, Marks
from piscary.scenario.paths import lookup
from piscary.scenario.readers import Number, as_typed
from piscary.scenario.uncertain import without_uncertainty
from piscary.simulation.scenario import BASELINE, Scenario

_LONGEST_NAME = 80


class Editor:
    """``scenario`` is the last state of the sheets that made sense."""

    def __init__(self, scenario: Scenario) -> None:
        self._shelf: dict[str, Any] = {}
        self._keys = map(str, itertools.count(1))
        self.baseline = Sheet(BASELINE, type(scenario.inputs), {})
        self._load(scenario)
        self.variants = [
            Variant(next(self._keys), name, table, self.baseline)
            for name, table in zip(
                list(scenario.alternatives)[1:],
                self._original.get("alternatives", {}).values(),
                strict=True,
            )
        ]

    def _load(self, scenario: Scenario) -> None:
        """Take the baseline, its marks and the file's comments from a scenario."""
        self.scenario = scenario
        self._text = scenario.to_toml()
        self._file = scenario, self._text
        self._original = scenario.to_dict()
        self._marks = Marks(self._original)
        self._marks_now = self._original, self._marks
        data = {key: value for key, value in self._original.items() if key != "alternatives"}
        if data.get(DATED):
            data[DATED] = {name: nested(table) for name, table in data[DATED].items()}
        self.baseline.data = data
        self.uncertain = {each.path: each for each in scenario.uncertain}

    @property
    def units(self) -> str:
        return "us" if str(self.baseline.value("units")).strip().lower() == "us" else "metric"

    def sheet(self, key: str) -> Sheet:
        return next((each for each in self.variants if each.key == key), self.baseline)

    def faults(self) -> Iterator[tuple[Sheet, Problem]]:
        """Everything that must be mended, with where it is in words."""
        for sheet in (self.baseline, *self.variants):
            for each in sheet.problems:
                name = [sheet.name] if isinstance(sheet, Variant) else []
                where = labels.trail([*name, labels.full_label(each.key)])
                yield sheet, replace(each, key=where)

    def finished(self) -> Scenario:
        """The scenario as it will be saved, or an InputError if an entry is still wrong."""
        if any(self.faults()):
            raise InputError("first mend the entries that are listed here.")
        return Scenario(self.scenario.to_dict(), self.scenario.source, self.text())

    def text(self) -> str:
        """The scenario's file, with the comments that it came with."""
        if self._file[0] is not self.scenario:
            self._file = self.scenario, self.scenario.to_toml()
        return self._file[1]

    def mark(self, path: str) -> Mark:
        """Where the baseline's value came from, even while the scenario makes no sense."""
        data = self.baseline.data
        if self._marks_now[0] is not data:
            self._marks_now = data, Marks(self._marks.carried_to(data))
        return self._marks_now[1].at(path)

    def enter(self, key: str, path: str, texts: entries.Texts) -> None:
        """Take what was typed for one key of one sheet."""
        sheet = self.sheet(key)
        before = sheet.accepted_texts(path, self.units)
        sheet.enter(path, texts, self.units)
        if isinstance(sheet, Variant) and path not in sheet.refused:
            self._keep_name_true(sheet, before, sheet.texts(path, self.units))
        self.check()

    def begin(self, variant: Variant, text: str) -> None:
        """Take what was typed for the year in which an alternative begins."""
        years, before = self.scenario.inputs.year_labels(), str(variant.start or "")
        variant.forget(START)
        try:
            reader = Number(low=years[0], high=years[-1], whole=True)
            variant.start = reader.read(text) if text.strip() else None
        except ValueError as fault:
            variant.refused[START] = {"": text}, str(fault)
        self._keep_name_true(variant, {"": before}, {"": str(variant.start or "")})
        self.check()

    def choose(self, chosen: list[str], rivals: list[str]) -> None:
        """Use some keys in place of others, whose values are kept in case the user turns back."""
        for path in (*rivals, *chosen):
            self.baseline.declaration(path)
        for path in rivals:
            if (value := self.baseline.value(path)) is not None:
                self._shelf[path] = value
                self.baseline.put(path, None)
            self.baseline.forget(path)
        for path in chosen:
            self.baseline.opened[path] = None
            if path in self._shelf:
                self.baseline.put(path, self._shelf.pop(path))
        self.check()

    def change(self, changes: Mapping[str, Any]) -> None:
        """Replace whole values of the baseline."""
        for path, value in changes.items():
            self.baseline.put(path, value)
        self.check()

    def calibrate(self, calibrated: Scenario) -> None:
        """Take up what calibration made of ``finished()``, with its marks on the fitted values."""
        self._load(calibrated)
        self.check()

    def set_uncertainty(self, path: str, ends: list[Any] | None) -> None:
        """Give an input a range, or with None make it certain."""
        before = self.baseline.data
        self.baseline.data = without_uncertainty(before, [path])
        if ends:
            self.baseline.put(f"uncertain.{path}", ends)
        else:
            self.uncertain.pop(path, None)
        self.check()
        if refused := [p for p in self.baseline.conflicts if p.key == f"uncertain.{path}"]:
            self.baseline.data = before
            self.check()
            raise InputError(Problem(labels.full_label(path), each.message) for each in refused)

    def add(self, table: Mapping[str, Any] | None = None) -> Variant:
        check_alternatives(len(self.variants) + 1)
        variant = Variant(next(self._keys), "", nested(table or {}), self.baseline)
        self.variants.append(variant)
        self.rename(variant, "")
        return variant

    def rename(self, variant: Variant, name: str) -> None:
        self._name(variant, printable(name.strip()))
        self.check()

    def revert(self, variant: Variant, path: str) -> None:
        before = variant.accepted_texts(path, self.units)
        variant.revert(path)
        self._keep_name_true(variant, before, variant.texts(path, self.units))
        self.check()

    def remove(self, variant: Variant) -> None:
        self.variants.remove(variant)
        self.check()

    def _keep_name_true(
        self, variant: Variant, before: entries.Texts, after: entries.Texts
    ) -> None:
        name = "" if variant.unnamed else names.following(variant.name, before, after, self.units)
        self._name(variant, name)

    def _name(self, variant: Variant, name: str) -> None:
        """An empty name means one that follows the changes. No name is given twice."""
        variant.unnamed, name = not name, name or self._summary(variant)
        taken = {BASELINE, *(each.name for each in self.variants if each is not variant)}
        name = name if name == variant.name else name[:_LONGEST_NAME].strip()
        numbered = (f"{name} ({number})" for number in itertools.count(2))
        variant.name = next(each for each in itertools.chain([name], numbered) if each not in taken)

    def _summary(self, variant: Variant) -> str:
        form = Form(self, variant)
        changes = ", ".join(form.field(path).summary for path in form.changed_paths()) or "New rule"
        return f"{changes} from year {variant.start}" if variant.start else changes

    def check(self) -> None:
        """Make a scenario of the sheets, or else hand each its share of the problems."""
        for sheet in (self.baseline, *self.variants):
            sheet.conflicts = []
            if isinstance(sheet, Variant):
                sheet.follow()
        tables = {each.name: each.written for each in self.variants}
        data = self._marks.carried_to(self._without_orphans(self.baseline.data)) | (
            {"alternatives": tables} if tables else {}
        )
        if data == self.scenario.to_dict() and list(tables) == list(self.scenario.alternatives)[1:]:
            return
        try:
            self.scenario = Scenario(data, self.scenario.source, self._text)
            self.uncertain |= {each.path: each for each in self.scenario.uncertain}
        except InputError as error:
            for problem in error.problems:
                self._hand_out(problem)

    def _without_orphans(self, data: dict[str, Any]) -> dict[str, Any]:
        """An input that has been replaced by another takes its uncertainty with it."""
        gone = [path for path in self.uncertain if lookup(data, path) is None]
        if not gone:
            return data
        try:
            inputs = Scenario({k: v for k, v in data.items() if k != "uncertain"}).inputs
        except InputError:
            return data
        return without_uncertainty(data, [path for path in gone if lookup(inputs, path) is None])

    def _hand_out(self, problem: Problem) -> None:
        for variant in self.variants:
            prefix = f"alternatives.{as_typed(variant.name)}"
            if within(problem.key, prefix):
                key = problem.key[len(prefix) + 1 :]
                key = key.removeprefix(f"{variant.dated}.") if variant.start else key
                variant.conflicts.append(replace(problem, key=key))
                return
        self.baseline.conflicts.append(problem)
