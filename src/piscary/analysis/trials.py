"""Many quiet runs of one scenario, each with some numbers changed."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from piscary.errors import InputError, Problem, suggest
from piscary.scenario.paths import Changes
from piscary.scenario.quantities import split_quantity
from piscary.scenario.readers import Number, as_typed
from piscary.simulation.plan import Plan
from piscary.simulation.result import Result
from piscary.simulation.scenario import BASELINE, Scenario

_MOST_TRIED = 64


class Trials:
    """Runs with the same random numbers, and with uncertain inputs at their stated values.

    With no ``replicates``, randomness is off. Each trial is a baseline of its own, since an
    alternative would start from the fish that the unchanged numbers give.
    """

    def __init__(
        self,
        scenario: Scenario,
        replicates: int | None,
        seed: int | None,
        alternatives: Iterable[str] = (),
    ) -> None:
        data = keeping(scenario, alternatives).to_dict()
        data.pop("uncertain", None)
        self.scenario = Scenario(data, scenario.source)
        self.plan = Plan.for_run(self.scenario, replicates, seed, deterministic=replicates is None)

    def run(self, changes: Changes, keep_years: bool = False) -> Result:
        plan = self.plan
        changed = self.scenario.with_changes(changes) if changes else self.scenario
        trial = Plan(changed, plan.replicates, plan.seed, plan.random, plan.threads)
        return Result(trial, keep_years=keep_years)

    def check_size(self, runs: int) -> None:
        """Refuse work that is too large to finish."""
        plan = self.plan
        Plan(self.scenario, plan.replicates * runs, plan.seed, plan.random, 1).checked()


def keeping(scenario: Scenario, alternatives: Iterable[str]) -> Scenario:
    """The baseline with just these of its alternatives."""
    return scenario.with_alternatives(
        {name: scenario.alternatives[name].changes for name in alternatives if name != BASELINE}
    )


def range_ends(value: Any, path: str) -> list[Any]:
    """The two ends of ``"LOW:HIGH"`` or ``(low, high)``. A unit on either holds for both."""
    ends = [each.strip() for each in value.split(":")] if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2 or "" in ends:
        raise InputError(Problem(path, f"found {as_typed(value)}; expected LOW:HIGH, as 0.1:0.9."))
    unit = unit_of(ends[0]) or unit_of(ends[1])
    numbers = [split_quantity(end) if isinstance(end, str) else None for end in ends]
    return [
        end if not parts or parts[1] else f"{end} {unit}" if unit else parts[0]
        for end, parts in zip(ends, numbers, strict=True)
    ]


def unit_of(typed: Any) -> str:
    """The unit that a value was typed with, if any."""
    parts = split_quantity(typed) if isinstance(typed, str) else None
    return parts[1] if parts else ""


def kinds_at(
    scenario: Scenario, paths: Iterable[str], tried: Mapping[str, Sequence[Any]]
) -> dict[str, Number]:
    """The unit and bounds of the number at each path.

    One that the scenario lacks is found by setting it. Some, such as the ends of a slot, are valid
    only together, so ``tried`` holds values for every path that will be changed.
    """
    known = scenario.parameters()
    numbered = {path: re.sub(r"\.high$", ".2", re.sub(r"\.low$", ".1", path)) for path in paths}
    if any(path not in known and other not in known for path, other in numbered.items()):
        known |= _with_some(scenario.with_alternatives({}), tried).parameters()
    kinds = {}
    for path, other in numbered.items():
        if not (found := known.get(path) or known.get(other)):
            raise InputError(Problem(path, f"is not a number of the model. {suggest(path, known)}"))
        kinds[path] = found.kind
    return kinds


def _with_some(scenario: Scenario, tried: Mapping[str, Sequence[Any]]) -> Scenario:
    refusals = []
    for values in itertools.islice(itertools.product(*tried.values()), _MOST_TRIED):
        try:
            return scenario.with_changes(dict(zip(tried, values, strict=True)))
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]
