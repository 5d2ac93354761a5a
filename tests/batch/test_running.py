import json
import socket
import subprocess
import sys

import pandas as pd
import pytest

import piscary
from piscary import InputError
from piscary.analysis.batch import batch, cluster, local, open_batch
from piscary.analysis.batch.outcome import Finished
from piscary.analysis.batch.task import Task
from piscary.present.document import to_html
from piscary.present.views import batch as view


def test_each_lake_equals_run(folder, same_as_run):
    result = batch(folder, seed=7, replicates=9, changes={"natural_mortality.instantaneous": 0.2})
    assert list(result.summary()["lake"].unique()) == ["Ash", "Birch", "Cedar"]
    for path in folder.iterdir():
        scenario = piscary.load(path).with_changes({"natural_mortality.instantaneous": 0.2})
        same_as_run(result, path.stem, scenario, seed=7, replicates=9)
        same_as_run(result, path.stem, result.scenario(path.stem))


@pytest.mark.parametrize("name", piscary.example_names())
def test_every_example_is_run_saved_and_shown(name, same_as_run):
    scenario = piscary.example(name)
    batch({name: scenario}, replicates=3, out="saved")
    result = open_batch("saved")
    same_as_run(result, name, scenario, replicates=3)
    assert max(map(len, repr(result).splitlines())) <= 80
    assert view.document(result).parts


def test_the_command_prints_the_table_of_run_after_a_lake_column(cli, folder):
    options = ("--vary", "regulation.minimum=none,12in", "--vary", "regulation.protected=[400,450]")
    ran = cli("batch", folder, *options, "--format", "csv")
    heading, *rows = cli("run", folder / "Birch.toml", *options, "--format", "csv").out.splitlines()
    assert ran.status == 0
    assert ran.out.splitlines()[0] == f"lake,{heading}"
    assert [r.removeprefix("Birch,") for r in ran.out.splitlines() if r[:5] == "Birch"] == rows


def test_one_file_of_alternatives_serves_every_lake(folder, same_as_run):
    (folder / "rules.toml").write_text('[alternatives]\nslot = { regulation.maximum = "18 in" }')
    result = batch(folder, alternatives=folder / "rules.toml")
    assert not result.failures
    ash = piscary.load(folder / "Ash.toml")
    same_as_run(result, "Ash", ash.with_alternatives({"slot": {"regulation.maximum": "18 in"}}))


def test_bad_lakes_are_reported_and_the_rest_finish(cli, folder, tmp_path):
    (folder / "Alder.toml").write_text("area = = 3")
    (folder / "Beech.toml").write_text((folder / "Ash.toml").read_text().replace("ages", "agez"))
    ran = cli("batch", folder, "--format", "json", "--workbook", "all.xlsx")
    assert ran.status == 2
    assert {row["lake"] for row in json.loads(ran.out)} == {"Ash", "Birch", "Cedar"}
    assert "Alder (Alder.toml): line 1" in ran.err
    assert "Beech (Beech.toml): agez: is not a known key" in ran.err
    lakes = pd.read_excel(tmp_path / "all.xlsx", "lakes", engine="openpyxl").set_index("lake")
    assert list(lakes.index[lakes["status"] == "failed"]) == ["Alder", "Beech"]
    assert open_batch("piscary-batch").failures.keys() == {"Alder", "Beech"}


def test_a_fault_in_one_simulation_spares_the_others(folder, monkeypatch):
    plan = Task.plan
    monkeypatch.setattr(Task, "plan", lambda t, *a: 1 / 0 if t.lake == "Birch" else plan(t, *a))
    result = batch(folder)
    assert list(result.finished) == ["Ash", "Cedar"]
    assert "ZeroDivisionError" in result.failures["Birch"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--set", "regulation.minimun=3"], "Ash, Birch and Cedar: regulation.minimun"),
        (["--replicates", "0"], "replicates: found 0"),
        (["--cores", "0"], "cores: found 0"),
        (["--vary", "area=1:70000:1", "--vary", "ages=5,6"], "the limit is 100,000"),
        (["--vary", "area=1,2", "--alternatives", "x.toml"], "not both"),
        (["--lakes", "x.csv"], "not with a folder"),
        (["--open", "saved"], "--open runs nothing"),
        (["--report", "lakes/Ash.toml"], "already in use"),
        (["--scheduler", ""], "expected an address"),
    ],
)
def test_a_batch_that_cannot_run_is_refused_before_anything_is_saved(cli, folder, options, message):
    ran = cli("batch", folder, *options)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err
    assert not (folder.parent / "piscary-batch").exists()


