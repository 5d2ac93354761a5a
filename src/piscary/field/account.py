"""The account of reading a table: what was guessed, what is doubtful and what was left out."""

import collections
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd

from piscary.scenario.prose import counted

PART = 10_000_000
"""Where tables are pooled, a row is numbered PART × the place of its table + its own number."""

_MOST_SHOWN = 40


@dataclass
class Account:
    """``rows`` gives, for a row number and a reason, what was found there.

    ``parts`` names the files, sheets or columns that were pooled.
    """

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows: dict[tuple[int, str], str] = field(default_factory=dict)
    parts: Sequence[str] = ("",)

    def left_out(self) -> pd.DataFrame:
        """Every row left out, with columns ``row``, ``reason`` and ``found``; if pooled, ``of``."""
        records = [
            (row % PART, reason, found, self.parts[row // PART])
            for (row, reason), found in sorted(self.rows.items())
        ]
        table = pd.DataFrame(records, columns=["row", "reason", "found", "of"])
        return table if len(self.parts) > 1 else table.drop(columns="of")

    def sentences(self, most: int | None = _MOST_SHOWN) -> list[str]:
        """One sentence for each reason, naming at most ``most`` runs of rows."""
        by_reason = collections.defaultdict(list)
        for row, reason in self.rows:
            by_reason[reason].append(row)
        sentences = [
            f"Left out {counted(len(rows), 'row')} ({reason}): {row_list(rows, most, self.parts)}."
            for reason, rows in by_reason.items()
        ]
        is_cut = any(each.endswith(" more.") for each in sentences)
        return sentences + ["--left-out FILE.csv lists every such row."] * is_cut


def row_list(rows: Iterable[int], most: int | None = 10, parts: Sequence[str] = ()) -> str:
    """Row numbers as ``rows 2, 5-9 and 14 more``, each with its part if that has a name."""
    ordered = sorted(rows)
    runs = [
        [row for _, row in run]
        for _, run in itertools.groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])
    ]
    shown, texts = runs[:most], []
    for place, group in itertools.groupby(shown, lambda run: run[0] // PART):
        ends = [dict.fromkeys((run[0] % PART, run[-1] % PART)) for run in group]
        name = f" of {parts[place]}" if parts and parts[place] else ""
        texts.append(", ".join("-".join(map(str, each)) for each in ends) + name)
    rest = len(ordered) - sum(map(len, shown))
    more = f" and {rest:,} more" if rest else ""
    return f"row{'s' * (len(ordered) > 1)} {'; '.join(texts)}{more}"
