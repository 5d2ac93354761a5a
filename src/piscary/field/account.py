"""The account of reading a table: what was guessed, what is doubtful and what was left out."""

import collections
import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd

from piscary.scenario.prose import counted

_MOST_SHOWN = 40


@dataclass
class Account:
    """``rows`` gives, for a row number and a reason, what was found there."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows: dict[tuple[int, str], str] = field(default_factory=dict)

    def left_out(self) -> pd.DataFrame:
        """Every row left out, with columns ``row``, ``reason`` and ``found``."""
        records = [(*key, found) for key, found in sorted(self.rows.items())]
        return pd.DataFrame(records, columns=["row", "reason", "found"])

    def sentences(self, most: int | None = _MOST_SHOWN) -> list[str]:
        """One sentence for each reason, naming at most ``most`` runs of rows."""
        by_reason = collections.defaultdict(list)
        for row, reason in self.rows:
            by_reason[reason].append(row)
        sentences = [
            f"Left out {counted(len(rows), 'row')} ({reason}): {row_list(rows, most)}."
            for reason, rows in by_reason.items()
        ]
        is_cut = any(each.endswith(" more.") for each in sentences)
        return sentences + ["--left-out FILE.csv lists every such row."] * is_cut


def row_list(rows: Iterable[int], most: int | None = 10) -> str:
    """Row numbers as ``rows 2, 5-9 and 14 more``."""
    ordered = sorted(rows)
    runs = [
        [row for _, row in run]
        for _, run in itertools.groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])
    ]
    shown = runs[:most]
    text = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in shown)
    rest = len(ordered) - sum(map(len, shown))
    more = f" and {rest:,} more" if rest else ""
    return f"row{'s' * (len(ordered) > 1)} {text}{more}"
