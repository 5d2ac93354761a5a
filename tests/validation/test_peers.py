"""The comparisons with ypr and LBSPR test length limits, and what the manual says of them holds."""

import numpy as np
import pytest

from piscary.analysis.validation import lbspr, ypr
from piscary.analysis.validation.totals import totals

# ypr's own pi, Lv in mm and Vp, which the cases hold only as a capture rate at each age.
CAPTURE = {
    "snapshot-default": (0.2, 500, 100),
    "test-ricker": (0.2, 500, 100),
    "test-release": (0.2, 500, 100),
    "kootenay-rb": (0.14, 400, 10),
    "adams-bt": (0.06, 400, 5),
    "quesnel-lt": (0.04, 400, 100),
    "adams-slot": (0.3, 400, 5),
}


@pytest.mark.parametrize("rule", [{"minimum": 550}, {"maximum": 650}])
def test_ypr_would_notice_a_slot_in_the_wrong_place(rule):
    data = ypr.scenario_data("adams-slot")
    data["regulation"] |= rule
    assert totals(data)["spr"] > 1.01 * ypr.CASES["adams-slot"][1]


def test_lbspr_would_notice_a_minimum_that_is_one_percent_out():
    spr, length = lbspr.CASES[3, 450]
    ours = totals(lbspr.scenario_data(3, 454.5))
    assert ours["spr"] > 1.01 * spr
    assert ours["mean_length_mm"] > 1.002 * length


def change_in_spr(case, by_length):
    """From ypr's SPR to that of monthly steps, with capture by length or still by age."""
    data = ypr.scenario_data(case)
    fishing, (rate, half, power) = data["fishing"], CAPTURE[case]
    del data["periods"], data["growth"]["share_by_period"]
    natural = data["natural_mortality"]["expectation"]["by_period"][1]
    data["natural_mortality"] = {"conditional": natural}
    fishing["conditional"] = fishing.pop("exploitation")["by_period"][0]
    if by_length:
        points = [[size, 1 / (1 + (half / size) ** power)] for size in range(20, 1400, 5)]
        fishing |= {"conditional": rate, "vulnerability": {"points": points}}
    return 100 * (totals(data)["spr"] / ypr.CASES[case][1] - 1)


def test_monthly_steps_give_an_spr_two_to_eight_percent_lower():
    changes = np.round([change_in_spr(case, by_length=True) for case in ypr.CASES])
    assert (changes.min(), changes.max()) == (-8, -2)


def test_the_causes_are_growth_into_the_fishery_and_recapture():
    assert change_in_spr("snapshot-default", by_length=True) == pytest.approx(-7.8, abs=0.05)
    assert change_in_spr("snapshot-default", by_length=False) == pytest.approx(0, abs=1e-4)
    assert change_in_spr("test-release", by_length=False) == pytest.approx(-1.9, abs=0.05)
