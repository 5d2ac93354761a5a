"""Forms, without a browser."""

from pathlib import Path

import pytest

import piscary
from piscary.app.editing.editor import Editor
from piscary.app.editing.form import Form
from piscary.scenario.declarations import settings

EXAMPLES = piscary.example_names()


def editing(name, **changes):
    return Editor(piscary.example(name).with_changes(changes))


def nodes(node):
    yield node
    for inner in getattr(node, "nodes", None) or getattr(node, "main", []) + getattr(
        node, "more", []
    ):
        yield from nodes(inner)


def controls(editor, kind):
    return [each for each in nodes(Form(editor, editor.baseline).whole()) if each.kind == kind]


def enter(editor, path, text, sheet="baseline"):
    editor.enter(sheet, path, text if isinstance(text, dict) else {"": text})


def faults(editor):
    return [str(problem) for _, problem in editor.faults()]


def saved(editor):
    return piscary.loads(editor.finished().to_toml())


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_input_has_a_field(name):
    editor = editing(name)
    paths = {each.path for each in settings(editor.scenario.inputs)} - {"format", "model"}
    assert paths <= {each.path for each in controls(editor, "field")}


@pytest.mark.parametrize("units", ["us", "metric"])
@pytest.mark.parametrize("name", EXAMPLES)
def test_typing_what_is_shown_after_a_mistake_changes_nothing(name, units):
    editor = editing(name, units=units)
    before = editor.scenario.inputs.model_dump()
    for field in controls(editor, "field"):
        texts = {box.key: box.text for box in field.boxes}
        editor.baseline.refused[field.path] = texts, "a mistake"
        editor.baseline.enter(field.path, texts, units)
    editor.check()
    assert saved(editor).inputs.model_dump() == before


@pytest.mark.parametrize("name", EXAMPLES)
def test_trying_another_choice_and_turning_back_loses_nothing(name):
    editor = editing(name)
    before = editor.scenario.to_dict()
    for chooser in controls(editor, "chooser"):
        every = [path for option in chooser.options for path in option.splitlines()]
        for option in (*chooser.options, chooser.chosen):
            chosen = option.splitlines()
            editor.choose(chosen, [path for path in every if path not in chosen])
    assert saved(editor).to_dict() == before


def test_untouched_entries_of_a_list_keep_their_exact_values():
    editor = editing("walleye", units="us")
    shown = editor.baseline.texts("growth.length_at_age", "us")[""]
    assert shown.startswith("7.874, 14.17, ")
    enter(editor, "growth.length_at_age", shown.replace("7.874", "8"))
    assert saved(editor).value("growth.length_at_age")[:3] == (203.2, 360, 440)


@pytest.mark.parametrize(
    ("path", "text", "wanted"),
    [
        ("regulation.minimum", "15", 381),
        ("regulation.minimum", "400 mm", 400),
        ("regulation.protected", {"1": "12", "2": "15"}, (304.8, 381)),
        ("regulation.season", {"1": "may 1", "2": "28 Feb"}, ("May 1", "Feb 28")),
        ("fishing.hooking_mortality", "12%", 0.12),
        ("fishing.exploitation", "0.1\t0.3", (0.1, 0.3)),
        ("fishing.exploitation", {"female": "0.1", "male": "0.2"}, {"female": 0.1, "male": 0.2}),
        ("initial_length", "10", (254,)),
        ("plus_group", "true", True),
        ("fishing.vulnerability.points", "10, 0\n20, 1", ((254, 0), (508, 1))),
    ],
)
def test_entries_are_read_in_display_units(path, text, wanted):
    editor = editing("walleye", units="us")
    enter(editor, path, text)
    assert saved(editor).value(path) == wanted


