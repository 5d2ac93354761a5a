"""Scenario files as people save and type them."""

import pickle

import pytest

import piscary
from piscary.simulation.examples import example_text
from support.runs import POND, pond

TROUT = example_text("trout").replace("Put-and-take rainbow trout", "Lac à l’Équerre")


def refusal(make):
    with pytest.raises(piscary.InputError) as caught:
        make()
    return str(caught.value)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_notepad_encodings_give_the_clean_scenario(tmp_path, encoding, ending):
    path = tmp_path / "lake.toml"
    path.write_bytes(TROUT.replace("\n", ending).encode(encoding))
    assert piscary.load(path).to_dict() == piscary.loads(TROUT).to_dict()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("species = “Walleye”", "curly quotes"),
        ("seed = 10,000", "no comma"),
        ("seed = 0,5", "no comma"),
        ("seed = 15 in", "unit in quotes"),
        ("seed = .5", "0 before the decimal point"),
        ("seed = −5", "plain minus"),
        ("species = Walleye", "text in quotes"),
        ("plus_group = True", "lower case"),
        ("[alternatives.15 in limit]", "spaces in quotes"),
        ("format = 1", "given twice"),
        ("initial = [2,300, 850]", "number like 1,200"),
        ("initial = [900, 1,200]", "number like 1,200"),
    ],
)
def test_a_typing_slip_is_named_with_its_line(line, cause):
    message = refusal(lambda: piscary.loads(f"format = 1\n\n{line}\n", "lake.toml"))
    assert message.startswith("lake.toml: line 3: ")
    assert cause in message


@pytest.mark.parametrize("values", ["[200,360,440]", "[90,180,260, 330]", "[200, 360,440,500]"])
def test_a_list_typed_without_spaces_is_just_a_list(values):
    text = TROUT.replace("length_at_age = [", f"length_at_age = {values} # [")
    assert len(piscary.loads(text).value("growth.length_at_age")) >= 3


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"fishing.exploitation": 40},
            "fishing.exploitation: found 40; expected a share from 0 to 1. Was 0.40 meant?",
        ),
        ({"fishing.instantaneous": 40}, "Was 0.40 meant?"),
        ({"fishing.conditional": 1}, "below 1"),
        (
            {"regulation.minimun": 300},
            'regulation.minimun: is not a known key. Did you mean "minimum"?',
        ),
        ({"regulation.minimun": "none"}, "is not a known key"),
        ({"hooking_mortality": 0.1}, 'Did you mean "fishing.hooking_mortality"?'),
        ({"regulation.hooking_mortality": 0.1}, 'Did you mean "fishing.hooking_mortality"?'),
        ({"fishing.seed": 3}, "belongs at the top of the file"),
        ({"regulation.minimum": "15 lb"}, "That unit does not fit"),
        ({"stocking.number": "10,000"}, "no comma"),
        ({"area": float("nan")}, "area: found NaN"),
        ({"ages": 2.5}, "a whole number"),
        ({"years": 10**9}, "from 1 to 1,000"),
        ({"ages": True}, "found true"),
        ({"weight.b": "none"}, "weight.b: is missing"),
        ({"fishing.conditional.by_length": [[254, 0.2]]}, "fishing.vulnerability"),
        ({"growth.K": 0.3}, 'Did you mean "growth.von_bertalanffy.k"?'),
        ({"regulation.creel_limit": 3}, 'Did you mean "regulation.bag"?'),
        ({"weight.a": -5.6}, "Was log10_a meant?"),
        ({"growth": 5}, "expected a table"),
        ({"growth.length_at_age": [200, 300, 290]}, "age 3 is no more than"),
        ({"growth.von_bertalanffy.t0": 2}, "no length"),
        ({"growth.share_by_period": [0.5, 0.3]}, "adds to 0.8"),
        ({"growth.share_by_period": [0.5, 0.5]}, "has 2 entries; expected 1"),
        ({"regulation.season": ["Feb 30", "May 1"]}, 'found "Feb 30"'),
        ({"regulation.season": ["4/1", "5/1"]}, "month in letters"),
        ({"regulation.protected": [400, 300]}, "low below high"),
        ({"regulation.minimum": 400, "regulation.maximum": 300}, "no fish is legal"),
        ({"regulation.bag": 3}, "fishing.trips: is missing"),
        ({"periods": ["Apr 1", "Jun 1"]}, 'in order from "Jan 1"'),
        ({"natural_mortality.expectation": 0.3}, "cannot go with"),
        ({"fishing.exploitation": 0.2, "fishing.conditional": 0.2}, "only one of"),
        ({"recruitment.egg_survival.points": [[0, 0.1]]}, "spawning.fecundity: is missing"),
        ({"growth.density_weights.pike": 1}, "not a name under [populations]"),
        ({"model": "per recruit"}, 'Did you mean "per-recruit"?'),
        ({"format": 2}, "Install a newer one"),
        ({"alternatives.baseline.regulation.minimum": 300}, "name is taken"),
        ({"alternatives.long.years": 50}, "belongs to the whole run"),
        ({"changes.x": {"from_year": 3, "ages": 5}}, "changes.x.ages: cannot change during a run"),
        (
            {"changes.x": {"from_year": 99, "regulation.bag": -1}},
            "changes.x.regulation.bag: found -1",
        ),
        ({"changes.x.regulation.minimum": 300}, "changes.x.from_year: is missing"),
        ({"uncertain.weight.c": [1, 2]}, "not a number that the baseline has"),
        ({"uncertain.weight.b": [3.1, 3.2]}, "holds the scenario's own value"),
    ],
)
def test_bad_input_names_the_key_what_was_found_and_what_would_do(changes, words):
    assert words in refusal(lambda: pond().with_changes(changes))


