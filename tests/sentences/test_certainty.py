"""What could change the answer is read back from its words, and checked against the replicates."""

import re
from collections import Counter

import numpy as np
import pytest

import piscary
from piscary.present import certainty, comparison
from piscary.present.views import run as view
from support.runs import pond
from support.sentences import RULES, in_brief, names_in, shuffled, strings, words

WHO = r"((?:“[^”]+”|\d+ more|every alternative|, | and )+)"
CHANCE = r"((?:over |under )?\d+%)"
METRICS = {"yield": "yield_kg", "mean weight": "mean_weight_kg", "biomass": "biomass_kg"}
METRICS |= {"harvest": "harvest", "catch": "catch", "SPR": "spr"}
METRICS |= {"return to creel": "stocked_return"}
INPUTS = {
    "natural mortality": ("natural_mortality.instantaneous", 0.3, [0.05, 0.9]),
    "hooking mortality": ("fishing.hooking_mortality", 0.2, [0, 0.6]),
    "the rate of being caught": ("fishing.instantaneous", 0.8, [0.1, 1.2]),
}
INPUT = rf"({'|'.join(INPUTS)}) \(given\)"
VALUE = r"(\d+% a year \(M = [\d.]+\)|[\d.]+%|[\d.]+ per year)"
LIMIT = {"limit": {"regulation.minimum": 380}}


def said(result):
    return certainty.sentences(comparison.comparisons(result))


def assert_chance(text, share, slack=0.51):
    percent = int(re.search(r"\d+", text)[0])
    if text.startswith(("over", "under")):
        assert (100 * share - percent) * (1 if text.startswith("over") else -1) > 0.51 - slack
    else:
        assert 100 * share == pytest.approx(percent, abs=slack)


def number(text):
    if rate := re.search(r"(\d+)% a year \(M = ([\d.]+)\)", text):
        assert int(rate[1]) == pytest.approx(100 * (1 - np.exp(-float(rate[2]))), abs=2)
        return float(rate[2])
    return float(text[:-1]) / 100 if text.endswith("%") else float(text.split()[0])


class Reader:
    """Each method checks the claims that match its pattern. One that is not known fails."""

    def __init__(self, result):
        self.result, self.drawn = result, result.drawn_inputs()
        self.patterns = {
            r"These hold in at least nine futures out of ten: (.*)\.": self.hold,
            rf"The effect of {WHO} on ([\w ]+) could go either way(.*?)\. (.*)": self.doubt,
            rf"Also in doubt: the effect of {WHO} on ([\w ]+?)(?:, and \d+ of .*)?\.": self.also,
            r"“(\w+)” and “(\w+)” lead in yield, but could come in either order\. (.*)": self.race,
            rf"The chance that “(\w+)” beats .* is {CHANCE}\. Anglers .* is {CHANCE}\.": self.today,
            r"(?:No input is stated|The scenario states no|No change in a main).*": lambda: [],
        }

    def read(self, text):
        for pattern, check in self.patterns.items():
            if match := re.fullmatch(pattern, text):
                return [check.__name__, *(check(*match.groups()) or [])]
        raise AssertionError(f"no check for: {text}")

    def change(self, name, label, against="baseline"):
        values = self.result.values(METRICS[label])[:, 0]
        own, usual = (values[self.result.alternatives.index(each)] for each in (name, against))
        with np.errstate(all="ignore"):
            return np.where(np.isclose(own, usual, 1e-9, 0), 0, own / usual - 1)

    def who(self, text):
        return self.result.alternatives[1:] if text == "every alternative" else names_in(text)[0]

    def hold(self, clauses):
        tests = {
            "not lower": lambda change: change >= 0,
            "not raise": lambda change: change <= 0,
            "raise": lambda change: change > 0,
            "lower": lambda change: change < 0,
            "move": lambda change: abs(change) <= 0.01 + 1e-9,
        }
        verbs = rf"(?:do |does )?({'|'.join(tests)})s? "
        for clause in clauses.split("; "):
            who, *parts = re.split(rf"(?:, and)? {verbs}", clause.replace(" by 1% or less", ""))
            assert parts
            for verb, labels in zip(parts[::2], parts[1::2], strict=True):
                for name in self.who(who):
                    for label in re.split(", | and ", labels):
                        change = self.change(name, label)
                        assert tests[verb](change[~np.isnan(change)]).mean() >= 0.9

    def also(self, who, label):
        for name in self.who(who):
            assert np.nanmin(self.change(name, label)) < 0 < np.nanmax(self.change(name, label))

    def doubt(self, who, label, odds, why):
        self.also(who, label)
        change = self.change(*self.who(who), label)
        if likelier := re.search(rf"a (rise|fall) is far likelier \({CHANCE}", odds):
            assert_chance(likelier[2], np.mean(change > 0 if likelier[1] == "rise" else change < 0))
        elif odds:
            ends = [float(each) for each in re.findall(r"([-+]?[\d.]+)%", odds)]
            assert ends == pytest.approx(100 * np.nanpercentile(change, [5, 95]), abs=0.51)
        return self.why(why, change > 0, "it raises")

    def race(self, first, second, why):
        means = self.result.values("yield_kg").mean(axis=-1).ravel()
        order = [means[self.result.alternatives.index(name)] for name in (first, second)]
        assert order == pytest.approx(sorted(means)[:-3:-1])
        return self.why(why, self.change(first, "yield", second) > 0, f"“{first}” wins")

    def where(self, name, side, value):
        values = self.drawn[INPUTS[name][0]].to_numpy()
        return values <= number(value) if side in ("under", "at most") else values >= number(value)

    def why(self, text, gained, gain):
        if turn := re.search(rf"{INPUT} is (under|over) about {VALUE}", text):
            inside = self.where(*turn.groups())
            # The turning point is rounded, which moves a few futures across it.
            if " only if " in text:
                assert np.mean(inside != gained) <= 0.04
                return ["only if"]
            within, beyond = re.findall(rf"in {CHANCE} of the", text)
            assert_chance(within, gained[inside].mean(), 12)
            assert_chance(beyond, gained[~inside].mean(), 12)
            assert gained[inside].mean() > 0.5 > gained[~inside].mean()
            return ["turn"]
        if limits := re.findall(rf"{INPUT} is (at most|at least) {VALUE}", text):
            inside = np.all([self.where(*each) for each in limits], axis=0)
            rare = gained if gain in text else ~gained
            assert inside[rare].all()
            assert_chance(re.search(rf"{CHANCE} of futures", text)[1], rare[inside].mean(), 12)
            return ["corner"]
        for name, end in re.findall(rf"{INPUT} is (high|low)", text):
            link = np.corrcoef(self.drawn[INPUTS[name][0]], gained)[0, 1]
            assert (link > 0) == (end == "high")
        if "years decide" in text:
            assert self.result.scenario.inputs.is_random()
            return ["chance"]
        assert text.startswith(("No single input decides it", "More replicates"))
        return []

    def today(self, name, paired, today):
        assert_chance(paired, np.mean(self.change(name, "yield") > 0))
        yields = self.result.data["yield_kg"].squeeze("population")
        settled = yields.sel(alternative=name, year=range(13, 17))
        first = yields.sel(alternative="baseline", year=1, drop=True)
        assert_chance(today, float((settled > first * (1 + 1e-9)).mean()))


