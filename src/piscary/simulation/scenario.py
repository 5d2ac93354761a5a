"""A scenario: one water, the alternatives under discussion, and what is uncertain."""

import contextlib
import functools
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from piscary.errors import InputError, Problem, printable
from piscary.files import PathLike, read_bytes, write_whole
from piscary.models import MODEL_NAMES, model_named
from piscary.models.protocol import Array, Model
from piscary.scenario import comments, toml
from piscary.scenario.declarations import Parameter, cautions, parameters
from piscary.scenario.inputs import DEFAULT_MODEL, FORMAT, RUN_KEYS, Inputs
from piscary.scenario.marks import MARKS, Mark, Marks
from piscary.scenario.paths import Changes, apply_changes, flatten, is_none, lookup, overlap
from piscary.scenario.readers import Choice, as_typed
from piscary.scenario.section import Section, read_section, within
from piscary.scenario.timeline import Alternative, Timeline, build_timeline
from piscary.scenario.uncertain import (
    JointDraws,
    UncertainInput,
    read_uncertain,
    without_uncertainty,
)
from piscary.simulation.queries import queries
from piscary.simulation.sweep import MOST_ALTERNATIVES, cross, skip_senseless
from piscary.simulation.variation import Links, Variation

BASELINE = "baseline"
_NOT_INPUTS = ("alternatives", "changes", "uncertain", MARKS)
_OF_THE_PAST = re.compile(r"(populations\.[^.]+\.)?(observed|assessment)\.")
_LONGEST_NAME = 200
_SOLVED = "assumed: the rate that gave the stated total mortality"


