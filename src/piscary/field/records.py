"""A table's columns as numbers, by what they mean, with an account of each row left out."""

import collections
import copy
import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from piscary.biology.size_categories import size_categories
from piscary.errors import InputError, Problem
from piscary.field import cells, units
from piscary.field.account import Account, row_list
from piscary.field.columns import ALL_HEADINGS, HEADINGS, guess_column
from piscary.field.species import common_name
from piscary.field.table import DataTable, read_table
from piscary.files import PathLike
from piscary.scenario.prose import counted, listed

NO_COLUMN = "none"
OLDEST_AGE = 150


def flag(option: str) -> str:
    """An option as it is typed on the command line."""
    return f"--{option.replace('_', '-')}"


class Records:
    """The rows in use. ``values`` gains a column for each role that is read, such as "length".

    ``options`` may name a role's column, or "none" to ignore one that would be guessed.
    """

    def __init__(self, table: DataTable, options: Mapping[str, Any]) -> None:
        self.table = table
        self.options = options
        self.values = pd.DataFrame(index=table.cells.index)
        self.columns: dict[str, str] = {}
        self.units: dict[str, str] = {}
        self.species: str | None = None
        self.account = Account(list(table.notes))
        self.account.rows.update(dict.fromkeys(table.skipped.items(), ""))

    @classmethod
    def open(cls, file: PathLike | bytes, name: str, options: Mapping[str, Any]) -> "Records":
        """Read a file, and keep the rows that ``options["where"]`` asks for."""
        named = (value for value in options.values() if isinstance(value, str))
        table = read_table(file, name, sheet=options.get("sheet"), expect=(*ALL_HEADINGS, *named))
        for column, value in options.get("where", {}).items():
            table = table.where(column, value)
        return cls(table, options)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, role: str) -> Any:
        return self.values[role].to_numpy()

    def __contains__(self, role: str) -> bool:
        return role in self.values

    def part(self, chosen: Any = slice(None)) -> "Records":
        """Some rows, by a mask or by position. What they leave out joins the same account."""
        part = copy.copy(self)
        part.values = self.values.iloc[chosen].copy()
        return part

    def find(self, role: str) -> str | None:
        """The column that was named for a role, or else the one whose heading suits it."""
        if (given := self.options.get(role)) is None:
            return guess_column(self.table, role)
        return None if given == NO_COLUMN else self.table.column(str(given), flag(role))

    def need(self, role: str) -> str:
        if column := self.find(role):
            return column
        usual = f" such as {listed(HEADINGS[role][:3], 'or')}" if role in HEADINGS else ""
        raise InputError(
            Problem(
                flag(role),
                f"found no column of data with a heading{usual}; name it. The columns are: "
                f"{', '.join(self.table.columns[:40])}.",
            )
        )

    def read(self, role: str, column: str | None = None) -> None:
        """Read a column of numbers, with NaN where there is none."""
        column = self.columns[role] = column or self.need(role)
        read = cells.measurement if role == "length" else cells.number
        number: Callable[[str], float] = functools.partial(read, decimal=self.table.decimal(column))
        if role in units.SIZES:
            number = self._with_units(role, number)
        values = self.table.parsed(column, cells.age if role == "age" else number)
        self.values[role] = values

    def _with_units(self, role: str, number: Callable[[str], float]) -> Callable[[str], float]:
        """Note a measure's stated unit, and read cells like "15 in" in it."""
        column = self.columns[role]
        typed = collections.Counter(
            units.unit_named(cells.split_unit(text)[1], role)
            for text in self.table.cells[column].unique()
            if text[:1].isdigit()
        )
        stated = units.unit_in_heading(column, role) or next(
            (unit for unit, _ in typed.most_common(1)), None
        )
        given = self.options.get(f"{role}_unit")
        unit = units.read_unit(given, role) if given else stated
        if unit:
            self.units[role] = unit
        if stated and unit != stated:
            self.account.warnings.append(
                f'"{column}" says {stated}, but was read in {unit} as --{role}-unit asks.'
            )

        def read(text: str) -> float:
            amount, suffix = cells.split_unit(text)
            if not suffix:
                return number(text)
            own = units.unit_named(suffix, role)
            sizes = units.SIZES[role]
            return number(amount) * (sizes[own] / sizes[unit]) if own and unit else math.nan

        return read

    def read_counts(self, role: str = "count") -> None:
        """Read how many each row stands for into "count": 1 if no column says."""
        if not (column := self.find(role)):
            self.values["count"] = 1.0
            return
        self.read("count", column)
        blank = self.texts("count") == ""
        if (self.values["count"] == 1).sum() + blank.sum() > len(self) / 2:
            self.values.loc[blank, "count"] = 1.0  # A count is often typed only for batches.
        self.require("count", zero=True)

    def settle_units(self) -> None:
        """Infer the units that the file does not state, using every size that it has."""
        wanted = [role for role in units.SIZES if role in self]
        probe = Records(self.table, self.options)
        for role in units.SIZES:
            if role not in self and probe.find(role):
                probe.read(role)
        sizes = self.values[wanted].join(probe.values).reindex(columns=list(units.SIZES))
        known = probe.units | self.units
        found = units.infer_units(sizes, known, size_categories(self.species or ""))
        guessed = [role for role in wanted if role in found and role not in known]
        self.units |= {role: found[role] for role in wanted if role in found}
        if guessed:
            self.account.notes.append(
                f"The file does not state its units. The sizes suggest "
                f"{listed(f'{role}s in {units.NAMES[found[role]]}' for role in guessed)}; "
                f"if not, give {listed(flag(f'{role}_unit') for role in guessed)}."
            )
        for role in wanted:
            if role not in found:
                self.account.notes.append(
                    f"The unit of {role} is not stated, and the sizes leave it in doubt; "
                    f"{flag(f'{role}_unit')} names it."
                )
        if len(known) == 2 and not units.is_fish_shaped(sizes, known["length"], known["weight"]):
            self.account.warnings.append(
                f"In {known['length']} and {known['weight']}, the weights are far from usual for "
                "fish of these lengths. Check the units."
            )

    def note_mixtures(self, apart: list[str]) -> None:
        """Warn if species or waters are pooled, other than in the columns fitted ``apart``."""
        for role, plural in (("species", "species"), ("water", "waters")):
            column = self.find(role)
            if not column or column in apart:
                continue
            labels = [each for each in self.table.labels(column).value_counts().index if each]
            if role == "species" and len(labels) == 1:
                self.species = common_name(labels[0])
            chosen = [self.table.column(name) for name in self.options.get("where", {})]
            if len(labels) > 1 and column not in chosen:
                self.account.warnings.append(
                    f"{len(labels)} {plural} are pooled ({', '.join(labels[:6])}"
                    f'{", ..." * (len(labels) > 6)}). To take one, give --where "{column}='
                    f'{labels[0]}".'
                )

    def texts(self, role: str) -> "pd.Series[str]":
        return self.table.cells[self.columns[role]].loc[self.values.index]

    def leave_out(self, chosen: Any, reason: str, *roles: str) -> None:
        """Drop rows, recording the reason and what they had for these roles."""
        rows = self.values.index[chosen]
        if rows.empty:
            return
        found = self.table.cells.loc[rows, [self.columns[role] for role in roles]]
        for row, texts in zip(rows, found.to_numpy().tolist(), strict=True):
            self.account.rows[row, reason] = ", ".join(text[:60] for text in texts)
        self.values = self.values.drop(rows)

    def require(self, role: str, *, zero: bool = False, negative: bool = False) -> None:
        """Leave out the rows that have no number above 0 for a role, or at least 0, or any."""
        name = role if role in HEADINGS else self.columns[role]
        texts = self.texts(role)
        absent = texts.isin([text for text in texts.unique() if cells.is_missing(text)])
        codes = cells.MISSING_NUMBERS[1:] if negative else cells.MISSING_NUMBERS
        self.leave_out(absent | self.values[role].isin(codes), f"no {name}", role)
        self.leave_out(self.values[role].isna(), f"{name} is not a number", role)
        if not negative:
            self.leave_out(self.values[role] < 0, f"{name} is negative", role)
        if not (zero or negative):
            self.leave_out(self.values[role] == 0, f"{name} is 0", role)
        if role == "age":
            self.leave_out(self.values[role] > OLDEST_AGE, f"age is over {OLDEST_AGE}", role)

    def suspect(self, chosen: Any, why: str, *roles: str, harmless: bool = False) -> None:
        """Flag likely typing errors, and leave them out unless harmless or asked to keep them."""
        rows = self.values.index[chosen]
        if rows.empty:
            return
        first = listed(f"{role} {self.texts(role)[rows[0]]}" for role in roles)
        noun = "possible typing error" if harmless else "likely typing error"
        keep = harmless or self.options.get("keep_outliers")
        self.account.warnings.append(
            f"{counted(len(rows), noun)} {'kept' if keep else 'left out'}, where "
            f"{why}: {row_list(rows)}. Row {rows[0]} has {first}."
            + ("" if keep else " To use every row, give --keep-outliers.")
        )
        if not keep:
            self.leave_out(chosen, f"a {noun}: {why}", *roles)

    def describe_columns(self) -> str:
        return "Columns: {}.".format(
            "; ".join(
                f'{role} from "{column}"' + (f" ({self.units[role]})" if role in self.units else "")
                for role, column in self.columns.items()
            )
        )
