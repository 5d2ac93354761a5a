"""Any edit of a valid scenario gives finite results or a clear refusal."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import piscary
from piscary.present.inputs import describe
from piscary.present.views import run as view
from piscary.scenario.declarations import declarations
from piscary.scenario.paths import flatten
from piscary.simulation.plan import Plan

AMOUNTS = {"number", "biomass_kg", "harvest", "yield_kg"}
ODD_VALUES = [
    *(0, 1, -1, 2, 0.5, 40, 1e-300, 1e300, math.nan, math.inf, True),
    *("", "none", "15 in", "1,5", "Feb 29", "=1+1"),
    *(
        [],
        [0],
        [0, 0],
        [1, 2],
        [[0, 0]],
        [[1, 1], [2, 1e9]],
        {},
        {"a": 1},
        {"by_period": [1]},
        {"female": 0},
    ),
]


def edits(scenario):
    """Odd values at any path, and extreme but allowed ones for any number."""
    keys = declarations(type(scenario.inputs))
    name = scenario.inputs.population_names()[0]
    paths = sorted(
        {*flatten(scenario.to_dict()), *(each.path.replace("NAME", name) for each in keys)}
    )
    odd = st.tuples(st.sampled_from(paths), st.sampled_from(ODD_VALUES))
    extreme = [
        (path, value)
        for path, each in scenario.parameters().items()
        for value in (each.kind.low, each.kind.high, each.value * 1e-9, each.value * 30, 0, 1e-300)
        if each.kind.admits(value)
    ]
    return st.lists(st.sampled_from(extreme), min_size=1, max_size=4) | st.lists(
        odd, min_size=1, max_size=2
    )


def attempt(scenario, changes, report=True):
    """The result of an edit, checked; or None if it is refused with a reason."""
    try:
        edited = scenario.with_changes(changes)
        result = piscary.Result(Plan.for_run(edited, replicates=2).checked(1e6))
        words = describe(edited) + repr(result)
        if report:
            view.document(result)
    except piscary.InputError as error:
        assert error.problems  # noqa: PT017
        assert all(problem.message for problem in error.problems)  # noqa: PT017
        return None
    table = result.summary()
    assert np.isfinite(table[["mean", "p05", "p50", "p95"]]).all(axis=None)
    # The summary leaves out what is NaN, so the amounts are read from the replicates.
    amounts = AMOUNTS & set(result.metrics)
    assert len(amounts) >= 2
    for metric in amounts:
        assert (result.values(metric) >= 0).all(), metric
    assert not {"nan", "inf"} & set(words.lower().split())
    return result


@pytest.mark.parametrize("name", piscary.example_names())
def test_finite_results_or_a_clear_refusal(name):
    original = piscary.example(name)
    first = {key: each.changes for key, each in list(original.alternatives.items())[1:2]}
    scenario = original.with_alternatives(first)
    ran = []

    @settings(max_examples=60)
    @given(edits(original))
    def edit(changes):
        # The bioenergetic report takes seconds, so it is made for only some edits.
        report = scenario.inputs.model != "bioenergetic" or len(ran) % 5 == 0
        ran.append(attempt(scenario, dict(changes), report) is not None)

    assert attempt(scenario, {})
    edit()
    assert 0.2 < np.mean(ran) < 1, "too many edits are refused, or none is"
