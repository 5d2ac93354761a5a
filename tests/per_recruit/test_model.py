"""The per-recruit model against quadrature, SciPy's distributions and the age-structured model."""

import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import piscary
from piscary.analysis.validation.totals import totals
from piscary.biology import length_distributions
from piscary.biology.per_recruit import size_years
from piscary.errors import InputError
from support.runs import means, pond

FISH = {
    "model": "per-recruit",
    "ages": 11,
    "recruits": 1000,
    "growth": {"von_bertalanffy": {"linf": 600, "k": 0.25, "t0": 0}},
    "weight": {"a": 1e-5, "b": 3},
    "natural_mortality": {"instantaneous": 0.3},
    "fishing": {"instantaneous": 0.4},
    "spawning": {"maturity_age": 3},
}
MONTH = 31 / 365
METHODS = ("beverton-holt", "ricker", "clark-alexander-gowing")


def scenario(**changes):
    return piscary.Scenario(FISH).with_changes(
        {key.replace("__", "."): value for key, value in changes.items()}
    )


def run(**changes):
    return totals(scenario(**changes).to_dict())


def curve(age):
    return 600 * (1 - math.exp(-0.25 * age))


def by_integration(length, natural, caught, kept, hooking):
    """Solve the year class's differential equations. Rates are functions of age and length."""

    def change(age, state):
        size = length(age)
        dying, catch = natural(age, size) * state[0], caught(age, size) * state[0]
        harvest = catch * kept(size)
        released = catch - harvest
        lost = dying + harvest + hooking * released
        return -lost, harvest, released, dying, harvest * 1e-8 * size**3, harvest * size

    start = [1000, 0, 0, 0, 0, 0]
    end = integrate.solve_ivp(change, (0, 11), start, rtol=1e-9, atol=1e-9, max_step=0.05).y[:, -1]
    names = "old_age_deaths", "harvest", "released", "natural_deaths", "yield_kg"
    return dict(zip(names, end, strict=False)) | {"mean_length_mm": end[5] / end[1]}


def agree(ours, expected, rel):
    assert {name: ours[name] for name in expected} == pytest.approx(expected, rel=rel)


@pytest.mark.parametrize(
    ("growth", "length"),
    [
        ({"von_bertalanffy.t0": 0.4}, lambda age: max(curve(age - 0.4), 0)),
        (
            {"gompertz": {"linf": 600, "k": 0.5, "t0": 1.5}},
            lambda age: 600 * math.exp(-math.exp(-0.5 * (age - 1.5))),
        ),
        (
            {"length_at_age": [150, 280, 370, 430, 470, 470]},
            lambda age: np.interp(age, range(6), [0, 150, 280, 370, 430, 470]),
        ),
    ],
)
def test_every_angler_habit_on_every_kind_of_growth(growth, length):
    ours = run(
        growth=growth,
        natural_mortality__instantaneous=[0.5, 0.3, 0.2],
        fishing={
            "instantaneous": {"by_length": [[120, 0.3], [330, 0.7]]},
            "vulnerable_length": 140,
            "acceptable_length": 200,
            "hooking_mortality": 0.2,
            "voluntary_release": 0.3,
            "noncompliance": 0.05,
        },
        regulation={"minimum": 250, "protected": [300, 380], "maximum": 460},
    )
    expected = by_integration(
        length,
        lambda age, _: 0.5 if age < 2 else 0.3 if age < 3 else 0.2,
        lambda _, size: 0.7 if size >= 330 else 0.3 * (size >= 140),
        lambda size: 0.7 if 250 <= size < 300 or 380 <= size < 460 else 0.05 * (size >= 200),
        0.2,
    )
    agree(ours, expected, 1e-6)
    assert ours["hooking_deaths"] == pytest.approx(0.2 * expected["released"])


def test_rates_that_vary_smoothly_with_size():
    ours = run(
        growth__von_bertalanffy__t0=-1,
        natural_mortality={"weight_exponent": -0.25, "reference_weight": 300},
        fishing__vulnerability={"logistic": {"length_50": 250, "length_95": 350}},
    )
    expected = by_integration(
        lambda age: curve(age + 1),
        lambda _, size: 0.3 * (1e-5 * size**3 / 300) ** -0.25,
        lambda _, size: 0.4 / (1 + 19 ** (-(size - 250) / 100)),
        lambda _: 1,
        0,
    )
    agree(ours, expected, 1e-3)


