"""A scenario's inputs, laid out for a reader."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from piscary.errors import InputError
from piscary.present.document import Block, Listing, Part
from piscary.present.numbers import setting_text
from piscary.present.tables import Column, Table, paragraph
from piscary.scenario.declarations import settings
from piscary.scenario.inputs import RUN_KEYS
from piscary.scenario.paths import Changes, is_none
from piscary.scenario.prose import counted
from piscary.scenario.timeline import Timeline
from piscary.simulation.plan import Plan
from piscary.simulation.result import Result
from piscary.simulation.scenario import BASELINE, Scenario
from piscary.simulation.sense.assumptions import assumptions
from piscary.simulation.sense.ties import NO_CHANCE

MOST_LISTED = 40
_DEFAULTS = "Left at their defaults"


def changes_in_words(changes: Changes, timeline: Timeline[Any], units: str) -> str:
    """Changes by path, with the values that they give in display units."""
    clean = {each.path: each for each in settings(timeline.inputs)}
    words = []
    for path, typed in changes.items():
        value = (
            setting_text(clean[path], units)
            if path in clean
            else "none"
            if is_none(typed)
            else typed
        )
        words.append(f"{path} = {getattr(value, '__name__', value)}")
    return "; ".join(words) or "no change"


def input_rows(scenario: Scenario, units: str) -> Iterator[tuple[str, str, str, str]]:
    """The group, name, value and meaning of everything that was simulated."""
    for setting in settings(scenario.inputs):
        if setting.path not in RUN_KEYS - {"years", "summary_years"} and setting.value != "":
            group = "Given" if setting.given else _DEFAULTS
            yield group, setting.path, setting_text(setting, units), setting.declaration.meaning
    for each in scenario.uncertain:
        yield "Uncertain", each.path, each.in_words(units), "Drawn once for each replicate."
    for change in scenario.alternatives[BASELINE].timeline.dated:
        dates = change.dates
        when = (
            f"Years {dates.from_year} to {dates.to_year}"
            if dates.to_year
            else f"From year {dates.from_year}"
        )
        what = changes_in_words(change.changes, scenario.timeline_after(change.changes), units)
        yield "Dated changes", change.name, what, f"{when}."


def alternative_rows(scenario: Scenario, units: str) -> Iterator[tuple[str, str]]:
    names = list(scenario.alternatives)[1:]
    for name in names[:MOST_LISTED]:
        alternative = scenario.alternatives[name]
        yield name, changes_in_words(alternative.changes, alternative.timeline, units)
    if len(names) > MOST_LISTED:
        yield "...", f"and {len(names) - MOST_LISTED:,} more"


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]], **more: Any) -> Table:
    cells = zip(*rows, strict=True)
    return Table([Column(h, c, words=True) for h, c in zip(headings, cells, strict=True)], **more)


def inputs_part(scenario: Scenario) -> Part:
    """The part of a report that lists every input."""
    units = scenario.inputs.units
    blocks: list[Block] = []
    if alternatives := list(alternative_rows(scenario, units)):
        blocks.append(_table(("Alternative", "What it changes"), alternatives))
    everything = list(input_rows(scenario, units))
    rows = [row for row in everything if row[0] != _DEFAULTS]
    starts = {row[0]: place for place, row in reversed(list(enumerate(rows)))}
    sections = {place: group for group, place in starts.items()}
    blocks.append(
        _table(("Input", "Value", "Meaning"), [row[1:] for row in rows], sections=sections)
    )
    if defaults := [
        f"{name} = {value}" for group, name, value, _ in everything if group == _DEFAULTS
    ]:
        blocks.append(f"{_DEFAULTS}: {'; '.join(defaults)}.")
    if len(scenario.alternatives) <= 10 * MOST_LISTED:
        with contextlib.suppress(InputError):  # A Python function cannot be written out.
            blocks.append(Listing("The scenario file", scenario.to_toml()))
    return Part("Every input", blocks)


def _trial_warnings(scenario: Scenario) -> list[str]:
    """What the inputs alone do not show, for the alternatives that are listed."""
    listed = list(scenario.alternatives.items())[1 : MOST_LISTED + 1]
    if len(listed) < len(scenario.alternatives) - 1:
        scenario = scenario.with_alternatives({name: each.changes for name, each in listed})
    trial = Result(Plan.for_run(scenario, deterministic=True), keep_years=False, advise=True)
    return [
        each for each in trial.warnings if each not in scenario.warnings and NO_CHANCE not in each
    ]


def describe(scenario: Scenario) -> str:
    """Say in words what a scenario will simulate."""
    plan, units = Plan.for_run(scenario), scenario.inputs.units
    baseline, *others = plan.models.values()
    for model in others[:MOST_LISTED]:
        model.notes()  # Working these out is what finds a rate that cannot be reached.
    parts = [
        paragraph(text)
        for text in (
            f"{scenario.name}. {scenario.model.title}.",
            *baseline.describe(),
            *baseline.notes(),
            *assumptions(scenario),
        )
    ]
    groups: dict[str, list[str]] = {}
    for group, name, value, meaning in input_rows(scenario, units):
        if group in ("Uncertain", "Dated changes"):
            groups.setdefault(group, []).append(
                f"{name}: {value}" + f". {meaning}" * (group != "Uncertain")
            )
    if alternatives := [f"{name}: {what}" for name, what in alternative_rows(scenario, units)]:
        groups["Alternatives to the baseline"] = alternatives
    for heading, lines in groups.items():
        parts.append(
            "\n".join([f"{heading}:", *(paragraph(f"  {line}", "    ") for line in lines)])
        )
    if found := _trial_warnings(scenario):
        lines = [paragraph(f"  {line}", "    ") for line in found]
        parts.append("\n".join(["Warnings from a trial run with chance turned off:", *lines]))
    chance = f"{counted(plan.replicates, 'replicate')} with seed {plan.seed}"
    parts.append(
        f"It will run {chance}." if plan.random else "Nothing is random, so it will run once."
    )
    return "\n\n".join(parts)
