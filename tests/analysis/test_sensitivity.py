import numpy as np
import pytest

import piscary
from piscary.present.views import sensitivity as view
from support.runs import pond

R, K, Q = "production.growth_rate", "production.capacity", "fishing.catchability"


def elasticities(scenario, **options):
    table = piscary.sensitivity(scenario, **options).summary()
    return table.set_index(["metric", "parameter"])["elasticity"]


def schaefer(**uncertain):
    data = {
        "model": "surplus-production",
        "years": 3,
        "production": {"growth_rate": 0.5, "capacity": 1000},
        "fishing": {"effort": 10, "catchability": 0.01},
        "alternatives": {"double": {"fishing.effort": 20}},
    }
    return piscary.Scenario(data | uncertain)


def test_schaefer_elasticities_are_the_analytic_ones():
    # B = K (1 - x) and Y = q f B, with x = q f / r = 0.2.
    found, x = elasticities(schaefer(), step=1e-5), 0.2
    odds = x / (1 - x)
    expected = {R: odds, K: 1, Q: -odds, "fishing.effort": -odds}
    assert found["biomass_kg"][list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)
    expected |= {Q: 1 - odds, "fishing.effort": 1 - odds}
    assert found["yield_kg"][list(expected)].to_dict() == pytest.approx(expected, rel=1e-4)
    assert elasticities(schaefer())["biomass_kg", R] == pytest.approx(odds / 1.1)


# Of recruits, adults and biomass, from an independent implementation of Jensen (1991).
JENSEN = {
    "growth.food_limited.intake_exponent": (1.16, 2.79, 48.1),
    "growth.food_limited.metabolism_exponent": (-5.23, -5.81, -8.31),
    "growth.food_limited.intake": (1.61, 1.88, 4.76),
    "spawning.maturity_age": (-1.25, -1.51, -0.69),
    "growth.food_limited.metabolism": (-0.39, -0.55, -1.94),
    "natural_mortality.by_weight.larval_exponent": (-2.14, -2.03, -0.95),
    "natural_mortality.by_weight.larval_coefficient": (-0.44, -0.39, 0.08),
    "food.ivlev": (1.10, 1.22, 2.34),
    "larvae.weight": (0.10, 0.09, -0.03),
    "spawning.eggs_per_gram": (0.008, 0.005, -0.03),
}


def test_bioenergetic_elasticities_match_the_reference():
    metrics = ("recruits", "adults", "biomass_kg")
    found = elasticities(piscary.example("lake-erie"), parameters=JENSEN, metrics=metrics)
    for path, expected in JENSEN.items():
        own = [found[metric, path] for metric in metrics]
        assert own == pytest.approx(expected, abs=0.006, rel=0.002), path


def test_every_nonzero_continuous_number_is_changed_even_at_its_bound():
    scenario = pond(
        fishing__voluntary_release=0.95, growth={"length_at_age": [100, 200, 202, 204]}, ages=4
    )
    table = piscary.sensitivity(scenario, metrics="number").summary().set_index("parameter")
    numbers = {p for p, each in scenario.parameters().items() if each.value and not each.kind.whole}
    assert set(table.index) == numbers | {"growth.length_at_age"}
    assert table.loc["fishing.voluntary_release", "step"] == -0.1
    assert table.loc["recruitment.number", "elasticity"] == pytest.approx(1)


def product_indices(first, second):
    """First-order and total indices of a product of two independent uniform numbers."""
    a, b = (((high - low) / (high + low)) ** 2 / 3 for low, high in (first, second))
    variance = a + b + a * b
    return [a / variance, b / variance], [(a + a * b) / variance, (b + a * b) / variance]


def test_sobol_indices_of_a_result_and_of_a_difference_are_the_analytic_ones():
    ranges = {R: [0.3, 0.9], K: [200, 1800]}
    scenario = schaefer(uncertain=ranges).with_alternatives({"richer": {R: 1.0}})
    result = piscary.sensitivity(scenario, metrics="msy_kg", parameters=R, samples=512)
    table = result.sobol().set_index(["alternative", "parameter"])
    # The MSY is r K / 4, and the alternative keeps r's draw, so the difference is a multiple of it.
    first_order, total = product_indices(*ranges.values())
    for name in ("baseline", "richer"):
        assert list(table.loc[name, "first_order"][[R, K]]) == pytest.approx(first_order, abs=0.02)
        assert list(table.loc[name, "total"][[R, K]]) == pytest.approx(total, abs=0.02)
    assert (table.loc["richer", "chance_higher"] == 1).all()
    assert "Sobol indices of" in repr(result)


def test_a_population_among_several_is_named_before_its_metric():
    lake = piscary.example("lake-brittle")
    found = elasticities(lake, metrics="bass.harvest", parameters="populations.bass.fishing")
    assert list(found.index) == [("bass.harvest", "populations.bass.fishing.exploitation")]
    with pytest.raises(piscary.InputError, match=r"say whose: crappie\.harvest"):
        piscary.sensitivity(lake, metrics="harvest")


def test_sobol_indices_share_out_a_strong_interaction():
    # Ranges that reach almost to 0 leave a seventh of the variance to r and K together.
    ranges = {R: [0.01, 1.19], K: [10, 1990]}
    scenario = schaefer(uncertain=ranges).with_alternatives({"poorer": {R: 0.2}})
    table = piscary.sensitivity(scenario, metrics="msy_kg", parameters=R, samples=512).sobol()
    rows = table.query("alternative == 'poorer'").set_index("parameter").loc[[R, K]]
    expected = np.transpose(product_indices(*ranges.values()))
    assert (expected[:, 1] - expected[:, 0] > 0.13).all()
    assert rows[["first_order", "total"]].to_numpy() == pytest.approx(expected, abs=0.02)


def test_exponents_stay_in_the_table_but_lead_neither_sentences_nor_tornadoes():
    bass = piscary.example("bass")
    result = piscary.sensitivity(bass, metrics="yield_kg", parameters=["weight", "growth"])
    first, last = view.findings(result)
    assert result.summary().set_index("parameter").elasticity.idxmax() == "weight.b"
    assert "most if it is in growth.von_bertalanffy.linf" in first
    assert "weight.b" in last
    assert "weight.b" not in view.document(result).charts[0].panels[0].rows
    (only,) = view.findings(piscary.sensitivity(bass, metrics="yield_kg", parameters="weight"))
    assert "most if it is in weight.b" in only
