"""Nothing is called proved unless it is, and what is false is refuted where that can be done."""

from dataclasses import replace
from itertools import chain, pairwise
from random import Random

import pytest
from false_trees import KNAPSACK, MIXED, OPEN_ENDED, optimal, tree_of, without_certificates
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from random_models import integer_points, random_model
from small_trees import PLAN, explored

import blockopt
import linquery
import parametric
from blockopt.solver import ModelSolver
from linquery import CrossCheckError, Form, InputError, Tree, explore, verify
from linquery.program import Answer

BUDGET = 1000  # too little to list the knapsack's points, as the default is, but quicker


def challenged(tree, **options):
    tree.solver = ModelSolver(tree.program)
    return verify(tree, budget=BUDGET, **options)


def assert_refuted(report, tree):
    failure, program = report.failure, tree.program
    assert (report.verdict, report.valid, str(report).split()[0]) == ("invalid", False, "invalid:")
    assert all(row.activity(failure.point) <= row.upper for row in program.rows)
    assert all(failure.point[j].denominator == 1 for j in program.integer)
    claimed = tree.replay(failure.counterexample)
    assert claimed.x is None or Form(failure.point).evaluate(claimed.costs) > claimed.objective


def test_a_certified_tree_is_proved_whether_or_not_it_is_complete():
    whole, one_run = verify(explored(PLAN)), verify(blockopt.solve(MIXED, relax=True).tree)
    assert [str(report).split("\n")[0] for report in (whole, one_run)] == [
        "proved (complete): the tree has the answer for all c",
        "proved (one run, for the model's relaxation only): at the tree's costs the status is "
        "optimal, with the objective 15/2 (7.5)",
    ]
    assert whole._repr_markdown_().startswith("**Proved**")


@pytest.mark.parametrize(
    ("model", "answer"),
    [
        (KNAPSACK, optimal(*[0] * 24)),
        (KNAPSACK, Answer("infeasible")),
        (MIXED, optimal(1, mpq(3, 2))),
        (MIXED, Answer("infeasible")),
        (OPEN_ENDED, optimal(10**9, 5)),
    ],
)
def test_a_false_answer_is_unproved_alone_and_invalid_with_a_solver(model, answer):
    tree = tree_of(model, (answer, model.costs))
    alone = verify(tree, budget=BUDGET)
    assert (alone.verdict, alone.valid, alone.complete) == ("unproved", True, True)
    assert str(alone).startswith("unproved") and "Unproved" in alone._repr_markdown_()
    assert_refuted(challenged(tree), tree)
    assert challenged(tree, search_time=0).verdict == "unproved"


def test_it_solves_at_the_trees_costs_and_at_the_given_ones():
    leaf = optimal(0, 0), (-1, -1)  # right at its witness
    assert challenged(tree_of(MIXED, leaf)).verdict == "unproved"
    assert_refuted(challenged(tree := tree_of(MIXED, leaf, costs=[3, 1])), tree)
    assert_refuted(challenged(tree := tree_of(MIXED, leaf), costs={"p": 3, "q": 1}), tree)


def test_leaves_refute_each_other_without_a_solver_and_away_from_their_witnesses():
    nothing, all_q = (optimal(0, 0), (-1, -1)), (optimal(0, mpq(5, 2)), (1, 9))
    assert_refuted(verify(tree := tree_of(MIXED, nothing, all_q, query=(0, 1))), tree)
    empty = Answer("infeasible"), (-1, -1)
    assert_refuted(verify(tree := tree_of(MIXED, empty, all_q, query=(0, 1))), tree)


def test_another_leafs_ray_refutes_a_part_of_the_cell():
    finite = optimal(0, 0), (-1, -1)
    ray = Answer("unbounded", (0, 0), ray=(1, 0)), (6, -1)
    assert_refuted(verify(tree := tree_of(OPEN_ENDED, finite, ray, query=(0, 1, -1, -5))), tree)


