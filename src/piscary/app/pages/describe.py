"""The lake: its main inputs, all its inputs, and its file, each beside how the lake then looks."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from piscary.analysis.sensitivity import sensitivity
from piscary.analysis.sensitivity.elasticities import is_exponent
from piscary.app.editing import labels, rules
from piscary.app.editing.catalogue import (
    DATED,
    RULES,
    changeable,
    declaration_at,
    is_fact,
    single_numbers,
    within,
)
from piscary.app.editing.form import Chooser, Field, Form, Group, Node
from piscary.app.lake import OpenLake
from piscary.app.limits import bounded_plan
from piscary.app.pages.editing import EditingPage
from piscary.app.pages.rule_form import RuleForm
from piscary.app.tasks import Task
from piscary.app.wording import in_form_words
from piscary.errors import InputError
from piscary.present import run_tables
from piscary.present.comparison import basis, comparisons
from piscary.present.document import Block, Part, warnings_part
from piscary.present.resemblance import resemblance_part
from piscary.scenario import toml
from piscary.scenario.paths import flatten
from piscary.scenario.quantities import shown_unit
from piscary.scenario.timeline import Dates, is_datable
from piscary.simulation.plan import Progress
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario

_ASKED_FIRST = ("name", "units", "area")
_MOST_INFLUENTIAL = 8
_DRAWS = re.compile(r"^draws = (\"{3}|'{3}).*?\1", re.MULTILINE | re.DOTALL)
_HIDDEN = 'draws = "(kept, but too long to show)"'


def _looks(scenario: Scenario, progress: Progress) -> list[Part]:
    """The baseline with randomness off, for a biologist to hold against the lake that they know."""
    scenario = scenario.with_alternatives({})
    curves = Part("The curves", scenario.model.input_charts(scenario.inputs))
    try:
        result = Result(bounded_plan(scenario, quick=True), progress, advise=True)
    except InputError as error:
        return [warnings_part([labels.sentence(each) for each in error.problems]), curves]
    tables: list[Block] = [
        replace(run_tables.page_comparison(each, [0])[0], title=each.prefix.rstrip(": "))
        for each in comparisons(result)
    ]
    parts = [
        warnings_part(result.warnings),
        Part("The model beside what was seen", resemblance_part(scenario).blocks),
        Part("The lake under today's rule", [*tables, basis(result)]),
        curves,
        Part("In words", result.describe()),
    ]
    return in_form_words(parts, scenario.parameters())


def _influence(scenario: Scenario, progress: Progress) -> dict[str, float]:
    """By path, the mean size of the elasticities of the main results."""
    result = sensitivity(scenario.with_alternatives({}), samples=0, progress=progress)
    found = result.summary()
    found = found[found["metric"].isin([e.name for e in result.measures if e.metric.headline])]
    sizes = found["elasticity"].abs().groupby(found["parameter"]).mean()
    # A tenth more of an exponent is no small change, so its elasticity would mislead.
    return {str(path): size for path, size in sizes.items() if not is_exponent(str(path))}


def _leaves(node: Node) -> Iterator[Field | Chooser]:
    """Each field, or the choice that it belongs to if that is among kinds of one value."""
    if isinstance(node, Group):
        for inner in (*node.main, *node.more):
            yield from _leaves(inner)
    elif isinstance(node, Field) or all(isinstance(each, Field) for each in node.nodes):
        yield node
    else:
        for inner in node.nodes:
            yield from _leaves(inner)


def _fields(node: Field | Chooser) -> list[Field]:
    return [node] if isinstance(node, Field) else [n for n in node.nodes if isinstance(n, Field)]


class Describe(EditingPage):
    name, title = "lake", "Your lake"

    def tasks(self) -> list[Task[Any]]:
        return [self.lake.task("looks"), self.lake.task("influence", kept=True)]

    def _beside(self) -> dict[str, Any]:
        looks, scenario = self.lake.task("looks"), self.editor.scenario
        looks.ensure(self.editor.stamp, lambda progress: _looks(scenario, progress))
        return {"looks": looks}

    def context(self) -> Mapping[str, Any]:
        editor, influence = self.editor, self.tasks()[1]
        scenario, sheet = editor.scenario, editor.baseline
        form, shown = Form(editor, sheet), self._beside()
        # Ranked once for each file, so that no box moves while it is being edited.
        influence.ensure(self.lake.file, lambda progress: _influence(scenario, progress))
        places = rules.places(each.path for each in changeable(scenario.inputs))
        first = [form.field(key) for key in _ASKED_FIRST if declaration_at(sheet.root, key)]
        for each in first:
            each.help, each.wide = "", False
        facts, seen, trips = [], [], self._trips(places)
        for node in _leaves(form.whole()):
            for each in _fields(node):
                is_seen = "observed" in each.path.split(".")
                is_main = sheet.declaration(each.path).essential
                seen += [each] * (is_seen and is_main)
                if is_fact(each.path) and each.path not in (*_ASKED_FIRST, *trips) and not is_seen:
                    facts += [node] * (node not in facts)
                each.label = labels.full_label(each.path).replace("Von Bertalanffy curve", "Growth")
            if isinstance(node, Chooser):
                node.label = f"{labels.full_label(node.path.rpartition('.')[0])} given as".strip()
        return shown | {
            "first": first,
            "rules": [RuleForm.of(form, sheet, each, editor.units, scenario) for each in places],
            "trips": [form.field(path) for path in trips],
            "influence": influence,
            "ranked": self._ranked(facts, influence.result or {}),
            "seen": seen,
        }

    def _trips(self, places: list[str]) -> list[str]:
        sheet = self.editor.baseline
        bagged = (each for each in places if sheet.value(f"{each}.bag") is not None)
        return [each.removesuffix(RULES) + "fishing.trips" for each in bagged]

    def _ranked(self, nodes: list[Field | Chooser], sizes: Mapping[str, float]) -> Sequence[Node]:
        def size(node: Field | Chooser) -> float:
            options = node.options if isinstance(node, Chooser) else [node.path]
            paths = [path for each in options for path in each.splitlines()]
            return max((v for k, v in sizes.items() if any(within(k, p) for p in paths)), default=0)

        return sorted(filter(size, nodes), key=size, reverse=True)[:_MOST_INFLUENTIAL]


class Text(EditingPage):
    """The scenario's file, which is where one that cannot be read is mended."""

    name, title, step = "file", "The file", "lake"

    @staticmethod
    def suits(lake: OpenLake) -> bool:
        return bool(lake.file)

    def on_write(self, value: str) -> None:
        if len(value) > toml.LARGEST_FILE:
            raise InputError(f"this is longer than the limit of {toml.LARGEST_FILE / 1e6:g} MB.")
        self.did = "editing the file"
        draws = (found[0] for found in _DRAWS.finditer(self.lake.text))
        whole = re.sub(re.escape(_HIDDEN), lambda _: next(draws, _HIDDEN), value)
        self.lake.open(whole, self.lake.source)

    def context(self) -> Mapping[str, Any]:
        text = _DRAWS.sub(_HIDDEN, self.lake.text)
        key = next((each.key for each in self.lake.unreadable), "")
        found = re.search(rf"^[^#\n]*\b{re.escape(key.split('.')[-1])}\s*=", text, re.MULTILINE)
        line = text.count("\n", 0, found.start()) + 1 if key and found else ""
        return {"line": key.partition("line ")[2] or line, "text": text}


class Inputs(Describe):
    name, title, step = "inputs", "All inputs", "lake"

    def context(self) -> Mapping[str, Any]:
        editor = self.editor
        scenario, form = editor.scenario, Form(editor, editor.baseline)
        has_value, stated = scenario.parameters(), flatten(editor.baseline.value("uncertain") or {})
        return self._beside() | {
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
                    any(within(path, each.path) for path in stated),
                )
                for together in scenario.uncertain
                for each in together.separately()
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
        sheet, groups = self.editor.baseline, []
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
