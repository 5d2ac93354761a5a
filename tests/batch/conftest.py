import pytest

import piscary
from support.runs import pond


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def base():
    """A small random scenario with two alternatives."""
    scenario = pond(recruitment__sd=0.4, years=8, replicates=12)
    limits = {"400 mm": {"regulation.minimum": 400}, "550 mm": {"regulation.minimum": 550}}
    return scenario.with_alternatives(limits)


@pytest.fixture
def folder(base, tmp_path):
    """Three lakes, lightly to heavily fished."""
    (tmp_path / "lakes").mkdir()
    for name, rate in {"Ash": 0.05, "Birch": 0.5, "Cedar": 2}.items():
        base.with_changes({"fishing.instantaneous": rate}).save(tmp_path / "lakes" / f"{name}.toml")
    return tmp_path / "lakes"


@pytest.fixture(scope="session")
def same_as_run():
    """Checks one lake of a batch against ``run``, to the last bit."""

    def check(result, lake, scenario, **options):
        table = result.summary()
        rows = table[table["lake"] == lake].drop(columns="lake")
        expected = piscary.run(scenario, **options).summary()
        assert rows.to_csv(index=False) == expected.to_csv(index=False)

    return check
