"""Alternatives whose tables have been read before are checked as fully as the rest."""

import pytest

import piscary


def test_a_faulty_baseline_is_reported_though_an_alternative_changes_nothing():
    lake = piscary.example("trout").to_dict() | {"ages": -1, "alternatives": {"same": {}}}
    with pytest.raises(piscary.InputError, match="ages"):
        piscary.Scenario(lake)


def test_two_tables_that_each_passed_are_refused_if_they_conflict():
    no_trips, bag = {"fishing.trips": "none"}, {"regulation.bag": 3}
    apart = {"no trips": no_trips, "bag": bag}
    lake = piscary.example("bass").with_changes({"regulation.bag": "none"})
    lake.with_alternatives(apart)
    with pytest.raises(piscary.InputError, match=r'"both"\.fishing\.trips: is missing'):
        lake.with_alternatives(apart | {"both": no_trips | bag})
