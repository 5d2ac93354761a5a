"""Settle the units of the sizes read, and ask whether fish could have those sizes."""

import pandas as pd

from piscary.biology.size_categories import size_categories
from piscary.errors import InputError, Problem
from piscary.field import cells, units
from piscary.field.account import row_list
from piscary.field.columns import NOT_TOTAL, is_grouped
from piscary.field.reading import Reading
from piscary.field.screening import second_unit
from piscary.field.sizes import are_batch_weights
from piscary.field.table import words
from piscary.field.tallies import is_tally, spacing
from piscary.scenario.prose import listed

_ODD_PLUMPNESS = 1.7


def settle_units(records: Reading) -> None:
    wanted = [role for role in units.SIZES if role in records]
    probe = records.probe(*(role for role in units.SIZES if role not in records))
    sizes = records.values[wanted].join(probe.values).reindex(columns=list(units.SIZES))
    known = probe.units | records.units
    _share_batch_weights(records, sizes)
    found = units.infer_units(sizes, known, records.species or "")
    records.units |= {role: found[role] for role in wanted if role in found}
    if guessed := [role for role in wanted if role in found and role not in known]:
        records.account.notes.append(
            f"The file does not state its units. The sizes suggest "
            f"{listed(f'{role}s in {units.NAMES[found[role]]}' for role in guessed)}; "
            f"if not, give {listed(f'--{role}-unit' for role in guessed)}."
        )
    records.account.notes += [
        f"The unit of {role} is not stated, and the sizes leave it in doubt; --{role}-unit "
        "names it."
        for role in wanted
        if role not in found
    ]
    if len(found) == len(units.SIZES):
        _check_weights(records, sizes, found, known)
    records.file_units = dict(records.units)
    if "length" in records:
        _check_one_unit(records)
    if "length" in records.units:
        _check_lengths(records, "length" in known)


def _share_batch_weights(records: Reading, sizes: pd.DataFrame) -> None:
    if "count" in records and are_batch_weights(sizes, records.values["count"]):
        sizes["weight"] /= records.values["count"].where(records.values["count"] > 0)
        if "weight" in records:
            records.values["weight"] = sizes["weight"]
            records.account.notes.append(
                "The weights rise with the counts, so each is taken to be the total for its "
                "row and is divided by the count."
            )


def _check_weights(
    records: Reading, sizes: pd.DataFrame, found: dict[str, str], known: dict[str, str]
) -> None:
    pair, species = (found["length"], found["weight"]), records.species or ""
    start = f"In {pair[0]} and {pair[1]}, the weights are"
    if not units.is_fish_shaped(sizes, *pair):
        records.account.warnings.append(
            f"{start} far from usual for fish of these lengths. Check the units."
        )
    if "weight" not in records or not units.is_fish_shaped(sizes, *pair):
        return
    plumpness = units.plumpness(sizes, *pair, species)
    if plumpness > _ODD_PLUMPNESS or plumpness < 1 / _ODD_PLUMPNESS:
        records.account.warnings.append(
            f"{start} {plumpness:.2g} times the usual for {species} of these lengths. Check the "
            "species, and the units (--weight-unit)."
        )
    elif "weight" not in known and (rival := units.rival_weight_unit(sizes, *pair, species)):
        own, other = (units.condition(sizes, pair[0], unit) for unit in (pair[1], rival))
        records.account.warnings.append(
            f"The weights are read as {units.NAMES[pair[1]]}, which gives a condition factor of "
            f"{own:.2g}, but {units.NAMES[rival]} would give {other:.2g}. Give --weight-unit."
        )


def _check_one_unit(records: Reading) -> None:
    """Fry and adults also form two clusters, so only a shared age proves two units."""
    lengths = records.values["length"]
    parting = second_unit(lengths.to_numpy())
    short, long = lengths.between(0, parting, inclusive="neither"), lengths >= parting
    if not short.any():
        return
    rows = row_list(lengths.index[short], 5, records.table.parts)
    message = (
        f'"{records.columns["length"]}" seems to mix units: {rows} have up to '
        f"{lengths[short].max():g}, and the rest {parting:g} or more. If so, write them in one "
        "unit, or add a column of units."
    )
    if (column := records.find("age")) and not records.options.get("keep_outliers"):
        ages = records.table.parsed(column, cells.age).loc[lengths.index]
        if (ages[short & (ages >= 1)].isin(ages[long])).sum() > 2 and records.species:
            raise InputError(Problem("--length", message))
    records.account.warnings.append(message)


def _check_lengths(records: Reading, is_stated: bool) -> None:
    lengths, unit = records.values["length"], records.units["length"]
    column, counts = records.columns["length"], records.columns.get("count")
    categories = size_categories(records.species or "")
    if categories and (misfit := units.misfit(lengths, unit, categories, is_stated)):
        records.account.warnings.append(
            f"In {units.NAMES[unit]}, these are odd sizes for {records.species}: {misfit}. Check "
            "the species, and the unit (--length-unit)."
        )
    width = spacing(lengths)
    is_coarse = width * units.SIZES["length"][unit] >= 10 and not (lengths % width > 0).any()
    may_be_classes = is_coarse and not is_grouped(column)
    if may_be_classes and counts and is_tally(records.table, records.size_columns(), counts):
        records.account.notes.append(
            f'"{column}" is used as it stands. If it gives the lower edges of classes, put '
            '"class" in its heading.'
        )
    if unit == units.TENTHS:
        records.values["length"] /= 10
        records.units["length"] = "in"
        records.account.notes.append("Lengths in tenths of an inch are turned into inches.")


def warn_unless_total(records: Reading) -> None:
    if NOT_TOTAL & set(words(records.columns["length"])):
        records.account.warnings.append(
            f'"{records.columns["length"]}" is used as it stands, but size categories and most '
            "limits are in total length."
        )
