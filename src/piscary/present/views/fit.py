"""A fit as text, a report and sheets."""

import math
from collections.abc import Iterator
from pathlib import PureWindowsPath

import pandas as pd

from piscary.field.estimates import Estimate, Fitted
from piscary.field.fitting import Fit
from piscary.present.document import Bullets, Document, Part, warnings_part
from piscary.present.field_account import account_part
from piscary.present.numbers import rounded
from piscary.present.tables import Column, Table, paragraph, table_text


def _title(result: Fit) -> str:
    return result.kind.title + (f" ({result.method})" if len(result.kind.methods) > 1 else "")


def _cells(estimate: Estimate) -> list[str]:
    """Four figures, since these numbers are typed into scenarios."""
    numbers = estimate.value, estimate.se, estimate.lower, estimate.upper
    size = abs(estimate.value) or 1.0
    if size < 1e-3:
        return [f"{each:.3e}" if math.isfinite(each) else rounded(each) for each in numbers]
    return [rounded(each, size / 10) for each in numbers]


def _summary(labels: tuple[str, ...], fitted: Fitted) -> str:
    return f"{', '.join(labels)}: {fitted.summary}" if labels else fitted.summary


def _tables(fitted: Fitted, title: str) -> Iterator[Table]:
    estimates = fitted.estimates
    numbers = zip(*map(_cells, estimates), strict=True)
    headings = ["Estimate", "SE", "Lower 95%", "Upper 95%"]
    has_errors = any(math.isfinite(each.se) for each in estimates)
    columns = [
        Column("Parameter", [each.name for each in estimates]),
        *list(map(Column, headings, numbers))[: 4 if has_errors else 1],
    ]
    if any(each.unit for each in estimates):
        columns.append(Column("Unit", [each.unit for each in estimates], words=True))
    yield Table(columns, title)
    if (details := fitted.details) is not None and len(details):
        first, *others = details.columns
        figures = (Column(name, [f"{each:.1f}" for each in details[name]]) for name in others)
        yield Table([Column(first, list(map(str, details[first]))), *figures])


def text(result: Fit) -> str:
    blocks = [paragraph(_title(result))]
    for labels, fitted in result.groups.items():
        blocks += [paragraph(_summary(labels, fitted)), *map(table_text, _tables(fitted, ""))]
    notes = [*result.account.notes, *result.account.sentences()]
    return "\n\n".join(filter(None, [*blocks, "\n".join(paragraph(each, "  ") for each in notes)]))


def document(result: Fit) -> Document:
    groups = result.groups.items()
    tables = [table for labels, fitted in groups for table in _tables(fitted, ", ".join(labels))]
    return Document(
        _title(result),
        PureWindowsPath(result.source).name,
        [
            Part("Findings", [Bullets([_summary(*group) for group in groups], "findings")]),
            warnings_part(result.warnings),
            Part("The fit", [*result.charts(), *tables]),
            account_part(result.account),
        ],
    )


def sheets(result: Fit) -> dict[str, pd.DataFrame]:
    units = [each.unit for fitted in result.groups.values() for each in fitted.estimates]
    return {
        "fit": result.summary().assign(unit=units),
        "left out": result.left_out(),
        "notes": pd.DataFrame({"note": [*result.warnings, *result.account.notes]}),
    }
