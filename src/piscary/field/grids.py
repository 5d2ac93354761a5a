"""A file's bytes as grids of text: one for delimited text, or one for each sheet of a workbook."""

import collections
import csv
import datetime
import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from piscary.errors import InputError, Problem
from piscary.field.cells import doubtful_mark
from piscary.files import decode, unicode_encoding

LARGEST_FILE = 50_000_000
LARGEST_UNPACKED = 300_000_000
MOST_ROWS = 1_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 20_000_000

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SEPARATORS = "\t;|, "
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "mac_roman", "cp850", "cp932", "gb18030"]
_STRAY_BYTE, _NOT_ASCII = re.compile(r"[\udc80-\udcff]"), re.compile(r"[^\x00-\x7f]")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^<>]*?\br="([A-Z]{1,3})(\d{1,9})"[^<>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c\s([^<>]*\bt="e"[^<>]*)(?<!/)>')


@dataclass(frozen=True)
class Grid:
    """Rows of trimmed text, from row 1. A workbook's sheet has a name and no separator.

    ``decimal`` is the decimal mark, where the file's form leaves no doubt of it.
    """

    rows: list[list[str]]
    sheet: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()
    decimal: str = ""


def read_grids(content: bytes) -> list[Grid]:
    """The grids in a file, whose kind is told by its content and not by its name."""
    if len(content) > LARGEST_FILE:
        raise InputError(f"the file is larger than the limit of {LARGEST_FILE / 1e6:g} MB.")
    return _sheets(content) if content.startswith((_ZIP, _OLD_EXCEL)) else [_delimited(content)]


def check_size(rows: int, columns: int) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or rows * columns > MOST_CELLS:
        raise InputError(
            f"found {rows:,} rows and {columns:,} columns; expected at most {MOST_ROWS:,} rows, "
            f"{MOST_COLUMNS:,} columns and {MOST_CELLS:,} cells."
        )


def _sheets(content: bytes) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        has_errors = content.startswith(_ZIP) and _check_archive(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        visible = [each for each in sheets if each.visible == SheetVisibleEnum.Visible]
        grids = []
        for each in visible or sheets:
            sheet = book.get_sheet_by_name(each.name)
            check_size(sheet.total_height, sheet.total_width)
            rows = sheet.to_python(skip_empty_area=False)
            if has_errors:
                _restore_errors(rows, content, each.name)
            _fill_down(rows, sheet.merged_cell_ranges or [])
            typed = {cell for row in rows for cell in row if isinstance(cell, str)}
            decimal = "" if any(map(doubtful_mark, typed)) else "."
            texts = [list(map(_as_text, row)) for row in rows]
            grids.append(Grid(texts, each.name, decimal=decimal))
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError):
        raise InputError(
            "this is not a workbook that can be read. If it has a password, remove it; "
            "otherwise open it in Excel and save it again as .xlsx or CSV."
        ) from None
    return grids


def _fill_down(rows: list[list[Any]], merged: list[Any]) -> None:
    """A label merged down several rows belongs to each. A number may be their total."""
    for (top, column), (bottom, _) in merged:
        label = rows[top][column] if top < len(rows) and column < len(rows[top]) else ""
        if label and isinstance(label, str | datetime.date):
            for place in range(top + 1, min(bottom + 1, len(rows))):
                if rows[place][column] != "":
                    break
                rows[place][column] = label


def _restore_errors(rows: list[list[Any]], content: bytes, name: str) -> None:
    """Calamine gives a failed formula as an empty cell, which may pass for a count of 1."""
    from openpyxl.utils import coordinate_to_tuple

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = _sheet_xml(archive, name)
    for cell in _ERROR_CELL.finditer(xml):
        place = re.search(rb'\br="([A-Z]{1,3}[1-9]\d{0,8})"', cell[1])
        text = re.search(rb"v>(#[ -;=-~]{1,20})<", xml[cell.end() : cell.end() + 1000])
        row, column = coordinate_to_tuple(place[1].decode()) if place else (0, 0)
        if text and 0 < row <= len(rows) and column <= len(rows[row - 1]):
            rows[row - 1][column - 1] = text[1].decode()


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheet = next(each for each in sheets if each.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except (KeyError, StopIteration, ElementTree.ParseError):
        return b""


def _check_archive(content: bytes) -> bool:
    """Refuse a workbook before it is read, since the reader allots memory to every empty cell.

    Returns whether it has failed formulas.
    """
    from openpyxl.utils import column_index_from_string

    has_errors = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(each.file_size for each in archive.infolist()) > LARGEST_UNPACKED:
            limit = f"{LARGEST_UNPACKED / 1e6:g} MB"
            raise InputError(f"the workbook unpacks to more than the limit of {limit}.")
        for name in archive.namelist():
            xml = archive.read(name) if "worksheets/" in name else b""
            has_errors |= b' t="e"' in xml
            if cells := _FILLED_CELL.findall(xml):
                letters = max({each for each, _ in cells}, key=lambda each: (len(each), each))
                last_row = max(map(int, {row for _, row in cells}))
                check_size(last_row, column_index_from_string(letters.decode()))
    return has_errors


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return _trimmed(str(value))


def _trimmed(text: str) -> str:
    return text.strip() if text.isascii() else re.sub("[\u200b\u2060\ufeff]", "", text).strip()


def _text(content: bytes) -> tuple[str, tuple[str, ...]]:
    """A file's text, and a note if its encoding was guessed."""
    if content.count(0) < len(content) / 1000:
        content = content.replace(b"\0", b"")  # Databases pad text with these.
    if unicode_encoding(content):
        return decode(content, ""), ()
    mixed = content.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(mixed))
    if len(_NOT_ASCII.findall(mixed)) > 4 * strays:
        mended = _STRAY_BYTE.sub(
            lambda match: match[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"),
            mixed,
        )
        return decode(mended.encode(), ""), (
            "A few letters are not UTF-8, and were read as cp1252.",
        )
    code_page = _code_page(content)
    note = (
        f"The file is not in Unicode, and was read as {code_page}. If names look wrong, save it "
        f"as UTF-8."
    )
    return decode(content, "", code_page), (note,)


def _delimited(content: bytes) -> Grid:
    text, notes = _text(content)
    check_size(text.count("\n"), 1)
    if declared := re.match(r'"?sep=(.)"?[^\S\n]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:200_000])
    rows: list[list[str]] = []
    try:
        rows.extend(_split(text, separator))
    except csv.Error:
        message = "a cell is far too long; look for a quotation mark that is never closed."
        raise InputError(Problem(f"row {len(rows) + 1}", message)) from None
    check_size(len(rows), max(map(len, rows), default=0))
    if len(rows) < text.count("\n"):
        _check_quotes(rows, separator)
    return Grid(rows, separator=separator, notes=notes)


def _code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # Nearly every Western file is in cp1252, so it yields only if it gives nonsense.
    found = from_bytes(content[:1_000_000], cp_isolation=_CODE_PAGES)
    possible = [name for match in found for name in match.could_be_from_charset]
    return possible[0] if possible and _CODE_PAGES[0] not in possible else _CODE_PAGES[0]


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text)
    rows = csv.reader(
        map(str.strip, lines) if separator == " " else lines,
        delimiter=separator,
        skipinitialspace=True,
    )
    return (list(map(_trimmed, row)) for row in rows)


def _separator(sample: str) -> str:
    """The first separator that splits most rows alike, a heading among them."""
    shares = {}
    for separator in _SEPARATORS:
        try:
            rows = [row for row in itertools.islice(_split(sample, separator), 200) if any(row)]
        except csv.Error:
            continue
        widths = collections.Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            continue
        width, count = widths.most_common(1)[0]
        headed = any(
            len(row) >= max(2, width - 1) and re.search(r"[^\W\d]", "".join(row)) for row in rows
        )
        alike = count if separator == " " else widths.total()
        shares[separator] = headed * alike / len(rows)
        if shares[separator] >= 0.7:
            return separator
    best = max(shares, key=shares.__getitem__, default=" ")
    return best if best != " " and shares[best] >= 0.3 else "\t"


def _check_quotes(rows: list[list[str]], separator: str) -> None:
    """An unclosed quotation mark swallows the rows after it."""
    for number, row in enumerate(rows, 1):
        for cell in row:
            lines = cell.split("\n")[1:]
            if lines and all(
                line.count(separator) >= max(1, len(rows[0]) - 1, len(row) - 1) for line in lines
            ):
                message = "a quotation mark opens here and is not closed; remove or close it."
                raise InputError(Problem(f"row {number}", message))
