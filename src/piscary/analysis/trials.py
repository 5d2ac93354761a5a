"""Many quiet runs of one scenario, each with some numbers changed."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from piscary.errors import InputError, Problem, suggest
from piscary.scenario.declarations import Parameter
from piscary.scenario.paths import Changes
from piscary.scenario.readers import as_typed
from piscary.simulation.plan import Plan
from piscary.simulation.result import Result
from piscary.simulation.scenario import BASELINE, Scenario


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


def range_ends(value: Any, path: str) -> Sequence[Any]:
    """The two ends of ``"LOW:HIGH"`` or ``(low, high)``, as they were typed."""
    ends = [each.strip() for each in value.split(":")] if isinstance(value, str) else value
    if not isinstance(ends, list | tuple) or len(ends) != 2 or "" in ends:
        raise InputError(Problem(path, f"found {as_typed(value)}; expected LOW:HIGH, as 0.1:0.9."))
    return ends


def parameters_at(scenario: Scenario, tried: Mapping[str, Sequence[Any]]) -> dict[str, Parameter]:
    """The declared numbers at some paths. One that the scenario lacks is tried at its values."""
    known = scenario.parameters()
    if absent := {path: values for path, values in tried.items() if path not in known}:
        bare = scenario.with_alternatives({})
        try:
            known |= bare.with_changes({p: each[0] for p, each in absent.items()}).parameters()
        except InputError:
            known |= bare.with_changes({p: each[-1] for p, each in absent.items()}).parameters()
        known |= scenario.parameters()
    for path in tried:
        if path not in known:
            raise InputError(Problem(path, f"is not a number of the model. {suggest(path, known)}"))
    return {path: known[path] for path in tried}
