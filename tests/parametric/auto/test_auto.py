"""`auto` on programs large enough to be sampled. Certificates stand in for z3."""

from fractions import Fraction
from random import Random

import pytest
from block_programs import problems
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_certified, assert_solves_lp
from one_rule import assert_needs_only_the_answers
from random_models import random_model

import blockopt
import linquery
from linquery import Form
from linquery.driver import compute, run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from parametric import BlockLP, Custom, Interval, Polyhedron, Vertices, solve
from parametric.auto.master import Master
from parametric.auto.method import auto, prefers_simplex
from parametric.auto.pricing import Pricing
from parametric.blocks.base import Context


def assert_proved(solution):
    assert_certified(solution)
    assert linquery.verify(solution.tree).verdict == "proved"


@pytest.mark.parametrize(
    "shape", [[(1, 900)], [(2, 400)], [(5, 400)], [(2, 200), (1, 3)], [(1, 2), (2, 200)]], ids=str
)
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_sampled_programs(shape, seed):
    open_sides = [0, 0, 0.004, 0.2][seed % 4]
    model = random_model(Random(seed), shape, integer=False, open_sides=open_sides, wild=0)
    solution = blockopt.solve(model)
    assert solution.status != "infeasible"
    assert_proved(solution)


def one_of_two(profit):
    return [1, 0] if profit[0] >= profit[1] else [0, 1]


