"""The app in real Chromium, used as a biologist would use it."""

import csv
import http.client
import io
import zipfile
from urllib.parse import urlsplit

import numpy as np
import openpyxl
import pytest

import piscary
from piscary.analysis.game import Game
from piscary.app.limits import LARGEST_UPLOAD

MARKUP = '<img src=x onerror="alert(1)"><b>bold</b>'


def settle(page):
    page.wait_for_selector("#page[aria-busy=false]")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settle(page)


def box(page, name):
    return page.get_by_role("textbox", name=name, exact=True)


def enter(page, name, text):
    box(page, name).fill(text)
    box(page, name).press("Tab")
    settle(page)


def choose(page, name, value):
    page.get_by_role("combobox", name=name, exact=True).select_option(value)
    settle(page)


def upload(page, label, name, content):
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "", "buffer": content})
    settle(page)


def save(page, name, folder):
    with page.expect_download() as download:
        press(page, name)
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def open_example(visit, name):
    page = visit()
    page.click(f".example[data-name={name}]")
    settle(page)
    return page


def drawn(page, selector):
    """Wait for a figure, and give its address."""
    page.locator(f"{selector} figure").first.scroll_into_view_if_needed()
    image = page.wait_for_selector(f"{selector} figure:first-of-type img[src]:not(.drawing)")
    assert image.evaluate("image => image.naturalWidth")
    return image.get_attribute("src")


def means(page, row):
    """A row of the headline table, by heading, without the ranges."""
    lines = page.locator("#headlines tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.firstChild?.textContent))"
    )
    return dict(zip(lines[0], next(each for each in lines if each[0] == row), strict=True))


def synthetic_survey():
    """Walleye that grow toward 650 mm, and a few perch, under headings that need confirming."""
    generator = np.random.default_rng(3)
    ages = np.minimum(generator.geometric(0.35, 400), 11)
    lengths = 650 * (1 - np.exp(-0.25 * (ages + 0.5))) * generator.normal(1, 0.05, 400)
    weights = 4e-6 * lengths**3.15 * generator.lognormal(0, 0.08, 400)
    rows = [f"Walleye,{n:.0f},{w:.0f},{a}" for n, w, a in zip(lengths, weights, ages, strict=True)]
    rows += [f"Yellow Perch,{150 + n % 90},{50 + n % 90},2" for n in range(450)]
    return "\n".join(["Species,TL (mm),Weight (g),Reader B", *rows]).encode()


def test_from_a_survey_to_a_report(visit, tmp_path):
    page = visit()
    upload(page, "Choose a survey", "netting.csv", synthetic_survey())
    assert page.get_by_label("Length column").input_value() == "TL (mm)"
    choose(page, "Species", "Walleye")
    choose(page, "Age column", "Reader B")
    choose(page, "Show results and limits in", "us")
    drawn(page, "#fits")
    box(page, "Lake area, if known").fill("40")
    press(page, "Use these fits")  # The same click sends the area, and so starts the fits again.
    assert page.locator("#page-describe").count()

    inches = float(box(page, "Asymptotic length, L∞").input_value())
    assert 25.4 * inches == pytest.approx(650, rel=0.06)
    assert box(page, "Surface area").input_value() == "40"
    assert page.inner_text(".field[data-path='weight.b'] .tag") == "fitted"
    assert page.inner_text(".field[data-path='fishing.hooking_mortality'] .tag") == "assumed"

    press(page, "Take it away")
    report = save(page, "Save the report", tmp_path).read_text(encoding="utf-8")
    assert "<h1>Walleye, from netting.csv</h1>" in report
    assert "data:image/svg+xml" in report
    saved = piscary.load(save(page, "Save the scenario file", tmp_path))
    options = {"species": "Walleye", "age": "Reader B", "area": "40 acres", "units": "us"}
    assert saved.to_toml() == piscary.draft(synthetic_survey(), name="netting.csv", **options).text


