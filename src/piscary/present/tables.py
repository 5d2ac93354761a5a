"""Tables of rounded text, for a terminal or a page."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from rich.cells import cell_len, chop_cells

from piscary.errors import printable

WIDTH = 80
_GAP = 2
_WIDEST_LABEL = 32


@dataclass(frozen=True)
class Column:
    """``details`` are a smaller line under each cell, and ``tones`` are "gain", "loss" or ""."""

    heading: str
    cells: Sequence[str]
    unit: str = ""
    words: bool = False
    details: Sequence[str] = ()
    tones: Sequence[str] = ()


@dataclass(frozen=True)
class Table:
    """The first column labels the rows. ``sections`` puts a heading above some rows, by index."""

    columns: Sequence[Column]
    title: str = ""
    note: str = ""
    sections: Mapping[int, str] = field(default_factory=dict)


def paragraph(text: str, indent: str = "") -> str:
    """Text wrapped to the terminal's width."""
    lines = textwrap.wrap(printable(text), WIDTH, subsequent_indent=indent, break_on_hyphens=False)
    return "\n".join(piece for line in lines for piece in chop_cells(line, WIDTH))


def table_text(table: Table) -> str:
    """A table in 80 columns. Columns that do not fit go on in a further block."""
    label, *others = table.columns
    room = WIDTH - sum(_width(column) + _GAP for column in others)
    label_width = min(_width(label), max(room, _WIDEST_LABEL))
    blocks: list[list[tuple[Column, int]]] = [[]]
    for column in others:
        width = min(_width(column), WIDTH - label_width - _GAP)
        if label_width + sum(each + _GAP for _, each in blocks[-1]) + width + _GAP > WIDTH:
            blocks.append([])
        blocks[-1].append((column, width))
    text = "\n\n".join("\n".join(_lines(table, [(label, label_width), *block])) for block in blocks)
    return "\n".join(filter(None, [paragraph(table.title), text, paragraph(table.note)]))


def _width(column: Column) -> int:
    heading = wrap(column.heading, min(max(len(column.heading) * 2 // 3, 6), 14))
    texts = ("-", *column.heading.split(), *heading, column.unit, *column.cells)
    return max(cell_len(printable(text)) for text in texts)


def _lines(table: Table, block: Sequence[tuple[Column, int]]) -> Iterator[str]:
    headings = [_fold(column.heading, width) for column, width in block]
    depth = max(map(len, headings))
    yield from _row(block, [[""] * (depth - len(lines)) + lines for lines in headings])
    if any(column.unit for column, _ in block):
        yield from _row(block, [_fold(column.unit, width) for column, width in block])
    yield (" " * _GAP).join("-" * width for _, width in block)
    for row in range(len(block[0][0].cells)):
        if row in table.sections:
            yield "\n" * (row > 0) + paragraph(table.sections[row])
        yield from _row(block, [_fold(column.cells[row], width) for column, width in block])


def _fold(text: str, width: int) -> list[str]:
    text = printable(text)
    if cell_len(text) <= width:
        return [text]
    return [piece for line in wrap(text, width) for piece in chop_cells(line, width)]


def wrap(text: str, width: int) -> list[str]:
    """Lines broken at spaces or, in a path too long for one line, after a dot."""
    lines = [""]
    for word in text.split():
        pieces = re.split(r"(?<=\.)(?=\D)", word) if len(word) > width else [word]
        for piece in (f" {pieces[0]}", *pieces[1:]):
            if lines[-1] and len(lines[-1] + piece) > width:
                lines.append("")
            lines[-1] = (lines[-1] + piece).lstrip()
    return [
        line[start : start + width] for line in lines for start in range(0, len(line) or 1, width)
    ]


def _row(block: Sequence[tuple[Column, int]], cells: Sequence[Sequence[str]]) -> Iterator[str]:
    for line in range(max(map(len, cells))):
        parts = []
        for place, ((column, width), lines) in enumerate(zip(block, cells, strict=True)):
            text = lines[line] if line < len(lines) else ""
            padding = " " * (width - cell_len(text))
            parts.append(text + padding if column.words or place == 0 else padding + text)
        yield (" " * _GAP).join(parts).rstrip()
