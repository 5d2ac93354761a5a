"""The surplus-production model against its differential equation and its closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize

import piscary
from piscary.biology import production
from piscary.errors import InputError
from support.runs import means, yearly

STOCK = {
    "model": "surplus-production",
    "years": 12,
    "production": {"growth_rate": 0.5, "capacity": 1000},
    "fishing": {"effort": 10, "catchability": 0.01},
}
SHAPES = [-0.5, 0, 1, 3]


def stock(shape=None, **changes):
    if shape is not None:
        changes["production"] = {"curve": "pella-tomlinson", "shape": shape}
    return piscary.Scenario(STOCK).with_changes(
        {key.replace("__", "."): value for key, value in changes.items()}
    )


def growth(biomass, shape):
    if shape == 0:
        return 0.5 * biomass * math.log(1000 / biomass)
    return 0.5 / shape * biomass * (1 - (biomass / 1000) ** shape)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("start", [5, 600, 2500])
def test_projection_solves_the_differential_equation(shape, start):
    rates = [0.1, 0, 0.5, 3, 10, 0.2]
    lake = stock(shape, years=6, initial_biomass=start, fishing__instantaneous=rates)
    biomass, opening, taken = start, [], []
    for rate in rates:
        opening.append(biomass)
        biomass, catch = integrate.solve_ivp(
            lambda _, y, f=rate: (growth(y[0], shape) - f * y[0], f * y[0]),
            (0, 1),
            (biomass, 0),
            method="DOP853",
            rtol=1e-11,
            atol=1e-14,
        ).y[:, -1]
        taken.append(catch)
    assert yearly(lake, "biomass_kg") == pytest.approx(opening, rel=1e-7)
    assert yearly(lake, "yield_kg") == pytest.approx(taken, rel=1e-7)


@pytest.mark.parametrize("shape", SHAPES)
def test_msy_is_the_top_of_the_curve(shape):
    top = optimize.minimize_scalar(lambda b: -growth(b, shape), bounds=(1, 1000))
    ours = means(stock(shape)).loc["baseline"]
    assert ours["msy_kg"] == pytest.approx(-top.fun)
    assert ours["biomass_msy_kg"] == pytest.approx(top.x)
    assert ours["effort_msy"] == pytest.approx(-top.fun / top.x / 0.01)
    assert ours["equilibrium_yield_kg"] == pytest.approx(
        growth(ours["equilibrium_biomass_kg"], shape)
    )
    assert production.surplus([0, 300, 1000], 0.5, 1000, shape) == pytest.approx(
        [0, growth(300, shape), 0]
    )


def test_the_named_curves():
    assert means(stock())["msy_kg"].item() == pytest.approx(125)
    assert means(stock(production__curve="fox"))["msy_kg"].item() == pytest.approx(500 / math.e)


def test_equilibrium_is_floored_at_zero():
    table = means(stock().with_sweep({"fishing.effort": [25, 40, 50, 60]}))
    assert list(table["equilibrium_biomass_kg"]) == pytest.approx([800, 500, 200, 0, 0])
    assert list(table["equilibrium_yield_kg"]) == pytest.approx([80, 125, 80, 0, 0])


def test_alternatives_start_from_the_baselines_equilibrium():
    lake = stock().with_alternatives({"more": {"fishing.effort": 25, "production.capacity": 900}})
    assert yearly(lake, "biomass_kg") == pytest.approx([800] * 12)
    assert yearly(lake, "biomass_kg", 1)[0] == pytest.approx(800)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_catch_is_taken_exactly_by_the_rate_that_is_reported(shape):
    catches = [50, 300, 0, 20]
    lake = stock(shape, years=4, initial_share=0.7, fishing__catch=catches)
    assert yearly(lake, "yield_kg") == pytest.approx(catches, rel=1e-9)
    replayed = lake.with_changes({"fishing.effort": yearly(lake, "effort").tolist()})
    assert yearly(replayed, "biomass_kg") == pytest.approx(yearly(lake, "biomass_kg"))


@pytest.mark.parametrize(
    ("catch", "start", "settled"), [(80, 210, 800), (80, 190, 0), (130, 900, 0)]
)
def test_a_catch_settles_only_from_above_the_unstable_biomass(catch, start, settled):
    short, long = (stock(years=n, initial_biomass=start, fishing__catch=catch) for n in (2, 150))
    assert means(short)["equilibrium_biomass_kg"].item() == pytest.approx(settled)
    assert yearly(long, "biomass_kg")[-1] == pytest.approx(settled, abs=1e-6)
    assert bool(piscary.run(short).warnings) == (settled == 0)
    assert ("cannot supply" in " ".join(piscary.run(long).warnings)) == (settled == 0)


@pytest.mark.parametrize("shape", [-0.9, 0, 10])
@pytest.mark.parametrize("fishing", [{"instantaneous": 10}, {"catch": 1e9}, {"catch": 0}])
@pytest.mark.parametrize("start", [0, 3])
def test_extremes_stay_finite(shape, fishing, start):
    changes = {"production.growth_rate": 5, "production.sd": 1}
    lake = stock(shape, years=90, initial_share=start, fishing=fishing).with_changes(changes)
    values = piscary.run(lake, replicates=3).yearly_values()
    for name in ("biomass_kg", "yield_kg"):
        assert np.isfinite(values[name]).all()
        assert (values[name] >= 0).all()


def test_a_dated_closure():
    closure = {"from_year": 4, "to_year": 6, "fishing.catch": 0}
    taken = yearly(stock(changes={"closure": closure}), "yield_kg")
    assert taken[:6] == pytest.approx([80, 80, 80, 0, 0, 0])
    assert taken[6] > 80


def test_noise_is_lognormal_with_mean_1_and_shared_by_alternatives():
    lake = stock(years=2, production__sd=0.3, thresholds__biomass_share=0.6)
    lake = lake.with_alternatives({"named": {"species": "Perch"}})
    result = piscary.run(lake, replicates=20_000)
    first, second = result.yearly_values()["biomass_kg"][:, 0, :, 1]
    assert (first == second).all()
    assert first.mean() == pytest.approx(800, rel=0.01)
    assert np.log(first).std() == pytest.approx(0.3, rel=0.02)
    assert result.values("below_biomass")[0].mean() == (first < 600).mean()
    assert yearly(lake, "biomass_kg") == pytest.approx([800, 800])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fishing__catchability": "none"}, "catchability: is missing"),
        ({"fishing__effort": 5000}, "makes an F of 50"),
        ({"production__curve": "pella-tomlinson"}, "shape: is missing"),
        ({"production__shape": 2}, "is fixed"),
        ({"initial_share": 1, "initial_biomass": 5}, "only one of"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(InputError, match=message):
        stock(**changes)


def test_the_example_draws_each_option_on_its_curve():
    result = piscary.run(piscary.example("schaefer"), deterministic=True)
    equilibrium, _ = result.model_charts(result.alternatives)
    dots = [each.y for each in equilibrium.panels[0].series if each.style == "points"]
    assert dots == pytest.approx(result.values("equilibrium_yield_kg").ravel())
