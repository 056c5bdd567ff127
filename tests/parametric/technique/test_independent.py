"""The parallel functions give what Python's own give, in few rounds."""

from math import log2
from random import Random

import pytest
from graphs import connected_graph, kruskal
from hypothesis import given
from hypothesis import strategies as st

from linquery import NonLinearError, trace
from linquery.algebra.forms import Form
from linquery.driver import drive
from linquery.running.functions import as_algorithm
from parametric import (
    BlockLP,
    Custom,
    parallel_map,
    parallel_max,
    parallel_min,
    parallel_sorted,
    solve,
)


@given(st.lists(st.integers(-3, 3), min_size=1, max_size=12), st.booleans(), st.integers(0, 2))
def test_ties_fall_as_in_python(c, reverse, kind):
    def use(sort, least, most):
        def fn(c):
            key = [c.__getitem__, lambda j: abs(c[j]), lambda j: (j % 2, c[j], "tea")][kind]
            places = range(len(c))
            return (
                sort(places, key=key, reverse=reverse),
                least(places, key=key),
                most(places, key=key),
            )

        return fn

    found = trace(use(parallel_sorted, parallel_min, parallel_max), c)
    assert found.result == use(sorted, min, max)(c)


def test_nothing_to_compare():
    assert trace(lambda c: (parallel_sorted([]), parallel_map(abs, [])), [1]).result == ([], [])
    with pytest.raises(ValueError, match="empty"):
        trace(lambda c: parallel_min([]), [1])


def test_calls_within_calls_share_their_rounds():
    found = trace(lambda c: parallel_map(parallel_max, [c[:8], c[8:]]), range(16))
    assert found.result == [7, 15] and (found.stats.rounds, found.stats.queries) == (3, 14)


def test_a_step_that_is_not_linear_cannot_be_hidden():
    def fn(c):
        try:
            return parallel_map(float, c)
        except Exception:
            return 0

    with pytest.raises(NonLinearError):
        trace(fn, [1, 2])


class Adversary:
    """Makes each pivot the least of the items that have no value yet."""

    def __init__(self):
        self.values = {}

    def ask(self, queries):
        pairs = [form.coefficients for form in queries]
        for pair in pairs:
            if not pair.keys() & self.values.keys():
                self.values[max(pair, key=lambda j: sum(j in other for other in pairs))] = len(
                    self.values
                )
        return [sum(a * self.values.get(j, 10**6) for j, a in pair.items()) <= 0 for pair in pairs]


def test_no_input_makes_the_sort_deep():
    n, adversary = 128, Adversary()
    order, path = drive(as_algorithm(parallel_sorted, Form.costs(n)), adversary)
    values = [adversary.values.get(*form.coefficients, 10**6) for form in order]
    assert values == sorted(values) and len(set(order)) == n
    assert 4 * 8 < len(path.rounds) <= 4 * 8 + 7 * 8 // 2


def test_kruskal_as_a_block_takes_polylogarithmically_many_tests():
    def tests(m, sort, method):
        edges = connected_graph(Random(m), m // 2, m)
        lightest = kruskal(m // 2, edges, sort)
        block = Custom(lambda profit: lightest([-p for p in profit]), m, check=False)
        # The crossings of neighbours come in increasing order, so each needs a test of its own.
        lp = BlockLP([block], [range(m)], [sum(range(m // 2))], "<=")
        solution = solve(lp, [-((m - j) ** 2) for j in range(m)], method)
        return solution.objective, solution.stats.tests

    (value, singly), (same, together) = (
        tests(128, sorted, "megiddo"),
        tests(128, parallel_sorted, "megiddo"),
    )
    assert value == same and together <= 2 * log2(128) and singly > 4 * together
