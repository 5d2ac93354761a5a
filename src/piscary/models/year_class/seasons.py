"""The year classes from season to season. Class 0 is the one that has just entered."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from piscary.biology.mortality import exploitation_rate
from piscary.biology.recruitment import beverton_holt, ricker
from piscary.biology.year_class import gompertz_gain
from piscary.errors import InputError, Problem
from piscary.models.protocol import Array
from piscary.models.year_class.inputs import MASS, Growth, Recruitment, Stock
from piscary.scenario.rates import padded
from piscary.scenario.readers import INSTANTANEOUS
from piscary.scenario.timeline import Timeline

MOST_RECRUITS = MASS.high
_TAIL = 25
"""The oldest class at the start is below exp(−25) of the youngest."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class Season(NamedTuple):
    """The rates and rules of one year."""

    fishing: float
    natural: float
    delay: float
    catch_equation: str
    growth: Growth
    recruitment: Recruitment

    def gain(self, since: Array) -> Array:
        return gompertz_gain(since, self.growth.extent, self.growth.rate)

    def spared(self, count: int) -> Array:
        """The share of the year for which each class is not fished."""
        return np.where(np.arange(count) == 0, self.delay, 0.0)

    def advance(self, count: int) -> Array:
        """Each class's weight a year from now, over its weight now."""
        gain = self.gain(np.arange(count + 1.0))
        deaths = self.natural + self.fishing * (1 - self.spared(count))
        return np.asarray(gain[1:] / gain[:-1] * np.exp(-deaths))

    def caught(self, count: int) -> tuple[Array, Array]:
        """The shares of each class's opening number, and of its opening weight, that are caught."""
        spared = self.spared(count) * (self.catch_equation != "printed")
        fished, reaching = 1 - spared, np.exp(-self.natural * spared)
        share = reaching * exploitation_rate(self.fishing * fished, self.natural * fished)
        if self.catch_equation != "with-growth":
            return share, share
        classes, times = np.arange(float(count)), fished * (_NODES[:, None] + 1) / 2
        left = self.gain(classes + spared + times) * np.exp(-(self.fishing + self.natural) * times)
        mean_left = _WEIGHTS @ left / 2 / self.gain(classes)
        return share, self.fishing * fished * reaching * mean_left


def seasons_of(timeline: Timeline[Stock], baseline: Stock) -> list[Season]:
    """Each year's rates. Catchability is the baseline's, so that more effort means more fishing."""
    rates = [_fishing(stock, baseline) for stock in timeline.phases]
    return [
        Season(
            float(rates[phase][year]),
            stock.natural_mortality.instantaneous,
            stock.regulation.delay,
            stock.fishing.catch_equation,
            stock.growth,
            stock.recruitment,
        )
        for year, phase in enumerate(timeline.phase_by_year)
        for stock in [timeline.phases[phase]]
    ]


def catchability(stock: Stock, baseline: Stock) -> float:
    """q, for a stock that has effort: as given, or mean F over mean effort."""
    if stock.fishing.catchability is not None:
        return stock.fishing.catchability
    usual = (baseline if baseline.fishing.effort is not None else stock).fishing.effort
    if (mean := float(np.mean(usual))) < 1e-12:
        raise InputError(Problem("fishing.effort", "is always 0, so F cannot be scaled to it."))
    return float(stock.fishing.instantaneous / mean)


def _fishing(stock: Stock, baseline: Stock) -> Array:
    if stock.fishing.effort is None:
        return padded(stock.fishing.instantaneous, stock.years)
    rates = catchability(stock, baseline) * padded(stock.fishing.effort, stock.years)
    if rates.max() > INSTANTANEOUS.high:
        year = stock.year_labels()[int(rates.argmax())]
        message = f"gives F = {rates.max():.3g} in {year}; expected at most {INSTANTANEOUS.high:g}."
        raise InputError(Problem("fishing.effort", message))
    return rates


def starting_classes(stock: Stock, first: Season) -> Array:
    """The class weights that steady recruitment and the first season's rates would have left."""
    count = math.ceil((first.growth.extent + _TAIL) / (first.fishing + first.natural)) + 1
    shape = np.cumprod(np.append(1.0, first.advance(count - 1)))
    if stock.initial_biomass is not None:
        return np.asarray(shape * stock.initial_biomass / shape.sum())
    catch = stock.initial_yield
    if catch is None:
        catch = float(np.mean(stock.observed_yield[: stock.initial_years]))
    caught = float(first.caught(count)[1] @ shape)
    if catch * shape.sum() >= MASS.high * caught:
        raise InputError(
            Problem(
                "fishing",
                f"is too light in the first year (F = {first.fishing:.3g}) for that year's catch "
                "to show the size of the stock. Give initial_biomass.",
            )
        )
    return np.asarray(shape * catch / caught)


def recruits_from(recruitment: Recruitment, stock: Array) -> Array | None:
    """The weight of recruits that each weight of stock gives; None if the stock has no say."""
    if recruitment.curve:
        return recruitment.curve(stock)
    for curve, given in ((beverton_holt, recruitment.beverton_holt), (ricker, recruitment.ricker)):
        if given:
            return curve(stock, given.a, given.b)
    return None


def _entering(recruitment: Recruitment, biomass: Sequence[float], at_start: float) -> float:
    year = len(biomass)
    recruits = recruits_from(recruitment, np.array(biomass[max(year - recruitment.age, 0)]))
    if recruits is not None:
        return min(float(recruits), MOST_RECRUITS)
    return at_start if recruitment.biomass is None else float(padded(recruitment.biomass, year)[-1])


def class_weights(start: Array, seasons: Sequence[Season]) -> list[Array]:
    """The weight of each class at the start of each season."""
    classes, biomass = [start], [float(start.sum())]
    for last, season in itertools.pairwise(seasons):
        entering = _entering(season.recruitment, biomass, start[0])
        classes.append(np.append(entering, classes[-1] * last.advance(len(classes[-1]))))
        biomass.append(float(classes[-1].sum()))
    return classes


def outputs(start: Array, seasons: Sequence[Season]) -> dict[str, Array]:
    """The model's metrics, by year."""
    rows = []
    for weights, season in zip(class_weights(start, seasons), seasons, strict=True):
        one_fish = season.growth.recruit_weight / 1e3 * season.gain(np.arange(float(len(weights))))
        numbers = weights / one_fish
        by_number, by_weight = season.caught(len(weights))
        rows.append(
            {
                "yield_kg": by_weight @ weights,
                "harvest": by_number @ numbers,
                "biomass_kg": weights.sum(),
                "number": numbers.sum(),
                "recruits": numbers[0],
                "recruit_biomass_kg": weights[0],
                "fishing_mortality": season.fishing,
            }
        )
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def hindcast(calculated: Array, observed: Sequence[float]) -> dict[str, float]:
    """Silliman's two criteria over the years that both series cover, where they are defined."""
    ours, theirs = calculated[: len(observed)], np.array(observed[: len(calculated)])
    scores = {}
    if all(np.ptp(each) > 1e-9 * max(each.max(), 1) for each in (ours, theirs)):
        scores["hindcast_correlation"] = float(np.corrcoef(ours, theirs)[0, 1])
    if theirs.mean() > 1e-9:
        scores["hindcast_ratio"] = float(ours.mean() / theirs.mean())
    return scores
