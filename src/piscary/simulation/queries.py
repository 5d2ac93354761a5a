"""What to query in a scenario before anything is simulated."""

from collections.abc import Mapping
from typing import Any

from piscary.errors import printable
from piscary.scenario.doubts import doubts
from piscary.scenario.paths import flatten
from piscary.scenario.readers import as_typed
from piscary.scenario.section import within
from piscary.scenario.timeline import Alternative
from piscary.scenario.uncertain import UncertainInput


def queries(
    data: Mapping[str, Any],
    alternatives: Mapping[str, Alternative],
    uncertain: tuple[UncertainInput, ...],
) -> tuple[str, ...]:
    """Inputs that are allowed but look like mistakes. The first alternative is the baseline."""
    (_, baseline), *others = alternatives.items()
    found = dict.fromkeys(doubts(baseline.timeline, flatten(data)))
    shown = list(found)
    for name, alternative in others[:200]:
        new = [p for p in doubts(alternative.timeline, alternative.changes) if p not in found]
        found.update(dict.fromkeys(new))
        shown += within(f"alternatives.{as_typed(name)}", tuple(new))
    return tuple(printable(str(problem)) for problem in shown[:20])
