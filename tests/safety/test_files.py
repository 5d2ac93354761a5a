"""No output costs the user a file, and repeating a command leaves no litter."""

import warnings
from pathlib import Path

import openpyxl
import pytest
from PIL import Image

import piscary
from piscary.files import write_whole
from piscary.simulation.examples import example_survey
from support.runs import pond

MINE = pond().to_toml() + "# Checked against the 2019 creel.\n"
FIT = ("--fit", "recruitment.number=10:100000", "--target", "harvest=100", "--starts", "1")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("survey.csv").write_text(example_survey())
    pond().save("pond.toml")


def kept():
    return {file.name: file.read_bytes() for file in Path().rglob("*.bak")}


@pytest.mark.parametrize(
    "command",
    [
        ("new", "survey.csv", "--area", "100", "--out", "mine.toml"),
        ("fit", "weight", "survey.csv", "--left-out", "mine.toml"),
        ("calibrate", "pond.toml", *FIT, "--out", "mine.toml"),
        ("run", "pond.toml", "--report", "mine.toml"),
        ("batch", ".", "--workbook", "mine.xlsx"),
    ],
    ids=lambda command: command[0],
)
def test_a_command_keeps_what_it_replaces_and_can_be_repeated(cli, command):
    mine = Path(command[-1])
    mine.write_bytes(MINE.encode())
    first, second = cli(*command), cli(*command)
    assert (first.status, second.status) == (0, 0)
    assert f"Warning: {mine} held something else, which is kept as {mine}.bak" in first.err
    assert ".bak" not in second.err
    assert kept() == {f"{mine}.bak": MINE.encode()}
    assert mine.read_bytes() != MINE.encode()


def test_an_output_replaces_its_own_kind_without_a_copy(cli):
    outputs = ("--report", "r.html", "--workbook", "r.xlsx", "--figures", "figures")
    for unit in ("g", "oz"):
        assert cli("fit", "weight", "survey.csv", "--weight-unit", unit, *outputs).status == 0
    write_whole("left.csv", "row,reason,found\n2,no length,\n")
    assert cli("fit", "weight", "survey.csv", "--left-out", "left.csv").status == 0
    assert not kept()


def test_the_users_own_page_picture_or_workbook_is_kept():
    result = piscary.fit("weight", "survey.csv")
    picture = next(p for p in piscary.write_figures(result, ".") if p.suffix == ".png")
    Image.new("RGB", (4, 3)).save(picture)
    Path("page.html").write_text("<!DOCTYPE html><p>Minutes of the meeting")
    openpyxl.Workbook().save("survey.xlsx")
    edited = openpyxl.load_workbook(piscary.write_workbook(result, "r.xlsx"))
    edited.properties.lastModifiedBy = "A biologist"
    edited.save("r.xlsx")
    names = (picture.name, "page.html", "survey.xlsx", "r.xlsx")
    before = {f"{name}.bak": Path(name).read_bytes() for name in names}
    with pytest.warns(piscary.PiscaryWarning, match="kept as"):
        piscary.write_report(result, "page.html")
    piscary.write_figures(result, ".")
    piscary.write_workbook(result, "survey.xlsx")
    piscary.write_workbook(result, "r.xlsx")
    assert kept() == before


def test_each_scenario_that_differs_is_kept_once():
    scenarios = [pond().with_changes({"area": area}) for area in (1, 2, 3)]
    for scenario in scenarios * 3:
        scenario.save("lake.toml")
    assert piscary.load("lake.toml.2.bak").value("area") == 2
    assert sorted(kept().values()) == [each.to_toml().encode() for each in scenarios]
    with warnings.catch_warnings(action="error"):
        scenarios[-1].save("lake.toml")
    assert list(piscary.batch(".").finished) == ["lake", "pond"]


@pytest.mark.parametrize("step", ["write_bytes", "replace"])
def test_a_write_that_fails_leaves_the_old_file_in_its_place(monkeypatch, step):
    before, usual = {file: file.read_bytes() for file in Path().iterdir()}, getattr(Path, step)

    def full(path, *more):
        if path.suffix == ".part":
            raise OSError(28, "No space left on device")
        return usual(path, *more)

    monkeypatch.setattr(Path, step, full)
    with pytest.raises(piscary.InputError, match=r"pond\.toml: cannot be written: No space"):
        pond().with_changes({"area": 7}).save("pond.toml")
    assert {file: file.read_bytes() for file in Path().iterdir()} == before
