"""The age-structured model's scenario: one population at the top level, or several by name."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar

import numpy as np

from piscary.biology.size_categories import SizeCategories, nearest_species, size_categories
from piscary.errors import Problem, suggest
from piscary.models.age_structured.groups import group_count
from piscary.models.sections.assessment import ASSESSMENT, TODAY, Assessment, checksums
from piscary.models.sections.categories import Categories
from piscary.models.sections.fishing import Fishing, Regulation
from piscary.models.sections.growth import Growth, Weight
from piscary.models.sections.influences import Influenced, Series
from piscary.models.sections.mortality import Losses, NaturalMortality
from piscary.models.sections.observed import Observed
from piscary.models.sections.periods import Periods, PeriodStarts
from piscary.models.sections.reproduction import Age, Recruitment, Spawning
from piscary.models.sections.responses import Responses, responses_displaced_by
from piscary.models.sections.stocking import RULE_SPREADS, Stocking
from piscary.scenario.dates import FIRST_OF_EACH_MONTH
from piscary.scenario.inputs import (
    MOST_POPULATIONS,
    MOST_YEARS,
    UNNAMED_POPULATION,
    Projection,
    badly_named,
)
from piscary.scenario.prose import listed
from piscary.scenario.rates import MOST_AGES, BySex, for_sex, is_by_sex
from piscary.scenario.readers import (
    COUNT,
    DENSITY,
    POSITIVE_LENGTH,
    YEAR,
    Flag,
    Length,
    ListOf,
    Number,
    Share,
    Text,
)
from piscary.scenario.section import Section, optional, required, within

PROCESSES = ("growth", "natural_mortality", "recruitment")
_DATABLE = (
    *("natural_mortality", "recruitment", "weight", "fishing", "regulation", "spawning"),
    *("stocking", "losses"),
    *(f"growth.{key}" for key in Growth.model_fields if key != "length_cv"),
)


class Thresholds(Section):
    spr: Share | None = optional(None, "The lowest acceptable spawning potential ratio.")
    biomass: Annotated[float, DENSITY] | None = optional(
        None, "The biomass that the population should never fall below."
    )


class Population(Section):
    species: Text = optional("", "The common name. It selects the size categories.", essential=True)
    ages: Age = required("The oldest age.")
    plus_group: Flag = optional(False, "Whether fish of the oldest age live on, instead of dying.")
    periods: PeriodStarts | None = optional(
        None, "The time steps within a year. Left out, the lake's, or else calendar months."
    )
    initial: Annotated[Any, ListOf(COUNT, longest=MOST_AGES, or_one=True)] = optional(
        None, "Fish at the start: a total, or a list by age. Left out, the baseline's equilibrium."
    )
    initial_length: Annotated[Any, BySex(ListOf(POSITIVE_LENGTH, longest=MOST_AGES))] = optional(
        None, "Their mean lengths by age. Left out, the growth schedule's."
    )
    growth: Growth = required("Growth in length.")
    weight: Weight = required("Weight at length.")
    natural_mortality: NaturalMortality = required("Deaths from natural causes.")
    fishing: Fishing = required("How hard anglers fish, and what they do with their catch.")
    regulation: Regulation = optional(Regulation, "The rules.", essential=True)
    spawning: Spawning | None = optional(None, "Maturity and fecundity.", essential=True)
    recruitment: Recruitment | None = optional(None, "Wild fish reaching age 1.", essential=True)
    responses: Responses | None = optional(
        None, "How recruits, growth and natural deaths answer a change in the stock."
    )
    stocking: Stocking = optional(Stocking, "Fish from a hatchery.")
    losses: Losses = optional(Losses, "Fish lost to a water intake or a fish kill.")
    size_categories: Categories | None = optional(
        None, "Lengths for PSD. Left out, the published ones for the species."
    )
    length_of_interest: Length | None = optional(
        None, "The fish of at least this length are counted, such as adults or legal fish."
    )
    thresholds: Thresholds = optional(Thresholds, "Levels that managers want to stay above.")
    observed: Observed | None = optional(None, "What surveys saw, to set the baseline beside.")
    assessment: Assessment | None = optional(
        None, "The lake as it stands, fitted to its history. piscary assess writes this table."
    )

    @property
    def categories(self) -> SizeCategories | None:
        if self.size_categories:
            return SizeCategories(**dict(self.size_categories))
        return size_categories(self.species)

    @property
    def differs_by_sex(self) -> bool:
        values = (self.natural_mortality.rate, self.fishing.rate, self.initial_length)
        return self.growth.differs_by_sex or any(map(is_by_sex, values))

    @property
    def rates_feed_back(self) -> bool:
        """Whether a fish's growth or risk depends on how many others there are."""
        curves = self.growth.density, self.natural_mortality.density, self.fishing.effort_response
        return any(curves) or self.regulation.has_bag or any(self.elasticities.values())

    @property
    def elasticities(self) -> dict[str, float]:
        """By process, how strongly it responds to biomass."""
        responses = self.responses or Responses()
        return {"growth": responses.growth, "natural_mortality": responses.mortality}

    @property
    def recruits_respond(self) -> bool:
        return bool(self.responses and self.recruitment and np.any(self.responses.steepness < 1))

    def today(self, name: str) -> Any:
        """Something that an assessment fixed and no input holds, by set; None if there is none."""
        line = self.assessment.draws.by_name.get(f"{TODAY} {name}") if self.assessment else None
        return self.assessment.drawn(line) if self.assessment and line is not None else None

    @property
    def processes(self) -> dict[str, Influenced]:
        return {name: section for name in PROCESSES if (section := getattr(self, name))}

    def _mismatches(self) -> Iterator[Problem]:
        if (
            self.natural_mortality.expectation is not None
            and "exploitation" not in self.fishing.kind
        ):
            yield Problem(
                f"fishing.{self.fishing.kind}",
                "cannot go with natural_mortality.expectation. Give fishing.exploitation, or give "
                "natural mortality as instantaneous or conditional.",
            )
        if self.regulation.has_bag and self.fishing.trips is None:
            yield Problem(
                "fishing.trips", "is missing; a bag limit needs the trips made in a year."
            )
        needs_spawners = self.recruitment and self.recruitment.number is None
        if not self.spawning and (needs_spawners or self.thresholds.spr is not None):
            user = "this recruitment" if needs_spawners else "thresholds.spr"
            yield Problem("spawning", f"is missing; {user} needs it, as maturity_age = 3.")
        needs_eggs = self.recruitment and self.recruitment.egg_survival
        if needs_eggs and self.spawning and not self.spawning.fecundity:
            yield Problem("spawning.fecundity", "is missing; egg_survival needs eggs per female.")
        if (self.stocking.age or 0) > self.ages:
            yield Problem(
                "stocking.age", f"found {self.stocking.age}; expected at most {self.ages}."
            )

    def _rival_responses(self) -> Iterator[Problem]:
        keys = {"growth": "responses.growth", "natural_mortality": "responses.mortality"}
        for name, elasticity in self.elasticities.items():
            if elasticity and self.processes[name].density:
                yield Problem(keys[name], f"cannot go with {name}.density; keep one of them.")
        if self.recruits_respond and self.recruitment and self.recruitment.number is None:
            yield Problem(
                "responses.steepness",
                "needs recruitment.number, today's mean; this recruitment has a curve of its own.",
            )
        elif self.recruits_respond and not self.spawning:
            yield Problem(
                "spawning", "is missing; responses.steepness needs it, as maturity_age = 3."
            )

    def problems(self) -> Iterator[Problem]:
        yield from self._mismatches()
        yield from self._rival_responses()
        if isinstance(self.initial, tuple) and len(self.initial) > self.ages:
            yield Problem("initial", f"has {len(self.initial)} ages; expected at most {self.ages}.")
        if self.initial_length is not None and self.initial is None:
            yield Problem("initial", "is missing; initial_length needs the fish that it describes.")

    def period_problems(self, count: int) -> Iterator[Problem]:
        """Lists by period whose length is not ``count``."""
        lists = {}
        for name in ("growth", "natural_mortality", "fishing"):
            section = getattr(self, name)
            lists[f"{name}.share_by_period"] = section.share_by_period
            for key, values in _lists_by_period(section):
                if key == getattr(section, "kind", "") and section.share_by_period:
                    yield Problem(
                        f"{name}.share_by_period", "is for an annual rate, not by_period."
                    )
                    break
                if len(values) != count:
                    lists[f"{name}.{key}.by_period"] = values
        for key, values in lists.items():
            if values and len(values) != count:
                yield Problem(key, f"has {len(values)} entries; expected {count}, one per period.")

    def _stale_fit(self) -> Iterator[Problem]:
        if self.assessment and self.initial is not None:
            yield Problem("initial", "takes the place of the fish that the assessment found.")
        if self.assessment and (edited := self.assessment.edited(checksums(self))):
            yield Problem(
                ASSESSMENT,
                f"is stale: {listed(edited)} changed after the fit, so the fish present and the "
                "fitted values may no longer agree with the history. Make the change in the "
                "scenario that was assessed, and assess it again.",
            )

    def cautions(self) -> Iterator[Problem]:
        if self.species and not self.categories and (match := nearest_species(self.species)):
            yield Problem(
                "species",
                f'no size categories are listed for "{self.species}", so there is no PSD. '
                f'Did you mean "{match}"? If not, give size_categories.',
            )
        yield from self._stale_fit()
        if self.responses and self.responses.steepness < 1 and not self.recruitment:
            yield Problem("responses.steepness", "has no effect, since there are no wild recruits.")
        for name, section in self.processes.items():
            if section.density_weights and not (
                section.density
                or getattr(section, "egg_survival", None)
                or self.elasticities.get(name)
            ):
                yield Problem(f"{name}.density_weights", f"has no effect without {name}.density.")


