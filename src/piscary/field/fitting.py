"""Fit a curve or a rate to field data."""

import dataclasses
import importlib
import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from piscary.errors import InputError, Problem, suggest
from piscary.field import cells
from piscary.field.account import Account
from piscary.field.checks.splits import check_splits
from piscary.field.estimates import Fitted, Kind, UnsupportedError
from piscary.field.layouts.opening import LAYOUT_OPTIONS, Purpose, open_records
from piscary.field.records import Records, flag
from piscary.files import PathLike
from piscary.models.charts import Chart
from piscary.scenario.prose import listed
from piscary.simulation.presentable import Presentable, announce_warnings

KINDS = (
    *("growth", "weight", "mortality", "natural-mortality", "maturity", "tags"),
    *("recruitment", "trips", "production", "environment"),
)
MOST_GROUPS = 500
_PURPOSES: dict[str, Purpose] = {
    **dict.fromkeys(("growth", "natural-mortality", "weight"), "growth"),
    **dict.fromkeys(("mortality", "maturity"), "fish"),
}
_MOST_GROUPS_CHECKED = 20
_COLUMNS = ["parameter", "estimate", "se", "lower", "upper"]
_LISTS = ("by", "covariates", "recoveries")
_PANELS_IN_A_CHART = 9
_MOST_PANELS = 54


@dataclasses.dataclass(frozen=True, repr=False)
class Fit(Presentable):
    """Estimates for each group, which is a tuple of labels under the columns ``by``."""

    view = "fit"

    kind: Kind
    method: str
    source: str
    by: Sequence[str]
    groups: Mapping[tuple[str, ...], Fitted]
    account: Account
    warnings: tuple[str, ...]

    def summary(self) -> pd.DataFrame:
        """Each estimate with its standard error and 95% interval, in the file's own units."""
        rows = [
            (*labels, each.name, each.value, each.se, each.lower, each.upper)
            for labels, fitted in self.groups.items()
            for each in fitted.estimates
        ]
        by = [f"{name} (group)" if name in _COLUMNS else name for name in self.by]
        return pd.DataFrame(rows, columns=[*by, *_COLUMNS])

    def left_out(self) -> pd.DataFrame:
        """Every row that was not used, with its number and the reason."""
        return self.account.left_out()

    def charts(self) -> list[Chart]:
        panels = [
            dataclasses.replace(fitted.panel, title=", ".join(labels))
            for labels, fitted in list(self.groups.items())[:_MOST_PANELS]
        ]
        return [
            Chart(
                self.kind.title,
                self.kind.title,
                self.kind.caption,
                panels[start:][:_PANELS_IN_A_CHART],
            )
            for start in range(0, len(panels), _PANELS_IN_A_CHART)
        ]


def fit(
    kind: str,
    file: PathLike | bytes | None = None,
    *,
    method: str | None = None,
    where: Mapping[str, Any] | None = None,
    by: str | Sequence[str] | None = None,
    sheet: str | None = None,
    name: str = "",
    **options: Any,
) -> Fit:
    """Fit one of ``KINDS`` to a table, given as a path or as the bytes of a file called ``name``.

    ``where`` keeps the rows with a value in a column, and ``by`` fits each value of a column
    apart. ``options`` are the command's, as ``length="TL"`` or ``ages="2:7"``.
    """
    chosen = _kind(kind)
    method = _method(chosen, method)
    purpose = _PURPOSES.get(_spelt(kind), "other")
    known = (*chosen.options, *LAYOUT_OPTIONS * (purpose != "other"))
    options = given_options(options, known, f"fit {kind}")
    options |= {
        key: _names(value) for key, value in (options | {"by": by or ()}).items() if key in _LISTS
    }
    source = name or ("" if file is None or isinstance(file, bytes) else str(file))
    if file is not None:
        try:
            options |= {"where": where or {}, "sheet": sheet}
            records = open_records([(file, name)], options, purpose)
            result = _fit_groups(chosen, method, records, source)
        except InputError as error:
            raise InputError(error.problems, source) from None
    elif chosen.without_file and not (where or by or sheet):
        fitted = chosen.without_file(options, method)
        result = Fit(chosen, method, "", (), {(): fitted}, Account(), tuple(fitted.warnings))
    else:
        raise InputError("give the FILE that holds the data.")
    announce_warnings(result)
    return result


