"""Many parameter sets in one call give what each would give alone."""

import os
import random
import subprocess
import sys

import numpy as np
import pytest

import piscary
from piscary.models.age_structured import settling
from piscary.models.age_structured.fixed_fates import fates_are_fixed
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.record import Record
from piscary.simulation.draws import Stream
from piscary.simulation.plan import Plan
from support.lakes import invented_lake, stocked_by_size
from support.runs import assert_each_set_is_as_alone, means, pond

FIXED = ("share_by_period", "initial_length")


def nudged(scenario, seed, count=3):
    """Every continuous number a little lower in each set. A list moves as a whole."""
    chance, factors = np.random.default_rng(seed), {}
    return {
        path: each.value * factors.setdefault(each.setting.path, chance.uniform(0.97, 1, count))
        for path, each in scenario.parameters().items()
        if not each.kind.whole and not each.setting.path.endswith(FIXED) and each.setting.given
    }


@pytest.mark.parametrize("seed", range(24))
def test_every_number_of_an_invented_lake_can_differ_between_sets(seed):
    lake = invented_lake(seed, 2, length_cv=0.1 * (seed % 2))
    for population in lake["populations"].values() if seed % 3 else ():
        del population["initial"]
        if seed % 4 == 0:
            population["fishing"]["effort_response"] = {"elasticity": 0.3, "limits": [0.2, 2]}
    scenario = piscary.Scenario(lake)
    assert_each_set_is_as_alone(scenario, nudged(scenario, seed), tolerance=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_sets_may_differ_in_the_age_at_which_stocked_fish_join(seed):
    scenario = piscary.Scenario(stocked_by_size(seed))
    sizes = {"populations.pike.stocking.size": np.array([10.0, 90.0, 380.0])}
    assert_each_set_is_as_alone(scenario, nudged(scenario, seed) | sizes, tolerance=1e-5)


@pytest.mark.parametrize("name", ["walleye", "bass", "bass-bluegill"])
def test_the_sets_of_an_example_are_solved_for_and_not_simulated(name, monkeypatch):
    scenario = piscary.example(name).with_changes({"years": 10})
    last = list(scenario.alternatives.values())[-1].changes
    scenario = scenario.with_alternatives({"last": last})
    drawn = {
        path: values
        for path, values in nudged(scenario, 1).items()
        if "mortality" in path and path not in last
    }
    simulated, settle = [], settling.settle
    monkeypatch.setattr(
        "piscary.models.age_structured.equilibrium.settle",
        lambda sets, *rest: (simulated.append(len(sets.fisheries)), settle(sets, *rest)),
    )
    assert_each_set_is_as_alone(scenario, drawn, tolerance=1e-5)
    assert set(simulated) <= {1}


def test_solved_rates_and_given_fish_follow_their_sets():
    scenario = pond(
        periods=12,
        fishing__measured_exploitation=0.2,
        fishing__trips=300,
        fishing__hooking_mortality=0.1,
        regulation__bag=2,
        recruitment={"beverton_holt": {"unfished_recruits": 900, "steepness": 0.8}, "sd": 0.3},
        plus_group=True,
        growth__length_cv=0.1,
    ).with_alternatives({"limit": {"regulation.minimum": 400}})
    assert_each_set_is_as_alone(scenario, nudged(scenario, 2))
    given = pond(initial=[500, 300], initial_length=[100, 200], recruitment__sd=0.3)
    assert_each_set_is_as_alone(given, {"initial_length.1": np.array([90.0, 120])})


def test_sets_that_differ_in_whole_numbers_or_in_what_is_zero_run_apart():
    scenario = pond(recruitment__sd=0.3, stocking={"number": 100, "survival": 0.5})
    drawn = {
        "ages": np.array([10.0, 6, 10, 6, 10]),
        "growth.length_cv": np.array([0, 0.1, 0.2, 0, 0.1]),
        "stocking.number": np.array([0, 50.0, 80, 0, 10]),
    }
    assert_each_set_is_as_alone(scenario, drawn)


def test_sets_that_die_out_start_as_they_would_alone():
    curve = {"unfished_recruits": 1000, "steepness": 0.4}
    scenario = pond(recruitment={"beverton_holt": curve, "sd": 0.2})
    assert_each_set_is_as_alone(scenario, {"fishing.instantaneous": np.array([0.05, 3, 0.1])})


@pytest.mark.parametrize("seed", range(12))
def test_a_solved_start_stays_where_it_is(seed):
    lake = invented_lake(seed, 1, length_cv=0.1)
    pike = lake["populations"]["pike"]
    lake = {"area": lake["area"], "years": 5, "populations": {"pike": pike}}
    del pike["initial"]
    pike |= {"plus_group": True, "recruitment": {"number": 900}, "ages": 6}
    pike["stocking"] = {"number": 300, "survival": 0.5}
    if random.Random(seed).random() < 0.5:
        pike["stocking"] |= {"length": 250, "age": 2, "date": "May 30"}
    for section in ("growth", "natural_mortality"):
        for key in ("density", "density_weights", "environment"):
            pike[section].pop(key, None)
    years = piscary.run(piscary.Scenario(lake), deterministic=True).yearly_values()
    for name in ("number", "biomass_kg", "yield_kg"):
        assert years[name][0, 0, 0] == pytest.approx(years[name][0, 0, 0, 0], rel=1e-8)
    assert years["number"].min() > 900


def test_a_conflict_or_a_refusal_names_the_values_that_caused_it():
    limits = pond(regulation={"minimum": 300, "maximum": 400})
    crossing = limits.with_changes({"uncertain.regulation.minimum": [250, 410]})
    with pytest.raises(piscary.InputError, match=r"(?s)no fish is legal.*minimum = 40\d"):
        piscary.run(crossing, replicates=200)
    tagged = pond(fishing={"measured_exploitation": 0.3, "hooking_mortality": 0.5})
    tagged = tagged.with_changes({"fishing.voluntary_release": 0.5})
    doubtful = tagged.with_changes({"uncertain.fishing.voluntary_release": [0.1, 0.95]})
    with pytest.raises(piscary.InputError, match=r"(?s)expected less than.*release = 0\.[89]"):
        piscary.run(doubtful, replicates=50)


def test_the_summary_is_the_same_whether_or_not_the_years_are_kept():
    plan = Plan.for_run(piscary.example("bass"), replicates=3)
    kept, not_kept = (piscary.Result(plan, keep_years=each).summary() for each in (True, False))
    assert kept.equals(not_kept)


@pytest.mark.parametrize("seed", range(20))
def test_no_weight_is_missed_in_the_years_that_are_not_measured(seed):
    lake = invented_lake(seed, 2, length_cv=0.1 * (seed % 2)) | {"summary_years": 1}
    plan = Plan.for_run(piscary.Scenario(lake), replicates=2)
    kept, not_kept = (piscary.Result(plan, keep_years=each).summary() for each in (True, False))
    assert not_kept["mean"].to_numpy() == pytest.approx(kept["mean"].to_numpy(), nan_ok=True)


def test_stocked_year_classes_add_up_as_when_each_is_followed():
    changes = {"years": 14, "growth.length_cv": 0.1, "stocking": {"number": 9000, "every": 3}}
    lake = piscary.example("texas-walleye").with_alternatives({}).with_changes(changes)
    assert fates_are_fixed(lake.timeline_after())
    # A dated change that changes nothing makes every replicate run in full.
    followed = lake.with_changes({"changes.idle": {"from_year": 5, "stocking.every": 3}})
    added, in_full = (piscary.run(each, replicates=2).yearly_values() for each in (lake, followed))
    assert np.nanmax(added["stocked_return"]) > 0
    for name, values in in_full.items():
        assert added[name] == pytest.approx(values, nan_ok=True), name


@pytest.mark.parametrize(
    "change",
    [
        {"environment.january_temperature.mean": 3.0},
        {"regulation.minimum": "18 in"},
        {"initial": [100, 5000]},
        {"growth.length_at_age": [150, 360, 440, 500, 560, 620, 675, 730, 770, 780]},
    ],
)
def test_an_alternative_uses_the_baselines_fixed_fates_only_if_they_are_its_own(change):
    lake = piscary.example("texas-walleye").with_changes({"years": 12})
    lake = lake.with_alternatives({"other": change})
    followed = lake.with_changes({"changes.idle": {"from_year": 5, "stocking.every": 1}})
    added, in_full = (
        piscary.run(each, replicates=2).values("yield_kg") for each in (lake, followed)
    )
    assert added == pytest.approx(in_full)
    assert added[1] != pytest.approx(added[0])


def test_neither_threads_nor_the_number_of_replicates_changes_a_set():
    doubts = {"fishing.hooking_mortality": [0.05, 0.2], "weight.b": {"sd": 0.01}}
    scenario = piscary.example("walleye").with_changes({"uncertain": doubts})
    scenario = scenario.with_alternatives({"limit": {"regulation.minimum": 400}})
    few, many = (
        piscary.run(scenario, replicates=count, cores=cores) for count, cores in ((7, 1), (300, 2))
    )
    for name in few.metrics:
        assert np.array_equal(few.values(name), many.values(name)[..., :7], equal_nan=True), name


def test_a_sample_finds_the_fish_of_any_period_by_age_and_length():
    scenario = pond(periods=12, years=6, growth__length_cv=0.1, recruitment__sd=0.5)
    model, draws = Plan.for_run(scenario).models["baseline"], Stream(1, 0, 1)
    found = model.sample(draws, [(0, 4, 0), (0, 5, 8)], bin_width=5, bins=200)[0]
    table = piscary.run(scenario, replicates=1).ages(["year", "period"])
    table = table.set_index(["metric", "year", "period"]).sort_index()["mean"]
    for counts, (year, period) in zip(found, [(5, 1), (6, 9)], strict=True):
        assert counts.sum(axis=1) == pytest.approx(table["number", year, period].to_numpy())
        mean = counts @ (np.arange(200) * 5 + 2.5) / counts.sum(axis=1)
        assert mean == pytest.approx(table["length_mm", year, period].to_numpy(), abs=0.2)


def test_hooking_mortality_by_period_acts_in_its_own_periods():
    def lake(hooking, **rate):
        return pond(
            periods=["Jan 1", "Jul 1"],
            fishing={"hooking_mortality": hooking, "voluntary_release": 0.5, **rate},
        )

    summer = {"instantaneous": 0.4, "share_by_period": [0, 1]}
    by_period = means(lake({"by_period": [0.9, 0.2]}, **summer))
    assert by_period.to_numpy() == pytest.approx(means(lake(0.2, **summer)).to_numpy())
    tagged = means(lake({"by_period": [0.05, 0.6]}, measured_exploitation=0.2)).iloc[0]
    assert tagged["harvest"] / tagged["number"] == pytest.approx(0.2)
    with pytest.raises(piscary.InputError, match=r"hooking_mortality\.by_period: has 3 entries"):
        lake({"by_period": [0.1, 0.2, 0.3]}, **summer)
    with pytest.raises(piscary.InputError, match="per-recruit model"):
        piscary.example("crappie-per-recruit").with_changes(
            {"fishing.hooking_mortality": {"by_period": [0.1] * 12}}
        )


def test_every_record_field_has_a_meaning_and_is_an_attribute_in_plain_python():
    for record in Record.__subclasses__():
        assert record.__module__ == layout.__name__
        one = np.zeros(1, record.dtype)[0]
        for name, declared in record.fields.items():
            assert declared.meaning.endswith(".")
            assert not hasattr(np.void, name), f"{name} would hide the field"
            assert np.shape(getattr(one, name)) == declared.shape


def test_the_kernel_gives_the_same_without_the_compiler(capsys):
    code = (
        "import piscary; lake = piscary.example('bass').with_alternatives({}).with_changes({"
        "'years': 2, 'ages': 4, 'plus_group': True, 'periods': 1, 'recruitment.sd': 0,"
        "'fishing.measured_exploitation': 0.2, 'uncertain.weight.b': {'sd': 0.01}});"
        "result = piscary.run(lake, replicates=2);"
        "print(*result.summary()['mean'], *result.ages()['mean'])"
    )
    plain = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", code],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
        check=True,
    ).stdout.split()
    exec(code, {})
    compiled = capsys.readouterr().out.split()
    assert len(plain) > 50
    assert np.array(plain, float) == pytest.approx(np.array(compiled, float), rel=1e-7)
