"""One lake's work, as plain data that any process or machine can carry out."""

import datetime
import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from piscary.analysis.batch.arithmetic import BUILD
from piscary.analysis.batch.outcome import Failure, Finished, finished_from
from piscary.errors import OUT_OF_MEMORY, InputError, is_out_of_memory, printable
from piscary.scenario.paths import Changes
from piscary.simulation.plan import Plan
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario


@dataclass(frozen=True)
class Task:
    """Everything that decides a lake's numbers. ``changes`` are made to ``data`` in turn."""

    lake: str
    data: Mapping[str, Any]
    changes: Sequence[Changes] = ()
    varied: Sequence[str] = ()
    alternatives: Mapping[str, Changes] | None = None
    vary: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    replicates: int | None = None
    seed: int | None = None
    deterministic: bool = False

    def digest(self) -> str:
        """Changes with any input, mark, option or arithmetic, but not with a file's layout."""
        # A release of NumPy or SciPy may draw other random numbers from the same seed.
        arithmetic = [BUILD, np.__version__, scipy.__version__]
        # Keys stay in their order, which is that of the alternatives and populations.
        text = json.dumps([arithmetic, vars(self)], default=_plain)
        return hashlib.sha256(text.encode()).hexdigest()

    def plan(self, threads: int = 1) -> Plan:
        data = dict(self.data)
        if self.vary or self.alternatives is not None:
            data.pop("alternatives", None)
        scenario = Scenario(data)
        for changes in filter(None, self.changes):
            scenario = scenario.with_changes(changes)
        if self.vary:
            scenario = scenario.with_sweep(self.vary)
        elif self.alternatives is not None:
            scenario = scenario.with_alternatives(self.alternatives)
        else:
            scenario.varied = tuple(self.varied)
        return Plan.for_run(scenario, self.replicates, self.seed, self.deterministic, threads)

    def run(self, threads: int = 1) -> Finished | Failure:
        try:
            return finished_from(Result(self.plan(threads), keep_years=False))
        except InputError as error:
            return Failure.of(error)
        except Exception as error:  # Not even a fault of ours may stop the other lakes.
            if is_out_of_memory(error):
                return Failure((OUT_OF_MEMORY,))
            return Failure((printable(f"Piscary failed here, with {error!r}."),))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, datetime.date | datetime.time):
        return {"date": value.isoformat()}
    raise InputError(
        f"a batch cannot save or send a Python {type(value).__name__}; "
        "give numbers, text and lists, and a curve as points."
    )
