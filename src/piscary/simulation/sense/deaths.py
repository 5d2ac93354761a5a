"""Whether rates of death, and the oldest age, leave a believable stock."""

from collections.abc import Iterator

from piscary.scenario.prose import percent
from piscary.simulation.sense import bounds
from piscary.simulation.sense.finding import Finding
from piscary.simulation.sense.life import Life

_AS_SHARE = "The rate is for a year, and is not a percentage."


def natural_rate(key: str, rate: float, species: str) -> Iterator[Finding]:
    if rate > bounds.guild_of(species).most_natural:
        message = (
            f"comes to an M of {rate:.3g} for adults, so next to none lives another year. "
            f"{_AS_SHARE}"
        )
        yield Finding(key, "high", message)


def fishing_rate(key: str, rate: float, hint: str = _AS_SHARE) -> Iterator[Finding]:
    if rate > bounds.MOST_FISHING:
        message = f"comes to an F of {rate:.3g}, so next to no fish escapes being caught. {hint}"
        yield Finding(key, "high", message)


def effort(rate: float) -> Iterator[Finding]:
    """The F that comes of effort times catchability."""
    hint = "Check that effort and catchability use the same unit of effort."
    yield from fishing_rate("fishing.effort", rate, hint)
    if 0 < rate < bounds.LEAST_FISHING:
        message = f"comes to an F of {rate:.3g}, so next to no fish is caught. {hint}"
        yield Finding("fishing.effort", "low", message)


def rates(life: Life) -> Iterator[Finding]:
    fish, table = life.fish, life.table
    deaths, anglers = fish.natural_mortality, fish.fishing
    # A list by age may end in a deliberate die-off, so the adults' lowest rate is judged.
    natural = float(table.natural[: max(life.last_age, 1)].min())
    yield from natural_rate(life.key(f"natural_mortality.{deaths.kind}"), natural, fish.species)
    if anglers.kind == "instantaneous":
        yield from fishing_rate(life.key("fishing.instantaneous"), float(table.fishing.max()))
    if bounds.MOST_HOOKING < (hooking := life.hooking) < 1:
        message = (
            f"has {percent(hooking)} of released fish die. If that many survive, write "
            f"{1 - hooking:.3g}."
        )
        yield Finding(life.key("fishing.hooking_mortality"), "survival", message)


def oldest_age(life: Life) -> Iterator[Finding]:
    """An oldest age that comes while most of the stock is still to come."""
    table, fish = life.table, life.fish
    if life.lives_on or bounds.DIE_AFTER_SPAWNING.search(fish.species):
        return
    unfished, fished = (
        float(each[life.last_age :].sum() / max(each.sum(), 1e-300))
        for each in (table.unfished_kg, table.biomass_kg)
    )
    if unfished > bounds.MOST_CUT_OFF[0] and fished > bounds.MOST_CUT_OFF[1]:
        remedy = ", or set plus_group = true" * hasattr(fish, "plus_group")
        message = (
            f"the oldest age, {fish.ages}, cuts off most of the stock: with no fishing, about "
            f"{min(unfished, 0.99):.0%} of the biomass would be older. Raise it{remedy}, unless "
            "natural mortality is too low."
        )
        yield Finding(life.key("ages"), "cut off", message)
