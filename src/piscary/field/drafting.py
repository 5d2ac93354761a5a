"""Draft a scenario from a survey."""

import os
from collections.abc import Sequence
from pathlib import PureWindowsPath
from typing import Any

from piscary.errors import InputError
from piscary.field.choosing import choose_species, choose_species_in_each
from piscary.field.drafts.build import Draft, build_draft
from piscary.field.drafts.regulation import RULE_OPTIONS
from piscary.field.fitting import given_options
from piscary.field.layouts.opening import LAYOUT_OPTIONS, File, open_records
from piscary.field.survey import ROLES, as_roles
from piscary.scenario.prose import listed
from piscary.simulation.presentable import announce_warnings

__all__ = ["OPTIONS", "Draft", "draft"]

OPTIONS = (
    *("species_column", *ROLES[1:], "length_unit", "weight_unit", "immature", "ages", "area"),
    *("units", "keep_outliers", "sheet", "where", *LAYOUT_OPTIONS, *RULE_OPTIONS),
)


def draft(
    file: File | Sequence[File],
    *,
    species: str | None = None,
    name: str | Sequence[str] = "",
    **options: Any,
) -> Draft:
    """Draft a scenario from a survey, given as a path or as the bytes of a file called ``name``.

    A list of files is pooled, and a fish that is in two is counted once. ``species`` may name an
    agency's code, as ``"bc=Black Crappie"``.

    ``options`` are those of ``piscary new``: columns, as ``length="TL"`` or ``weight="none"``;
    ``length_unit`` and ``weight_unit``; ``area="1200 acres"``; ``units="us"``;
    ``where={"Lake": "Long"}``; and today's rules, as ``minimum="15 in"``, ``maximum``,
    ``protected=("14 in", "18 in")``, ``bag=5``, ``season=("May 1", "Feb 28")`` and
    ``catch_and_release=True``.
    """
    files = [file] if isinstance(file, str | bytes | os.PathLike) else list(file)
    names = [name] + [""] * (len(files) - 1) if isinstance(name, str) else list(name)
    if not files or len(names) != len(files):
        raise InputError("expected at least one file, and one name for each if any are named.")
    named = list(zip(files, names, strict=True))
    sources = [own or ("" if isinstance(each, bytes) else str(each)) for each, own in named]
    source = sources[0]
    if len(files) > 1:
        source = listed(PureWindowsPath(each).name for each in sources if each)
    given = as_roles(given_options(options, OPTIONS, "new"))
    try:
        records = open_records(
            named, given, choose=lambda each: choose_species_in_each(each, species)
        )
        result = build_draft(*choose_species(records, species), source)
    except InputError as error:
        raise InputError(error.problems, source) from None
    announce_warnings(result)
    return result