class Scenario:
    """A checked scenario. It never changes: each ``with_`` method returns a new one.

    ``data`` is what a scenario file holds, as nested dictionaries. ``source`` names it in
    messages, and ``text`` is the TOML whose comments ``to_toml`` keeps.
    """

    def __init__(self, data: Mapping[str, Any], source: str = "", text: str = "") -> None:
        toml.check_depth(data, source)
        self.source = source
        self.varied: tuple[str, ...] = ()
        self._text = text
        self._data: dict[str, Any] = _unshared(data)
        self._skipped: tuple[str, ...] = ()
        self._validated: dict[str, Section] = {}
        self._known_tables: dict[str, Section] = {}
        try:
            self.model: type[Model[Any]] = _model_for(data)
            self._read()
        except InputError as error:
            raise InputError(error.problems, source) from None

    def _read(self) -> None:
        problems: list[Problem] = []
        self.alternatives: dict[str, Alternative] = {}
        self._stated_uncertain: tuple[UncertainInput, ...] = ()
        try:
            self.alternatives[BASELINE] = Alternative({}, self.timeline_after())
            self._validated = _sections(self.inputs)
            if spreads := self._data.get("uncertain"):
                self._stated_uncertain = read_uncertain(spreads, self._numbers)
        except InputError as error:
            problems += error.problems
        try:
            self._marks = Marks(self._data)
        except InputError as error:
            problems += error.problems
        inherited = set(problems)
        table = self._data.get("alternatives", {})
        if not isinstance(table, Mapping) or len(table) > MOST_ALTERNATIVES:
            expected = f'up to {MOST_ALTERNATIVES:,} named tables, as [alternatives."15 in limit"]'
            problems.append(
                Problem("alternatives", f"found {as_typed(table)}; expected {expected}.")
            )
            table = {}
        for name, changes in table.items():
            try:
                self.alternatives[self._new_name(name)] = self._alternative(changes)
            except InputError as error:
                new = tuple(problem for problem in error.problems if problem not in inherited)
                problems += within(f"alternatives.{as_typed(name)}", new)
        if problems:
            raise InputError(problems)

    def _new_name(self, name: Any) -> str:
        clean = printable(str(name).strip())
        if clean == BASELINE or clean in self.alternatives:
            raise InputError(f'this name is taken; "{BASELINE}" is the unchanged scenario.')
        if not 0 < len(clean) <= _LONGEST_NAME:
            raise InputError(f"expected a name of 1 to {_LONGEST_NAME} characters.")
        return clean

    def _alternative(self, changes: Any) -> Alternative:
        if not isinstance(changes, Mapping):
            example = '{ regulation.minimum = "15 in" }'
            raise InputError(f"found {as_typed(changes)}; expected changes, as {example}.")
        flat = flatten(changes)
        message = "belongs to the whole run, so it cannot differ between alternatives."
        fixed = RUN_KEYS | {"alternatives", "uncertain", MARKS}
        if misplaced := [Problem(path, message) for path in flat if path.split(".")[0] in fixed]:
            raise InputError(misplaced)
        timeline = self._timeline_from_known_tables(flat)
        if BASELINE in self.alternatives:
            _check_comparable(timeline.inputs, self.inputs)
        return Alternative(flat, timeline)

    def _timeline_from_known_tables(self, changes: Changes) -> Timeline[Any]:
        """As ``timeline_after``. In a sweep the same few tables recur, so each is read once."""
        by_table: dict[str, list[Any]] = {}
        for change in changes.items():
            by_table.setdefault(change[0].partition(".")[0], []).append(change)
        labels = {key: repr(each) for key, each in by_table.items()}
        plain = (
            BASELINE in self.alternatives
            and "changes" not in self._data
            and labels.keys() <= self._validated.keys() & self._data.keys()
        )
        plain = plain and all(isinstance(value, str | int | float) for value in changes.values())
        if plain and all(label in self._known_tables for label in labels.values()):
            tables = {key: self._known_tables[label] for key, label in labels.items()}
            inputs = self.inputs.model_copy(update=tables)
            if not any(inputs.problems()):
                return Timeline.steady(inputs)
        timeline = self.timeline_after(changes)
        for key, label in labels.items() if plain else ():
            if key in timeline.inputs.model_fields_set:
                self._known_tables[label] = getattr(timeline.inputs, key)
        return timeline

    def timeline_after(self, *changes: Changes) -> Timeline[Any]:
        """The baseline's inputs after each set of changes in turn."""
        data = self._changed(self._data, changes)
        return build_timeline(
            self._inputs_from(data),
            data.get("changes"),
            lambda dated: self._inputs_from(self._changed(data, dated)),
        )

    def _changed(self, data: Mapping[str, Any], series: Iterable[Changes]) -> Mapping[str, Any]:
        for changes in series:
            data = apply_changes(data, changes, self.model.inputs_type_for(data))
        return data

    def _inputs_from(self, data: Mapping[str, Any]) -> Inputs:
        # Sweeps validate thousands of variants, so a table that is unchanged is not read again.
        values = {
            key: self._validated.get(key, value) if value is self._data.get(key) else value
            for key, value in data.items()
            if key not in _NOT_INPUTS
        }
        return read_section(self.model.inputs_type_for(data), values)

    @property
    def inputs(self) -> Inputs:
        """The baseline's validated inputs, in base units."""
        inputs: Inputs = self.alternatives[BASELINE].timeline.inputs
        return inputs

    @functools.cached_property
    def uncertain(self) -> tuple[UncertainInput, ...]:
        """Those under ``[uncertain]``, an assessment's, and any that cannot be taken as exact."""
        phases = (phase for each in self.alternatives.values() for phase in each.timeline.phases)
        stated = {path for each in self._stated_uncertain for path in each.parts}
        joint = tuple(
            JointDraws.of(*table, {k: v for k, v in self._numbers.items() if k not in stated})
            for table in self.inputs.joint_draws().items()
        )
        stated |= {path for each in joint for path in each.parts}
        spreads = {k: v for each in phases for k, v in each.uncertain_by_default().items()}
        unstated = {path: spread for path, spread in spreads.items() if path not in stated}
        usual = read_uncertain(unstated, self._numbers) if unstated else ()
        return self._stated_uncertain + joint + usual

    @property
    def name(self) -> str:
        return self.inputs.name or printable(Path(self.source).stem) or "Unnamed scenario"

    @functools.cached_property
    def warnings(self) -> tuple[str, ...]:
        """Inputs that are allowed but look like mistakes."""
        doubted = queries(self._data, self.alternatives, self._stated_uncertain)
        return (*doubted, *self._lost_draws(), *self._skipped)

    def value(self, path: str) -> Any:
        """The baseline's value at a dotted path, in base units; None if it has none."""
        return _unshared(lookup(self.inputs, path))

    @property
    def marks(self) -> Mapping[str, Mark]:
        """By dotted path, the marks that the scenario states and that still hold."""
        return self._marks.holding()

    def mark(self, path: str) -> Mark:
        """Where the baseline's value at a path came from; ``uncertain.PATH`` is its spread.

        A value inherits the mark of its table or list. With none it is "given", and a default is
        "assumed". A table or list of mixed marks takes the least sure.
        """
        own, joint = path.removeprefix("uncertain."), self.inputs.joint_draws()
        is_joint = own in joint or any(own in each for each in joint.values())
        return self._marks.at(own if is_joint else path)

    def parameters(self) -> dict[str, Parameter]:
        """The baseline's numbers by path, leaving out observations and the run's settings."""
        return {
            each.path: each
            for each in parameters(self.inputs)
            if each.path not in RUN_KEYS and not _OF_THE_PAST.match(each.path)
        }

    def variation(self, drawn: Mapping[str, Array]) -> Variation:
        """Every alternative's inputs when the baseline's numbers take these values, by path."""
        return Variation(self.alternatives, self._numbers, drawn)

    def _lost_draws(self) -> Iterator[str]:
        if not self.uncertain:
            return
        drawn = (path for each in self.uncertain for path in each.parts)
        sources = [path for path in drawn if not self.inputs.keeps_its_risk(path)]
        links = Links(self.alternatives[BASELINE].timeline, self._numbers, sources)
        lost = (p for name, each in self.alternatives.items() for p in links.lost_by(name, each))
        for problem in itertools.islice(lost, 3):
            yield printable(str(problem))

    @functools.cached_property
    def _numbers(self) -> dict[str, Parameter]:
        """The baseline's numbers, with those of its dated changes."""
        found = self.parameters()
        for table in self.inputs.joint_draws():
            found |= {e.path: e for e in parameters(self.inputs) if e.path == f"{table}.draw"}
        for change in self.alternatives[BASELINE].timeline.dated:
            for each in parameters(self.timeline_after(change.changes).inputs):
                if each.setting.path in change.changes:
                    path = f"changes.{change.name}.{each.path}"
                    found[path] = replace(each, path=path)
        return found

    def has_baseline_of(self, other: "Scenario") -> bool:
        """Whether two scenarios differ in nothing but their alternatives."""
        ignored = {"alternatives": None, MARKS: None}
        return self._data | ignored == other._data | ignored

    def to_dict(self) -> dict[str, Any]:
        """What the scenario's file holds, as nested dictionaries."""
        return dict(_unshared(self._data))

    def to_toml(self) -> str:
        """The scenario as a file, with the comments of the one that it came from."""
        return comments.write(self._text, self._data)

    def save(self, path: PathLike) -> Path:
        """Write ``to_toml`` to a file."""
        return write_whole(path, self.to_toml())

    def with_changes(self, changes: Changes) -> "Scenario":
        """A new baseline, as ``{"regulation.minimum": "15 in"}``. "none" removes a value.

        A changed input that was uncertain keeps its ``sd`` or ``cv`` but loses a ``range``.
        A rate that was solved from total mortality is stated in its place, if it is made uncertain.
        A changed value becomes "given", unless ``marks.PATH`` gives it another mark.
        """
        marks = {k: v for k, v in flatten(changes).items() if overlap(k, MARKS)}
        changes = {k: v for k, v in flatten(changes).items() if k not in marks}
        spreads = (k for k, v in changes.items() if overlap(k, "uncertain") and not is_none(v))
        solved = self._solved_among((k.partition(".")[2] for k in spreads), changes)
        marks = {f"{MARKS}.{k}": _SOLVED for k in solved if k not in changes} | marks
        changes = solved | changes
        given = (path for path, value in changes.items() if not is_none(value))
        rivals = (each for path in given for each in self.inputs.displaced_by(path))
        changes = {each: "none" for each in rivals if lookup(self._data, each)} | changes
        try:
            data = dict(self._changed(self._data, [changes]))
            data = {k: v for k, v in data.items() if v is not None or k not in _NOT_INPUTS}
            if self._stated_uncertain and "uncertain" in data:
                stale = self._outdated_uncertainty(changes, data)
                data = without_uncertainty(data, stale)
            data = self._marks.carried_to(data, changes)
            if marks:
                data = Marks(data).with_marks({k.partition(".")[2]: v for k, v in marks.items()})
        except InputError as error:
            raise InputError(error.problems, self.source) from None
        changed = Scenario(data, self.source, self._text)
        changed.varied = self.varied
        return changed

    def stating(self, paths: Iterable[str]) -> "Scenario":
        """The same lake, with any of these paths that is solved from total mortality stated."""
        solved = self._solved_among(paths, {})
        return self.with_changes(solved) if solved else self

    def _solved_among(self, paths: Iterable[str], changes: Changes) -> dict[str, float]:
        """A range that ``changes`` gives must hold the rate, so the rate is brought within it."""
        inside = [f"{path}." for path in paths]
        wanted = [
            p for p in self.inputs.solved_paths() if any(e.startswith(f"{p}.") for e in inside)
        ]
        rates = self.model(self.timeline_after()).solved() if wanted else {}
        solved = {path: rates[path] for path in wanted}
        for path, rate in solved.items():
            ends = changes.get(f"uncertain.{path}") or changes.get(f"uncertain.{path}.range")
            with contextlib.suppress(TypeError, ValueError):
                low, high = ends  # type: ignore[misc]
                solved[path] = min(max(rate, low), high)
        return solved

    def _outdated_uncertainty(self, changes: Changes, data: Changes) -> Iterator[str]:
        inputs, typed = self._inputs_from(data), flatten(data)
        for each in self._stated_uncertain:
            if any(overlap(f"uncertain.{each.path}", path) for path in changes):
                continue
            touched = any(overlap(each.path, path) for path in changes)
            is_there = lookup(inputs, each.path) is not None or any(
                overlap(each.path, path) for path in typed if path.startswith("changes.")
            )
            if not is_there or (touched and each.spread.range):
                yield each.path

    def with_alternatives(self, alternatives: Mapping[str, Changes]) -> "Scenario":
        """The same baseline with these alternatives in place of its own."""
        data = {key: value for key, value in self._data.items() if key != "alternatives"}
        return Scenario(
            data | ({"alternatives": dict(alternatives)} if alternatives else {}),
            self.source,
            self._text,
        )

    def with_sweep(
        self, values: Mapping[str, Iterable[Any]], *, sensible_only: bool = False
    ) -> "Scenario":
        """An alternative for every combination of values, as ``{"regulation.bag": [2, 5]}``.

        Combinations that make no sense, such as a minimum above a maximum, are left out.
        ``sensible_only`` also leaves out those with a rule that does nothing, and a lone value
        that conflicts with the baseline, which is otherwise an error.
        """
        sweep = self.with_alternatives({})
        inherited = set(cautions(self.inputs))

        def build(changes: Changes) -> Alternative:
            alternative = sweep._alternative(changes)
            doubted = cautions(alternative.timeline.inputs) if sensible_only else ()
            if idle := [each for each in doubted if each.conflict and each not in inherited]:
                raise InputError(idle)
            return alternative

        combinations = _unshared(cross(values))
        may_skip = sensible_only or len(values) > 1
        kept, sweep._skipped = skip_senseless(combinations, build, may_skip, self.source)
        sweep.alternatives.update(kept)
        sweep._data["alternatives"] = {name: combinations[name] for name in kept}
        sweep.varied = tuple(values)
        return sweep

    def varied_values(self, path: str) -> list[Any]:
        """Each alternative's value at a path, in base units."""
        values = []
        for alternative in self.alternatives.values():
            clean = lookup(alternative.timeline.inputs, path)
            if clean is None or isinstance(clean, Section):
                typed = alternative.changes.get(path, lookup(self._data, path))
                clean = None if is_none(typed) else typed
            values.append(clean)
        return values

    def __repr__(self) -> str:
        count = len(self.alternatives) - 1
        return f"<Scenario {self.name!r}: {self.inputs.model}, baseline and {count} alternatives>"


