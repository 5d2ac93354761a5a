import itertools

import numpy as np
import pytest

import piscary
from piscary.analysis.optimization.ranking import pareto_front, tied
from support.runs import means, pond

MINIMUM, MAXIMUM = "regulation.minimum", "regulation.maximum"
GRID = {MINIMUM: [200, 250, 300, 350, 400, 450], MAXIMUM: [400, 500, 600]}


def lake(**changes):
    return pond(growth__length_cv=0.1, fishing__instantaneous=0.8, **changes)


@pytest.fixture(scope="module")
def brute_force():
    rules = [pair for pair in itertools.product(*GRID.values()) if pair[0] < pair[1]]
    return {
        rule: means(lake().with_alternatives({"rule": dict(zip(GRID, rule, strict=True))})).loc[
            "rule"
        ]
        for rule in rules
    }


def rules_in(table):
    return list(zip(table[MINIMUM], table[MAXIMUM], strict=True))


def test_the_ranking_is_that_of_brute_force(brute_force):
    result = piscary.optimize(lake(), vary=GRID, maximize="yield_kg", require="spr>=0.3")
    allowed = [rule for rule, row in brute_force.items() if row.spr >= 0.3]
    allowed.sort(key=lambda rule: -brute_force[rule].yield_kg)
    table = result.summary()
    assert 0 < len(allowed) < len(brute_force) == len(table)
    assert rules_in(table)[: len(allowed)] == rules_in(table[table.feasible]) == allowed
    assert result.best == dict(zip(GRID, allowed[0], strict=True))
    assert list(table.harvest) == pytest.approx([brute_force[r].harvest for r in rules_in(table)])


def test_the_pareto_front_is_that_of_brute_force(brute_force):
    points = {rule: (row.yield_kg, -row.harvest) for rule, row in brute_force.items()}
    front = {
        rule
        for rule, own in points.items()
        if not any(other[0] >= own[0] and other[1] > own[1] for other in points.values())
    }
    table = piscary.optimize(lake(), vary=GRID, maximize="yield_kg", minimize="harvest").summary()
    assert set(rules_in(table[table.pareto])) == set(rules_in(table)[: len(front)]) == front


def test_equal_points_share_the_front():
    first, second = np.array([[3.0, 3, 3, 1, 9], [1, 1, 0, 2, 9]])
    assert list(pareto_front(first, second, np.arange(5) < 4)) == [1, 1, 0, 1, 0]


def test_the_schaefer_optimum_is_half_the_growth_rate():
    result = piscary.optimize(
        piscary.example("schaefer"),
        vary={"fishing.effort": "5:45:1"},
        maximize="equilibrium_yield_kg",
        deterministic=True,
    )
    assert result.best == {"fishing.effort": 25}
    # Yield falls as the square of the distance, so 1% of it is 10% of the effort.
    assert set(result.summary().query("tied_with_best")["fishing.effort"]) == {23, 24, 25, 26, 27}


def test_a_requirement_with_a_chance_counts_futures():
    scenario, vary = lake(recruitment__sd=0.3), {MINIMUM: [250, 300, 350, 400]}
    biomass = piscary.run(scenario.with_sweep(vary), replicates=200).values("biomass_kg")[1:, 0]
    limit = 0.99 * biomass[1].mean()

    def meeting(requirement):
        table = piscary.optimize(scenario, vary=vary, require=requirement, replicates=200).summary()
        return table.sort_values(MINIMUM)

    assert list(meeting(f"biomass_kg>={limit}").feasible) == [0, 1, 1, 1]
    table = meeting(f"biomass_kg>={limit} with 90%")
    assert list(table.feasible) == [0, 0, 1, 1]
    assert list(table.iloc[:, -1]) == pytest.approx((biomass >= limit).mean(axis=1))


def test_a_requirement_can_be_relative_to_the_baseline(brute_force):
    least = 0.5 * means(lake())["harvest"].item()
    table = piscary.optimize(lake(), vary=GRID, require="harvest >= 50% of baseline").summary()
    expected = {rule for rule, row in brute_force.items() if row.harvest >= least}
    assert set(rules_in(table[table.feasible])) == expected != set()


def test_when_none_meets_the_requirements_the_nearest_comes_first():
    result = piscary.optimize(lake(), vary=GRID, maximize="yield_kg", require="spr>0.99")
    assert result.best is None
    assert result.summary().spr.is_monotonic_decreasing
    assert any("No candidate meets" in each for each in result.warnings)


def test_noise_makes_a_tie_only_if_it_is_not_shared():
    best, noise = 100 + 30 * np.sin(np.arange(40)), 30 * np.cos(np.arange(40) * np.pi)
    assert list(tied(np.array([best - 3, best - 3 + noise, best - 0.5]), best)) == [0, 1, 1]


@pytest.mark.parametrize(
    ("units", "path", "text", "expected"),
    [
        ("us", MINIMUM, "300:400", [304.8, 330.2, 355.6, 381]),
        ("metric", MINIMUM, "11.5:14in", [304.8, 330.2, 355.6]),
        ("metric", MINIMUM, "295:325", [300, 310, 320]),
        ("metric", MINIMUM, "42:50 cm", [420, 430, 440]),
        ("metric", "regulation.bag", "1:4", [1, 2, 3, 4]),
    ],
)
def test_a_range_is_searched_in_lawful_steps(units, path, text, expected):
    scenario = lake(units=units, fishing__trips=500, regulation__maximum=450)
    table = piscary.optimize(scenario, vary={path: text}).summary()
    assert sorted(table[path]) == pytest.approx(expected)


def test_slots_are_searched_by_their_ends():
    vary = {"regulation.protected.low": "12:15in", "regulation.protected.high": "12:15in"}
    table = piscary.optimize(lake(), vary=vary).summary()
    assert len(table) == 6
    assert (table["regulation.protected.low"] < table["regulation.protected.high"]).all()


def test_a_slot_that_the_minimum_already_protects_is_no_candidate():
    vary = {"regulation.minimum": [250, 400], "regulation.protected": [[300, 380], [420, 500]]}
    result = piscary.optimize(piscary.example("trout"), vary=vary)
    assert len(result.summary()) == 3
    assert "has no effect" in result.warnings[0]


def test_an_edge_is_doubted_only_if_the_goal_is_gaining_there():
    def search(efforts, require=()):
        return piscary.optimize(
            piscary.example("schaefer"),
            vary={"fishing.effort": efforts},
            maximize="equilibrium_yield_kg",
            require=require,
            deterministic=True,
        )

    # Yield peaks at an effort of 25.
    assert any("may lie beyond" in each for each in search([5, 10, 15]).warnings)
    forced = search([5, 10, 15], "biomass_kg>=850t")
    assert forced.best == {"fishing.effort": 5}
    assert not any("may lie beyond" in each for each in forced.warnings)
    assert "Of 3 candidates, only" in repr(forced)
    assert "Of those" not in repr(forced)
