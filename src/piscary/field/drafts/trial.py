"""Try an unfinished draft in the model itself."""

from collections.abc import Mapping, Sequence
from typing import Any

from piscary.field.drafts.outline import Outline
from piscary.models.age_structured.inputs import OnePopulation
from piscary.scenario.section import read_section
from piscary.simulation.sense.today import Today

RECRUITS = 1000
"""Until the draft has its own number."""

_LEFT_OUT = ("uncertain", "alternatives", "observed", "responses", "thresholds")


def trial(outline: Outline, changes: Mapping[str, Any], dates: Sequence[str] = ()) -> Today:
    """Today's fish under the entries so far, with some more values by path."""
    values = {each.path: each.value for each in outline.entries if each.section not in _LEFT_OUT}
    data: dict[str, Any] = {}
    for path, value in ({"recruitment.number": RECRUITS} | values | dict(changes)).items():
        *tables, key = path.split(".")
        table = data
        for name in tables:
            table = table.setdefault(name, {})
        table[key] = value
    return Today(read_section(OnePopulation, data), 0, dates)
