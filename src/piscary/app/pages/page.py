"""What all pages share. A page lasts for one action or one showing, and keeps nothing itself."""

import io
import secrets
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar
from urllib.parse import quote, urlencode

from piscary.app import limits
from piscary.app.editing.editor import Editor
from piscary.app.lake import OpenLake
from piscary.app.shelf import Shelf, file_stem
from piscary.app.tasks import Task
from piscary.errors import Problem
from piscary.present.document import to_html
from piscary.present.export import brief_file, figure_files
from piscary.present.records import to_workbook
from piscary.simulation.plan import Progress
from piscary.simulation.presentable import Presentable, view_of

Uploads = Sequence[Mapping[str, Any]]


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes
    key: str = field(default_factory=lambda: secrets.token_hex(16))


@dataclass
class Tab:
    """One tab of a browser.

    ``problems`` are those of its last action, and ``held`` are its edits that crossed another
    tab's. ``lake`` is the one that it last showed.
    """

    name: str
    download: Task[Download]
    problems: tuple[Problem, ...] = ()
    held: list[Mapping[str, Any]] = field(default_factory=list)
    lake: str = ""


def _zipped_figures(result: Presentable) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, figure in figure_files(view_of(result).document(result)):
            archive.writestr(name, figure)
    return content.getvalue()


_WRITERS: dict[str, tuple[str, Callable[[Presentable], bytes]]] = {
    "brief": ("-brief.docx", brief_file),
    "report": (".html", lambda result: to_html(view_of(result).document(result)).encode()),
    "workbook": (".xlsx", lambda result: to_workbook(view_of(result).sheets(result))),
    "figures": ("-figures.zip", _zipped_figures),
}


def address(lake: str, page: str, **query: str) -> str:
    asked = urlencode({key: value for key, value in query.items() if value})
    return (f"/lakes/{quote(lake)}/{page}" if lake else f"/{page}") + f"?{asked}" * bool(asked)


def stored(lake: OpenLake, files: Uploads) -> list[tuple[str, str]]:
    """The name of each uploaded file, and the part of the lake's folder that now holds it."""
    return [(name, lake.folder.put(content)) for name, content in limits.uploaded(files)]


class Page:
    """A browser may call a page's ``on_`` methods, with text for arguments, and no others.

    One may set ``then``, the address to go to, and ``did``, the words for undoing it. ``query``
    holds what a tab has chosen to look at.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    step: ClassVar[str] = ""
    """The page under which the steps show this one, if not itself."""
    has_lake: ClassVar[bool] = True

    def __init__(self, shelf: Shelf, lake: OpenLake, tab: Tab, query: dict[str, str]) -> None:
        self.shelf, self.lake, self.tab, self.query = shelf, lake, tab, query
        self.then, self.did = "", "the last change"

    @staticmethod
    def suits(lake: OpenLake) -> bool:
        return lake.editor is not None

    @property
    def editor(self) -> Editor:
        assert self.lake.editor
        return self.lake.editor

    @property
    def answers(self) -> dict[str, Any]:
        return self.lake.answers.setdefault(self.name, {})

    @property
    def here(self) -> str:
        return self.link()

    @property
    def lake_id(self) -> str:
        """The lake that the steps lead to."""
        return self.lake.id if self.has_lake else self.tab.lake

    def link(self, **query: str) -> str:
        """This page, looking at something else."""
        return address(self.lake.id * self.has_lake, self.name, **self.query | query)

    def link_to(self, page: str, **query: str) -> str:
        return address(self.lake_id, page, **query)

    def tasks(self) -> list[Task[Any]]:
        """The work that this page shows."""
        return []

    @property
    def is_working(self) -> bool:
        return any(each.running for each in (self.tab.download, *self.tasks()))

    def context(self) -> Mapping[str, Any]:
        """What the template needs, besides the page. This starts any work that is due."""
        return {}

    def export(self, kind: str, name: str, result: Callable[[Progress], Presentable]) -> None:
        """Prepare the report, workbook or figures of a result, for the browser to save."""
        ending, write = _WRITERS[kind]
        self.offer(kind, file_stem(name) + ending, lambda progress: write(result(progress)))

    def offer(self, kind: str, name: str, content: Callable[[Progress], bytes]) -> None:
        self.tab.download.clear()
        self.tab.download.start(kind, lambda progress: Download(name, content(progress)))

    @property
    def undoes(self) -> str:
        record = self.lake.record
        return record.steps[record.at]["label"] if record.at > 0 or record.before else ""

    @property
    def redoes(self) -> str:
        record = self.lake.record
        later = [each["label"] for each in record.steps[record.at + 1 :]]
        return later[0] if later else "opening another lake" * bool(record.after)

    def on_undo(self) -> None:
        """Before a lake's first step comes the lake that was open then."""
        record = self.lake.record
        if record.at > 0:
            self.then = record.steps[record.at]["address"]
            self.lake.move(self.tab.name, -1)
        elif record.before:
            self.shelf.lake(record.before).record.after = self.lake.id
            self.then = address(record.before, "lake")

    def on_redo(self) -> None:
        record = self.lake.record
        if record.at + 1 < len(record.steps):
            self.lake.move(self.tab.name, 1)
            self.then = record.steps[record.at]["address"]
        elif record.after:
            self.then = address(record.after, "lake")
