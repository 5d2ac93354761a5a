"""The figures that Jensen (1991) draws."""

from collections.abc import Iterator, Mapping

import numpy as np

from piscary.models.bioenergetic.history import fished_at
from piscary.models.bioenergetic.inputs import BevertonHolt, Food, Stock
from piscary.models.charts import Axis, Chart, Panel, Series
from piscary.models.protocol import Array

_RATES = np.append(np.arange(20) / 20, np.arange(5, 11) / 5)
_COMPARED_AT = (0.0, 1.0, 2.0)
_FIRST_YEARS = 100
_F = Axis("Fishing mortality, F", "per year")
_YIELD = Axis("Yield", "kg")


def approach(outputs: Mapping[str, Mapping[str, Array]]) -> Chart:
    """Figures 2, 5 and 9, from each alternative's metrics by year."""
    panels = []
    for metric in ("spawners", "recruits"):
        shown = {name: each[metric][:_FIRST_YEARS] for name, each in outputs.items()}
        series = [Series(name, np.arange(len(each)) + 1, each) for name, each in shown.items()]
        panels.append(Panel(metric.title(), Axis("Year"), Axis(metric.title(), "fish"), series))
    return Chart(
        "spawners-and-recruits",
        "Spawners and recruits in the first years",
        "Each option starts from the same founders. The faster a line levels off, the more "
        "strongly the stock makes up for losses.",
        panels,
    )


def equilibria(stock: Stock) -> Iterator[Chart]:
    """Figures 1, 3, 4 and 6 to 8: the summary years of a run at each steady F."""
    runs = [fished_at(stock, rate) for rate in _RATES]
    means = {
        metric: np.array([run[metric][-stock.summary_span() :].mean() for run in runs])
        for metric in runs[0]
    }
    harvested, spawners, recruits = means["yield_kg"], means["spawners"], means["recruits"]
    numbers = [Series("Spawners", _RATES, spawners), Series("Recruits", _RATES, recruits)]
    yield Chart(
        "equilibria",
        "The baseline's stock at each level of fishing",
        f"Each line joins the summary years of runs at steady F. Of those tried, F = "
        f"{_RATES[harvested.argmax()]:g} yields most. A stock that is dying out may not have "
        "settled.",
        [
            Panel("Yield against F", _F, _YIELD, [Series("", _RATES, harvested)]),
            Panel(
                "Yield against biomass",
                Axis("Biomass", "kg"),
                _YIELD,
                [Series("", means["biomass_kg"], harvested)],
            ),
            Panel("Numbers against F", _F, Axis("Number", "fish"), numbers),
            Panel(
                "Recruits against spawners",
                Axis("Spawners", "fish"),
                Axis("Recruits", "fish"),
                [Series("", spawners, recruits)],
            ),
        ],
    )
    if stock.beverton_holt:
        yield _against_dynamic_pool(stock.beverton_holt, stock.ages, means)


def _against_dynamic_pool(pool: BevertonHolt, ages: int, means: Mapping[str, Array]) -> Chart:
    per_recruit = pool.yield_per_recruit_kg(ages, _RATES)
    curves = [
        Series(
            f"Beverton-Holt, recruits as at F = {rate:g}",
            _RATES,
            np.interp(rate, _RATES, means["recruits"]) * per_recruit,
            "dashed",
        )
        for rate in _COMPARED_AT
    ]
    return Chart(
        "beverton-holt",
        "Yield here and in the Beverton-Holt model",
        "The dashed curves hold recruitment and growth constant, so they cannot show fishing "
        "reducing the supply of recruits.",
        [Panel("", _F, _YIELD, [Series("This model", _RATES, means["yield_kg"]), *curves])],
    )


def rations(food: Food) -> Chart:
    """How each stage's numbers cut its ration."""
    panels = []
    for stage in ("larvae", "young", "juveniles", "adults"):
        supply = getattr(food, stage)
        exhausting = supply.unexploited / max(supply.depletion, 1e-12)
        number = np.linspace(0, 1.1 * exhausting or 1, 111)
        ration = -np.expm1(
            -food.ivlev * np.maximum(supply.unexploited - supply.depletion * number, 0)
        )
        x, y = Axis("Number", "fish"), Axis("Share of a full ration")
        panels.append(Panel(stage.title(), x, y, [Series("", number, ration)]))
    caption = "Each stage has its own food, which runs out where the line reaches zero."
    return Chart("rations", "How crowding limits feeding", caption, panels)