KINDS = {
    "vertices": Vertices([[1, 0], [0, 1]]),
    "polyhedron": Polyhedron([[1, 1]], [1], "="),
    "nested": BlockLP([Interval(0, 1)] * 2, [[1, 1]], [1]),
    "custom": Custom(one_of_two, 2),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_block_can_be_sampled(kind):
    rng, n = Random(0), 300
    A = [[rng.randint(0, 99) for _ in range(2 * n)] for _ in range(2)]
    c, b = [rng.randint(0, 9) for _ in range(2 * n)], [sum(row) // 2 for row in A]
    solution, reference = (solve(BlockLP([KINDS[k]] * n, A, b), c) for k in (kind, "vertices"))
    assert_proved(reference)
    assert solution.x == reference.x
    assert any(query.step.level > 0 for query in solution.path)
    assert_needs_only_the_answers(solution)


@pytest.mark.parametrize("costs", ["random", "sorted", "equal"])
def test_queries_stay_a_small_multiple_of_the_variables(costs):
    rng, n = Random(0), 8000
    A = [[rng.randint(0, 1000) for _ in range(n)] for _ in range(2)]
    c = [1 if costs == "equal" else rng.randint(0, 10**6) for _ in range(n)]
    lp = BlockLP([Interval(0, 1)] * n, A, [sum(row) // 2 for row in A])
    assert solve(lp, sorted(c) if costs == "sorted" else c).stats.queries < 15 * n


def test_a_large_infeasible_program():
    rng, n = Random(0), 1000
    row = [rng.randint(1, 9) for _ in range(n)]
    solution = solve(BlockLP([Interval(0, 1)] * n, [row, [1] * n], [sum(row) // 2, n // 10]), row)
    assert solution.status == "infeasible"
    assert_proved(solution)


def test_stalling_is_ended_by_a_perturbation(monkeypatch):
    monkeypatch.setattr("parametric.auto.method._FEW_ROWS", 9)
    monkeypatch.setattr("parametric.prepare.open_bounds._FEW_VARIABLES", -1)
    perturb, calls = Master._perturb, []
    monkeypatch.setattr(Master, "_perturb", lambda self: calls.append(perturb(self)))
    for seed in range(15):
        model = random_model(Random(seed), [(9, 12)], integer=False, wild=1, entries=5)
        assert_solves_lp(blockopt.solve(model))
        inner = BlockLP([Interval(0, 3)] * 12, *_rows(Random(seed)))
        assert_solves_lp(solve(BlockLP([inner], [[1] * 12], [30], "<="), [seed % 3] * 12))
    assert calls


def _rows(rng):
    A = [[rng.randint(-4, 4) for _ in range(12)] for _ in range(6)]
    point = [rng.choice([0, 0, 3]) for _ in range(12)]
    return A, [sum(a * x for a, x in zip(row, point)) for row in A]


@settings(max_examples=150)
@given(st.integers(1, 3).flatmap(lambda r: problems(r, 4, 1)))
def test_the_wide_master_and_blocks_by_simplex_change_no_answer(problem):
    expected = solve(*problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("parametric.auto.master.NARROW", 0)
        patch.setattr("parametric.auto.pricing.LARGE_BLOCK", 1)
        patch.setattr("parametric.auto.pricing._SHORT_ROW", 1)
        solution = solve(*problem)
        assert_needs_only_the_answers(solution)
    assert_solves_lp(solution)
    assert linquery.verify(solution.tree).verdict == "proved"
    assert solution.status == expected.status
    assert solution.status != "optimal" or solution.x == expected.x


def test_many_linking_rows_over_hulls():
    rng, n, r = Random(0), 60, 45
    A = [[rng.randint(0, 9) * (rng.random() < 0.1) for _ in range(2 * n)] for _ in range(r)]
    c, b = [rng.randint(0, 9) for _ in range(2 * n)], [Fraction(sum(row), 2) for row in A]
    solutions = {kind: solve(BlockLP([KINDS[kind]] * n, A, b, "<="), c) for kind in KINDS}
    assert len({solution.x for solution in solutions.values()}) == 1
    assert_proved(solutions["vertices"])


def test_the_structure_chooses_the_method():
    def program(blocks, r):
        return BlockLP(blocks, [[1] * sum(block.size for block in blocks)] * r, [1] * r)

    unit, large = Interval(0, 1), Polyhedron([[1] * 40], [7], upper=1)
    assert not prefers_simplex(program([unit] * 10, 2))
    assert not prefers_simplex(program([unit] * 1000, 10))
    assert not prefers_simplex(program([unit] * 1000 + [large], 2))
    assert not prefers_simplex(program([KINDS["vertices"], large], 10))
    assert prefers_simplex(program([unit] * 100, 10))
    assert prefers_simplex(program([unit] * 2000, 30))
    assert prefers_simplex(program([unit] * 5000, 50))
    assert not prefers_simplex(program([large] * 200, 2))
    assert not prefers_simplex(program([KINDS["polyhedron"]] * 200, 10))
    assert prefers_simplex(program([large] * 10, 2))
    assert prefers_simplex(program([Polyhedron([[1] * 40] * 20, [7] * 20)] * 200, 2))


def test_a_large_block_among_many_small_ones():
    rng, n = Random(0), 500
    rows = [[rng.randint(0, 3) for _ in range(40)] for _ in range(8)]
    blocks = [Polyhedron(rows, [20] * 8), *[Interval(0, 1)] * n]
    A = [[rng.randint(0, 9) for _ in range(n + 40)] for _ in range(2)]
    solution = solve(BlockLP(blocks, A, [n, 2 * n]), [rng.randint(0, 5) for _ in range(n + 40)])
    assert {"simplex", "pricing"} <= {query.step.name for query in solution.path}
    assert_proved(solution)


def test_copies_of_a_block_are_solved_once_where_their_prices_are_the_same():
    calls = []

    def best(profit):
        calls.append(profit)
        return [int(profit[0] > 0)]

    problem = BlockLP([Custom(best, 1, check=False)] * 4, [[1, 1, -1, 1]], [1])
    pricing = Pricing(problem, range(4), Form.costs(4), Context(auto, Monitor()), 0)
    calls.clear()
    compute(pricing.towards([-1]))
    assert (pricing.points, len(calls)) == ([(1,), (1,), (0,), (1,)], 2)
    run(pricing.at([Form()]), ExactOracle([-1, 2, 3, -4]))
    assert (pricing.points, len(calls)) == ([(0,), (1,), (1,), (0,)], 6)
