"""Files that were once misread. Each is synthetic, in the shape of a real public file.

The expected values were computed separately with SciPy.
"""

from pathlib import Path

import pytest

import piscary
from piscary import InputError, draft, fit

FOLDER = Path(__file__).parent / "faults"


def case(number):
    return next(FOLDER.glob(f"{number:02}_*"))


def estimates(kind, number, **options):
    return fit(kind, case(number), **options).summary().set_index("parameter")["estimate"]


def total_mortality(result):
    return result.scenario.value("observed.total_mortality")


def baseline(result, metric):
    summary = piscary.run(result.scenario, deterministic=True).summary()
    return summary.set_index(["alternative", "metric"])["mean"]["baseline", metric]


def test_ages_in_months():
    found = estimates("growth", 1)
    assert found["k"] == pytest.approx(0.685, abs=0.01)
    assert found["t0"] == pytest.approx(-0.216, abs=0.02)
    assert found["linf"] == pytest.approx(209.9, abs=1)


def test_pounds_with_millimetres():
    assert draft(case(2)).scenario.value("weight.log10_a") == pytest.approx(-5.468, abs=0.01)
    with pytest.raises(InputError, match="--weight-unit"):
        draft(case(2), species_column="none")


def test_a_row_for_each_annulus():
    fitted = fit("mortality", case(3)).groups[()]
    assert fitted["z"].value == pytest.approx(0.639, abs=0.01)
    assert "144 fish" in fitted.summary
    assert "from 240 fish" in draft(case(3)).text


def test_otoliths_are_preferred_to_scales():
    result = draft(case(5))
    assert total_mortality(result) == pytest.approx(0.346, abs=0.01)
    assert estimates("growth", 5)["linf"] == pytest.approx(560, abs=25)
    assert any("disagree" in each for each in result.warnings)


def test_a_column_of_species_codes():
    with pytest.raises(InputError, match=r"57 \(110\), 41 \(70\)"):
        draft(case(6))
    assert draft(case(6), species="41").scenario.value("weight.b") == pytest.approx(3.295, abs=0.01)


def test_a_column_of_lake_codes():
    assert any("2 waters are pooled" in each for each in draft(case(7)).warnings)
    apart = estimates("growth", 7, by="Lake.Code")["linf"]
    assert list(apart) == pytest.approx([241.6, 365.0], abs=3)


def test_a_heading_that_names_only_the_structure():
    assert total_mortality(draft(case(12))) == pytest.approx(0.227, abs=0.01)


def test_a_code_can_be_given_a_name():
    with pytest.raises(InputError, match='--species "CODE=Black Crappie"'):
        draft(case(14), species="Black Crappie")
    unnamed = draft(case(14), species="bc")
    assert any('--species "bc=NAME"' in each for each in unnamed.account.notes)
    named = draft(case(14), species="bc=Black Crappie")
    assert named.scenario.value("species") == "Black Crappie"
    assert baseline(named, "psd") == pytest.approx(64, abs=8)  # The survey's own.


def test_percentages_at_age():
    with pytest.raises(InputError, match=r'--count "perc\.freq"'):
        fit("mortality", case(16), by="species")
    found = fit("mortality", case(16), by="species", count="perc.freq", method="catch-curve")
    assert found.groups["A",]["z"].value == pytest.approx(0.795, abs=0.01)


def test_catch_rates_at_age():
    with pytest.raises(InputError, match=r'--count "cpe".*Rates.*--method catch-curve'):
        fit("mortality", case(17))
    found = fit("mortality", case(17), count="cpe", method="catch-curve")
    assert found.groups[()]["z"].value == pytest.approx(0.426, abs=0.002)
    assert any("holds rates" in each for each in found.account.notes)


def test_a_tally_with_a_column_of_cohorts():
    assert estimates("mortality", 18)["z"] == pytest.approx(0.856, abs=0.005)


def test_ages_across_columns():
    down = b"age,count\n1,400\n2,240\n3,150\n4,88\n5,52\n6,33\n"
    assert fit("mortality", case(19)).summary().equals(fit("mortality", down).summary())


def test_lengths_that_just_pass_150_are_millimetres():
    assert draft(case(20)).text == draft(case(20), length_unit="mm").text


def test_a_sheet_for_each_year(cli):
    assert "from 240 fish" in cli("new", case(21), "--sheet", "2019,2020,2021").out
    assert len(fit("growth", case(21), sheet="all", by="year").groups) == 3
    assert '--sheet "2019,2020,2021"' in fit("growth", case(21)).warnings[0]


def test_a_unit_both_in_a_heading_and_under_it():
    def calibrated(content):
        bounds = {"production.growth_rate": (0.2, 1)}
        scenario = piscary.example("schaefer")
        return piscary.calibrate(scenario, fit=bounds, observed=content, first_year=2016, starts=1)

    twice = case(23).read_bytes()
    once = b"".join(line for line in twice.splitlines(True) if line.strip() != b",kg")
    assert once != twice
    assert calibrated(twice).summary().equals(calibrated(once).summary())
    with pytest.raises(InputError, match='has "lb" under it'):
        calibrated(twice.replace(b",kg", b",lb"))
