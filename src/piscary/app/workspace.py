"""What the pages of one browser share."""

import io
import re
import secrets
import threading
import unicodedata
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from piscary.app.editing.editor import Editor
from piscary.app.limits import bounded_plan, check_alternatives
from piscary.app.tasks import Task
from piscary.errors import Problem
from piscary.present.document import to_html
from piscary.present.export import figure_files
from piscary.present.records import to_workbook
from piscary.simulation.plan import Progress
from piscary.simulation.presentable import Presentable, view_of
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario


@dataclass(frozen=True)
class Download:
    name: str
    content: bytes
    key: str = field(default_factory=lambda: secrets.token_hex(8))


def _zipped_figures(result: Presentable) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, figure in figure_files(view_of(result).document(result)):
            archive.writestr(name, figure)
    return content.getvalue()


_WRITERS: dict[str, tuple[str, Callable[[Presentable], bytes]]] = {
    "report": (".html", lambda result: to_html(view_of(result).document(result)).encode()),
    "workbook": (".xlsx", lambda result: to_workbook(view_of(result).sheets(result))),
    "figures": ("-figures.zip", _zipped_figures),
}


def file_stem(name: str) -> str:
    """A name that any file system takes."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return re.sub(r"[^a-z0-9]+", "-", plain)[:60].strip("-") or "piscary"


class Workspace:
    """``problems`` are those of the last action. Those of the scenario are the editor's.

    ``selected`` is the key of the alternative that is being edited.
    """

    def __init__(self, notify: Callable[[], None]) -> None:
        self.page = "start"
        self.state = threading.RLock()
        self.selected = ""
        self.problems: tuple[Problem, ...] = ()
        self.last_run: Result | None = None
        self.on_open: list[Callable[[], None]] = []
        self._editor: Editor | None = None
        self._notify = notify
        self._tasks: list[Task[Any]] = []
        self.download: Task[Download] = self.task()
        self.downloading = ""

    @property
    def is_open(self) -> bool:
        return self._editor is not None

    @property
    def editor(self) -> Editor:
        assert self._editor
        return self._editor

    @property
    def busy(self) -> bool:
        return any(task.running for task in self._tasks)

    def task(self) -> Task[Any]:
        """A new background task, which ends when the browser leaves."""
        self._tasks.append(Task(self._notify, self.state))
        return self._tasks[-1]

    def open(self, scenario: Scenario) -> None:
        check_alternatives(len(scenario.alternatives) - 1)
        self._editor, self.last_run, self.page = Editor(scenario), None, "describe"
        for reset in self.on_open:
            reset()

    def close(self) -> None:
        for task in self._tasks:
            task.stop()

    def run(self, scenario: Scenario, progress: Progress) -> Result:
        """The command line's result. Only alternatives that have changed are simulated again."""
        self.last_run = Result(bounded_plan(scenario), progress, reuse=self.last_run)
        return self.last_run

    def export(self, kind: str, name: str, result: Callable[[Progress], Presentable]) -> None:
        """Prepare the report, workbook or figures of a result, for the browser to save."""
        ending, write = _WRITERS[kind]
        self.downloading = kind
        self.download.start(
            lambda progress: Download(file_stem(name) + ending, write(result(progress)))
        )


class Page:
    """A browser may call a page's ``on_`` methods, with text for arguments, and no others."""

    name: ClassVar[str]
    title: ClassVar[str]
    needs_scenario: ClassVar[bool] = True

    def __init__(self, work: Workspace) -> None:
        self.work = work
        work.on_open.append(self.reset)

    def reset(self) -> None:
        """Forget whatever belonged to the last scenario."""

    def catch_up(self) -> None:
        """Act on background work that has ended. This may lead to another page."""

    def context(self) -> Mapping[str, Any]:
        """What the template needs, besides the page and the workspace."""
        return {}
