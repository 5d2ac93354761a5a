"""The instructions written for runs of an array give what the plain functions say."""

import itertools

import numba
import numpy as np
import pytest

from piscary.models.vectors import dot_between, scale_between, sum_between

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def all_three(record, first, stop):
    total = sum_between(record.values, first, stop)
    dot = dot_between(record.values, record.weights, first, stop)
    scale_between(record.values, 0.5, first, stop)
    return total, dot


def records(size):
    """The byte before the arrays keeps them off any boundary that a vector might count on."""
    fields = [("flag", "u1"), ("values", "f8", size), ("weights", "f8", size)]
    return np.zeros(2, np.dtype((np.record, np.dtype(fields, align=True))))


def test_every_run_is_summed_and_scaled_as_in_plain_python_whatever_lies_outside_it():
    compiled, chance, pair = numba.njit(all_three), np.random.default_rng(1), records(40)
    for first, stop in itertools.product(range(42), range(41)):
        pair["values"], pair["weights"] = np.nan, np.inf
        for name in ("values", "weights"):
            pair[name][:, first:stop] = chance.integers(1, 1000, 40)[first:stop]
        assert compiled(pair[0], first, stop) == all_three(pair[1], first, stop)
        np.testing.assert_array_equal(*pair["values"])


@pytest.mark.parametrize("size", [12, 128])
def test_an_array_that_the_instructions_cannot_hold_is_refused(size):
    with pytest.raises(Exception, match="a multiple of 8 places, up to 120"):
        numba.njit(all_three)(records(size)[0], 0, 1)