@pytest.mark.parametrize(
    ("path", "text", "words"),
    [
        ("initial", "4,100", "space after each comma"),
        ("regulation.minimum", "500", "from 0 to 394 (in)"),
        ("regulation.minimum", "nan", "expected a number"),
        ("regulation.minimum", "1e999", "expected a number"),
        ("regulation.protected", {"1": "12", "2": ""}, "other box"),
        ("growth.density.points", "1, 2, 3", "expected"),
        ("growth.density_weights", "bass", "name and a number"),
        ("regulation.bag", "3", "needs the trips"),
        ("ages", "", "is missing"),
    ],
)
def test_a_bad_entry_is_explained_and_not_used(path, text, words):
    editor = editing("walleye", units="us")
    before = editor.scenario
    enter(editor, path, text)
    assert words in faults(editor)[0]
    assert editor.scenario is before
    with pytest.raises(piscary.InputError):
        editor.finished()


def test_a_replaced_value_is_no_longer_called_assumed():
    editor = editing("walleye")

    def basis(editor, path):
        return Form(editor, editor.baseline).field(path).basis

    assert basis(editor, "spawning.maturity_age") == "assumed"
    assert basis(editor, "fishing.noncompliance") == "assumed"
    assert basis(editor, "growth.density.exponential.a") == "fitted"
    assert basis(editor, "weight.b") == "published"
    enter(editor, "spawning.maturity_age", "3")
    assert basis(editor, "spawning.maturity_age") == "given"
    assert basis(Editor(saved(editor)), "spawning.maturity_age") == "given"
    enter(editor, "fishing.trips", "900")
    assert basis(Editor(saved(editor)), "fishing.trips") == "given"


@pytest.mark.parametrize("name", EXAMPLES)
def test_editing_alternatives_keeps_their_order_and_the_files_comments(name):
    editor = editing(name)
    original = editor.text()
    editor.rename(editor.variants[0], 'A "new" name. [x]')
    editor.remove(editor.variants[-1])
    editor.add()
    names = ["baseline", *(each.name for each in editor.variants)]
    assert list(saved(editor).alternatives) == names
    assert saved(editor).to_toml().startswith(original[: original.index("\n[alternatives")].strip())


def test_an_alternative_holds_only_what_differs():
    editor = editing("schaefer")
    variant = editor.variants[0]
    enter(editor, "fishing.catch", "80000", variant.key)
    assert variant.changes == {"fishing.catch": 80000}
    enter(editor, "fishing.effort", "35", variant.key)
    assert variant.changes == {}
    enter(editor, "thresholds.biomass_share", "", variant.key)
    assert variant.changes == {"thresholds.biomass_share": "none"}


def test_a_name_follows_its_limit_and_is_never_taken_twice():
    editor = editing("walleye")
    variant = editor.variants[0]
    for limit, name in (("310", "310 mm"), ("325", "325 mm (2)"), ("330", "330 mm")):
        enter(editor, "regulation.minimum", limit, variant.key)
        assert variant.name == name
    editor.rename(variant, "baseline")
    assert variant.name == "baseline (2)"


@pytest.mark.parametrize(
    ("units", "name", "path", "text", "wanted"),
    [
        ("us", "300 mm minimum", "regulation.minimum", "16", "16 in minimum"),
        ("us", "300-508 mm slot", "regulation.minimum", "13", "13-20 in slot"),
        ("us", "300 mm minimum", "regulation.maximum", "20", "300 mm minimum"),
        ("metric", "30 cm", "regulation.minimum", "310", "310 mm"),
        ("metric", "300 mm", "regulation.minimum", "", "No minimum length"),
        ("metric", "Option 2", "regulation.minimum", "", "Option 2"),
    ],
)
def test_a_name_never_states_a_limit_that_has_gone(units, name, path, text, wanted):
    editor = editing("walleye", units=units, **{"regulation.minimum": 250})
    variant = editor.variants[0]
    editor.rename(variant, name)
    enter(editor, path, text, variant.key)
    assert variant.name == wanted


def test_a_name_follows_a_reset():
    editor = editing("walleye")
    editor.revert(editor.variants[-1], "regulation.minimum")
    assert "450" not in editor.variants[-1].name


