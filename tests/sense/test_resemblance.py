"""The baseline beside what was observed. The lake is simple enough to work out by hand."""

import math
import re

import numpy as np
import pytest

import piscary
from piscary import InputError, Scenario
from piscary.present.resemblance import resemblance_part, resemblance_text
from piscary.simulation.sense.resemblance import resemblance

LENGTHS = np.array([150.5, 260.5, 340.5, 400.5, 450.5, 490.5])
NUMBERS = 1000 * np.exp(-0.5 * np.arange(6))
PSD = 100 * NUMBERS[3:].sum() / NUMBERS[1:].sum()
WALLEYE = {
    "species": "Walleye",
    "ages": 6,
    "growth": {"length_at_age": [*LENGTHS, 520.5]},
    "weight": {"log10_a": -5, "b": 3},
    "natural_mortality": {"instantaneous": 0.3},
    "fishing": {"instantaneous": 0.2},
    "recruitment": {"number": 1000},
}


def lake(**observed):
    return Scenario({"area": 50, "years": 5, **WALLEYE, "observed": observed})


def baseline(scenario):
    return {each.key: each.baseline for each in resemblance(scenario)[-1].pairs}


def warnings(scenario):
    return piscary.run(scenario, deterministic=True).warnings


def test_each_figure_is_that_of_the_sizes_caught():
    figures = {"psd": 50, "mean_length": 400, "total_mortality": 1, "biomass": 1, "harvest": 1}
    found = baseline(lake(from_length=300, to_length=470, **figures))
    numbers, lengths = NUMBERS[2:5], LENGTHS[2:5]
    assert found == pytest.approx(
        {
            "psd": PSD,
            "psd_as_surveyed": 100 * numbers[1:].sum() / numbers.sum(),
            "mean_length": np.average(lengths, weights=numbers),
            "total_mortality": 0.5,
            "biomass": numbers @ (1e-5 * lengths**3) / 1000 / 50,
            "harvest": NUMBERS.sum() * 0.2 / 0.5 * -math.expm1(-0.5),
        }
    )


def test_the_baseline_is_taken_at_the_time_of_the_survey():
    gone = 181 / 365
    grown = LENGTHS + gone * np.diff([*LENGTHS, 520.5])
    found = baseline(lake(date="Jul 15", mean_length=300))
    assert found["mean_length"] == pytest.approx(np.average(grown, weights=NUMBERS), abs=0.5)


@pytest.mark.parametrize("plus_group", [False, True])
def test_psd_and_z_are_those_that_a_run_reports(plus_group):
    changes = {"plus_group": plus_group, "observed.psd": 40, "observed.total_mortality": 0.5}
    scenario = piscary.example("bass").with_alternatives({}).with_changes(changes)
    run, found = piscary.run(scenario, deterministic=True), baseline(scenario)
    assert found["psd"] == pytest.approx(run.values("psd").item(), abs=0.2)
    assert found["total_mortality"] == pytest.approx(run.values("total_mortality").item(), abs=1e-3)


