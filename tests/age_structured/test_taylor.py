"""Taylor (1981), and the three cases as an independent implementation gives them."""

import pandas as pd
import pytest

import piscary
from support.runs import CASES, case, means

CROWDING = {"growth.density": {"points": [[40, 1], [80, 0]]}}
COLUMNS = ["number", "biomass_kg", "harvest", "yield_kg"]


@pytest.mark.parametrize(
    ("name", "tolerance"), [("trout", 1e-6), ("walleye", 1e-6), ("bass", 0.01)]
)
@pytest.mark.parametrize("read", [case, piscary.example])
def test_the_cases_match_the_independent_implementation(read, name, tolerance):
    table = pd.read_csv(CASES / "expected.csv").set_index(["case", "alternative"]).loc[name]
    ours = means(read(name))
    assert list(ours.index) == list(table.index)
    assert ours[table.columns].to_numpy() == pytest.approx(table.to_numpy(), rel=tolerance)


def stocked(number, changes=None):
    scenario = (
        case("trout")
        .with_alternatives({})
        .with_changes({"stocking.number": number} | (changes or {}))
    )
    return means(scenario).loc["baseline"]


@pytest.mark.parametrize(
    ("number", "printed"),
    [
        (10_000, (8560, 1309, 4280, 1894)),
        (30_000, (25679, 3926, 12839, 5683)),
        (50_000, (42798, 6544, 21399, 9471)),
    ],
)
def test_table_2(number, printed):
    ours = stocked(number)
    assert ours[["number", "harvest"]].tolist() == pytest.approx(printed[::2], abs=0.51)
    assert ours[["biomass_kg", "yield_kg"]].tolist() == pytest.approx(printed[1::2], rel=0.002)
    assert ours["mean_weight_kg"] == pytest.approx(0.443, abs=0.0005)


@pytest.mark.parametrize(
    ("number", "printed"),
    [
        (10_000, (8560, 1309, 4280, 1894)),
        (20_000, (17119, 2617, 8560, 3789)),
        (30_000, (25679, 3730, 12839, 5459)),
    ],
)
def test_table_3(number, printed):
    assert stocked(number, CROWDING)[COLUMNS].tolist() == pytest.approx(printed, rel=0.025)


@pytest.mark.parametrize(
    ("number", "expected"),
    [(40_000, (34239, 3925, 17119, 5643)), (50_000, (52421, 4661, 16877, 3523))],
)
def test_the_last_rows_of_table_3_with_recruit_length_restored_each_year(number, expected):
    assert stocked(number, CROWDING)[COLUMNS].tolist() == pytest.approx(expected, abs=0.51)


def test_table_9():
    females = [214, 373, 453, 516, 574, 629, 680, 734, 772, 779]
    males = [214, 373, 453, 514, 561, 608, 649, 693, 710, 721]
    year = (
        case("walleye")
        .with_alternatives({})
        .with_changes(
            {
                "years": 1,
                "initial": [2891, 1096, 230, 110, 32, 8, 5, 5, 2, 1],
                "initial_length": {"female": females, "male": males},
                "growth.density": {"points": [[0, 1.05]]},
                "natural_mortality.density": {"points": [[0, 1.3]]},
            }
        )
    )
    ours = means(year).loc[
        "baseline", ["biomass_kg", "harvest", "yield_kg", "released", "natural_deaths"]
    ]
    released = 2891 * (1 - 1.3 * 0.10) * (1 - 1.3 * 0.15) * 0.10  # Only yearlings, in summer.
    assert ours.tolist() == pytest.approx([1115, 764, 441, released, 1861], abs=0.51)
    ages = (
        piscary.run(year, deterministic=True)
        .ages()
        .pivot(index="age", columns="metric", values="mean")
    )
    assert ages["female_length_mm"].tolist() == pytest.approx(females)
    assert ages["male_length_mm"].tolist() == pytest.approx(males)
    assert ages[ours.index].sum().tolist() == pytest.approx(ours.tolist())
    assert ages["exploitation"][:4].tolist() == pytest.approx([0.03, 0.49, 0.39, 0.32], abs=0.015)


def test_table_11():
    printed = {
        "300 mm": (31.7, 9.2, 3.8, 6.7, 1.3),
        "325 mm": (31.8, 9.3, 3.8, 6.6, 1.4),
        "350 mm": (33.4, 9.9, 3.8, 6.2, 2.3),
        "375 mm": (37.0, 11.7, 3.6, 4.8, 4.7),
        "400 mm": (39.4, 12.9, 3.3, 3.6, 6.7),
        "425 mm": (40.1, 13.2, 3.1, 3.3, 7.1),
    }
    tolerances = {
        "number": 0.07,
        "biomass_kg": 0.07,
        "yield_kg": 0.07,
        "harvest": 0.18,
        "released": 0.34,
    }
    per_hectare = means(case("walleye"), replicates=1000) / 100
    for limit, row in printed.items():
        for (metric, tolerance), value in zip(tolerances.items(), row, strict=True):
            assert per_hectare.loc[limit, metric] == pytest.approx(value, rel=tolerance), (
                limit,
                metric,
            )
