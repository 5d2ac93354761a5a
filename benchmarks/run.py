"""Print each speed figure beside its baseline, and beside that of an earlier commit.

``python benchmarks/run.py [--beside COMMIT] [NAME ...]``
"""

import argparse
import io
import itertools
import math
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import baselines
import numpy as np
import pandas as pd
from timing import Figure, Measure, in_turns, once, serve, served, timed, typical

import piscary
from piscary.biology.per_recruit import beverton_holt_yield

ROLE = os.environ.get("PISCARY_BENCHMARK_ROLE")
EARLIER = ROLE == "earlier"
"""Whether this process measures the earlier commit, whose figures come first in each benchmark."""
WALLEYE = piscary.example("walleye")

cpu = partial(timed, clock=time.process_time)


def baseline(work: Callable[[], Any]) -> float:
    return math.nan if EARLIER else typical(timed(work))


def ratio(above: Measure, below: Measure) -> Measure:
    return lambda: above() / below()


def python(*arguments: Any, **environment: str) -> str:
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, text=True, check=True, env=os.environ | environment
    )
    return done.stdout


command = partial(python, "-m", "piscary")
_seeds = itertools.count(1)


def summary(scenario: piscary.Scenario, replicates: int | None = None) -> Callable[[], Any]:
    # A new seed each time, so that no run profits from the last one's random numbers.
    return lambda: piscary.run(scenario, replicates=replicates, seed=next(_seeds)).summary()


def projection() -> Iterator[Figure]:
    changes = {"ages": 15, "years": 50, "summary_years": 50, "periods": 1, "growth.length_cv": 0}
    simple = (
        piscary.example("bass")
        .with_alternatives({})
        .with_changes(changes | {"regulation.bag": "none"})
    )
    bare = baseline(lambda: baselines.numpy_projection(50_000, 15, 50))
    work = "15 ages, 50 years, random recruitment, 50,000 replicates"
    yield Figure(work, timed(summary(simple, 50_000)), 2 * bare, f"bare NumPy loop: {bare:.2f} s")
    crowded = simple.with_changes({"growth.density.linear": {"a": 1.1, "b": -0.003}})
    yield Figure("The same, with density-dependent growth", timed(summary(crowded, 50_000)))


def groups() -> Iterator[Figure]:
    bare = baseline(lambda: baselines.numba_groups(8000))
    yield Figure(
        "Walleye with length_cv 0.1, 8 alternatives, 1,000 replicates",
        timed(summary(WALLEYE.with_changes({"growth.length_cv": 0.1}))),
        1.5,
        f"bare kernel, 16 groups, one core: {bare:.2f} s",
    )


def _draft() -> piscary.Scenario:
    survey = Path(piscary.__file__).parent / "examples" / "survey.csv"
    return piscary.draft(survey, area="1200 acres").scenario


_DOUBTS = {
    "bass-bluegill": "populations.bass.natural_mortality.instantaneous",
    "crappie-per-recruit": "natural_mortality.conditional",
    "lake-brittle": "populations.bass.fishing.exploitation",
    "lake-erie": "natural_mortality.by_weight.larval_coefficient",
    "schaefer": "production.growth_rate",
    "trout": "natural_mortality.expectation",
    "walleye": "natural_mortality.expectation",
}


def _doubted(name: str) -> piscary.Scenario:
    """An example with its own uncertain inputs, or else with one made uncertain."""
    lake, path = piscary.example(name), _DOUBTS.get(name, "natural_mortality.instantaneous")
    return lake if lake.uncertain else lake.with_changes({f"uncertain.{path}.cv": 0.1})


