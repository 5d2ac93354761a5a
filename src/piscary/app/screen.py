"""What the browsers see: an address and some actions in, the page's HTML out."""

import functools
import hashlib
import operator
import secrets
import threading
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

import jinja2

from piscary.app import limits
from piscary.app.editing import labels
from piscary.app.gallery import Gallery
from piscary.app.lake import OpenLake
from piscary.app.pages.brief import Brief
from piscary.app.pages.compare import Compare
from piscary.app.pages.describe import Describe, Inputs, Text
from piscary.app.pages.draft import Drafting
from piscary.app.pages.explore import Explore
from piscary.app.pages.game import Play
from piscary.app.pages.page import Download, Page, Tab
from piscary.app.pages.start import Start
from piscary.app.shelf import Shelf
from piscary.app.tasks import Task, problems_in
from piscary.errors import InputError
from piscary.models.charts import Chart
from piscary.simulation.scenario import Scenario

_PAGES = {each.name: each for each in (Drafting, Describe, Inputs, Text, Compare, Explore, Brief)}
_ENVELOPE = ("action", "id", "tab", "address", "seen", "stroke")
"""What a browser sends with every action. The rest are the action's own details."""
_MOST_TABS = 50
_SECONDS_TO_WAIT = 1.0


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
    templates.filters["combine"] = operator.or_
    templates.globals["limits"] = limits
    return templates


class Screen:
    """With a ``scenario``, the bare address leads to its lake."""

    def __init__(self, home: Path, scenario: Scenario | None = None) -> None:
        self._news = threading.Condition()
        self._version = ""
        self._notify()
        self.shelf, self.gallery = Shelf(home, self._notify), Gallery()
        self._tabs: dict[str, Tab] = {}
        self._first = ""
        if scenario:
            text, source = scenario.to_toml(), Path(scenario.source).name
            self._first = self.shelf.create(scenario.name, lambda new: new.open(text, source)).id

    def _notify(self) -> None:
        with self._news:
            self._version = secrets.token_hex(6)
            self._news.notify_all()

    def download(self, key: str) -> Download | None:
        files = (tab.download.result for tab in list(self._tabs.values()))
        return next((each for each in files if each and each.key == key), None)

    def answer(
        self, name: str, address: str, actions: Sequence[Mapping[str, Any]], version: str = ""
    ) -> dict[str, Any]:
        """Carry out a tab's actions and give its page, or nothing if that is still ``version``."""
        tab = self._tab(name)
        if actions or not version:
            tab.problems = tab.download.problems = ()
        went = False
        for each in actions:
            try:
                then = self._carry_out(tab, each)
                if then and each["address"] == address:
                    address, went = then, True
            except Exception as error:
                tab.problems = problems_in(error)
        if actions:
            self._notify()
        try:
            page = self._page(tab, address)
            if not actions and not self._has_news(page, version):
                return {}
            return self._shown(page) | {"went": went}
        except Exception as error:
            tab.problems, tab.lake = problems_in(error), ""
            return self._shown(self._page(tab, "/start"))

    def _tab(self, name: str) -> Tab:
        with self._news:
            tab = self._tabs.pop(name, None) or Tab(name, Task(self._notify, threading.RLock()))
            self._tabs = dict([*self._tabs.items(), (name, tab)][-_MOST_TABS:])
            return tab

    def _has_news(self, page: Page, version: str) -> bool:
        with self._news:
            return self._news.wait_for(
                lambda: version != self._version, _SECONDS_TO_WAIT * page.is_working
            )

    def _page(self, tab: Tab, address: str) -> Page:
        """The page at an address or, if the lake is not ready for that, an earlier one."""
        parts = urlsplit(address)
        path = f"/lakes/{self._first}" if parts.path == "/" and self._first else parts.path
        first, name, called = [*map(unquote, path.split("/")[1:]), "", "", ""][:3]
        lake = self.shelf.lake(name) if first == "lakes" else self.shelf.desk
        with lake.lock:
            lake.catch_up()
        kind: type[Page] = Play if first == "game" else Start
        if first == "lakes":
            tab.lake = lake.id
            wanted = (_PAGES.get(called, Describe), Describe, Text, Drafting)
            if not (ready := [each for each in wanted if each.suits(lake)]):
                raise InputError(f"the folder {lake.folder.path} holds no lake that can be read.")
            kind = ready[0]
        return kind(self.shelf, lake, tab, dict(parse_qsl(parts.query)))

    def _carry_out(self, tab: Tab, action: Mapping[str, Any]) -> str:
        """Gives the address that the action leads to, if any."""
        if action["action"] == "resolve":
            held, tab.held = tab.held, []
            for each in held if action["mine"] == "true" else ():
                self._carry_out(tab, {**each, "seen": None})
            return ""
        page = self._page(tab, action["address"])
        with page.lake.lock:
            if action["id"] in page.lake.record.done:
                return ""
            return self._act(page, page.lake, action)

    def _act(self, page: Page, lake: OpenLake, action: Mapping[str, Any]) -> str:
        """An edit is one step. One made on an outdated page waits for the user's word."""
        verb, author, seen = action["action"], action["tab"], action["seen"]
        is_behind = (
            seen is not None and lake is not self.shelf.desk and lake.is_behind(author, seen)
        )
        before, work = lake.state(), getattr(page, f"on_{verb}", None)
        if is_behind and (verb in ("undo", "redo") or not work):
            page.tab.held.append(action)
            return ""
        if not work:
            raise InputError("the page has changed since; try that again.")
        revision = lake.record.revision
        lake.record.done.append(action["id"])
        try:
            work(**{key: value for key, value in action.items() if key not in _ENVELOPE})
            if lake.record.revision == revision and lake.state() != before:
                if is_behind:
                    lake.record.done.pop()
                    lake.restore(before)
                    page.tab.held.append(action)
                    return ""
                lake.add_step(author, page.did, page.then or page.here, action["stroke"])
        except Exception:
            if lake.state() != before:
                lake.restore(before)
            raise
        return page.then

    def _shown(self, page: Page) -> dict[str, Any]:
        def figure(chart: Chart, units: str) -> str:
            return f"/figures/{self.gallery.key(chart, units)}"

        with page.lake.lock:
            version = self._version
            if page.lake.unsaved:
                page.lake.save()
            context = page.context()
            template = _templates().get_template(f"{page.name}.html")
            return {
                "html": template.render(page=page, figure_address=figure, **context),
                "address": page.here,
                "title": f"{page.title} · {page.lake.name if page.has_lake else 'Piscary'}",
                "version": version,
                "revision": page.lake.record.revision,
                "working": page.is_working,
            }
