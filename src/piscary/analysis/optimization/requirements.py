"""What a candidate must achieve, as ``spr >= 0.3`` or ``harvest >= 80% of baseline with 90%``."""

import re
from dataclasses import dataclass

import numpy as np

from piscary.analysis.measures import Measure, find_measure
from piscary.errors import InputError, Problem
from piscary.models.protocol import Array
from piscary.scenario.readers import Number, as_typed
from piscary.simulation import statistics
from piscary.simulation.plan import read_option
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario

_SHAPE = re.compile(
    r"(?P<metric>[^<>]+)(?P<sign>[<>]=?)(?P<limit>[^<>=]*?)"
    r"(?P<relative>(?:of )?baseline ?)?(?:(?:with|@)(?P<chance>[^<>=]+))?"
)
_LONGEST = 300


@dataclass(frozen=True)
class Requirement:
    """With a ``chance``, that share of futures must meet the limit; otherwise their mean must.

    A ``relative`` limit is a multiple of the baseline's value, in the same future.
    """

    measure: Measure
    sign: str
    limit: float
    relative: bool
    chance: float | None
    text: str

    def _margin(self, values: Array) -> Array:
        """How far each alternative's values are on the right side, relative to the limit."""
        limit = self.limit * values[:1] if self.relative else np.asarray(self.limit)
        margin = (values - limit) / np.where(limit == 0, 1, np.abs(limit))
        return margin if ">" in self.sign else -margin

    def _holds(self, values: Array) -> Array:
        allowed = -statistics.TIE if "=" in self.sign else statistics.TIE
        return (self._margin(values) > allowed).astype(float)

    def chances(self, result: Result) -> Array:
        """For each alternative, the share of futures in which the limit is met."""
        return np.asarray(self._holds(self.measure.values(result)).mean(axis=-1))

    def shortfall(self, result: Result) -> Array:
        """For each alternative, 0 if it meets the requirement, and more the further it is off."""
        means = self.measure.means(result)
        distance = np.nan_to_num(np.maximum(-self._margin(means), statistics.TIE), nan=np.inf)
        if self.chance is None:
            return np.where(self._holds(means), 0.0, distance)
        lacking = self.chance - self.chances(result)
        return np.where(lacking < statistics.TIE, 0.0, lacking + distance)


def read_requirement(scenario: Scenario, text: str) -> Requirement:
    clean = " ".join(str(text).replace("≥", ">=").replace("≤", "<=").split())
    parts = _SHAPE.fullmatch(clean) if len(clean) <= _LONGEST else None
    if not parts:
        shapes = '"spr>=0.3", "spr>=0.3 with 90%" or "harvest>=80% of baseline"'
        raise InputError(Problem("require", f"found {as_typed(text)}; expected one like {shapes}."))
    measure = find_measure(scenario, parts["metric"], "require")
    if parts["relative"]:
        limit = read_option("require", Number("share", 0, 10), parts["limit"].strip() or 1)
    else:
        limit = measure.read(parts["limit"].strip(), "require")
    chance = None
    if parts["chance"]:
        chance = read_option(
            "require", Number("share", 0, 1, above_low=True), parts["chance"].strip()
        )
    return Requirement(measure, parts["sign"], limit, bool(parts["relative"]), chance, clean)
