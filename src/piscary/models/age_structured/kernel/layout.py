"""The records that the kernel reads and writes."""

from typing import Any, NamedTuple

from piscary.models.age_structured.groups import GROUPS
from piscary.models.age_structured.kernel.record import Index, Record, Records, field
from piscary.scenario.rates import MOST_PERIODS as PERIODS

Numbers = Any
"""An array of real numbers."""

CLASSES = 11
CATEGORIES = 5
PREFERRED = 2
"""The first of the size categories whose catch is counted."""
PRIZED = CATEGORIES - PREFERRED
LENGTH_BINS = 400
"""The last bin also holds every longer fish."""
NO_BAG = NEVER = -1
FEMALE, MALE = range(2)
WILD, STOCKED = range(2)

# Forms of curve.
ABSENT, EXPONENTIAL, LINEAR, POWER, POINTS, LOGISTIC, GOMPERTZ_GAIN = range(7)
# Sources of wild recruits.
GIVEN, EGG_SURVIVAL, BEVERTON_HOLT, RICKER, SHEPHERD = range(5)
# Processes that feel density, in the order of ``Sets.links``.
GROWTH, MORTALITY, RECRUITMENT = range(3)
# Rows of ``Detail.lengths``.
IN_LAKE, HARVESTED = range(2)


class Curve(Record):
    form: int = field("", "Which formula, or POINTS.")
    first: int = field("", "Where its points begin in Sets.points.")
    count: int = field("", "How many points it has.")
    a: float = field("its own", "The formula's first coefficient.")
    b: float = field("its own", "The formula's second coefficient.")
    low: float = field("that of x", "x is held at or above this.")
    high: float = field("that of x", "x is held at or below this.")


class Response(Record):
    """A factor that is 1 at the baseline's equilibrium."""

    elasticity: float = field("", "The power of relative density; 0 for no response.")
    usual_density: float = field("kg/ha", "That felt at the baseline's equilibrium.")


class Growth(Record):
    female_gain: Curve = field("mm", "A normal year's gain, against length.")
    male_gain: Curve = field("mm", "The same for males.")
    density: Curve = field("factor", "On the gain, against kg/ha.")
    response: Response = field("factor", "On the gain.")
    recruit_length: Numbers = field("mm", "By sex, at age 1.", 2)
    share: Numbers = field("share", "Of the year's gain, by period.", PERIODS)


class Bands(Record):
    """The growth groups. Sizes are multiples of the cohort's reference length or weight."""

    lowest: float = field("multiple", "The length at which the first band begins.")
    width: float = field("multiple", "Each band's span of length.")
    share: Numbers = field("share", "Of recruits.", GROUPS)
    tilt: Numbers = field("per band", "The slope of numbers across it, over their mean.", GROUPS)
    length: Numbers = field("multiple", "Its mean length.", GROUPS)
    weight: Numbers = field("multiple", "Its mean weight.", GROUPS)
    weight_slope: Numbers = field("multiple", "Weight gained per multiple of length.", GROUPS)
    eggs: Numbers = field("multiple", "Its mean fecundity, if a power of weight.", GROUPS)
    mortality: Numbers = field("factor", "On natural mortality, for its weight.", GROUPS)


class Deaths(Record):
    competing: bool = field("", "Whether rates are instantaneous, and not Taylor's shares.")
    loss_period: int = field("", "When adults are lost to other causes, or NEVER.")
    weight_exponent: float = field("", "Natural mortality goes as weight to this power.")
    reference_weight: float = field("g", "The weight at which the rate is as given.")
    density: Curve = field("factor", "On natural mortality, against kg/ha.")
    response: Response = field("factor", "On natural mortality.")


class Classes(Record):
    """The stretches of length within which anglers treat all fish alike."""

    top: Numbers = field("mm", "Where the class ends and the next begins.", CLASSES)
    vulnerable: Numbers = field("0 or 1", "Whether its fish are caught.", CLASSES)
    legal: Numbers = field("0 or 1", "Whether they may be kept in season.", CLASSES)
    wanted: Numbers = field("0 or 1", "Whether anglers would keep them.", CLASSES)
    large: Numbers = field("0 or 1", "Whether they count against bag_over.", CLASSES)


