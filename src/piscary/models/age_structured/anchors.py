"""What today's lake fixes for every alternative: the point that its responses pass through."""

from typing import NamedTuple

import numpy as np

from piscary.models.age_structured.inputs import Population
from piscary.models.protocol import Array

LEAST_COMPENSATION = 1.1


class Anchor(NamedTuple):
    """One population at the baseline's equilibrium. Each value is a column by set."""

    growth_density: Array
    mortality_density: Array
    eggs: Array
    eggs_spared: float
    spr: Array

    def compensation(self, steepness: float) -> Array:
        """K = SPR × 4h / (1 − h): how many times better eggs would survive in an empty lake.

        It is infinite at a steepness h of 1, and not above 1 if today's stock could not last.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.divide(self.spr * 4 * steepness, 1 - steepness))


def first_counted_age(population: Population) -> Array:
    """The age from which total mortality is counted, as a column by set.

    Unless it is given, that is the first at which nearly all fish may be caught and kept.
    """
    fishing, growth, ages = population.fishing, population.growth, population.ages
    if fishing.total_mortality_from_age:
        return np.array([[min(fishing.total_mortality_from_age, ages)]])
    logistic = fishing.vulnerability.logistic if fishing.vulnerability else None
    caught = logistic.length_95 if logistic else fishing.vulnerable_length or 0
    kept = np.maximum(fishing.acceptable_length, population.regulation.minimum or 0)
    lengths = np.atleast_2d(np.minimum(growth.lengths(0, ages), growth.lengths(1, ages)))
    short_of = [
        (lengths * multiple < np.maximum(caught, kept)).sum(axis=1, keepdims=True)
        for multiple in (1 - 2 * growth.length_cv, 1)
    ]
    return np.asarray(np.minimum(np.where(short_of[0] < ages, *short_of) + 1, ages))
