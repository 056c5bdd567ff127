"""Whichever way replay takes, it gives what a solve gives."""

import pickle
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_certified
from polyhedra import dot
from random_models import random_model

import blockopt
import linquery
import parametric
from blockopt import build_model, solve
from linquery import InputError, verify
from linquery.rationals import homogeneous

SHAPES = [
    [(2, 4)],
    [(1, 20)],
    [(2, 8), (1, 3)],
    [(5, 18)],
    [(6, 3), (2, 4)],
    [(1, 2), (1, 3), (1, 3)],
]


def changes(rng, costs):
    count = rng.choice([1, 1, 1, 2, len(costs)])
    steps = [0, 1, -1, Fraction(1, 100), Fraction(-1, 7), 30]
    return {j: costs[j] + rng.choice(steps) for j in rng.sample(range(len(costs)), count)}


def first_change(tree, costs):
    """The released meaning of `changed`, by walking both ways."""
    routes = (tree.route(homogeneous(c)) for c in (costs, tree.costs))
    return next((new.node for new, old in zip(*routes) if new != old), None)


@settings(max_examples=120)
@given(seed=st.integers(0, 10**6))
def test_an_lp_gets_the_x_of_a_solve_and_the_released_attributes(seed):
    rng = Random(seed)
    model = random_model(
        rng, rng.choice(SHAPES), integer=False, open_sides=rng.choice([0, 0, 0.1, 0.6]), wild=0.01
    )
    own = solve(model)
    tree = own.tree
    for _ in range(8):
        new = changes(rng, model.costs)
        costs = [new.get(j, a) for j, a in enumerate(model.costs)]
        reaches_a_leaf = tree.follow(homogeneous(costs))[0] != -1
        replay, solution = (
            tree.replay(rng.choice([new, costs]), grow=rng.random() < 0.15),
            solve(model, costs=costs),
        )
        assert (replay.status, replay.x, replay.objective) == (
            solution.status,
            solution.x,
            solution.objective,
        )
        assert replay.followed == reaches_a_leaf == (replay.how == "path")
        assert (replay.changed and replay.changed.node) == first_change(tree, costs)
        if own.status == "optimal":
            assert replay.still_optimal == (
                dot(costs, own.x) + model.program.offset == solution.objective
            )
        if replay.status == "optimal":
            assert_certified(replay, model.program)
            assert replay.symbolic.objective == solution.objective_form
    assert verify(tree).verdict == "proved"


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6))
def test_a_solve_with_parameters_is_replayed_in_them(seed):
    rng = Random(seed)
    model = random_model(
        rng, rng.choice(SHAPES), integer=False, open_sides=rng.choice([0, 0.2]), wild=0
    )
    columns = {t: [rng.choice([-1, 0, 0, 2]) for _ in model.costs] for t in "st"}
    method = "npt" if len(model.costs) < 5 else "auto"
    tree = solve(model, method, parameters=columns, at={"t": 1}).tree
    assert tree.replay().followed and tree.replay().at == {"s": 0, "t": 1}
    for _ in range(6):
        at = [Fraction(rng.randint(-9, 9), rng.choice([1, 50])) + own for own in (0, 1)]
        costs = [c + dot(entries, at) for c, *entries in zip(model.costs, *columns.values())]
        replay, solution = tree.replay(at=at, grow=rng.random() < 0.2), solve(model, costs=costs)
        assert (replay.status, replay.objective) == (solution.status, solution.objective)
        if replay.status == "optimal":
            assert replay.x == solution.x
            assert_certified(replay, model.program)
            assert replay.symbolic.objective.evaluate(at) == solution.objective
    assert verify(tree).verdict == "proved"


@pytest.mark.parametrize("integer", [True, "some"])
@settings(max_examples=40)
@given(seed=st.integers(0, 10**6))
def test_an_integer_program_starts_from_the_old_solution(integer, seed):
    rng = Random(seed)
    model = random_model(
        rng,
        rng.choice([[(2, 9)], [(1, 4), (1, 3)]]),
        integer=integer,
        open_sides=rng.choice([0, 0.1]),
        wild=0,
    )
    by_paper = len(model.costs) > 9 and (
        integer is True and seed % 4 == 0 and None not in model.program.lower + model.program.upper
    )
    tree = solve(model, "npt" if by_paper else "auto").tree
    for _ in range(3):
        new = changes(rng, model.costs)
        replay = tree.replay(new)
        solution = solve(model, costs=replay.costs)
        assert (replay.status, replay.objective) == (solution.status, solution.objective)
        assert replay.how != "fresh"


