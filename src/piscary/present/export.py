"""Write a result's report, figures and workbook. Each takes the result of any Piscary function."""

import re
from collections.abc import Iterator
from pathlib import Path

from piscary.files import PathLike, make_folder, write_whole
from piscary.present.document import Document, to_html
from piscary.present.records import to_workbook
from piscary.simulation.presentable import Presentable, view_of


def write_report(result: Presentable, path: PathLike) -> Path:
    """Write one HTML file that works offline and prints well."""
    return write_whole(path, to_html(view_of(result).document(result)))


def write_workbook(result: Presentable, path: PathLike) -> Path:
    """Write the tables, unrounded and metric, as an Excel workbook."""
    return write_whole(path, to_workbook(view_of(result).sheets(result)))


def write_figures(result: Presentable, folder: PathLike) -> list[Path]:
    """Write each of the report's figures into a folder, as PNG and as SVG."""
    target = make_folder(folder)
    files = figure_files(view_of(result).document(result))
    return [write_whole(target / name, content) for name, content in files]


def figure_files(document: Document) -> Iterator[tuple[str, bytes]]:
    """The name and content of each figure's files. A name is safe whatever the user's text."""
    from piscary.present.drawing import render

    taken: set[str] = set()
    for number, chart in enumerate(document.charts, 1):
        stem = re.sub(r"[^a-z0-9]+", "-", chart.name.lower()).strip("-")[:80] or "figure"
        stem = f"{stem}-{number}" if stem in taken else stem
        taken.add(stem)
        for form in ("png", "svg"):
            yield f"{stem}.{form}", render(chart, document.units, form, titled=True)
