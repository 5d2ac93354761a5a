"""The keys that every model's scenario has."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar

from piscary.errors import Problem
from piscary.scenario.readers import Choice, Number, Text
from piscary.scenario.section import Section, optional

FORMAT = 1
MOST_YEARS = 1000
MOST_POPULATIONS = 12
MOST_REPLICATES = 10_000_000
DEFAULT_MODEL = "age-structured"
UNNAMED_POPULATION = "fish"

RUN_KEYS = frozenset(
    {"format", "model", "name", "units", "replicates", "seed"}
    | {"years", "summary_years", "warm_up_years"}
)
"""Keys that describe the run as a whole, so that no alternative may change them."""

YearCount = Annotated[int, Number(low=1, high=MOST_YEARS, whole=True)]


class Inputs(Section):
    """One alternative's validated inputs. Each model extends this."""

    datable: ClassVar[frozenset[str]] = frozenset()
    """Paths under which dated changes are honoured. ``*`` stands for any one name."""

    format: Annotated[int, Number(low=FORMAT, high=FORMAT, whole=True)] = optional(
        FORMAT, "The version of the scenario format."
    )
    model: Text = optional(DEFAULT_MODEL, "Which model to run.")
    name: Text = optional("", "The title of the scenario.", essential=True)
    units: Annotated[str, Choice(("metric", "us"))] = optional(
        "metric", "The units that people are shown. It changes no input.", essential=True
    )
    replicates: Annotated[int, Number(low=1, high=MOST_REPLICATES, whole=True)] = optional(
        500, "How many random futures to simulate. A scenario with nothing random is run once."
    )
    seed: Annotated[int, Number(low=0, high=2**63 - 1, whole=True)] = optional(
        1, "Fixes the random numbers, so that a run can be repeated."
    )

    def population_names(self) -> tuple[str, ...]:
        """The labels of the populations, in the order of the model's output."""
        return (UNNAMED_POPULATION,)

    def year_labels(self) -> Sequence[int]:
        """The years of the model's output. An equilibrium model has just one."""
        return (1,)

    def year_meant(self, typed: int) -> int:
        """The label of the year that a dated change names."""
        return typed

    def joint_draws(self) -> Mapping[str, Mapping[str, Any]]:
        """By the path of the table that holds them: each input's estimate, and then its draws."""
        return {}

    def summary_span(self) -> int:
        """How many of the last years a summary averages."""
        return len(self.year_labels())

    def is_random(self) -> bool:
        """Whether the model would use any random number."""
        return False

    def uncertain_by_default(self) -> dict[str, Any]:
        """By path, the spreads of inputs that are uncertain though the scenario is silent."""
        return {}

    def solved_paths(self) -> Sequence[str]:
        """The paths of the inputs that the model works out from others, as ``Model.solved``."""
        return ()

    def displaced_by(self, path: str) -> Iterable[str]:
        """The paths, in other tables, that a value set at this path takes the place of."""
        return ()

    def keeps_its_risk(self, path: str) -> bool:
        """Whether whatever could replace this uncertain input is uncertain by default."""
        return False

    def work(self) -> float:
        """About how many microseconds one replicate takes on one core, to size a request."""
        return 100.0


class Projection(Inputs):
    """Inputs of a model that runs forward year by year."""

    years: YearCount = optional(30, "How many years to simulate.", essential=True)
    summary_years: YearCount | None = optional(
        None, "How many of the last years the summary averages. Left out, or if more, all."
    )

    def cautions(self) -> Iterator[Problem]:
        if self.summary_years and self.summary_years > self.years:
            message = f"is more than the {self.years} simulated, so the summary averages them all."
            yield Problem("summary_years", message)

    def year_labels(self) -> Sequence[int]:
        return range(1, self.years + 1)

    def summary_span(self) -> int:
        return min(self.summary_years or MOST_YEARS, len(self.year_labels()))


def badly_named(names: Iterable[str]) -> Iterator[Problem]:
    """Names of tables that could not stand in a dotted path."""
    for name in names:
        if "." in name or name != name.strip() or not name.isprintable() or not 0 < len(name) <= 60:
            yield Problem(name[:60], "expected a name of 1 to 60 characters, with no dot.")
