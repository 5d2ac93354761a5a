"""What can be claimed of a search, as plain data that does not depend on the candidates' order."""

from dataclasses import dataclass

import numpy as np

from piscary.analysis.measures import measures_in
from piscary.analysis.optimization.result import Optimization
from piscary.simulation import statistics

Places = tuple[int, ...]


@dataclass(frozen=True)
class Standings:
    """Candidates by their places in the run.

    The ``judged`` meet the requirements and have a value for every goal. Of those, ``best`` holds
    the leaders on each goal, ``close`` those that cannot be told from the first in the table, and
    ``next_best`` the leaders of the rest. The ``overridden`` end the run with that one's inputs,
    and the ``alike`` give all its results.
    """

    candidates: Places
    feasible: Places
    judged: Places
    best: tuple[Places, ...]
    front: Places
    close: Places
    next_best: Places
    overridden: Places
    alike: Places
    baseline_leads: bool


def standings(result: Optimization) -> Standings:
    run, table = result.run, result.summary().set_index("alternative")
    every = np.arange(len(run.alternatives))

    def flags(column: str) -> "np.ndarray[tuple[int], np.dtype[np.bool_]]":
        return np.isin(run.alternatives, table.index[table[column]] if column in table else [])

    scores = [goal.scores(run) for goal in result.goals]
    feasible = flags("feasible")
    judged = feasible & np.isfinite(scores).all(axis=0)
    best = tuple(statistics.leaders(each, judged) for each in scores)
    first = run.alternatives.index(table.index[0])
    close = flags("tied_with_best") & judged & (every != first)
    means = np.array([each.means(run) for each in measures_in(run)])
    alike = np.isclose(means, means[:, [first]], statistics.TIE, 0, equal_nan=True).all(axis=0)
    timelines = [each.timeline for each in run.scenario.alternatives.values()]
    own = timelines[first]
    return Standings(
        tuple(every[-len(table) :].tolist()),
        tuple(every[feasible].tolist()),
        tuple(every[judged].tolist()),
        best,
        tuple(every[flags("pareto")].tolist()),
        tuple(every[close].tolist()),
        statistics.leaders(scores[0], judged & ~close & (every != first)),
        tuple(
            index
            for index in every[close].tolist()
            if timelines[index].inputs != own.inputs
            and timelines[index].by_year()[-1] == own.by_year()[-1]
        ),
        tuple(every[close & alike].tolist()),
        bool(best[0] and scores[0][0] > scores[0][best[0][0]]),
    )
