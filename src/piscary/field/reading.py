"""A table and the options that say which of its columns holds what."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import pandas as pd

from piscary.field.account import Account
from piscary.field.columns import candidates, guess_column
from piscary.field.sizes import read_sizes
from piscary.field.table import DataTable
from piscary.field.tallies import count_column

NO_COLUMN = "none"
OLDEST_AGE = 150
_DESCRIPTIONS = ("length", "weight", "age", "species", "sex", "maturity", "month", "date", "year")


def flag(option: str) -> str:
    """An option as it is typed on the command line."""
    return f"--{option.replace('_', '-')}"


class Reading:
    """The rows in use. ``values`` gains a column for each role that is read, such as "length".

    ``options`` may name a role's column, or "none" to ignore one that would be guessed.
    ``pooled`` says whether several "species" or "water"s are known to be mixed. A table among
    several ``is_unsorted`` if it lacks a column by which the rows of the others were chosen.
    """

    def __init__(self, table: DataTable, options: Mapping[str, Any]) -> None:
        self.table = table
        self.options = options
        self.values = pd.DataFrame(index=table.cells.index)
        self.columns: dict[str, str] = {}
        self.units: dict[str, str] = {}
        self.file_units: dict[str, str] = {}
        self.species: str | None = None
        self.is_unsorted = False
        self.pooled: set[str] = set()
        self.account = Account(list(table.notes), list(table.warnings), parts=table.parts)
        self.account.rows.update(dict.fromkeys(table.skipped.items(), ""))

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, role: str) -> Any:
        return self.values[role].to_numpy()

    def __contains__(self, role: str) -> bool:
        return role in self.values

    def over(self, table: DataTable) -> Self:
        """Fresh records of another form of the table, with the same options and species."""
        records = type(self)(table, self.options)
        records.species, records.is_unsorted = self.species, self.is_unsorted
        return records

    def part(self, chosen: Any = slice(None)) -> Self:
        """Some rows, by a mask or by position. What they leave out joins the same account."""
        part = copy.copy(self)
        part.values = self.values.iloc[chosen].copy()
        return part

    def find(self, role: str) -> str | None:
        """The column that was named for a role, or else the one whose heading suits it."""
        if role in self.table.settled:
            return self.table.settled[role]
        if (given := self.options.get(role)) is None:
            if role == "count":
                return count_column(self.table, self.size_columns())
            return guess_column(self.table, role)
        return None if given == NO_COLUMN else self.table.column(str(given), flag(role))

    def size_columns(self) -> list[str]:
        """The columns of length and age, by which a tally is laid out."""
        return list(filter(None, map(self.find, ("length", "age"))))

    def unused(self) -> list[str]:
        """The columns with data that say nothing known of the fish, and choose no rows."""
        chosen = (*self.options.get("where", {}), *self.options.get("by", ()))
        used = {*self.columns.values(), *map(self.table.find, chosen), *self.table.settled.values()}
        for role in _DESCRIPTIONS:
            given = self.table.settled.get(role) or self.options.get(role)
            used |= {self.table.find(str(given))} if given else set(candidates(self.table, role))
        return [each for each in self.table.columns if each not in used]

    def read_size(self, role: str, column: str) -> None:
        """Read lengths or weights, and their unit if it is stated."""
        given = self.options.get(f"{role}_unit")
        self.values[role], unit = read_sizes(self.table, column, role, given, self.account)
        self.units |= {role: unit} if unit else {}

    def probe(self, *sizes: str) -> Self:
        """Such of these sizes as the table has, read with no word of it in this account."""
        probe = self.over(self.table)
        for role in sizes:
            if column := probe.find(role):
                probe.read_size(role, column)
        return probe
