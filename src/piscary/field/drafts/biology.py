"""Weight, maturity, mortality and recruitment, for a drafted scenario."""

import dataclasses
import math
import statistics

import numpy as np

from piscary.errors import InputError
from piscary.field import cells
from piscary.field.drafts.growth import Life
from piscary.field.drafts.outline import Outline, figures
from piscary.field.estimates import Estimate, UnsupportedError
from piscary.field.fits import maturity, mortality, natural_mortality, weight
from piscary.field.records import Records
from piscary.field.units import is_fish_shaped
from piscary.scenario.prose import counted

_MOST_NATURAL = 0.75
_NATURAL_CV = 0.25
_STANDING_STOCK = 15_000  # grams a hectare
_FEWEST_FEMALES = 30


def recorded(fish: Records, role: str) -> Records:
    """The fish for which something was typed for a role. The others were just not sampled."""
    return fish.part(~fish.is_absent(role).to_numpy())


def _first_clause(error: InputError) -> str:
    return str(error).partition(". ")[0].partition("; ")[0].rstrip(".")


def draft_weight(outline: Outline, weighed: Records | None) -> tuple[float, float]:
    """Returns log10 a and b, for mm and g. Rows that do not suit are dropped from ``weighed``."""
    outline.remarks["weight"] = "log10 grams = log10_a + b × log10 millimetres."
    reason = "the survey has no weights"
    if weighed is not None and not is_fish_shaped(weighed.values, "mm", "g"):
        reason, weighed = "the weights do not suit the lengths in these units", None
    if weighed is not None:
        try:
            fitted = weight.fit(weighed)
        except UnsupportedError as error:
            reason = _first_clause(error)
        else:
            outline.show(weight.KIND, dataclasses.replace(fitted, warnings=()))
            log10_a, b = fitted["log10_a"], fitted["b"]
            if not fitted.warnings:
                outline.remarks["weight"] += f" Regression on {len(weighed):,} fish."
                outline.add_fitted("weight.log10_a", log10_a, 5)
                outline.add_fitted("weight.b", b, 5)
                return log10_a.value, b.value
            reason = f"the weights give a doubtful b of {b.value:.3g} (SE {b.se:.2g})"
    outline.account.warnings.append(f"Weight is assumed to rise as the cube of length: {reason}.")
    intercept = -5.0
    if weighed is not None and len(weighed):
        intercept = figures(np.median(np.log10(weighed["weight"] / weighed["length"] ** 3)), 4)
        outline.add("weight.log10_a", intercept, "fitted", f"the median of {len(weighed):,} fish")
    else:
        outline.add("weight.log10_a", intercept, "assumed", "a condition factor of 1")
    outline.add("weight.b", 3.0, "assumed", reason)
    return intercept, 3.0


def _spawners(fish: Records) -> tuple[Records, str]:
    """The fish whose maturity is recorded, without the males if there are females enough."""
    examined = fish.part()
    maturity.read_maturity(examined)
    examined = recorded(examined, "maturity")
    if column := fish.find("sex"):
        sex = fish.table.cells[column].loc[examined.values.index].map(cells.code)
        if examined["count"][sex.isin(["f", "female"])].sum() >= _FEWEST_FEMALES:
            return examined.part(~sex.isin(["m", "male"]).to_numpy()), "females and unsexed fish"
    return examined, "fish of both sexes"


def draft_maturity(outline: Outline, fish: Records, life: Life) -> None:
    reason, length = "the survey has no maturity", 0.6 * life.large
    comment = "60% of an old fish's length"
    if fish.find("maturity"):
        try:
            examined, who = _spawners(fish)
            fitted = maturity.fit(examined)
        except UnsupportedError as error:
            reason = _first_clause(error)
            mature, immature = (examined["length"][examined["maturity"] == each] for each in (1, 0))
            if len(mature) and len(immature) and immature.max() <= mature.min():
                length = (immature.max() + mature.min()) / 2
                comment = "between the longest immature fish and the shortest mature one"
        except InputError as error:
            if {"immature", "maturity"} & set(fish.options):
                raise
            reason = error.problems[0].message.rstrip(".")
        else:
            outline.show(maturity.KIND, dataclasses.replace(fitted, warnings=()))
            half, most = fitted["length_50"], fitted["length_95"]
            if not fitted.warnings and outline.length(half.value) != outline.length(most.value):
                outline.remarks["spawning"] = (
                    f"Logistic regression on {examined['count'].sum():,.0f} {who}."
                )
                outline.add_fitted("spawning.maturity.logistic.length_50", half)
                outline.add_fitted("spawning.maturity.logistic.length_95", most)
                outline.findings.append(f"Half are mature at {outline.in_words(half.value)}.")
                return
            reason = "the data barely show where fish mature"
        outline.account.warnings.append(f"Maturity is assumed: {reason}.")
    outline.remarks["spawning"] = f"Not fitted: {reason}."
    outline.add("spawning.maturity_length", outline.length(length), "assumed", comment)


