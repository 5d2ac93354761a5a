"""The year classes from season to season. Class 0 is the one that has just entered.

The equations are Silliman's (1967). Weights are in kg and rates are per year. The last axis is
the classes or the years; where parameter sets differ, they are the axis before it.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from piscary.biology.mortality import exploitation_rate
from piscary.biology.recruitment import beverton_holt, ricker
from piscary.biology.year_class import gompertz_gain
from piscary.errors import InputError, Problem
from piscary.models.protocol import Array
from piscary.models.year_class.inputs import MASS, TAIL, Growth, Recruitment, Stock
from piscary.scenario.curves import Curve
from piscary.scenario.per_set import side_by_side
from piscary.scenario.rates import padded
from piscary.scenario.readers import INSTANTANEOUS
from piscary.scenario.timeline import Timeline

MOST_RECRUITS = MASS.high
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)


class Season(NamedTuple):
    """The rates and rules of one year."""

    fishing: Any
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
        """Each class's weight a year from now, over its weight now.

        For class k, fished for the share φ of the year: w(k + 1) / w(k) × exp(−M − F φ).
        """
        gain = self.gain(np.arange(count + 1.0))
        deaths = self.natural + self.fishing * (1 - self.spared(count))
        return np.asarray(gain[..., 1:] / gain[..., :-1] * np.exp(-deaths))

    def caught(self, count: int) -> tuple[Array, Array]:
        """The shares of each class's opening number, and of its opening weight, that are caught.

        As printed, both are E = F (1 − exp(−Z)) / Z. With growth, that of weight is the integral
        of F w(k + t) / w(k) times survival, over the time t for which class k is fished.
        """
        spared = self.spared(count) * (self.catch_equation != "printed")
        fished, reaching = 1 - spared, np.exp(-self.natural * spared)
        share = reaching * exploitation_rate(self.fishing * fished, self.natural * fished)
        if self.catch_equation != "with-growth":
            return share, share
        classes, times = np.arange(float(count)), fished * (_NODES[:, None, None] + 1) / 2
        left = self.gain(classes + spared + times) * np.exp(-(self.fishing + self.natural) * times)
        mean_left = (_WEIGHTS[:, None, None] * left).sum(axis=0) / 2 / self.gain(classes)
        by_weight = self.fishing * fished * reaching * mean_left
        return share, by_weight if len(by_weight) > 1 else by_weight[0]


def _total(by_class: Array) -> Array:
    """Added in order, so that empty classes, there for other sets' sake, change no digit."""
    return by_class.cumsum(axis=-1)[..., -1:].copy()


def _joined(*parts: Any) -> Array:
    """Arrays end to end, with a row for each set if any has."""
    rows = max(each.shape[:-1] for each in parts)
    alike = (p if p.shape[:-1] == rows else np.broadcast_to(p, (*rows, p.shape[-1])) for p in parts)
    return np.concatenate(list(alike), axis=-1)


def seasons_of(timeline: Timeline[Stock], baseline: Stock) -> list[Season]:
    """Each year's rates. Catchability is the baseline's, so that more effort means more fishing."""
    rates = [_fishing(stock, baseline) for stock in timeline.phases]
    return [
        Season(
            rates[phase][:, year, None] if rates[phase].ndim > 1 else float(rates[phase][year]),
            stock.natural_mortality.instantaneous,
            stock.regulation.delay,
            stock.fishing.catch_equation,
            stock.growth,
            stock.recruitment,
        )
        for year, phase in enumerate(timeline.phase_by_year)
        for stock in [timeline.phases[phase]]
    ]


def catchability(stock: Stock, baseline: Stock) -> Any:
    """q, the F of one unit of effort: as given, or mean F over mean effort."""
    if stock.fishing.catchability is not None:
        return stock.fishing.catchability
    usual = (baseline if baseline.fishing.effort is not None else stock).fishing.effort
    if np.any((mean := _mean(usual if isinstance(usual, tuple) else [usual])) < 1e-12):
        raise InputError(Problem("fishing.effort", "is always 0, so F cannot be scaled to it."))
    return stock.fishing.instantaneous / mean


def _mean(values: Sequence[float]) -> Any:
    listed = side_by_side(values)
    return listed.mean(axis=-1, keepdims=listed.ndim > 1)


def _fishing(stock: Stock, baseline: Stock) -> Array:
    if stock.fishing.effort is None:
        return padded(stock.fishing.instantaneous, stock.years)
    rates: Array = catchability(stock, baseline) * padded(stock.fishing.effort, stock.years)
    if rates.max() > INSTANTANEOUS.high:
        year = stock.year_labels()[int(rates.argmax()) % stock.years]
        message = f"gives F = {rates.max():.3g} in {year}; expected at most {INSTANTANEOUS.high:g}."
        raise InputError(Problem("fishing.effort", message))
    return rates