def uncertainty() -> Iterator[Figure]:
    """Every example, and drafts from a survey and from a species, with and without."""
    bass = piscary.example("bass")
    doubted = bass.with_changes({"uncertain.natural_mortality.instantaneous": [0.25, 0.45]})
    work = "Bass with an uncertain input, 6 alternatives, 500 replicates"
    yield Figure(work, timed(summary(doubted)), None, f"with none: {baseline(summary(bass)):.2f} s")
    if EARLIER:
        return
    from piscary.simulation.examples import example_names

    lakes = {name: _doubted(name) for name in example_names()}
    lakes["a survey's draft"] = _draft()
    for species in ("channel catfish", "walleye"):
        lakes[f"a {species} draft"] = piscary.draft(species=species, area="500 acres").scenario
    for name, lake in lakes.items():
        plain = lake.with_changes({"uncertain": "none"})
        certain, work = cpu(summary(plain)), f"CPU with uncertain inputs over that without: {name}"
        if piscary.run(plain, replicates=2).random:
            yield Figure(work, ratio(cpu(summary(lake)), certain), 1.5, unit="×")
            continue
        # With nothing else random, it would have been run once. The slowest take minutes in full.
        count = min(lake.inputs.replicates, math.ceil(5 / certain()))
        each = ratio(cpu(summary(lake, count)), lambda: count * certain())  # noqa: B023
        beside = f"its one run: {typical(certain):.2g} s"
        yield Figure(f"{work}, for each replicate", each, 1.5, beside, "×")


def parameter_sets() -> Iterator[Figure]:
    if EARLIER:
        return
    from piscary.models.age_structured.kernel import life, year
    from piscary.simulation.plan import Plan

    compiled = [0.0]

    def clocked(kernel: Callable[..., None]) -> Callable[..., None]:
        def call(*arguments: Any) -> None:
            compiled[0] += once(lambda: kernel(*arguments), time.process_time)

        return call

    year.project, life.follow_recruits = map(clocked, (year.project, life.follow_recruits))
    paths = ("natural_mortality.instantaneous", "fishing.instantaneous", "recruitment.number")
    lake = piscary.example("bass").with_alternatives({})
    lake = lake.with_changes({f"uncertain.{path}.cv": 0.2 for path in paths})
    moments = [(0, each, 8) for each in range(lake.inputs.years)]

    def ages() -> None:
        compiled[0] = 0.0
        plan = Plan.for_run(lake, 1000, next(_seeds), threads=1)
        list(plan.each(lambda _, model, draws: model.sample(draws, moments)))

    work = "1,000 bass parameter sets with ages by year: CPU over the kernel's own"
    whole = ratio(cpu(ages), lambda: compiled[0])
    yield Figure(work, whole, 1.5, f"the kernel: {compiled[0]:.2f} s", "×")


def drafts() -> Iterator[Figure]:
    yield Figure("A full run of the example survey's draft", timed(summary(_draft())))


def per_recruit() -> Iterator[Figure]:
    fishing, minimums = np.linspace(0.01, 1, 100), np.linspace(200, 497, 100)
    life = {"linf": 592, "k": 0.2, "t0": -0.3, "a": 10**-5.528, "b": 3.273, "max_age": 15}
    ours = timed(lambda: beverton_holt_yield(fishing[:, None], 0.2, minimums, **life))
    bare = baseline(lambda: baselines.quadrature_grid(fishing, minimums))
    yield Figure("10,000 per-recruit cells, as an array", ours, 0.05, f"quadrature: {bare:.2f} s")
    grid = (
        "--vary",
        "regulation.minimum=200:299:1",
        "--vary",
        "fishing.conditional=0.005:0.5:0.005",
    )
    whole = partial(command, "run", "--example", "crappie-per-recruit", *grid, "--format", "csv")
    yield Figure("The same, as a whole --vary command", timed(whole), 4)


def bioenergetic() -> Iterator[Figure]:
    century = piscary.example("lake-erie").with_alternatives({}).with_changes({"years": 100})
    bare = baseline(lambda: baselines.numba_daily(100))
    ours = timed(lambda: piscary.run(century))
    yield Figure("The bioenergetic model, one century", ours, 0.01, f"plain kernel: {bare:.3f} s")


