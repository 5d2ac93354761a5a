"""Survey designs: their power, their cost, and the cheapest that suffices."""

import bisect
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from piscary.analysis.measures import Measure
from piscary.analysis.monitoring.detection import Contrast
from piscary.biology import power as classic
from piscary.models.protocol import Array
from piscary.simulation import statistics

FEWEST_SAMPLES = 2
_ROUND_SAMPLES = (5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
_SMALLEST_CHANGE = 1e-4
_LEAST_THAT_LASTS = 0.5
"""A change of which less than this share remains in the end is a passing one."""


@dataclass(frozen=True)
class Survey:
    """What the user has settled: the risks, the money, and the most samples in a year."""

    alpha: float
    power: float
    cost: float
    budget: float | None
    samples: int
    year_cv: float

    @property
    def sample_counts(self) -> list[int]:
        """The round numbers of samples a year that tables show."""
        return [*(count for count in _ROUND_SAMPLES if count < self.samples), self.samples]

    def affords(self, cost: float) -> bool:
        return self.budget is None or cost <= self.budget * (1 + statistics.TIE)


@dataclass(frozen=True, eq=False)
class Indicator:
    """One thing to measure, with the CV of a sample and its true values as (replicate, year).

    ``spare`` are further futures with no change, before and after, to check the false alarms in.
    ``lasting_change`` is the relative change from the baseline once the stock has settled.
    ``collapsing`` says that the baseline is dying out.
    """

    measure: Measure
    cv: float
    before: Array
    unchanged: Array
    changed: Array
    spare: tuple[Array, Array]
    lasting_change: float
    collapsing: bool = False

    def change(self, years: int) -> float:
        """The mean relative change from the baseline over the first years of the new rules."""
        means = (
            statistics.mean(each[:, :years].ravel()) for each in (self.changed, self.unchanged)
        )
        return float(statistics.change(*means))

    def lasts(self, change: float) -> bool:
        """Whether a change is in the direction of the lasting one, and does not mostly fade."""
        return abs(change) > 0 and self.lasting_change / change >= _LEAST_THAT_LASTS

    def designs(self, survey: Survey, years: int) -> Iterator[dict[str, Any]]:
        """The designs with this many years after the change, the smallest that suffices too."""
        null = Contrast.between(self.before, self.unchanged[:, :years])
        real = Contrast.between(self.before, self.changed[:, :years])
        spare = Contrast.between(self.spare[0], self.spare[1][:, :years])
        change = self.change(years)

        def design(samples: int) -> dict[str, Any]:
            error = math.hypot(self.cv / math.sqrt(samples), survey.year_cv)
            limits = null.limits(error, survey.alpha)
            power = real.chance_outside(limits, error)
            cost = (self.before.shape[1] + years) * samples * survey.cost
            return {
                "metric": self.measure.name,
                "years_before": self.before.shape[1],
                "years": years,
                "samples": samples,
                "cost": cost,
                "power": power,
                "false_alarm": spare.chance_outside(limits, error),
                "plain_false_alarm": null.chance_in_plain_test(error, survey.alpha),
                "lower_limit": math.expm1(limits[0]),
                "upper_limit": math.expm1(limits[1]),
                "sufficient": power >= survey.power,
                "affordable": survey.affords(cost),
                "change": change,
                "lasting_change": self.lasting_change,
                "lasts": self.lasts(change),
            }

        found = {samples: design(samples) for samples in survey.sample_counts}
        if enough := [samples for samples, each in found.items() if each["sufficient"]]:
            fewer = range(FEWEST_SAMPLES, enough[0])
            fewest = fewer.start + bisect.bisect(
                fewer, False, key=lambda n: design(n)["sufficient"]
            )
            found[fewest] = design(fewest)
        yield from (found[samples] for samples in sorted(found))

    def closed_form(self, survey: Survey, change: float | None) -> dict[str, Any]:
        """Samples in each of two periods, if the change came at once and years were all alike."""
        change = self.lasting_change if change is None else change
        approximate = exact = math.nan
        if abs(change) >= _SMALLEST_CHANGE:
            asked = (self.cv, change, survey.alpha, survey.power)
            approximate = classic.approximate_sample_size(*asked)
            exact = classic.exact_sample_size(*asked)
        return {
            "metric": self.measure.name,
            "cv": self.cv,
            "change": change,
            "approximate_samples": approximate,
            "samples": exact,
            "cost": 2 * exact * survey.cost,
            "affordable": math.isfinite(exact) and survey.affords(2 * exact * survey.cost),
        }
