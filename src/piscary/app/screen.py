"""What one browser sees: actions in, the page's HTML out."""

import functools
import hashlib
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import jinja2

from piscary.app import limits
from piscary.app.editing import labels
from piscary.app.gallery import Gallery
from piscary.app.pages.compare import Compare
from piscary.app.pages.describe import Describe
from piscary.app.pages.explore import Explore
from piscary.app.pages.game import Play
from piscary.app.pages.start import Start
from piscary.app.pages.take import Take
from piscary.app.tasks import problems_in
from piscary.app.workspace import Page, Workspace
from piscary.models.charts import Chart
from piscary.simulation.scenario import Scenario


@functools.cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader(
            [jinja2.PackageLoader("piscary.app"), jinja2.PackageLoader("piscary.present")]
        ),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters["sentence"] = labels.sentence
    templates.filters["as_id"] = lambda text: "x" + hashlib.sha256(text.encode()).hexdigest()[:12]
    templates.globals["limits"] = limits
    return templates


class Screen:
    """``figures`` and ``downloads`` are the addresses from which this browser fetches them."""

    def __init__(
        self, scenario: Scenario | None, notify: Callable[[], None], figures: str, downloads: str
    ) -> None:
        self.workspace = Workspace(notify)
        self.gallery = Gallery()
        self._figures, self._downloads = figures, downloads
        self._pages: dict[str, Page] = {
            kind.name: kind(self.workspace)
            for kind in (Start, Describe, Compare, Explore, Take, Play)
        }
        if scenario:
            self.workspace.open(scenario)
        self._answered = 0

    def answer(self, actions: Iterable[Any]) -> str:
        """Carry out some actions, and give the page as it then stands."""
        with self.workspace.state:
            return self._answer(actions)

    def _answer(self, actions: Iterable[Any]) -> str:
        for each in actions:
            self._answered += 1
            self.workspace.problems = self.workspace.download.problems = ()
            try:
                self._carry_out(**each)
            except Exception as error:
                self.workspace.problems = problems_in(error)
        try:
            return self._html()
        except Exception as error:
            self.workspace.problems, self.workspace.page = problems_in(error), Start.name
            return self._html()

    def _carry_out(self, action: str, **details: Any) -> None:
        if action == "go":
            page = self._pages[details["page"]]
            if self.workspace.is_open or not page.needs_scenario:
                self.workspace.page = page.name
        else:
            name, _, verb = action.partition(".")
            getattr(self._pages[name], f"on_{verb}")(**details)

    def _figure(self, chart: Chart, units: str) -> str:
        return f"{self._figures}&key={self.gallery.key(chart, units)}"

    def _html(self) -> str:
        self._pages[self.workspace.page].catch_up()
        page = self._pages[self.workspace.page]
        shown: Mapping[str, Any] = page.context()
        return (
            _templates()
            .get_template(f"{page.name}.html")
            .render(
                page=page,
                pages=self._pages.values(),
                work=self.workspace,
                answered=self._answered,
                figure_address=self._figure,
                download_address=self._downloads,
                **shown,
            )
        )
