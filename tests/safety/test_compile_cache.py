"""A small package of its own stands in for a model, since its kernel compiles in a moment."""

import errno
import importlib
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching

import piscary
from piscary.errors import Notice
from piscary.models import fingerprint

KERNEL = """
from piscary.models.compiled import kernel
from pond.rates import (
    SURVIVAL,  # of a year
)

@kernel
def survivors(number):
    return number * SURVIVAL
"""


class Pond:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.write(__init__="", year=KERNEL, figures="", base="HALF = 0.5")
        self.write(rates="from . import base\nSURVIVAL = base.HALF")

    def write(self, **modules):
        for name, text in modules.items():
            (self.folder / f"{name}.py").write_text(text)

    def forget(self):
        for name in [name for name in sys.modules if name.split(".")[0] == "pond"]:
            del sys.modules[name]
        importlib.invalidate_caches()

    def run(self, module="year"):
        """As a new process would: the survivors of 100, and whether it had to compile."""
        self.forget()
        kernel = importlib.import_module(f"pond.{module}").survivors
        return kernel(100.0), not kernel.stats.cache_hits

    def cached(self, suffix=".nb?"):
        return sorted(self.folder.glob(f"__pycache__/*{suffix}"))


@pytest.fixture
def pond(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(numba.config, "DISABLE_JIT", False)
    pond = Pond(tmp_path / "pond")
    yield pond
    pond.forget()


def test_only_a_change_to_what_a_kernel_imports_compiles_it_again(pond, monkeypatch):
    assert pond.run() == (50, True)
    pond.write(figures="COLOUR = 'red'")
    assert pond.run() == (50, False)
    pond.write(base="HALF = 0.25")
    assert pond.run() == (25, True)
    monkeypatch.setattr(fingerprint, "__version__", "99.0")
    assert pond.run() == (25, True)
    assert len(pond.cached()) == 2


def test_the_files_of_a_removed_kernel_go_and_those_of_a_neighbour_stay(pond):
    pond.write(gone=KERNEL + "# gone", other=KERNEL + "# other")
    pond.run("gone")
    pond.run("other")
    (pond.folder / "gone.py").unlink()
    pond.run()
    assert {file.name.split(".")[0] for file in pond.cached()} == {"other", "year"}


def _flip_machine_code(content):
    place = content.index(b"\x7fELF") + 100 if b"\x7fELF" in content else len(content) // 2
    return content[:place] + bytes([content[place] ^ 255]) + content[place + 1 :]


@pytest.mark.parametrize("suffix", [".nbi", ".nbc"])
def test_a_damaged_cache_heals(pond, suffix):
    pond.run()
    for damage in (lambda c: b"", lambda c: c[: len(c) // 2], _flip_machine_code):
        (file,) = pond.cached(suffix)
        file.write_bytes(damage(file.read_bytes()))
        assert pond.run() == (50, True)
        assert pond.run() == (50, False)


def _full(*_):
    raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize(
    ("owner", "method"),
    [(caching.IndexDataCacheFile, "_save_data"), (caching._CacheLocator, "ensure_cache_path")],
)
def test_a_cache_that_cannot_be_written_costs_only_time(pond, monkeypatch, owner, method):
    with monkeypatch.context() as patch:
        patch.setattr(owner, method, _full)
        with pytest.warns(Notice, match="could not be kept"):
            assert pond.run() == (50, True)
    assert pond.run() == (50, True)
    assert pond.run() == (50, False)


def test_kernels_are_plain_python_when_numba_is_off(pond, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    survivors = importlib.import_module("pond.year").survivors
    assert (type(survivors), survivors(100)) == (type(_full), 50)
    assert not pond.cached()


def test_no_kernel_depends_on_a_layer_above_the_models():
    package = Path(piscary.__file__).parent
    kernels = [file for file in package.rglob("*.py") if b"\n@kernel" in file.read_bytes()]
    sources = set().union(*map(fingerprint.with_imports, kernels))
    layers = {file.relative_to(package).parts[0] for file in sources}
    assert package / "models" / "compiled.py" in sources
    assert not layers & {"cli", "app", "present", "analysis", "field", "simulation"}
