"""Small pieces that every result passes through, against definitions and closed forms."""

import numpy as np
import pytest
from scipy import stats

from piscary.analysis.monitoring.detection import Contrast
from piscary.field import estimates
from piscary.scenario.quantities import UNITS, to_base
from piscary.simulation import statistics
from support.runs import pond

NAN = np.nan
POUND, FOOT = 453.59237, 0.3048  # In g and m, by definition.
ACRE = 43_560 * FOOT**2 / 1e4


def test_undefined_replicates_are_left_out_of_the_spread():
    values = np.random.default_rng(1).lognormal(size=(3, 40))
    values[1, ::3], values[2, 1:] = NAN, NAN
    ours = statistics.spread(values)
    assert ours["mean"] == pytest.approx(np.nanmean(values, axis=-1))
    for name, percent in (("p05", 5), ("p50", 50), ("p95", 95)):
        assert ours[name] == pytest.approx(np.nanpercentile(values, percent, axis=-1))


def test_the_chance_of_being_higher_counts_defined_pairs_and_no_ties():
    values = np.array([2, 2, 1 + 1e-12, 0.5, NAN, 2])
    baseline = np.array([1, 1, 1, 1, 1, NAN])
    assert statistics.chance_higher(values, baseline) == 2 / 4


@pytest.mark.parametrize(
    ("base", "sizes"),
    [
        ("mm", {"mm": 1, "cm": 10, "m": 1000, "in": 1000 * FOOT / 12, "ft": 1000 * FOOT}),
        ("g", {"mg": 1e-3, "g": 1, "kg": 1e3, "t": 1e6, "lb": POUND, "oz": POUND / 16}),
        ("ha", {"ha": 1, "m2": 1e-4, "km2": 100, "acres": ACRE, "mi2": (5280 * FOOT) ** 2 / 1e4}),
        ("kg/ha", {"kg/ha": 1, "g/m2": 1e4 / 1e3, "lb/acre": POUND / 1e3 / ACRE}),
    ],
)
def test_every_unit_has_its_defined_size(base, sizes):
    for unit, size in sizes.items():
        assert to_base(3, unit, base) == pytest.approx(3 * size, rel=1e-12), unit
    assert set(UNITS[base].values()) == {UNITS[base][unit] for unit in sizes}


def test_the_later_dated_change_wins_whatever_the_order_in_the_file():
    late, early = ({"from_year": year, "regulation.minimum": 100 * year} for year in (4, 2))
    timeline = pond(changes={"late": late, "early": early}).timeline_after()
    minimums = [each.regulation.minimum for each in timeline.by_year()]
    assert minimums[1:5] == [200, 200, 400, 400]


def test_the_interval_of_a_positive_estimate_is_a_lognormals():
    ours = estimates.positive("rate", 2, 0.4)
    assert (ours.lower, ours.upper) == pytest.approx(stats.lognorm(0.4, scale=2).interval(0.95))


def test_rows_of_no_weight_add_nothing_to_a_regressions_certainty():
    x, y = np.arange(8.0), np.array([1, 3, 2, 5, 4, 90, -70, 50.0])
    slope = estimates.regress(x, y, 1.0 * (x < 5)).estimate(1, "slope")
    expected = stats.linregress(x[:5], y[:5])
    assert (slope.value, slope.se) == pytest.approx((expected.slope, expected.stderr))
    assert slope.upper == pytest.approx(stats.t.ppf(0.975, 3, expected.slope, expected.stderr))


@pytest.mark.parametrize("alpha", [0.05, 0.2])
def test_a_plain_test_of_a_steady_stock_has_its_stated_false_alarms(alpha):
    steady = np.full((2, 4), 50.0)
    assert Contrast.between(steady, steady).chance_in_plain_test(0.3, alpha) == pytest.approx(alpha)