@given(
    st.floats(0, 20),
    st.floats(0.001, 100),
    st.sampled_from([0, 1e-9, 1e-4, 0.01, 0.5, 3, 20, 500]),
    st.floats(0.01, 2),
    st.floats(1, 5),
)
def test_the_beta_integral_equals_quadrature(start, duration, total, k, power):
    expected = integrate.quad(
        lambda time: math.exp(-total * time) * (-math.expm1(-k * (start + time))) ** power,
        0,
        duration,
        points=np.geomspace(1e-5, 0.9, 12) * duration,
        epsabs=1e-15,
        limit=200,
    )[0]
    assert size_years(start, duration, total, k, power) == pytest.approx(expected, 1e-6, 1e-12)


def test_spr_and_its_date():
    def eggs(rate, ages):
        return sum(
            math.exp(-0.3 * age - rate * max(age - 2, 0)) * (1e-5 * curve(age) ** 3) ** 1.2
            for age in ages
        )

    common = {"regulation__minimum": curve(2), "spawning__fecundity": {"power": {"a": 9, "b": 1.2}}}
    for date, ages in (("Jan 1", range(3, 12)), ("May 1", np.arange(3, 11) + 120 / 365)):
        ours = run(spawning__date=date, **common)["spr"]
        assert ours == pytest.approx(eggs(0.4, ages) / eggs(0, ages))


@pytest.mark.parametrize("method", METHODS)
def test_reference_points_meet_their_definitions(method):
    common = {
        "method": method,
        "growth__length_cv": 0.1,
        "regulation__minimum": 250,
        "fishing__hooking_mortality": 0.2,
        "thresholds__spr": 0.4,
    }

    def at(rate, metric="yield_kg"):
        return run(fishing__instantaneous=rate, **common)[metric]

    def slope(rate):
        return (at(rate + 1e-5) - at(max(rate - 1e-5, 0))) / (2e-5 if rate else 1e-5)

    ours = run(**common)
    assert slope(ours["f_max"]) / slope(0) == pytest.approx(0, abs=1e-4)
    assert slope(ours["f_01"]) / slope(0) == pytest.approx(0.1, abs=1e-4)
    assert at(ours["f_spr"], "spr") == pytest.approx(0.4, abs=1e-4)
    assert at(0, "f_max") == ours["f_max"]


def test_there_is_no_fmax_while_yield_keeps_rising():
    ours = run(regulation__minimum=500)
    assert math.isnan(ours["f_max"])
    assert math.isnan(ours["f_spr"])
    assert ours["f_01"] > 0


def test_a_spread_of_lengths_averages_over_fast_and_slow_growers():
    def one(z):
        ours = run(growth__von_bertalanffy__linf=600 * (1 + 0.1 * z), regulation__minimum=400)
        return ours["yield_kg"] * stats.truncnorm.pdf(z, -3, 3)

    expected = integrate.fixed_quad(np.vectorize(one), -3, 3, n=40)[0]
    ours = run(growth__length_cv=0.1, regulation__minimum=400)["yield_kg"]
    assert ours == pytest.approx(expected, rel=2e-4)


def test_sexes_are_averaged_and_females_spawn():
    both = run(natural_mortality__instantaneous={"female": 0.2, "male": 0.5})
    female, male = (run(natural_mortality__instantaneous=rate) for rate in (0.2, 0.5))
    assert both["yield_kg"] == pytest.approx((female["yield_kg"] + male["yield_kg"]) / 2)
    assert both["spr"] == pytest.approx(female["spr"])


@pytest.mark.parametrize(
    ("changes", "harvest", "natural"),
    [
        ({"fishing__exploitation": 0.35}, 350, None),
        ({"fishing__exploitation": 0.35, "natural_mortality__expectation": 0.2}, 350, 200),
        (
            {
                "fishing": {
                    "measured_exploitation": 0.25,
                    "voluntary_release": 0.5,
                    "hooking_mortality": 0.1,
                }
            },
            250,
            None,
        ),
    ],
)
def test_shares_of_a_year_come_out_as_given(changes, harvest, natural):
    ours = run(ages=1, **changes)
    assert ours["harvest"] == pytest.approx(harvest)
    assert natural is None or ours["natural_deaths"] == pytest.approx(natural)


