"""Read targets from a table of field figures: by year, by age, or neither."""

import math
import re
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from piscary.analysis.calibration.targets import SAMPLED_BY_AGE, Kind, Target, matchable
from piscary.analysis.measures import Measure, find_alternative, find_measure
from piscary.errors import InputError, Problem, suggest
from piscary.field import cells
from piscary.field.table import DataTable, read_table, words
from piscary.files import PathLike
from piscary.models.protocol import Metric
from piscary.scenario.prose import listed
from piscary.scenario.quantities import UNITS
from piscary.simulation.scenario import BASELINE, Scenario

Observed = PathLike | bytes | pd.DataFrame
MOST_ROWS = 20_000
_KEYS = ("year", "age", "alternative", "population", "metric", "se")
_VALUES = ("value", "observed", "mean")
_COUNTS = ("count", "n", "frequency", "fish", "proportion", "percent")


_Groups = dict[tuple[Measure, str, Kind, int | None], dict[int | None, tuple[float, float]]]
"""For each target, the value and standard error at each year or age."""


def read_observed(
    scenario: Scenario, observed: Observed, first_year: int | None
) -> tuple[list[Target], list[str]]:
    """The targets in a table, and warnings of what was guessed or passed over."""
    content = (
        observed.to_csv(index=False).encode() if isinstance(observed, pd.DataFrame) else observed
    )
    names = [each.name for each in (*matchable(scenario), *scenario.model.age_metrics)]
    table = read_table(content, expect=(*_KEYS, *_VALUES, *_COUNTS, *names))
    try:
        reader = _Reader(scenario, table, first_year)
        return list(reader.targets()), reader.warnings
    except InputError as error:
        raise InputError(error.problems, table.source or "observed") from None


