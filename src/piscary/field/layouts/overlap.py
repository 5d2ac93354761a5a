"""Count once a fish that is in two tables, as among those netted and those aged.

| What is found | What follows |
|---|---|
| Identifiers that match, and lengths that agree with them | The rows are joined |
| Far more lengths match than would by chance | The matching rows are joined |
| Many do not match, as chance would have it | The fish are different |
| Neither: a table that adds ages or weights to another | Joined, with a warning |
"""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from piscary.errors import InputError, Problem
from piscary.field import cells
from piscary.field.columns import names_fish
from piscary.field.records import Records
from piscary.field.table import DataTable, words
from piscary.scenario.prose import listed

_CHOICES = ("within", "extra")
_EXTRAS = ("age", "weight", "maturity")
_LABELS = ("species", "water", "year", "month")
_SHIFTS = (-10, -5, -2, -1, 1, 2, 5, 10)


def without_overlap(
    table: DataTable,
    frames: Mapping[str, pd.DataFrame],
    parts: Mapping[str, Records],
    options: Mapping[str, Any],
) -> DataTable:
    """The pooled ``table``, in which each of ``frames`` gives the rows of one of ``parts``."""
    choice = options.get("subsample")
    if choice not in (None, *_CHOICES):
        raise InputError(Problem("--subsample", f'found "{choice}"; expected within or extra.'))
    if choice == "extra" or "length" not in table.settled:
        return table
    rows = {name: frame.index for name, frame in frames.items()}
    detail = {name: _detail(table, each) for name, each in rows.items()}
    order = sorted(rows, key=lambda name: (np.round(detail[name]).tolist(), -len(rows[name])))
    for place, name in enumerate(order[1:], 1):
        poorer = [each for each in order[:place] if (detail[name] > 2 * detail[each] + 0.1).any()]
        others = poorer or order[:place]
        base = table.cells.index.intersection([row for each in others for row in rows[each]])
        pair = _Pair(table, rows[name], base, name, listed(others))
        table = pair.by_identifier(parts[name].is_unsorted) or pair.by_length(
            bool(poorer), choice == "within"
        )
    return table


def _detail(table: DataTable, rows: pd.Index) -> Any:
    """The share of rows that have each of the things for which fish are subsampled."""
    return np.array([_filled(table, table.settled.get(role), rows) for role in _EXTRAS])


def _filled(table: DataTable, column: str | None, rows: pd.Index) -> float:
    return 1 - float(table.parsed(column, cells.is_missing).loc[rows].mean()) if column else 0.0