def test_moving_a_limit_gives_the_command_lines_numbers(visit, cli, tmp_path):
    page = open_example(visit, "walleye")
    press(page, "Compare rules")
    press(page, "400 mm")
    figure, before = drawn(page, "#trade-off"), means(page, "400 mm")
    page.get_by_label("Slider for Minimum length").fill("410")
    settle(page)
    assert drawn(page, "#trade-off") != figure

    ran = cli("run", "--example", "walleye", "--vary", "regulation.minimum=410", "--format", "csv")
    rows = csv.DictReader(io.StringIO(ran.out))
    wanted = {r["metric"]: float(r["mean"]) for r in rows if r["alternative"] != "baseline"}
    shown = means(page, "410 mm")
    assert shown["Harvest"] == f"{wanted['harvest']:,.0f}" != before["Harvest"]
    assert shown["Yield"] == f"{wanted['yield_kg']:,.0f}"
    assert shown["SPR"] == f"{wanted['spr']:.3f}"

    press(page, "Take it away")
    file = save(page, "Save the scenario file", tmp_path)
    assert "# inferred: shorter fish are not caught" in file.read_text(encoding="utf-8")
    book = openpyxl.load_workbook(save(page, "Save the workbook", tmp_path))
    printed = list(csv.DictReader(io.StringIO(cli("run", file, "--format", "csv").out)))
    sheet = list(book["summary"].values)[1:]
    assert [row[0] for row in sheet] == [row["alternative"] for row in printed]
    assert [row[3] for row in sheet] == pytest.approx(
        [float(r["mean"]) for r in printed], rel=1e-14
    )


def test_a_bad_value_loses_nothing_else(visit, tmp_path):
    page = open_example(visit, "crappie-per-recruit")
    curve = drawn(page, "#curves")
    enter(page, "Asymptotic length, L∞", "15")
    assert drawn(page, "#curves") != curve
    enter(page, "Hooking mortality", "20")
    assert "Was 0.20 meant?" in page.inner_text("[data-path='fishing.hooking_mortality'] .error")
    enter(page, "Oldest age", "9")

    press(page, "Take it away")
    press(page, "Save the scenario file")
    assert "mend" in page.inner_text("#problems")
    page.click("#problems button")
    settle(page)
    assert page.locator(":focus").input_value() == "20"
    enter(page, "Hooking mortality", "0.2")
    assert page.locator("#problems, .error").count() == 0

    page.reload()
    page.wait_for_selector("#page-describe")
    press(page, "Take it away")
    changes = {"growth.von_bertalanffy.linf": "15 in", "fishing.hooking_mortality": 0.2, "ages": 9}
    wanted = piscary.example("crappie-per-recruit").with_changes(changes)
    assert (
        piscary.load(save(page, "Save the scenario file", tmp_path)).to_dict() == wanted.to_dict()
    )


def test_a_game_by_keyboard(visit):
    page = visit()
    press(page, "Classroom game")
    box(page, "Class seed").fill("42")
    page.keyboard.press("Enter")
    settle(page)
    game = Game(42)
    page.get_by_label("Crappie").focus()
    for key in ("ArrowRight", "ArrowRight", "Tab", "Tab", "ArrowLeft", "Tab"):
        page.keyboard.press(key)
    for _ in range(game.years):
        assert "could not see" not in page.inner_text("main")
        page.keyboard.press("Enter")
        settle(page)
        game.play([20, 25, 25])
        assert page.inner_text("#score") == f"{game.record().score:,.0f}"
    assert page.inner_text("#best") == f"{game.best_fixed.score:,.0f}"
    assert "could not see" in page.inner_text("main")


def tab_to(page, name):
    label = "e => (e.getAttribute('aria-label') || e.innerText).trim()"
    for _ in range(60):
        page.keyboard.press("Tab")
        if name in page.locator(":focus").evaluate(label).split("\n"):
            return
    pytest.fail(f"Tab never reached {name}")


def test_a_rule_can_be_added_by_keyboard_alone(visit):
    page = visit()
    for name in ("Example crappie reservoir", "Next: compare rules", "+ Add a rule"):
        tab_to(page, name)
        page.keyboard.press("Enter")
        settle(page)
    tab_to(page, "Minimum length")
    page.keyboard.type("10")
    settle(page)
    page.keyboard.type(".5")  # The page has been redrawn meanwhile, but the focus stays.
    settle(page)
    lake = piscary.example("crappie-per-recruit").with_changes({"regulation.minimum": "10.5 in"})
    harvest = piscary.run(lake.with_alternatives({})).values("harvest").item()
    assert means(page, "Minimum length 10.5 in")["Harvest"] == f"{harvest:.0f}"


