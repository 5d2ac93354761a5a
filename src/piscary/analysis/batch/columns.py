"""The columns of a table of lakes: which input each one changes, and what its cells hold."""

import dataclasses
import math
import re
from dataclasses import dataclass
from typing import Any

from piscary.errors import InputError, Problem, nearest
from piscary.field import cells
from piscary.field.table import DataTable, words
from piscary.scenario.declarations import ANY_NAME, declarations
from piscary.scenario.paths import SEXES, is_none
from piscary.scenario.quantities import UNITS
from piscary.scenario.toml import parse_value
from piscary.simulation.scenario import Scenario

_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_QUANTITY = re.compile(r"([-+−]?[\d.,][\d.,'’\s]*(?:[eE][-+]?\d+)?)\s*([^\d.,\s].*)?")
_COUNTS = frozenset({"year", "years", "yr", "yrs", "fish"})
_SPELLINGS = {"_".join(words(unit)): unit for each in UNITS.values() for unit in each}
_FREE_FORM = ("alternatives", "changes", "uncertain", "marks")
_CLOSE = 0.8
_OR_NOTE = 'If the column only describes the lake, begin its heading with "note".'


@dataclass(frozen=True)
class InputColumn:
    """A column that changes the input at ``path``. ``unit`` is that of its bare numbers."""

    heading: str
    path: str
    unit: str = ""
    decimal: str = "."

    def read(self, text: str) -> Any:
        """A cell as a value of a scenario."""
        if self.path == "name" or is_none(text):
            return text
        digits, unit = _split(text)
        amount = cells.number(digits, self.decimal)
        if math.isnan(amount):
            return self._with_unit(parse_value(text))
        number = int(amount) if amount.is_integer() else amount
        return f"{number} {unit}" if unit else self._with_unit(number)

    def _with_unit(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self._with_unit(each) for each in value]
        bare = isinstance(value, int | float) and not isinstance(value, bool)
        return f"{value} {self.unit}" if bare and self.unit else value


def is_unit(text: str) -> bool:
    return "_".join(words(text)) in _SPELLINGS


def _split(text: str) -> tuple[str, str]:
    match = _QUANTITY.fullmatch(text) if len(text) <= 60 else None
    if match and match[2] and is_unit(match[2]):
        return match[1].strip(), match[2]
    return text, ""


def _letters(text: str) -> str:
    return "".join(words(text))


class Headings:
    """Tells the headings that are paths of a scenario from those that only describe a lake."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        names = scenario.inputs.population_names()
        self.paths = {
            each.path.replace(ANY_NAME, name): each
            for each in declarations(type(scenario.inputs))
            for name in names
        }
        self._by_letters = {_letters(path): path for path in self.paths}
        self._sections = [path for path in self.paths if "." not in path] + list(_FREE_FORM)

    def column(self, heading: str, table: DataTable) -> InputColumn | None:
        """None if it describes the lake. Raises InputError if it looks like a misspelt path."""
        match = _BRACKETED.fullmatch(heading)
        typed, unit = (match[1], match[2].strip()) if match else (heading, "")
        if re.fullmatch(r"column \d+", unit):  # The reader's mark of a repeated heading.
            return self.column(typed, table)
        path, suffix = self._path(typed)
        if not path:
            self._refuse_if_misspelt(heading, typed)
            return None
        unit = unit or suffix
        numbers = table.cells.map(lambda text: _split(str(text))[0])
        decimal = dataclasses.replace(table, cells=numbers).decimal(heading)
        # A heading may repeat a unit that needs no converting, such as "per year".
        implied = path in self.paths and f"({unit.lower()})" in self.paths[path].expects
        unit = "" if implied or unit.lower() in _COUNTS else unit
        return InputColumn(heading, path, unit, decimal)

    def _path(self, typed: str) -> tuple[str, str]:
        """The path that a heading spells, and any unit at its end, as in ``area_acres``."""
        if typed in self.paths or self._is_deeper(typed):
            return typed, ""
        parts = words(typed)
        for count in range(len(parts), 0, -1):
            path, unit = self._by_letters.get("".join(parts[:count])), "_".join(parts[count:])
            if path and (not unit or unit in _SPELLINGS):
                return path, _SPELLINGS[unit] if unit else ""
        return "", ""

    def _is_deeper(self, typed: str) -> bool:
        """Whether it leads into a list, one sex's values, or a table of the user's own names."""
        steps = typed.split(".")
        if len(steps) > 1 and steps[0] in _FREE_FORM:
            return True
        plain = [step for step in steps if step not in SEXES]
        for count in range(len(plain), 0, -1):
            if found := self.paths.get(".".join(plain[:count])):
                rest = plain[count:]
                # R writes the heading "area (acres)" as "area..acres.".
                return not rest or (bool(found.reader) and not is_unit(" ".join(rest)))
        return False

    def _refuse_if_misspelt(self, heading: str, typed: str) -> None:
        if words(typed)[:1] in (["note"], ["notes"]):
            return
        joined, first = "_".join(words(typed)), typed.split(".")[0]
        last = "_".join(words(typed.split(".")[-1]))
        homes = [path for path in self.paths if len(last) > 1 and path.endswith(f".{last}")]
        homes.sort(key=lambda path: (self._scenario.value(path) is None, len(path)))
        guess = nearest(joined, self.paths, _CLOSE) or next(iter(homes), None)
        if not guess and "." in typed and nearest(first, self._sections, _CLOSE):
            guess = nearest(typed, self.paths, 0)
        guess = guess or next((p for p in self.paths if sorted(p) == sorted(joined)), None)
        if guess:
            message = f'is not a path of this scenario. Did you mean "{guess}"? {_OR_NOTE}'
            raise InputError(Problem(f'column "{heading}"', message))