def _unshared(data: Any) -> Any:
    """A copy that no later change to the caller's tables, lists or arrays can reach."""
    if isinstance(data, Mapping):
        return {key: _unshared(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_unshared(value) for value in data]
    if isinstance(data, tuple):
        return tuple(_unshared(value) for value in data)
    return data.tolist() if hasattr(data, "tolist") else data


def _sections(inputs: Inputs) -> dict[str, Section]:
    return {key: value for key, value in inputs if isinstance(value, Section)}


def _model_for(data: Mapping[str, Any]) -> type[Model[Any]]:
    if not data:
        raise InputError("the scenario is empty. `piscary example` prints some to start from.")
    version = data.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        message = f"found {version}; this Piscary reads format {FORMAT}. Install a newer one."
        raise InputError(Problem("format", message))
    try:
        name = Choice(MODEL_NAMES).read(data.get("model", DEFAULT_MODEL))
    except ValueError as fault:
        raise InputError(Problem("model", str(fault))) from None
    return model_named(name)


def _check_comparable(inputs: Inputs, baseline: Inputs) -> None:
    names, expected = inputs.population_names(), baseline.population_names()
    if names != expected and max(len(names), len(expected)) > 1:
        raise InputError(
            f"has the populations {', '.join(names)}; expected the baseline's: "
            f"{', '.join(expected)}. To introduce a species, give the baseline an empty stock of "
            f"it."
        )
    if tuple(inputs.year_labels()) != tuple(baseline.year_labels()):
        raise InputError("covers other years than the baseline; expected the same years.")


def loads(text: str | bytes, source: str = "") -> Scenario:
    """Read a scenario from TOML text, or from the bytes of a file."""
    text = toml.decode_scenario(text, source) if isinstance(text, bytes) else text
    data = toml.parse(text, source)
    with contextlib.suppress(InputError):  # A faulty mark is reported with the other faults.
        data = comments.with_comment_marks(data, text)
    return Scenario(data, source, text)


def load(path: PathLike) -> Scenario:
    """Read a scenario file. Raises InputError with every fault in it."""
    return loads(read_bytes(path, toml.LARGEST_FILE), str(path))
