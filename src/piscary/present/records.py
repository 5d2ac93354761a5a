"""Tidy tables for other programs: CSV, JSON and the Excel workbook."""

import contextlib
import io
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from piscary.errors import InputError, printable
from piscary.files import WORKBOOK_AUTHOR

_FORMULA_STARTS = ("=", "+", "-", "@")
_ROWS_IN_A_SHEET = 1_048_575


def _plain(value: Any) -> Any:
    """A cell as JSON can hold it, with None for what is missing."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int | list | tuple | dict):
        return value
    return (
        None if value is pd.NA else _plain(value.item()) if hasattr(value, "item") else str(value)
    )


def _flat(value: Any) -> Any:
    value = _plain(value)
    if isinstance(value, list | tuple | dict):
        value = json.dumps(value, ensure_ascii=False, default=str)
    return printable(value) if isinstance(value, str) else value


def _never_a_formula(value: Any) -> Any:
    value = _flat(value)
    return (
        f"'{value}"
        if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
        else value
    )


def _field(value: Any) -> str:
    text = "" if (value := _never_a_formula(value)) is None else str(value)
    return '"{}"'.format(text.replace('"', '""')) if "," in text or '"' in text else text


def _fields(values: Any) -> Any:
    # Each distinct value is formatted once.
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:  # Lists and tables cannot be factorised.
        return np.array([_field(value) for value in values], dtype=object)
    texts = map(repr if values.dtype.kind == "f" else _field, distinct.tolist())
    return np.array([*texts, ""], dtype=object)[codes]


def to_csv(table: pd.DataFrame) -> str:
    """Unrounded CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    # No library does as well: DataFrame.to_csv takes twice as long, and the csv module 1.8 times,
    # even given these ready fields, because it looks in every number for something to quote.
    real = [dtype == np.float64 for dtype in table.dtypes]
    numbers = table.loc[:, real].to_numpy(dtype=float).T
    together = iter(_fields(numbers.ravel()).reshape(numbers.shape))
    columns = [
        (next(together) if is_real else _fields(column)).tolist()
        for is_real, (_, column) in zip(real, table.items(), strict=True)
    ]
    lines = map(",".join, zip(*columns, strict=True))
    return "\n".join([",".join(map(_field, table.columns)), *lines, ""])


def to_json(table: pd.DataFrame) -> str:
    """A list of records, one on each line."""
    names = [str(name) for name in table.columns]
    rows = zip(*(map(_plain, table[name].tolist()) for name in table.columns), strict=True)
    encoder = json.JSONEncoder(default=str)
    return (
        "[\n"
        + ",\n".join(encoder.encode(dict(zip(names, row, strict=True))) for row in rows)
        + "\n]\n"
    )


def to_workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """An Excel workbook with a sheet for each table. Text stays text."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: Any, font: Font | None = None) -> Any:
        value = _flat(value)
        if not isinstance(value, str) or not (font or value.startswith(("=", "#"))):
            return value
        text = WriteOnlyCell(sheet, value)
        text.data_type = "s"
        if font:
            text.font = font
        return text

    for name, table in sheets.items():
        if len(table) > _ROWS_IN_A_SHEET:
            raise InputError(f"the {name} table has more rows than Excel holds; use --format csv.")

    def add(name: str, table: pd.DataFrame) -> None:
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for place, heading in enumerate(table.columns, 1):
            texts = [heading, *(each for each in table[heading].head(500) if isinstance(each, str))]
            width = max(10, *(len(str(text)) for text in texts))
            sheet.column_dimensions[get_column_letter(place)].width = min(width, 70) + 2
        sheet.append([cell(sheet, heading, Font(bold=True)) for heading in table.columns])
        for row in table.itertuples(index=False):
            sheet.append([cell(sheet, value) for value in row])

    book = Workbook(write_only=True)
    book.properties.creator = WORKBOOK_AUTHOR
    content = io.BytesIO()
    try:
        for name, table in sheets.items():
            add(name, table)
        book.save(content)
    except OSError as error:
        # Left open, each sheet would fail again when it is collected, with a traceback.
        for sheet in book.worksheets:
            with contextlib.suppress(Exception):
                sheet.close()
        raise InputError(
            f"the workbook cannot be built in the folder for temporary files: {error.strerror}."
        ) from None
    return content.getvalue()
