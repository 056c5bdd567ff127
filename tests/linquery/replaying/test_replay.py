from fractions import Fraction

import numpy
import pytest
import sympy
from plain_algorithms import is_sorted
from small_trees import PLAN, explored

import linquery
from blockopt.solver import ModelSolver
from linquery import Form, InputError, Tree, explore, trace, verify
from linquery.algebra.valuation import Valuation
from linquery.monitor import Stats
from linquery.replaying.baseline import Baseline


@pytest.fixture
def tree():
    return trace(sorted, [1, 2, 3], names=["ann", "bob", "cy"]).tree


def test_a_recorded_leaf_needs_no_solver(tree):
    tree.solver = None
    replay = tree.replay(numpy.array([0.1, 0.5, 0.5]))
    assert replay.followed and replay.changed is None
    assert replay.result == [Fraction(1, 10), Fraction(1, 2), Fraction(1, 2)]
    assert replay.symbolic == Form.costs(3)
    assert replay.stats == Stats(queries=2, rounds=2)
    with pytest.raises(InputError, match="no solver"):
        tree.replay([3, 2, 1])


def test_leaving_the_tree_names_the_comparison_and_solves(tree):
    replay = tree.replay({"cy": 0})
    assert not replay.followed and replay.result == [0, 1, 2]
    assert str(replay.changed) == "c[bob] <= c[cy] no longer holds (node 1)"
    assert len(tree.leaves) == 1


def test_growing_grafts_the_new_path(tree):
    replays = tree.replay_many([[3, 2, 1], [30, 20, 10], [2, 1, 3]], grow=True)
    assert [replay.followed for replay in replays] == [False, True, False]
    assert [replay.changed.node for replay in replays] == [0, 0, 0]
    assert len(tree.leaves) == 3 and verify(tree, is_sorted).verdict == "unproved"
    assert verify(tree.explore(), is_sorted)


def test_costs_outside_the_domain_never_follow_the_tree():
    tree = explore(max, 3, costs=[0, 1, 2], vary=[0, 1], where=lambda c: [c[0] < c[1]])
    size = len(tree.ends)
    for c, condition in (([9, 1, 2], "c0 < c1"), ([0, 3, 7], "c2 = 2")):
        replay = tree.replay(c, grow=True)
        assert not replay.followed and replay.result == max(c)
        assert replay.changed.condition == condition
    assert len(tree.ends) == size
    with pytest.raises(InputError, match="outside the tree's domain"):
        tree.cell([9, 1, 2])


def test_a_program_is_replayed_with_its_numbers():
    tree = Tree.empty(ModelSolver(PLAN), program=PLAN, costs=[1, 1, 3])
    first = tree.replay(grow=True)
    assert (first.status, first.x, first.objective, first.duals) == (
        "optimal",
        (0, 0, 3),
        16,
        (3, 0),
    )
    assert first.result.objective == 16
    assert tree.replay([2, 2, 6]).followed
    tied, moved = tree.replay([0, 3, 3]), tree.replay([1, 5, 3])
    assert not tied.followed and tied.still_optimal
    assert moved.still_optimal is False and moved.objective == 20
    assert explored(PLAN).replay([1, 1, 3]).still_optimal is None


@pytest.mark.parametrize(
    ("c", "message"),
    [
        ([1, 2], "3 costs, but 2 were given"),
        ("123", "must be a list"),
        ([1, 2, float("nan")], "not a finite number"),
        ({"bobb": 1}, 'did you mean "bob"'),
        ({"bob": 1, 1: 2}, "twice"),
    ],
)
def test_bad_costs_are_refused(tree, c, message):
    with pytest.raises(InputError, match=message):
        tree.replay(c)


def test_a_closed_branch_that_is_taken_is_an_error():
    tree = trace(lambda c: [c[0] > 0, c[0] > 0], [1]).tree.explore()
    tree.yes[1], tree.no[1] = tree.no[1], tree.yes[1]
    with pytest.raises(InputError, match="damaged"):
        tree.replay([1])


def test_a_cell_is_given_in_sympy_and_without_redundancy():
    a, b, c = sympy.symbols("a b c")
    run = trace(
        lambda c: [c[0] < c[2], c[0] < c[1], c[1] <= c[2], c[0] <= c[1]], [1, 2, 3], names="abc"
    )
    assert run.cell.to_sympy() == [a < c, a < b, b <= c, a <= b]
    assert run.cell.irredundant().to_sympy() == [a < b, b <= c]
    assert [0, 1, 1] in run.cell and [1, 1, 1] not in run.cell
    assert explore(max, 2, fixed={1: 3}, names="ab").cell([4, 3]).to_sympy() == [
        sympy.Eq(b, 3),
        sympy.Le(3, a),
    ]


def test_the_public_names_exist():
    assert all(getattr(linquery, name).__doc__ for name in dir(linquery))
    assert not hasattr(linquery, "solve")


def test_few_changes_leave_a_path_without_evaluating_its_queries(monkeypatch):
    tree = trace(sorted, range(20)).tree
    baseline = Baseline.of(tree)
    scenario = baseline.scenario({7: 30})
    expected = tree.descend(Valuation.at(scenario.vector))
    baseline.route.descend(scenario)
    monkeypatch.setattr(Valuation, "holds", None)
    assert baseline.route.descend(scenario) == expected
