"""The per-recruit model's own figures."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from piscary.biology.mortality import conditional_rate, instantaneous_rate
from piscary.models.charts import Axis, Chart, Mark, Panel, Series, Surface
from piscary.models.per_recruit.fishery import Fishery
from piscary.models.per_recruit.inputs import PerRecruitInputs
from piscary.models.per_recruit.recruit import Recruit
from piscary.models.per_recruit.translate import life_of
from piscary.models.protocol import Array
from piscary.models.sections.fishing import LengthLimits
from piscary.scenario.paths import SEXES

_YIELD, _SPR = Axis("Yield", "kg"), Axis("SPR", "share")
_AGE = Axis("Age", "years")


class Option(NamedTuple):
    inputs: PerRecruitInputs
    recruit: Recruit
    peak: float


def against_fishing(options: Mapping[str, Option]) -> Chart:
    baseline = next(iter(options.values()))
    highest = max(1.5, *(1.5 * each.peak for each in options.values()))
    rates = highest * np.linspace(0, 1, 41) ** 2
    yields, ratios = list[Series](), list[Series]()
    for name, (inputs, recruit, peak) in options.items():
        at = np.append(rates, peak)
        curves = inputs.recruits * recruit.yields(at), recruit.spawning_potentials(at)
        for series, curve in zip((yields, ratios), curves, strict=True):
            if curve is not None:
                series += [Series(name, peak, curve[-1], "points"), Series(name, rates, curve[:-1])]
    x = Axis("Rate of being caught, F", "per year")
    floor = baseline.inputs.thresholds.spr
    marks = [] if floor is None else [Mark("Lowest acceptable SPR", floor, axis="y")]
    panels = [
        Panel("Yield", x, _YIELD, yields),
        Panel("Spawning potential", x, _SPR, ratios, marks),
    ]
    return Chart(
        "per-recruit-curves",
        "If anglers fished more, or less",
        "Each line keeps an option's rules and changes only how hard anglers fish. Its dot is "
        "the rate simulated. A dot past the top of a yield curve means growth overfishing.",
        [panel for panel in panels if panel.series],
    )


def _with_minimum(fishery: Fishery, minimum: float) -> Recruit:
    anglers = fishery.anglers._replace(limits=LengthLimits(minimum=minimum))
    return Recruit(fishery._replace(anglers=anglers))


def contours(baseline: Option) -> Iterator[Chart]:
    inputs, fishery = baseline.inputs, baseline.recruit.fishery
    longest = min(fishery.sexes[0][0].curve.length(np.array([inputs.ages])).item(), 10_000)
    today = inputs.regulation.minimum
    coarse = inputs.work() > 100_000
    limits = np.linspace(min(0.3 * longest, today or longest), longest, 12 if coarse else 36)
    shares = np.linspace(0, 0.95, 12 if coarse else 39)
    rates = instantaneous_rate(shares)
    yields, ratios = list[Array | None](), list[Array | None]()
    for limit in limits.tolist():
        recruit = _with_minimum(fishery, limit)
        yields.append(inputs.recruits * recruit.yields(rates))
        ratios.append(recruit.spawning_potentials(rates))
    if not np.array(yields).any():
        return
    here = [Series("baseline", conditional_rate(baseline.peak), today, "points")] if today else []
    x = Axis("Conditional rate of being caught")
    y = Axis("Minimum length", "mm", from_zero=False)
    maps = [("Yield", _YIELD, yields), ("Spawning potential", _SPR, ratios)]
    yield Chart(
        "per-recruit-contours",
        "Every minimum length, at every rate of fishing",
        "Lighter colours are higher. The minimum is the only rule here, and all else is as in the "
        f"baseline.{' The dot marks the baseline.' if here else ''}",
        [
            Panel(title, x, y, here, surface=Surface(shares, limits, np.array(rows), axis))
            for title, axis, rows in maps
            if rows[0] is not None
        ],
    )


def through_life(options: Mapping[str, Option]) -> Chart:
    biomass, yields = [], []
    for name, (inputs, recruit, peak) in options.items():
        sums = Recruit(recruit.fishery, yearly=True).by_age(peak, inputs.ages)
        ages = np.arange(inputs.recruit_age, inputs.ages)
        biomass.append(Series(name, ages, inputs.recruits * sums["mean_biomass_kg"].sum(0)[ages]))
        yields.append(Series(name, ages, inputs.recruits * sums["yield_kg"].sum(0)[ages]))
    return Chart(
        "per-recruit-ages",
        "The year class through its life",
        "Its mean weight in the water, and the weight kept, in each year of age.",
        [
            Panel("In the water", _AGE, Axis("Biomass", "kg"), biomass),
            Panel("Kept", _AGE, _YIELD, yields),
        ],
    )


def growth_curve(inputs: PerRecruitInputs) -> Chart:
    ages, series = np.linspace(0, inputs.ages, 121), []
    for sex, label in enumerate(SEXES if inputs.growth.differs_by_sex else ["Mean length"]):
        mean = life_of(inputs, sex).curve.length(ages)
        spread = 1.645 * inputs.growth.length_cv * mean
        series.append(Series(label, ages, mean, band=(mean - spread, mean + spread)))
    marks = [Mark("Length limit", edge, axis="y") for edge in inputs.regulation.edges()]
    panel = Panel(inputs.population_names()[0], _AGE, Axis("Length", "mm"), series, marks)
    return Chart("growth", "Growth", "Length at age. A band holds about nine fish in ten.", [panel])
