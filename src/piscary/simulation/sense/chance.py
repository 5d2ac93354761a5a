"""Floors and bounds that move the mean of something random."""

from collections.abc import Iterator
from statistics import NormalDist
from typing import Any

import numpy as np

from piscary.scenario.paths import lookup
from piscary.scenario.quantities import in_words
from piscary.scenario.timeline import Timeline
from piscary.scenario.uncertain import UncertainInput
from piscary.simulation.sense.finding import Finding, Kind

_NOTABLE = 0.01
_LARGE = 0.05
_NOTABLE_IN_SDS = 0.25
_QUANTILES = (np.arange(2000) + 0.5) / 2000


def _floored(key: str, sd: float, what: str, remedy: str) -> Iterator[Finding]:
    """A normal factor about 1, which cannot go below 0."""
    if sd:
        at_floor = NormalDist().cdf(-1 / sd)
        if (gain := sd * NormalDist().pdf(1 / sd) - at_floor) > _NOTABLE:
            message = (
                f"is so wide that the normal draw falls to its floor of 0 in {at_floor:.0%} of "
                f"years, which adds {gain:.0%} to mean {what}. {remedy}"
            )
            yield Finding(key, "floor", message, Kind.CAUTION)


def floors(inputs: Any) -> Iterator[Finding]:
    if inputs.model == "age-structured":
        for index, fish in enumerate(inputs.stocks().values()):
            for name, process in fish.processes.items():
                if getattr(process, "distribution", "normal") == "normal":
                    key, remedy = inputs.path_to(index, name), "Make it smaller."
                    if name == "recruitment":
                        remedy = f'To keep the mean, set {key}.distribution = "lognormal".'
                    yield from _floored(f"{key}.sd", process.sd, name.replace("_", " "), remedy)
    elif inputs.model == "community":
        for name, stock in inputs.populations.items():
            levels = stock.recruitment
            key = f"populations.{name}.recruitment.{'sd_by_level' if levels.sd_by_level else 'cv'}"
            pairs = zip(levels.sds, levels.means, strict=True)
            widest = max((sd / mean for sd, mean in pairs if mean), default=0)
            remedy = "Make it smaller, and set the levels further apart."
            yield from _floored(key, widest, "recruitment at a level", remedy)


def _stated(timeline: Timeline[Any], path: str) -> Any:
    """The scenario's own value of an uncertain number, which may be in a dated change."""
    for change in timeline.dated:
        if path.startswith(prefix := f"changes.{change.name}."):
            years = zip(timeline.inputs.year_labels(), timeline.by_year(), strict=True)
            during = next((phase for year, phase in years if change.dates.covers(year)), None)
            return lookup(during, path.removeprefix(prefix))
    return lookup(timeline.inputs, path)


def shifted_mean(uncertain: UncertainInput, timeline: Timeline[Any]) -> Iterator[Finding]:
    """A distribution that is meant to centre on the scenario's value, but is cut on one side."""
    if uncertain.spread.family not in ("normal", "lognormal"):
        return
    for path, values in uncertain.at(_QUANTILES).items():
        if not isinstance(stated := _stated(timeline, path), int | float):
            continue
        shift = abs(values.mean() - stated)
        lopsided = shift > _NOTABLE_IN_SDS * values.std() and shift > _NOTABLE * abs(stated)
        if lopsided or shift > max(_LARGE * abs(stated), _LARGE * values.std()):
            mean, own = (
                in_words(float(each), uncertain.unit, timeline.inputs.units, 3)
                for each in (values.mean(), stated)
            )
            which = f" of {path}" * (path != uncertain.path)
            message = (
                f"draws{which} are cut at {'its range' if uncertain.spread.range else 'its bounds'}"
                f", so their mean is {mean}, not {own}. To keep the mean, narrow the spread, or "
                f"give only a range with {own} in its middle."
            )
            yield Finding(f"uncertain.{uncertain.path}", "shifted", message, Kind.CAUTION)
            return
