"""Fill the kernel's records from validated inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from piscary.biology.recruitment import beverton_holt_from_steepness, ricker_from_steepness
from piscary.models.age_structured import rates as conversions
from piscary.models.age_structured.groups import group_count, growth_groups
from piscary.models.age_structured.inputs import PROCESSES, Lake, Population
from piscary.models.age_structured.kernel import layout
from piscary.models.age_structured.kernel.layout import Record, Records
from piscary.models.protocol import Array
from piscary.models.sections.periods import Periods
from piscary.scenario.curves import Curve, LengthCurve
from piscary.scenario.rates import padded


class Shape(NamedTuple):
    """How a population's cohorts are laid out. Sexes and origins are apart only if they differ."""

    origins: int
    sexes: int
    ages: int
    groups: int

    @classmethod
    def fitting(cls, populations: Sequence[Population]) -> "Shape":
        """The first population's ages and groups, with the sexes and origins that any needs."""
        return cls(
            1 + any(each.stocking.is_used for each in populations),
            1 + any(each.differs_by_sex for each in populations),
            populations[0].ages,
            group_count(populations[0].growth.length_cv),
        )

    @property
    def cohorts(self) -> int:
        return self.origins * self.sexes * self.ages


@dataclass(frozen=True)
class Derived:
    """What had to be worked out about a population by simulating it."""

    catch_rates: Array | None = None
    unfished_stock_per_recruit: float = 0.0
    usual_catch_rate: float = 0.0


@dataclass
class _Points:
    """The points of all curves, end to end."""

    tables: list[Array] = field(default_factory=lambda: [np.zeros((2, 1))])

    def add(self, x: Array, y: Array) -> tuple[int, int, int]:
        first = sum(table.shape[1] for table in self.tables)
        self.tables.append(np.array([x, y]))
        return layout.POINTS, first, len(x)

    def record(self, curve: Curve | None) -> tuple[Any, ...]:
        if curve is None:
            return _formula(layout.ABSENT, 0, 0)
        span = curve.range or (-np.inf, np.inf)
        if isinstance(curve, LengthCurve) and curve.logistic:
            return layout.LOGISTIC, 0, 0, curve.logistic.length_50, curve.logistic.slope, *span
        forms = {
            layout.EXPONENTIAL: curve.exponential,
            layout.LINEAR: curve.linear,
            layout.POWER: curve.power,
        }
        for form, given in forms.items():
            if given:
                return form, 0, 0, given.a, given.b, *span
        return *self.add(*curve.table()), 0, 0, *span


def _formula(form: int, a: float, b: float) -> tuple[Any, ...]:
    return form, 0, 0, a, b, -np.inf, np.inf


def assemble(
    phases: Sequence[Lake], shapes: Sequence[Shape], derived: Sequence[Sequence[Derived]]
) -> layout.Lake:
    """The kernel's lake, with no years yet. ``derived`` is by phase and population."""
    size = len(phases), len(shapes)
    most_periods = max(len(phases[0].periods_of(each)) for each in phases[0].stocks().values())
    widest = max(shape.sexes for shape in shapes), max(shape.ages for shape in shapes)
    fish = np.zeros(size, layout.FISH)
    rates = np.zeros((*size, most_periods, *widest), layout.RATES)
    links = np.zeros((*size, len(PROCESSES), len(shapes)))
    points = _Points()
    for phase, lake in enumerate(phases):
        names = list(lake.stocks())
        for index, population in enumerate(lake.stocks().values()):
            shape, periods = shapes[index], lake.periods_of(population)
            own_rates = rates[phase, index, : len(periods), : shape.sexes, : shape.ages]
            _fill_rates(own_rates, population, periods, derived[phase][index].catch_rates)
            record = fish[phase, index]
            record["area"] = lake.area
            _fill_body(record, population, shape, periods, points)
            _fill_classes(record["classes"], population)
            _fill_anglers(record["anglers"], population, periods, own_rates["fishing"], points)
            record["anglers"]["usual_catch_rate"] = derived[phase][index].usual_catch_rate
            _fill_spawning(record, population, periods, points)
            _fill_recruitment(record["recruitment"], population, derived[phase][index], points)
            links[phase, index, :, index] = 1
            for process, section in population.processes.items():
                for name, weight in (section.density_weights or {}).items():
                    links[phase, index, PROCESSES.index(process), names.index(name)] = weight
    no_years = np.zeros((len(shapes), 0), layout.YEAR)
    return layout.Lake(fish, rates, links, np.concatenate(points.tables, axis=1), no_years, False)