def given_options(options: Mapping[str, Any], known: Sequence[str], command: str) -> dict[str, Any]:
    """The options that have a value. Raises InputError for any that the command has no use for."""
    given = {
        key: value for key, value in options.items() if value is not None and value is not False
    }
    message = f"is not an option of {command}, which takes {listed(map(flag, known))}."
    if unknown := [Problem(flag(key), message) for key in given if key not in known]:
        raise InputError(unknown)
    return given


def _names(given: str | Sequence[str]) -> list[str]:
    texts = [given] if isinstance(given, str) else given
    return [name.strip() for text in texts for name in text.split(",") if name.strip()]


def _spelt(word: str) -> str:
    return word.strip().lower().replace("_", "-").replace(" ", "-")


def _kind(name: str) -> Kind:
    if _spelt(name) not in KINDS:
        raise InputError(Problem("KIND", f'found "{name}". {suggest(name, KINDS)}'))
    module = importlib.import_module(f"piscary.field.fits.{_spelt(name).replace('-', '_')}")
    kind: Kind = module.KIND
    return kind


def _method(kind: Kind, name: str | None) -> str:
    method = kind.methods[0] if name is None else kind.aliases.get(_spelt(name), _spelt(name))
    if method not in kind.methods:
        message = f'found "{name}"; expected {listed(kind.methods, "or")}.'
        raise InputError(Problem("--method", message))
    return method


def _groups(records: Records, by: Sequence[str]) -> dict[tuple[str, ...], Records]:
    if not by:
        return {(): records}
    labels = pd.DataFrame({column: records.table.labels(column) for column in by})
    for column in by:
        records.leave_out(labels[column].loc[records.values.index] == "", f"no {column}")
    places = labels.loc[records.values.index].groupby(list(by)).indices
    if len(places) > MOST_GROUPS:
        message = f"found {len(places):,} groups; expected at most {MOST_GROUPS}."
        raise InputError(Problem("--by", message))
    keys = {tuple(map(str, key if isinstance(key, tuple) else (key,))): key for key in places}

    def order(key: tuple[str, ...]) -> list[tuple[float, str]]:
        return [
            (n if math.isfinite(n := cells.number(each)) else math.inf, each.casefold())
            for each in key
        ]

    return {key: records.part(places[keys[key]]) for key in sorted(keys, key=order)}


def _fit_groups(kind: Kind, method: str, records: Records, source: str) -> Fit:
    by = list(dict.fromkeys(records.table.column(name, "--by") for name in records.options["by"]))
    records.note_mixtures(by)
    kind.read(records)
    account = records.account
    account.notes.insert(0, records.describe_columns())
    groups, failures = {}, []
    parts = _groups(records, by)
    for labels, part in parts.items():
        name, earlier = ", ".join(labels), len(account.warnings)
        if len(parts) <= _MOST_GROUPS_CHECKED and ("length" in part or "age" in part):
            check_splits(part, vital=False)
        try:
            groups[labels] = kind.fit(part, method)
            account.warnings += groups[labels].warnings
        except UnsupportedError as error:
            failures.append(Problem(name, str(error)))
            account.warnings.append(f"no fit, since {error}")
        account.warnings[earlier:] = [
            str(Problem(name, each)) for each in account.warnings[earlier:]
        ]
    if not groups:
        raise InputError(
            [*failures[:10], *(Problem("", each) for each in account.sentences(5)[:5])]
        )
    return Fit(kind, method, source, by, groups, account, tuple(account.warnings))