def commands() -> Iterator[Figure]:
    imports = baseline(lambda: python("-c", "import numba, pandas, scipy.optimize, xarray"))
    beside = f"importing the numerical libraries: {imports:.2f} s"
    yield Figure("piscary --help", timed(lambda: command("--help")), 0.3, beside)
    yield Figure(
        "The trout example", timed(lambda: command("run", "--example", "trout")), 3, beside
    )
    with tempfile.TemporaryDirectory() as folder:
        report = partial(
            command, "run", "--example", "walleye", "--report", Path(folder) / "r.html"
        )

        def afresh(work: Callable[..., Any], *caches: str) -> Measure:
            return lambda: once(partial(work, **{c: tempfile.mkdtemp(dir=folder) for c in caches}))

        yield Figure("The walleye example with its report", timed(report), 8)
        first = afresh(report, "NUMBA_CACHE_DIR", "MPLCONFIGDIR")
        yield Figure("That report, the first time", first, 30)
        validate = partial(command, "validate")
        yield Figure("piscary validate", timed(validate), 30)
        yield Figure("piscary validate, the first time", afresh(validate, "NUMBA_CACHE_DIR"), 30)


def scaling() -> Iterator[Figure]:
    larger = {
        "replicates": WALLEYE.with_changes({"replicates": 10_000}),
        "years": WALLEYE.with_changes({"years": 300}),
        "alternatives": WALLEYE.with_sweep({"regulation.minimum": np.linspace(300, 450, 79)}),
    }
    usual = timed(summary(WALLEYE))
    for name, scenario in larger.items():
        work = timed(summary(scenario))
        times = "" if EARLIER else f"{typical(ratio(work, usual)):.1f} times the usual size"
        yield Figure(f"Walleye with ten times the {name}", work, None, times)


