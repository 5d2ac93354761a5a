"""A survey of fish: what its file holds, and one species' records in millimetres and grams."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from piscary.errors import InputError, Problem
from piscary.field import units
from piscary.field.capture import read_months
from piscary.field.checks.ages import likely_ages
from piscary.field.checks.sizes import warn_unless_total
from piscary.field.checks.splits import check_splits
from piscary.field.choosing import choose_species, species_counts
from piscary.field.layouts.opening import open_records
from piscary.field.records import Records
from piscary.files import PathLike

ROLES = ("species", "length", "weight", "age", "count", "sex", "maturity", "month", "date", "year")
_MOST_NAMED = 20
_FEWEST_FROM_RATES = 10


@dataclass(frozen=True)
class Survey:
    """What a file seems to hold, for a person to confirm.

    ``columns`` gives the heading guessed for each of ``ROLES``, ``units`` the unit of "length"
    and "weight", each None where it cannot be told, and ``species`` the rows of each species.
    """

    headings: list[str]
    columns: dict[str, str | None]
    units: dict[str, str | None]
    species: dict[str, int]
    rows: int
    preview: pd.DataFrame
    notes: tuple[str, ...]


def as_roles(options: Mapping[str, Any]) -> dict[str, Any]:
    """Options in which "species", like every other role, names a column."""
    return {key.removesuffix("_column"): value for key, value in options.items()}


def inspect_survey(
    file: PathLike | bytes, *, name: str = "", species: str | None = None, **options: Any
) -> Survey:
    """Look at a survey without fitting it. The arguments are those of ``draft``."""
    given = {key: value for key, value in options.items() if value is not None}
    records = open_records([(file, name)], as_roles(given))
    table, counts = records.table, species_counts(records)
    columns = {role: records.find(role) for role in ROLES if role != "month"}
    columns["month"] = Records(table, {}).find("month")
    if species or len(counts) == 1:
        records, _ = choose_species(records, species)
    if columns["length"]:
        _read_sizes(records, vital=False)
    return Survey(
        table.columns,
        {role: columns[role] for role in ROLES},
        {role: records.file_units.get(role) for role in units.SIZES},
        counts,
        len(table.cells),
        table.cells.head(10),
        tuple(records.account.notes),
    )


def _read_sizes(records: Records, *, vital: bool) -> None:
    records.read("length")
    if records.find("weight"):
        records.read("weight")
        if not (records["weight"] > 0).any():
            del records.values["weight"], records.columns["weight"]
    records.read_counts(vital=vital)
    records.settle_units()


def read_fish(records: Records) -> str:
    """Read a survey's columns, with sizes in mm and g. Returns the file's own unit of length."""
    _read_sizes(records, vital=True)
    for role in ("age", "year"):
        if records.find(role):
            records.read(role)
    if "age" not in records and "age" not in records.options and (likely := likely_ages(records)):
        records.account.warnings.append(
            f'"{likely}" rises with length as ages do. If it holds them, give --age "{likely}"; '
            "if not, --age none."
        )
    if records.are_rates() and records["count"].sum() < _FEWEST_FROM_RATES:
        message = (
            f'"{records.columns["count"]}" holds rates or shares, and a draft needs numbers of '
            "fish; multiply them by the effort, or by the size of the sample."
        )
        raise InputError(Problem("--count", message))
    read_months(records)
    records.account.notes.insert(0, records.describe_columns())
    said = " ".join(records.account.notes)
    if unused := [f'"{each}"' for each in records.unused() if f'"{each}"' not in said]:
        more = ", ..." * (len(unused) > _MOST_NAMED)
        records.account.notes.insert(1, f"Not used: {', '.join(unused[:_MOST_NAMED])}{more}.")
    records.leave_out(records["count"] == 0, "count is 0")
    records.require("length")
    if not len(records):
        message = f'found no lengths under "{records.columns["length"]}"; name another column.'
        raise InputError(Problem("--length", message))
    for role in filter(records.__contains__, units.SIZES):
        if role not in records.units:
            raise InputError(
                Problem(
                    f"--{role}-unit",
                    f'"{records.columns[role]}" runs up to {records.values[role].max():g}, and its '
                    f"unit cannot be told from that; give one of {', '.join(units.SIZES[role])}.",
                )
            )
        records.values[role] *= units.SIZES[role][records.units[role]]
    own_unit, records.units = records.units["length"], {"length": "mm", "weight": "g"}
    warn_unless_total(records)
    typical = records.values["length"].median()
    if not 10 <= typical <= 3000:
        message = f"in {own_unit}, the typical fish is {typical:,.4g} mm long; check the unit."
        raise InputError(Problem("--length-unit", message))
    check_splits(records, vital=True)
    return own_unit
