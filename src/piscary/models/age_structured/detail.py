"""Results by age, sex and period."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from piscary.models.age_structured.assemble import Shape
from piscary.models.age_structured.inputs import Lake
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.layout import Records
from piscary.scenario.paths import SEXES
from piscary.scenario.timeline import Timeline

if TYPE_CHECKING:
    import xarray as xr

_PRESENT = ("number", "length", "biomass_kg")
_FLOWS = (
    *("harvest", "yield_kg", "harvest_length", "released", "hooking_deaths", "natural_deaths"),
    *("other_deaths", "entered"),
)


def empty(
    inputs: Lake, lake: layout.Lake, shapes: Sequence[Shape], bin_width: float
) -> layout.Detail:
    size = len(shapes), inputs.years, lake.rates.shape[2], max(shape.cohorts for shape in shapes)
    lengths = np.zeros((len(shapes), 2, layout.LENGTH_BINS))
    first_year = inputs.years - inputs.summary_span()
    return layout.Detail(True, np.zeros(size, layout.TOTALS), lengths, float(bin_width), first_year)


def by_age(
    timeline: Timeline[Lake], shapes: Sequence[Shape], detail: layout.Detail, split: Sequence[str]
) -> "xr.Dataset":
    """Sums over replicates, by population, age and the dimensions in ``split``."""
    import xarray as xr

    inputs, parts = timeline.inputs, []
    for index, (population, shape) in enumerate(zip(inputs.stocks().values(), shapes, strict=True)):
        records = detail.by_cohort[index, :, : len(inputs.periods_of(population)), : shape.cohorts]
        part = _labelled(records, shape)
        if "year" not in split:
            part = part.isel(year=slice(detail.first_year, None)).mean("year")
        if "period" not in split:
            present = part[list(_PRESENT)].isel(period=0, drop=True)
            part = part[list(_FLOWS)].sum("period").merge(present)
        if "sex" not in split:
            by_sex, part = part, part.sum("sex")
            for sex in SEXES if shape.sexes == 2 else ():
                part[f"{sex}s"] = by_sex["number"].sel(sex=sex, drop=True)
                part[f"{sex}_length"] = by_sex["length"].sel(sex=sex, drop=True)
        part["at_risk"] = part["number"] + part["entered"]
        part["all_ages"] = part["number"].sum("age").broadcast_like(part["number"])
        has_losses = any(
            list(each.stocks().values())[index].losses.adults for each in timeline.phases
        )
        parts.append(part if has_losses else part.drop_vars("other_deaths"))
    joined = xr.concat(parts, "population", join="outer", data_vars="all")
    return joined.assign_coords(population=list(inputs.population_names()))


def _labelled(records: Records, shape: Shape) -> "xr.Dataset":
    import xarray as xr

    years, periods, _ = records.shape
    arrays = {}
    for name in (*_PRESENT, *_FLOWS):
        values = records[name].reshape(years, periods, *shape[:3]).sum(axis=2)
        both_sexes = np.broadcast_to(values * shape.sexes / 2, (years, periods, 2, shape.ages))
        arrays[name] = ("year", "period", "sex", "age"), both_sexes
    counts = {"year": years, "period": periods, "age": shape.ages}
    labels = {name: np.arange(1, count + 1) for name, count in counts.items()}
    return xr.Dataset(arrays, {**labels, "sex": list(SEXES)})
