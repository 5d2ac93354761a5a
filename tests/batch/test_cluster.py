"""A real scheduler and two worker processes, all on loopback."""

import contextlib
import json
import subprocess
import sys
import time
from types import SimpleNamespace

import pandas as pd
import pytest

import piscary
from piscary import InputError
from piscary.analysis.batch import batch, cluster, open_batch

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
PATIENCE = 120


@pytest.fixture
def dask(tmp_path):
    # Its own empty folder, so that no relative path reaches the lakes.
    home = tmp_path / "cluster"
    home.mkdir()
    with contextlib.ExitStack() as stack:

        def start(program, *arguments):
            command = [sys.executable, "-m", f"distributed.cli.{program}", *arguments, *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command, cwd=home))
            stack.callback(process.kill)
            return process

        scheduler = start("dask_scheduler", "--port", "0", "--scheduler-file", "address.json")
        address, deadline = None, time.monotonic() + PATIENCE
        while not address:
            assert scheduler.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.1)
            with contextlib.suppress(OSError, ValueError):
                address = json.loads((home / "address.json").read_text())["address"]
        alone = ("--no-nanny", "--nthreads", "1", "--local-directory", ".")
        workers = {name: start("dask_worker", address, "--name", name, *alone) for name in "ab"}
        client = distributed.Client(address, timeout=PATIENCE, set_as_default=False)
        stack.enter_context(client)
        client.wait_for_workers(2, timeout=PATIENCE)
        yield SimpleNamespace(address=address, client=client, workers=workers)


def test_a_cluster_gives_the_same_numbers_though_a_worker_ends(dask, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", PATIENCE)
    scenario = piscary.example("walleye")
    areas = [90 + number for number in range(12)] + [-1]
    lakes = pd.DataFrame({"lake": [f"Lake {area}" for area in areas], "area": areas})
    here = batch(scenario, lakes, replicates=200, cores=1)
    names = dask.client.run(lambda dask_worker: dask_worker.name)
    ended = []

    def end_a_busy_worker(done, total):
        busy = [address for address, keys in dask.client.processing().items() if keys]
        if busy and not ended:
            ended.append(dask.workers.pop(names[busy[0]]))
            ended[0].kill()

    options = {"replicates": 200, "scheduler": dask.address}
    there = batch(scenario, lakes, out="saved", progress=end_a_busy_worker, **options)
    assert ended[0].wait(PATIENCE) != 0
    assert there.failures == here.failures
    assert list(there.failures) == ["Lake -1"]
    for result in (there, open_batch("saved")):
        pd.testing.assert_frame_equal(result.summary(), here.summary(), check_exact=True)

    # A worker of another version is refused at its first lake, as if it had joined late...
    dask.client.run(exec, "import piscary.analysis.batch.worker as w; w.BUILD = '0.0'", {})
    with pytest.raises(InputError, match=r"a worker has Piscary 0\.0"):
        batch(scenario, lakes, **options)
    # ...and by its address if it is there from the start.
    dask.client.run(exec, "import piscary.version as v; v.__version__ = '0.0'", {})
    with pytest.raises(InputError, match=r"the worker tcp://127\S+ has Piscary 0\.0"):
        batch(scenario, lakes, **options)

    for worker in dask.workers.values():
        worker.kill()
    while dask.client.nthreads():
        time.sleep(0.1)
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with pytest.raises(InputError, match="no workers"):
        batch(scenario, lakes, **options)
