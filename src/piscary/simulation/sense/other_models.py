"""The same questions, put to the models in which fish have no lengths."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from piscary.biology.size_categories import size_categories
from piscary.scenario.quantities import in_words
from piscary.simulation.sense import bounds
from piscary.simulation.sense.deaths import effort, fishing_rate, natural_rate
from piscary.simulation.sense.finding import Finding
from piscary.simulation.sense.sizes import maturity_weight

if TYPE_CHECKING:
    from piscary.models.bioenergetic import inputs as bioenergetic
    from piscary.models.community import inputs as community
    from piscary.models.surplus_production.inputs import ProductionInputs
    from piscary.models.year_class import inputs as year_class

_IN_KG = 'A bare number is in kg; for tonnes, write the unit, as "90 t".'
_SHORTEST_ADULT = 1.7
"""A weight says little of length, so a species of unknown size is allowed less slack."""


def _most(value: Any) -> float:
    return float(np.max(value or 0))


def _far_apart(amounts: Mapping[str, float], unit: str, units: str, hint: str) -> Iterator[Finding]:
    """Amounts of one stock, by key, that differ as if in different units. Zeros are meant."""
    given = sorted((amount, key) for key, amount in amounts.items() if amount)
    if given and given[-1][0] > bounds.MOST_APART * given[0][0]:
        (small, key), (large, other) = given[0], given[-1]
        message = (
            f"comes to {in_words(small, unit, units)}, but {other} to "
            f"{in_words(large, unit, units)}. {hint}"
        )
        yield Finding(key, "far apart", message)


def _adult_weight(key: str, grams: float, species: str, units: str) -> Iterator[Finding]:
    guild, known = bounds.guild_of(species), size_categories(species)
    shortest = guild.stunted * known.trophy if known else guild.shortest * _SHORTEST_ADULT
    longest = bounds.GIANT * known.trophy if known else bounds.LONGEST
    condition = math.sqrt(math.prod(guild.condition)) / 1e5
    if not condition * shortest**3 <= grams <= condition * longest**3:
        size = "light" if grams < condition * shortest**3 else "heavy"
        message = (
            f"has fish grow to {in_words(grams, 'g', units, 3)}, too {size} for "
            f"{species or 'a sport fish'}. A bare weight is in grams; for others write the unit, "
            'as "5 lb" or "2 kg".'
        )
        yield Finding(key, size, message)


def _production(inputs: "ProductionInputs") -> Iterator[Finding]:
    fishing, curve = inputs.fishing, inputs.production
    catch, capacity = _most(fishing.catch), curve.capacity
    start = inputs.initial_biomass or 0
    if max(catch, start / 3) > capacity:
        key, amount = ("fishing.catch", catch) if catch > capacity else ("initial_biomass", start)
        message = (
            f"is {in_words(amount, 'kg', inputs.units)}, far above production.capacity, "
            f"{in_words(capacity, 'kg', inputs.units)}. {_IN_KG}"
        )
        yield Finding(key, "above capacity", message)
    else:
        amounts = {"fishing.catch": catch * 5, "initial_biomass": start}
        for key, amount in amounts.items():
            if 0 < amount * bounds.MOST_APART < capacity:
                found = in_words(catch if key == "fishing.catch" else start, "kg", inputs.units)
                message = (
                    f"is {found}, next to nothing beside production.capacity, "
                    f"{in_words(capacity, 'kg', inputs.units)}. {_IN_KG}"
                )
                yield Finding(key, "far apart", message)
                break
    if fishing.effort is not None:
        rate = _most(fishing.effort) * (fishing.catchability or 0)
        yield from effort(rate)
    yield from fishing_rate("fishing.instantaneous", _most(fishing.instantaneous))
    if curve.growth_rate > bounds.FASTEST_PRODUCTION:
        message = (
            f"is {curve.growth_rate:g} a year, faster than fish stocks grow. It is no percentage."
        )
        yield Finding("production.growth_rate", "fast", message)


def _year_class(inputs: "year_class.Stock") -> Iterator[Finding]:
    fishing, recruitment, growth = inputs.fishing, inputs.recruitment, inputs.growth
    final = growth.recruit_weight * math.exp(growth.extent)
    yield from _adult_weight("growth", final, inputs.species, inputs.units)
    natural = inputs.natural_mortality.instantaneous
    yield from natural_rate("natural_mortality.instantaneous", natural, inputs.species)
    if fishing.catchability is not None:
        rate = _most(fishing.effort) * fishing.catchability
        yield from effort(rate)
    yield from fishing_rate("fishing.instantaneous", _most(fishing.instantaneous))
    points = recruitment.curve.points if recruitment.curve else None
    amounts = {
        "observed_yield": _most(inputs.observed_yield),
        "initial_yield": _most(inputs.initial_yield),
        "initial_biomass": _most(inputs.initial_biomass),
        "recruitment.biomass": _most(recruitment.biomass),
        "recruitment.curve": max(recruits for _, recruits in points or [(0, 0)]),
    }
    yield from _far_apart(amounts, "kg", inputs.units, _IN_KG)


def _community(inputs: "community.CommunityInputs") -> Iterator[Finding]:
    hint = "Both count the fish in the whole lake; was one meant per acre or hectare?"
    for name, stock in inputs.populations.items():
        at = f"populations.{name}"
        amounts = {f"{at}.initial": stock.initial, f"{at}.recruitment": stock.recruitment.means[1]}
        yield from _far_apart(amounts, "fish", inputs.units, hint)
    amounts = {
        "interactions.reference_number": inputs.interactions.reference_number or 0,
        "medium recruitment": sum(s.recruitment.means[1] for s in inputs.populations.values()),
    }
    yield from _far_apart(amounts, "fish", inputs.units, hint)


def _bioenergetic(inputs: "bioenergetic.Stock") -> Iterator[Finding]:
    spawning, larvae, fed = inputs.spawning, inputs.larvae, inputs.growth.food_limited
    heaviest = inputs.growth.von_bertalanffy.winf if inputs.growth.von_bertalanffy else 0.0
    odd = list(_adult_weight("growth", heaviest, inputs.species, inputs.units)) if heaviest else []
    if fed and fed.metabolism and (gap := fed.metabolism_exponent - fed.intake_exponent) > 0.05:
        # On a full ration, which few get, so this weight may well be far above a real fish's.
        heaviest = min(fed.intake / fed.metabolism, 1e9) ** (1 / gap)
        every = _adult_weight("growth", heaviest, inputs.species, inputs.units)
        odd = [each for each in every if each.topic == "light"]
    yield from odd
    if heaviest and not odd:
        yield from maturity_weight(spawning.maturity_weight, heaviest, "", inputs.units)
    if spawning.maturity_age == inputs.ages > 1 and not bounds.DIE_AFTER_SPAWNING.search(
        inputs.species
    ):
        message = f"the oldest age, {inputs.ages}, cuts off every fish in the year that it matures."
        yield Finding("ages", "cut off", f"{message} Raise it.")
    if larvae.weight > bounds.HEAVIEST_LARVA:
        message = f'is {larvae.weight:g} g at hatching. Was "{larvae.weight:g} mg" meant?'
        yield Finding("larvae.weight", "heavy", message)
    if not bounds.EGGS_PER_GRAM[0] <= (eggs := spawning.eggs_per_gram) <= bounds.EGGS_PER_GRAM[1]:
        message = (
            f"is {eggs:,g}, unlike any fish's. It is per gram of female, not per kg or per fish."
        )
        yield Finding("spawning.eggs_per_gram", "eggs", message)
    if fixed := inputs.natural_mortality.fixed:
        yield from natural_rate("natural_mortality.fixed.older", fixed.older, inputs.species)
    yield from fishing_rate("fishing.instantaneous", inputs.fishing.instantaneous)


CHECKS: dict[str, Callable[[Any], Iterator[Finding]]] = {
    "surplus-production": _production,
    "year-class": _year_class,
    "community": _community,
    "bioenergetic": _bioenergetic,
}