def test_a_lake_like_its_survey_draws_no_warning_and_no_other_numbers():
    classes = [
        [25 * (length // 25), fish / 10] for length, fish in zip(LENGTHS, NUMBERS, strict=True)
    ]
    scenario = lake(psd=PSD + 10, total_mortality=0.55, harvest=450, length_frequency=classes)
    assert not warnings(scenario)
    with_it, without = (
        piscary.run(each).summary()
        for each in (scenario, scenario.with_changes({"observed": "none"}))
    )
    assert with_it.equals(without)


@pytest.mark.parametrize(
    ("observed", "words"),
    [
        ({"psd": 60}, "PSD is 60, but the baseline's is 31. Likely reasons are weak"),
        ({"psd": 5}, "PSD is 5, but the baseline's is 31. Likely reasons are a strong young"),
        ({"psd": 50, "psd_fish": 6}, "may be chance: only 6 fish"),
        ({"psd": 55, "from_length": 300}, "misses small fish.*agree: PSD 55 and 54"),
        ({"psd": 95, "from_length": 300}, "misses small fish.*still differ: PSD 95 and 54"),
        ({"psd": 0, "to_length": 380}, "misses large fish"),
        ({"psd": 55, "date": "Oct 1"}, "time of year.*agree: PSD 55 and 57"),
        ({"psd": 31, "date": "Oct 1"}, r"PSD \(on Oct 1\) is 31, but the baseline's is 57"),
        ({"mean_length": 400}, "is 400 mm, but the baseline's is 259 mm"),
        ({"mean_length": 900, "from_length": 800}, "has no such fish"),
        ({"length_frequency": [[250, 90], [275, 10]]}, "lengths are unlike the baseline's"),
        ({"total_mortality": 0.9}, "is 0.9 per year, but the baseline's is 0.5.*too low"),
        ({"harvest": 2000}, "is 2,000 fish, but the baseline's is 380 fish.*number of recruits"),
    ],
)
def test_a_disagreement_gives_both_figures_and_a_reason(observed, words):
    scenario = lake(**observed)
    if "length_frequency" in observed:
        scenario = scenario.with_changes({"species": "none"})
    (warning,) = warnings(scenario)
    assert re.search(words, warning)


def test_an_error_in_z_widens_what_counts_as_close():
    assert not warnings(lake(total_mortality=0.9, total_mortality_se=0.25))


def test_each_population_is_set_beside_its_own_survey():
    other = WALLEYE | {"recruitment": {"number": 3000}, "observed": {"harvest": 100}}
    scenario = Scenario({"area": 50, "years": 3, "populations": {"east": WALLEYE, "west": other}})
    (warning,) = warnings(scenario)
    assert re.match(r"For west, .* is 100 fish, but the baseline's is 1,140 fish", warning)


def test_the_warning_reaches_check_and_calibrate(cli, tmp_path):
    path = lake(psd=80).save(tmp_path / "lake.toml")
    assert "survey's PSD is 80" in " ".join(cli("check", path).out.split())
    fit = {"recruitment.number": (100, 10_000)}
    result = piscary.calibrate(lake(psd=80), fit=fit, targets={"harvest": 500}, starts=1)
    assert any("survey's PSD is 80" in each for each in result.warnings)


@pytest.mark.parametrize(
    "observed",
    [
        {"psd": 140},
        {"from_length": 300, "to_length": 200},
        {"length_frequency": [[200, 5]]},
        {"length_frequency": [[200, 0], [225, 0]]},
    ],
)
def test_impossible_observations_are_refused(observed):
    with pytest.raises(InputError, match="observed"):
        lake(**observed)


def test_the_table_and_the_figure():
    scenario = lake(psd=60, from_length=250, length_frequency=[[250, 40], [300, 0], [400, 60]])
    (text,) = resemblance_text(scenario)
    assert re.search(r"PSD, as a run gives it +60 +31 +no", text)
    assert max(map(len, text.splitlines())) <= 80
    survey, own = resemblance_part(scenario).blocks[1].panels[0].series
    assert sum(survey.y) == pytest.approx(100)
    assert own.y[own.x > 250].sum() == pytest.approx(100)
    assert not resemblance_part(piscary.example("bass")).blocks


def test_every_view_shows_the_two_side_by_side(cli, tmp_path):
    path, report = lake(psd=40).save(tmp_path / "lake.toml"), tmp_path / "report.html"
    fit = ("--fit", "recruitment.number=100:9000", "--target", "harvest=500", "--starts", 1)
    for command in (("check",), ("calibrate", *fit), ("run", "--report", report)):
        assert re.search(r"PSD.* 40 +31 +yes", cli(command[0], path, *command[1:]).out)
    assert "Does it look like the lake?" in report.read_text(encoding="utf-8")
