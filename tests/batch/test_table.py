from pathlib import Path

import pytest

import piscary
from piscary import InputError
from piscary.analysis.batch import batch
from piscary.analysis.batch.lakes import from_table

ACRE = 0.40468564224


def read(scenario, text):
    Path("lakes.csv").write_text(text, encoding="utf-8")
    return from_table(scenario, "lakes.csv", None)


@pytest.mark.parametrize(
    ("text", "path", "expected"),
    [
        ("lake,area\nA,12.5", "area", 12.5),
        ("lake;area\nA;12,5", "area", 12.5),
        ("lake;area\nA;12,5 acres", "area", 12.5 * ACRE),
        ('lake,area\nA,"1,200 acres"', "area", 1200 * ACRE),
        ("lake;area;weight.b\nA;1,200;3,1", "area", 1.2),
        ("lake;weight.a\nA;1,2E-05", "weight.a", 1.2e-5),
        ("Lake,Area (acres)\nA,10", "area", 10 * ACRE),
        ("Lake,Area (acres)\nA,10 ha", "area", 10),
        ("lake,area_acres\nA,10", "area", 10 * ACRE),
        ("lake,area..acres.\nA,10", "area", 10 * ACRE),
        ("lake,area\n,acres\nA,10", "area", 10 * ACRE),
        ("lake,Regulation minimum [in]\nA,10", "regulation.minimum", 254),
        ("lake;fishing.hooking_mortality\nA;12,5 %", "fishing.hooking_mortality", 0.125),
        ("lake,fishing.hooking_mortality (%)\nA,20", "fishing.hooking_mortality", 0.2),
        ('lake,regulation.protected (in)\nA,"[10, 20]"', "regulation.protected", (254, 508)),
        ("lake,spawning.maturity_age (years)\nA,4", "spawning.maturity_age", 4),
        ("lake,growth.von_bertalanffy.linf\nA,555", "growth.von_bertalanffy.linf", 555),
        ("lake,area,ages\nA,,9", "area", 100),
        ("lake,area,ages\nA,NA,9", "area", 100),
        ("lake,recruitment.sd\nA,none", "recruitment.sd", 0),
        ("Our lakes,,\n\ncounty,Waterbody,area\nElk,A,7", "area", 7),
        ("lake,area,ages\n-,acres,-\nA,10,9", "area", 10 * ACRE),
        ("lake,fishing.instantaneous (per year)\nA,0.7", "fishing.instantaneous", 0.7),
        ("pit,area\nA,7", "area", 7),
    ],
)
def test_cells_as_people_type_them(base, text, path, expected):
    (lake,) = read(base, text).each
    assert lake.entry.lake == "A"
    assert lake.task.plan().scenario.value(path) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("heading", "message"),
    [
        ("regulation.minimun", 'Did you mean "regulation.minimum"'),
        ("regulaton.minimum", 'Did you mean "regulation.minimum"'),
        ("minimum", "Did you mean"),
        ("hooking mortality", 'Did you mean "fishing.hooking_mortality"'),
        ("growth.linf", 'Did you mean "growth.von_bertalanffy.linf"'),
        ("fishing.speed", "is not a path"),
        ("aera", 'Did you mean "area"'),
        ("ages", "as an earlier column does"),
    ],
)
def test_a_doubtful_heading_stops_the_batch(base, heading, message):
    with pytest.raises(InputError, match=message):
        read(base, f"lake,ages,{heading}\nA,9,5")


def test_an_unknown_unit_in_a_heading_is_not_dropped(base):
    (lake,) = read(base, "lake,recruitment.number (thousands)\nA,5").each
    with pytest.raises(InputError, match="5 thousands"):
        lake.task.plan()


def test_descriptive_columns_are_named_and_kept(base):
    read(base, "lake,County,Max.depth,note year,area\nA,Elk,12,2020,5")
    result = batch(base, "lakes.csv")
    assert '"County", "Max.depth" and "note year"' in result.warnings[0]
    assert result.lakes().loc[0, ["County", "Max.depth"]].tolist() == ["Elk", "12"]


def test_paths_of_one_population_among_several():
    scenario = piscary.example("bass-bluegill")
    name = scenario.inputs.population_names()[0]
    (lake,) = read(scenario, f"lake,populations.{name}.weight.b\nA,3.01").each
    assert lake.task.plan().scenario.value(f"populations.{name}.weight.b") == 3.01
    with pytest.raises(InputError, match="Did you mean"):
        read(scenario, f"lake,populations.{name}x.weight.b\nA,3.01")


def test_every_row_is_its_own_lake_whatever_its_name(base, same_as_run, tmp_path):
    names = ["Long", "Long", "LONG", "../up", "CON", "a/b:c", "a?b*c", "湖", "007"]
    read(base, "lake,area\n" + "".join(f"{name},{n}\n" for n, name in enumerate(names, 1)))
    result = batch(base, "lakes.csv", out="deep/saved", deterministic=True)
    assert list(result.finished) == ["Long (row 2)", "Long (row 3)", "LONG (row 4)", *names[3:]]
    same_as_run(result, "Long (row 3)", base.with_changes({"area": 2}), deterministic=True)
    files = list(tmp_path.rglob("*-*.json"))
    assert len({f.name.lower() for f in files if f.parent.name == "lakes"}) == len(files) - 1 == 9


def test_faulty_rows_fail_alone(base):
    read(base, "lake,area\nA,5\n,6\nC,1,200\nD,big\nE,2\nTotal,14")
    result = batch(base, "lakes.csv", changes={"ages": 8})
    assert list(result.finished) == ["A", "E"]
    assert list(result.failures) == ["row 3", "row 4", "D"]
    assert "Left out row 7" in " ".join(result.warnings)


def test_set_overrides_the_table_and_says_so(base):
    read(base, "lake,area\nA,5")
    result = batch(base, "lakes.csv", changes={"area": 9})
    assert result.scenario("A").value("area") == 9
    assert "--set area overrides" in result.warnings[0]


def test_a_footnote_that_looks_like_a_lake_is_pointed_out(base):
    assert "row 3" in read(base, "lake,area\nA,5\nSource: the survey").warnings[0]
