"""Step 4: explore."""

from collections.abc import Mapping
from typing import Any

from piscary.app import limits
from piscary.app.tasks import Task
from piscary.app.tools.ask import Ask, Found
from piscary.app.tools.kinds import TOOLS, Tool
from piscary.app.workspace import Page, Workspace
from piscary.errors import InputError
from piscary.simulation.scenario import Scenario


class Explore(Page):
    """Each tool keeps its own answers and its own result, and may run while another is shown."""

    name, title = "explore", "Explore"

    def __init__(self, work: Workspace) -> None:
        self._tasks: dict[str, Task[Found]] = {name: work.task() for name in TOOLS}
        super().__init__(work)

    def reset(self) -> None:
        self.chosen = next(iter(TOOLS))
        self._answers: dict[str, dict[str, Any]] = {name: {} for name in TOOLS}
        self._ran: dict[str, Scenario] = {}
        self._adopted: Found | None = None
        for task in self._tasks.values():
            task.clear()

    @property
    def task(self) -> Task[Found]:
        return self._tasks[self.chosen]

    def _tool(self, scenario: Scenario) -> Tool:
        editor = self.work.editor
        rule = next((each.name for each in editor.variants if each.key == self.work.selected), "")
        ask = Ask(scenario, self._answers[self.chosen], self.work.last_run, rule)
        return TOOLS[self.chosen](ask)

    def on_tool(self, name: str) -> None:
        self.chosen = name if name in TOOLS else self.chosen

    def on_set(self, key: str, value: str) -> None:
        answers = self._answers[self.chosen]
        # Numbers that were typed for one input mean nothing for another.
        for stale in [each for each in answers if each.startswith(f"{key}.")]:
            del answers[stale]
        answers |= {key: value, f"{key}.units": self.work.editor.scenario.inputs.units}
        self.task.problems = tuple(each for each in self.task.problems if each.key != key)

    def on_file(self, key: str, name: str, size: int, content: str) -> None:
        self._answers[self.chosen][key] = name, limits.uploaded(name, size, content)

    def on_run(self) -> None:
        tool = self._tool(self.work.editor.finished())
        if any(each.error for each in tool.ask.questions):
            raise InputError("first mend the entry that is marked in red.")
        self.task.clear()
        self._ran[self.chosen] = self.work.editor.scenario
        self.task.start(tool.run)

    def on_stop(self) -> None:
        self.task.clear()

    def on_export(self, kind: str) -> None:
        if found := self.task.result:
            name = f"{self._ran[self.chosen].name} {self.chosen}"
            self.work.export(kind, name, lambda _: found.result)

    def on_adopt(self) -> None:
        """Carry a result back into the scenario."""
        editor, found = self.work.editor, self.task.result
        if not found or self._outdated:
            return
        if found.calibrated:
            editor.finished()
            editor.calibrate(found.calibrated)
            self._ran[self.chosen], self._adopted = editor.scenario, found
        elif found.rule:
            self.work.selected = editor.add(found.rule).key
            self.work.page = "compare"

    @property
    def _outdated(self) -> bool:
        return self._ran.get(self.chosen) is not self.work.editor.scenario

    def context(self) -> Mapping[str, Any]:
        tool = self._tool(self.work.editor.scenario)
        questions = {each.key: each for each in tool.ask.questions}
        for each in self.task.problems:
            if each.key in questions:
                questions[each.key].error = each.message
        return {
            "tools": TOOLS,
            "tool": tool,
            "failures": [each for each in self.task.problems if each.key not in questions],
            "outdated": self._outdated,
            "adopted": self._adopted is self.task.result,
        }