def _lists_by_period(section: Section) -> Iterator[tuple[str, tuple[Any, ...]]]:
    for key, value in vars(section).items():
        for sex in (0, 1) if isinstance(value, dict) else ():
            own = for_sex(value, sex)
            if isinstance(own, dict) and isinstance(own.get("by_period"), tuple):
                yield key, own["by_period"]


class Lake(Projection):
    area: Annotated[float, Number("ha", 1e-4, 1e8)] = required("The water's surface area.")
    periods: PeriodStarts | None = optional(
        None, "The time steps within a year. Left out, calendar months."
    )
    first_year: Annotated[int, Number(low=1, high=YEAR.high - MOST_YEARS, whole=True)] = optional(
        1, "The calendar year of year 1. Dates may then be calendar years, or count from it as 1."
    )
    warm_up_years: Annotated[int, Number(low=0, high=200, whole=True)] = optional(
        0, "Random years under the baseline before year 1, which leave it strong and weak classes."
    )
    environment: dict[str, Series] = optional(dict, "Series that processes can respond to.")

    def stocks(self) -> Mapping[str, Population]:
        """The populations by the name in their paths; "" for one at the top level."""
        raise NotImplementedError

    def year_labels(self) -> Sequence[int]:
        return range(self.first_year, self.first_year + self.years)

    def year_meant(self, typed: int) -> int:
        return typed + (self.first_year - 1) * (typed <= MOST_YEARS < self.first_year)

    def year_number(self, typed: int) -> int:
        """A year that was typed, counted from the first as 1."""
        return self.year_meant(typed) - self.first_year + 1

    def joint_draws(self) -> Mapping[str, Mapping[str, Any]]:
        return {
            self.path_to(index, ASSESSMENT): {
                self.path_to(index, path): line for path, line in each.assessment.inputs.items()
            }
            for index, each in enumerate(self.stocks().values())
            if each.assessment and "draw" not in each.assessment.model_fields_set
        }

    def with_population(self, index: int, population: Population) -> "Lake":
        """A copy, not validated again, with one population replaced."""
        stocks = dict(self.stocks())
        if not (name := list(stocks)[index]):
            assert isinstance(population, Lake)
            return population
        return self.model_copy(update={"populations": stocks | {name: population}})

    def path_to(self, index: int, key: str) -> str:
        name = list(self.stocks())[index]
        return f"populations.{name}.{key}" if name else key

    def subject(self, index: int) -> str:
        """How a sentence about one population begins."""
        name = list(self.stocks())[index]
        return f"The {name} population" if name else "The population"

    def periods_of(self, population: Population) -> Periods:
        return Periods(population.periods or self.periods or FIRST_OF_EACH_MONTH)

    def population_names(self) -> tuple[str, ...]:
        return tuple(
            name or each.species or UNNAMED_POPULATION for name, each in self.stocks().items()
        )

    def is_random(self) -> bool:
        populations = self.stocks().values()
        strong = (each.recruitment.strong_year for each in populations if each.recruitment)
        return (
            any(section.sd for each in populations for section in each.processes.values())
            or any(each.recruitment and each.recruitment.drift for each in populations)
            or any(each and each.chance for each in strong)
            or any(series.sd for series in self.environment.values())
        )

    def uncertain_by_default(self) -> dict[str, Any]:
        return {
            self.path_to(index, f"stocking.{key}"): spread
            for index, each in enumerate(self.stocks().values())
            if each.stocking.survives_by_size
            for key, spread in RULE_SPREADS.items()
        }

    def solved_paths(self) -> Sequence[str]:
        return [
            self.path_to(index, "fishing.instantaneous")
            for index, each in enumerate(self.stocks().values())
            if each.fishing.total_mortality is not None
        ]

    def displaced_by(self, path: str) -> Iterable[str]:
        return responses_displaced_by(path)

    def keeps_its_risk(self, path: str) -> bool:
        return path.endswith("stocking.survival")  # Fish stocked by size have their own.

    def work(self) -> float:
        cells = (
            len(self.periods_of(each))
            * each.ages
            * (1 + each.differs_by_sex)
            * (0.04 + 0.006 * group_count(each.growth.length_cv))
            for each in self.stocks().values()
        )
        return (self.years + self.warm_up_years / 2) * sum(cells)

    def _lake_problems(self) -> Iterator[Problem]:
        stocks = self.stocks()
        for name, population in stocks.items():
            problems = list(population.period_problems(len(self.periods_of(population))))
            for process, section in population.processes.items():
                slopes = section.environment.slopes if section.environment else ()
                problems += within(
                    f"{process}.environment.slopes",
                    _unknown(slopes, self.environment, "environment"),
                )
                problems += within(
                    f"{process}.density_weights",
                    _unknown(
                        section.density_weights or (), [n for n in stocks if n], "populations"
                    ),
                )
            yield from within(f"populations.{name}" if name else "", problems)
        if self.warm_up_years and any(each.assessment for each in stocks.values()):
            message = "cannot go with an assessment, whose fish have a past of their own."
            yield Problem("warm_up_years", message)
        if 1 < self.first_year <= MOST_YEARS:
            yield Problem("first_year", f"found {self.first_year}; expected 1, or a calendar year.")
        yield from within("environment", badly_named(self.environment))


