"""A table's columns as numbers, by what they mean, with an account of each row left out."""

import functools
from typing import Any

import pandas as pd

from piscary.errors import InputError, Problem
from piscary.field import cells, units
from piscary.field.account import PART, row_list
from piscary.field.checks.ages import likely_ages, read_ages
from piscary.field.checks.sizes import settle_units
from piscary.field.columns import HEADINGS, candidates
from piscary.field.reading import NO_COLUMN, OLDEST_AGE, Reading, flag
from piscary.field.species import common_name
from piscary.field.tallies import names_rates, possible_counts
from piscary.scenario.prose import counted, listed

__all__ = ["NO_COLUMN", "OLDEST_AGE", "Records", "flag"]


class Records(Reading):
    """A reading that fits ask for columns, each of which is checked as it is read."""

    def need(self, role: str) -> str:
        if column := self.find(role):
            return column
        usual = f" such as {listed(HEADINGS[role][:3], 'or')}" if role in HEADINGS else ""
        likely = likely_ages(self) if role == "age" else None
        hint = f', as --age "{likely}"' if likely else ""
        raise InputError(
            Problem(
                flag(role),
                f"found no column of data with a heading{usual}; name it{hint}. The columns are: "
                f"{', '.join(self.table.columns[:40])}.",
            )
        )

    def read(self, role: str, column: str | None = None) -> None:
        """Read a column of numbers, with NaN where there is none."""
        column = self.columns[role] = column or self.need(role)
        if role in units.SIZES:
            self.read_size(role, column)
        elif role == "age":
            read_ages(self, column)
        elif role == "count":
            amount = functools.partial(cells.amount, decimal=self.table.decimal(column))
            self.values[role] = self.table.parsed(column, amount)
        else:
            self.values[role] = self.table.numbers(column)
        if role in (*units.SIZES, "age") and self.options.get(role) is None:
            said = " ".join((*self.account.notes, *self.account.warnings))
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
        if role == "count" and len(self) and self.are_rates():
            # Mortality remarks on fractions itself, since its method depends on them.
            is_plain = vital and "length" not in self and (self["count"] % 1 > 0).mean() > 0.25
            (self.account.notes if is_plain else self.account.warnings).append(
                f'"{column}" holds rates or percentages, and not numbers of fish. Errors that rest '
                "on the size of the sample will be wrong; those of --method catch-curve do not."
            )

    def _doubt_counts(self, vital: bool) -> None:
        if not (found := possible_counts(self.table, self.size_columns(), self.unused())):
            return
        names = [f'"{each}"' for each in found]
        advice = (
            f"{listed(names[:6], 'or')} may say how many fish each row stands for. If so, give "
            f"--count {names[0]}; if each row is one fish, give --count none."
        )
        if names_rates(names[0]):
            advice += " Rates and percentages give mortality by fit --method catch-curve."
        if len(found) > 1:
            advice += " Counts that are spread over several columns must first be put in one."
        if vital and any(found.values()):
            raise InputError(Problem("--count", f"the table looks like a tally, and {advice}"))
        self.account.warnings.append(f"Each row is taken to be one fish, but {advice}")

    def are_rates(self) -> bool:
        """Whether the counts are percentages or catch rates, and not numbers of fish."""
        column = self.columns.get("count", "")
        return names_rates(column) or bool((self["count"] % 1 > 0).mean() > 0.25)

    def settle_units(self) -> None:
        """Infer the units that the file does not state, using every size that it has."""
        settle_units(self)

    def note_mixtures(self, apart: list[str]) -> None:
        """Warn if species or waters are pooled, other than in the columns fitted ``apart``."""
        for role, plural in (("species", "species"), ("water", "waters")):
            column = self.find(role)
            if not column or column in apart:
                continue
            labels = [each for each in self.table.labels(column).value_counts().index if each]
            labels = [each for each in labels if not cells.is_missing(each)]
            if role == "species" and len(labels) == 1:
                self.species = self.species or common_name(labels[0])
            chosen = [self.table.column(name) for name in self.options.get("where", {})]
            if len(labels) > 1:
                self.pooled.add(role)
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
            f"{why}: {row_list(rows, parts=self.table.parts)}. Row {rows[0] % PART} has {first}."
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
