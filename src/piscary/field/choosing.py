"""Choose one species' rows from a survey."""

import collections
import dataclasses
from collections.abc import Mapping

from piscary.errors import InputError, Problem, suggest
from piscary.field import cells
from piscary.field.records import Records
from piscary.field.species import common_name, full_name

_NOT_A_SPECIES = ("no fish", "nofish", "no catch", "empty")
_MOST_SPECIES = 60


def species_counts(records: Records) -> dict[str, int]:
    """The rows of each species, the commonest first."""
    if not (column := records.find("species")):
        return {}
    # A row with nothing else on it is a sub-heading, such as "Net 2".
    labels = records.table.labels(column)[records.table.filled() > 1]
    return {
        str(label): int(count)
        for label, count in labels.value_counts().items()
        if not cells.is_missing(str(label)) and cells.code(str(label)) not in _NOT_A_SPECIES
    }


def choose_species(records: Records, wanted: str | None) -> tuple[Records, str]:
    """One species' rows and its name. ``wanted`` is its code, its name, or ``CODE=NAME``."""
    records = _with_species_column(records, wanted)
    counts = species_counts(records)
    label, called = _label_and_name(wanted, counts)
    if counts:
        chosen = _matching(label, counts) or _only_code(label, counts)
        records = _rows_of(records, chosen)
        label = chosen[0] if cells.code(label) in map(cells.code, chosen) else label
    records.species = name = full_name(called or label)
    if called or (name and cells.code(name) != cells.code(label)):
        records.account.notes.append(f'"{label}" is taken to mean {name or called}.')
    elif counts and not name and " " not in label:
        records.account.notes.append(
            f'"{label}" is not a known species. To say what it is, give --species "{label}=NAME".'
        )
    return records, name or called or label


def choose_species_in_each(parts: dict[str, Records], wanted: str | None) -> dict[str, Records]:
    """Each table's rows of one species, under one label, however each table spells it."""
    if len(parts) == 1:
        return parts
    parts = {name: _with_species_column(part, wanted) for name, part in parts.items()}
    counts = {name: species_counts(part) for name, part in parts.items()}
    every = sum(map(collections.Counter, counts.values()), collections.Counter[str]())
    if not every:
        return parts
    kinds = {common_name(each) or cells.code(each) for each in every}
    if wanted is None and len(kinds) == 1 and max(map(len, counts.values())) == 1:
        wanted = next(iter(every))
    label, called = _label_and_name(wanted, every)
    chosen = {
        name: _matching(label, own, partly=True) or _matching(called or label, own)
        for name, own in counts.items()
    }
    if not any(chosen.values()):
        codes = _only_code(label, every)
        chosen = {name: codes * bool(own) for name, own in counts.items()}
    kept = {}
    for name, part in parts.items():
        if chosen[name] or not counts[name]:
            table = _rows_of(part, chosen[name]).table if counts[name] else part.table
            column = part.find("species") or "Species"
            frame, settled = table.cells.assign(**{column: label}), {"species": column}
            table = dataclasses.replace(table, cells=frame, settled={**table.settled, **settled})
            kept[name] = part.over(table)
            kept[name].species = full_name(called or label)
            kept[name].is_unsorted |= not counts[name] and len(kinds) > 1
    first = next(iter(kept))
    warnings = [
        f'{name} has no "{label}", and is not used. If it has another code for them, give both, '
        'as --species "CODE,CODE=NAME".'
        for name in parts
        if name not in kept
    ]
    kept[first] = kept[first].over(kept[first].table.warning(*warnings))
    return kept


def _listing(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{label} ({rows:,})" for label, rows in list(counts.items())[:_MOST_SPECIES])


def _label_and_name(wanted: str | None, counts: Mapping[str, int]) -> tuple[str, str]:
    """What to look for in the file, and the name that the user gives it, if any."""
    if wanted is None and len(counts) > 1:
        message = f"the survey has {len(counts)} species; choose one. Their rows: "
        raise InputError(Problem("--species", f"{message}{_listing(counts)}."))
    label = str(wanted or next(iter(counts), ""))
    code, _, name = (each.strip() for each in label.partition("="))
    return (code, name) if code and name and label not in counts else (label, "")


def _matching(label: str, counts: Mapping[str, int], *, partly: bool = False) -> list[str]:
    """The labels that are this one, or mean the same, or are listed in it as ``HYB,HB``."""
    name, by_code = common_name(label), {cells.code(each): each for each in counts}
    if cells.code(label) in by_code:
        return [by_code[cells.code(label)]]
    codes = [cells.code(each) for each in label.split(",")]
    several = [by_code[each] for each in codes if each in by_code]
    alike = [each for each in counts if name and common_name(each) == name]
    return alike or (several if partly or len(several) == len(codes) else [])


def _only_code(label: str, counts: Mapping[str, int]) -> list[str]:
    """A name that matches nothing may be that of the one species, whose code is not known."""
    unknown = [each for each in counts if not common_name(each)]
    if len(counts) == len(unknown) == 1:
        return unknown
    hint = suggest(label, counts).partition("Choose")[0]
    if unknown and not hint:
        hint = f'To say which code is this species, give --species "CODE={label}".'
    message = f'found "{label}"; expected one of {_listing(counts)}. {hint}'
    raise InputError(Problem("--species", message.strip()))


def _rows_of(records: Records, chosen: list[str]) -> Records:
    labels = records.table.labels(records.need("species"))
    unnamed = labels.index[labels.isin(list(filter(cells.is_missing, labels.unique())))]
    table = records.table.rows(labels.isin(chosen))
    if len(unnamed):
        skipped = {**table.skipped, **dict.fromkeys(unnamed, "no species")}
        table = dataclasses.replace(table, skipped=skipped)
    return records.over(table)


def _with_species_column(records: Records, wanted: str | None) -> Records:
    """Where no heading speaks of species, the one column that has the wanted code holds them."""
    if not wanted or "species" in records.options or records.find("species"):
        return records
    code, has_name, _ = str(wanted).partition("=")
    table, codes = records.table, set(map(cells.code, code.split(",")))
    found = [
        each
        for each in records.unused()
        if len(table.texts(each)) <= _MOST_SPECIES
        and codes <= set(map(cells.code, table.texts(each)))
    ]
    if len(found) > 1 and (has_name or not common_name(code)):
        message = f'"{code}" is in several columns; name that of the species.'
        raise InputError(Problem("--species-column", message))
    if len(found) != 1:
        return records
    table = dataclasses.replace(table, settled={**table.settled, "species": found[0]})
    return records.over(table.noting(f'"{found[0]}" is taken to hold the species.'))
