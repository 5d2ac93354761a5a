"""Draft a scenario from a survey."""

from typing import Any

from piscary.errors import InputError
from piscary.field.drafts.build import Draft, build_draft
from piscary.field.fitting import given_options
from piscary.field.records import Records
from piscary.field.survey import ROLES, as_roles, choose_species
from piscary.files import PathLike
from piscary.simulation.presentable import announce_warnings

__all__ = ["OPTIONS", "Draft", "draft"]

OPTIONS = (
    *("species_column", *ROLES[1:], "length_unit", "weight_unit", "immature", "ages", "area"),
    *("units", "keep_outliers", "sheet", "where"),
)


def draft(
    file: PathLike | bytes, *, species: str | None = None, name: str = "", **options: Any
) -> Draft:
    """Draft a scenario from a survey, given as a path or as the bytes of a file called ``name``.

    ``options`` are those of ``piscary new``: columns, as ``length="TL"`` or ``weight="none"``;
    ``length_unit`` and ``weight_unit``; ``area="1200 acres"``; ``units="us"``;
    ``where={"Lake": "Long"}``.
    """
    source = name or ("" if isinstance(file, bytes) else str(file))
    given = as_roles(given_options(options, OPTIONS, "new"))
    try:
        fish, label = choose_species(Records.open(file, name, given), species)
        result = build_draft(fish, label, source)
    except InputError as error:
        raise InputError(error.problems, source) from None
    announce_warnings(result)
    return result