def blocks(n, seed=0):
    rng = Random(seed)
    rows = [{3 * i + k: 1 for k in range(3)} for i in range(n)]
    links = [[rng.randint(0, 99) for _ in range(3 * n)] for _ in range(2)]
    b = [sum(link) // 3 for link in links] + [1] * n
    return build_model([rng.randint(0, 10**4) for _ in links[0]], [*links, *rows], b, "=")


def test_each_way_is_taken_from_a_file_and_the_work_follows_the_changes(tmp_path):
    model, rng = blocks(400), Random(1)
    solve(model).tree.save(tmp_path / "tree.json")
    tree, ways = blockopt.load(tmp_path / "tree.json"), Counter()
    bare = linquery.load(tmp_path / "tree.json")
    for j in rng.sample(range(1200), 60):
        replay = tree.replay(change := {j: model.costs[j] + rng.randint(-3000, 3000)})
        ways[replay.how] += 1
        assert replay.still_optimal or replay.how == "warm"
        if replay.how == "certificate":
            assert bare.replay(change).x == replay.x and replay.stats.queries <= 4
    assert ways.keys() == {"path", "certificate", "warm"}
    assert tree.replay([c + rng.randint(-99, 99) for c in model.costs]).how == "warm"
    assert tree.replay([rng.randint(0, 99) for _ in model.costs]).how == "warm"


def test_a_change_of_one_cost_reads_no_other():
    model = blocks(100)
    tree = solve(model).tree
    table = [{j: model.costs[j] + 900} for j in range(40)]
    quick = [c for c, one in zip(table, solve(model).tree.replay_many(table)) if one.still_optimal]
    replays = tree.replay_many(quick)
    assert {replay.how for replay in replays} == {"path", "certificate"}
    for replay in replays:
        assert replay.x and replay.objective and replay.still_optimal
        assert replay.followed == (replay.changed is None)
        assert replay._scenario._vector is None


def test_the_trees_own_costs_may_be_changed_at_any_time():
    tree = solve(build_model(list(range(1, 21)), [[1] * 20], [5], upper=1)).tree
    first, second = tree.replay_many([{19: 25}, {18: 20}])
    tree.costs = list(first.costs)
    assert (first.objective, second.objective, tree.replay({}).objective) == (95, 91, 95)
    tree.costs[0] = 100
    assert tree.replay({1: 3}).objective == 179
    tree.costs = None
    assert (second.objective, second.still_optimal) == (91, None)


def test_a_table_on_workers_takes_the_same_ways():
    model, rng = blocks(30), Random(2)
    tree = solve(model).tree
    table = [
        [c + rng.randint(-spread, spread) for c in model.costs] for spread in (0, 9, 999, 9999)
    ]
    serial, parallel = (
        [(one.how, one.x, one.duals) for one in solve(model).tree.replay_many(table, jobs=jobs)]
        for jobs in (1, 2)
    )
    assert serial == parallel and "warm" in [how for how, _, _ in serial]
    assert pickle.loads(pickle.dumps(tree.replay(table[2]))).duals == serial[2][2]


def test_a_certificate_holds_outside_the_domain_and_among_many_leaves():
    model = build_model([5, 4, 3], [[2, 2, 2]], [2])
    tree = blockopt.explore(model, vary=["x2"])
    tree.solver = None
    assert [(r.how, r.x) for r in tree.replay_many([[9, 4, 3], [1, 2, 9]])] == [
        ("certificate", (1, 0, 0)),
        ("certificate", (0, 0, 1)),
    ]
    with pytest.raises(InputError, match="no solver"):
        tree.replay([1, 9, 1])


def test_no_certificate_is_taken_on_trust():
    tree = blockopt.explore(build_model([5, 4], [[1, 1]], [1]), vary=[])
    (leaf,) = tree.leaves
    tree.ends = [replace(leaf, result=replace(leaf.result, x=(2, 0)))]
    with pytest.raises(InputError, match="damaged: x violates"):
        tree.replay([6, 4])
    best = parametric.Custom(lambda c: [int(c[0] >= c[1]), int(c[0] < c[1])], 2)
    hidden = parametric.solve(parametric.BlockLP([best]), [2, 1]).tree
    assert (hidden.replay([1, 2]).how, hidden.replay([1, 2]).x) == ("fresh", (0, 1))
