"""The spawning potential ratio: lifetime eggs per recruit, over the same with no fishing."""

import numpy as np

from piscary.models.age_structured import engine
from piscary.models.age_structured.equilibrium import OrdinaryYears, first_guess
from piscary.models.age_structured.kernel.record import Records
from piscary.models.protocol import Array
from piscary.models.sections.influences import LARGEST_FACTOR


def spawning_potential(years: OrdinaryYears, steady: Records) -> Array:
    """SPR by set and population, at these steady conditions; NaN if no fish spawns.

    SPR = Σ survival × eggs at each age, fished, over the same sum unfished. Goodyear (1993).
    """
    unfished, fished = engine.lifetime_eggs(years.sets, years.usual_drivers, steady)
    return np.asarray(fished / np.where(unfished > 0, unfished, np.nan))


def without_feedback(years: OrdinaryYears) -> Records:
    """The steady conditions of a lake in which no rate depends on how many fish there are."""
    steady = first_guess(years)
    steady["growth_factor"] = np.minimum(years.usual_drivers["growth"], LARGEST_FACTOR)
    steady["mortality_factor"] = np.minimum(years.usual_drivers["mortality"], LARGEST_FACTOR)
    return steady