class _Reader:
    def __init__(self, scenario: Scenario, table: DataTable, first_year: int | None) -> None:
        if len(table.cells) > MOST_ROWS:
            raise InputError(f"the table has more than the limit of {MOST_ROWS:,} rows.")
        self.scenario, self.table = scenario, table
        self.keys = {key: column for key in _KEYS if (column := table.find(key))}
        self.metrics = scenario.model.age_metrics if "age" in self.keys else matchable(scenario)
        if not self.metrics:
            raise InputError(f"the {scenario.inputs.model} model has no table by age.")
        self.shift = 0 if first_year is None else scenario.inputs.year_labels()[0] - first_year
        self.warnings = [*table.notes]
        self.warnings += [f"Row {row} was left out: {why}." for row, why in table.skipped.items()][
            :5
        ]

    def _metric_in(self, heading: str) -> tuple[str, str] | None:
        """The metric and unit in a heading such as ``bass.yield_kg`` or ``Yield (lb)``."""
        bare = re.sub(r"[(\[].*", "", heading).strip()
        owner, dot, last = bare.rstrip(".").rpartition(".")
        parts, unit = words(last), heading[len(bare) :].strip("()[] ").lower()
        if "age" in self.keys and "".join(parts) in _COUNTS:
            return f"{owner}{dot}number", ""
        for metric in self.metrics:
            for spelling in _spellings(metric):
                if parts == spelling:
                    return f"{owner}{dot}{metric.name}", unit
                if parts[:-1] == spelling and parts[-1] in UNITS.get(metric.unit, ()):
                    return f"{owner}{dot}{metric.name}", parts[-1]
        return None

    def _value_columns(self) -> dict[str, tuple[str, str] | None]:
        """The columns of values; each with its metric and unit, unless the rows name them."""
        if "metric" in self.keys:
            return {self.table.find(*_VALUES) or self.table.column("value"): None}
        others = [each for each in self.table.columns if each not in self.keys.values()]
        found = {column: metric for column in others if (metric := self._metric_in(column))}
        if not found:
            hint = suggest(others[0] if others else "", (each.name for each in self.metrics))
            raise InputError(f"no column is named after a metric. {hint}")
        if "se" in self.keys and len(found) > 1:
            raise InputError(
                "se could be that of any column; use the columns metric, value and se."
            )
        if unused := [f'"{column}"' for column in others if column not in found]:
            self.warnings.append(
                f"No metric is named {listed(unused[:8], 'or')}, so it was not used."
            )
        return dict(found)

    def _text(self, key: str, row: int) -> str:
        text = str(self.table.cells.at[row, self.keys[key]]) if key in self.keys else ""
        return "" if cells.is_missing(text) else text

    def _whole(self, key: str, row: int) -> int | None:
        text = self._text(key, row)
        if key not in self.keys or (not text and key == "year" and "metric" in self.keys):
            return None
        number = cells.age(text) if key == "age" else cells.number(text)
        if not math.isfinite(number) or number != int(number) or number < 0:
            raise InputError(f'found "{text}" as the {key}; expected a whole number.')
        labels = self.scenario.inputs.year_labels()
        if key == "year" and int(number) + self.shift not in labels:
            first, last = labels[0] - self.shift, labels[-1] - self.shift
            raise InputError(
                f"found the year {text}; the scenario covers {first} to {last}. Lengthen it, or "
                "say which calendar year is its first, with --first-year."
            )
        return int(number)

    def _amount(self, column: str, row: int, measure: Measure, unit: str, decimal: str) -> float:
        text = str(self.table.cells.at[row, column])
        if cells.is_missing(text):
            return math.nan
        if cells.is_error(text):
            self.warnings.append(f'Row {row} has {text} under "{column}", which is passed over.')
            return math.nan
        digits, own = cells.split_unit(text)
        number = cells.number(digits, decimal=decimal)
        if not math.isfinite(number) or number < 0:
            raise InputError(f'found "{text}" under "{column}"; expected a number of 0 or more.')
        converts = measure.metric.unit in UNITS and measure.metric.name not in SAMPLED_BY_AGE
        return measure.read(f"{number!r} {own or unit}" if converts else number, "column")

    def _measure(self, named: tuple[str, str] | None, row: int) -> tuple[Measure, str]:
        typed = self._text("metric", row)
        name, unit = named or self._metric_in(typed) or (typed, "")
        if (population := self._text("population", row)) and "." not in name:
            name = f"{population}.{name}"
        return find_measure(self.scenario, name, "", self.metrics), unit

    def targets(self) -> Iterator[Target]:
        groups: _Groups = {}
        error_column = self.keys.get("se")
        error_mark = self.table.decimal(error_column) if error_column else "."
        for column, named in self._value_columns().items():
            mark = self.table.decimal(column)
            for row in self.table.cells.index:
                try:
                    measure, unit = self._measure(named, row)
                    if math.isnan(value := self._amount(column, row, measure, unit, mark)):
                        continue
                    error = math.nan
                    if error_column:
                        error = self._amount(error_column, row, measure, unit, error_mark) or error
                    self._add(groups, row, measure, (value, error))
                except InputError as fault:
                    raise InputError(Problem(f"row {row}", str(fault))) from None
        if not groups:
            raise InputError("the table has no values.")
        for (measure, alternative, kind, year), group in groups.items():
            places = sorted(place for place in group if place is not None)
            values, errors = np.array([group[place] for place in places] or [group[None]]).T
            if kind == "composition" and (len(values) < 2 or not values.sum()):
                raise InputError("an age composition needs fish, and at least two ages.")
            yield Target(
                measure, alternative, kind, values, errors, tuple(places), year, self.shift
            )

    def _add(
        self, groups: _Groups, row: int, measure: Measure, amounts: tuple[float, float]
    ) -> None:
        name = find_alternative(self.scenario, self._text("alternative", row) or BASELINE, "")
        year, age = self._whole("year", row), self._whole("age", row)
        kind: Kind = "figure" if year is None else "series"
        if age is not None:
            kind = "composition" if measure.metric.name in SAMPLED_BY_AGE else "by age"
        key, place = (
            ((measure, name, kind, None), year)
            if age is None
            else ((measure, name, kind, year), age)
        )
        rows = groups.setdefault(key, {})
        if place in rows:
            raise InputError(
                f"{measure.name} is given again; expected one row for each year or age."
            )
        rows[place] = amounts


def _spellings(metric: Metric) -> Sequence[list[str]]:
    name = words(metric.name)
    return [name, name[:-1] if name[-1] == metric.unit else name, words(metric.label)]