def _fill_rates(
    rates: Records, population: Population, periods: Periods, solved: Array | None
) -> None:
    for sex in range(rates.shape[1]):
        natural = rates["natural"][:, sex] = conversions.natural_rates(population, periods, sex)
        fishing = conversions.fishing_rates(population, periods, sex, solved)
        rates["fishing"][:, sex] = fishing
        sections = population.natural_mortality, population.fishing
        annual = (
            conversions.is_annual(sections[0].rate, sex),
            conversions.is_annual(sections[1].rate, sex),
        )
        if (
            population.natural_mortality.expectation is not None
            and any(annual)
            and len(periods) > 1
        ):
            rates["spread_natural"][:, sex], rates["spread_fishing"][:, sex] = annual
            before = conversions.gone_before(natural, fishing, annual)
            rates["natural_before"][:, sex], rates["fishing_before"][:, sex] = before
    if population.losses.adults:
        rates["loss"] = padded(population.losses.adults, population.ages)
    if spawning := population.spawning:
        rates["mature"] = padded(spawning.maturity_by_age or 1.0, population.ages)
        rates["mature"][..., : (spawning.maturity_age or 1) - 1] = 0


def _fill_body(
    fish: Record, population: Population, shape: Shape, periods: Periods, points: _Points
) -> None:
    fish["ages"], fish["sexes"], fish["groups"] = shape.ages, shape.sexes, shape.groups
    fish["cohorts"], fish["periods"] = shape.cohorts, len(periods)
    fish["plus_group"] = population.plus_group
    fish["weight_a"], fish["weight_b"] = population.weight.coefficient, population.weight.b
    if categories := population.categories:
        fish["has_categories"], fish["categories"] = True, categories[:5]
    growth, record = population.growth, fish["growth"]
    record["density"] = points.record(growth.density)
    record["share"][: len(periods)] = periods.shares(growth.share_by_period)
    for sex, key in enumerate(("female_gain", "male_gain")[: shape.sexes]):
        record["recruit_length"][sex] = growth.lengths(sex, 1)[0]
        if (curve := growth.curve(sex)) is None:
            record[key] = *points.add(*growth.gains(sex)), 0, 0, -np.inf, np.inf
        elif growth.gompertz:
            record[key] = _formula(layout.GOMPERTZ_GAIN, curve.linf, np.exp(-curve.k))
        else:
            closing = -np.expm1(-curve.k)
            record[key] = _formula(layout.LINEAR, curve.linf * closing, -closing)
    _fill_bands(fish["bands"], population)
    natural, stocking = population.natural_mortality, population.stocking
    fish["deaths"] = (
        natural.expectation is None,
        periods.containing(population.losses.date) if population.losses.adults else -1,
        natural.weight_exponent,
        natural.reference_weight,
        points.record(natural.density),
    )
    period = periods.containing(stocking.date) if stocking.length else -1
    fish["stocking"] = period, stocking.age - 1, stocking.survival, stocking.length or 0


def _fill_bands(bands: Record, population: Population) -> None:
    groups, exponent = growth_groups(population.growth.length_cv), population.weight.b
    fecundity = population.spawning.fecundity if population.spawning else None
    bands["lowest"], bands["width"] = groups.lowest, groups.width
    count = len(groups.share)
    bands["share"][:count], bands["tilt"][:count] = groups.share, groups.tilt
    length = bands["length"][:count] = groups.mean_of_power(1)
    weight = bands["weight"][:count] = groups.mean_of_power(exponent)
    bands["weight_slope"][:count] = exponent * weight / length
    bands["mortality"][:count] = weight**population.natural_mortality.weight_exponent
    if fecundity and fecundity.power:
        bands["eggs"][:count] = weight ** np.clip(fecundity.power.b, -20, 20)