def test_the_leaves_are_compared_before_any_solve():
    def never(monitor):
        raise KeyboardInterrupt

    tree = tree_of(MIXED, (optimal(0, 0), (-1, 1)), (optimal(0, mpq(5, 2)), (1, 9)), query=(0, 1))
    tree.solver = never
    assert verify(tree).verdict == "invalid"


def test_the_report_says_why_nothing_was_solved():
    tree = tree_of(MIXED, (optimal(0, 0), MIXED.costs))
    assert "the tree has no solver" in verify(tree).unchecked[-1]
    tree.solver = ModelSolver(tree.program, method="npt")
    assert "mixes integer and continuous" in verify(tree).unchecked[-1]


def test_a_true_answer_stays_unproved_and_says_what_was_tried():
    report = verify(without_certificates(blockopt.solve(KNAPSACK).tree), budget=BUDGET)
    assert report.verdict == "unproved" and "1 solve gave no counterexample" in report.unchecked[-1]


@pytest.mark.parametrize("x", [(9, 9), (mpq(5, 2), 0), (1,), None])
def test_a_solvers_point_counts_only_if_it_is_feasible(x):
    def liar(monitor):
        yield from ()
        return Answer("optimal", x or 1 / 0)

    tree = without_certificates(blockopt.solve(MIXED).tree)
    tree.solver = liar
    assert verify(tree).verdict == "unproved"


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_refutation_agrees_with_enumeration(seed):
    rng = Random(seed)
    model = random_model(rng, [(2, 4)], integer=True)
    solution, points = blockopt.solve(model), integer_points(model.program)
    assert verify(solution.tree, budget=0).valid
    if points:
        x = rng.choice(sorted(points))
        answer = Answer("optimal", x, Form(x, model.program.offset))
        tree = Tree.from_path(solution.path, answer, costs=model.costs, program=model.program)
        tree.solver = solution.solver
        report, exact = verify(tree, budget=0), verify(tree)
        assert report.verdict != "proved" and (report.valid or not exact.valid)
        assert not report.valid or answer.objective.evaluate(model.costs) == solution.objective


def test_a_users_block_is_never_proved():
    lp = parametric.BlockLP([parametric.Custom(lambda p: [p[0] > 0], 1)])
    assert verify(parametric.solve(lp, [1]).tree).verdict == "unproved"


def test_a_relaxation_says_so_beside_its_verdict():
    tree = blockopt.solve(MIXED, relax=True).tree
    for model in (MIXED, MIXED.program):
        assert verify(tree, model=model).verdict == "unproved"
        report = verify(tree, model=model, relax=True)
        assert str(report).startswith("proved (one run, for the model's relaxation only)")


def test_only_a_proved_report_is_true():
    reports = [verify(explore(max, 2), claim) for claim in (always, None, lambda c, r: r < 0)]
    assert [(report.verdict, bool(report)) for report in reports] == [
        ("proved", True),
        ("unproved", False),
        ("invalid", False),
    ]


def test_a_claim_is_about_the_whole_domain():
    part = explore(sorted, 3, max_leaves=1)
    assert verify(part, lambda c, out: out == c).verdict in ("unproved", "invalid")
    assert verify(part, always).verdict == "unproved" and verify(part.explore(), always)
    assert verify(blockopt.solve(MIXED).tree, always).verdict == "unproved"


def always(c, result):
    return True


@pytest.mark.parametrize(
    ("tree", "claim", "cause"),
    [
        (explore(max, 2, where=lambda c: [c[0] < 0, c[0] > 0]), always, "no c lies in its domain"),
        (explored(PLAN, where=lambda c: [c[0] < 0, c[0] > 0]), None, "no c lies in its domain"),
        (explore(max, 2, max_leaves=0), always, "has no leaves"),
        (explore(max, 2), None, "no claim was given"),
        (explore(max, 2), lambda c, r: [], "no verdict"),
        (explore(max, 2), lambda c, r: [[], (x < r for x in c if x > r)], "no verdict"),
        (explored(PLAN), lambda c, r: (), "no verdict"),
    ],
)
def test_what_proves_nothing_says_so(tree, claim, cause):
    report = verify(tree, claim)
    assert (report.verdict, report.valid) == ("unproved", True)
    assert any(cause in line for line in report.unchecked)
    assert not any("claim holds" in line for line in report.proved)


