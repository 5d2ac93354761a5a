"""Parameter sets: how values drawn for the baseline reach every alternative and dated change.

An alternative that sets an uncertain input keeps each replicate's draw, about its own value.
Otherwise it would be spared a risk that the baseline runs.
"""

import functools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from piscary.errors import InputError, Problem
from piscary.models.protocol import Array
from piscary.scenario.declarations import Parameter, parameters
from piscary.scenario.paths import is_none, overlap
from piscary.scenario.per_set import column, with_numbers
from piscary.scenario.readers import as_typed
from piscary.scenario.timeline import Alternative, Timeline

Indexes = NDArray[np.intp]

_SEX = re.compile(r"\.(female|male)\b")
_KIND_OF_RATE = re.compile(
    r"\b(fishing|natural_mortality)\."
    r"(instantaneous|conditional|expectation|exploitation|measured_exploitation)\b"
)


class _Link(NamedTuple):
    """A number of an alternative, and the baseline's number whose draws it follows."""

    own: Parameter
    source: Parameter

    def values(self, drawn: Array) -> Array:
        """The draws, moved so that they lie about the alternative's value."""
        kind, value, centre = self.own.kind, self.own.value, self.source.value
        if _kind_of_rate(self.own) != _kind_of_rate(self.source):
            usual = _hazard(self.source, centre)
            moved = _hazard(self.own, value) * (_hazard(self.source, drawn) / usual if usual else 1)
            moved = (-np.expm1(-moved) if kind.unit == "share" else moved) * np.ones_like(drawn)
        elif value == centre:
            return drawn
        elif (kind.low, kind.high) == (0, 1) and 0 < centre < value:
            moved = 1 - (1 - drawn) * (1 - value) / (1 - centre)
        elif kind.low >= 0 and centre > 0:
            moved = drawn * value / centre
        else:
            moved = drawn + value - centre
        return np.asarray(np.clip(np.round(moved) if kind.whole else moved, *kind.admitted))


def _kind_of_rate(number: Parameter) -> str:
    found = _KIND_OF_RATE.search(number.path)
    return found[2] if found else ""


def _hazard(number: Parameter, rate: Any) -> Any:
    return -np.log1p(-np.minimum(rate, 1 - 1e-12)) if number.kind.unit == "share" else rate


@functools.lru_cache(maxsize=4096)
def _in_any_form(path: str) -> str:
    return _KIND_OF_RATE.sub(r"\1.rate", _SEX.sub("", path))


class Links:
    """For each alternative, which of its numbers follow which of the baseline's ``sources``."""

    def __init__(
        self,
        baseline: Timeline[Any],
        numbers: Mapping[str, Parameter],
        sources: Sequence[str],
    ) -> None:
        self._dated = {change.name: change.changes for change in baseline.dated}
        self._numbers = numbers
        self.sources = {path: numbers[path] for path in sources}
        self._by_form = {_in_any_form(path): each for path, each in self.sources.items()}
        self._settings = {_in_any_form(each.setting.path) for each in self.sources.values()}

    def of(self, timeline: Timeline[Any]) -> list[list[_Link]]:
        """The links of each phase."""
        return [list(self._in_phase(timeline, phase)) for phase in range(len(timeline.phases))]

    def _in_phase(self, timeline: Timeline[Any], phase: int) -> Iterator[_Link]:
        for own in parameters(timeline.phases[phase]):
            if _in_any_form(own.setting.path) not in self._settings:
                continue
            setters = [
                change.name
                for change in timeline.in_force(phase)
                if any(overlap(own.path, path) for path in change.changes)
            ]
            # A dated value that the baseline has too is uncertain only if it is listed itself.
            shared = setters and any(overlap(own.path, p) for p in self._dated.get(setters[-1], ()))
            prefix = f"changes.{setters[-1]}." if shared else ""
            if source := self._source(prefix, own):
                yield _Link(own, source)

    def _source(self, prefix: str, own: Parameter) -> Parameter | None:
        path = prefix + own.path
        if path in self._numbers:
            return self.sources.get(path)
        form, setting = _in_any_form(path), _in_any_form(prefix + own.setting.path)
        if found := self._by_form.get(form) or self._by_form.get(setting):
            return found
        # A list of another length follows a list that is uncertain as a whole.
        listed = [each for each in self._numbers if _in_any_form(each).startswith(f"{setting}.")]
        return self.sources[listed[-1]] if listed and set(listed) <= set(self.sources) else None

    def lost_by(self, name: str, alternative: Alternative) -> Iterator[Problem]:
        """Uncertain inputs that an alternative replaces by something with no draws to follow."""
        given = [path for path, value in alternative.changes.items() if not is_none(value)]
        tables = {each.setting.path.partition(".")[0] for each in self.sources.values()}
        if not any(path.partition(".")[0] in {*tables, "changes"} for path in given):
            return
        phases = alternative.timeline.phases
        for phase, links in enumerate(self.of(alternative.timeline)):
            own = (c for c in alternative.timeline.in_force(phase) if c.name not in self._dated)
            keys = given + [p for c in own for p, value in c.changes.items() if not is_none(value)]
            followed = {link.source.setting.path for link in links}
            present = {each.path for each in parameters(phases[phase])}
            for path, source in self.sources.items():
                setting = source.setting.path
                if setting in followed or path in present or path.startswith("changes."):
                    continue
                if rival := next((key for key in keys if _replaces(key, setting)), None):
                    yield Problem(
                        f"alternatives.{as_typed(name)}",
                        f"{rival} replaces {setting}, which is uncertain, so this alternative is "
                        "spared a risk that the baseline runs. State it as the baseline does.",
                    )
                    return