def _fill_classes(classes: Record, population: Population) -> None:
    fishing, rules = population.fishing, population.regulation
    vulnerable = fishing.vulnerable_length or 0
    large = rules.bag_over.length if rules.bag_over else np.inf
    prized = population.categories[2:5] if population.categories else ()
    edges = sorted(
        {0, vulnerable, fishing.acceptable_length, large, np.inf, *rules.edges(), *prized}
    )
    floors, count = edges[:-1], len(edges) - 1
    classes["top"][:count] = edges[1:]
    classes["vulnerable"][:count] = [floor >= vulnerable for floor in floors]
    classes["legal"][:count] = [rules.allows(floor) for floor in floors]
    classes["wanted"][:count] = [floor >= fishing.acceptable_length for floor in floors]
    classes["large"][:count] = [floor >= large for floor in floors]
    classes["category"][:count] = [sum(floor >= least for least in prized) for floor in floors]


def _fill_anglers(
    anglers: Record, population: Population, periods: Periods, catch_rates: Array, points: _Points
) -> None:
    fishing, rules = population.fishing, population.regulation
    anglers["graded"] = bool(fishing.vulnerability or population.natural_mortality.weight_exponent)
    anglers["vulnerability"] = points.record(fishing.vulnerability)
    anglers["hooking"], anglers["keeps"] = fishing.hooking_mortality, 1 - fishing.voluntary_release
    anglers["noncompliance"], anglers["dispersion"] = fishing.noncompliance, fishing.trip_dispersion
    anglers["bag"] = layout.NO_BAG if rules.bag is None else rules.bag
    anglers["bag_over"] = rules.bag_over.number if rules.bag_over else layout.NO_BAG
    season, count = conversions.season(population, periods), len(periods)
    anglers["effort"][:count], anglers["open_share"][:count] = season.effort, season.open_share
    pressure = catch_rates.sum(axis=(1, 2)) / catch_rates[0].size
    anglers["year_effort"] = pressure @ season.effort
    if fishing.trips:
        shares = (
            pressure / pressure.sum() if pressure.any() else periods.shares(fishing.share_by_period)
        )
        anglers["open_trips"][:count] = fishing.trips * shares * season.open_days
        anglers["year_trips"] = fishing.trips * shares @ season.effort
    if response := fishing.effort_response:
        anglers["elasticity"] = response.elasticity
        anglers["least_effort"], anglers["most_effort"] = response.limits


def _fill_spawning(fish: Record, population: Population, periods: Periods, points: _Points) -> None:
    spawning, record = population.spawning, fish["spawning"]
    if spawning is None:
        record["period"] = -1
        return
    weight, fecundity = population.weight, spawning.fecundity
    by_weight = ((spawning.maturity_weight or 0) / weight.coefficient) ** (1 / weight.b)
    record["period"] = periods.containing(spawning.date)
    record["maturity_length"] = spawning.maturity_length or by_weight
    record["maturity"], record["fecundity"] = (
        points.record(spawning.maturity),
        points.record(fecundity),
    )
    # A plain power of weight scales with the groups, so the loop over them needs no powers.
    scales = fecundity is None or (fecundity.power and not fecundity.range)
    record["by_group"] = spawning.maturity is not None or not scales


def _fill_recruitment(
    record: Record, population: Population, derived: Derived, points: _Points
) -> None:
    record["eggs_spared"] = 1 - population.losses.eggs
    record["young_spared"] = 1 - population.losses.young
    if (recruitment := population.recruitment) is None:
        return
    record["density"] = points.record(recruitment.density)
    if recruitment.egg_survival:
        record["source"] = layout.EGG_SURVIVAL
        record["egg_survival"] = points.record(recruitment.egg_survival)
    elif curve := recruitment.curve:
        record["source"] = layout.RICKER if recruitment.ricker else layout.BEVERTON_HOLT
        record["a"], record["b"] = curve.a or 0, curve.b or 0
        if curve.steepness and curve.unfished_recruits and derived.unfished_stock_per_recruit:
            convert = ricker_from_steepness if recruitment.ricker else beverton_holt_from_steepness
            stock = curve.unfished_recruits * derived.unfished_stock_per_recruit
            record["a"], record["b"] = convert(curve.unfished_recruits, stock, curve.steepness)