def test_a_rule_can_begin_in_a_later_year():
    editor = editing("bass")
    variant = editor.add()
    editor.begin(variant, "5")
    enter(editor, "regulation.minimum", "", variant.key)
    enter(editor, "regulation.maximum", "18", variant.key)
    assert variant.name == "No minimum length, Maximum length 18 in from year 5"
    today = editor.scenario.inputs.regulation
    years = saved(editor).alternatives[variant.name].timeline.by_year()
    assert [each.regulation for each in years[:4]] == [today] * 4
    assert {(each.regulation.minimum, each.regulation.maximum) for each in years[4:]} == {
        (None, 457.2)
    }

    editor = Editor(saved(editor))
    variant = editor.variants[-1]
    editor.begin(variant, "999")
    assert "Begins in year: found" in faults(editor)[0]
    editor.begin(variant, "7")
    assert variant.name.endswith("from year 7")
    enter(editor, "ages", "9", variant.key)
    assert "cannot change during a run" in Form(editor, variant).field("ages").errors[0]
    editor.revert(variant, "ages")
    editor.begin(variant, "")
    assert saved(editor).alternatives[variant.name].timeline.inputs.regulation.maximum == 457.2


def test_an_earlier_draft_keeps_its_marks_and_a_value_put_back_regains_its_own():
    draft = piscary.load(Path(__file__).parents[1] / "compatibility/format-1/drafted.toml")
    editor, path = Editor(draft), "growth.von_bertalanffy.k"
    enter(editor, path, "0.3")
    field = Form(editor, editor.baseline).field(path)
    assert (field.basis, field.note) == ("given", "")
    assert saved(editor).marks == {k: v for k, v in draft.marks.items() if k != path}
    enter(editor, path, "0.25")
    assert Form(editor, editor.baseline).field(path).note.startswith("SE 0.016")
    assert editor.text() == draft.to_toml()


def test_hooking_mortality_can_be_split_by_period():
    editor, path = editing("walleye"), "fishing.hooking_mortality"
    assert list(Form(editor, editor.baseline).field(path).layouts) == ["", "by_period"]
    editor.baseline.lay_out(path, ["by_period"], "metric")
    enter(editor, path, {"by_period": "0.02\n5%\n0.2\n0.05"})
    assert saved(editor).value(path) == {"by_period": (0.02, 0.05, 0.2, 0.05)}
    editor.baseline.lay_out(path, [""], "metric")
    enter(editor, path, "0.1")
    assert saved(editor).value(path) == 0.1


def test_responses_a_past_and_total_mortality_can_be_entered():
    editor = editing("bass")
    editor.choose(["fishing.total_mortality"], ["fishing.instantaneous"])
    editor.choose(["responses"], [])
    typed = {
        "fishing.total_mortality": 0.6,
        "fishing.total_mortality_from_age": 3,
        "responses.steepness": 0.7,
        "responses.growth": 0.1,
        "recruitment.drift": 0.05,
        "warm_up_years": 10,
    }
    assert typed.keys() <= {each.path for each in controls(editor, "field")}
    for path, value in typed.items():
        enter(editor, path, str(value))
    assert {path: saved(editor).value(path) for path in typed} == typed


def test_an_uncertain_number_in_a_dated_change_survives_editing():
    path = "changes.kill.losses.adults"
    editor = editing(
        "bass", **{"changes.kill.from_year": 3, path: 0.4, f"uncertain.{path}": [0.2, 0.6]}
    )
    enter(editor, path, "0.7")
    assert "range" in Form(editor, editor.baseline).field(path).errors[0]
    enter(editor, path, "0.5")
    assert path in [each.path for each in saved(editor).uncertain]
    editor.change({"changes.kill": None})
    assert saved(editor).uncertain == piscary.example("bass").uncertain


def test_uncertainty_goes_and_returns_with_its_input():
    editor = editing("crappie-per-recruit", **{"uncertain.fishing.conditional": [0.3, 0.6]})
    enter(editor, "fishing.conditional", "0.7")
    assert "range" in Form(editor, editor.baseline).field("fishing.conditional").errors[0]
    enter(editor, "fishing.conditional", "0.5")
    editor.choose(["fishing.instantaneous"], ["fishing.conditional"])
    enter(editor, "fishing.instantaneous", "0.4")
    assert saved(editor).uncertain == ()
    editor.choose(["fishing.conditional"], ["fishing.instantaneous"])
    assert [each.path for each in saved(editor).uncertain] == ["fishing.conditional"]