def doubtful(seed):
    rng = np.random.default_rng(seed)
    changes = {"recruitment.sd": 0.7 * (seed % 2), "years": 16, "summary_years": 4}
    changes |= {path: value for path, value, _ in INPUTS.values()}
    for path, _, span in list(INPUTS.values())[: seed // 2 % 4]:
        changes[f"uncertain.{path}"] = span
    picks = rng.choice(len(RULES), size=rng.integers(1, 12), replace=False)
    return pond().with_changes(changes), {f"r{pick}": RULES[pick] for pick in picks}


def test_every_sentence_is_true_and_they_are_few():
    seen = Counter()
    for seed in range(1, 32):
        if seed % 8 == 0:  # Nothing would vary.
            continue
        lake, rules = doubtful(seed)
        result = piscary.run(lake.with_alternatives(rules), replicates=150, seed=seed)
        reader, sentences = Reader(result), said(result)
        seen.update(kind for each in sentences for kind in reader.read(each))
        assert len(sentences) <= 6
    kinds = ("hold", "doubt", "also", "today", "only if", "turn", "corner", "race")
    assert all(seen[kind] >= 2 for kind in kinds), seen


def test_the_order_of_the_alternatives_changes_no_doubt():
    lake, rules = doubtful(5)
    first, second = (
        [text for text in said(piscary.run(each, replicates=100)) if text.startswith("The ")]
        for each in map(lake.with_alternatives, (rules, shuffled(rules, 1)))
    )
    assert first == second
    assert "either way" in first[0]


def test_without_uncertain_inputs_the_years_decide_and_the_omissions_are_told():
    pulses = {"stocking.number": 4000, "stocking.every": 4, "stocking.survival": 1}
    lake = pond(recruitment__sd=0.6).with_alternatives({"pulses": pulses | {"recruitment": "none"}})
    text = words(piscary.run(lake, replicates=100))
    assert "Good and bad years decide it." in text
    assert "No input is stated as uncertain" in text
    assert "no response of recruitment, growth or natural mortality" in text


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"responses.steepness": 0.9}, "no response of growth or natural mortality to"),
        ({"responses.growth": 0.1, "responses.mortality": 0.1}, "no response of recruitment to"),
        ({"responses": {"steepness": 0.9, "growth": 0.1, "mortality": 0.1}}, "take them as exact"),
    ],
)
def test_only_the_responses_that_are_missing_are_called_so(changes, expected):
    lake = pond(uncertain__natural_mortality__instantaneous=[0.2, 0.4]).with_changes(changes)
    assert expected in said(piscary.run(lake.with_alternatives(LIMIT), replicates=20))[-1]


def test_a_few_replicates_conclude_nothing():
    lake = pond(uncertain__natural_mortality__instantaneous=[0.05, 0.9]).with_alternatives(LIMIT)
    result = piscary.run(lake, replicates=10)
    assert said(result)[0].startswith("With 10 replicates, it cannot be said")
    assert set(result.conclusions().verdict) == {"too few replicates"}
    assert said(piscary.run(lake, deterministic=True))[0].startswith("Nothing varied in this run")


def test_with_uncertain_responses_the_bass_limit_could_go_either_way():
    spans = {"steepness": [0.5, 0.95], "overcompensation": [0, 1]}
    spans |= {"growth": [0, 0.3], "mortality": [0, 0.3]}
    middles = {name: sum(span) / 2 for name, span in spans.items()}
    lake = piscary.example("bass").with_changes(
        {"responses": middles, "uncertain": {"responses": spans}}
    )
    rules = {"15 in": {"regulation.minimum": "15 in"}, "16 in": {"regulation.minimum": "16 in"}}
    result = piscary.run(lake.with_alternatives(rules), replicates=300)
    text = " ".join(strings(view.document(result)))
    doubt = r"The effect of “15 in” on yield could go either way[^.]*\. [^.]*steepness of recr"
    assert re.search(doubt, text)
    (claim,) = (each for each in in_brief(result) if "No alternative raises" in each)
    assert re.match(r"No alternative raises yield on average, but “15 in”.* either way", claim)
