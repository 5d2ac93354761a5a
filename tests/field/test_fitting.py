import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress

from field.simulated import as_csv, survey
from piscary import InputError, fit


def csv(**columns):
    return as_csv(pd.DataFrame(columns))


def found(*arguments, **options):
    return fit(*arguments, **options).summary().set_index("parameter")["estimate"]


@pytest.fixture(scope="module")
def fish():
    return survey(300, seed=3, aged_per_class=300)


@pytest.mark.parametrize(("linf", "k", "t0"), [(24, 0.9, 0.3), (1800, 0.04, -2), (0.4, 0.3, 0)])
def test_growth_finds_its_own_start(linf, k, t0):
    age = np.arange(1, 13)
    table = found("growth", csv(age=age, tl=linf * (1 - np.exp(-k * (age - t0)))))
    assert list(table[:3]) == pytest.approx([linf, k, t0], rel=1e-6, abs=1e-6)


def test_gompertz_by_weight():
    age = np.arange(1, 13)
    content = csv(age=age, wt=4000 * np.exp(-np.exp(-0.4 * (age - 4))))
    assert list(found("growth", content, method="gompertz")[:3]) == pytest.approx([4000, 0.4, 4])


@pytest.mark.parametrize("kind", ["growth", "mortality", "maturity"])
def test_a_count_is_the_same_as_repeated_rows(fish, kind):
    fish = fish.assign(**{"Length (mm)": fish["Length (mm)"].round(-1)})
    tally = fish.value_counts(["Length (mm)", "Age", "Maturity"]).reset_index()
    one_by_one, tallied = (fit(kind, as_csv(each)).summary() for each in (fish, tally))
    pd.testing.assert_frame_equal(one_by_one, tallied, rtol=1e-5)


def test_typing_errors_are_named_and_do_not_bend_a_fit(fish):
    typed = fish.astype(object)
    typed.loc[3, "Weight (g)"] *= 10
    typed.loc[4, "Length (mm)"] *= 10
    typed.loc[5, "Age"] = 99
    typed.loc[6, ["Weight (g)", "Age"]] = "lost"
    for kind, bad in (("weight", [3, 4, 6]), ("growth", [4, 5, 6]), ("mortality", [5, 6])):
        result = fit(kind, as_csv(typed))
        assert list(result.left_out()["row"]) == [row + 2 for row in bad]
        pd.testing.assert_frame_equal(result.summary(), fit(kind, as_csv(fish.drop(bad))).summary())
    assert list(fit("weight", as_csv(typed), keep_outliers=True).left_out()["row"]) == [8]


@pytest.mark.parametrize(
    ("length", "weight", "millimetres", "grams"),
    [("mm", "g", 1, 1), ("in", "g", 25.4, 1), ("in", "lb", 25.4, 453.6), ("cm", "kg", 10, 1000)],
)
def test_units_are_inferred_and_named(fish, length, weight, millimetres, grams):
    tl, wt = (fish["Length (mm)"] / millimetres).round(1), (fish["Weight (g)"] / grams).round(2)
    result = fit("weight", csv(spp="WAE", tl=tl, wt=wt))
    assert result.groups[()]["log10_a"].unit == f"{weight}, {length}"
    assert "The sizes suggest" in " ".join(result.account.notes)


def test_units_in_cells_are_converted():
    content = csv(tl=["100 mm", "200 mm", "30 cm", "400"], wt=[10, 80, 270, 640])
    assert list(found("weight", content)[:2]) == pytest.approx([-5, 3])


def test_maturity_at_two_ages_reproduces_their_shares():
    content = csv(age=[2, 2, 4, 4], mature=["no", "yes", "no", "yes"], count=[80, 20, 20, 80])
    table = fit("maturity", content).summary().set_index("parameter")
    assert table["estimate"]["age_50"] == pytest.approx(3)
    assert table["estimate"]["slope"] == pytest.approx(np.log(16) / 2)
    # Woolf's error of a log odds ratio.
    assert table["se"]["slope"] == pytest.approx(np.sqrt(2 / 80 + 2 / 20) / 2)


def test_an_age_length_key_removes_the_bias_of_a_subsample():
    content = as_csv(survey(6000, seed=1, aged_per_class=30))
    plain = fit("mortality", content, ages="1:")
    assert "age-length key" in plain.warnings[0]
    assert plain.groups[()]["z"].value < 0.4
    assert found("mortality", content, ages="1:", length="length")["z"] == pytest.approx(0.5, 0.05)


def test_recruits_are_paired_with_the_stock_of_earlier_years():
    stock = np.array([10, 80, 30, 150, 60, 200, 20, 90.0])
    recruits = np.append([1, 1], 5 * stock / (1 + 0.02 * stock))[:-2]
    content = csv(year=range(2000, 2008), stock=stock, recruits=recruits)
    table = found("recruitment", content, lag=2, method="beverton-holt")
    assert list(table[:2]) == pytest.approx([5, 0.02], rel=1e-5)