def test_too_large_a_batch_is_refused_with_its_size(base):
    lakes = pd.DataFrame({"lake": [f"L{number}" for number in range(2000)], "area": 10})
    with pytest.raises(InputError, match="202,000 runs, and the limit is 200,000"):
        batch(base, lakes, vary={"regulation.minimum": range(300, 400)})
    with pytest.raises(InputError, match="hours on this computer"):
        batch(piscary.example("walleye"), lakes, replicates=1_000_000, cores=1)


def test_processes_give_the_same_numbers_from_a_script_with_no_main_guard(folder, tmp_path):
    (tmp_path / "script.py").write_text(
        "import sys\n"
        "from piscary.analysis.batch import batch, local\n"
        "import piscary\n"
        "local.SECONDS_WORTH_A_PROCESS = 1e-9\n"
        "start = local._start\n"
        "local._start = lambda: print('started', file=sys.stderr) or start()\n"
        "table = batch(piscary.load('lakes/Ash.toml'), 'lakes.csv', cores=2).summary()\n"
        "print(table.to_csv(), end='')\n"
    )
    (tmp_path / "lakes.csv").write_text("lake,area\n" + "".join(f"L{n},{n}\n" for n in range(1, 8)))
    ran = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True)
    assert ran.stderr.count("started") == 2
    here = batch(folder / "Ash.toml", "lakes.csv", cores=1).summary()
    assert ran.stdout.split() == here.to_csv().split()


def test_a_local_process_that_ends_is_replaced(base):
    worker, request = local._Worker(), local.request_for(Task("Ash", base.to_dict()))
    worker.process = local._start()
    worker.process.kill()
    try:
        assert isinstance(worker.run(request), Finished)
    finally:
        worker.close()


def test_a_missing_extra_is_named(cli, folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    ran = cli("batch", folder, "--scheduler", "127.0.0.1:1")
    assert ran.status == 2
    assert ".[cluster]" in ran.err


def test_an_unreachable_scheduler_does_not_hide_the_saved_batch(cli, folder, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    batch(folder, out="piscary-batch")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        ran = cli("batch", folder, "--seed", 5, "--scheduler", address)
    assert (ran.status, ran.out) == (2, "")
    assert f"no Dask scheduler answered at {address}" in ran.err
    assert len(open_batch("piscary-batch").finished) == 3


def test_verdicts_follow_the_paired_replicates(folder):
    verdicts = batch(folder).verdicts().set_index(["lake", "alternative", "metric"])
    seen = set()
    for lake in ("Ash", "Birch", "Cedar"):
        result = piscary.run(piscary.load(folder / f"{lake}.toml"))
        for metric in ("yield_kg", "harvest", "biomass_kg"):
            before, *others = result.values(metric)[:, 0]
            for name, after in zip(result.alternatives[1:], others, strict=True):
                gain = after.mean() / before.mean() - 1
                agree = (after > before if gain > 0 else after < before).mean()
                sure = ("harms", "helps")[int(gain > 0)] if agree >= 0.9 else "unsure"
                expected = sure if abs(gain) > 0.01 else "little change"
                assert verdicts.loc[(lake, name, metric), "verdict"] == expected
                seen.add(expected)
    assert {"helps", "harms"} <= seen


def test_the_report_says_where_a_rule_helps_and_harms(folder):
    # A length limit raises yield only where fishing is heavy.
    (folder / "Elm & Oak.toml").write_text("'<script>' = 1")
    limit = {"<i>limit": {"regulation.minimum": 400}}
    result = batch(folder, alternatives=limit, deterministic=True, changes={"years": 40})
    verdicts = result.verdicts().query("metric == 'yield_kg'").set_index("lake")["verdict"]
    assert (verdicts["Ash"], verdicts["Cedar"]) == ("harms", "helps")
    page = to_html(view.document(result))
    assert f"helps yield in {sum(verdicts == 'helps')} of 3 lakes" in page
    assert "Cedar (+" in page
    assert "Ash (-" in page
    assert "Elm &amp; Oak.toml" in page
    assert "<i>" not in page


def test_lakes_with_other_alternatives_are_pointed_out(base):
    other = base.with_alternatives({"400 mm": {"regulation.minimum": 410}})
    warnings = " ".join(batch({"a": base, "b": other}).warnings)
    assert "do not all have the same alternatives" in warnings
    assert 'what they mean by "400 mm"' in warnings


def test_lakes_with_no_alternatives_show_their_baselines(cli, base):
    base.with_alternatives({}).save("pond.toml")
    pd.DataFrame({"lake": ["a", "b"], "area": [1, 2]}).to_excel("lakes.xlsx", index=False)
    ran = cli("batch", "pond.toml", "lakes.xlsx", "--report", "report.html")
    assert ran.status == 0
    assert "No lake has an alternative" in ran.out
