"""`worst_ratio` on known bounds, and against z3."""

from fractions import Fraction
from itertools import combinations, product
from math import inf

import pytest
import z3
from false_trees import MIXED, optimal, tree_of
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import blockopt
import linquery
from blockopt.solver import ModelSolver
from linquery import Form, Inequality, InputError, LinqueryError, explore, worst_ratio

a, b = Form.costs(2)


def not_negative(c):
    return [x >= 0 for x in c]


def assert_contradictions(worst):
    assert worst.multipliers
    for proof in worst.multipliers:
        total = sum((one.form * factor for one, factor in proof), Form())
        assert all(factor > 0 for _, factor in proof) and total.is_constant
        assert not Inequality(total, any(one.strict for one, _ in proof)).holds_at(())


def list_scheduling(c):
    loads = [0, 0]
    for job in c:
        loads[loads[1] < loads[0]] += job
    return max(loads)


def over_the_best_schedule(c, makespan):
    loads = (
        sum(x for x, first in zip(c, side) if first) for side in product((0, 1), repeat=len(c))
    )
    return makespan, min(max(load, sum(c) - load) for load in loads)


@pytest.mark.parametrize(
    ("schedule", "jobs", "ratio"),
    [
        (list_scheduling, 2, 1),
        (list_scheduling, 3, Fraction(3, 2)),
        (list_scheduling, 4, Fraction(3, 2)),
    ],
)
def test_list_scheduling_on_two_machines(schedule, jobs, ratio):
    worst = worst_ratio(explore(schedule, jobs, where=not_negative), over_the_best_schedule)
    c = list(worst.witness)
    found, best = over_the_best_schedule(c, schedule(c))
    assert worst.attained and worst.ratio == found / best == ratio
    assert_contradictions(worst)


def test_longest_job_first_has_grahams_seven_sixths():
    tree = explore(list_scheduling, 5, where=lambda c: [x >= y for x, y in zip(c, [*c[1:], 0])])
    assert worst_ratio(tree, over_the_best_schedule).ratio == Fraction(7, 6)


@pytest.mark.parametrize(("edges", "attained"), [("ab bc cd", False), ("bc ab cd", True)])
def test_greedy_matching(edges, attained):
    edges = edges.split()

    def is_matching(chosen):
        return all(set(edges[e]).isdisjoint(edges[f]) for e, f in combinations(chosen, 2))

    def greedy(c):
        chosen = []
        for e in sorted(range(3), key=lambda e: -c[e]):
            chosen += [e] * is_matching([*chosen, e])
        return sum(c[e] for e in chosen)

    def under_the_best(c, weight):
        matchings = (s for k in range(3) for s in combinations(range(3), k) if is_matching(s))
        return max(sum(c[e] for e in chosen) for chosen in matchings), weight

    worst = worst_ratio(explore(greedy, 3, where=not_negative), under_the_best)
    best, found = under_the_best(worst.witness, greedy(worst.witness))
    assert (worst.ratio, worst.attained) == (2, attained)
    assert best / found == 2 if attained else 2 - Fraction(1, 1000) < best / found < 2
    assert_contradictions(worst)


def test_a_programs_tree_with_fixed_costs():
    model = blockopt.build_model([3, 2], [[1, 1]], [1])
    tree = blockopt.explore(model, vary=[0], where=lambda c: [c[0] >= 1, c[0] <= 9])
    worst = worst_ratio(tree, lambda c, answer: (answer.objective, c[1]))
    assert (worst.ratio, worst.witness) == (Fraction(9, 2), (9, 2))