class Anglers(Record):
    graded: bool = field("", "Whether rates vary smoothly with size.")
    bag: int = field("fish", "The most kept on a trip, or NO_BAG.")
    bag_over: int = field("fish", "The most large ones kept on a trip, or NO_BAG.")
    keeps: float = field("share", "Of legal fish, those not released by choice.")
    noncompliance: float = field("share", "Of illegal fish, those kept.")
    dispersion: float = field("", "The negative binomial k of fish per trip.")
    year_trips: float = field("trips", "In a year of normal effort.")
    year_effort: float = field("per year", "The mean rate of being caught at normal effort.")
    elasticity: float = field("", "Of effort to last year's catch rate.")
    least_effort: float = field("multiple", "The floor of that response.")
    most_effort: float = field("multiple", "Its ceiling.")
    usual_catch_rate: float = field("fish per effort", "The baseline's; 0 if effort is fixed.")
    vulnerability: Curve = field("share", "Of the rate of being caught, against length.")
    hooking: Numbers = field("share", "Of released fish, those that die, by period.", PERIODS)
    effort: Numbers = field("multiple", "Of normal, by period, given the season.", PERIODS)
    open_share: Numbers = field("share", "Of a period's effort, that in season.", PERIODS)
    open_trips: Numbers = field("trips", "In season, by period.", PERIODS)


class Spawning(Record):
    period: int = field("", "When fish spawn, or NEVER.")
    by_group: bool = field("", "Whether the curves must be evaluated for each group.")
    maturity_length: float = field("mm", "No shorter fish spawns.")
    maturity: Curve = field("share", "That spawn, against length.")
    fecundity: Curve = field("eggs", "Per female, against grams.")


class Recruitment(Record):
    source: int = field("", "GIVEN, EGG_SURVIVAL, BEVERTON_HOLT, RICKER or SHEPHERD.")
    a: float = field("fish per egg or kg", "The stock-recruit curve's slope at 0.")
    b: float = field("per egg or kg", "Its strength of crowding.")
    compensation: float = field("multiple", "Shepherd's K: egg survival if empty, over today's.")
    dome: float = field("", "His exponent, less 1.")
    usual_eggs: float = field("eggs", "Those spared at the baseline's equilibrium.")
    usual_spared: float = field("share", "Of eggs, those spared there.")
    eggs_spared: float = field("share", "Of eggs, those not lost to other causes.")
    young_spared: float = field("share", "The same of first-year fish.")
    egg_survival: Curve = field("share", "To age 1, against kg/ha.")
    density: Curve = field("factor", "On recruits, against kg/ha.")


class Stocking(Record):
    period: int = field("", "When catchable fish go in; NEVER for fingerlings.")
    age: int = field("years from 0", "Of catchable fish.")
    survival: float = field("share", "Of stocked fish, those that join the population.")
    length: float = field("mm", "Of catchable fish.")


class Fishery(Record):
    """One population and its anglers, while one set of dated changes is in force."""

    ages: int = field("", "How many ages there are.")
    sexes: int = field("", "1 if the sexes are alike, or 2.")
    cohorts: int = field("", "Origins × sexes × ages.")
    periods: int = field("", "Time steps in a year.")
    groups: int = field("", "Growth groups: 1 or GROUPS.")
    plus_group: bool = field("", "Whether fish of the oldest age live on.")
    has_categories: bool = field("", "Whether there are size categories.")
    counted_age: int = field("years from 0", "The first age in total mortality.")
    length_of_interest: float = field("mm", "From which fish are counted; negative for none.")
    area: float = field("ha", "Of the water.")
    weight_a: float = field("g per mm^b", "The coefficient of weight at length.")
    weight_b: float = field("", "Its exponent.")
    categories: Numbers = field("mm", "Stock, quality, preferred, memorable, trophy.", CATEGORIES)
    growth: Growth = field("", "Growth in length.")
    bands: Bands = field("", "The spread of lengths.")
    deaths: Deaths = field("", "Natural deaths.")
    classes: Classes = field("", "The rules by length.")
    anglers: Anglers = field("", "What anglers do.")
    spawning: Spawning = field("", "Maturity and fecundity.")
    recruitment: Recruitment = field("", "Wild recruits.")
    stocking: Stocking = field("", "Stocked fish.")


class Rates(Record):
    """One period, sex and age."""

    spread_natural: bool = field("", "Whether natural is a part of an annual expectation.")
    spread_fishing: bool = field("", "Whether fishing is.")
    natural: float = field("per period", "M, or the share that die naturally.")
    fishing: float = field("per period", "F, or the share that are caught.")
    natural_before: float = field("share", "Of a year class, dead naturally in earlier periods.")
    fishing_before: float = field("share", "Of a year class, caught in them with no rules.")
    mature: float = field("share", "That spawn at this age.")
    loss: float = field("share", "Lost to other causes in the period of losses.")


