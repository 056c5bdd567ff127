"""A tree is extended, and proved, only with a function that gives its results."""

from itertools import pairwise

import pytest

import linquery
from linquery import InputError


def in_order(c, out):
    return [a <= b for a, b in pairwise(out)]


def half_sorted(c):
    return sorted(c[:2]) + c[2:]


def wrong_far_out(c):
    """It agrees with `sorted` at every witness."""
    return c if c[0] > 1000 else sorted(c)


@pytest.fixture
def stored(tmp_path):
    def load(fn, **options):
        linquery.explore(sorted, 3, **options).save(tmp_path / "t.json")
        return linquery.load(tmp_path / "t.json", fn)

    return load


@pytest.mark.parametrize("fn", [half_sorted, wrong_far_out])
@pytest.mark.parametrize("max_leaves", [4, None])
def test_another_function_is_refused(stored, fn, max_leaves):
    tree = stored(fn, max_leaves=max_leaves)
    size = len(tree.ends)
    for use in (tree.explore, lambda: linquery.verify(tree, in_order)):
        with pytest.raises(InputError, match="not this function's"):
            use()
    assert len(tree.ends) == size


def test_another_function_cannot_grow_a_tree():
    tree = linquery.trace(sorted, [2, 3, 1]).tree
    tree.solver = linquery.trace(half_sorted, [1, 2, 3]).tree.solver
    with pytest.raises(InputError, match="not this function's"):
        tree.replay([3, 2, 1], grow=True)
    assert len(tree.leaves) == 1


@pytest.mark.parametrize("options", [{}, {"costs": [0, 0, 5], "vary": [0, 1]}])
def test_its_own_function_goes_on(stored, options):
    assert linquery.verify(stored(sorted, max_leaves=2, **options).explore(), in_order)


def test_a_function_with_other_questions_and_the_same_results_may_go_on(tmp_path):
    def where(c):
        return [c[0] < c[1]]

    linquery.explore(max, 2, where=where).save(tmp_path / "t.json")
    tree = linquery.load(tmp_path / "t.json", lambda c: c[1] if c[0] < 7 else max(c))
    assert linquery.verify(tree.explore(), lambda c, best: best == c[1])
