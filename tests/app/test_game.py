import numpy as np
import pytest

import piscary
from piscary.analysis.game import LAKE, Game

MEDIUM_RECRUITS = np.array([52000, 280, 25000])


def played(seed, choices):
    game = Game(seed)
    for percents in choices:
        game.play(percents)
    return game


def changes_for(game, percents):
    pairs = zip(game.stocks, percents, strict=True)
    return {f"populations.{stock}.fishing.exploitation": each / 100 for stock, each in pairs}


def test_a_game_is_the_first_replicate_of_a_run_with_its_seed():
    game = played(9, [[40, 20, 10]] * 4 + [[10, 60, 30]] * 6)
    later = {"changes.later": {"from_year": 5, **changes_for(game, [10, 60, 30])}}
    scenario = piscary.example(LAKE).with_changes(changes_for(game, [40, 20, 10]) | later)
    harvest = piscary.run(scenario, replicates=1, seed=9).yearly_values()["harvest"][0, :, 0].T
    assert game.record().catches == pytest.approx(harvest)
    assert game.record().score == pytest.approx(100 * (harvest / MEDIUM_RECRUITS).sum())


def test_only_the_seed_sets_the_luck():
    first, again, other = (played(seed, [[30, 30, 30]] * 3).record().score for seed in (1, 1, 2))
    assert first == again != other


def test_no_fixed_policy_beats_the_best():
    game = Game(5)
    best = game.best_fixed
    assert played(5, best.percents).record().score == pytest.approx(best.score)
    levels = {path: [0.05, 0.3, 0.45, 0.5, 0.55, 0.7] for path in changes_for(game, [0] * 3)}
    result = piscary.run(piscary.example(LAKE).with_sweep(levels), replicates=1, seed=5)
    scores = 100 * game.years * (result.values("harvest")[:, :, 0] / MEDIUM_RECRUITS).sum(axis=1)
    assert scores.max() <= best.score * (1 + 1e-12)


@pytest.mark.parametrize("percents", [[75, 0, 0], [-5, 0, 0], [12, 0, 0], ["many", 0, 0], [10, 10]])
def test_a_bad_move_is_refused_and_costs_no_year(percents):
    game = Game(1)
    with pytest.raises(piscary.InputError):
        game.play(percents)
    assert (game.played, game.record().score) == (0, 0)


def test_the_game_ends():
    game = played(1, [[70, 75, 70]] * 10)
    assert game.over
    with pytest.raises(piscary.InputError, match="over"):
        game.play([0, 0, 0])


def test_a_seed_must_be_a_whole_number():
    with pytest.raises(piscary.InputError, match="seed"):
        Game("class 4b")
