import numpy as np
import pandas as pd
import pytest
from scipy.stats import chi2

import piscary
from piscary.analysis.calibration import search
from support.runs import case, means, pond

F, M, RECRUITS = "fishing.instantaneous", "natural_mortality.instantaneous", "recruitment.number"


def estimates(result):
    return result.summary().set_index("parameter")["estimate"].to_dict()


def test_known_parameters_are_recovered_from_creel_figures():
    truth = {F: 0.65, M: 0.22, RECRUITS: 3400}
    seen = means(pond().with_changes(truth)).loc["baseline", ["harvest", "number", "biomass_kg"]]
    result = piscary.calibrate(
        pond(), fit={F: "0.05:2", M: (0.05, 1), RECRUITS: "100:50000"}, targets=seen, cv=0.01
    )
    assert estimates(result) == pytest.approx(truth, rel=1e-4)
    assert result.summary()["unique"].all()
    assert result.warnings == ()


def test_the_interval_is_that_of_a_lognormal_error():
    # Harvest is proportional to recruits, so the limits are exp(±1.96 cv) times the estimate.
    harvest = means(pond())["harvest"].item()
    result = piscary.calibrate(
        pond(), fit={RECRUITS: "100:50000"}, targets={"harvest": 2 * harvest}
    )
    row = result.summary().iloc[0]
    width = np.exp(0.1 * chi2.ppf(0.95, 1) ** 0.5)
    assert [row.lower, row.estimate, row.upper] == pytest.approx(
        [2000 / width, 2000, 2000 * width], rel=1e-3
    )


def test_total_mortality_alone_cannot_part_f_from_m():
    result = piscary.calibrate(
        pond(), fit={F: "0.05:1", M: "0.05:1"}, targets={"total_mortality": 0.9}, starts=2
    )
    assert sum(estimates(result).values()) == pytest.approx(0.9, abs=1e-4)
    assert not result.summary()["unique"].any()
    assert any("not unique" in each for each in result.warnings)
    assert any("trade off" in each and "lower value" in each for each in result.warnings)


def test_an_age_composition_gives_z_from_its_shares():
    ages = np.arange(3, 9)
    sample = pd.DataFrame({"Age": ages, "Count": 900 * np.exp(-0.85 * ages)})
    result = piscary.calibrate(pond(), fit={F: "0.05:2"}, observed=sample, starts=1)
    assert estimates(result)[F] == pytest.approx(0.85 - 0.3, abs=1e-4)
    assert result.fitted()["observed"].sum() == pytest.approx(1)


def test_a_series_gives_sillimans_criteria():
    years = np.arange(1, 13)
    # Logistic growth from a tenth of capacity, with r = 0.4, in tonnes.
    tonnes = 800 / (1 + 9 * np.exp(-0.4 * (years - 1))) * np.where(years % 2, 1.02, 0.98)
    stock = piscary.Scenario(
        {
            "model": "surplus-production",
            "initial_share": 0.1,
            "production": {"growth_rate": 0.2, "capacity": "500 t"},
            "fishing": {"instantaneous": 0},
        }
    )
    table = pd.DataFrame({"Year": years + 2009, "Biomass (t)": tonnes})
    fit = {"production.growth_rate": "0.05:1", "production.capacity": "100:3000 t"}
    result = piscary.calibrate(stock, fit=fit, observed=table, first_year=2010)
    assert list(estimates(result).values()) == pytest.approx([0.4, 800e3], rel=0.01)
    simulated, criteria = result.fitted()["simulated"] / 1000, result.criteria().iloc[0]
    assert list(result.fitted().year) == list(table.Year)
    assert criteria.r == pytest.approx(np.corrcoef(simulated, tonnes)[0, 1])
    assert criteria.mean_ratio == pytest.approx(simulated.mean() / tonnes.mean())
    assert result.scenario.to_dict()["production"]["capacity"].endswith(" t")

    index = piscary.calibrate(stock, fit=fit, observed=table, first_year=2010, index="biomass_kg")
    assert estimates(index)["production.growth_rate"] == pytest.approx(0.4, rel=0.01)
    assert list(index.summary()["unique"]) == [True, False]


def test_the_walleye_density_curves_are_refitted_from_two_rows_of_table_11():
    # Taylor (1981), per hectare. The 400 mm row is kept back.
    metrics = ["number", "biomass_kg", "harvest", "yield_kg", "released"]
    rows = {
        "baseline": [31.7, 9.2, 6.7, 3.8, 1.3],
        "450 mm": [45.2, 15.2, 2.2, 2.6, 9.2],
        "400 mm": [39.4, 12.9, 3.6, 3.3, 6.7],
    }
    printed = 100 * pd.DataFrame(rows, index=metrics).T.rename_axis("alternative")
    ranges = {
        "growth.density.exponential.a": (0.8, 2),
        "growth.density.exponential.b": (0, 0.1),
        "natural_mortality.density.linear.a": (0.2, 1.5),
        "natural_mortality.density.linear.b": (0, 0.1),
        "recruitment.egg_survival.exponential.a": (1e-4, 5e-3),
        "recruitment.egg_survival.exponential.b": (0, 0.4),
    }
    unfitted = case("walleye").with_changes(
        dict(zip(ranges, [1, 0, 1, 0, 4e-4, 0.08], strict=True))
    )
    result = piscary.calibrate(unfitted, fit=ranges, observed=printed[:2].reset_index(), starts=1)
    simulated = means(result.scenario).loc[printed.index, metrics]
    error = (simulated / printed - 1).abs()
    assert (error[:2] < 0.07).all(axis=None)
    # How far the curves of an independent fit are from the rows between, which are single runs.
    assert (error.iloc[2] < [0.07, 0.07, 0.18, 0.07, 0.34]).all()
    independent = {path: case("walleye").value(path) for path in ranges}
    assert estimates(result) == pytest.approx(independent, rel=0.15)


