"""What one scenario has found serves the later ones."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_certified
from random_models import assert_matches_enumeration, random_model

import blockopt
from blockopt import build_model, cost_ranges, rhs_ranges, solve
from linquery.rationals import homogeneous


def transport(rng, sources=4, sinks=10):
    n = sources * sinks
    rows = [{sinks * i + k: 1 for k in range(sinks)} for i in range(sources)]
    rows += [{sinks * i + k: -1 for i in range(sources)} for k in range(sinks)]
    costs = [rng.randint(1, 9) for _ in range(n)]
    return build_model(costs, rows, [6] * sources + [-2] * sinks, maximize=rng.random() < 0.3)


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_two_moving_costs_with_many_ties(seed):
    model = transport(rng := Random(seed))
    moving, in_parameters = rng.sample(range(40), 2), seed % 3 == 0
    columns = {name: {j: 1} for name, j in zip("st", moving)} if in_parameters else None
    tree, solved = solve(model, parameters=columns).tree, {}
    for _ in range(60):
        steps = tuple(Fraction(rng.randint(-3, 3) * 3, 2) for _ in moving)
        changes = {j: model.costs[j] + step for j, step in zip(moving, steps)}
        replay = tree.replay(at=steps) if in_parameters else tree.replay(changes)
        assert replay.how in ("path", "certificate") or steps not in solved
        solution = solved[steps] = solved.get(steps) or solve(model, costs=changes)
        assert (replay.x, replay.objective) == (solution.x, solution.objective)
        assert replay.followed == (tree.follow(homogeneous(replay.symbols[1]))[0] != -1)
        assert replay.followed == (replay.changed is None)
    assert_certified(replay, model.program)


def test_the_solves_follow_the_number_of_plans(real_files):
    model, rng = blockopt.read(real_files / "plans/transport.lp"), Random(0)
    solution = solve(model, "guided")
    used = [j for j, a in enumerate(solution.x) if a][:4]
    table = [{j: model.costs[j] * rng.randint(80, 130) / 100 for j in used} for _ in range(1000)]
    replays = solution.tree.replay_many(table)
    plans = len(set({id(one.x): one.x for one in replays}.values()))
    assert 3 < plans < 100 and sum(one.how == "warm" for one in replays) < 3 * plans


@pytest.mark.parametrize("integer", [False, True])
def test_a_row_is_solved_once(integer):
    model = random_model(Random(4), [(2, 9)], integer=integer, reach=1, wild=0)
    tree, rng = solve(model).tree, Random(1)
    rows = [[rng.randint(-999, 999) for _ in model.costs] for _ in range(2)]
    assert [one.how for one in tree.replay_many(rows * 2)] == ["warm"] * 2 + ["certificate"] * 2
    again = tree.replay([3 * a for a in rows[0]])
    assert again.how == "certificate" and len(tree.leaves) == 1
    (assert_matches_enumeration if integer else assert_certified)(again)


def test_costs_beyond_the_parameters_are_kept_too():
    tree = blockopt.regions(transport(rng := Random(0)), vary=["x0"])
    costs = {f"x{j}": rng.randint(1, 999) for j in range(40)}
    assert [tree.replay(costs).how for _ in "12"] == ["warm", "certificate"]


def test_memory_is_bounded(monkeypatch):
    monkeypatch.setattr("linquery.replaying.answers._REMEMBERED", 200)
    tree, rng = solve(transport(Random(0))).tree, Random(1)
    rows = [[rng.randint(1, 999) for _ in range(40)] for _ in range(9)]
    tree.replay_many(rows)
    assert [tree.replay(rows[k]).how for k in (-1, 0)] == ["certificate", "warm"]


def test_threads_share_a_tree():
    model, rng = transport(Random(0)), Random(1)
    tree, rows = solve(model).tree, [[rng.randint(1, 5) for _ in range(40)] for _ in range(12)]
    with ThreadPoolExecutor(4) as threads:
        found = [one.x for one in threads.map(tree.replay, rows * 3)]
    assert found == [solve(model, costs=costs).x for costs in rows] * 3


@pytest.mark.parametrize("integer", [False, True])
def test_a_replay_is_ranged_as_a_solve_is(integer):
    model = build_model([5, 6, 4], [[2, 3, 4]], [6], upper=1, integer=integer)
    tree = solve(model).tree
    for costs in ([5, 6, 4], [1, 2, 9], [1, 2, 10]):
        replay, solution = tree.replay(costs), solve(model, costs=costs)
        assert cost_ranges(replay) == cost_ranges(solution)
        assert integer or rhs_ranges(replay) == rhs_ranges(solution)


def test_many_ties_are_left_to_the_solver():
    rng = Random(0)
    first, second = ([rng.randint(1, 3) for _ in range(3000)] for _ in "12")
    model = build_model(first, [[1] * 3000], [1500], upper=1)
    replay = solve(model).tree.replay(second)
    assert (replay.how, replay.x) == ("fresh", solve(model, costs=second).x)
