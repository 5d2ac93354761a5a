"""A run's findings in plain sentences, computed from its results."""

from collections.abc import Iterator

import numpy as np

from piscary.models.protocol import Array
from piscary.present.comparison import Compared, Comparison
from piscary.present.numbers import amount, chance, in_sentence
from piscary.scenario.prose import counted, listed
from piscary.simulation import statistics
from piscary.simulation.result import Result

_DIP = 0.03
"""How far, relatively, the first years must fall below the later ones to be called a dip."""
_RECOVERED = 0.01


def _quoted(name: str) -> str:
    return "the baseline" if name == "baseline" else f"“{name}”"


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def _some(names: list[str]) -> str:
    shown = [_quoted(name) for name in names[:4]]
    return listed(shown + [f"{len(names) - 4:,} more"] * (len(names) > 4))


def _by(each: Compared, index: int, units: str) -> str:
    if np.isnan(change := each.change[index]) or change > 9:
        return f"to {amount(each.mean[index], each.metric.unit, units)}"
    return f"by {100 * abs(change):.0f}%"


def _changes(
    comparison: Comparison, index: int, direction: int, but: Compared | None = None
) -> str:
    moved = [e for e in comparison.amounts if e.direction(index) == direction and e is not but]
    return listed(
        f"{in_sentence(each.metric)} {_by(each, index, comparison.units)}" for each in moved
    )


def _effects(comparison: Comparison, index: int, but: Compared | None = None) -> str:
    ways = {"raises": 1, "lowers": -1}
    clauses = {verb: _changes(comparison, index, way, but) for verb, way in ways.items()}
    return "; it ".join(f"{verb} {what}" for verb, what in clauses.items() if what)


def opening(comparison: Comparison, yearly: Result) -> list[str]:
    """The few things that a commission should hear first. ``yearly`` holds the years."""
    sentences = list(_today(comparison))
    if len(comparison.alternatives) > 1 and comparison.amounts:
        sentences += [*_main_effects(comparison), *_largest_dip(comparison, yearly)]
        sentences += _ranking(comparison)
    sentences += _risks(comparison)
    return [
        comparison.prefix + sentence if comparison.prefix else _capital(sentence)
        for sentence in sentences
    ]


def _today(comparison: Comparison) -> Iterator[str]:
    shown = [each for each in comparison.amounts if not np.isnan(each.mean[0])][:3]
    if not shown:
        return
    facts = [
        f"{in_sentence(each.metric)} is {amount(each.mean[0], each.metric.unit, comparison.units)}"
        for each in shown
    ]
    sentence = f"with nothing changed (the baseline), {listed(facts)}"
    sentence += (
        " in an average year." if len(comparison.result.scenario.inputs.year_labels()) > 1 else "."
    )
    if (first := shown[0]).high[0] > first.low[0]:
        low, high = (
            amount(end[0], first.metric.unit, comparison.units) for end in (first.low, first.high)
        )
        sentence += (
            f" In nine simulated futures out of ten, that {in_sentence(first.metric)} is between "
            f"{low} and {high}."
        )
    yield sentence


def _how_sure(comparison: Comparison, each: Compared, index: int) -> str:
    if not comparison.result.random:
        return ""
    share = each.agreement(index)
    way = "higher" if each.mean[index] > each.mean[0] else "lower"
    count = "every simulated future" if share == 1 else f"{chance(share)} of simulated futures"
    return f" ({way} in {'only ' * (share < 0.75)}{count})"


def _main_effects(comparison: Comparison) -> Iterator[str]:
    names, main = comparison.alternatives, comparison.amounts[0]
    others = range(1, len(names))
    label = in_sentence(main.metric)
    rises = sorted((i for i in others if main.direction(i) > 0), key=lambda i: -main.mean[i])
    falls = sorted((i for i in others if main.direction(i) < 0), key=lambda i: main.mean[i])
    for verb, ranked in (("raises", rises), ("lowers", falls)):
        if not ranked:
            continue
        index = ranked[0]
        sentence = f"{_quoted(names[index])} {verb} {label}{' the most,' * (len(ranked) > 1)} "
        sentence += f"{_by(main, index, comparison.units)}{_how_sure(comparison, main, index)}."
        rest = _effects(comparison, index, but=main)
        lead = "" if rises or len(names) == 2 else f"no alternative raises {label}. "
        yield lead + sentence + (f" It {rest}." if rest else "")
    still = [names[i] for i in others if not any(each.direction(i) for each in comparison.amounts)]
    if not rises and not falls and len(still) < len(others):
        yield f"no alternative changes {label} by as much as 1%."
    if still:
        yield (
            f"{_some(still)} change{'s' * (len(still) == 1)} none of the main results by as much "
            f"as 1%."
        )


def _relative_years(comparison: Comparison, yearly: Result, name: str) -> Array | None:
    series = yearly.yearly_values().get(comparison.amounts[0].metric.name)
    if series is None or series.shape[-1] < 4 or name not in yearly.alternatives:
        return None
    means = statistics.mean(
        series[[0, yearly.alternatives.index(name)], comparison.index].swapaxes(1, 2)
    )
    return np.nan_to_num(statistics.change(means[1], means[0]))


