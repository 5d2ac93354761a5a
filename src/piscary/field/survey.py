"""A survey of fish: what its file holds, and one species' records in millimetres and grams."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from piscary.errors import InputError, Problem, suggest
from piscary.field import cells, units
from piscary.field.capture import read_months
from piscary.field.records import Records
from piscary.field.species import common_name
from piscary.field.table import words
from piscary.files import PathLike

ROLES = ("species", "length", "weight", "age", "count", "sex", "maturity", "month", "date", "year")
_MOST_NAMED = 20
_NOT_A_SPECIES = ("no fish", "nofish", "no catch", "empty")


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
    records = Records.open(file, name, as_roles(given))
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


def species_counts(records: Records) -> dict[str, int]:
    """The rows of each species, the commonest first."""
    if not (column := records.find("species")):
        return {}
    # A row with nothing else on it is a sub-heading, such as "Net 2".
    has_more = (records.table.cells != "").sum(axis=1) > 1
    return {
        str(label): int(count)
        for label, count in records.table.labels(column)[has_more].value_counts().items()
        if not cells.is_missing(str(label)) and cells.code(str(label)) not in _NOT_A_SPECIES
    }


def choose_species(records: Records, wanted: str | None) -> tuple[Records, str]:
    """One species' rows and its name. ``wanted`` may be its code or its common name."""
    counts = species_counts(records)
    present = ", ".join(f"{label} ({count:,})" for label, count in list(counts.items())[:60])
    if wanted is None and len(counts) > 1:
        message = f"the survey has {len(counts)} species; choose one. Their rows: {present}."
        raise InputError(Problem("--species", message))
    label = wanted or next(iter(counts), "")
    name = common_name(label)
    if counts:
        chosen = [each for each in counts if cells.code(each) == cells.code(label)]
        chosen = chosen or [each for each in counts if name and common_name(each) == name]
        if not chosen and len(counts) == 1 and not common_name(next(iter(counts))):
            chosen = list(counts)  # A name for the one species, whose code is not known.
        chosen = chosen or _several(label, counts)
        if not chosen:
            hint = suggest(label, counts).partition("Choose")[0]
            message = f'found "{label}"; expected one of {present}. {hint}'
            raise InputError(Problem("--species", message.strip()))
        labels = records.table.labels(records.need("species"))
        unnamed = labels.index[labels.map(cells.is_missing)]
        records = Records(records.table.rows(labels.isin(chosen)), records.options)
        records.account.rows.update({(row, "no species"): "" for row in unnamed})
        label = chosen[0] if cells.code(label) in map(cells.code, chosen) else label
    records.species = name
    if name and cells.code(name) != cells.code(label):
        records.account.notes.append(f'"{label}" is taken to mean {name}.')
    return records, name or label


def _several(text: str, counts: Mapping[str, int]) -> list[str]:
    """The labels in ``HYB,HB``, if the survey has them all."""
    by_code = {cells.code(label): label for label in counts}
    codes = [cells.code(each) for each in text.split(",")]
    return [by_code[each] for each in codes] if set(codes) <= set(by_code) else []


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
    if {"fl", "fork", "sl", "standard"} & set(words(records.columns["length"])):
        records.account.warnings.append(
            f'"{records.columns["length"]}" is used as it stands, but size categories and most '
            "limits are in total length."
        )
    typical = records.values["length"].median()
    if not 10 <= typical <= 3000:
        message = f"in {own_unit}, the typical fish is {typical:,.4g} mm long; check the unit."
        raise InputError(Problem("--length-unit", message))
    return own_unit
