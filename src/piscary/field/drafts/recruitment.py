"""Recruits, and how the lake responds to a change, for a drafted scenario. All are assumed."""

import math

from piscary.field.drafts.fishery import Fishery
from piscary.field.drafts.growth import Life
from piscary.field.drafts.habits import Habits
from piscary.field.drafts.outline import Outline, figures
from piscary.field.drafts.trial import RECRUITS, trial
from piscary.models.age_structured.anchors import LEAST_COMPENSATION

_STANDING_STOCK = 15  # kg/ha
_LONGEST_WARM_UP = 10
_STEEPNESS = (0.5, 0.95)
_MOST_LOW_STEEPNESS = 0.9
_RESPONSES = {
    "overcompensation": (1.0, "recruits may or may not fall when spawners are very many"),
    "growth": (0.3, "growth may slow with crowding"),
    "mortality": (0.3, "natural deaths may rise with crowding"),
}


def draft_recruitment(outline: Outline, life: Life, habits: Habits, area: float) -> None:
    today = trial(outline, {})
    each = today.kilograms(today.on_1_january) / RECRUITS
    number = max(round(figures(_STANDING_STOCK * area / each, 2)), 1)
    outline.remarks["recruitment"] = (
        "A survey does not count the population. The number scales every total, but not the "
        "ranking of the rules."
    )
    amount = "13 lb/acre" if outline.system == "us" else "15 kg/ha"
    like_walleye = "as suited counts of Wisconsin's walleye"
    for key, value, comment in (
        ("number", number, f"enough at age 1 for about {amount}"),
        ("sd", 1.0, like_walleye) if habits.is_erratic else ("sd", 0.6, "a middling variation"),
        ("distribution", "lognormal", "a few year classes are large"),
        ("autocorrelation", 0.4, f"good and bad years come in runs, {like_walleye}"),
        ("drift", 0.12, f"the mean wanders over decades, {like_walleye}"),
    ):
        outline.add(f"recruitment.{key}", value, "assumed", comment)
    years = min(life.oldest, _LONGEST_WARM_UP)
    outline.add("warm_up_years", years, comment="so that year 1 has strong and weak year classes")
    outline.add("thresholds.spr", 0.3, "assumed", "the lowest acceptable spawning potential ratio")


def draft_responses(outline: Outline, fishery: Fishery) -> None:
    outline.remarks["responses"] = (
        "How the lake pushes back when a rule changes the stock. One survey cannot tell, so each "
        "is drawn from a wide range below. None changes today's lake."
    )
    low, high = _STEEPNESS
    why = "recruits may depend on spawners much or little"
    if (least := _least_steepness(outline, fishery)) > low:
        low, why = least, f"{why}, but with less than {least:g} today's stock might not last"
    ranges = {"steepness": (low, high, why)}
    ranges |= {key: (0.0, most, comment) for key, (most, comment) in _RESPONSES.items()}
    for key, (low, high, comment) in ranges.items():
        outline.add(f"responses.{key}", figures((low + high) / 2), "assumed", "mid-range")
        outline.add(f"uncertain.responses.{key}", [low, high], "assumed", comment)


def _least_steepness(outline: Outline, fishery: Fishery) -> float:
    """That at which the stock replaces itself, even if M is rather low and fishing heavy."""
    low, high = fishery.natural_range or (0.8 * fishery.natural,) * 2
    changes = {"natural_mortality.instantaneous": low + (high - low) / 6}
    if not fishery.natural_range:
        changes["fishing.instantaneous"] = 1.5 * fishery.catch_rate
    spr = trial(outline, changes).yearly("spr")
    least = LEAST_COMPENSATION / (LEAST_COMPENSATION + 4 * spr) if spr >= 0 else 0
    return min(math.ceil(100 * least) / 100, _MOST_LOW_STEEPNESS)
