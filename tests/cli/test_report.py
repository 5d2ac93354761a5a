"""The report's sentences and figures follow from the results."""

import numpy as np
import pytest

import piscary
from piscary.present.views import run as view
from support.runs import pond
from support.sentences import strings

LIMIT = {"limit": {"regulation.minimum": 380}}


def document(scenario, **options):
    return view.document(piscary.run(scenario, **options))


def opening(scenario, **options):
    return " ".join(document(scenario, **options).parts[0].blocks[0].items)


def test_the_opening_gives_the_gain_and_the_length_of_the_dip():
    scenario = pond(fishing__instantaneous=0.8).with_alternatives(LIMIT)
    baseline, limit = piscary.run(scenario).yearly_values()["yield_kg"][:, 0, 0]
    below = int((limit < 0.99 * baseline).sum())
    text = opening(scenario)
    assert f"“limit” raises yield by {100 * (limit.mean() / baseline.mean() - 1):.0f}%" in text
    assert f"dips to {100 * (1 - limit[0] / baseline[0]):.0f}% below the baseline in year 1" in text
    assert f"lasts {below} years: in year {below + 1} it regains" in text


def test_no_dip_is_claimed_where_there_is_none():
    text = opening(pond().with_alternatives({"more": {"recruitment.number": 2000}, "same": {}}))
    assert "dip" not in text
    assert "“same” changes none" in text


@pytest.mark.parametrize(
    ("span", "verdict"), [([0.29, 0.31], "yield survives"), ([0.1, 1.5], "does not survive")]
)
def test_the_report_says_whether_the_ranking_survives(span, verdict):
    scenario = pond(fishing__instantaneous=0.8, uncertain__natural_mortality__instantaneous=span)
    text = " ".join(strings(document(scenario.with_alternatives(LIMIT), replicates=60)))
    assert verdict in text
    assert ("only if natural mortality (given) is under" in text) == ("not" in verdict)


def test_a_threshold_is_reported_with_the_options_that_cross_it():
    assert "(SPR) is below 0.2 under the baseline." in opening(
        pond(thresholds__spr=0.2).with_alternatives(LIMIT)
    )


def test_length_frequencies_add_up_and_show_no_harvest_below_the_limit():
    result = piscary.run(pond(growth__length_cv=0.1, regulation__minimum=350, periods=12))
    (panel,) = next(
        chart for chart in view.document(result).charts if chart.name == "lengths"
    ).panels
    in_lake, harvested = panel.series
    assert in_lake.y.sum() == pytest.approx(result.values("number").item(), rel=1e-4)
    assert harvested.y.sum() == pytest.approx(result.values("harvest").item(), rel=1e-4)
    assert harvested.y[harvested.x < 350].sum() == 0
    assert [(mark.value, mark.until) for mark in panel.marks] == [(0, 350)]


def test_a_sweep_of_two_paths_draws_its_contours_the_right_way_round(tmp_path):
    sweep = pond().with_sweep(
        {"regulation.minimum": "200:500:100", "fishing.instantaneous": "0.2:0.6:0.2"}
    )
    result = piscary.run(sweep)
    surface = (
        next(chart for chart in view.document(result).charts if chart.name == "contours")
        .panels[0]
        .surface
    )
    assert np.asarray(surface.z).T.ravel() == pytest.approx(result.values("yield_kg")[1:].ravel())
    names = {path.name for path in piscary.write_figures(result, tmp_path)}
    assert {"contours.png", "contours.svg", "response.png", "years.svg", "trade-off.png"} <= names


def test_a_result_displays_in_a_notebook():
    result = piscary.run(pond(name="<Pond>"))
    assert "Yield" in repr(result)
    assert "&lt;Pond&gt;" in result._repr_html_()


def test_a_lasting_loss_is_not_called_a_recovery():
    scenario = pond(summary_years=5).with_alternatives({"high": {"regulation.minimum": 530}})
    table = piscary.run(scenario).summary().set_index(["alternative", "metric"])
    loss = -100 * table.loc[("high", "yield_kg"), "change"]
    assert f"does not catch up: over the last 5 years it is {loss:.0f}% below" in opening(scenario)
