"""Root finding for compiled code, which cannot call SciPy."""

from piscary.models.compiled import inlined

Bracket = tuple[float, float, float, float]
"""An older x and its value, then the newest x and its value. The values differ in sign."""

MOST_STEPS = 100


@inlined
def next_trial(bracket: Bracket) -> float:
    old, at_old, new, at_new = bracket
    return new - at_new * (new - old) / (at_new - at_old)


@inlined
def narrowed(bracket: Bracket, trial: float, at_trial: float) -> Bracket:
    """False position, with the Anderson-Björck damping of an end that stays put."""
    old, at_old, new, at_new = bracket
    if at_trial * at_new < 0:
        return new, at_new, trial, at_trial
    damping = 1 - at_trial / at_new
    return old, at_old * (damping if damping > 0 else 0.5), trial, at_trial