@dataclasses.dataclass(frozen=True)
class _Pair:
    """The rows of a part, and the ``base`` rows among which its fish may be."""

    table: DataTable
    own: pd.Index
    base: pd.Index
    name: str
    base_name: str

    def _numbers(self, role: str) -> "pd.Series[float]":
        if not (column := self.table.settled.get(role)):
            return pd.Series(1.0 if role == "count" else np.nan, self.table.cells.index)
        return self.table.parsed(column, cells.age if role == "age" else cells.measurement)

    def _shared(self, *roles: str) -> list[str]:
        """The columns of these roles that both sides have for nearly every fish."""
        columns = filter(None, map(self.table.settled.get, roles))
        return [
            column
            for column in columns
            if all(_filled(self.table, column, rows) > 0.9 for rows in (self.own, self.base))
        ]

    def _keys(self, columns: list[str], rows: pd.Index) -> "pd.Series[str]":
        keys = pd.Series("", rows, dtype=object)
        for column in columns:
            texts = self.table.cells[column].loc[rows]
            keys += texts.map({each: f"{_compared(each)}\n" for each in texts.unique()})
        return keys

    def _identifiers(self) -> list[tuple[list[str], list[str]]]:
        """The columns of each side that might tell its fish apart, singly and then together."""
        free = [each for each in self.table.columns if each not in self.table.settled.values()]
        own, base = (
            [each for each in free if self.table.cells[each].loc[rows].any() and each != "Sheet"]
            for rows in (self.own, self.base)
        )
        alike = [(a, b) for a in own for b in base if "".join(words(a)) == "".join(words(b))]
        named = [(a, b) for a in own for b in base if names_fish(a) and names_fish(b)]
        singles = [([a], [b]) for a, b in dict.fromkeys((*named, *alike))]
        labels = self._shared(*_LABELS)
        together = ([*labels, *(a for a, _ in alike)], [*labels, *(b for _, b in alike)])
        return [
            *singles,
            *((a + labels, b + labels) for a, b in singles),
            *[together] * bool(alike),
        ]

    def by_identifier(self, is_unsorted: bool) -> DataTable | None:
        """``is_unsorted`` says that the part lacks the column by which the base was chosen."""
        lengths, ages = self._numbers("length"), self._numbers("age")
        for own_columns, base_columns in self._identifiers():
            own, base = (
                self._keys(columns, rows)[self.table.cells.loc[rows, columns].ne("").all(axis=1)]
                for columns, rows in ((own_columns, self.own), (base_columns, self.base))
            )
            if not all(each.duplicated().mean() < 0.1 for each in (own, base)):
                continue
            own, base = own.drop_duplicates(), base.drop_duplicates(keep=False)
            twins = own.map(pd.Series(base.index, base.to_numpy())).dropna().astype(int)
            theirs = pd.Series(lengths.loc[twins].to_numpy(), twins.index)
            ratios = (lengths.loc[twins.index] / theirs).dropna()
            if len(ratios):
                twins = twins.drop(ratios.index[~ratios.between(0.9, 1.1)])
                agree = ratios.between(0.95, 1.05).mean() > 0.8
            else:
                both = pd.DataFrame({"length": theirs, "age": ages.loc[twins.index]})
                agree = not both.corr("spearman").to_numpy()[0, 1] < 0.3
            if agree and len(twins) >= min(5, len(self.own)):
                return self._joined_by(twins, own_columns, is_unsorted)
        if lengths.loc[self.own].isna().all():
            message = f"found no lengths, and no column that names its fish in {self.base_name}."
            raise InputError(Problem(self.name, message))
        return None

    def _joined_by(self, twins: "pd.Series[int]", by: list[str], is_unsorted: bool) -> DataTable:
        headings = (f'"{each}"' for each in by)
        table = self._joined(twins, self.table.columns, pd.Series(1.0, twins.to_numpy())).noting(
            f"{len(twins):,} fish of {self.name} are found in {self.base_name} by "
            f"{listed(headings)}, and are counted once."
        )
        if not is_unsorted:
            return table
        strays = self.own.difference(twins.index)
        skipped = dict.fromkeys(strays, f"not among the fish chosen from {self.base_name}")
        return dataclasses.replace(
            table, cells=table.cells.drop(strays), skipped={**table.skipped, **skipped}
        )

    def _joined(
        self, twins: "pd.Series[int]", lent: list[str], taken: "pd.Series[float]"
    ) -> DataTable:
        """Fill blanks in ``lent`` columns from each row's twin, and take fish from base rows."""
        frame, count = self.table.cells.copy(), self.table.settled.get("count")
        for column in (each for each in lent if each != count):
            blank = twins[frame[column].loc[twins.index].map(cells.is_missing).astype(bool)]
            frame.loc[blank.index, column] = frame[column].loc[blank].to_numpy()
        left = self._numbers("count").fillna(1).loc[taken.index] - taken
        if count:
            frame.loc[left.index, count] = left.map("{:.10g}".format)
        return dataclasses.replace(self.table, cells=frame.drop(left.index[left <= 0]))

    def _fish(self, columns: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Each side's counts, labels and length classes, as fine as the coarser side allows."""
        lengths, counts = self._numbers("length"), self._numbers("count").fillna(1)
        sides = [
            rows[(lengths.loc[rows] > 0) & (counts.loc[rows] > 0)] for rows in (self.own, self.base)
        ]
        gaps = [lengths.loc[rows].drop_duplicates().sort_values().diff().round(4) for rows in sides]
        widths = [float(each.mode().min()) if each.count() > 2 else 0.0 for each in gaps]
        width, coarse = max(*widths, 1e-3), sides[int(widths[1] >= widths[0])]
        places = (lengths - lengths.loc[coarse].mode().min()) / width
        labels = pd.factorize(self._keys(columns, sides[0].append(sides[1])))[0]
        # Coarse lengths were either rounded or cut down.
        tries = []
        for lift in (0.5, 0.02):
            fish = pd.DataFrame({"class": np.floor(places + lift + 1e-6), "count": counts})
            fish = fish.loc[sides[0].append(sides[1])].assign(label=labels)
            tries.append((fish.loc[sides[0]], fish.loc[sides[1]]))
        return min(tries, key=lambda pair: _unmatched(pair[0], pair[1], 0))

    def by_length(self, is_subsample: bool, is_within: bool) -> DataTable:
        labels = self._shared(*_LABELS, "age", "weight")
        own, base = self._fish(labels)
        if is_subsample and _unmatched(own, base, 0) > 0.1 * own["count"].sum():
            own, base = self._fish(self._shared(*_LABELS))  # They may have been weighed again.
        total, unmatched = own["count"].sum(), _unmatched(own, base, 0)
        by_chance = min(_unmatched(own, base, shift) for shift in _SHIFTS)
        is_sure = by_chance >= 5 and unmatched <= min(0.2 * by_chance, 0.05 * total)
        is_partly = by_chance >= 10 and unmatched < 0.5 * by_chance
        told = f"{total - unmatched:,.0f} of the {total:,.0f} fish in {self.name} match one in "
        told += self.base_name
        if is_within or is_sure:
            return self._matched(own, base).noting(f"{told}, and are counted once.")
        if is_subsample and (is_partly or unmatched <= 0.1 * total):
            return self._matched(own, base).warning(
                f"{told} by length, and are counted once. If they are other fish, give "
                "--subsample extra; if not, --subsample within."
            )
        if is_subsample or is_partly:
            return self.table.warning(
                f"Only {told} by length, so all are counted as other fish. If they are not, give "
                "--subsample within; if they are, --subsample extra."
            )
        return self.table

    def _matched(self, own: pd.DataFrame, base: pd.DataFrame) -> DataTable:
        key = ["label", "class"]
        base = base.loc[
            self._numbers("age").loc[base.index].isna().sort_values(kind="stable").index
        ]
        wanted = base.join(own.groupby(key)["count"].sum().rename("own"), on=key)["own"].fillna(0)
        before = base.groupby(key)["count"].cumsum() - base["count"]
        taken = (wanted - before).clip(0, base["count"])
        own, base = (
            each[key].assign(turn=each.groupby(key).cumcount(), row=each.index)
            for each in (own[own["count"] == 1], base[(base["count"] == 1) & (taken > 0)])
        )
        twins = own.merge(base, on=[*key, "turn"]).set_index("row_x")["row_y"]
        # Another fish of the same length would do for these, but not for its sex or its age.
        lent = filter(None, map(self.table.settled.get, ("weight", *_LABELS)))
        return self._joined(twins, list(lent), taken[taken > 0])


def _compared(text: str) -> str:
    number = cells.number(text)
    return f"{number:.15g}" if np.isfinite(number) else cells.code(text)


def _unmatched(own: pd.DataFrame, base: pd.DataFrame, shift: int) -> float:
    """How many fish have no twin, if lengths are moved by ``shift`` classes."""
    wanted = own["count"].groupby([own["label"], own["class"] + shift]).sum()
    present = base.groupby(["label", "class"])["count"].sum()
    return float((wanted - present.reindex(wanted.index, fill_value=0)).clip(lower=0).sum())
