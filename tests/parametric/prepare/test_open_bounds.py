"""The paper's methods on open bounds: one proved bound, and no other method behind the scenes."""

from fractions import Fraction

import pytest
from block_programs import problems
from hypothesis import given, settings
from lp_reference import assert_solves_lp

import blockopt
import linquery
import parametric.auto.method
from linquery import InputError
from parametric import BlockLP, Interval, Polyhedron, Vertices, solve
from parametric.events import SearchStarted
from parametric.prepare.vertex_bound import open_variables, vertex_bound

METHODS = pytest.mark.parametrize("method", ["megiddo", "npt"])
FREE, UNIT = Interval(0, None), Interval(0, 1)

FAMILIES = {
    "y = 10^k x": lambda a: (BlockLP([UNIT, FREE], [[a, -1]], [0]), [1, 1]),
    "a chain": lambda a: (BlockLP([UNIT, FREE, FREE], [[a, -1, 0], [0, a, -1]], [0, 0]), [1, 1, 1]),
    "small entries": lambda a: (BlockLP([FREE], [[Fraction(1, a)]], [1], "<="), [1]),
    "within a block": lambda a: (
        BlockLP([Polyhedron([[a, -1]], [0], "=", 0, [1, None]), FREE], [[0, a, -1]], [0]),
        [1, 1, 1],
    ),
    "a hull": lambda a: (BlockLP([Vertices([[0], [a]]), FREE], [[a, -1]], [0]), [1, 1]),
    "unbounded": lambda a: (BlockLP([FREE, FREE], [[a, -1]], [a]), [1, 1]),
    "infeasible": lambda a: (BlockLP([FREE, FREE], [[a, 1]], [-a]), [1, 1]),
    "an open face": lambda a: (BlockLP([FREE, FREE], [[a, -1]], [a], "<="), [a, -1]),
}


@METHODS
@pytest.mark.parametrize("family", FAMILIES)
def test_the_work_does_not_depend_on_the_size_of_the_entries(method, family):
    solutions = [solve(*FAMILIES[family](10**k), method) for k in (1, 30, 2000)]
    assert len({solution.stats for solution in solutions}) == 1
    assert_solves_lp(solutions[1])
    assert solutions[2].x == solve(*FAMILIES[family](10**2000)).x


@settings(max_examples=150)
@given(problems(2, 4, 1))
def test_no_optimal_vertex_reaches_the_bound(problem):
    lp, solution = problem[0], solve(*problem)
    if solution.status == "optimal":
        assert all(abs(solution.x[j]) < vertex_bound(lp) for j in open_variables(lp))


def test_the_bound_has_few_digits_for_many_blocks():
    blocks = [Polyhedron([[2, 3 + j % 5]], [7]) for j in range(1000)]
    assert vertex_bound(BlockLP(blocks, [[1, 2] * 1000], [500])) < 10**8


@METHODS
@pytest.mark.parametrize("family", ["infeasible", "unbounded"])
def test_feasibility_is_by_the_same_method(method, family, monkeypatch):
    for name in ("generate_columns", "Simplex"):
        monkeypatch.delattr(parametric.auto.method, name)
    solution = solve(*FAMILIES[family](10), method)
    assert (solution.status, solution.notes) == (family, ())


def depths(solver, *arguments, **options):
    found = set()

    def listen(event):
        if isinstance(event, SearchStarted):
            found.add(event.depth)

    return solver(*arguments, listener=listen, **options), found


@METHODS
@settings(max_examples=25)
@given(problems(1, 2, 0, ("polyhedron",)))
def test_the_full_recursion_searches_within_small_blocks(method, problem):
    solution, found = depths(solve, *problem, method, full_recursion=True)
    assert_solves_lp(solution)
    assert solution.status != "optimal" or found == {0, 1}


def test_the_full_recursion_of_a_model_is_stored_with_its_tree(tmp_path):
    A = [[1, 2, 2, 1], [1, 1, 0, 0], [0, 0, 1, 1]]
    model = blockopt.build_model([3, 5, 4, 2], A, [3, 1, 1], blocks=[[1], [2]])
    solution, found = depths(blockopt.solve, model, "npt", full_recursion=True)
    assert found == {0, 1} and depths(blockopt.solve, model, "npt")[1] == {0}
    assert solution.objective == 7 and linquery.verify(solution.tree).verdict == "proved"
    solution.tree.save(tmp_path / "tree.json")
    assert blockopt.load(tmp_path / "tree.json").solver.full_recursion


def test_four_linking_rows_are_searched_or_the_output_says_why_not():
    model = blockopt.build_model([3, 2], [[1, 1], [1, 2], [2, 1], [3, 1]], [4, 6, 7, 9])
    quick = blockopt.solve(model, "npt")
    assert not quick.stats.tests and "simplex method ran in place of npt" in str(quick)
    assert len(quick.notes) == 1 and "4 linking rows" in quick.notes[0]
    slow = blockopt.solve(model, "npt", full_recursion=True)
    assert slow.stats.tests and not slow.notes and slow.x == quick.x


def test_other_parts_that_are_not_the_papers_are_noted():
    assert "No rows link" in solve(BlockLP([UNIT]), [1], "npt").notes[0]
    model = blockopt.build_model([1, -2], [[2, -3]], [1], integer=True)
    assert "variables without bounds" in blockopt.solve(model, "megiddo").notes[0]
    assert blockopt.solve(model).notes == ()


def test_the_full_recursion_is_refused_where_it_has_no_meaning():
    with pytest.raises(InputError, match='needs the method "megiddo"'):
        solve(BlockLP([UNIT]), [1], full_recursion=True)
    with pytest.raises(InputError, match="for linear programs"):
        blockopt.solve(
            blockopt.build_model([1], [[1]], [1], integer=True), "npt", full_recursion=True
        )