@pytest.mark.parametrize(("method", "shape"), [("fox", 1e-9), ("pella-tomlinson", 2)])
def test_production_recovers_a_simulated_stock(method, shape):
    effort = np.array([1, 2, 3, 4, 5, 6, 6, 5, 3, 1, 1, 1, 2, 3, 4, 2])
    biomass = [1000.0]
    for each in effort[:-1]:
        now = biomass[-1]
        biomass.append(now + 0.5 / shape * now * (1 - (now / 1000) ** shape) - 0.05 * each * now)
    table = found("production", csv(catch=0.05 * effort * biomass, effort=effort), method=method)
    assert list(table[["r", "K", "q"]]) == pytest.approx([0.5, 1000, 0.05], rel=1e-4)
    assert table["msy"] == pytest.approx(500 * (1 + shape) ** (-1 / shape - 1), rel=1e-4)


def test_environment():
    random = np.random.default_rng(1)
    warmth, level, noise = random.normal(size=(3, 30))
    content = csv(hatch=2 - 3 * warmth + level, noisy=warmth + noise, warmth=warmth, level=level)
    exact = found("environment", content, response="hatch", covariates="warmth,level")
    assert list(exact[:3]) == pytest.approx([2, -3, 1])
    slope = fit("environment", content, response="noisy", covariates=["warmth"]).groups[()][
        "warmth"
    ]
    expected = linregress(warmth, warmth + noise)
    assert (slope.value, slope.se) == pytest.approx((expected.slope, expected.stderr))


@pytest.mark.parametrize(
    ("kind", "columns", "options", "message"),
    [
        ("growth", {"age": [1, 1, 2, 2], "tl": [90, 99, 150, 160]}, {}, "only 2 ages"),
        ("growth", {"age": [1, 2, 3, 4], "tl": [100, 200, 310, 420]}, {}, "no bend"),
        ("growth", {"age": [1, 2, 3, 4], "tl": [400, 300, 250, 240]}, {}, "does not rise"),
        ("growth", {"age": [1, 2], "x": [1, 2]}, {}, "--length: found no column"),
        ("growth", {"age": [1], "tl": [1]}, {"bag": 3}, "--bag: is not an option"),
        ("growth", {"age": [1], "tl": [1]}, {"method": "cubic"}, "von-bertalanffy or gompertz"),
        ("weight", {"tl": [200] * 3, "wt": [80, 90, 99]}, {}, "one length"),
        ("mortality", {"age": [1, 2, 3], "n": [5, 9, 20]}, {"ages": "1:3"}, "rises"),
        ("mortality", {"age": [1, 2, 3], "n": [5, 9, 20]}, {}, "rises"),
        ("mortality", {"age": [1, 2], "n": [20, 9]}, {}, "at least three"),
        ("mortality", {"age": [1, 2, 3]}, {"ages": "5:2"}, "FROM:TO"),
        ("maturity", {"age": [1, 2, 3, 4], "mat": [0, 0, 1, 1]}, {}, "no overlap"),
        ("maturity", {"age": [1, 2, 3, 4], "mat": [1, 2, 3, 4]}, {}, "--immature 1,2"),
        ("recruitment", {"s": [1, 2, 3, 4], "r": [1, 4, 9, 16]}, {}, "negative"),
        ("tags", {"tagged": [9, 9], "r1": [3, 2], "r2": [1, 2]}, {}, "before their release"),
        ("tags", {"tagged": [3, 9], "r1": [3, 0], "r2": [1, 2]}, {}, "row 2: more tags"),
        ("trips", {"harvest": [0, 0, 0, 1]}, {"bag": 5}, "vary too little"),
        ("production", {"year": [1, 3], "catch": [1, 1], "cpue": [1, 1]}, {}, "followed by 3"),
        ("production", {"catch": range(1, 11), "cpue": range(1, 11)}, {}, "does not answer"),
    ],
)
def test_what_cannot_be_fitted_is_explained(kind, columns, options, message):
    with pytest.raises(InputError, match=message):
        fit(kind, csv(**columns), **options)


def test_a_bare_linf_that_could_be_centimetres_is_refused():
    with pytest.raises(InputError, match='"59 cm"'):
        fit("natural-mortality", linf=59, k=0.2)


def test_the_command(cli, fish, tmp_path):
    path, report, rows = (tmp_path / name for name in ("fish.csv", "fit.html", "rows.csv"))
    path.write_bytes(
        as_csv(fish) + b"2024-05-15,<b>Perch,100,10,,1\n2024-05-15,Walleye,400,UNK,,\n"
    )
    ran = cli(
        "fit",
        "weight",
        path,
        "--by",
        "species",
        "--format",
        "json",
        "--report",
        report,
        "--left-out",
        rows,
    )
    assert list(json.loads(ran.out)[0]) == [
        "Species",
        "parameter",
        "estimate",
        "se",
        "lower",
        "upper",
    ]
    assert "<b>Perch: no fit" in ran.err
    assert '"Length (mm)" (mm)' in ran.err
    assert "<b>Perch" not in report.read_text(encoding="utf-8")
    assert rows.read_text() == "row,reason,found\n303,no weight,UNK\n"
    pooled = cli("fit", "growth", path)
    assert "2 species are pooled" in pooled.err
    assert max(map(len, pooled.out.splitlines())) <= 80
    assert cli("fit", "grwth", path).status == 2
