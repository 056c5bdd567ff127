"""Every method against z3, against its own certificate, and against the tree checker."""

from random import Random

import pytest
from block_programs import problems
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_solves_lp
from one_rule import assert_needs_only_the_answers
from random_models import random_model

import blockopt
import linquery
import parametric.paper.sampling
from parametric import BlockLP, Interval, Stopped, solve

METHODS = ["auto", "megiddo", "npt"]


@pytest.fixture(autouse=True)
def search_even_for_few_hyperplanes(monkeypatch):
    monkeypatch.setattr(parametric.paper.sampling, "FEW", 0)


def assert_right_and_provable(solution):
    assert_solves_lp(solution)
    report = linquery.verify(solution.tree)
    assert report.verdict == "proved" and not report.unchecked, report


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("r", "most", "depth"), [(0, 3, 1), (1, 5, 0), (2, 4, 0), (3, 2, 0), (2, 2, 1), (1, 2, 2)]
)
@settings(max_examples=30)
@given(data=st.data())
def test_small_programs(method, r, most, depth, data):
    solution = solve(*data.draw(problems(r, most, depth)), method)
    assert_right_and_provable(solution)
    assert_needs_only_the_answers(solution)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [[(1, 25)], [(2, 10)], [(3, 5)], [(2, 3), (1, 3)]], ids=str)
@settings(max_examples=12)
@given(seed=st.integers(0, 10**6))
def test_less_degenerate_programs(method, shape, seed):
    model = random_model(Random(seed), shape, integer=False, open_sides=seed % 2 / 5, entries=7)
    assert_right_and_provable(blockopt.solve(model, method))


@settings(max_examples=200)
@given(problems(2, 4, 1))
def test_the_methods_find_the_same_vertex(problem):
    solutions = [solve(*problem, method) for method in METHODS]
    assert len({(solution.status, solution.ray or solution.x) for solution in solutions}) == 1


def boxes(n, c):
    weights = [1 + j % 7 for j in range(n)]
    return BlockLP([Interval(0, 1)] * n, [weights], [sum(weights) // 3]), [
        cost * w for cost, w in zip(c, weights)
    ]


@pytest.mark.parametrize("costs", [range(512), range(512, 0, -1), [1] * 512])
def test_megiddo_has_logarithmic_tests_and_rounds_for_any_order(costs):
    stats = solve(*boxes(512, costs), "megiddo").stats
    assert stats.evaluations <= 1 + 3 * 10
    assert stats.rounds <= 9 * 10 // 2 + 7 * 10


def test_npt_tests_every_hyperplane_on_its_way():
    assert solve(*boxes(90, range(90)), "npt").stats.evaluations > 3 * 50


def test_each_query_knows_its_origin():
    lp = BlockLP([Interval(0, 1)] * 4, [[3, 3, -1, -3], [-1, 0, 2, -2]], [-1, 0])
    path = list(solve(lp, [2, 2, -1, -2], "npt").path)
    asked = [query for query in path if query.step.name == "block"]
    assert {query.block for query in asked} <= set(range(4))
    assert all(query.block in query.form.coefficients for query in asked)
    assert {query.step.level for query in asked} == {2}
    assert len({query.step.test for query in asked}) > 1


@pytest.mark.parametrize("method", METHODS)
def test_the_time_limit_stops_a_run(method):
    with pytest.raises(Stopped, match="time limit"):
        solve(*boxes(50, range(50)), method, time_limit=0)


def test_a_program_without_variables():
    assert solve(BlockLP([], [[]], [0]), []).objective == 0
    assert solve(BlockLP([], [[]], [1]), []).farkas == (-1,)
