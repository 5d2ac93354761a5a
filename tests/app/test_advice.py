"""The comparison and the sweep carry the same cautions as the report."""

import html
import threading

import piscary
from piscary.app.screen import Screen
from piscary.present.views import run as view
from support.runs import pond
from support.sentences import strings, words

LAKE = pond(
    replicates=60,
    fishing__instantaneous=0.8,
    uncertain__natural_mortality__instantaneous=[0.1, 0.9],
    observed__harvest=500,
    marks__recruitment="assumed",
).with_alternatives({"limit": {"regulation.minimum": 380}})


def page_after(scenario, *actions):
    woken = threading.Event()
    screen = Screen(scenario, woken.set, "figure?", "download?")
    for action in actions:
        screen.answer([action])
        while screen.workspace.busy:
            woken.wait(1)
            woken.clear()
    return html.unescape(screen.answer([]))


def test_the_text_the_report_and_the_app_give_the_same_advice():
    result = piscary.run(LAKE)
    report = " ".join(strings(view.document(result)))
    for text in (words(result), report, page_after(LAKE, {"action": "go", "page": "compare"})):
        assert "It raises yield only if natural mortality (given) is under about" in text
        assert "Totals rest on the number of recruits (assumed)" in text
        assert "Does it look like the lake?" in text


def test_a_sweep_says_what_the_model_takes_for_granted():
    lake = pond(fishing__noncompliance=0.1, fishing__trips=500, regulation__bag=5)
    page = page_after(
        lake,
        {"action": "go", "page": "explore"},
        {"action": "explore.tool", "name": "sweep"},
        {"action": "explore.set", "key": "first", "value": "regulation.bag"},
        {"action": "explore.run"},
    )
    assert "Anglers are assumed to obey bag limits in full" in page
