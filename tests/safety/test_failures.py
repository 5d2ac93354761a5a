"""A lack of disk or memory ends a command with one line and a failing status."""

import errno
import io
import os
import subprocess
import sys
import threading

import pytest

from piscary.simulation import plan, result
from piscary.simulation.examples import example_text

TROUT = ("run", "--example", "trout", "--deterministic")


class Device(io.RawIOBase):
    """Takes 100 bytes at a time, and fails once it has ``room`` of them."""

    def __init__(self, room, fault):
        self.taken, self.room, self.fault = b"", room, fault

    def writable(self):
        return True

    def write(self, content):
        if len(self.taken) >= self.room:
            raise OSError(self.fault, os.strerror(self.fault))
        self.taken += bytes(content[:100])
        return len(content[:100])


@pytest.fixture
def redirect(capsys):
    before = sys.stdout, sys.stderr

    def to(stream, room, fault=errno.ENOSPC):
        device = Device(room, fault)
        setattr(sys, stream, io.TextIOWrapper(device, write_through=True))
        return device

    yield to
    sys.stdout, sys.stderr = before


@pytest.mark.parametrize(
    "command",
    [
        (*TROUT, "--table", "years", "--format", "csv"),
        ("check", "--example", "trout"),
        ("example", "bass"),
        ("--help",),
    ],
)
@pytest.mark.parametrize("room", [0, 100])
def test_output_that_is_cut_short_is_an_error(cli, redirect, command, room):
    redirect("stdout", room)
    ran = cli(*command)
    assert ran.status == 2
    assert ran.err.splitlines()[-1].startswith("Error: standard output: cannot be written")


def test_short_writes_are_completed(cli, redirect):
    device = redirect("stdout", 10**6)
    assert cli("example", "bass").status == 0
    assert device.taken.decode().splitlines() == example_text("bass").splitlines()


def test_closed_pipes_are_quiet_and_the_files_are_still_written(cli, redirect, tmp_path):
    redirect("stdout", 0, errno.EPIPE)
    assert cli("example", "bass").err == ""
    redirect("stderr", 0, errno.EPIPE)
    assert cli(*TROUT, "--workbook", tmp_path / "r.xlsx").status == 0
    assert (tmp_path / "r.xlsx").exists()


@pytest.mark.skipif(os.name == "nt", reason="needs a limit on the size of files")
def test_a_real_limit_leaves_one_line_even_as_python_exits(tmp_path):
    limited = (
        "import resource; from piscary.cli import main\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)); main()"
    )
    with (tmp_path / "out").open("w") as out:
        command = [sys.executable, "-B", "-u", "-c", limited, "--help"]
        ran = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True, check=False)
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    assert "File too large" in ran.stderr


def test_a_workbook_with_no_room_for_its_temporary_files_says_so(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "gone"))
    ran = cli(*TROUT, "--workbook", tmp_path / "r.xlsx")
    assert ran.status == 2
    assert "folder for temporary files" in ran.err


@pytest.mark.parametrize(
    "fault",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "Not enough space"),
        ImportError("libopenblas.so: failed to map segment from shared object"),
    ],
)
def test_running_out_of_memory_is_one_line(cli, monkeypatch, tmp_path, fault):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(result.Result, "__init__", fail)
    ran = cli(*TROUT)
    assert (ran.status, ran.err.count("\n")) == (2, 1)
    assert "out of memory" in ran.err
    (tmp_path / "trout.toml").write_text(example_text("trout"), encoding="utf-8")
    assert "trout: this computer ran out" in cli("batch", tmp_path, "--out", tmp_path / "out").err


def test_so_is_a_thread_that_cannot_start(cli, monkeypatch):
    def fail(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(plan, "core_count", lambda: 2)
    monkeypatch.setattr(threading.Thread, "start", fail)
    ran = cli("run", "--example", "walleye", "--replicates", "2000")
    assert ran.status == 2
    assert "out of memory" in ran.err.splitlines()[-1]


def test_a_fault_of_ours_is_not_disguised(cli, monkeypatch):
    monkeypatch.setattr(result, "run", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli(*TROUT)