def test_a_measured_rate_stays_that_of_the_baseline():
    lake = scenario(fishing={"measured_exploitation": 0.25, "voluntary_release": 0.5}, ages=1)
    harvest = means(lake.with_alternatives({"keep": {"fishing.voluntary_release": 0}}))["harvest"]
    rate = optimize.brentq(lambda f: f / (f + 0.3) * (1 - math.exp(-f - 0.3)) - 0.25, 0, 5) * 2
    assert harvest["keep"] == pytest.approx(1000 * rate / (rate + 0.3) * -math.expm1(-rate - 0.3))


def test_rickers_method_converges_on_beverton_and_holts():
    exact = run(regulation__minimum=300)["yield_kg"]
    errors = [
        run(regulation__minimum=300, method="ricker", periods=count)["yield_kg"] / exact - 1
        for count in (1, 12)
    ]
    assert -0.02 < errors[0] < 100 * errors[1] < 0


def frozen(name, mean, cv):
    if name == "normal":
        return stats.norm(mean, cv * mean)
    family, scale = {
        "lognormal": (stats.lognorm, None),
        "weibull": (stats.weibull_min, None),
        "beta": (lambda a, **more: stats.beta(a, a * (800 / mean - 1), **more), 800),
    }[name]
    ends = (0.01, 1) if name == "lognormal" else (2, 200)
    shape = optimize.brentq(lambda a: family(a).std() / family(a).mean() - cv, *ends)
    return family(shape, scale=scale or mean / family(shape).mean())


@pytest.mark.parametrize("name", ["lognormal", "normal", "weibull", "beta"])
def test_each_length_distribution(name):
    lengths, extra = frozen(name, curve(4.5), 0.15), [800] * (name == "beta")
    share = getattr(length_distributions, f"{name}_share")
    assert share([250, 500], curve(4.5), 0.15, *extra) == pytest.approx(lengths.cdf([250, 500]))
    ours = run(
        method="clark-alexander-gowing",
        growth={"length_cv": 0.15, "distribution": name, "longest": 800 if extra else "none"},
        periods=1,
        recruit_age=4,
        ages=5,
        regulation__minimum=420,
    )
    assert ours["harvest"] == pytest.approx(1000 * lengths.sf(420) * 4 / 7 * -math.expm1(-0.7))
    weight = lengths.expect(lambda size: 1e-8 * size**3, lb=420, ub=1500, conditional=True)
    assert ours["mean_weight_kg"] == pytest.approx(weight, rel=3e-4)


@settings(max_examples=25)
@given(
    st.sampled_from(METHODS),
    st.sampled_from([0, 0.01, 0.4, 10]),
    st.sampled_from([0, 0.3, 10]),
    st.sampled_from([0.001, 0.3, 5]),
    st.floats(-5, 0.9),
    st.floats(0, 800),
    st.sampled_from([1, 6, 40]),
)
def test_every_fish_is_accounted_for_at_every_age(method, fishing, natural, k, t0, limit, ages):
    lake = scenario(
        method=method,
        periods=2,
        ages=ages,
        growth={"von_bertalanffy": {"k": k, "t0": t0}, "length_cv": 0.2 * (method == METHODS[2])},
        natural_mortality__instantaneous=natural,
        fishing={"instantaneous": fishing, "hooking_mortality": 0.3},
        regulation__minimum=limit,
    )
    ours = totals(lake.to_dict())
    fates = "harvest", "hooking_deaths", "natural_deaths", "old_age_deaths"
    assert sum(ours[name] for name in fates) == pytest.approx(1000)
    assert ours["yield_kg"] >= 0
    assert 0 <= ours.get("spr", 0) <= 1
    by_age = piscary.run(lake).ages().pivot(index="age", columns="metric", values="mean")
    for name in ("yield_kg", "harvest", "released", "natural_deaths"):
        assert by_age[name].sum() == pytest.approx(ours[name], rel=1e-6, abs=1e-9)
    assert by_age["number"].iloc[0] == pytest.approx(1000)


def weight_growth(length):
    return 3 * 0.25 * (600 / length - 1)


def step_error_bound(fishing, entry):
    """The manual's bound on the relative difference that monthly steps make."""
    lag = 0.25 / 8
    exact, *shifted = (
        run(recruit_age=1, regulation__minimum=curve(entry + shift), fishing__instantaneous=fishing)
        for shift in (0, -MONTH / 2, MONTH / 2 + lag)
    )
    return (
        weight_growth(exact["mean_length_mm"]) * lag
        + max(abs(each["yield_kg"] / exact["yield_kg"] - 1) for each in shifted)
        + averaging_error(weight_growth(curve(entry)), 0.3 + fishing)
    )


def averaging_error(growth, total):
    return MONTH**2 / 12 * growth * (total + growth)