@pytest.mark.parametrize(
    ("where", "quotient", "ratio", "attained"),
    [
        ([Inequality(-a)], lambda c: (c[0], c[0] + 1), 1, False),
        ([Inequality(-a)], lambda c: (c[0], 1), inf, False),
        ([Inequality(-a, True)], lambda c: (1, c[0]), inf, False),
        ([Inequality(-a)], lambda c: (1, c[0]), inf, True),
        ([Inequality(-a)], lambda c: (-1, c[0]), 0, False),
        ([Inequality(-a)], lambda c: (-c[0], c[0]), -1, True),
        ([], lambda c: (1, 2) if c[0] > 0 else (0, 0), Fraction(1, 2), True),
    ],
)
def test_limits_and_zero_denominators(where, quotient, ratio, attained):
    worst = worst_ratio(explore(len, 1, where=where), lambda c, _: quotient(c))
    top, bottom = quotient(worst.witness)
    assert (worst.ratio, worst.attained) == (ratio, attained)
    if ratio == inf:
        assert top > 1000 * bottom and (bottom == 0) == attained
    else:
        assert 0 <= ratio - mpq(top, bottom) < Fraction(1, 1000)


coefficients = st.tuples(*[st.integers(-3, 3)] * 3)


@settings(max_examples=150)
@given(st.lists(st.tuples(coefficients, st.booleans()), max_size=3), *[coefficients] * 3)
def test_z3_agrees(rows, first, second, below):
    def at(row, c):
        return row[0] * c[0] + row[1] * c[1] + row[2]

    def exists(*facts):
        solver = z3.Solver()
        solver.add(*domain, *facts)
        return solver.check() == z3.sat

    rows = [*rows, (tuple(-v for v in below), True)]
    c = z3.Reals("a b")
    domain = [at(row, c) < 0 if strict else at(row, c) <= 0 for row, strict in rows]
    top, bottom = z3.If(at(first, c) > at(second, c), at(first, c), at(second, c)), at(below, c)
    tree = explore(
        lambda c: max(at(first, c), at(second, c)),
        2,
        where=[Inequality(at(row, (a, b)), strict) for row, strict in rows],
    )
    if not exists():
        with pytest.raises(InputError, match="no ratio"):
            worst_ratio(tree, lambda c, result: (result, at(below, c)))
        return
    worst = worst_ratio(tree, lambda c, result: (result, at(below, c)))
    if worst.ratio == inf:
        assert exists(top > 10**12 * bottom)
    else:
        ratio = z3.RealVal(str(worst.ratio))
        assert not exists(top > ratio * bottom)
        assert exists(top > (ratio - z3.RealVal("1/1000000000000")) * bottom)
        assert exists(top == ratio * bottom) == worst.attained


@pytest.mark.parametrize(
    ("tree", "fn", "cause"),
    [
        (linquery.trace(max, [1, 2]).tree, lambda c, r: (1, 1), "open branches"),
        (explore(max, 2), lambda c, r: (c[0], r), "denominator is negative at c = "),
        (explore(max, 2), lambda c, r: (0, 0), "no ratio"),
        (explore(max, 2), lambda c, r: r, "a numerator and a denominator"),
        (explore(max, 2), lambda c, r: (inf, 1), "finite"),
        (explore(max, 2), None, "a function of the costs"),
        ("tree.json", lambda c, r: (1, 1), "needs a tree"),
    ],
)
def test_what_has_no_ratio_says_why(tree, fn, cause):
    with pytest.raises(InputError, match=cause):
        worst_ratio(tree, fn)


def test_a_tree_that_verify_refutes_has_no_ratio():
    tree = tree_of(MIXED, (optimal(0, 0), MIXED.costs))
    tree.solver = ModelSolver(tree.program)
    with pytest.raises(InputError, match="invalid"):
        worst_ratio(tree, lambda c, answer: (answer.objective, 1))


@pytest.mark.parametrize("limit", [(1, 1), (9, 1), (5, -1)], ids=["low", "outside", "negative"])
def test_a_wrong_optimum_of_the_lp_is_not_believed(monkeypatch, limit):
    monkeypatch.setattr("linquery.trees.ratios._best_limit", lambda *_: limit)
    with pytest.raises(LinqueryError, match=r"does not refute|not of its case"):
        worst_ratio(explore(max, 1, where=lambda c: [c[0] <= 5]), lambda c, r: (r, 1))
