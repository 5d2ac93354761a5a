"""Every check of one alternative, in an order that gives one finding for one mistake."""

from collections.abc import Collection, Iterator
from typing import Any

from piscary.scenario.declarations import cautions
from piscary.scenario.doubts import mistyped
from piscary.scenario.paths import Changes
from piscary.scenario.timeline import Alternative, Timeline
from piscary.simulation.sense import amounts, chance, deaths, other_models, sizes, unheeded
from piscary.simulation.sense.finding import Finding, Kind, overlaps
from piscary.simulation.sense.life import Life, lives

_RATES = ("natural_mortality", "fishing")
_PASSING_EVENTS = ("recruitment", "natural_mortality", "growth", "ages")
"""A failed year class or a kill may be as extreme as it likes."""


def of_baseline(timeline: Timeline[Any], typed: Changes) -> list[Finding]:
    return _over_time(timeline, typed, None)


def of_alternative(alternative: Alternative) -> list[Finding]:
    """The findings may include the baseline's."""
    timeline, changes = alternative.timeline, alternative.changes
    found = _over_time(timeline, changes, changes)
    found += [*unheeded.overridden(alternative), *unheeded.other_start(changes)]
    if any(each.is_nonsense for each in found):
        return found
    idle = list(_idle(timeline.phases, changes))
    for change in timeline.dated:
        prefix = f"changes.{change.name}"
        asked = {path: v for path, v in change.changes.items() if f"{prefix}.{path}" in changes}
        years = zip(timeline.inputs.year_labels(), timeline.phase_by_year, strict=True)
        during = dict.fromkeys(phase for year, phase in years if change.dates.covers(year))
        idle += [f.within(prefix) for f in _idle([timeline.phases[p] for p in during], asked)]
    return found + [each for each in idle if not overlaps(each.key, (f.key for f in found))]


def _idle(phases: Collection[Any], asked: Changes) -> Iterator[Finding]:
    for population in zip(*map(lives, phases), strict=True) if asked else ():
        inputs = next(iter(phases))
        area = inputs.area if inputs.model == "age-structured" else None
        yield from unheeded.idle(population, asked, area)


def _over_time(timeline: Timeline[Any], typed: Changes, changed: Changes | None) -> list[Finding]:
    """What is found at the start, and then what each dated change adds."""
    found = _of_inputs(timeline.inputs, typed, changed)
    seen = {each.identity for each in found}
    labels = timeline.inputs.year_labels()
    for change in timeline.dated:
        prefix = f"changes.{change.name}"
        place = next((at for at, year in enumerate(labels) if change.dates.covers(year)), None)
        if place is None:
            when = (
                "begins after the last"
                if change.dates.from_year > labels[-1]
                else "ends before the first"
            )
            year = labels[-1] if change.dates.from_year > labels[-1] else labels[0]
            message = f"{when} year, {year}, so it has no effect."
            found.append(Finding(prefix, "undated", message, Kind.CAUTION))
            continue
        phase = timeline.phases[timeline.phase_by_year[place]]
        for each in _of_inputs(phase, change.changes, change.changes):
            passing = change.dates.to_year and set(each.key.split(".")) & set(_PASSING_EVENTS)
            if each.identity not in seen and not (passing and each.kind is Kind.UNLIKELY):
                seen.add(each.identity)
                found.append(each.within(prefix))
    return found


def _of_inputs(inputs: Any, typed: Changes, changed: Collection[str] | None) -> list[Finding]:
    """``changed`` are the paths at which these inputs differ from some already looked at."""
    populations = list(lives(inputs))
    largest = {life.key(""): float(life.schedule[-1]) for life in populations}
    found = [
        Finding(p.key, "typed", p.message, Kind.SLIP) for p in mistyped(inputs, typed, largest)
    ]
    slips = [each.key for each in found]
    consequences: list[Finding] = []
    for life in populations:
        consequences += _of_population(life, inputs, changed, slips)
    if check := other_models.CHECKS.get(inputs.model):
        consequences += check(inputs)
    elif inputs.model == "age-structured":
        consequences = amounts.blaming_area(consequences, inputs.area, inputs.units)
    found += [each for each in consequences if not overlaps(each.key, slips)]
    named = [each.key for each in found]
    for problem in cautions(inputs):
        if not overlaps(problem.key, named):
            found.append(Finding(problem.key, problem.message[:12], problem.message, Kind.CAUTION))
    return [*(each for each in found if each.message), *chance.floors(inputs)]


def _of_population(
    life: Life, inputs: Any, changed: Collection[str] | None, slips: Collection[str]
) -> list[Finding]:
    """Each stage rests on those before it, so the first with a finding is the last."""

    def touched(*keys: str) -> bool:
        paths = (key if key == "area" else life.key(key) for key in keys)
        return changed is None or any(overlaps(path, changed) for path in paths)

    body = [*sizes.growth(life), *sizes.weight(life)]
    if body or any(overlaps(life.key(key), slips) for key in ("growth", "weight")):
        return body
    if touched(*_RATES) and (found := list(deaths.rates(life))):
        return found
    reach = list(sizes.reach(life))
    if touched("ages", "plus_group", "natural_mortality") and (
        cut := list(deaths.oldest_age(life))
    ):
        return cut + [each for each in reach if each.kind is Kind.SLIP]
    if reach or inputs.model != "age-structured" or "area" in slips or not touched(*amounts.KEYS):
        return reach
    return list(amounts.Amounts(life, inputs.area).findings())