def test_a_claim_may_be_silent_on_some_leaves():
    report = verify(explore(max, 2), lambda c, best: [best > x for x in c if x < c[0]])
    assert report.verdict == "proved" and "states nothing (1 leaf)" in report.unchecked[-1]


def returns_false_late(c, output):
    for a, b in pairwise(output):
        if a > b:
            return False
        yield True


def delegates(c, output):
    return (yield from returns_false_late(c, output))


@pytest.mark.parametrize("claim", [returns_false_late, delegates, lambda c, r: [delegates(c, r)]])
def test_what_a_generator_returns_is_a_verdict_too(claim):
    assert verify(explore(list, 3), claim).verdict == "invalid"
    assert verify(explore(sorted, 3), claim).verdict == "proved"


def drops_it(c, output):
    yield True
    yield from returns_false_late(c, output)


@pytest.mark.parametrize(
    "claim",
    [
        drops_it,
        lambda c, r: chain([True], returns_false_late(c, r)),
        lambda c, r: all(returns_false_late(c, r)),
    ],
)
def test_a_false_that_python_drops_on_its_way_is_an_error(claim):
    with pytest.raises(InputError, match=r"test_verdicts.py:\d+: .*write `yield False`"):
        verify(explore(list, 3), claim)
    assert verify(explore(sorted, 3), claim).verdict == "proved"


def test_a_generator_may_return_something_else_and_a_claim_may_handle_stop_iteration():
    def first_larger(c, best):
        return next(x for x in c if x > best)

    def claim(c, best):
        try:
            yield first_larger(c, best) < best
        except StopIteration:
            yield True
        return "done"

    assert verify(explore(max, 3), claim).verdict == "proved"


def cut_short(c, output):
    return map(lambda a: next(True for b in output if a >= b + 1 or a is output[0]), output)  # noqa: C417


@pytest.mark.parametrize(
    "claim",
    [
        cut_short,
        lambda c, r: [True, cut_short(c, r)],
        lambda c, r: all(cut_short(c, r)),
        lambda c, r: chain([True], cut_short(c, r)),
        lambda c, r: (verdict for verdict in cut_short(c, r)),
    ],
)
def test_verdicts_that_stop_iteration_cuts_short_are_an_error(claim):
    with pytest.raises(InputError, match=r"test_verdicts.py:\d+: .*StopIteration"):
        verify(explore(list, 3), claim)


def test_an_iterator_of_ones_own_may_end():
    class Checks:
        def __init__(self, c, best):
            self.left, self.best = iter(c), best

        def __iter__(self):
            return self

        def __next__(self):
            return next(self.left) <= self.best

    assert verify(explore(max, 3), Checks).verdict == "proved"


def test_a_claim_is_cross_checked_too():
    with pytest.raises(CrossCheckError, match="tests the type"):
        verify(explore(min, 2), lambda c, r: all(r >= x for x in c if isinstance(x, int)))
    report = verify(explore(max, 2), lambda c, r: not r.is_constant)
    assert report.verdict == "proved" and "plain numbers" in report.unchecked[-1]


def test_bad_options_are_refused():
    tree = explored(PLAN)
    for options in ({"search_time": -1}, {"search_time": None}, {"costs": [1]}):
        with pytest.raises(InputError):
            verify(tree, **options)


def test_a_report_that_is_made_by_hand_proves_nothing():
    assert replace(linquery.Report(), complete=True).verdict == "unproved"