def _dip(comparison: Comparison, yearly: Result, name: str) -> tuple[float, str] | None:
    """The depth of an alternative's dip in the main metric, and a sentence about it."""
    relative = _relative_years(comparison, yearly, name)
    if relative is None:
        return None
    years = list(yearly.scenario.inputs.year_labels())
    span = yearly.scenario.inputs.summary_span()
    later = relative[-(span if 2 * span <= len(years) else max(2, len(years) // 4)) :].mean()
    trough = int(relative.argmin())
    depth = -relative[trough]
    if depth < 2 * _DIP or -depth > later - _DIP:
        return None
    level = min(later, 0) - _RECOVERED
    back = trough + int((relative[trough:] >= level).argmax())
    began = trough - int(np.append(relative[:trough][::-1] >= level, True).argmax())
    if began > int((np.abs(relative) > _RECOVERED).argmax()) + 1:
        return None  # A later swing in year-class strength, not the cost of the change.
    lasts = (
        f"The dip lasts {counted(back - began, 'year')}: in year {years[back]} it regains the "
        f"baseline's level."
    )
    if later <= -_RECOVERED:
        lasts = (
            f"After {counted(back - began, 'year')} the worst is over, but it does not catch up: "
            f"in the long run it stays about {-100 * later:.0f}% below."
        )
    label = in_sentence(comparison.amounts[0].metric)
    return (
        depth,
        f"{label} dips to {100 * depth:.0f}% below the baseline in year {years[trough]}. {lasts}",
    )


def _largest_dip(comparison: Comparison, yearly: Result) -> Iterator[str]:
    dips = {
        name: dip for name in yearly.alternatives[1:] if (dip := _dip(comparison, yearly, name))
    }
    if dips:
        name = max(dips, key=lambda each: dips[each][0])
        deepest = ", which has the deepest dip" * (len(dips) > 1)
        inputs = yearly.scenario.inputs
        counts = " The averages in this report include the dip." * (
            inputs.summary_span() == len(inputs.year_labels())
        )
        yield f"under {_quoted(name)}{deepest}, {dips[name][1]}{counts}"


def _ranking(comparison: Comparison) -> Iterator[str]:
    result, main = comparison.result, comparison.amounts[0]
    if not (result.random and result.scenario.uncertain) or np.isnan(main.values).any():
        return
    order = np.argsort(-main.mean, kind="stable")
    ranked = main.values[order]
    slack = statistics.TIE * np.abs(ranked[0])
    stays_first = float((ranked[0] >= ranked.max(axis=0) - slack).mean())
    whole_order = float((np.diff(ranked, axis=0) <= slack).all(axis=0).mean())
    verdict = (
        "survives"
        if whole_order >= statistics.SURE
        else "survives only at the top"
        if stays_first >= statistics.SURE
        else "does not survive"
    )
    sentence = (
        f"the ranking by {in_sentence(main.metric)} {verdict} when the uncertain inputs are "
        f"allowed for: "
        f"{_quoted(comparison.alternatives[order[0]])} comes first in {chance(stays_first)} of "
        f"simulated futures, and the whole order holds in {chance(whole_order)}."
    )
    if stays_first < statistics.SURE and (
        culprit := _most_telling(result, ranked[0] - ranked[1:].max(axis=0))
    ):
        sentence += f" Its lead depends most on {culprit}."
    yield sentence


def _most_telling(result: Result, lead: Array) -> str | None:
    drawn = result.drawn_inputs().rank()
    drawn = drawn.loc[:, drawn.nunique() > 1]
    if drawn.empty or np.ptp(lead) == 0:
        return None
    strength = np.abs(np.corrcoef(lead.argsort().argsort(), drawn.to_numpy().T)[0, 1:])
    # Three standard errors, so that chance alone seldom names an input.
    return (
        str(drawn.columns[strength.argmax()]) if strength.max() > 3 / np.sqrt(len(lead)) else None
    )


def _risks(comparison: Comparison) -> Iterator[str]:
    names = comparison.alternatives
    for (population, metric), event in comparison.result.risks().items():
        if population != comparison.name or metric not in comparison.result.metrics:
            continue
        risk = comparison[metric].mean
        if np.isnan(risk).all():
            continue
        if np.isin(risk, (0, 1)).all():
            affected = [name for name, each in zip(names, risk, strict=True) if each]
            under = (
                "every option" if risk.all() and len(names) > 1 else _some(affected) or "no option"
            )
            yield f"{event} under {under}."
            continue
        ends = dict.fromkeys([0, int(np.nanargmin(risk)), int(np.nanargmax(risk))])
        cases = listed(f"{chance(risk[index])} under {_quoted(names[index])}" for index in ends)
        yield f"the chance that {event} is {cases}."


def one_by_one(comparison: Comparison, yearly: Result) -> Iterator[str]:
    """A short account of each featured alternative that changes something."""
    for name in yearly.alternatives[1:] if comparison.amounts else ():
        index = comparison.alternatives.index(name)
        if not (effects := _effects(comparison, index)):
            continue
        sentences = [f"{comparison.prefix}{_quoted(name)} {effects}."]
        if comparison.result.random:
            moved = [each for each in comparison.amounts if each.direction(index)]
            doubtful = [each for each in moved if each.agreement(index) < statistics.SURE]
            shares = (
                f"{in_sentence(e.metric)} ({chance(e.agreement(index))} of futures)"
                for e in doubtful
            )
            sure = "Each change holds in at least nine futures out of ten."
            sentences.append(f"Less sure is the change in {listed(shares)}." if doubtful else sure)
        if dip := _dip(comparison, yearly, name):
            sentences.append(_capital(dip[1]))
        yield " ".join(sentences)
