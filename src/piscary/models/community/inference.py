"""The scale of recruitment that observed harvests imply."""

from collections.abc import Iterator, Sequence

import numpy as np

from piscary.errors import InputError, Problem
from piscary.models.community.inputs import CommunityInputs
from piscary.models.community.year import Luck, Rules, project
from piscary.models.protocol import Array
from piscary.scenario.rates import padded

_TOLERANCE = 0.005
_MOST_ROUNDS = 50
_SIMULATED_YEARS = 40_000
_LEAST_GAIN = 1e-9


def infer_recruitment(inputs: CommunityInputs, initial: Array, history: Sequence[Rules]) -> Array:
    """The factor on each stock's recruitment that gives the observed mean harvests.

    ``initial`` and ``history`` are the conditions under which they were observed. Zuboy and
    Lackey (1975) do this by hand. Here each round multiplies a factor by (Y − Y0) / (Ŷ − Y0), for
    the observed and simulated mean harvests, and that with no recruits, in fish a year.
    """
    factors = np.ones(len(initial))
    observed = [each.observed_harvest for each in inputs.populations.values()]
    known = np.array([each is not None for each in observed])
    if not known.any():
        return factors
    spans = np.array([len(each) if isinstance(each, tuple) else 1 for each in observed])
    spans[[isinstance(each, float) for each in observed]] = len(history)
    targets = np.array([padded(o or 0.0, n).mean() for o, n in zip(observed, spans, strict=True)])
    years = int(spans.max())
    history = [*history, *[history[-1]] * years][:years]
    weights = (np.arange(years) < spans[:, None]) / spans[:, None]
    # Luck of its own, so that the answer depends on neither the run's seed nor its replicates.
    shape = (2, _SIMULATED_YEARS // years, len(initial), years)
    luck = Luck(*np.random.Generator(np.random.PCG64(0)).random(shape))

    def mean_harvest(scale: Array) -> Array:
        harvest = project(initial, [each.scaled(scale) for each in history], luck).harvest
        return np.asarray((harvest.mean(axis=0) * weights).sum(axis=-1))

    floor = mean_harvest(np.zeros_like(factors))
    for _ in range(_MOST_ROUNDS):
        simulated = mean_harvest(factors)
        if problems := list(_impossible(inputs, targets, floor, simulated)):
            raise InputError(problems)
        if (np.abs(simulated - targets) <= _TOLERANCE * targets)[known].all():
            return factors
        # At given levels, harvest beyond that of the initial fish is proportional to recruitment.
        factors[known] *= (targets - floor)[known] / (simulated - floor)[known]
    raise InputError(
        Problem(
            "populations",
            f"no recruitment matched every observed_harvest in {_MOST_ROUNDS} rounds. Weaken the "
            "interactions, or bring the three levels of recruitment closer together.",
        )
    )


def _impossible(
    inputs: CommunityInputs, targets: Array, floor: Array, simulated: Array
) -> Iterator[Problem]:
    for index, (name, stock) in enumerate(inputs.populations.items()):
        if stock.observed_harvest is None:
            continue
        key = f"populations.{name}.observed_harvest"
        if targets[index] <= floor[index]:
            yield Problem(
                key,
                f"found a mean of {targets[index]:,.6g}; expected more than {floor[index]:,.0f}, "
                "which the initial fish give with no recruits at all.",
            )
        elif simulated[index] - floor[index] < _LEAST_GAIN:
            yield Problem(key, "cannot be matched while exploitation or recruitment is 0.")
