"""Solves within a traced function, against the same solves on numbers and against enumeration."""

from itertools import product
from operator import mul
from random import Random

import pytest

import blockopt
import parametric
import proximity
from linquery import Form, InputError, LimitError, NonLinearError, explore, trace, verify
from parametric import BlockLP, Custom, Interval, Polyhedron, Vertices

KNAPSACK = BlockLP([Interval(0, 1)] * 3, [[2, 3, 4]], [5], "<=")
MIXED = BlockLP(
    [Interval(0, None), Vertices([[0, 1], [2, 0]]), Polyhedron([[1, 2]], [3])],
    [[1, 1, 2, -1, 3]],
    [4],
    "<=",
    maximize=False,
)
WHOLE = proximity.nfold([[1, 2]], [[1, 1]], [11], [[2], [3], [1], [2], [1]])
MODEL = blockopt.build_model([1, 1, 1], [[2, 3, 4], [1, -1, 0]], [7, 1], upper=2, integer=[0, 2])
SOLVES = [
    *((5, lambda c, m=m: parametric.solve(MIXED, c, m)) for m in ("auto", "npt", "megiddo")),
    *((10, lambda c, m=m: proximity.solve(WHOLE, c, m)) for m in ("auto", "megiddo")),
    (10, lambda c: proximity.solve_relaxation(WHOLE, c)),
    (3, lambda c: blockopt.solve(MODEL, costs=c)),
    (2, lambda c: blockopt.solve(MODEL, costs={"x2": c[0], "x0": c[1]}, relax=True)),
    (3, lambda c: blockopt.solve(blockopt.build_model(c, [[2, 3, 4]], [5], integer=True))),
]


@pytest.mark.parametrize(("size", "solve"), SOLVES)
def test_a_solve_on_forms_does_what_it_does_on_numbers(size, solve):
    def fn(t):
        found = solve([a * t[0] + b * t[1] + k for a, b, k in rows])
        return found.status, found.x, found.objective, found.duals, found.reduced_costs, found.ray

    for rng in map(Random, range(3)):
        rows = [[rng.randint(-1, 1) for _ in range(3)] for _ in range(size)]
        t = [rng.randint(-2, 2), rng.randint(-2, 2)]
        run = trace(fn, t, cross_check=False)
        assert run.result == fn(t)


@pytest.mark.parametrize("method", ["auto", "npt", "megiddo"])
def test_the_methods_are_linear_and_right_for_all_costs(method):
    tree = explore(lambda c: parametric.solve(KNAPSACK, c, method).x, 3)
    corners = product([0, 1, "1/2", "1/3", "2/3", "3/4"], repeat=3)
    points = [
        x
        for x in (tuple(map(blockopt.build_model(y).costs.__getitem__, range(3))) for y in corners)
        if sum(map(mul, x, [2, 3, 4])) <= 5
    ]
    assert tree.cross_checked and all(leaf.result in points for leaf in tree.leaves)
    assert verify(tree, lambda c, x, y: sum(map(mul, c, x)) >= sum(map(mul, c, y)), over=points)


@pytest.mark.parametrize("method", ["npt", "megiddo"])
def test_a_solve_serves_the_searches_and_a_block(method):
    def best(c):
        return parametric.solve(KNAPSACK, c, method)

    whole = BlockLP([KNAPSACK], [[1, 1, 1]], ["3/2"], "<=")
    expected = parametric.solve(whole, [5, 6, 9]).objective
    block = Custom(lambda c: best(c).x, 3)
    assert (
        parametric.solve(BlockLP([block], [[1, 1, 1]], ["3/2"], "<="), [5, 6, 9], method).objective
        == expected
    )

    def lagrangian(lam, c):
        price = max(lam[0], 0)
        return best([a - price for a in c]).objective + price * 3 / 2 + (price - lam[0])

    assert parametric.minimize(lagrangian, 1, method, costs=[5, 6, 9]).value == expected

    pair = proximity.few_rows([[1, 1, 1, 1]], [2], upper=1)
    top, bottom = [3, 8, 2, 9], [1, 5, 1, 2]
    found = parametric.min_ratio(
        lambda w: proximity.solve(pair, [-a for a in w]).x, top, bottom, method
    )
    assert found.ratio * 3 == 5 and found.x == (0, 1, 1, 0)


def test_a_solves_queries_join_the_run():
    seen = []
    run = trace(lambda c: seen.append(parametric.solve(KNAPSACK, c, "npt")), [5, 6, 4])
    assert seen[0].stats == parametric.solve(KNAPSACK, [5, 6, 4], "npt").stats
    assert run.stats.queries == seen[0].stats.queries and "objective c0 + c1" in str(seen[0])
    with pytest.raises(AttributeError, match="within a call on forms"):
        _ = seen[0].tree


def test_what_needs_the_values_of_the_costs_says_so():
    def swallowed(c):
        try:
            return blockopt.solve(MODEL, "guided", costs=c).x
        except NonLinearError:
            return None

    with pytest.raises(NonLinearError, match='"guided" searches in floats'):
        trace(swallowed, [1, 2, 3])
    with pytest.raises(NonLinearError, match="a start is judged"):
        trace(lambda c: parametric.solve(KNAPSACK, c, start=[0, 0, 0]).x, [1, 2, 3])
    with pytest.raises(InputError, match="forms have no values here"):
        parametric.solve(KNAPSACK, Form.costs(3))
    with pytest.raises(InputError, match="take no parameters"):
        trace(lambda c: blockopt.solve(MODEL, costs=c, parameters={"t": {"x0": 1}}).x, [1, 2, 3])
    with pytest.raises(LimitError):
        trace(lambda c: parametric.solve(KNAPSACK, c, time_limit=0).x, [1, 2, 3])
    rounded = blockopt.build_model([1], [[0.123456789012345678]], [1])
    with pytest.raises(InputError, match='numbers="exact"'):
        trace(lambda c: blockopt.solve(rounded, costs=c).x, [1])
    assert trace(lambda c: blockopt.solve(rounded, costs=c, numbers="exact").x[0] > 8, [1]).result


def test_a_block_that_does_not_maximise_is_refused_within_a_run_too():
    lazy = Custom(lambda p: [0, 1] if p[1] > p[0] + 1 else [1, 0], 2)
    lp = BlockLP([lazy, Interval(0, 1)], [[1, 2, 1]], [2])
    with pytest.raises(InputError, match="does not maximise"):
        trace(lambda c: parametric.solve(lp, c, "npt").objective, [0, 0.5, 0])
