"""The age-structured model's own figures."""

from collections.abc import Iterator, Mapping

import numpy as np

from piscary.models.age_structured.inputs import Lake, Population
from piscary.models.age_structured.kernel.layout import HARVESTED, IN_LAKE
from piscary.models.charts import Axis, Chart, Mark, Panel, Series
from piscary.models.protocol import Array
from piscary.models.sections.fishing import Regulation
from piscary.scenario.curves import Curve
from piscary.scenario.paths import SEXES
from piscary.scenario.quantities import MM_PER_INCH, in_words
from piscary.scenario.timeline import Timeline

_CURVES = {
    ("growth", "density"): ("Growth", "Multiple of normal"),
    ("natural_mortality", "density"): ("Natural mortality", "Multiple of normal"),
    ("recruitment", "egg_survival"): ("Egg survival", "Share reaching age 1"),
    ("recruitment", "density"): ("Recruitment", "Multiple of normal"),
}


def _population(lake: Lake, index: int) -> Population:
    return list(lake.stocks().values())[index]


def _prefix(lake: Lake, index: int) -> str:
    return f"{lake.population_names()[index]}: " if len(lake.stocks()) > 1 else ""


def bin_width(lake: Lake) -> float:
    """A length class that biologists use, and that suits the smallest species."""
    longest = min(each.growth.lengths(0, each.ages)[-1] for each in lake.stocks().values())
    small, usual = (MM_PER_INCH / 2, MM_PER_INCH) if lake.units == "us" else (10.0, 25.0)
    return small if longest < 350 else usual


def length_frequencies(
    timelines: Mapping[str, Timeline[Lake]],
    lengths: Mapping[str, Array],
    width: float,
    replicates: int,
) -> Iterator[Chart]:
    lake = next(iter(timelines.values())).inputs
    for index, name in enumerate(lake.population_names()):
        counts = {
            key: each[index] / replicates / lake.summary_span() for key, each in lengths.items()
        }
        everything = np.sum(list(counts.values()), axis=(0, 1))
        if not everything.any():
            continue
        bins = int(np.flatnonzero(everything > 1e-5 * everything.max())[-1]) + 2
        centres = (np.arange(len(everything))[:bins] + 0.5) * width
        panels = [
            Panel(
                alternative,
                Axis("Length", "mm"),
                Axis("Number", "fish"),
                [
                    Series("In the water on 1 January", centres, each[IN_LAKE, :bins], "bars"),
                    Series("Harvested in a year", centres, each[HARVESTED, :bins], "bars"),
                ],
                _protected(
                    _population(timelines[alternative].by_year()[-1], index).regulation,
                    bins * width,
                ),
            )
            for alternative, each in counts.items()
        ]
        yield Chart(
            "lengths" if len(lake.stocks()) == 1 else f"lengths-{name}",
            f"{_prefix(lake, index)}Sizes in the water and in the creel",
            f"Fish in each {in_words(width, 'mm', lake.units)} class, averaged over the summary "
            f"years. "
            "Shading marks lengths that may not be kept. Fish grow during the year, so the harvest "
            "in a class can exceed the number there on 1 January.",
            panels,
            shared_scales=True,
        )


def _protected(rules: Regulation, longest: float) -> list[Mark]:
    stretches = [(0, rules.minimum), rules.protected or (0, 0), (rules.maximum or longest, longest)]
    if rules.catch_and_release:
        stretches = [(0, longest)]
    return [Mark("Must be released", low, high) for low, high in stretches if high and low < high]


def density_curves(timelines: Mapping[str, Timeline[Lake]], biomass: Array | None) -> list[Chart]:
    """``biomass`` is by replicate, population and year, and marks the densities that occur."""
    lake = next(iter(timelines.values())).inputs
    panels = []
    for index in range(len(lake.stocks())):
        for (process, key), (title, label) in _CURVES.items():
            curves: dict[str, Curve] = {}
            for name, timeline in timelines.items():
                section = getattr(_population(timeline.by_year()[-1], index), process)
                curve = getattr(section, key, None)
                if curve and curve not in curves.values():
                    curves[name] = curve
            if curves:
                reached = _reached(lake, index, process, biomass)
                panels.append(_density_panel(_prefix(lake, index) + title, label, curves, reached))
    caption = "How crowding changes each process."
    if biomass is not None:
        caption += " Shading marks the densities of nine simulated years in ten."
    return [Chart("density", "The density curves used", caption, panels)] if panels else []


def _reached(lake: Lake, index: int, process: str, biomass: Array | None) -> Array | None:
    if biomass is None:
        return None
    given = getattr(getattr(_population(lake, index), process), "density_weights", None) or {}
    weights = [given.get(name, place == index) for place, name in enumerate(lake.stocks())]
    felt = np.maximum(np.array(weights, dtype=float) @ biomass / lake.area, 0)
    return np.percentile(felt, [5, 95])


def _density_panel(
    title: str, label: str, curves: Mapping[str, Curve], reached: Array | None
) -> Panel:
    widest = max(map(_natural_extent, curves.values()))
    extent = (
        widest
        if reached is None or reached[1] <= 0
        else max(2 * reached[1], min(widest, 3 * reached[1]))
    )
    density = np.linspace(extent / 200, extent, 200)
    series = [Series(name, density, curve(density)) for name, curve in curves.items()]
    marks = [] if reached is None else [Mark("Densities reached", *reached)]
    return Panel(title, Axis("Density", "kg/ha"), Axis(label), series, marks)


def _natural_extent(curve: Curve) -> float:
    if curve.range or curve.points:
        return float(1.25 * (curve.range[1] if curve.range else curve.points[-1][0])) or 100.0
    if curve.exponential and abs(curve.exponential.b) > 1e-6:
        return 2 / abs(curve.exponential.b)
    return 100.0


def growth_curves(lake: Lake) -> Chart:
    panels = []
    for name, population in zip(lake.population_names(), lake.stocks().values(), strict=True):
        growth, ages = population.growth, np.arange(1, population.ages + 1)
        series = []
        for sex, label in enumerate(SEXES if growth.differs_by_sex else ["Mean length"]):
            mean = growth.lengths(sex, population.ages)
            spread = 1.645 * growth.length_cv * mean
            series.append(Series(label, ages, mean, band=(mean - spread, mean + spread)))
        marks = [Mark("Length limit", edge, axis="y") for edge in population.regulation.edges()]
        panels.append(Panel(name, Axis("Age", "years"), Axis("Length", "mm"), series, marks))
    return Chart("growth", "Growth", "Length on 1 January. A band holds nine fish in ten.", panels)
