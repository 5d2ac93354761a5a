"""Step 2: describe the lake. It also takes what is typed into any field on the next step."""

from collections.abc import Mapping
from typing import Any

from piscary.app.editing import labels
from piscary.app.editing.catalogue import DATED, changeable, single_numbers, within
from piscary.app.editing.entries import with_unit
from piscary.app.editing.form import Form, Group
from piscary.app.tasks import Task
from piscary.app.workspace import Page, Workspace
from piscary.errors import InputError, Problem
from piscary.models.charts import Chart
from piscary.scenario.inputs import badly_named
from piscary.scenario.paths import SEXES, flatten
from piscary.scenario.quantities import shown_unit
from piscary.scenario.rates import is_by_sex
from piscary.scenario.timeline import Dates, is_datable
from piscary.simulation.scenario import Scenario


class Describe(Page):
    name, title = "describe", "Describe the lake"

    def __init__(self, work: Workspace) -> None:
        self.curves: Task[list[Chart]] = work.task()
        super().__init__(work)

    def reset(self) -> None:
        self.curves.clear()
        self._drawn: Scenario | None = None
        self.tab = ""

    def on_enter(self, sheet: str, path: str, texts: Mapping[str, str]) -> None:
        self.work.editor.enter(sheet, path, dict(texts))

    def on_lay_out(self, sheet: str, path: str, value: str) -> None:
        editor = self.work.editor
        editor.sheet(sheet).lay_out(path, value.split(" "), editor.units)
        editor.check()

    def on_choose(self, among: str, value: str) -> None:
        chosen = value.splitlines()
        rivals = [path for path in among.splitlines() if path and path not in chosen]
        self.work.editor.choose(chosen, rivals)

    def on_include(self, path: str, value: str) -> None:
        self.on_choose(path, path if value == "true" else "")

    def on_by_sex(self, path: str, value: str) -> None:
        editor = self.work.editor
        old = editor.baseline.value(path)
        if is_by_sex(old) != (value == "true"):
            editor.baseline.forget(path)
            editor.change(
                {path: old.get(SEXES[0]) if is_by_sex(old) else dict.fromkeys(SEXES, old)}
            )

    def on_tab(self, path: str) -> None:
        self.tab = path

    def on_add_named(self, path: str, name: str) -> None:
        """A new population or series begins as a copy of the last, so that it runs at once."""
        editor, name = self.work.editor, name.strip()
        others = editor.baseline.value(path) or {}
        if name in others:
            raise InputError(Problem(name, "this name is taken."))
        if problems := list(badly_named([name])):
            raise InputError(problems)
        first = next(reversed(others.values()), None)
        if path == DATED:
            first = {"from_year": editor.scenario.inputs.year_labels()[0]}
        self.tab = f"{path}.{name}"
        editor.baseline.opened[self.tab] = None
        editor.change({self.tab: first})

    def on_remove(self, path: str) -> None:
        self.work.editor.baseline.forget(path)
        self.work.editor.change({path: None})

    def on_show(self, sheet: str, prefix: str, path: str) -> None:
        """Put one more key on the form of an alternative or a dated change."""
        if path:
            chosen = self.work.editor.sheet(sheet)
            chosen.opened[chosen.declaration(prefix + path).path] = None

    def on_uncertain(self, path: str, low: str, high: str) -> None:
        editor = self.work.editor
        if not (kind := single_numbers(editor.scenario).get(path)):
            raise InputError("choose the input that is uncertain.")
        editor.set_uncertainty(path, [with_unit(end, kind, editor.units) for end in (low, high)])

    def on_certain(self, path: str) -> None:
        self.work.editor.set_uncertainty(path, None)

    def context(self) -> Mapping[str, Any]:
        editor = self.work.editor
        scenario, form = editor.scenario, Form(editor, editor.baseline)
        if scenario is not self._drawn:
            self._drawn = scenario
            self.curves.start(lambda _: scenario.model.input_charts(scenario.inputs))
        has_value = scenario.parameters()
        return {
            "root": form.whole(),
            "dated": self._dated(form),
            "datable": {
                each.path: labels.full_label(each.path)
                for each in changeable(scenario.inputs)
                if is_datable(each.path, scenario.inputs)
            },
            "uncertain": [
                (
                    each.path,
                    labels.full_label(each.path),
                    each.in_words(editor.units),
                    scenario.mark(f"uncertain.{each.path}"),
                )
                for each in scenario.uncertain
            ],
            "numbers": {
                path: labels.with_unit(
                    labels.full_label(path), shown_unit(kind.unit, editor.units)[0]
                )
                for path, kind in single_numbers(scenario).items()
                if path in has_value
            },
        }

    def _dated(self, form: Form) -> list[Group]:
        sheet, groups = self.work.editor.baseline, []
        for name, table in (sheet.value(DATED) or {}).items():
            at = f"{DATED}.{name}"
            paths = [f"{at}.{path}" for path in (*Dates.model_fields, *flatten(table))]
            paths += [path for path in sheet.opened if within(path, at) and path != at]
            group = Group(at, name, "", True, True, [], removable=True)
            for path in form.keys_among(paths):
                group.main.append(field := form.field(path))
                field.label = labels.full_label(path.removeprefix(f"{at}."))
            groups.append(group)
        return groups
