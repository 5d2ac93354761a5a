"""A sweep that is far too large is refused before it is built."""

import pytest

import piscary
from piscary.simulation.foresight import check_sweep

HUGE = {"regulation.minimum": "200:500:1", "fishing.instantaneous": "0.01:3:0.01"}


def test_a_huge_search_is_refused_without_building_its_candidates(monkeypatch):
    monkeypatch.setattr(piscary.Scenario, "with_sweep", lambda *_, **__: pytest.fail("built"))
    with pytest.raises(piscary.InputError, match="90,300 combinations at 500 replicates would"):
        piscary.optimize(piscary.example("bass"), vary=HUGE)


def test_the_same_sweep_passes_if_it_is_cheap_or_mostly_left_out():
    bass = piscary.example("bass")
    check_sweep(bass, HUGE, None, deterministic=True)
    crossing = {"regulation.minimum": "300:599:1", "regulation.maximum": "60:359:1"}
    check_sweep(bass, crossing, None, deterministic=False)
    with pytest.raises(piscary.InputError):
        check_sweep(bass, crossing | {"regulation.maximum": "600:899:1"}, None, False)
