from collections import Counter
from itertools import permutations, product

import pytest
import sympy
from plain_algorithms import (
    dijkstra,
    is_sorted,
    kruskal,
    no_lighter_tree,
    one_bubble_pass,
)
from small_trees import PLAN, explored, z3_verdict

import linquery
from blockopt.solver import ModelSolver
from linquery import Form, Inequality, InputError, Tree, explore, trace, verify
from linquery.program import Program, Row


def test_sorted_has_all_orders_and_sorts():
    tree = explore(sorted, 5)
    assert tree.complete
    # From Python 3.13 on, `sorted` also tests for ties, so an order may have several leaves.
    assert Counter(tuple(group.result) for group in tree.solutions()) == Counter(
        permutations(Form.costs(5))
    )
    report = verify(tree, is_sorted)
    assert report.valid and report.complete
    assert z3_verdict(tree, claim=is_sorted) == "unsat"


def test_a_wrong_sort_gets_a_counterexample():
    tree = explore(one_bubble_pass, 4)
    c = verify(tree, is_sorted).failure.counterexample
    assert one_bubble_pass(c) != sorted(c)
    assert z3_verdict(tree, claim=is_sorted) == "sat"


def test_a_wrong_greedy_gets_a_counterexample():
    def greedy_matching(c):  # in a path of three edges
        return [1] if c[1] > max(c[0], c[2]) else [0, 2]

    def heaviest(c, chosen):
        return sum(c[e] for e in chosen) >= max(c[1], c[0] + c[2])

    tree = explore(greedy_matching, 3, where=lambda c: [weight >= 0 for weight in c])
    c = verify(tree, heaviest).failure.counterexample
    assert min(c) >= 0 and not heaviest(c, greedy_matching(c))


def test_kruskal_is_optimal():
    tree = explore(kruskal, 5)
    assert verify(tree, no_lighter_tree).complete
    assert len(tree.solutions()) == 8


def test_dijkstra_is_right_for_lengths_that_are_not_negative():
    def shortest(c, distance):
        return distance[3] == min(c[0] + c[3], c[1] + c[4], c[0] + c[2] + c[4])

    assert verify(explore(dijkstra, 5, where=lambda c: [x >= 0 for x in c]), shortest).complete


def test_a_claim_may_split_a_cell_and_fail_only_on_a_boundary():
    tree = explore(lambda c: c[0] + c[1], 2)
    assert verify(tree, lambda c, total: total <= 2 * max(c))
    c = verify(tree, lambda c, total: total < 2 * max(c) or c[0] != 5).failure.counterexample
    assert c == (5, 5)


@pytest.mark.parametrize(
    "verdict", [lambda c: c[0], lambda c: None, lambda c: [1], lambda c: "yes"]
)
def test_a_claim_must_return_booleans(verdict):
    with pytest.raises(InputError, match="must return True, False"):
        verify(explore(max, 2), lambda c, result: verdict(c))


def test_ties_belong_to_exactly_one_leaf():
    def signs(c):
        return [(x > 0) - (x < 0) for x in (c[0], c[1], c[0] - c[1])]

    tree = explore(signs, 2)
    assert len(tree.leaves) == 13
    cells = [tree.cell(leaf) for leaf in tree.leaves]
    for c in product([-2, -1, 0, 1, 2], repeat=2):
        assert [leaf.result for leaf, cell in zip(tree.leaves, cells) if c in cell] == [signs(c)]


def wasteful(c):
    return [c[0] < c[1], c[1] < c[2], c[0] < c[1], 2 * c[0] < 2 * c[1], c[0] < c[2]]


def test_implied_and_repeated_queries_make_no_nodes():
    tree = explore(wasteful, 3)
    assert len(tree.leaves) == len(tree.ends) == len(tree.query) + 1 == 6


def test_impossible_branches_of_a_recorded_run_are_closed():
    tree = trace(wasteful, [1, 2, 3]).tree.explore()
    assert (len(tree.leaves), len(tree.ends)) == (6, 9)
    assert verify(tree).complete
    assert z3_verdict(tree) == "unsat"


def test_a_partial_tree_is_saved_and_continued(tmp_path):
    tree = explore(sorted, 5, max_leaves=70)
    assert len(tree.leaves) == 70 and not tree.complete
    tree.save(tmp_path / "part.json")
    report = verify(loaded := linquery.load(tmp_path / "part.json", sorted), is_sorted)
    assert report.valid and not report.complete
    assert len(loaded.explore().solutions()) == 120
    assert verify(loaded, is_sorted).complete


def test_the_time_limit_leaves_a_valid_tree():
    tree = explore(sorted, 12, time_limit=0.2)
    assert not tree.complete and verify(tree).valid


