"""The least code that does each job, to measure Piscary against on the same machine."""

import math
from typing import Any

import numba
import numpy as np
from scipy.integrate import quad


def numpy_projection(replicates: int, ages: int, years: int) -> Any:
    """Number, biomass, harvest and yield under random recruitment, with their percentiles."""
    chance, age = np.random.default_rng(1), np.arange(1, ages + 1)
    weight = 1e-8 * (570 * (1 - np.exp(-0.27 * age))) ** 3
    fishing = 0.4 * (age > 2)
    survival = np.exp(-0.35 - fishing)
    exploitation = fishing / (0.35 + fishing) * (1 - survival)
    number = np.tile(20_000 * np.exp(-0.5 * (age - 1)), (replicates, 1))
    totals = np.zeros((4, replicates))
    for _ in range(years):
        harvest = number * exploitation
        totals += number.sum(1), (number * weight).sum(1), harvest.sum(1), (harvest * weight).sum(1)
        number[:, 1:] = (number * survival)[:, :-1]
        number[:, 0] = 20_000 * np.exp(0.6 * chance.standard_normal(replicates) - 0.18)
    return totals.mean(1) / years, np.percentile(totals / years, [5, 50, 95], axis=1)


@numba.njit
def numba_groups(runs: int) -> float:
    """Yield under a limit: 30 years, 4 periods, 10 ages and 16 growth groups, on one core."""
    multiples = np.linspace(0.72, 1.28, 16)
    weights, total = multiples**3.19, 0.0
    for _ in range(runs):
        number, length = np.full((10, 16), 20.0), np.linspace(200, 780, 10)
        for _ in range(30):
            growth = 1 + 0.05 * np.random.standard_normal()  # noqa: NPY002
            for _ in range(4):
                for age in range(10):
                    length[age] += growth * 0.05 * (850 - length[age])
                    grams = 2.7e-6 * length[age] ** 3.19
                    for group in range(16):
                        legal = min(max((multiples[group] * length[age] - 400) / 15 + 0.5, 0), 1)
                        total += number[age, group] * 0.1 * legal * grams * weights[group]
                        number[age, group] *= 0.91 - 0.09 * legal
            number[1:], length[1:] = number[:-1].copy(), length[:-1].copy()
            number[0], length[0] = 120.0, 200.0
    return total


def quadrature_grid(fishing: Any, minimums: Any) -> list[float]:
    """Yield per recruit, integrated cell by cell."""

    def cell(rate: float, minimum: float) -> float:
        first = -0.3 - math.log(1 - minimum / 592) / 0.2

        def caught(age: float) -> float:
            alive = math.exp(-0.2 * age - rate * (age - first))
            return rate * alive * 10**-5.528 * (592 * (1 - math.exp(-0.2 * (age + 0.3)))) ** 3.273

        return float(quad(caught, first, 15)[0])

    return [cell(rate, minimum) for rate in fishing for minimum in minimums]


@numba.njit
def numba_daily(years: int) -> float:
    """Nine ages feeding, growing and dying by weight, day by day."""
    number, weight = np.full(9, 1e5), np.linspace(1, 3000, 9)
    for _ in range(years):
        for _ in range(365):
            fed = 1 - math.exp(-0.00088 * max(2000 - 1e-4 * number.sum(), 0))
            for age in range(9):
                weight[age] += (25 * fed * weight[age] ** (2 / 3) - 1.2 * weight[age]) / 365
                number[age] *= math.exp(-1.92 * weight[age] ** -0.25 / 365)
        number[1:], weight[1:] = number[:-1].copy(), weight[:-1].copy()
        number[0], weight[0] = 1e6, 1.0
    return float(number.sum())
