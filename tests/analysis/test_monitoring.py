import numpy as np
import pytest
from scipy.stats import norm

import piscary
from piscary.biology import power
from support.runs import pond

RULE = {"regulation.minimum": 350}


def lake():
    swings = pond(recruitment__sd=0.7, recruitment__distribution="lognormal", growth__length_cv=0.1)
    return swings.with_alternatives({"rule": RULE, "same": {"fishing.instantaneous": 0.4}})


def test_the_closed_form_gives_the_reference_sizes():
    assert power.approximate_sample_size(0.3, 0.2) == pytest.approx(35.3, abs=0.05)
    assert power.exact_sample_size(0.3, 0.2) == 37
    assert power.t_test_power(37, 0.3, 0.2) == pytest.approx(0.808, abs=5e-4)
    result = piscary.monitor(lake(), cv=0.3, change=0.2, cost=10, budget=700, deterministic=True)
    row = result.closed_form().iloc[0]
    assert (row.samples, row.cost, row.affordable) == (37, 740, False)


def detection_rate(design, changes, cv):
    """The share of fresh futures, sampled net by net, in which a design declares a change."""
    dated = {"changes.rule": {"from_year": 31, **changes}} if changes else {}
    scenario = lake().with_alternatives({}).with_changes({"years": 30 + design.years, **dated})
    true = piscary.run(scenario, replicates=4000, seed=99).yearly_values()["harvest"][0, 0, :, 25:]
    nets = np.random.default_rng(5).gamma(cv**-2, cv**2, (*true.shape, design.samples))
    seen = true * nets.mean(axis=-1)
    change = seen[:, 5:].mean(axis=1) / seen[:, :5].mean(axis=1) - 1
    return np.mean((change < design.lower_limit) | (change > design.upper_limit))


@pytest.mark.parametrize(("years", "samples"), [(1, 5), (6, 50)])
def test_false_alarms_and_power_are_those_of_surveys_simulated_afresh(years, samples):
    result = piscary.monitor(lake(), metrics="harvest", cv=0.8, years=years, replicates=4000)
    design = result.summary().query("years == @years and samples == @samples").iloc[0]
    # Three standard errors, counting the futures that set the limits and those that test them.
    for rate, changes in ((0.05, {}), (design.power, RULE)):
        error = 3 * np.sqrt(2 * rate * (1 - rate) / 4000)
        assert detection_rate(design, changes, 0.8) == pytest.approx(rate, abs=error)
    assert design.plain_false_alarm > 0.1


def test_with_no_true_change_the_detection_rate_is_alpha():
    table = piscary.monitor(lake(), alternative="same", alpha=0.1, replicates=1000).summary()
    assert list(table.power) == pytest.approx([0.1] * len(table))
    assert table.false_alarm.mean() == pytest.approx(0.1, abs=3 * np.sqrt(2 * 0.09 / 1000))
    assert not table.cheapest.any()


def test_an_instant_change_with_no_swings_has_the_power_of_a_z_test():
    scenario = piscary.example("crappie-per-recruit")
    result = piscary.monitor(scenario, metrics="harvest", cv=0.3, years_before=2, years=2)
    design = result.summary().query("years == 2 and samples == 10").iloc[0]
    shift = abs(np.log1p(result.closed_form().change.item())) / (0.3 * np.sqrt(2 / 20))
    assert design.power == pytest.approx(norm.cdf(shift - 1.96) + norm.cdf(-shift - 1.96), abs=3e-3)


def test_the_cheapest_design_is_that_of_brute_force():
    options = {"metrics": "mean_length_mm", "cv": 0.6, "cost": 25, "years": 3, "replicates": 200}
    best = piscary.monitor(lake(), **options).cheapest().iloc[0]
    assert best.cost == 25 * best.samples * (5 + best.years)
    for years in (1, 2, 3):
        cheaper = int((best.cost - 1) // (25 * (5 + years)))
        table = piscary.monitor(lake(), samples=cheaper, **options).summary()
        assert table.query("years == @years").power.max() < 0.8 <= best.power
    poor = piscary.monitor(lake(), budget=best.cost - 1, **options)
    assert poor.cheapest().empty
    assert "No design within the budget" in repr(poor)


def test_a_slow_change_takes_years_to_show():
    scenario = pond(recruitment="none", stocking__number=1000)
    scenario = scenario.with_alternatives({"more": {"stocking.number": 1500}})
    table = piscary.monitor(scenario, metrics="biomass_kg").summary().query("samples == 50")
    assert table.power.iloc[0] < 0.1 < 0.9 < table.power.iloc[-1]


def test_an_alternatives_own_dates_are_kept():
    later = {"changes.rule": {"from_year": 4, **RULE}}
    result = piscary.monitor(pond().with_alternatives({"later": later}), metrics="harvest")
    powers = result.summary().query("samples == 200").power
    assert list(powers[:3]) == pytest.approx([0.05] * 3)
    assert powers.iloc[3] > 0.5


def words(result):
    return " ".join(repr(result).split())


def test_an_uncertain_input_is_the_same_before_and_after_in_each_future():
    scenario = lake().with_changes({"uncertain.recruitment.number": [200, 5000]})
    table = piscary.monitor(scenario, alternative="same", metrics="harvest", years=1).summary()
    assert list(table.power) == pytest.approx([0.05] * len(table))


def test_the_limits_allow_for_the_skew_of_a_short_noisy_survey():
    result = piscary.monitor(lake(), metrics="harvest", cv=1.5, years=1, deterministic=True)
    design = result.summary().query("samples == 5").iloc[0]
    seen = np.random.default_rng(1).lognormal(0, np.log1p(1.5**2 / 5) ** 0.5, (100_000, 6))
    change = seen[:, 5] / seen[:, :5].mean(axis=1) - 1
    tails = [np.mean(change < design.lower_limit), np.mean(change > design.upper_limit)]
    assert tails == pytest.approx([0.025, 0.025], abs=0.003)


@pytest.mark.parametrize("years", [1, 10])
def test_a_first_dip_is_not_offered_as_proof_of_a_lasting_gain(years):
    stock = piscary.example("schaefer")
    result = piscary.monitor(stock, metrics="yield_kg", cv=0.05, years=years, deterministic=True)
    first = result.summary().query("years == 1").iloc[-1]
    run = piscary.run(stock, deterministic=True)
    usual, own = run.values("yield_kg")[[0, run.alternatives.index(result.alternative)], 0, 0]
    assert first.lasting_change == pytest.approx(own / usual - 1)
    assert first.sufficient
    assert first.change < -0.2 < 0 < first.lasting_change
    assert result.cheapest().empty
    assert "is opposite to the lasting one" in words(result)


def test_a_change_that_fades_is_not_recommended():
    # Stocking more changes the mix of ages only until the larger classes have grown old.
    result = piscary.monitor(piscary.example("trout"), metrics="mean_length_mm", cv=0.05)
    assert result.summary().sufficient.any()
    assert result.cheapest().empty
    assert "but that fades" in words(result)


def test_surveys_that_outlast_the_scenario_judge_by_their_own_last_year():
    brief = piscary.example("schaefer").with_changes({"years": 2, "summary_years": 1})
    table = piscary.monitor(brief, metrics="yield_kg", years=30, deterministic=True).summary()
    assert table.change.iloc[0] < 0 < table.lasting_change.iloc[0]


def test_a_stock_with_nothing_random_is_not_said_to_swing():
    said = words(piscary.monitor(piscary.example("cod")))
    assert "swings" not in said
    assert "baseline is not steady" in said
