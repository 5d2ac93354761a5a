"""The pages' actions, without a browser."""

import base64
import html
import threading

import pytest

import piscary
from piscary.app import limits, tasks
from piscary.app.editing.editor import Editor
from piscary.app.screen import Screen


class Visitor:
    def __init__(self, name, **changes):
        self._woken = threading.Event()
        scenario = piscary.example(name).with_changes(changes)
        self._screen = Screen(scenario, self._woken.set, "figure?", "download?")
        self.work = self._screen.workspace

    def do(self, action, **details):
        """The page, once all the work that an action starts is done."""
        self._screen.answer([{"action": action, **details}])
        while self.work.busy:
            self._woken.wait(1)
            self._woken.clear()
        page = html.unescape(self._screen.answer([]))
        assert "fault of its own" not in page
        return page

    def explore(self, tool, **answers):
        self.do("go", page="explore")
        self.do("explore.tool", name=tool)
        for key, value in answers.items():
            self.do("explore.set", key=key.replace("_", "."), value=value)
        return self.do("explore.run")

    def enter(self, path, text):
        return self.do("describe.enter", sheet="baseline", path=path, texts={"": text})

    def upload(self, action, name, text, **details):
        content = base64.b64encode(text.encode()).decode()
        return self.do(action, name=name, size=len(text), content=content, **details)

    @property
    def saved(self):
        return piscary.loads(self.work.editor.finished().to_toml())


@pytest.mark.parametrize("name", piscary.example_names())
def test_every_example_can_be_opened_run_and_swept(name):
    visitor = Visitor(name, replicates=2)
    assert "<figure" in visitor.do("go", page="describe")
    assert 'id="headlines"' in visitor.do("go", page="compare")
    assert visitor.work.last_run.summary().equals(piscary.run(visitor.saved).summary())
    for variant in visitor.work.editor.variants:
        assert ">Reset<" in visitor.do("compare.select", sheet=variant.key)
    assert "Response curves" in visitor.explore("sweep")


def test_the_best_rule_is_the_librarys_and_can_be_adopted():
    visitor = Visitor("crappie-per-recruit")
    ranges = {"first_from": "7", "first_to": "12", "first_step": "1"}
    visitor.explore("best-rule", **ranges, require0="spr", require0_limit="0.4")
    visitor.do("explore.adopt")
    wanted = piscary.optimize(
        piscary.example("crappie-per-recruit"),
        vary={"regulation.minimum": "7in:12in:1in"},
        require="spr>=0.4",
    )
    assert list(visitor.saved.alternatives.values())[-1].changes == wanted.best


def test_calibration_recovers_a_rate_from_a_yield_in_pounds():
    truth = piscary.example("crappie-per-recruit").with_changes({"fishing.conditional": 0.2})
    pounds = piscary.run(truth).values("yield_kg")[0].item() / 0.45359237
    visitor = Visitor("crappie-per-recruit")
    visitor.enter("thresholds.spr", "0.27")
    visitor.explore("calibration", fit0="fishing.conditional", target0_value=str(pounds))
    assert "now in your scenario" in visitor.do("explore.adopt")
    assert visitor.saved.value("fishing.conditional") == pytest.approx(0.2, rel=1e-3)
    for editor in (visitor.work.editor, Editor(visitor.saved)):
        assert editor.mark("fishing.conditional").basis == "fitted"
        assert editor.mark("thresholds.spr").basis == "given"


def test_calibration_takes_a_table():
    visitor = Visitor("cod")
    truth = piscary.run(visitor.saved.with_changes({"natural_mortality.instantaneous": 0.3}))
    yields = truth.yearly_values()["yield_kg"][0, 0, 0]
    table = "year,yield_kg\n" + "".join(f"{1932 + n},{kg}\n" for n, kg in enumerate(yields))
    visitor.do("explore.tool", name="calibration")
    visitor.upload("explore.file", "cod.csv", table, key="observed")
    visitor.explore("calibration", fit0="natural_mortality.instantaneous")
    visitor.do("explore.adopt")
    assert visitor.saved.value("natural_mortality.instantaneous") == pytest.approx(0.3, rel=1e-3)


@pytest.mark.parametrize(("tool", "words"), [("sensitivity", "elasticit"), ("monitoring", "power")])
def test_an_analysis_gives_a_workbook_and_says_when_it_is_out_of_date(tool, words):
    visitor = Visitor("schaefer", replicates=50)
    assert words in visitor.explore(tool).partition('id="found"')[2]
    visitor.do("explore.export", kind="workbook")
    assert visitor.work.download.result.content.startswith(b"PK")
    assert "has changed since" in visitor.enter("production.growth_rate", "0.45")