def test_all_errors_come_at_once_and_each_only_once():
    bad = POND | {"area": -1, "wieght": {}, "fishing": {"exploitation": 40, "conditional": 0.1}}
    bad["alternatives"] = {"a": {"regulation.bag": "many"}, "b": {"regulation.minimum": 300}}
    with pytest.raises(piscary.InputError) as caught:
        piscary.Scenario(bad, "lake.toml")
    keys = {"area", "wieght", "fishing", "fishing.exploitation", 'alternatives."a".regulation.bag'}
    assert sorted(problem.key for problem in caught.value.problems) == sorted(keys)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"#" * 1_000_001, "limit of 1 MB"),
        (b"a = " + b"[" * 100_000, "nested deeper"),
        (b"a." * 100_000 + b"a = 1", "nested deeper"),
        (b"[alternatives.x]\n'" + b"a." * 100_000 + b"a' = 1", "nested deeper"),
        (b"seed = " + b"9" * 10_000, "not valid TOML"),
        ('name = "Озеро"'.encode("cp1251"), "line 1: has letters in an encoding"),
        (b"PK\x03\x04\x14\x00\x00\x00\x08\x81", "not a text file"),
    ],
    ids=range(8),
)
def test_files_past_the_limits_are_refused(tmp_path, content, words):
    (path := tmp_path / "lake.toml").write_bytes(content)
    assert words in refusal(lambda: piscary.load(path))


def test_a_run_too_large_is_refused_with_its_size_and_the_limit():
    walleye = piscary.example("walleye")
    message = refusal(lambda: piscary.run(walleye.with_changes({"years": 1000}), replicates=10**7))
    assert "8 alternatives at 10,000,000 replicates" in message
    assert "limit is 4.0 hours" in message
    assert "limit is 400,000,000" in refusal(lambda: piscary.run(walleye, replicates=3 * 10**6))
    assert "limit is 100,000" in refusal(lambda: walleye.with_sweep({"area": "1:1e12:1"}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"regulation.minimum": 15}, 'If inches were meant, write "15 in"'),
        ({"regulation.protected": [14, 18]}, "inches"),
        ({"alternatives.a.regulation.minimum": 15}, 'alternatives."a".regulation.minimum'),
        ({"changes.a": {"from_year": 2, "regulation.minimum": 15}}, "changes.a.regulation.minimum"),
        ({"units": "us"}, "acres"),
        ({"species": "Largemuoth Bass"}, 'Did you mean "Largemouth Bass"?'),
        ({"weight.a": 0.0004}, "set length_unit"),
    ],
)
def test_likely_mistakes_draw_one_warning(changes, words):
    (warning,) = pond().with_changes(changes).warnings
    assert words in warning


def test_deliberate_values_draw_no_warning():
    assert not pond(
        regulation__minimum="15 mm", species="Arapaima", growth__length_at_age=[40, 90]
    ).warnings


@pytest.mark.parametrize("name", piscary.example_names())
def test_examples_are_free_of_doubts(name):
    assert piscary.example(name).warnings == ()


@pytest.mark.parametrize(
    ("path", "typed", "value"),
    [
        ("regulation.minimum", "12in", 304.8),
        ("regulation.minimum", '12"', 304.8),
        ("regulation.minimum", "30.5 CM", 305),
        ("area", "640 Acres", 258.99881103),
        ("fishing.hooking_mortality", "8%", 0.08),
        ("spawning.date", "1 april", "Apr 1"),
        ("spawning.date", "Sept. 3rd", "Sep 3"),
    ],
)
def test_values_as_people_write_them(path, typed, value):
    assert pond().with_changes({path: typed}).value(path) == pytest.approx(value)


def test_a_weight_equation_in_inches_and_pounds():
    weight = pond(
        weight={"a": 0.0005, "b": 3, "length_unit": "in", "weight_unit": "lb"}
    ).inputs.weight
    assert weight.coefficient * 254**3 == pytest.approx(0.5 * 453.59237)