def memory() -> Iterator[Figure]:
    if sys.platform != "linux":
        return
    # Only each replicate's summary is held, so one year takes the memory of thirty.
    code = (
        "import piscary; lake = piscary.example('walleye').with_changes({'years': 1});"
        "piscary.run(lake, replicates=10**6).summary();"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    summary(WALLEYE, 2)()  # Compiling takes memory of its own.
    work = "Peak memory: a million walleye replicates, 8 alternatives"
    yield Figure(work, lambda: int(python("-c", code)) * 1024 / 1e9, 2, unit="GB", fewest_turns=1)


def decisions() -> Iterator[Figure]:
    bass = piscary.example("bass")
    fit = {
        "natural_mortality.instantaneous": "0.1:0.8",
        "fishing.instantaneous": "0.2:2",
        "recruitment.number": "5000:80000",
    }
    targets = {"harvest": 4000, "mean_weight_kg": 0.8, "biomass_kg": 11_000}
    yield Figure(
        "Calibrating three parameters of the bass example",
        timed(lambda: piscary.calibrate(bass, fit=fit, targets=targets)),
        5,
    )
    summary(WALLEYE, 2)()
    rules = {"regulation.minimum": "250:490:10", "regulation.maximum": "500:690:10"}
    search = partial(piscary.optimize, WALLEYE, vary=rules, maximize="yield_kg", replicates=200)
    yield Figure("Searching 500 walleye rules at 200 replicates", partial(once, search), 30)
    rules = {"regulation.minimum": "250:490:10", "regulation.bag": "1:20:1"}
    search = partial(piscary.optimize, bass, vary=rules, maximize="yield_kg", replicates=200)
    work = "Searching 500 bass rules (monthly, growth groups, bags)"
    yield Figure(work, partial(once, search), 30, share=0.5)


def assessments() -> Iterator[Figure]:
    """Twenty years of netted ages and a creel, in a lake of the plain-Python model."""
    if EARLIER:
        return
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support import histories

    def fitted(lake: piscary.Scenario, history: pd.DataFrame) -> Measure:
        return timed(lambda: piscary.assess(lake, history).scenario)

    history = histories.lake(0, range(2001, 2021))[0]
    yearly = fitted(histories.scenario(growth__length_cv=0), history)
    yield Figure("Assessing 20 years of ages and a creel, in yearly steps", yearly, 10)
    responses = {"steepness": 0.8, "growth": 0.1, "mortality": 0.1}
    monthly = histories.scenario(periods=12, spawning__maturity_age=3, responses=responses)
    yield Figure(
        "The same by months, with growth groups and responses", fitted(monthly, history), 60
    )
    nets = history[history["measure"] == "count"]
    more = [nets.assign(survey=f"nets {each}") for each in range(10)]
    larger = pd.concat([history, *more], ignore_index=True)
    times = ratio(fitted(histories.scenario(growth__length_cv=0), larger), yearly)
    work = f"The yearly assessment with {len(larger) / len(history):.0f} times the rows"
    yield Figure(work, times, 10, unit="×")


def batch() -> Iterator[Figure]:
    chance = np.random.default_rng(1)
    lakes = pd.DataFrame(
        {
            "lake": [f"Lake {number}" for number in range(1000)],
            "area": chance.uniform(60, 160, 1000),
            "fishing.hooking_mortality": chance.uniform(0.05, 0.2, 1000),
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        lakes.to_csv(table := Path(folder) / "lakes.csv", index=False)
        arguments = ("--example", "walleye", "--lakes", table, "--replicates", 200)

        def whole() -> float:
            with tempfile.TemporaryDirectory() as saved:
                out = ("--out", f"{saved}/batch", "--format", "csv")
                return once(lambda: command("batch", *arguments, *out))

        summary(WALLEYE, 2)()
        one = f"one lake alone: {baseline(summary(WALLEYE, 200)):.2f} s"
        yield Figure("1,000 lakes, 8 alternatives, 200 replicates", whole, 180, one, fewest_turns=2)


BENCHMARKS = (
    projection,
    groups,
    uncertainty,
    parameter_sets,
    drafts,
    per_recruit,
    bioenergetic,
    commands,
    scaling,
    memory,
    decisions,
    assessments,
    batch,
)


def row(figure: Figure, earlier: Figure | None) -> str:
    """Medians of the turns, and of the ratios within each turn."""
    now, *then = in_turns(
        [each.measure for each in (figure, earlier) if each], fewest_turns=figure.fewest_turns
    )
    measured, unit = statistics.median(now), figure.unit
    targets, before, over = [], "", ""
    if figure.target:
        targets.append(f"{figure.target:.3g} {unit}" + ", **missed**" * (measured > figure.target))
    if then:
        low, share, high = np.percentile(np.divide(now, then[0]), [25, 50, 75])
        before = f"{statistics.median(then[0]):.3g} {unit}"
        over = f"{share:.2f} ({low:.2f}–{high:.2f})"
        over += ", **slower**" * bool(low > 1)  # In three turns of four, which noise rarely gives.
        if figure.share:
            targets.append(
                f"a ratio of {figure.share:g}" + ", **missed**" * bool(share > figure.share)
            )
    cells = figure.work, f"{measured:.3g} {unit}", before, over, "; ".join(targets), figure.baseline
    return f"| {' | '.join(cells)} |"


def checked_out(commit: str, folder: str) -> Path:
    archive = subprocess.run(
        ["git", "archive", commit, "src"],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        check=True,
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return Path(folder) / "src"


def main() -> None:
    known = {each.__name__: each for each in BENCHMARKS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", metavar="COMMIT", help="Measure this commit too.")
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    asked = parser.parse_args()
    if not set(asked.names) <= set(known):
        parser.error(f"choose from: {', '.join(known)}")
    warnings.simplefilter("ignore", piscary.PiscaryWarning)
    if ROLE:
        serve(known[asked.names[0]]())
        return
    print(f"| Work | Measured | At {asked.beside or '-'} | Ratio | Target | Baseline |")
    print("|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        # Commands keep their bytecode, as they do once pip has installed them.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ.setdefault("PYTHONPYCACHEPREFIX", f"{folder}/bytecode")
        source = checked_out(asked.beside, folder) if asked.beside else None
        for name in asked.names or known:
            worker = partial(served, [__file__, name])
            earlier = worker(source, PISCARY_BENCHMARK_ROLE="earlier") if source else iter(())
            for figure in worker(Path(piscary.__file__).parents[1], PISCARY_BENCHMARK_ROLE="now"):
                print(row(figure, next(earlier, None)), flush=True)
            next(earlier, None)  # Lets it end.


if __name__ == "__main__":
    main()
