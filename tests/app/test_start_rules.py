"""Today's rules, on the page that checks a survey."""

import pytest

from app.test_pages import Visitor
from piscary.simulation.examples import example_survey


def test_todays_rules_are_typed_in_the_units_shown_and_reach_the_draft():
    visitor = Visitor("cod")
    visitor.do("go", page="start")
    assert "No rule was given" in visitor.upload("start.survey", "fish.csv", example_survey())
    for key, value in (("units", "us"), ("protected", "15-20"), ("season", "May 1 to Feb 28")):
        page = visitor.do("start.set", key=key, value=value)
    assert "No rule was given" not in page
    assert "Bag: found" in visitor.do("start.set", key="bag", value="few")
    visitor.do("start.set", key="bag", value="3")
    visitor.do("start.accept")
    rules = visitor.saved.inputs.regulation
    assert rules.protected == pytest.approx((381, 508))
    assert (rules.bag, rules.season) == (3, ("May 1", "Feb 28"))
    assert 'data-key="observed.psd"' in visitor.do("go", page="describe").replace("path", "key")