def test_ctrl_c_leaves_a_valid_tree():
    def interrupt(progress):
        if progress.leaves == 10:
            raise KeyboardInterrupt

    tree = explore(sorted, 4, max_leaves=0)
    with pytest.raises(KeyboardInterrupt):
        tree.explore(listener=interrupt)
    assert len(tree.leaves) == 10 and verify(tree).valid
    assert verify(tree.explore(), is_sorted).complete


def test_ctrl_c_in_the_middle_of_a_graft_is_undone():
    class Interrupting(list):
        def __iadd__(self, other):
            raise KeyboardInterrupt

    tree = explore(sorted, 4, max_leaves=1)
    tree.step = Interrupting(tree.step)
    with pytest.raises(KeyboardInterrupt):
        tree.explore()
    assert verify(tree).valid
    tree.step = list(tree.step)
    assert verify(tree.explore(), is_sorted).complete


def test_domains_can_be_written_in_several_ways():
    a, b, c = sympy.symbols("a b c")
    forms = Form.costs(3)
    for where in (
        lambda s: [s[0] < s[1], sympy.Eq(s[2], 1)],
        [b > a, c >= 1, c <= 1],
        [Inequality(forms[0] - forms[1], strict=True), sympy.Eq(c, 1)],
    ):
        tree = explore(sorted, 3, names="abc", where=where)
        assert len(tree.leaves) == 3 and verify(tree, is_sorted).complete
    assert len(explore(sorted, 3, fixed={0: 1, 2: 5}).leaves) == 3


def test_an_empty_domain_is_closed():
    report = verify(tree := explore(max, 1, where=lambda c: [c[0] < 0, c[0] >= 0]))
    assert not tree.leaves and report.complete and "is empty" in str(report)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": ["alpha"]}, "no costs of its own"),
        ({"vary": ["alpah"], "costs": [1, 2]}, 'did you mean "alpha"'),
        ({"vary": [0], "fixed": {"alpha": 1}}, "both varied and fixed"),
        ({"where": lambda c: [c[0] == c[1]]}, "not an inequality"),
        ({"where": [Inequality(Form.cost(2))]}, "out of range"),
        ({"costs": [1]}, "1 entries instead of 2"),
        ({"jobs": 0}, "at least 1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        explore(max, 2, names=["alpha", "beta"], **options)


def test_two_costs_of_a_large_program_are_varied():
    n = 300
    row = Row("cap", {j: 1 + j % 7 for j in range(n)}, None, n)
    program = Program(tuple(f"x{j}" for j in range(n)), (0,) * n, (1,) * n, (row,))
    costs = [j * 37 % 101 for j in range(n)]
    tree = Tree.empty(ModelSolver(program), program=program, costs=costs, vary=["x3", "x4"])
    report = verify(tree.explore(max_leaves=25))
    assert report.valid and len(tree.leaves) == 25
    assert tree.replay().followed
    assert {j for form in tree.forms for j in form[::2]} <= {-1, 3, 4}


def test_conditions_that_are_only_implied_become_lemmas():
    tree = explored(PLAN, "npt")
    assert any(leaf.lemmas for leaf in tree.leaves)
    assert verify(tree).complete


def test_a_tree_is_finished_by_another_solver():
    tree = Tree.empty(ModelSolver(PLAN, method="npt"), program=PLAN).explore(max_leaves=5)
    tree.solver = ModelSolver(PLAN, method="auto")
    tree.replay_many(product([-1, 2], repeat=3), grow=True)
    assert verify(tree).valid
    assert verify(tree.explore()).complete


@pytest.mark.parametrize("resumed", [False, True])
def test_random_descents_estimate_the_leaves(resumed, monkeypatch):
    def choices(c):
        return [linquery.argmin(c[:3]), c[3] > 0 and linquery.argmax(c[4:])]

    monkeypatch.setattr("linquery.trees.estimate._SHARE", 1e-9)
    monkeypatch.setattr("linquery.trees.estimate._LEAVES", 0.1)
    tree, events = linquery.explore(choices, 9, max_leaves=5 * resumed), []
    tree.explore(max_leaves=len(tree.leaves) + 1, listener=events.append)
    assert 15 < events[0].estimate < 21 and " of about " in str(events[0])
    assert tree.explore(listener=events.append).complete and events[-1].estimate == 3 * 6


def test_the_estimate_gives_up_on_an_endless_run():
    def fn(c):
        while c[0] > 0:
            pass
        return 0

    events = []
    explore(fn, 1, max_leaves=1, listener=events.append)
    assert [event.leaves for event in events] == [1]
