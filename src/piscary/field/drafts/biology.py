"""Weight and maturity, for a drafted scenario."""

import numpy as np

from piscary.errors import InputError
from piscary.field.drafts.growth import Life
from piscary.field.drafts.outline import Outline, figures, first_clause
from piscary.field.drafts.sexes import sexes
from piscary.field.estimates import UnsupportedError
from piscary.field.fits import maturity, weight
from piscary.field.records import Records
from piscary.field.units import is_fish_shaped

_FEWEST_FEMALES = 30


def recorded(fish: Records, role: str) -> Records:
    """The fish for which something was typed for a role. The others were just not sampled."""
    return fish.part(~fish.is_absent(role).to_numpy())


def draft_weight(outline: Outline, weighed: Records | None) -> None:
    """Rows that do not suit are dropped from ``weighed``."""
    outline.remarks["weight"] = "log10 grams = log10_a + b × log10 millimetres."
    reason = "the survey has no weights"
    if weighed is not None and not is_fish_shaped(weighed.values, "mm", "g"):
        reason, weighed = "the weights do not suit the lengths in these units", None
    if weighed is not None:
        try:
            fitted = weight.fit(weighed)
        except UnsupportedError as error:
            reason = first_clause(error)
        else:
            outline.show(weight.KIND, fitted)
            log10_a, b = fitted["log10_a"], fitted["b"]
            if not fitted.warnings:
                outline.remarks["weight"] += f" Regression on {len(weighed):,} fish."
                outline.add_fitted("weight.log10_a", log10_a, 5)
                outline.add_fitted("weight.b", b, 5)
                return
            reason = f"the weights give a doubtful b of {b.value:.3g} (SE {b.se:.2g})"
    outline.account.warnings.append(f"Weight is assumed to rise as the cube of length: {reason}.")
    intercept = -5.0
    if weighed is not None and len(weighed):
        intercept = figures(np.median(np.log10(weighed["weight"] / weighed["length"] ** 3)), 4)
        outline.add("weight.log10_a", intercept, "fitted", f"the median of {len(weighed):,} fish")
    else:
        outline.add("weight.log10_a", intercept, "assumed", "a condition factor of 1")
    outline.add("weight.b", 3.0, "assumed", reason)


def _spawners(fish: Records) -> tuple[Records, str]:
    """The fish whose maturity is recorded, without the males if there are females enough."""
    examined = fish.part()
    maturity.read_maturity(examined)
    examined = recorded(examined, "maturity")
    sex = sexes(examined).to_numpy()
    if examined["count"][sex == "female"].sum() >= _FEWEST_FEMALES:
        return examined.part(sex != "male"), "females and unsexed fish"
    return examined, "fish of both sexes"


def draft_maturity(outline: Outline, fish: Records, life: Life) -> None:
    reason, length = "the survey has no maturity", 0.6 * life.large
    comment = "60% of an old fish's length"
    if len(life.growths) > 1:
        length = 0.6 * float(life.growths[0](life.oldest + 1))
        comment = "60% of an old female's length"
    if fish.find("maturity"):
        try:
            examined, who = _spawners(fish)
            fitted = maturity.fit(examined)
        except UnsupportedError as error:
            reason = first_clause(error)
            mature, immature = (examined["length"][examined["maturity"] == each] for each in (1, 0))
            if len(mature) and len(immature) and immature.max() <= mature.min():
                length = (immature.max() + mature.min()) / 2
                comment = "between the longest immature fish and the shortest mature one"
        except InputError as error:
            if {"immature", "maturity"} & set(fish.options):
                raise
            reason = error.problems[0].message.rstrip(".")
        else:
            outline.show(maturity.KIND, fitted)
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
