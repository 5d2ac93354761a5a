"""Pool sheets or files, whose headings and units may differ, into one table."""

import dataclasses
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from piscary.errors import InputError, Problem
from piscary.field import cells, units
from piscary.field.account import PART
from piscary.field.capture import read_months
from piscary.field.checks.sizes import warn_unless_total
from piscary.field.grids import check_size
from piscary.field.layouts.overlap import without_overlap
from piscary.field.records import Records
from piscary.field.species import common_name
from piscary.field.table import DataTable
from piscary.scenario.prose import counted

_MEASURES = ("length", "weight", "age")
_ROLES = (*_MEASURES, "count", "species", "water", "sex", "maturity", "month", "date", "year")


def pool(parts: Mapping[str, Records], options: Mapping[str, Any]) -> Records:
    """One table from several, by their names. Each role takes the first heading that it has."""
    check_size(sum(len(part.table.cells) for part in parts.values()), 1)
    probes = {name: _probe(name, part) for name, part in parts.items()}
    forms = {(*probe.columns.items(), *probe.file_units.items()) for probe in probes.values()}
    unit_of = _shared_units(probes) if len(forms) > 1 else {}
    tables = {
        name: _converted(probes[name], unit_of) if len(forms) > 1 else _settled(part)
        for name, part in parts.items()
    }
    tables = {name: _with_name(table, tables) for name, table in tables.items()}
    headings = {
        role: column
        for table in reversed(tables.values())
        for role, column in table.settled.items()
    }
    frames, skipped, names = {}, dict[int, str](), list[str]()
    for name, table in tables.items():
        offset = len(names) * PART
        frames[name] = _renamed(table, name, headings).set_axis(table.cells.index + offset)
        skipped |= {row + offset: why for row, why in table.skipped.items()}
        names += [f"{each} in {name}" if each else name for each in table.parts]
    first = next(iter(tables.values()))
    marks = {table.known_decimal for table in tables.values()}
    sizes = (f"{name} ({counted(len(frame), 'row')})" for name, frame in frames.items())
    pooled = DataTable(
        pd.concat(frames.values()).astype(object).fillna(""),
        first.source,
        separator=first.separator,
        notes=(
            f"Pooled: {', '.join(sizes)}.",
            *_told({name: table.notes for name, table in tables.items()}),
        ),
        skipped=skipped,
        known_decimal=marks.pop() if len(marks) == 1 else "",
        warnings=_told({name: table.warnings for name, table in tables.items()}),
        parts=tuple(names),
        settled=headings,
    )
    if len(forms) > 1:
        # These were applied to each part, and the headings now say the result.
        applied = {"age_unit", *(f"{role}_unit" for role in unit_of)}
        options = {key: value for key, value in options.items() if key not in applied}
    return Records(without_overlap(pooled, frames, parts, options), options)


def _told(sentences: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    """Each sentence once, with the name of its part unless it holds for all."""
    return tuple(
        dict.fromkeys(
            each if all(each in others for others in sentences.values()) else f"{name}: {each}"
            for name, own in sentences.items()
            for each in own
        )
    )


def _probe(name: str, part: Records) -> Records:
    try:
        probe = part.over(part.table)
        for role in filter(probe.find, (*_MEASURES, "count")):
            probe.read(role)
        if not probe.columns:
            part.need("length")
        if "length" in probe or "weight" in probe:
            probe.settle_units()
        read_months(probe)
    except InputError as error:
        raise error_of(name, error) from None
    return probe


def error_of(name: str, error: InputError) -> InputError:
    return InputError(Problem(name, str(each)) for each in error.problems)


def _shared_units(probes: Mapping[str, Records]) -> dict[str, str]:
    """The first unit known for each size. A part in doubt takes another's, if its fish agree."""
    shared: dict[str, str] = {}
    for role in units.SIZES:
        middles = {
            name: probe.values[role][probe.values[role] > 0].median()
            for name, probe in probes.items()
            if role in probe and (probe[role] > 0).any()
        }
        sure = [name for name in middles if role in probes[name].units]
        for name in middles.keys() - sure if sure else ():
            alike = [each for each in sure if 1 / 1.5 < middles[name] / middles[each] < 1.5]
            if not alike:
                message = f"the unit of {role} cannot be told; give --{role}-unit."
                raise InputError(Problem(name, message))
            probe = probes[name]
            probe.units[role] = probes[alike[0]].units[role]
            probe.account.notes = [each for each in probe.account.notes if "in doubt" not in each]
            probe.account.notes.append(f"Each {role} is taken to be in the unit of {alike[0]}.")
        shared |= {role: probes[sure[0]].units[role]} if sure else {}
    return shared


def _settled(part: Records) -> DataTable:
    found = {role: column for role in _ROLES if (column := _column(part, role))}
    return dataclasses.replace(part.table, settled=found)


def _column(part: Records, role: str) -> str | None:
    """--month may give the month itself."""
    given = part.options.get(role)
    return None if given and not part.table.find(str(given)) else part.find(role)


def _converted(probe: Records, unit_of: Mapping[str, str]) -> DataTable:
    """A part with its measures rewritten in the shared units, and its dates as months."""
    table = _settled(probe)
    frame, settled = table.cells.copy(), dict(table.settled)
    if "length" in probe:
        warn_unless_total(probe)
    for role in filter(probe.columns.__contains__, (*_MEASURES, "month")):
        values, unit = probe.values[role], unit_of.get(role, "years" * (role == "age"))
        if role in unit_of and role in probe.units:
            factor = units.SIZES[role][probe.units[role]] / units.SIZES[role][unit]
            values = values.mask(values > 0, values * factor)
        texts = values.map({each: f"{each:.7g}" for each in values.dropna().unique()})
        typed = frame.pop(probe.columns[role])
        settled = {key: each for key, each in settled.items() if each != probe.columns[role]}
        settled[role] = role.capitalize() + f" ({unit})" * bool(unit)
        frame[settled[role]] = texts.astype(object).fillna(typed)
    notes, warnings = tuple(probe.account.notes), tuple(probe.account.warnings)
    return dataclasses.replace(
        table, cells=frame, settled=settled, notes=notes, warnings=warnings, known_decimal="."
    )


def _with_name(table: DataTable, tables: Mapping[str, DataTable]) -> DataTable:
    """A sheet's name becomes a column: Year or Species if every sheet is named for one."""
    sheets = [each.sheet for each in tables.values()]
    if len({each.source for each in tables.values()}) > 1:
        return table
    years = [re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", each) for each in sheets]
    role, label = "sheet", table.sheet
    if all(len(each) == 1 for each in years):
        role, label = "year", years[sheets.index(table.sheet)][0]
    elif all(map(common_name, sheets)):
        role = "species"
    if role in table.settled or role.title() in table.columns:
        role, label = "sheet", table.sheet
    frame = table.cells.assign(**{role.title(): label})
    settled = {} if role == "sheet" else {role: role.title()}
    return dataclasses.replace(table, cells=frame, settled={**table.settled, **settled})


def _renamed(table: DataTable, name: str, headings: Mapping[str, str]) -> pd.DataFrame:
    names = {column: headings[role] for role, column in table.settled.items()}
    taken = set(map(cells.code, headings.values()))
    clashes = [each for each in table.columns if each not in names and cells.code(each) in taken]
    frame = table.cells.rename(columns=names | {each: f"{each} of {name}" for each in clashes})
    if "count" in headings and "count" not in table.settled:
        return frame.assign(**{headings["count"]: "1"})
    return frame
