import pickle
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from math import inf

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_solves_lp
from one_rule import assert_needs_only_the_answers

import linquery
from linquery import InputError, NonLinearError
from linquery.program import Hull
from parametric import BlockLP, Custom, Interval, Polyhedron, Vertices, solve

METHODS = ["auto", "megiddo", "npt"]
PAIRS = [tuple(int(j in pair) for j in range(4)) for pair in combinations(range(4), 2)]


def best_two(profit):
    chosen = sorted(range(4), key=lambda j: profit[j], reverse=True)[:2]
    return [j in chosen for j in range(4)]


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=25)
@given(st.lists(st.integers(-2, 3), min_size=18, max_size=18), st.sampled_from(["=", "<=", ">="]))
def test_a_users_algorithm_is_as_good_as_its_vertices(method, numbers, sense):
    c, A, b = numbers[:8], [numbers[8:16]], [numbers[16] + numbers[17]]
    solution = solve(BlockLP([Custom(best_two, 4)] * 2, A, b, sense), c, method)
    hulls = tuple(Hull(hull.variables, PAIRS) for hull in solution.program.hulls)
    assert_solves_lp(solution, replace(solution.program, hulls=hulls))
    assert_needs_only_the_answers(solution)
    assert any("user's algorithm" in line for line in linquery.verify(solution.tree).unchecked)


@pytest.mark.parametrize(
    ("maximizer", "error", "cause"),
    [
        (lambda p: [p[0] * p[1] > 0, 0], NonLinearError, "product"),
        (lambda p: [1], InputError, "returned 1 coordinates"),
        (lambda p: p, InputError, "must return numbers"),
        (lambda p: 3, InputError, "must return a list of 2 numbers"),
    ],
)
def test_a_faulty_algorithm_is_named(maximizer, error, cause):
    with pytest.raises(error, match=cause):
        solve(BlockLP([Custom(maximizer, 2)]), [1, 2])


@pytest.mark.parametrize("sense", ["=", "<="])
def test_an_algorithm_without_a_point_makes_the_program_infeasible(sense):
    lp = BlockLP([Custom(lambda profit: None, 1)], [[1]], [0], sense)
    assert solve(lp, [1]).status == "infeasible"


def test_the_simplex_method_does_not_cycle_on_beales_example():
    A = [["1/4", -8, -1, 9], ["1/2", -12, "-1/2", 3], [0, 0, 1, 0]]
    solution = solve(BlockLP([Polyhedron(A, [0, 0, 1])]), ["3/4", -20, "1/2", -6], "npt")
    assert solution.objective == Fraction(5, 4)
    assert_solves_lp(solution)


@pytest.mark.parametrize("method", METHODS)
def test_programs_nest_to_any_depth(method):
    lp = BlockLP([Interval(0, 2)] * 2, [[1, 2]], [3], "<=")
    for _ in range(3):
        lp = BlockLP(
            [lp, Interval(0, 1)], [[1 + j % 2 for j in range(lp.size + 1)]], [lp.size], "<="
        )
    solution = solve(lp, [3, 5, 2, 7, 1], method)
    assert_solves_lp(solution)
    assert linquery.verify(solution.tree).verdict == "proved"


def test_what_a_block_remembers_does_not_change_a_run():
    def program():
        return BlockLP([Polyhedron([[1, 2, 3]], [4], "=", 0, 3)] * 2, [[1, 0, 2, 2, 1, 0]], [4])

    used, c = program(), [3, 1, 4, 1, 5, 9]
    solve(used, c[::-1])
    runs = [list(solve(lp, c).path) for lp in (program(), used, pickle.loads(pickle.dumps(used)))]
    assert runs[0] == runs[1] == runs[2]


@pytest.mark.parametrize("make", [list, np.array, sympy.Matrix])
def test_lists_arrays_and_matrices_make_the_same_program(make):
    blocks = [Vertices(make([[0, 1], [2, 0]])), Interval(-inf, 0.5)]
    lp = BlockLP(blocks, make([[1, 1, 1], [1, 0, -1]]), make([2, 3]), ["<=", "≤"], maximize=False)
    solution = solve(lp, make([1, 3, 1]), names=["a", "b", "z"])
    assert (solution.objective, list(solution.values)) == (0, ["a", "b", "z"])
    assert_solves_lp(solution)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: BlockLP([(0, 1)]), "block 0 is not an Interval"),
        (lambda: BlockLP([Interval()], [[1, 2]], [1]), "row 0 of A has length 2"),
        (lambda: BlockLP([Interval()], [[1]], [1, 2]), "b has length 2"),
        (lambda: BlockLP([Interval()], [[1]], [1], "<"), "the sense of row 0"),
        (lambda: Interval(inf), "not a finite number"),
        (lambda: Vertices([]), "needs `size`"),
        (lambda: Polyhedron([], []), "give the bounds as lists"),
        (lambda: solve(BlockLP([Interval()]), [1, 2]), "c has length 2"),
        (lambda: solve(BlockLP([Interval()]), [1], "fast"), 'no method "fast"'),
    ],
)
def test_bad_arguments_are_named(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