def test_populations_dates_and_uncertainty_can_be_added_and_removed():
    visitor = Visitor("lake-brittle")
    visitor.do("describe.add_named", path="populations", name="perch")
    visitor.do("describe.add_named", path="changes", name="closure")
    visitor.enter("changes.closure.populations.perch.fishing.exploitation", "0")
    visitor.do("describe.uncertain", path="populations.bass.initial", low="500", high="900")
    lake = visitor.saved
    assert lake.inputs.population_names() == ("crappie", "bass", "bluegill", "perch")
    assert "# the share that die naturally" in lake.to_toml()
    assert lake.timeline_after().by_year()[0].populations["perch"].fishing.exploitation == 0
    assert lake.uncertain[0].spread.range == (500, 900)
    assert "range that holds" in visitor.do(
        "describe.uncertain", path="populations.bass.initial", low="1", high="2"
    )
    visitor.do("describe.certain", path="populations.bass.initial")
    for path in ("changes.closure", "populations.perch"):
        visitor.do("describe.remove", path=path)
    assert visitor.saved.to_dict() == piscary.example("lake-brittle").to_dict()


def test_the_trips_that_a_bag_limit_needs_are_asked_for_once():
    visitor = Visitor("walleye", replicates=2)
    for sheet in ("1", "2"):
        visitor.work.editor.enter(sheet, "regulation.bag", {"": "2"})
    page = visitor.do("go", page="compare")
    field = page.partition('data-sheet="baseline" data-path="fishing.trips"')[2]
    assert "needs the trips" in field.partition("</section>")[0]
    page = visitor.enter("fishing.trips", "900")
    assert 'id="problems"' not in page
    assert "Trips, for every rule" in page


def test_a_bad_answer_is_explained_beside_its_box():
    def form(page):
        return page.partition('id="found-')[0]

    visitor = Visitor("schaefer", replicates=2)
    assert 'To: found "many"' in form(visitor.explore("sweep", first_to="many"))
    assert "Observed: found" in form(visitor.explore("calibration", target0_value="2,500"))
    assert "Wanted power: found" in form(visitor.explore("monitoring", power="7"))


def test_an_analysis_starts_from_the_chosen_rule_and_the_curves_in_use():
    visitor = Visitor("walleye")
    visitor.do("compare.select", sheet="5")
    assert "Gompertz" not in visitor.do("go", page="explore")
    assert '"400 mm" selected' in visitor.do("explore.tool", name="monitoring")


def test_answers_keep_their_size_when_the_units_change():
    visitor = Visitor("walleye")
    visitor.do("explore.tool", name="calibration")
    for key, value in (
        ("fit0", "regulation.minimum"),
        ("fit0.to", "508"),
        ("target0.value", "100"),
    ):
        visitor.do("explore.set", key=key, value=value)
    visitor.enter("units", "us")
    page = visitor.do("go", page="explore")
    assert 'data-key="fit0.to" value="20"' in page
    assert 'data-key="target0.value" value="220.5"' in page


def test_a_file_given_to_the_wrong_button_is_still_opened():
    visitor = Visitor("cod")
    visitor.upload("start.survey", "lake.toml", piscary.example("schaefer").to_toml())
    assert visitor.saved.inputs.model == "surplus-production"
    visitor.do("go", page="start")
    assert "Check the survey" in visitor.upload("start.scenario", "fish.csv", "length\n200\n")


def test_growth_can_be_split_by_sex():
    visitor = Visitor("bass")
    visitor.do("describe.by_sex", path="growth.von_bertalanffy", value="true")
    visitor.enter("growth.von_bertalanffy.male.linf", "17")
    curves = visitor.saved.value("growth.von_bertalanffy")
    assert curves.male.linf == 431.8
    assert curves.female == piscary.example("bass").value("growth.von_bertalanffy")


def test_work_past_the_limits_is_refused():
    visitor = Visitor("walleye", replicates=300_000)
    assert "limit" in visitor.do("go", page="compare").partition('class="notice"')[2]
    assert "limit is 2,500" in visitor.explore("sweep", first_step="0.1")
    for _ in range(limits.MOST_ALTERNATIVES):
        page = visitor.do("compare.add")
    assert "up to 30 alternatives" in page
    assert len(visitor.work.editor.variants) == 30


def test_work_that_overruns_is_stopped(monkeypatch):
    monkeypatch.setattr(tasks, "MOST_MINUTES", -1)
    assert "was stopped" in Visitor("cod").explore("sensitivity")
