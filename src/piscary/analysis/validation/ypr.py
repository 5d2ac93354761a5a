"""The age-structured model against the R package ypr (Poisson Consulting), at commit 6559eb8.

The cases are ypr's own tests and lakes, and one of the lakes under a harvest slot. Each file in
``ypr_cases`` copies ypr's inputs and timing. Its results are rescaled to the file's recruits.
"""

import tomllib
from collections.abc import Iterator
from importlib import resources
from typing import Any

from piscary.analysis.validation.check import Check
from piscary.analysis.validation.totals import totals

_LABELS = {"spr": "SPR", "harvest": "harvest", "yield_kg": "yield (kg)"}
# By file: what it is, and ypr's SPR, harvest and yield.
CASES = {
    "snapshot-default": ("Default population", 0.4093977606, 4220.691254, 10890.53117),
    "test-ricker": ("Ricker recruitment", 0.3850821634, 8827.256132, 23388.88007),
    "test-release": ("Release and hooking deaths", 0.4835978785, 5576.617499, 16126.35855),
    "kootenay-rb": ("Kootenay rainbow trout", 0.7348169615, 8213.275696, 24910.27038),
    "adams-bt": ("Adams bull trout", 0.7573812347, 4700.229831, 73348.62219),
    "quesnel-lt": ("Quesnel lake trout", 0.7467948754, 6004.265088, 29550.86778),
    "adams-slot": ("Adams bull trout, 500-700 mm slot", 0.5039992461, 6584.357108, 70555.31932),
}
_TIMING = (
    "These copy ypr's timing, one pulse of fishing at start-of-year lengths, and take its "
    "vulnerability and maturity at each age as inputs. With monthly steps and growth all year, SPR "
    "is 2% to 8% lower, mostly because fish grow into the fishery during the year."
)


def scenario_data(case: str) -> dict[str, Any]:
    file = resources.files(__package__) / "ypr_cases" / f"{case}.toml"
    return tomllib.loads(file.read_text(encoding="utf-8"))


def checks() -> Iterator[Check]:
    for case, (name, *results) in CASES.items():
        ours = totals(scenario_data(case))
        for (metric, label), theirs in zip(_LABELS.items(), results, strict=True):
            what = f"{name}: {label}"
            yield Check("ypr", what, theirs, ours[metric], 1e-6, why=_TIMING, relative=True)