def _replaces(key: str, setting: str) -> bool:
    """Whether a key lies in the same process, such as growth, as a setting that has gone."""
    depth = 3 if setting.startswith("populations.") else 1
    return key.split(".")[:depth] == setting.split(".")[:depth]


class Variation:
    """``drawn`` holds, by the baseline's path, a value for each parameter set."""

    def __init__(
        self,
        alternatives: Mapping[str, Alternative],
        numbers: Mapping[str, Parameter],
        drawn: Mapping[str, Array],
    ) -> None:
        self.drawn = drawn
        self._timelines = {name: each.timeline for name, each in alternatives.items()}
        self._links = Links(next(iter(self._timelines.values())), numbers, list(drawn))
        self._by_alternative: dict[str, list[list[_Link]]] = {}

    def _phases(
        self, name: str, drawn: Mapping[str, Array], plain: bool, check: bool = False
    ) -> tuple[Any, ...]:
        timeline = self._timelines[name]
        if name not in self._by_alternative:
            self._by_alternative[name] = self._links.of(timeline)
        phases = []
        for inputs, links in zip(timeline.phases, self._by_alternative[name], strict=True):
            numbers: dict[str, Any] = {}
            for link in links:
                values = link.values(drawn[link.source.path])
                if link.own.kind.whole:
                    numbers[link.own.path] = int(values[0])
                else:
                    is_plain = plain or not values.any()
                    numbers[link.own.path] = float(values[0]) if is_plain else column(values)
            phases.append(with_numbers(inputs, numbers, check=check))
        return tuple(phases)

    def timeline(self, name: str, sets: Indexes, *, plain: bool = False) -> Timeline[Any]:
        """An alternative's inputs in one of the ``batches``; ``plain`` for a lone set's numbers."""
        drawn = {path: values[sets] for path, values in self.drawn.items()}
        phases = self._phases(name, drawn, plain)
        return replace(self._timelines[name], phases=phases, sets=len(sets))

    def batches(self, sets: Indexes) -> list[Indexes]:
        """Sets that can run together: they share their whole numbers, and which numbers are 0."""
        traits = [
            values[sets] if self._links.sources[path].kind.whole else values[sets] == 0
            for path, values in self.drawn.items()
        ]
        if not (traits := [each for each in traits if (each != each[0]).any()]):
            return [sets]
        kinds = np.unique(np.array(traits), axis=1, return_inverse=True)[1].ravel()
        return [sets[kinds == kind] for kind in range(kinds.max() + 1)]

    def refusals(self, name: str) -> Iterator[tuple[int, InputError]]:
        """The sets whose values conflict in an alternative, as a minimum above a maximum does."""
        count, corners = len(next(iter(self.drawn.values()))), self._corners
        if len(corners) < count and not any(self._refusal(name, each) for each in corners):
            return
        for index in range(count):
            drawn = {path: values[index : index + 1] for path, values in self.drawn.items()}
            if refusal := self._refusal(name, drawn):
                yield index, refusal

    def _refusal(self, name: str, drawn: Mapping[str, Array]) -> InputError | None:
        try:
            self._phases(name, drawn, plain=True, check=True)
        except InputError as refusal:
            return refusal
        return None

    @functools.cached_property
    def _corners(self) -> list[dict[str, Array]]:
        """A few sets in which every pair of inputs meets in all four mixes of least and most.

        Conflicts only worsen toward an extreme, so if these have none, no set has.
        """
        orders = {path: np.argsort(each[:256]).tobytes() for path, each in self.drawn.items()}
        together = list(dict.fromkeys(orders.values()))
        ends = {path: np.array([[v.min()], [v.max()]]) for path, v in self.drawn.items()}
        # The last bit is 0 for all, which gives every input its least and then its most.
        bits = range(math.ceil(math.log2(len(together))) + 1)
        return [
            {path: ends[path][together.index(orders[path]) >> bit & 1 ^ flip] for path in ends}
            for bit in bits
            for flip in (0, 1)
        ]
