"""The records that the kernel reads and writes. Weights are in grams, and rates are per year."""

from typing import Any

import numpy as np

Record = Any
Records = Any

DAYS = 365
LARVAE, YOUNG, JUVENILES, ADULTS = range(4)

# Runaway growth stops at these, so that every number stays finite.
MOST_LARVAE = 1e20
LIGHTEST, HEAVIEST = 1e-6, 1e7


def _record(whole: str = "", real: str = "", by_stage: str = "") -> np.dtype[np.void]:
    fields: list[Any] = [(name, np.int64) for name in whole.split()]
    fields += [(name, np.float64) for name in real.split()]
    return np.dtype(fields + [(name, np.float64, (4,)) for name in by_stage.split()], align=True)


LIFE = _record(
    whole="food_limited maturity_age spawning_day hatching_day larval_days",
    real="intake intake_exponent metabolism metabolism_exponent ivlev winf k fishing "
    "maturity_weight maturity_scale eggs_per_gram egg_survival hatching_weight founders",
    by_stage="food depletion mortality mortality_exponent",
)
"""The inputs of one year. ``maturity_age`` is 0 if maturity goes by weight.

Natural mortality is ``mortality × weight^−mortality_exponent``, so a fixed one has exponent 0.
"""

COHORT = _record(real="number weight mature gain intake metabolism mortality")
"""``gain`` is the last day's change in the logarithm of weight.

The last three are the rates at the present weight, with intake on a full ration.
"""

TOTALS = _record(real="recruits spawners eggs larvae trapezoid_yield daily_yield harvest")
