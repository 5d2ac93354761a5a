"""The surplus-production model's own figures."""

from collections.abc import Mapping

import numpy as np

from piscary.biology import production
from piscary.models.charts import Axis, Chart, Mark, Panel, Series
from piscary.models.protocol import Array
from piscary.models.surplus_production.dynamics import Curve
from piscary.models.surplus_production.inputs import ProductionInputs

_YIELD, _BIOMASS = Axis("Yield", "kg"), Axis("Biomass", "kg")


def equilibrium(options: Mapping[str, ProductionInputs], year: int) -> Chart:
    """The curves of each option, with the inputs of one year, and where it settles on them."""
    by_effort = all(each.fishing.catchability for each in options.values())
    curves: dict[tuple[Curve, float], str] = {}
    series: list[list[Series]] = [[], [], []]
    for name, inputs in options.items():
        curve, fishing = Curve(*inputs.production.parameters), inputs.fishing
        per_unit = (fishing.catchability or 1.0) if by_effort else 1.0
        biomass, taken = curve.settles(fishing.in_year(year), fishing.catch is not None)
        rate = fishing.in_year(year) if fishing.catch is None else taken / (biomass or np.nan)
        points = (rate / per_unit, taken), (rate / per_unit, biomass), (biomass, taken)
        for panel, (x, y) in zip(series, points, strict=True):
            panel.append(Series(name, x, y, "points"))
        if curves.setdefault((curve, per_unit), name) == name:
            for panel, (along, up) in zip(series, _lines(curve, per_unit), strict=True):
                panel.append(Series(name, along, up))
    x_axis = Axis("Effort") if by_effort else Axis("F", "per year")
    msy = [Mark("The baseline's MSY", next(iter(curves))[0].msy, axis="y")]
    return Chart(
        "equilibrium",
        "Where the stock settles",
        "Lines show the long-run result of steady fishing, and each dot is one option. A catch "
        "above MSY has no steady effort, and shows only at zero biomass.",
        [
            Panel("Yield", x_axis, _YIELD, series[0], msy),
            Panel("Biomass", x_axis, _BIOMASS, series[1]),
            Panel("Surplus", _BIOMASS, _YIELD, series[2], msy),
        ],
    )


def _lines(curve: Curve, per_unit: float) -> list[tuple[Array, Array]]:
    reach = min(1.05 * (1 + 1 / curve.shape), 4) if curve.shape > 0 else 4
    rates = np.linspace(0, reach * curve.fishing_at_msy, 211)
    settled = production.equilibrium_biomass(rates, *curve)
    biomass = np.linspace(0, curve.capacity, 201)
    return [
        (rates / per_unit, rates * settled),
        (rates / per_unit, settled),
        (biomass, production.surplus(biomass, *curve)),
    ]


def status(paths: Mapping[str, Mapping[str, Array]]) -> Chart:
    """Each option's course relative to MSY. Arrays are (replicate, population, year)."""
    series = []
    for name, values in paths.items():
        x, y = (
            np.median(values[key], axis=(0, 1)) for key in ("biomass_over_msy", "fishing_over_msy")
        )
        series += [Series(name, x[-1], y[-1], "points"), Series(name, x, y)]
    panel = Panel(
        "",
        Axis("Biomass over that at MSY"),
        Axis("F over that at MSY"),
        series,
        [Mark("At MSY", 1), Mark("At MSY", 1, axis="y")],
    )
    return Chart(
        "status",
        "The stock's course",
        "Each line follows one option's median year by year, and ends at its dot. Left of 1 the "
        "stock is overfished, and above 1 it is being fished too hard.",
        [panel],
    )