@pytest.mark.parametrize(
    ("fishing", "minimum"), [*itertools.product([0.1, 0.5, 1.5], [180, 255, 300, 381, 470])]
)
def test_the_age_structured_model_agrees_within_its_step_error(fishing, minimum):
    rules = {"fishing__instantaneous": fishing, "regulation__minimum": minimum}
    monthly = means(pond(periods=12, **rules)).loc["baseline"]
    exact = run(recruit_age=1, **rules)
    bound = step_error_bound(fishing, -math.log(1 - minimum / 600) / 0.25)
    assert monthly["yield_kg"] == pytest.approx(exact["yield_kg"], rel=bound)


def test_only_averaging_is_left_with_a_table_and_a_limit_at_a_birthday():
    same = {"growth__length_at_age": [curve(age) for age in range(1, 12)]}
    same["regulation__minimum"] = curve(3)
    monthly = means(pond(periods=12, **same)).loc["baseline"]
    exact = run(recruit_age=1, **same)
    bound = averaging_error(weight_growth(curve(3)), 0.7)
    assert monthly["yield_kg"] == pytest.approx(exact["yield_kg"], rel=bound)
    assert monthly["harvest"] == pytest.approx(exact["harvest"], rel=1e-9)


def test_the_age_structured_model_has_the_same_spr():
    assert means(pond())["spr"].item() == pytest.approx(run(ages=10, recruit_age=1)["spr"])


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("regulation.bag", 3),
        ("regulation.season", ["May 1", "Oct 1"]),
        ("fishing.trips", 100),
        ("fishing.effort_response.elasticity", 1),
        ("fishing.conditional.by_period", [0.1, 0.2]),
        ("growth.sd", 0.1),
        ("growth.share_by_period", [0.5, 0.5]),
        ("natural_mortality.density.linear", {"a": 1, "b": 0}),
        ("stocking.number", 100),
        ("plus_group", True),
        ("years", 10),
    ],
)
def test_what_cannot_be_honoured_is_refused(path, value):
    with pytest.raises(InputError, match="cannot honour"):
        scenario(**{path: value})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"recruit_age": 11}, "below 11"),
        ({"method": "clark-alexander-gowing"}, "length_cv"),
        ({"method": METHODS[2], "growth": {"length_cv": 0.1, "distribution": "beta"}}, "longest"),
        ({"convention": "t0", "recruit_age": 1}, "convention"),
        ({"natural_mortality__expectation": 0.3}, "goes only with"),
        ({"natural_mortality__expectation": 0.6, "fishing__exploitation": 0.4}, "adds to 1"),
        ({"fishing__conditional": {"by_length": [[300, 0.1], [200, 0.2]]}}, "above the one"),
        ({"regulation__minimun": 3}, 'mean "minimum"'),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(InputError, match=message):
        run(**changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"area": 100}, "area: has no effect"),
        ({"fishing__hooking_mortality": 0.1}, "every size are hooked"),
        ({"periods": 4}, "periods: has no effect"),
        ({"growth__distribution": "weibull"}, "distribution: has no effect"),
        ({"fishing__conditional": {"by_length": [[10, 0.1], [14, 0]]}}, "inches"),
        ({"spawning__maturity_age": 20}, "no SPR"),
        ({"regulation__minimum": 590}, "no yield"),
    ],
)
def test_doubtful_input_draws_a_warning(changes, message):
    assert message in " ".join(piscary.run(scenario(**changes)).warnings)


def test_a_sweep_gives_what_single_runs_do():
    values = {"fishing.instantaneous": [0.2, 0.9], "regulation.minimum": [200, 400]}
    swept = means(scenario().with_sweep(values))["yield_kg"].iloc[1:]
    kept = by_integration(curve, lambda *_: 0.3, lambda *_: 0.9, lambda size: size >= 400, 0)
    assert swept.nunique() == 4
    assert swept.iloc[-1] == pytest.approx(kept["yield_kg"])


def test_the_example_draws_its_figures():
    result = piscary.run(piscary.example("crappie-per-recruit"))
    curves, contours, _ = result.model_charts(result.alternatives)
    assert curves.panels[0].series[0].y == pytest.approx(result.values("yield_kg")[0].item())
    assert np.isfinite(contours.panels[0].surface.z).all()


def test_numba_is_not_imported():
    code = "import sys, piscary as p; p.run(p.example('crappie-per-recruit')); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert b"numba" not in loaded.split()
