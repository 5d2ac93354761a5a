"""Open one file or several as the records that a fit or a draft reads."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any, Literal

import pandas as pd

from piscary.errors import InputError
from piscary.field import cells, units
from piscary.field.account import row_list
from piscary.field.columns import ALL_HEADINGS, HEADINGS, guess_column
from piscary.field.layouts.across import stack_columns
from piscary.field.layouts.pooling import error_of, pool
from piscary.field.layouts.repeats import one_row_for_each_fish
from piscary.field.records import NO_COLUMN, Records
from piscary.field.species import common_name
from piscary.field.table import DataTable, read_sheets
from piscary.files import PathLike

File = PathLike | bytes
Purpose = Literal["fish", "growth", "other"]
"""Only tables of fish are rearranged, and only growth and weight can use a fish at each age."""

LAYOUT_OPTIONS = ("age_unit", "fish_id", "across", "subsample")


def open_records(
    files: Sequence[tuple[File, str]],
    options: Mapping[str, Any],
    purpose: Purpose = "fish",
    choose: Callable[[dict[str, Records]], dict[str, Records]] | None = None,
) -> Records:
    """Read files, each with its name, and keep the rows that ``options["where"]`` asks for.

    ``choose`` may narrow the files or sheets further before they are pooled.
    """
    expect = (*ALL_HEADINGS, *(value for value in options.values() if isinstance(value, str)))
    tables = _read(files, options.get("sheet"), expect)
    parts = {}
    for name, table in tables.items():
        table = _with_species_headings(_without_errors(table))
        parts[name] = Records(table, _own_options(options, table, list(tables.values())))

    def rearrange(step: Callable[[Records], DataTable]) -> None:
        for name, part in parts.items() if purpose != "other" else ():
            try:
                parts[name] = part.over(step(part))
            except InputError as error:
                raise (error_of(name, error) if len(tables) > 1 else error) from None

    rearrange(stack_columns)
    later = {}
    for column, value in options.get("where", {}).items():
        if len(tables) > 1 and not any(part.table.find(column) for part in parts.values()):
            later[column] = value  # Pooling may add it.
        else:
            parts = _where(parts, column, value)
    rearrange(lambda part: one_row_for_each_fish(part, for_growth=purpose == "growth"))
    parts = choose(parts) if choose else parts
    records = pool(parts, options) if len(parts) > 1 else next(iter(parts.values()))
    for column, value in later.items():
        records = records.over(records.table.where(column, value))
    return records


def _read(
    files: Sequence[tuple[File, str]], sheet: str | None, expect: Sequence[str]
) -> dict[str, DataTable]:
    tables: dict[str, DataTable] = {}
    for place, (file, name) in enumerate(files, 1):
        own = PureWindowsPath(name or ("" if isinstance(file, bytes) else file)).name
        own = own or f"file {place}"
        try:
            sheets = read_sheets(
                file,
                name or own * (len(files) > 1 and isinstance(file, bytes)),
                sheet,
                expect,
                several=True,
            )
        except InputError as error:
            raise (error_of(own, error) if len(files) > 1 else error) from None
        for table in sheets:
            label = f'sheet "{table.sheet}"' if len(sheets) > 1 else ""
            label = f"{own} {label}".strip() if len(files) > 1 else label
            tables[f"{label} ({place})" if label in tables else label] = table
    return tables


def _own_options(
    options: Mapping[str, Any], table: DataTable, tables: list[DataTable]
) -> Mapping[str, Any]:
    """A column need be in only one table, and a unit is for the tables that state none."""
    own = dict(options)
    for role in options.keys() & {*HEADINGS, "fish_id"} if len(tables) > 1 else ():
        name = str(options[role])
        if name != NO_COLUMN and not table.find(name) and any(each.find(name) for each in tables):
            del own[role]
    for role in units.SIZES if len(tables) > 1 else ():
        if _states_unit(table, role) and not all(_states_unit(each, role) for each in tables):
            own.pop(f"{role}_unit", None)
    return own


def _states_unit(table: DataTable, role: str) -> bool:
    return bool(units.unit_in_heading(guess_column(table, role) or "", role))


def _where(parts: dict[str, Records], column: str, value: object) -> dict[str, Records]:
    """Tables without the column are kept whole, and those without the value are dropped."""
    if len(parts) == 1:
        return {name: part.over(part.table.where(column, value)) for name, part in parts.items()}
    found = {name: own for name, part in parts.items() if (own := part.table.find(column))}
    labels = pd.concat({name: parts[name].table.cells[own] for name, own in found.items()})
    chosen = DataTable(labels.to_frame(column)).where(column, value).cells.index
    kept = {}
    for name, part in parts.items():
        if name not in found:
            note = f'There is no column "{column}", so --where does not apply.'
            kept[name] = part.over(part.table.noting(note))
            kept[name].is_unsorted = True
        elif len(rows := chosen.get_level_values(1)[chosen.get_level_values(0) == name]):
            kept[name] = part.over(
                dataclasses.replace(part.table, cells=part.table.cells.loc[rows])
            )
    return kept


def _without_errors(table: DataTable) -> DataTable:
    """Failed formulas become missing values, and are told of."""
    for column in table.columns:
        errors = [text for text in table.texts(column) if text[:1] in "#E" and cells.is_error(text)]
        if errors := [text for text in errors if not cells.is_missing(text)]:
            failed = table.cells[column].isin(errors)
            frame = table.cells.assign(**{column: table.cells[column].mask(failed, "#N/A")})
            table = dataclasses.replace(table, cells=frame).noting(
                f'"{column}" has an error such as {errors[0]} in '
                f"{row_list(frame.index[failed], 5)}, which is read as missing."
            )
    return table


def _with_species_headings(table: DataTable) -> DataTable:
    """A table in blocks, each under a row with only a species' name, gains a column of species."""
    alone = table.cells[table.filled() == 1].sum(axis=1)
    names = alone[alone.isin([text for text in alone.unique() if common_name(text)])]
    if names.empty or table.find(*HEADINGS["species"]):
        return table
    species = names.reindex(table.cells.index).ffill().fillna("")
    return dataclasses.replace(
        table, cells=table.cells.assign(Species=species).drop(names.index)
    ).noting("A row that holds only a species' name is taken to name the fish below it.")