class Cohort(Record, whole_lines=True):
    """The fish of one origin, sex and age. Cohorts are stored in that order."""

    number: Numbers = field("fish", "By growth group. First, to start a cache line.", GROUPS)
    present: bool = field("", "Whether it holds any fish. If not, its numbers mean nothing.")
    origin: int = field("", "WILD or STOCKED.")
    sex: Index = field("", "FEMALE or MALE; FEMALE for both if they are alike.")
    age: Index = field("years from 0", "0 for the recruits.")
    length: float = field("mm", "The reference length.")
    weight: float = field("g", "The weight at that length; NaN while nothing needs it.")
    mean_length: float = field("mm", "The reference length, as a mean over this period.")
    mean_weight: float = field("g", "The same of its weight.")
    gain: float = field("mm", "This year's growth.")
    last_start: float = field("mm", "The length on the last 1 January; negative if absent.")
    lost: float = field("fish", "To other causes, when that last happened.")
    last_length: Numbers = field("mm", "At the end of each period a year ago.", PERIODS)
    last_weight: Numbers = field("g", "Its weight, which spares steady growth a power.", PERIODS)


class Conditions(Record):
    """One population's state, beyond its fish."""

    overdrawn: bool = field("", "Whether Taylor's shares ever added to more than 1.")
    measured: bool = field("", "Whether this year's sizes and causes of death are wanted.")
    counted: bool = field("", "Whether the catch is wanted, at least as a number.")
    bags_held: bool = field("", "Whether to keep the bag shares, and only add up the demand.")
    repeats: bool = field("", "Whether last year's slices still hold, in all but their fish.")
    growth_factor: float = field("factor", "This year's, on the gain in length.")
    mortality_factor: float = field("factor", "This year's, on natural mortality.")
    young_density: float = field("kg/ha", "The density that this year's young feel.")
    effort: float = field("multiple", "This year's, of normal.")
    next_effort: float = field("multiple", "What this year's catch rate draws next year.")
    bag_small: Numbers = field("share", "Of small legal fish, those that fit.", PERIODS)
    bag_large: Numbers = field("share", "The same of large ones.", PERIODS)
    bag_overall: Numbers = field("share", "The same of both together.", PERIODS)
    demand_small: Numbers = field("fish", "Small ones that would be kept with no bag.", PERIODS)
    demand_large: Numbers = field("fish", "The same of large ones.", PERIODS)
    slice_count: Numbers = field("", "How many slices each period last had.", PERIODS)
    last_rate: Numbers = field(
        "per period", "The Z last met, by use and class.", 2, PERIODS, CLASSES
    )
    last_mean: Numbers = field("share", "Its mean survival, to spare an exp.", 2, PERIODS, CLASSES)


class Slice(Record):
    """The fish of one cohort in one length class, for one period."""

    cohort: Index = field("", "The cohort's index.")
    kind: Index = field("", "The length class.")
    start: float = field("position", "Where it begins among the bands.")
    stop: float = field("position", "Where it ends.")
    first: Index = field("", "Its first growth group.")
    last: Index = field("", "Its last.")
    whole: bool = field("", "Whether it holds all of a cohort's growth groups.")
    exposed: bool = field("", "Whether anglers can catch its fish.")
    head_share: float = field("share", "Of the fish in its first group, those that it holds.")
    tail_share: float = field("share", "The same of its last, if that is another.")
    number: float = field("fish", "In all.")
    head: float = field("fish", "Those in the first group, which it may share with another.")
    tail: float = field("fish", "Those in the last group, if that is not the first.")
    length: float = field("mm", "Their mean over the period.")
    weight: float = field("g", "Their mean over the period.")
    prized: Numbers = field("fish", "If caught: of preferred, memorable and trophy length.", 3)
    natural: float = field("per period", "The natural rate that they meet.")
    fishing: float = field("per period", "The rate at which they are caught.")
    kept: float = field("share", "Of those caught.")
    caught: float = field("share", "Of the slice; a fish may be caught more than once.")
    dying_naturally: float = field("share", "Of the slice.")
    dying: float = field("share", "Of the slice, from all causes.")


class Year(Record):
    phase: int = field("", "Which set of dated changes is in force.")
    wild: float = field("fish", "The recruits, if they are given.")
    stocked: float = field("fish", "Put in.")