def starting_classes(stock: Stock, first: Season) -> Array:
    """The class weights that steady recruitment and the first season's rates would have left.

    Class k is in proportion to w(k) exp(−Z k), and the stock is the first catch over E.
    """
    needed = np.ceil((first.growth.extent + TAIL) / (first.fishing + first.natural)) + 1
    count = int(needed.max())
    shape = _joined(np.ones(1), first.advance(count - 1)).cumprod(axis=-1)
    shape = shape * (np.arange(count) < needed)
    if stock.initial_biomass is not None:
        return np.asarray(shape * stock.initial_biomass / _total(shape))
    catch = stock.initial_yield
    if catch is None:
        catch = _mean(stock.observed_yield[: stock.initial_years])
    caught = _total(first.caught(count)[1] * shape)
    if (catch * _total(shape) >= MASS.high * caught).any():
        raise InputError(
            Problem(
                "fishing",
                f"is too light in the first year (F = {np.min(first.fishing):.3g}) for that year's "
                "catch to show the size of the stock. Give initial_biomass.",
            )
        )
    return np.asarray(shape * catch / caught)


def recruits_from(recruitment: Recruitment, stock: Array) -> Array | None:
    """The weight of recruits that each weight of stock gives; None if the stock has no say."""
    if recruitment.curve:
        return _on_curve(recruitment.curve, stock)
    for curve, given in ((beverton_holt, recruitment.beverton_holt), (ricker, recruitment.ricker)):
        if given:
            return curve(stock, given.a, given.b)
    return None


def _on_curve(curve: Curve, stock: Array) -> Array:
    """As calling the curve, whose points may differ between sets."""
    if not any(isinstance(each, np.ndarray) for point in curve.points or () for each in point):
        return curve(stock)
    held = np.clip(stock, *(curve.range or (0, np.inf)))
    rows = zip(*np.broadcast_arrays(held, *curve.table()), strict=True)
    return np.array([np.interp(at[:1], x, y) for at, x, y in rows])


def _entering(recruitment: Recruitment, biomass: Sequence[Array], at_start: Array) -> Array:
    year = len(biomass)
    recruits = recruits_from(recruitment, biomass[max(year - recruitment.age, 0)])
    if recruits is not None:
        return np.asarray(np.minimum(recruits, MOST_RECRUITS))
    return at_start if recruitment.biomass is None else padded(recruitment.biomass, year)[..., -1:]


def class_weights(start: Array, seasons: Sequence[Season]) -> Iterator[Array]:
    """The weight of each class at the start of each season."""
    weights, biomass = start, [_total(start)]
    yield weights
    for last, season in itertools.pairwise(seasons):
        entering = _entering(season.recruitment, biomass, start[..., :1])
        weights = _joined(entering, weights * last.advance(weights.shape[-1]))
        biomass.append(_total(weights))
        yield weights


def outputs(start: Array, seasons: Sequence[Season]) -> dict[str, Array]:
    """The model's metrics, by year."""
    rows = []
    for weights, season in zip(class_weights(start, seasons), seasons, strict=True):
        count = weights.shape[-1]
        one_fish = season.growth.recruit_weight / 1e3 * season.gain(np.arange(float(count)))
        numbers = weights / one_fish
        by_number, by_weight = season.caught(count)
        rows.append(
            {
                "yield_kg": _total(by_weight * weights),
                "harvest": _total(by_number * numbers),
                "biomass_kg": _total(weights),
                "number": _total(numbers),
                "recruits": numbers[..., [0]],
                "recruit_biomass_kg": weights[..., [0]],
                "fishing_mortality": np.atleast_1d(season.fishing),
            }
        )
    return {name: _joined(*(row[name] for row in rows)) for name in rows[0]}


def hindcast(calculated: Array, observed: Sequence[float]) -> dict[str, Any]:
    """Silliman's two criteria over the years that both series cover, if any set has them.

    They are Pearson's r between the catches, and mean calculated over mean observed catch.
    """
    ours = calculated[..., : len(observed)]
    theirs = side_by_side(observed[: calculated.shape[-1]])
    (x, x_varies), (y, y_varies) = map(_standardised, (ours, theirs))
    usual = theirs.mean(axis=-1)
    scores = {
        "hindcast_correlation": np.where(x_varies & y_varies, (x * y).sum(-1).clip(-1, 1), np.nan),
        "hindcast_ratio": ours.mean(axis=-1) / np.where(usual > 1e-9, usual, np.nan),
    }
    return {name: each[()] for name, each in scores.items() if not np.isnan(each).all()}


def _standardised(series: Array) -> tuple[Array, Any]:
    """Departures from the mean, scaled to a length of 1, and whether there are any."""
    varies = np.ptp(series, axis=-1) > 1e-9 * np.maximum(series.max(axis=-1), 1)
    departures = series - series.mean(axis=-1, keepdims=True)
    size = np.linalg.norm(departures, axis=-1, keepdims=True)
    return departures / np.where(size > 0, size, 1), varies
