import json
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest

import piscary
from piscary import InputError
from piscary.analysis.batch import batch, open_batch, task
from piscary.analysis.batch.task import Task

FORMAT_1 = Path(__file__).parent / "format-1"


@pytest.fixture
def ran(monkeypatch):
    """The names of the lakes that are simulated."""
    names, run = [], Task.run
    monkeypatch.setattr(Task, "run", lambda t, *rest: names.append(t.lake) or run(t, *rest))
    return names


def snapshot(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def saved_file(lake):
    (path,) = Path("saved/lakes").glob(f"{lake}-*.json")
    return path


def test_an_interrupted_batch_resumes(cli, folder, monkeypatch, ran):
    replace = Path.replace

    def interrupt(draft, target):
        if target.name.startswith("birch"):
            raise KeyboardInterrupt
        return replace(draft, target)

    command = ("batch", folder, "--out", "saved", "--format", "csv")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", interrupt)
        stopped = cli(*command)
    assert (stopped.status, stopped.out) == (130, "")
    assert set(snapshot("saved")) == {Path("saved/batch-1.json"), saved_file("ash")}
    assert "not been run yet" in open_batch("saved").failures["Cedar"][0]
    ran.clear()
    resumed = cli(*command)
    assert ran == ["Birch", "Cedar"]
    assert resumed.out == cli("batch", folder, "--out", "fresh", "--format", "csv").out


def test_only_what_decides_the_numbers_makes_a_lake_run_again(folder, monkeypatch, ran):
    def again(**options):
        ran.clear()
        batch(folder, out="saved", **options)
        return len(ran)

    assert (again(), again(cores=1)) == (3, 0)
    (folder / "Ash.toml").write_text("# Surveyed in May\n" + (folder / "Ash.toml").read_text())
    piscary.load(folder / "Birch.toml").with_changes({"area": 99}).save(folder / "Birch.toml")
    assert (again(), ran) == (1, ["Birch"])
    for options in (
        {"seed": 2},
        {"replicates": 5},
        {"deterministic": True},
        {"changes": {"ages": 9}},
        {"vary": {"regulation.minimum": [300]}},
        {"alternatives": {}},
    ):
        assert again(**options) == 3
    assert again() == 0
    monkeypatch.setattr(task, "BUILD", "another")
    assert again() == 3
    monkeypatch.setattr(task.scipy, "__version__", "99.0")
    assert again() == 3


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: "",
        lambda text: text[: len(text) // 2],
        lambda text: "[]",
        lambda text: text.replace('"replicates": 12', '"replicates": 13'),
    ],
)
def test_a_damaged_lake_is_set_aside_and_run_again(folder, ran, damage):
    first = batch(folder, out="saved")
    path = saved_file("birch")
    path.write_text(damaged := damage(path.read_text()))
    assert "damaged" in open_batch("saved").failures["Birch"][0]
    ran.clear()
    pd.testing.assert_frame_equal(batch(folder, out="saved").summary(), first.summary())
    assert ran == ["Birch"]
    assert path.with_suffix(".damaged-1").read_text() == damaged


def test_nothing_in_the_folder_is_lost(folder):
    Path("saved/lakes").mkdir(parents=True)
    for name in ("batch-1.json", "notes.txt", "lakes/ash.json"):
        Path("saved", name).write_text("mine")
    first = batch(folder, out="saved")
    before = snapshot("saved")
    (folder / "Ash.toml").unlink()
    batch(folder, out="saved", seed=3)
    assert before.items() <= snapshot("saved").items()
    assert list(before.values()).count(b"mine") == 3
    assert list(open_batch("saved").finished) == ["Birch", "Cedar"]
    pd.testing.assert_frame_equal(open_batch(first.saved).summary(), first.summary())


def test_a_batch_opens_elsewhere_without_its_inputs(cli, folder, ran):
    first = cli("batch", folder, "--out", "saved")
    shutil.rmtree(folder)
    Path("saved").rename("moved")
    ran.clear()
    assert cli("batch", "--open", "moved").out == first.out
    assert not ran
    assert "use --open" in cli("batch", "moved").err


def test_format_1_opens_whole(cli):
    # The fixture stands for what users have stored. Never write it again.
    before = snapshot(FORMAT_1)
    ran = cli("batch", "--open", FORMAT_1, "--format", "csv", "--report", "report.html")
    assert ran.out.splitlines() == (FORMAT_1 / "summary.csv").read_text("utf-8").splitlines()
    assert "Lac Brûlé" in Path("report.html").read_text("utf-8")
    result = open_batch(FORMAT_1)
    assert list(result.failures) == ["Dry", "row 5"]
    assert list(result.lakes()["county"]) == ["Elk", "Elk", "Pine", "Pine"]
    assert result.scenario("Ash").value("fishing.instantaneous") == 0.05
    piscary.write_workbook(result, "all.xlsx")
    assert snapshot(FORMAT_1) == before


def test_a_later_format_asks_for_a_newer_piscary():
    shutil.copytree(FORMAT_1, "saved")
    path = saved_file("ash")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 2}))
    with pytest.raises(InputError, match="Install a newer one"):
        open_batch("saved")


def test_the_build_changes_with_any_model_but_not_with_the_display(tmp_path):
    package = shutil.copytree(
        Path(piscary.__file__).parent, tmp_path / "copy", ignore=shutil.ignore_patterns("*cache__")
    )

    def build_after_editing(name):
        with (package / name).open("a") as file:
            file.write("EDITED = True\n")
        return runpy.run_path(package / "analysis/batch/arithmetic.py")["BUILD"]

    assert build_after_editing("present/drawing.py") == task.BUILD
    edited = ("biology/__init__.py", "models/community/model.py", "simulation/draws.py")
    assert len({task.BUILD, *map(build_after_editing, edited)}) == 4