class Drivers(Record):
    """What chance and the environment do in one replicate, population and year."""

    growth: float = field("factor", "On the gain in length.")
    mortality: float = field("factor", "On natural mortality.")
    recruitment: float = field("factor", "On wild recruits.")
    effort: float = field("factor", "On fishing effort.")


class Totals(Record):
    """One population's year. Every field is a real number, so that years can be added."""

    number: float = field("fish", "On 1 January.")
    biomass_kg: float = field("kg", "On 1 January.")
    length: float = field("mm", "The sum of their lengths.")
    recruits: float = field("fish", "Of age 1 on 1 January.")
    reaching: Numbers = field("fish", "Of each size category or more, then.", CATEGORIES)
    over_length: float = field("fish", "Of the length of interest or more, then.")
    counted: float = field("fish", "Of the ages in total mortality, then or stocked later.")
    survivors: float = field("fish", "Those of them alive at the year's end.")
    harvest: float = field("fish", "Kept.")
    yield_kg: float = field("kg", "Their weight.")
    harvest_length: float = field("mm", "The sum of their lengths.")
    stocked_harvest: float = field("fish", "Those of them that were stocked.")
    released: float = field("fish", "Caught and not kept.")
    prized_catch: Numbers = field("fish", "Caught at preferred, memorable and trophy length.", 3)
    hooking_deaths: float = field("fish", "Released, and then dead.")
    natural_deaths: float = field("fish", "Of natural causes.")
    other_deaths: float = field("fish", "Lost to intakes and kills.")
    old_age_deaths: float = field("fish", "Past the oldest age.")
    eggs: float = field("eggs", "Or grams of mature females, if there is no fecundity.")
    spawning_biomass_kg: float = field("kg", "Of mature fish at spawning.")
    entered: float = field("fish", "Added at catchable size.")
    trips: float = field("trips", "Made by anglers.")
    catch_rate: float = field("fish per effort", "The catch over the mean rate of being caught.")
    growth_factor: float = field("factor", "On the gain in length.")
    mortality_factor: float = field("factor", "On natural mortality.")
    effort: float = field("multiple", "Of normal.")


class Steady(Record):
    """One population at equilibrium. Every field is a real number, for the solver."""

    biomass_kg: float = field("kg", "On 1 January.")
    effort: float = field("multiple", "That the catch rate draws.")
    bag_small: Numbers = field("share", "Of small legal fish, those that fit.", PERIODS)
    bag_large: Numbers = field("share", "The same of large ones.", PERIODS)
    bag_overall: Numbers = field("share", "The same of both together.", PERIODS)
    growth_factor: float = field("factor", "On the gain in length.")
    mortality_factor: float = field("factor", "On natural mortality.")
    recruits: float = field("fish", "Wild, at age 1.")
    eggs_per_recruit: float = field("eggs", "Of a wild one; negative if not known.")
    counted: float = field("fish", "Of the ages in total mortality.")
    survivors: float = field("fish", "Those of them alive at the year's end.")
    eggs: float = field("eggs", "Or grams of mature females, if there is no fecundity.")
    spawning_biomass_kg: float = field("kg", "Of mature fish at spawning.")
    catch_rate: float = field("fish per effort", "The catch over the mean rate of being caught.")


class Sets(NamedTuple):
    """Parameter sets. Each array's first axis has a row for each set, or one row for all."""

    fisheries: Records  # set, phase, population
    rates: Records  # set, phase, population, period, sex, age
    links: Numbers  # set, phase, population, process, the population whose biomass counts
    points: Numbers  # set, x or y, point
    years: Records  # set, population, year


class State(NamedTuple):
    """The lake on 1 January. The first axis is as in ``Sets``."""

    number: Numbers  # set, population, cohort, group
    length: Numbers  # set, population, cohort
    effort: Numbers  # set, population


class Work(NamedTuple):
    """Room to work in, since kernels allocate nothing."""

    cohorts: Records  # population, cohort
    slices: Records  # population, period, slice
    biomass: Numbers  # population


class Detail(NamedTuple):
    """Outputs beyond the yearly totals. An array with no rows is not asked for."""

    first_year: int  # from which sizes and causes of death are counted
    by_cohort: Records  # population, year, period, cohort: Totals, summed over replicates
    lengths: Numbers  # population, row, bin: summed over replicates and the counted years
    bin_width: float  # mm
    moments: Any  # population, year, period: the index of a sample taken at its start, or NEVER
    samples: Numbers  # replicate, sample, age, bin
    cohorts: Numbers  # replicate, sample, cohort: its length, then its number in each group