def test_a_target_out_of_reach_puts_the_estimate_on_its_bound():
    result = piscary.calibrate(pond(), fit={F: "0.1:0.5"}, targets={"harvest": 990})
    assert estimates(result)[F] == pytest.approx(0.5, rel=1e-3)
    assert any("upper bound" in each for each in result.warnings)
    assert any("misses the targets" in each for each in result.warnings)


def test_two_separate_answers_are_both_found():
    # The yield 100 t comes at two efforts, (1 ± √0.2) × 25.
    result = piscary.calibrate(
        piscary.example("schaefer"),
        fit={"fishing.effort": "1:49"},
        targets={"equilibrium_yield_kg": "100 t"},
    )
    row = result.summary().iloc[0]
    assert not row["unique"]
    assert row.lower < 25 * (1 - 0.2**0.5) < 25 * (1 + 0.2**0.5) < row.upper


def test_the_new_file_keeps_comments_and_units_and_the_old_is_untouched(cli, tmp_path):
    old, new = tmp_path / "old.toml", tmp_path / "new.toml"
    text = piscary.example("crappie-per-recruit").with_changes({}).to_toml()
    old.write_text(text, encoding="utf-8")
    path = "growth.von_bertalanffy.linf"
    truth = piscary.load(old).with_changes({path: "15 in", "natural_mortality.conditional": 0.42})
    seen = means(truth).loc["baseline"]
    arguments = [
        *("calibrate", old, "--fit", f"{path}=12:18in"),
        *("--fit", "natural_mortality.conditional=0.1:0.6"),
        *("--target", f"harvest={seen.harvest}", "--target", f"yield_kg={seen.yield_kg}"),
    ]
    assert cli(*arguments, "--out", new).status == 0
    assert piscary.load(new).value(path) == pytest.approx(381, rel=1e-4)
    written = new.read_text(encoding="utf-8")
    assert written.count("calibrated to harvest = ") == 2
    assert all(line[line.index("#") :] in written for line in text.split("\n") if "#" in line)
    assert cli(*arguments, "--out", old).status == 2
    assert old.read_text(encoding="utf-8") == text


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("year,harvest\n2015,3\n", "--first-year"),
        ("year,harvest\n1,3\n1,4\n", "row 3: harvest is given again"),
        ("year,harvest\n1,many\n", 'found "many"'),
        ("year,harvst\n1,3\n", 'Did you mean "harvest"'),
        ("year,yield (acres)\n1,3\n", "unit does not fit"),
        ("year,spr\n1,0.3\n", "no spr by year"),
        ("age,count\n2,5\n40,1\n", "at age 40"),
        ("age,count\n2,5\n", "at least two ages"),
        ("alternative,harvest\nslot,5\n", "no alternative"),
    ],
)
def test_a_faulty_table_is_refused(table, message):
    with pytest.raises(piscary.InputError, match=message):
        piscary.calibrate(pond(), fit={F: "0.1:1"}, observed=table.encode())


@pytest.mark.parametrize("truth", [1e-3, 2e-5, 3e-7])
def test_a_tiny_estimate_in_a_range_from_0_is_resolved_and_not_on_its_bound(truth):
    # So little fishing leaves the stock as it is, and harvest is proportional to F.
    harvest = means(pond().with_changes({F: truth}))["harvest"].item()
    result = piscary.calibrate(pond(), fit={F: "0:0.5"}, targets={"harvest": harvest}, starts=1)
    row = result.summary().iloc[0]
    expected = truth * np.exp([-0.196, 0, 0.196])
    assert [row.lower, row.estimate, row.upper] == pytest.approx(expected, rel=5e-3)
    assert not row.on_bound
    assert result.warnings == ()


def test_nobody_is_told_to_widen_a_range_past_what_is_possible():
    unfished = means(pond().with_changes({F: 0}))["number"].item()
    result = piscary.calibrate(pond(), fit={F: "0:0.5"}, targets={"number": 1.1 * unfished})
    (warning,) = result.warnings
    assert "lower bound, 0 per year. It can go no further" in warning


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        (lambda x: 1.5 * np.tanh(500 * x), (0, 1)),  # It levels off below the limit.
        (lambda x: np.where(x > 0.13, 1e3, x), (0, 0.63)),  # The model refuses values past 0.63.
    ],
)
def test_a_profile_is_followed_to_its_true_limit(shape, expected):
    def misfit(place):
        return shape(place - 0.5)

    best = search.Point(np.array([0.5]), 0)
    points = search.profile(misfit, best, search.covariance(misfit, best.place, 1), 0, 3.84)
    assert search.interval(points, 0, 0, 3.84) == pytest.approx(expected, abs=2e-3)


def test_a_value_calibrated_again_says_to_what_and_keeps_its_first_comment():
    line = "instantaneous = 0.4"
    scenario = piscary.loads(pond().to_toml().replace(line, f"{line}  # assumed: a guess"))
    for z in (0.8, 0.9, 1.0):
        targets = {"total_mortality": z}
        scenario = piscary.calibrate(scenario, fit={F: "0.1:1"}, targets=targets, starts=1).scenario
    text = scenario.to_toml()
    assert "= 0.7  # fitted; before a change it was assumed: a guess\n" in text
    assert (
        str(piscary.loads(text).mark(F)) == "fitted: calibrated to total_mortality = 1; it was 0.6"
    )
