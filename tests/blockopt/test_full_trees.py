"""Whole trees of five-variable programs: explored, proved, and replayed against enumeration."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

import pytest
from small_trees import explored, z3_verdict

import blockopt
from linquery import load, verify
from linquery.program import Program, Row

ROWS = (
    Row("first", {0: 1, 1: 1, 2: 1, 3: 1, 4: 1}, 2, 2),
    Row("second", {0: 1, 1: 2, 2: 3, 3: 4, 4: 5}, 6, 6),
)
LP = Program(tuple("vwxyz"), (0,) * 5, (1,) * 5, ROWS)


def feasible(x):
    return all(0 <= a <= 1 for a in x) and all(row.activity(x) == row.upper for row in ROWS)


def vertices():
    """Three variables are at a bound, and Cramer's rule gives the other two."""
    for i, j in combinations(range(5), 2):
        (p, q), (r, s) = ([row.terms.get(k, 0) for k in (i, j)] for row in ROWS)
        for x in map(list, product([0, 1], repeat=5)):
            if p * s != q * r and x[i] == x[j] == 0:
                u, v = (row.upper - row.activity(x) for row in ROWS)
                x[i], x[j] = (
                    Fraction(top, p * s - q * r) for top in (u * s - q * v, p * v - u * r)
                )
                if feasible(x):
                    yield tuple(x)


def check_whole_tree(program, method, points, file):
    explored(program, method).save(file)
    tree = load(file)
    report = verify(tree, model=program)
    assert report and report.complete and not report.unchecked
    assert z3_verdict(tree) == "unsat"
    assert {group.result.x for group in tree.solutions()} == points
    for c in product([-1, 0, 1], repeat=5):
        replay = tree.replay(c)
        assert replay.followed and replay.x in points
        assert replay.objective == max(sum(a * b for a, b in zip(c, x)) for x in points)


@pytest.mark.parametrize("method", ["auto", "megiddo", "npt"])
def test_an_lp_with_two_linking_rows_is_proved_for_all_costs(method, tmp_path):
    check_whole_tree(LP, method, set(vertices()), tmp_path / "tree.json")


@pytest.mark.parametrize("method", ["auto", "npt"])
def test_an_integer_program_is_proved_for_all_costs(method, tmp_path):
    points = set(filter(feasible, product([0, 1], repeat=5)))
    program = replace(LP, integer=frozenset(range(5)))
    check_whole_tree(program, method, points, tmp_path / "tree.json")


def test_the_tree_of_a_tiny_integer_program_has_few_leaves_for_each_solution():
    tree = blockopt.explore(
        blockopt.build_model([1] * 6, [[2, 3, 1, 4, 2, 3]], [6], upper=1, integer=True)
    )
    assert verify(tree).verdict == "proved"
    assert len(tree.leaves) < 10 * len(tree.solutions())  # in a fixed order they are thousands
