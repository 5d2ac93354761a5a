"""Step 3: compare rules."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from piscary.app.editing import labels
from piscary.app.editing.catalogue import changeable, within
from piscary.app.editing.form import Field, Form
from piscary.app.editing.levers import add_sliders, trips_behind, usual_levers
from piscary.app.editing.sheet import START, Sheet, Variant
from piscary.app.tasks import Task
from piscary.app.wording import in_form_words
from piscary.app.workspace import Page, Workspace
from piscary.models.charts import Chart
from piscary.present import certainty, findings, run_charts, run_tables
from piscary.present.comparison import Comparison, basis, comparisons
from piscary.present.document import Block, Bullets, Part
from piscary.present.resemblance import resemblance_part
from piscary.present.tables import Table
from piscary.present.views.run import comparison_blocks, excerpt
from piscary.simulation.result import Result
from piscary.simulation.scenario import BASELINE, Scenario

_MOST_USUAL = 6
"""With more rules than this, the form has only those of the population whose results are shown."""


@dataclass(frozen=True)
class View:
    """What is shown of one population."""

    tables: list[Block]
    findings: Bullets
    doubts: Bullets
    charts: list[Chart]
    everything: Table

    @classmethod
    def of(cls, comparison: Comparison, yearly: Result) -> "View":
        sentences = [*findings.opening(comparison), *comparison.result.notes]
        paths = [each.path for each in comparison.result.scenario.uncertain]
        return cls(
            comparison_blocks(comparison),
            Bullets(in_form_words(sentences, paths), "findings"),
            Bullets(in_form_words(certainty.sentences([comparison]), paths)),
            [*run_charts.trade_off(comparison), *run_charts.years(comparison, yearly)],
            run_tables.every_metric(comparison),
        )


@dataclass(frozen=True)
class Outcome:
    basis: str
    units: str
    warnings: Bullets
    views: dict[str, View]
    resemblance: Part

    @classmethod
    def of(cls, result: Result) -> "Outcome":
        yearly = excerpt(result)
        views = {each.name: View.of(each, yearly) for each in comparisons(result)}
        warnings = Bullets(result.warnings, "warning")
        units, observed = result.scenario.inputs.units, resemblance_part(result.scenario)
        return cls(basis(result), units, warnings, views, observed)


class Compare(Page):
    name, title = "compare", "Compare rules"

    def __init__(self, work: Workspace) -> None:
        self.run: Task[Outcome] = work.task()
        super().__init__(work)

    def reset(self) -> None:
        variants = self.work.editor.variants
        self.work.selected = variants[0].key if variants else BASELINE
        self._ran: Scenario | None = None
        self.population = ""
        self.run.clear()

    @property
    def sheet(self) -> Sheet:
        return self.work.editor.sheet(self.work.selected)

    def on_select(self, sheet: str) -> None:
        self.work.selected = sheet

    def on_mend(self, sheet: str) -> None:
        """Go to the page that has a sheet's form."""
        if sheet == BASELINE:
            self.work.page = "describe"
        else:
            self.work.page, self.work.selected = self.name, sheet

    def on_population(self, name: str) -> None:
        self.population = name

    def on_add(self) -> None:
        self.work.selected = self.work.editor.add().key

    def on_rename(self, sheet: str, value: str) -> None:
        if isinstance(variant := self.work.editor.sheet(sheet), Variant):
            self.work.editor.rename(variant, value)

    def on_remove(self, sheet: str) -> None:
        editor = self.work.editor
        if isinstance(variant := editor.sheet(sheet), Variant):
            place = editor.variants.index(variant)
            editor.remove(variant)
            near = editor.variants[max(place - 1, 0) :]
            self.work.selected = near[0].key if near else BASELINE

    def on_revert(self, sheet: str, path: str) -> None:
        if isinstance(variant := self.work.editor.sheet(sheet), Variant):
            self.work.editor.revert(variant, path)

    def on_begin(self, sheet: str, value: str) -> None:
        if isinstance(variant := self.work.editor.sheet(sheet), Variant):
            self.work.editor.begin(variant, value)

    def on_stop(self) -> None:
        self.run.clear()

    def on_run(self) -> None:
        scenario = self._ran = self.work.editor.scenario
        self.run.start(lambda progress: Outcome.of(self.work.run(scenario, progress)))

    def context(self) -> Mapping[str, Any]:
        editor, outcome = self.work.editor, self.run.result
        if editor.scenario is not self._ran:
            self.on_run()
        if outcome and outcome.views and self.population not in outcome.views:
            self.population = next(iter(outcome.views))
        fields = self._fields()
        shown = {each.path for each in fields if each.sheet == self.sheet.key}
        return {
            "outcome": outcome,
            "fields": fields,
            "is_variant": isinstance(self.sheet, Variant),
            "start_errors": [each.message for each in self.sheet.problems if each.key == START],
            "others": {
                each.path: labels.full_label(each.path)
                for each in changeable(editor.scenario.inputs)
                if each.path not in shown
            },
        }

    def _fields(self) -> list[Field]:
        editor, sheet = self.work.editor, self.sheet
        form, usual = Form(editor, sheet), usual_levers(editor.scenario)
        paths = usual
        if len(usual) > _MOST_USUAL:
            chosen = self.population or editor.scenario.inputs.population_names()[0]
            paths = [path for path in usual if within(path, f"populations.{chosen}")] or usual
        changed, wrong = form.changed_paths(), form.keys_among([p.key for p in sheet.problems])
        own = [*changed, *sheet.opened] if isinstance(sheet, Variant) else []
        shared = {
            trips: after
            for after in paths
            if (trips := trips_behind(sheet, after))
            and trips not in own
            and (
                trips in wrong or sheet.value(trips) is not None or trips in editor.baseline.opened
            )
        }
        if isinstance(sheet, Variant):
            paths = form.keys_among([*paths, *own, *wrong])
        fields = [form.field(path) for path in paths if path not in shared]
        for each in fields:
            reader = sheet.declaration(each.path).reader
            assert reader
            add_sliders(each, reader, editor.scenario)
            each.label = labels.full_label(each.path)
            each.removable = each.path in changed or each.path in sheet.refused
            each.removable &= isinstance(sheet, Variant)
            each.basis = ""
            each.example = each.example or "none" * (len(each.boxes) == 1)
        for trips, after in shared.items():
            place = [each.path for each in fields].index(after)
            fields.insert(place + 1, self._shared_field(form, trips))
        return fields

    def _shared_field(self, form: Form, path: str) -> Field:
        """The baseline's field for a fact that a rule needs, so that it is entered only once."""
        editor = self.work.editor
        field = Form(editor, editor.baseline).field(path)
        field.errors = field.errors or form.field(path).errors
        field.label += ", for every rule"
        return field
