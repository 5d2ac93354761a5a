"""What the app takes on. The command line goes further."""

import base64
from typing import Any

from piscary.errors import InputError, Problem
from piscary.simulation.plan import Plan
from piscary.simulation.scenario import Scenario

LARGEST_UPLOAD = 20_000_000
MOST_ALTERNATIVES = 30
MOST_COMBINATIONS = 2500
MOST_FUTURES = 2_000_000
"""Alternatives times replicates, which bounds the memory of a run."""
MOST_MINUTES = 10
LONGEST_ENTRY = 20_000


def uploaded(name: str, size: Any, content: str) -> bytes:
    """The bytes of a file from the browser, which sends only the size of one that is too large."""
    found = base64.b64decode(content)
    if max(int(size), len(found)) > LARGEST_UPLOAD:
        limit = f"{LARGEST_UPLOAD / 1e6:g} MB"
        raise InputError(Problem(name, f"the file is larger than the app's limit of {limit}."))
    return found


def check_alternatives(count: int) -> None:
    if count > MOST_ALTERNATIVES:
        raise InputError(
            f"the app takes up to {MOST_ALTERNATIVES} alternatives, and this would be {count:,}. "
            "For more, use a sweep under Explore, or the command line."
        )


def bounded_plan(scenario: Scenario, replicates: Any = None) -> Plan:
    """The command line's plan for a scenario, unless it is too large for the app."""
    plan = Plan.for_run(scenario, replicates).checked(MOST_MINUTES * 60e6)
    if plan.replicates * len(scenario.alternatives) > MOST_FUTURES:
        raise InputError(
            f"{plan.size_in_words()} is more than the app's limit of {MOST_FUTURES:,} futures in "
            "all. Ask for fewer of either, or use the command line."
        )
    return plan
