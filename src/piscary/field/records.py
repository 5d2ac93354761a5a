"""A table's columns as numbers, by what they mean, with an account of each row left out."""

import copy
import dataclasses
from collections.abc import Mapping
from typing import Any

import pandas as pd

from piscary.biology.size_categories import size_categories
from piscary.errors import InputError, Problem
from piscary.field import cells, units
from piscary.field.account import Account, row_list
from piscary.field.columns import ALL_HEADINGS, HEADINGS, candidates, guess_column, is_grouped
from piscary.field.screening import second_unit
from piscary.field.sizes import are_batch_weights, read_sizes
from piscary.field.species import common_name
from piscary.field.table import DataTable, read_table, words
from piscary.field.tallies import count_column, is_tally, possible_counts, spacing
from piscary.files import PathLike
from piscary.scenario.prose import counted, listed

NO_COLUMN = "none"
OLDEST_AGE = 150
_AGE_UNITS = {"months": 12, "days": 365.25}
_DESCRIPTIONS = ("length", "weight", "age", "species", "sex", "maturity", "month", "date", "year")


def flag(option: str) -> str:
    """An option as it is typed on the command line."""
    return f"--{option.replace('_', '-')}"


def _with_species_headings(table: DataTable) -> DataTable:
    """A table in blocks, each under a row with only a species' name, gains a column of species."""
    alone = table.cells[(table.cells != "").sum(axis=1) == 1].sum(axis=1)
    names = alone[[bool(common_name(text)) for text in alone]]
    if names.empty or guess_column(table, "species") or "Species" in table.columns:
        return table
    species = names.reindex(table.cells.index).ffill().fillna("")
    note = "A row that holds only a species' name is taken to name the fish below it."
    return dataclasses.replace(
        table,
        cells=table.cells.assign(Species=species).drop(names.index),
        notes=(*table.notes, note),
    )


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
        self.file_units: dict[str, str] = {}
        self.species: str | None = None
        self.account = Account(list(table.notes))
        self.account.rows.update(dict.fromkeys(table.skipped.items(), ""))

    @classmethod
    def open(cls, file: PathLike | bytes, name: str, options: Mapping[str, Any]) -> "Records":
        """Read a file, and keep the rows that ``options["where"]`` asks for."""
        named = (value for value in options.values() if isinstance(value, str))
        table = read_table(file, name, sheet=options.get("sheet"), expect=(*ALL_HEADINGS, *named))
        table = _with_species_headings(table)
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
            if role == "count":
                return count_column(self.table, self._size_columns())
            return guess_column(self.table, role)
        return None if given == NO_COLUMN else self.table.column(str(given), flag(role))

    def _size_columns(self) -> list[str]:
        """The columns of length and age, by which a tally is laid out."""
        return list(filter(None, map(self.find, ("length", "age"))))

    def unused(self) -> list[str]:
        """The columns with data that say nothing known of the fish, and choose no rows."""
        chosen = (*self.options.get("where", {}), *self.options.get("by", ()))
        used: set[str | None] = {*self.columns.values(), *map(self.table.column, chosen)}
        for role in _DESCRIPTIONS:
            given = self.options.get(role)
            used |= {self.table.find(str(given))} if given else set(candidates(self.table, role))
        return [each for each in self.table.columns if each not in used]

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
        if role in units.SIZES:
            given = self.options.get(f"{role}_unit")
            self.values[role], unit = read_sizes(self.table, column, role, given, self.account)
            self.units |= {role: unit} if unit else {}
        elif role == "age":
            self.values[role] = self.table.parsed(column, cells.age)
            for name in _AGE_UNITS.keys() & words(column):
                self.values[role] /= _AGE_UNITS[name]
                self.account.notes.append(f"Ages in {name} are turned into years.")
        else:
            self.values[role] = self.table.numbers(column)
        if role in (*units.SIZES, "age") and self.options.get(role) is None:
            said = " ".join(self.account.notes)
            others = [f'"{each}"' for each in candidates(self.table, role) if each != column]
            if others := [each for each in others if each not in said]:
                self.account.notes.append(
                    f'The {role} is from "{column}", and not {listed(others[:6], "or")}; '
                    f"{flag(role)} chooses."
                )

    def read_counts(self, role: str = "count", *, vital: bool = False) -> None:
        """Read how many each row stands for into "count": 1 if no column says.

        A tally whose counts are not found draws a warning, or is refused if they are ``vital``.
        """
        if not (column := self.find(role)):
            self.values["count"] = 1.0
            if role == "count" and self.options.get(role) is None:
                self._doubt_counts(vital)
            return
        self.read("count", column)
        blank = self.texts("count") == ""
        if (self.values["count"] == 1).sum() + blank.sum() > len(self) / 2:
            self.values.loc[blank, "count"] = 1.0  # A count is often typed only for batches.
        self.require("count", zero=True)

    def _doubt_counts(self, vital: bool) -> None:
        if not (found := possible_counts(self.table, self._size_columns(), self.unused())):
            return
        names = [f'"{each}"' for each in found]
        advice = (
            f"{listed(names[:6], 'or')} may say how many fish each row stands for. If so, give "
            f"--count {names[0]}; if each row is one fish, give --count none."
        )
        if len(found) > 1:
            advice += " Counts that are spread over several columns must first be put in one."
        if vital and any(found.values()):
            raise InputError(Problem("--count", f"the table looks like a tally, and {advice}"))
        self.account.warnings.append(f"Each row is taken to be one fish, but {advice}")

    def settle_units(self) -> None:
        """Infer the units that the file does not state, using every size that it has."""
        wanted = [role for role in units.SIZES if role in self]
        probe = Records(self.table, self.options)
        for role in units.SIZES:
            if role not in self and probe.find(role):
                probe.read(role)
        sizes = self.values[wanted].join(probe.values).reindex(columns=list(units.SIZES))
        known = probe.units | self.units
        if "count" in self and are_batch_weights(sizes, self.values["count"]):
            sizes["weight"] /= self.values["count"].where(self.values["count"] > 0)
            if "weight" in self:
                self.values["weight"] = sizes["weight"]
                self.account.notes.append(
                    "The weights rise with the counts, so each is taken to be the total for its "
                    "row and is divided by the count."
                )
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
        self.file_units = dict(self.units)
        if "length" in self:
            self._check_one_unit()
        if "length" in self.units:
            self._check_lengths("length" in known)

    def _check_one_unit(self) -> None:
        """Fry and adults also form two clusters, so only a shared age proves two units."""
        lengths = self.values["length"]
        parting = second_unit(lengths.to_numpy())
        short, long = lengths.between(0, parting, inclusive="neither"), lengths >= parting
        if not short.any():
            return
        message = (
            f'"{self.columns["length"]}" seems to mix units: {row_list(lengths.index[short], 5)} '
            f"have up to {lengths[short].max():g}, and the rest {parting:g} or more. If so, "
            "write them in one unit, or add a column of units."
        )
        if (column := self.find("age")) and not self.options.get("keep_outliers"):
            ages = self.table.parsed(column, cells.age).loc[lengths.index]
            if (ages[short & (ages >= 1)].isin(ages[long])).sum() > 2 and self.species:
                raise InputError(Problem("--length", message))
        self.account.warnings.append(message)

    def _check_lengths(self, is_stated: bool) -> None:
        lengths, unit, column = self.values["length"], self.units["length"], self.columns["length"]
        categories = size_categories(self.species or "")
        if categories and (misfit := units.misfit(lengths, unit, categories, is_stated)):
            self.account.warnings.append(
                f"In {units.NAMES[unit]}, these are odd sizes for {self.species}: {misfit}. Check "
                "the species, and the unit (--length-unit)."
            )
        width = spacing(lengths)
        is_coarse = width * units.SIZES["length"][unit] >= 10 and not (lengths % width > 0).any()
        may_be_classes = is_coarse and "count" in self.columns and not is_grouped(column)
        if may_be_classes and is_tally(self.table, self._size_columns(), self.columns["count"]):
            self.account.notes.append(
                f'"{column}" is used as it stands. If it gives the lower edges of classes, put '
                '"class" in its heading.'
            )
        if unit == units.TENTHS:
            self.values["length"] /= 10
            self.units["length"] = "in"
            self.account.notes.append("Lengths in tenths of an inch are turned into inches.")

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

    def is_absent(self, role: str) -> "pd.Series[bool]":
        """Where nothing was typed. An empty cell of pounds still has a value if it has ounces."""
        texts = self.texts(role)
        missing = [text for text in texts.unique() if cells.is_missing(text)]
        return texts.isin(missing) & self.values[role].isna()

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
        codes = cells.MISSING_NUMBERS[1:] if negative else cells.MISSING_NUMBERS
        self.leave_out(self.is_absent(role) | self.values[role].isin(codes), f"no {name}", role)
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
