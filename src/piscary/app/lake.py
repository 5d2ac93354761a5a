"""One lake: its present state, the steps that led there, and its work in the background.

``work.json`` is written on every change. ``scenario.toml`` is slower to make, so it follows a
moment later; if something else changes it, that becomes one more step.
"""

import contextlib
import threading
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from piscary.app.editing.editor import Editor
from piscary.app.folder import Folder, digest, from_json, to_json, write_private
from piscary.app.limits import bounded_plan, check_alternatives
from piscary.app.tasks import Task
from piscary.errors import InputError, Problem
from piscary.scenario.toml import decode_scenario
from piscary.simulation.plan import Progress
from piscary.simulation.result import Result
from piscary.simulation.scenario import Scenario, loads

FORMAT = 1
_MOST_STEPS = 200
_SECONDS_TO_FILE = 1.0


@dataclass
class Record:
    """What ``work.json`` holds.

    Each of ``steps`` has the part that holds its ``state``, a ``label``, the ``address`` of the
    page that made it, and the ``stroke`` that joins the keys typed into one box.
    """

    format: int = FORMAT
    name: str = ""
    changed: float = 0
    steps: list[dict[str, str]] = field(default_factory=list)
    at: int = -1
    revision: int = 0
    writer: str = ""
    """The tab that made every revision after ``since``."""
    since: int = 0
    done: list[str] = field(default_factory=list)
    """The latest actions, so that one that is sent again is not carried out twice."""
    filed: list[str] = field(default_factory=list)
    """Digests of ``scenario.toml``: two, while it is being replaced."""
    asked: list[str] = field(default_factory=list)
    """The analyses that should have a result."""
    before: str = ""
    """The lake that was open before this one. ``after`` is one whose opening was undone."""
    after: str = ""


