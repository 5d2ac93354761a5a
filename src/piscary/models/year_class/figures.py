"""The figures that Silliman (1967) draws."""

from collections.abc import Iterator, Sequence

import numpy as np

from piscary.biology.year_class import gompertz_gain, year_class_weight
from piscary.errors import InputError
from piscary.models.charts import Axis, Chart, Mark, Panel, Series
from piscary.models.protocol import Array
from piscary.models.year_class import seasons as years
from piscary.models.year_class.inputs import Stock
from piscary.models.year_class.seasons import Season

_FACTORS = np.linspace(0.5, 1.5, 11)
_MOST_CLASSES_DRAWN = 80
_YEARS_OF_A_CLASS = 12


def year_class(stock: Stock, fishing: float) -> Chart:
    """Figures 3 and 4: one fish, and one year class with and without fishing."""
    growth, natural = stock.growth, stock.natural_mortality.instantaneous
    since = np.linspace(0, min(4 / growth.rate, 40), 100)
    ages, curve = stock.recruitment.age + since, (since, growth.extent, growth.rate)
    one_fish = Series("", ages, growth.recruit_weight * gompertz_gain(*curve))
    classes = [
        Series(f"F = {rate:.2g}", ages, year_class_weight(*curve, natural + rate))
        for rate in (0, fishing)
    ]
    return Chart(
        "year-class",
        "The growth of a fish and of a year class",
        "A year class gains weight only while growth outruns deaths. The F shown is the mean.",
        [
            Panel("One fish", Axis("Age"), Axis("Weight", "g"), [one_fish]),
            Panel("A year class", Axis("Age"), Axis("Weight, as a multiple of recruits"), classes),
        ],
    )


def stock_recruit(stock: Stock, low: float, high: float) -> Iterator[Chart]:
    """Figure 5. The stock ranged from ``low`` to ``high``."""
    biomass = np.linspace(0, 1.5 * high or 1, 200)
    if (recruits := years.recruits_from(stock.recruitment, biomass)) is not None:
        yield Chart(
            "stock-recruit",
            "Recruits against stock",
            "Only the shaded part of the curve affects the baseline's results.",
            [
                Panel(
                    "",
                    Axis("Stock", "kg"),
                    Axis(f"Recruits {stock.recruitment.age} years later", "kg"),
                    [Series("", biomass, recruits)],
                    [Mark("Range of the stock in the run", low, high)],
                )
            ],
        )


def history(stock: Stock, start: Array, seasons: Sequence[Season]) -> Chart:
    """Figure 6: the year classes, and the catches that they give."""
    labels, classes = np.array(stock.year_labels()), [*years.class_weights(start, seasons)]
    lines = []
    for entry in range(min(len(classes), _MOST_CLASSES_DRAWN)):
        path = [each[age] for age, each in enumerate(classes[entry : entry + _YEARS_OF_A_CLASS])]
        if len(path) > 1:
            lines.append(Series("Year classes", labels[entry : entry + len(path)], path))
    catches = [Series("Calculated", labels, years.outputs(start, seasons)["yield_kg"])]
    if observed := (stock.observed_yield or ())[: stock.years]:
        catches.append(Series("Observed", labels[: len(observed)], observed, "points"))
    return Chart(
        "hindcast",
        "The baseline's year classes and catches",
        "Each line on the left follows one year class from its entry. The stock is their sum.",
        [
            Panel("Year classes", Axis("Year"), Axis("Weight", "kg"), lines),
            Panel("Catches", Axis("Year"), Axis("Yield", "kg"), catches),
        ],
    )


def _refitted(
    stock: Stock, seasons: Sequence[Season], rate: str, factor: float
) -> dict[str, float]:
    changed = [each._replace(**{rate: factor * getattr(each, rate)}) for each in seasons]
    try:
        start = years.starting_classes(stock, changed[0])
    except InputError:  # No stock gives the first catch at this rate, so the line has a gap.
        return {}
    return years.hindcast(years.outputs(start, changed)["yield_kg"], stock.observed_yield)


def profiles(stock: Stock, seasons: Sequence[Season]) -> Chart:
    """Figure 7: both criteria of fit as F or M is varied."""
    seasons = seasons[: len(stock.observed_yield)]
    fits = {
        label: [_refitted(stock, seasons, rate, factor) for factor in _FACTORS]
        for label, rate in (("F varied", "fishing"), ("M varied", "natural"))
    }
    criteria = {"hindcast_correlation": "Correlation", "hindcast_ratio": "Ratio of mean catches"}
    panels = [
        Panel(
            title,
            Axis("Multiple of the baseline's rate"),
            Axis(title, from_zero=False),
            [
                Series(label, _FACTORS, [each.get(name, np.nan) for each in scores])
                for label, scores in fits.items()
            ],
            [Mark("The baseline", 1)],
        )
        for name, title in criteria.items()
    ]
    return Chart(
        "profiles",
        "How the fit depends on F and M",
        "Each point starts afresh from the first catch. Both criteria are ideally 1. Where a line "
        "is flat, or the two agree, the catches cannot tell the rates apart.",
        panels,
    )