def _total_mortality(outline: Outline, aged: Records | None, life: Life) -> Estimate | None:
    if aged is None:
        return None
    try:
        fitted = mortality.estimate(aged, "chapman-robson")
    except UnsupportedError as error:
        if life.is_fitted:
            outline.account.warnings.append(f"Total mortality is assumed: {_first_clause(error)}.")
        return None
    z = fitted["z"]
    weak = [each for each in fitted.warnings if "--method" not in each]
    outline.show(mortality.KIND, dataclasses.replace(fitted, warnings=weak))
    outline.findings.append(
        f"{fitted.summary[:-1]} (95% interval of Z: {max(z.lower, 0):.2f} to {z.upper:.2f})."
    )
    outline.remarks["natural_mortality"] = (
        f"Total mortality is fitted by Chapman-Robson: {fitted.summary[:-1]}; SE {z.se:.2g}. "
        "A survey cannot tell how much of it is natural and how much is fishing."
    )
    return z


def draft_mortality(outline: Outline, aged: Records | None, life: Life) -> tuple[float, float]:
    """Returns M and F."""
    linf, k, _ = life.curve.parameters
    history: dict[str, float] = {"max_age": life.oldest}
    if life.curve.method != "gompertz" and not life.is_linf_held:
        history |= {"k": k, "linf": linf}
    rates = natural_mortality.rates(history).values()
    natural = statistics.median(rates)
    source = (
        f"the median of {counted(len(rates), 'life-history estimator')} "
        f"({min(rates):.2f} to {max(rates):.2f})"
    )
    if life.is_linf_held:
        source += ", from the oldest age alone"
    if z := _total_mortality(outline, aged, life):
        if natural > _MOST_NATURAL * z.value:
            source = f"{_MOST_NATURAL:.0%} of Z, since life history gives as much as {natural:.2f}"
            natural = _MOST_NATURAL * z.value
        fishing, rest = z.value - natural, f"the fitted Z of {z.value:.3g}, less M"
        error = min(math.hypot(z.se, _NATURAL_CV * natural) / fishing, 0.6)
    else:
        outline.remarks["natural_mortality"] = "The survey gives no estimate of total mortality."
        fishing, rest, error = natural / 2, "half of M", 0.6
    natural, fishing = figures(natural), figures(fishing)
    outline.add("natural_mortality.instantaneous", natural, "assumed", source)
    outline.add("fishing.instantaneous", fishing, "assumed", rest)
    outline.add(
        "uncertain.natural_mortality.instantaneous",
        {"cv": _NATURAL_CV},
        "assumed",
        "life history is a rough guide",
    )
    outline.add(
        "uncertain.fishing.instantaneous",
        {"cv": figures(error, 2)},
        "assumed",
        "the errors of Z and M together, up to 0.6",
    )
    outline.findings.append(
        f"The split into natural mortality (M = {natural:g}) and fishing (F = {fishing:g}) is "
        "assumed. What a limit does depends heavily on it."
    )
    return natural, fishing


def draft_recruitment(
    outline: Outline,
    life: Life,
    line: tuple[float, float],
    deaths: tuple[float, float],
    area: float,
) -> None:
    ages = np.arange(1, life.oldest + 1)
    lengths = life.curve(ages)
    rates = deaths[0] + deaths[1] * (lengths > life.large / 2)
    grams = np.exp(rates[0] - np.cumsum(rates)) @ (10 ** line[0] * lengths ** line[1])
    number = max(round(figures(_STANDING_STOCK * area / grams, 2)), 1)
    outline.remarks["recruitment"] = (
        "A survey does not count the population. The number scales every total, but not the "
        "ranking of the rules. Recruits do not depend on the stock here, so watch SPR."
    )
    stock = "13 lb/acre" if outline.system == "us" else "15 kg/ha"
    outline.add("recruitment.number", number, "assumed", f"enough at age 1 for about {stock}")
    outline.add("recruitment.sd", 0.6, "assumed", "year classes vary about tenfold")
    outline.add("recruitment.distribution", "lognormal", "assumed", "a few year classes are large")
    outline.add("thresholds.spr", 0.3, "assumed", "the lowest acceptable spawning potential ratio")
