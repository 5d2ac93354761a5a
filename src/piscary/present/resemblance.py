"""The baseline beside what was observed, as text and as part of a report."""

from collections.abc import Iterator

import numpy as np

from piscary.models.charts import Axis, Chart, Mark, Panel, Series
from piscary.present import numbers
from piscary.present.document import Block, Part
from piscary.present.tables import Column, Table, table_text
from piscary.simulation.scenario import Scenario
from piscary.simulation.sense.resemblance import Pair, Resemblance, resemblance

HEADING = "Does it look like the lake?"


def _label(pair: Pair, units: str) -> str:
    unit = numbers.unit_label(pair.unit, units)
    return f"{pair.label}{f' ({unit})' * bool(unit)}, {pair.scope}"


def _figures(pair: Pair, units: str) -> list[str]:
    scale = 100 if pair.label == "PSD" else None
    return numbers.column((pair.observed, pair.baseline), pair.unit, units, scale)


def _table(found: Resemblance, title: str) -> Table:
    pairs, units = found.pairs, found.lake.units
    observed, baseline = zip(*(_figures(each, units) for each in pairs), strict=True)
    columns = [
        Column("Figure", [_label(each, units) for each in pairs]),
        Column("Observed", observed),
        Column("Baseline", baseline),
        Column("Close", ["yes" if each.agrees else "no" for each in pairs], words=True),
    ]
    whose = found.population if len(found.lake.stocks()) > 1 else ""
    return Table(columns, " ".join(filter(None, (title, whose))))


def _chart(found: Resemblance, name: str) -> Iterator[Chart]:
    if not found.frequencies:
        return
    (survey, baseline), observed = found.frequencies, found.observed
    # The young that the gear misses would dwarf every other class.
    missed = baseline.edges[1:] <= observed.from_length
    towering = np.flatnonzero(missed & (baseline.counts > 2 * survey.counts.max()))
    shown = slice(towering.max(initial=-1) + 1, None)
    series = [
        Series("Survey", survey.middles, survey.counts, "bars"),
        Series("Baseline", baseline.middles[shown], baseline.counts[shown]),
    ]
    ends = filter(None, (observed.from_length, observed.to_length))
    marks = [Mark("Limit of the sizes caught fully", each) for each in ends]
    whose = f" of {found.population}" * (len(found.lake.stocks()) > 1)
    yield Chart(
        f"{name}{whose}",
        f"Lengths{whose} in the survey and the baseline",
        f"The line is the baseline {found.when}, scaled to the survey's count of {found.sizes}. It "
        "has even year classes and none under age 1, so a real survey is lumpier."
        + " It is left off where it towers over the catch."
        * bool(len(towering)),
        [Panel("", Axis("Length", "mm"), Axis("Fish"), series, marks)],
    )


def resemblance_text(scenario: Scenario) -> list[str]:
    """A table in 80 columns for each population that has observed figures."""
    return [table_text(_table(each, HEADING)) for each in resemblance(scenario) if each.pairs]


def resemblance_part(scenario: Scenario, figure: str = "observed lengths") -> Part:
    """The table, and the length frequencies as ``figure``. It is empty if nothing was observed."""
    blocks: list[Block] = []
    for each in resemblance(scenario):
        blocks += [_table(each, ""), *_chart(each, figure)] if each.pairs else []
    return Part(HEADING, blocks)