def _unknown(names: Any, known: Any, table: str) -> Iterator[Problem]:
    for name in names:
        if name not in known:
            yield Problem(name, f"is not a name under [{table}]. {suggest(name, known)}")


class OnePopulation(Population, Lake):
    datable: ClassVar[frozenset[str]] = frozenset({*_DATABLE, "environment"})

    def stocks(self) -> Mapping[str, Population]:
        return {"": self}

    def problems(self) -> Iterator[Problem]:
        yield from Population.problems(self)
        yield from self._lake_problems()

    def cautions(self) -> Iterator[Problem]:
        yield from Lake.cautions(self)
        yield from Population.cautions(self)


class SeveralPopulations(Lake):
    datable: ClassVar[frozenset[str]] = frozenset(
        {*(f"populations.*.{name}" for name in _DATABLE), "environment"}
    )

    populations: dict[str, Population] = required("The populations, each under a short name.")

    def stocks(self) -> Mapping[str, Population]:
        return self.populations

    def problems(self) -> Iterator[Problem]:
        if not 1 <= (count := len(self.populations)) <= MOST_POPULATIONS:
            yield Problem("populations", f"has {count}; expected 1 to {MOST_POPULATIONS}.")
        yield from within("populations", badly_named(self.populations))
        yield from self._lake_problems()