class OpenLake:
    """It has an ``editor`` once it has a file that makes sense, and ``unreadable`` says why not.

    ``answers`` holds, by page, what was entered that is not part of a scenario.
    """

    def __init__(self, folder: Folder, notify: Callable[[], None]) -> None:
        self.folder, self.id, self._notify = folder, folder.path.name, notify
        self.lock = threading.RLock()
        self.record = Record()
        self.editor: Editor | None = None
        self.file = self.source = self.unsaved = ""
        self.unreadable: tuple[Problem, ...] = ()
        self.answers: dict[str, dict[str, Any]] = {}
        self.runs: dict[bool, Result] = {}
        """The last result with randomness, and the last without."""
        self._running = threading.Lock()
        self._tasks: dict[str, Task[Any]] = {}
        self._stamp: list[tuple[int, int]] = []
        self._timer: threading.Timer | None = None

    @property
    def name(self) -> str:
        if not self.editor:
            draft = self.answers.get("draft", {})
            surveys = ", ".join(name for name, _ in draft.get("files", ()))
            return self.source or f"{surveys or draft.get('species') or 'A new lake'} (unfinished)"
        scenario = self.editor.scenario
        return scenario.name + ", assessed" * bool(scenario.inputs.joint_draws())

    @property
    def text(self) -> str:
        """The scenario's file, as it last made sense or else as it was typed."""
        if self.editor:
            return self.editor.text()
        return self.folder.get(self.file).decode() if self.file else ""

    def open(self, text: str, source: str) -> None:
        """Take a scenario's file in place of the present one, whether or not it makes sense."""
        self.file, self.source = self.folder.put(text.encode()), source
        self.editor, self.unreadable = None, ()
        try:
            scenario = loads(text, source)
            check_alternatives(len(scenario.alternatives) - 1)
            self.editor = Editor(scenario, text)
        except InputError as error:
            self.unreadable = error.problems

    def state(self) -> bytes:
        edits = self.editor and self.editor.state()
        answers = {page: each for page, each in self.answers.items() if each}
        return to_json({"file": self.file, "source": self.source, "edits": edits, **answers})

    def restore(self, content: bytes) -> None:
        self.answers = from_json(content)
        file, source, edits = (self.answers.pop(key) for key in ("file", "source", "edits"))
        if not file:
            self.file, self.source, self.editor, self.unreadable = "", "", None, ()
        elif (file, source) != (self.file, self.source):
            self.open(self.folder.get(str(file)).decode(), str(source))
        if self.editor and edits:
            self.editor.restore(edits)

    def is_behind(self, tab: str, seen: int) -> bool:
        """Whether another has changed the lake since a tab saw it at this revision."""
        record = self.record
        return seen != record.revision and not (tab == record.writer and seen >= record.since)

    def add_step(self, tab: str, label: str, address: str = "", stroke: str = "") -> None:
        record = self.record
        state = self.folder.put(self.state())
        steps = record.steps[: record.at + 1]
        if stroke and len(steps) > 1 and steps[-1]["stroke"] == stroke:
            steps.pop()
        if not steps or steps[-1]["state"] != state:
            steps.append({"state": state, "label": label, "address": address, "stroke": stroke})
        record.steps, record.after = steps[-_MOST_STEPS:], ""
        self._now_at(len(record.steps) - 1, tab)

    def move(self, tab: str, by: int) -> None:
        """Undo or redo one step."""
        self.restore(self.folder.get(self.record.steps[self.record.at + by]["state"]))
        self._now_at(self.record.at + by, tab)

    def _now_at(self, step: int, tab: str) -> None:
        record = self.record
        if tab != record.writer:
            record.writer, record.since = tab, record.revision
        record.at, record.revision = step, record.revision + 1
        record.name, record.changed, record.done = self.name, time.time(), record.done[-100:]
        self.save()
        self._file_soon()

    def save(self) -> None:
        """Write the record. If that fails the work goes on, and each page says so."""
        try:
            self.folder.write(to_json(asdict(self.record)))
            self._stamp, self.unsaved = self.folder.stamp(), ""
        except OSError as error:
            self.unsaved = error.strerror or "an unknown fault"

    def _file_soon(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._timer = threading.Timer(_SECONDS_TO_FILE, self.write_file)
        self._timer.daemon = True
        self._timer.start()

    def write_file(self) -> None:
        """Bring ``scenario.toml`` up to date."""
        with self.lock, contextlib.suppress(OSError, InputError):
            self.catch_up()
            content = self.text.encode()
            if content and self.folder.work.exists() and self.record.filed != [digest(content)]:
                self.record.filed = [*self.record.filed, digest(content)]
                self.save()
                write_private(self.folder.scenario, content)
                self.record.filed = [digest(content)]
                self.save()

    def catch_up(self) -> None:
        """Read whatever an earlier server, a second one or a text editor has written."""
        if (stamp := self.folder.stamp()) == self._stamp:
            return
        if self.folder.work.exists():
            self._read_record()
        self._stamp = stamp
        content = self.folder.scenario.read_bytes() if self.folder.scenario.exists() else b""
        if content and digest(content) not in self.record.filed:
            self.record.filed = [digest(content)]
            self.open(decode_scenario(content, str(self.folder.scenario)), self.source)
            self.add_step("", "reading scenario.toml")
        self._file_soon()
        self._notify()

    def _read_record(self) -> None:
        try:
            found = from_json(self.folder.work.read_bytes())
            if found["format"] > FORMAT:
                raise InputError("this lake was saved by a newer Piscary. Install that one.")
            record = Record(**{each.name: found[each.name] for each in fields(Record)})
            self.restore(self.folder.get(record.steps[record.at]["state"]))
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, FileNotFoundError):
            # The scenario's file then stands alone, and the parts wait in case they are wanted.
            for each in (self.folder.work, self.folder.path / "parts"):
                with contextlib.suppress(OSError):
                    each.replace(each.with_name(f"{each.name}.{int(time.time())}.bak"))
            self.record = Record()
            self.restore(to_json({"file": "", "source": "", "edits": None}))
        else:
            self.record = record
            self.folder.tidy([each["state"] for each in record.steps])

    def task(self, name: str, kept: bool = False) -> Task[Any]:
        """The background task of this name. The result of a ``kept`` one outlasts the server."""
        if name not in self._tasks:
            self._tasks[name] = Task(self._notify, self.lock, self.folder if kept else None, name)
        return self._tasks[name]

    def stop(self) -> None:
        for task in self._tasks.values():
            task.stop()

    def run(self, scenario: Scenario, progress: Progress, quick: bool = False) -> Result:
        """The command line's result. Only alternatives that have changed are simulated again."""
        plan = bounded_plan(scenario, quick=quick)
        # A brief waits for the run that the comparison has begun, and then needs no other.
        while plan.random and not self._running.acquire(timeout=0.1):
            progress(0, 1)
        try:
            result = Result(plan, progress, reuse=self.runs.get(plan.random), advise=True)
            self.runs[plan.random] = result
            return result
        finally:
            if plan.random:
                self._running.release()
