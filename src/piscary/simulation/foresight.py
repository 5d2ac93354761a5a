"""Refuse a sweep that is far too large before its alternatives are built, from a sample of them."""

import contextlib
import math
import random
from collections.abc import Iterable, Mapping
from typing import Any

from piscary.errors import InputError
from piscary.simulation.collect import MOST_VALUES, size
from piscary.simulation.plan import MOST_WORK, Plan, duration
from piscary.simulation.scenario import Scenario
from piscary.simulation.sweep import listed_values

_QUICK_TO_BUILD = 3000
_SAMPLE = 100
_DOUBT = 1.3
"""A sweep that seems less than this many times too large is built, and then judged exactly."""


def check_sweep(
    scenario: Scenario,
    values: Mapping[str, Iterable[Any]],
    replicates: int | None,
    deterministic: bool,
) -> None:
    lists = listed_values(values)
    count = math.prod(map(len, lists.values()))
    if count <= _QUICK_TO_BUILD:
        return
    baseline, chance, sample = scenario.with_alternatives({}), random.Random(0), {}
    for place in range(_SAMPLE):
        changes = {path: chance.choice(each) for path, each in lists.items()}
        with contextlib.suppress(InputError):
            baseline.timeline_after(changes)
            sample[str(place)] = changes
    try:
        plan = Plan.for_run(baseline.with_alternatives(sample), replicates, None, deterministic)
    except InputError:
        return
    times = count * len(sample) / _SAMPLE / len(plan.scenario.alternatives)
    work, held = plan.work * times, size(plan, by_year=False) * times
    if work > _DOUBT * MOST_WORK:
        excess = f"take about {duration(work)} on one core, and the limit is {duration(MOST_WORK)}"
    elif held > _DOUBT * MOST_VALUES:
        excess = f"hold about {held / 1e6:,.0f} million numbers, and the limit is {MOST_VALUES:,}"
    else:
        return
    raise InputError(
        f"{count:,} combinations at {plan.replicates:,} replicates would {excess}. Take larger "
        "steps, or ask for fewer replicates or for --deterministic.",
        scenario.source,
    )