def test_browsers_are_kept_apart(visit):
    first, second = (open_example(visit, "crappie-per-recruit") for _ in range(2))
    enter(first, "Title", "Mine alone")
    press(first, "Compare rules")
    press(first, "Remove")
    press(second, "Compare rules")
    assert "Mine alone" in first.inner_text("main")
    assert "No limit" not in first.inner_text("main")
    assert "Mine alone" not in second.content()
    assert "No limit" in second.inner_text("#headlines")


def test_names_are_shown_as_text(visit, tmp_path):
    page = visit()
    scenario = piscary.example("crappie-per-recruit").with_changes({"name": MARKUP})
    upload(page, "Open a scenario", "<i>.toml", scenario.to_toml().encode())
    assert page.inner_text("h1") == MARKUP
    press(page, "Compare rules")
    enter(page, "Name", MARKUP)
    assert means(page, MARKUP)
    enter(page, "Minimum length", MARKUP)
    assert "<b>bold" in page.inner_text("#problems")
    assert page.locator("#frame b, #frame img[src=x]").count() == 0
    enter(page, "Minimum length", "")
    press(page, "Take it away")
    with zipfile.ZipFile(save(page, "Save the figures", tmp_path)) as archive:
        assert {"trade-off.png", "trade-off.svg"} <= set(archive.namelist())


def test_bad_files_are_refused_and_the_work_stays(visit, tmp_path):
    page = open_example(visit, "cod")
    press(page, "Start")
    upload(page, "Open a scenario", "lake.toml", b"area = 15 acres")
    assert "in quotes" in page.inner_text("#problems")
    (tmp_path / "huge.csv").write_bytes(bytes(LARGEST_UPLOAD + 1))
    page.get_by_label("Choose a survey").set_input_files(tmp_path / "huge.csv")
    settle(page)
    assert "limit of 20 MB" in page.inner_text("#problems")
    press(page, "Describe the lake")
    assert "New England cod" in page.inner_text("h1")


def test_a_long_sweep_can_be_left_and_stopped(visit):
    page = open_example(visit, "walleye")
    press(page, "Explore")
    enter(page, "Step", "0.2")
    enter(page, "Simulated futures", "1000")
    page.click("#run")
    page.wait_for_selector("progress[value]")
    page.click("#go-take")
    page.wait_for_selector("#page-take")
    page.click("#go-explore")
    press(page, "Stop")
    enter(page, "Step", "150")
    enter(page, "Simulated futures", "5")
    choose(page, "And also vary", "fishing.hooking_mortality")
    press(page, "Run the sweep")
    assert "Contour maps" in page.inner_text("#found")
    drawn(page, "#found")


@pytest.mark.parametrize(
    ("method", "path", "headers", "status"),
    [
        ("GET", "/", {}, 200),
        ("GET", "/static/app.js", {}, 200),
        ("GET", "/", {"Host": "elsewhere.invalid"}, 403),
        ("GET", "/", {"Origin": "http://elsewhere.invalid"}, 403),
        ("GET", "/static/../server.py", {}, 404),
        ("GET", "/static/../templates/frame.html", {}, 404),
        ("GET", "/log.txt", {}, 404),
        ("POST", "/session/0/upload/0", {}, 404),
    ],
)
def test_the_server_answers_only_its_own_page(address, method, path, headers, status):
    assert answer(address, method, path, headers) == status


@pytest.mark.parametrize(("origin", "status"), [("", 101), ("http://elsewhere.invalid", 403)])
def test_another_site_cannot_open_a_session(address, origin, status):
    headers = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
        "Origin": origin or address.rstrip("/"),
    }
    assert answer(address, "GET", "/websocket/", headers) == status


def answer(address, method, path, headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    try:
        connection.request(method, path, headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


def test_a_port_in_use_is_reported(address, cli):
    ran = cli("app", "--no-browser", "--port", urlsplit(address).port)
    assert ran.status == 2
    assert "cannot be used" in ran.err
