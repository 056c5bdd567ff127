"""The places where the code departs from the paper's text, as docs/paper.md numbers them."""

from fractions import Fraction

import pytest
from lp_reference import assert_solves_lp

import linquery
from linquery.algebra.forms import terms_of
from linquery.algebra.symbols import epsilon_symbol
from parametric import BlockLP, Interval, Polyhedron, Vertices, events, solve
from parametric.paper import sampling

UNIT = Interval(0, 1)


@pytest.fixture(params=["npt", "megiddo", "megiddo with no short cut"])
def method(request, monkeypatch):
    """On such small programs `megiddo` reaches multidimensional search only without FEW."""
    if request.param.endswith("short cut"):
        monkeypatch.setattr(sampling, "FEW", 0)
    return request.param.split()[0]


def watched(lp, c, method, kind):
    seen = []
    solution = solve(lp, c, method, listener=seen.append)
    assert_solves_lp(solution)
    assert linquery.verify(solution.tree).verdict == "proved"
    return solution, [event for event in seen if isinstance(event, kind)]


def test_1_each_level_has_its_own_epsilon(method):
    lp = BlockLP([UNIT] * 4, [[3, 3, -1, -3], [-1, 0, 2, -2]], [-1, 0])
    solution, solves = watched(lp, [2, 2, -1, -2], method, events.RestrictedSolved)
    assert solution.objective == Fraction(-3, 4)
    rises = {(event.level, symbol) for event in solves for symbol in terms_of(event.rise)}
    assert rises == {(0, epsilon_symbol(1)), (1, epsilon_symbol(2))}


def test_1_a_nested_block_has_a_smaller_epsilon_still(method):
    inner = BlockLP([UNIT] * 2, [[1, 2]], [1])
    lp = BlockLP([inner, UNIT], [[2, 1, 1]], [2])
    _, solves = watched(lp, [3, 1, 1], method, events.RestrictedSolved)
    within = [e for e in solves if any(epsilon_symbol(1) in terms_of(f) for f in e.lam) and e.depth]
    assert epsilon_symbol(2) in {symbol for event in within for symbol in terms_of(event.rise)}


def test_2_a_hyperplane_with_an_optimum_ends_the_search(method):
    # Every λ from 1 to 3 is optimal, so both hyperplanes hold an optimum, yet they do not meet.
    solution, verdicts = watched(BlockLP([UNIT] * 2, [[1, 1]], [1]), [3, 1], method, events.Verdict)
    assert [verdict.side for verdict in verdicts] == [0]
    assert solution.x == (1, 0)


def test_3_a_constant_lagrangian_is_optimal_anywhere(method):
    lp = BlockLP([UNIT] * 2, [[0, 0], [1, 2], [2, 4]], [0, 1, 2])
    assert watched(lp, [1, 3], method, events.Verdict)[0].objective == Fraction(3, 2)


@pytest.mark.parametrize("b", [(3, 1), (1, 0)], ids=["at the top", "on a hyperplane"])
def test_3_a_lagrangian_unbounded_below_means_infeasible(method, b):
    lp = BlockLP([UNIT] * 2, [[1, 1], [2, 2]], b)
    assert watched(lp, [1, 2], method, events.Verdict)[0].status == "infeasible"


@pytest.mark.parametrize("cost", [1, 0])
def test_4_ties_still_give_a_vertex(method, cost):
    lp = BlockLP([UNIT] * 6, [[1] * 6], [3])
    assert watched(lp, [cost] * 6, method, events.Verdict)[0].x == (1, 1, 1, 0, 0, 0)


FREE = Interval(None, None)
GROWING = Polyhedron([[1000, -1, 0, 0], [0, 1000, -1, 0], [0, 0, 1000, -1]], [0] * 3, "=")


@pytest.mark.parametrize(
    ("lp", "c", "status", "objective"),
    [
        (BlockLP([Interval()] * 2, [[1, 2]], [4]), [1, 3], "optimal", 6),
        (BlockLP([Interval()] * 2, [[1, -1]], [4]), [1, 0], "unbounded", None),
        (BlockLP([Interval()] * 2, [[1, -1]], [4]), [1, -1], "optimal", 4),
        (BlockLP([FREE] * 2, [[1, -1]], [4], ">="), [-1, 1], "optimal", -4),
        (BlockLP([FREE] * 2, [[1, -1]], [4], ">="), [-1, 2], "unbounded", None),
        (BlockLP([Interval()] * 3, [[0, 1, 1], [0, 1, 2]], [1, 0]), [1, 0, 0], "infeasible", None),
        (BlockLP([GROWING], [[1, 0, 0, 0]], [1], "<="), [0, 0, 0, 1], "optimal", 10**9),
        (BlockLP([GROWING], [[1, 0, 0, 0]], [1]), [0, 0, 0, -1], "optimal", -(10**9)),
        (BlockLP([UNIT, Interval(1, 0)], [[1, 1]], [1]), [1, 1], "infeasible", None),
        (BlockLP([UNIT, Vertices([], 1)], [[1, 1]], [1]), [1, 1], "infeasible", None),
        (BlockLP([UNIT, Polyhedron([[1]], [-1])], [[1, 1]], [1]), [1, 1], "infeasible", None),
        (BlockLP([UNIT, Interval(-2, None)]), [1, -1], "optimal", 3),
    ],
    ids=[
        *("open blocks", "ray", "level ray", "level line", "sloping line", "infeasible with a ray"),
        *("optimum beyond the first box", "every point beyond the first box"),
        *("crossed bounds", "no vertices", "empty polyhedron", "no linking rows"),
    ],
)
def test_5_unbounded_and_empty_blocks(method, lp, c, status, objective):
    solution, _ = watched(lp, c, method, events.Verdict)
    assert (solution.status, solution.objective) == (status, objective)


@pytest.mark.parametrize(
    "costs", [[1] * 24, [j * j % 11 - 3 for j in range(24)]], ids=["tied", "mixed"]
)
def test_items_1_2_and_4_hold_where_hyperplanes_are_paired(costs):
    A = [[1 + j % 5 for j in range(24)], [j * j % 7 - 3 for j in range(24)]]
    lp = BlockLP([UNIT] * 24, A, [30, -9])
    solution, seen = watched(lp, costs, "megiddo", object)
    assert any(isinstance(event, events.Paired) for event in seen)
    solves = [event for event in seen if isinstance(event, events.RestrictedSolved)]
    rises = {(event.level, symbol) for event in solves for symbol in terms_of(event.rise)}
    assert rises == {(0, epsilon_symbol(1)), (1, epsilon_symbol(2))}
    *earlier, last = [e.side for e in seen if isinstance(e, events.Verdict) and e.level == 0]
    assert all(earlier) and last == 0
    assert solution.x == solve(lp, costs, "npt").x
