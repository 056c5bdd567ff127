import ast
import copy
import importlib.util
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from small_trees import PLAN, explored, z3_verdict

import linquery.checker
from blockopt.solver import ModelSolver
from linquery import Form, Inequality, InputError, Leaf, Tree, verify
from linquery.checker.integer_points import IntegerPoints
from linquery.checker.premises import implies
from linquery.driver import drive
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer, Hull, Program, Row
from linquery.running.algorithms import Step
from linquery.running.path import Path as QueryPath
from linquery.running.path import Round
from linquery.trees.prover import Prover
from linquery.trees.structure import OPEN, Closed

a, b = Form.costs(2)


def one_leaf(program, answer, witness, *facts):
    """The tree of a run that learnt the facts, which are forms ≤ 0 or inequalities."""
    path = QueryPath()
    for fact in facts:
        strict = isinstance(fact, Inequality)
        path.append(Round([-fact.form if strict else fact], bytes([not strict]), Step(), None))
    return Tree.from_path(path, answer, costs=witness, program=program)


def assert_rejected(tree, reason=""):
    report = verify(tree)
    assert not report.valid and not report.complete and reason in report.failure.reason
    assert z3_verdict(tree) == "sat"


def assert_accepted(tree):
    assert verify(tree).valid
    assert z3_verdict(tree) == "unsat"


@pytest.fixture(scope="module")
def original():
    solver = ModelSolver(PLAN, method="npt")
    answer, path = drive(solver(Monitor()), ExactOracle([3, 1, 1]))
    tree = Tree.from_path(path, answer, costs=[3, 1, 1], program=PLAN, solver=solver).explore()
    tree.solver = None
    return tree


@pytest.fixture
def tree(original):
    return copy.deepcopy(original)


def indices(tree, kind):
    return [k for k, end in enumerate(tree.ends) if isinstance(end, kind)]


def test_the_unchanged_tree_is_proved(tree):
    report = verify(tree, model=PLAN)
    assert report.complete and not report.unchecked and not report.relaxation
    assert z3_verdict(tree) == "unsat"


def test_a_changed_coefficient_is_rejected(tree):
    k, form = next((k, form) for k, form in enumerate(tree.forms) if len(form) > 2)
    tree.forms[k] = (*form[:-1], 5 * form[-1])
    assert_rejected(tree)


def test_swapped_children_are_rejected(tree):
    tree.yes[0], tree.no[0] = tree.no[0], tree.yes[0]
    assert_rejected(tree)
    assert verify(tree).failure.node is not None


def test_a_wrong_leaf_is_rejected(tree):
    first, second = (group.leaves[0] for group in tree.solutions()[:2])
    tree.ends[tree.ends.index(first)] = replace(first, result=second.result, lemmas=())
    assert_rejected(tree, "the answer needs")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda pairs: pairs[:-1],
        lambda pairs: (),
        lambda pairs: ((pairs[0][0], pairs[0][1] + 1), *pairs[1:]),
        lambda pairs: tuple((k, -factor) for k, factor in pairs),
        lambda pairs: ((pairs[0][0] + 10**6, pairs[0][1]), *pairs[1:]),
        lambda pairs: ((-1, 1), *pairs[:-1]),
    ],
)
def test_a_false_multiplier_is_rejected(tree, spoil):
    k = indices(tree, Closed)[0]
    tree.ends[k] = Closed(spoil(tree.ends[k].multipliers))
    assert "multiplier" in verify(tree).failure.reason


def test_a_lemma_cannot_be_left_out(tree):
    k = next(k for k in indices(tree, Leaf) if tree.ends[k].lemmas)
    tree.ends[k] = replace(tree.ends[k], lemmas=())
    assert "no query or lemma" in verify(tree).failure.reason


def test_a_branch_that_is_taken_cannot_be_closed(tree):
    tree.ends[indices(tree, Leaf)[-1]] = tree.ends[indices(tree, Closed)[0]]
    assert_rejected(tree)


def test_a_dropped_branch_is_reported(tree):
    last = -1 - len(tree.ends)
    children = tree.yes if last in tree.yes else tree.no
    children[children.index(last)] = OPEN
    assert "do not form a tree" in verify(tree).failure.reason
    assert isinstance(tree.ends.pop(), Leaf)
    report = verify(tree)
    assert report.valid and not report.complete and "open branch" in report.unchecked[0]
    assert "NOTHING" in tree.export("smt2")
    assert (z3_verdict(tree), z3_verdict(tree, complete=True)) == ("unsat", "sat")


@settings(max_examples=60)
@given(st.data())
def test_whatever_the_checker_accepts_z3_accepts(original, data):
    tree = copy.deepcopy(original)
    k = data.draw(st.sampled_from(indices(tree, Leaf)))
    answer = tree.ends[k].result
    j = data.draw(st.integers(0, 1))
    change = data.draw(st.sampled_from(["form", "dual", "bound", "side", "sense"]))
    step = data.draw(st.sampled_from([-1, 1, mpq(1, 100)]))
    if change == "form":
        i = data.draw(st.integers(0, len(tree.forms) - 1))
        tree.forms[i] = (-1, step, *tree.forms[i])
    elif change == "dual":
        duals = [y + step * Form.cost(2) * (i == j) for i, y in enumerate(answer.duals)]
        tree.ends[k] = replace(tree.ends[k], result=replace(answer, duals=tuple(duals)))
    elif change == "bound":
        tree.program = replace(PLAN, upper=(1 + step * j, 2 + step * (1 - j), None))
    elif change == "side":
        rows = [row._replace(upper=row.upper + step * (i == j)) for i, row in enumerate(PLAN.rows)]
        tree.program = replace(PLAN, rows=tuple(rows))
    else:
        tree.program = replace(PLAN, maximize=False)
    assert not verify(tree).valid or z3_verdict(tree) == "unsat"


def test_closing_a_branch_minds_strictness():
    tree = linquery.trace(lambda c: [c[0] <= 0, c[0] >= 0], [1]).tree
    tree.forms[1] = (0, -1)
    tree.yes[0], tree.no[0], tree.yes[1], tree.no[1] = 1, OPEN, -2, OPEN
    tree.ends[0] = Closed(((0, 1), (1, 1)))  # c0 <= 0 and c0 >= 0 leave c0 = 0
    assert_rejected(tree, "no contradiction")


@pytest.mark.parametrize(
    ("fact", "claim", "expected"),
    [
        (Inequality(2 * a - 4 * b), Inequality(a - 2 * b), True),
        (Inequality(a), Inequality(a, True), False),
        (Inequality(a, True), Inequality(a, True), True),
        (Inequality(a + 1), Inequality(3 * a + 2, True), True),
        (Inequality(a + 1), Inequality(3 * a + 4), False),
        (Inequality(-a), Inequality(a), False),
        (Inequality(a + b), Inequality(b), False),
        (Inequality(a), Inequality(b), False),
    ],
)
def test_one_inequality_implies_another(fact, claim, expected):
    assert implies(fact, claim) == expected


SEGMENT = Program(("p", "q"), (0, 0), (None, None), (Row("sum", {0: 1, 1: 1}, None, 1),))
CORNER = Answer("optimal", (1, 0), a, (a,))


@pytest.mark.parametrize(
    ("answer", "facts", "reason"),
    [
        (CORNER, [b - a], "needs 0 <= c[p]"),
        (CORNER, [-a], "needs c[q] <= c[p]"),
        (CORNER, [-a - 1, b - a], "needs 0 <= c[p]"),
        (replace(CORNER, x=(2, 0), objective=2 * a), [-a, b - a], 'violates row "sum"'),
        (replace(CORNER, x=(2, -1), objective=2 * a - b), [-a, b - a], 'bounds of "q"'),
        (replace(CORNER, x=(0, 0), objective=Form()), [-a, b - a], "needs"),
        (replace(CORNER, objective=a + 1), [-a, b - a], "objective"),
        (replace(CORNER, duals=None), [-a, b - a], "no certificate"),
        (CORNER, [-a, b - a, a], "witness is outside"),
        (Answer("infeasible"), [], "no certificate"),
        (Answer("infeasible", farkas=(0,)), [], "no contradiction"),
        (Answer("infeasible", farkas=(1,)), [], "no contradiction"),
        (Answer("infeasible", farkas=(-1,)), [], "need a bound"),
        (Answer("unbounded", (0, 0), ray=(1, 0)), [Inequality(-a, True)], "leaves row"),
        (Answer("unbounded", (0, 0), ray=(1, -1)), [Inequality(b - a, True)], "leaves the bounds"),
        (Answer("unbounded", (0, 0), ray=(0, 0)), [], "needs 0 < 0"),
    ],
)
def test_wrong_answers_are_rejected(answer, facts, reason):
    assert_accepted(one_leaf(SEGMENT, CORNER, [2, 1], -a, b - a))
    assert_rejected(one_leaf(SEGMENT, answer, [2, 1], *facts), reason)


def test_a_ray_must_improve_strictly():
    program, answer = replace(SEGMENT, rows=()), Answer("unbounded", (0, 0), ray=(1, 0))
    assert_accepted(one_leaf(program, answer, [1, 0], Inequality(-a, True)))
    assert_rejected(one_leaf(program, answer, [1, 0], -a), "needs 0 < c[p]")


@pytest.mark.parametrize(
    ("program", "statuses"),
    [
        (replace(PLAN, maximize=False), {"optimal"}),
        (replace(PLAN, rows=PLAN.rows[1:]), {"optimal", "unbounded"}),
        (replace(PLAN, rows=PLAN.rows[1:], maximize=False), {"optimal", "unbounded"}),
        (
            replace(PLAN, upper=(1, 2, -1), rows=(Row("far", {0: 1, 2: 1}, 1, None),)),
            {"infeasible"},
        ),
        (replace(PLAN, upper=(-1, 2, None)), {"infeasible"}),
    ],
)
def test_every_status_is_proved(program, statuses):
    tree = explored(program)
    assert {leaf.result.status for leaf in tree.leaves} == statuses
    assert verify(tree).complete
    assert z3_verdict(tree) == "unsat"


TRIANGLE = Hull((0, 1), ((0, 0), (2, 0), (0, 2)))
CUT = Program(
    ("p", "q"), (None,) * 2, (None,) * 2, (Row("cut", {0: 1}, None, 1),), hulls=(TRIANGLE,)
)
MIDPOINT = Answer("optimal", (1, 1), a + b, (a - b,), weights={0: (0, mpq(1, 2), mpq(1, 2))})


def test_hulls_are_checked():
    assert_accepted(one_leaf(CUT, MIDPOINT, [2, 1], b - a, -b))
    assert_rejected(one_leaf(CUT, MIDPOINT, [2, 1], b - a), "needs 0 <= 2*c[q]")
    for weights, reason in (
        ({}, "no point"),
        ({0: (1, 0, 0)}, "do not give x"),
        ({0: (1, 1, 1)}, "convex"),
    ):
        assert_rejected(
            one_leaf(CUT, replace(MIDPOINT, weights=weights), [2, 1], b - a, -b), reason
        )
    ray = Answer("unbounded", (0, 0), ray=(0, 1))
    assert_rejected(one_leaf(CUT, ray, [0, 1], Inequality(-b, True)), "leaves hull")
    for lower, judge in ((3, assert_accepted), (2, assert_rejected)):
        far = replace(CUT, rows=(Row("far", {0: 1}, lower, None),))
        judge(one_leaf(far, Answer("infeasible", farkas=(-1,)), [0, 0]))


def test_an_unlisted_hull_is_reported():
    program = replace(CUT, hulls=(TRIANGLE._replace(points=None),))
    tree = one_leaf(program, replace(MIDPOINT, weights={}), [2, 1], b - a)
    assert "user's algorithm" in verify(tree).unchecked[-1]
    with pytest.raises(InputError, match="cannot state"):
        tree.export("smt2")
    ray = Answer("unbounded", (0, 0), ray=(0, 1))
    assert (
        "leaves hull" in verify(one_leaf(program, ray, [0, 1], Inequality(-b, True))).failure.reason
    )


WHOLE = replace(SEGMENT, rows=(Row("sum", {0: 2, 1: 2}, None, 5),), integer=frozenset({0, 1}))
BEST = Answer("optimal", (2, 0), 2 * a)


def test_integer_leaves_are_compared_with_every_point():
    tree = one_leaf(WHOLE, BEST, [2, 1], -a, b - a)
    assert_accepted(tree)
    assert "optimal for every c" in verify(tree).proved[-1]
    assert_rejected(tree := one_leaf(WHOLE, BEST, [2, 1], -a), "not optimal")
    p, q = verify(tree).failure.counterexample
    assert q > p >= 0
    assert_rejected(one_leaf(WHOLE, BEST, [1, 2], -a), "not optimal")
    half = Answer("optimal", (mpq(5, 2), 0), a * Fraction(5, 2))
    assert_rejected(one_leaf(WHOLE, half, [2, 1], -a, b - a), "fractional in the integer variable")
    assert_rejected(one_leaf(WHOLE, Answer("infeasible"), [0, 0]), "has a feasible point")
    odd = replace(WHOLE, rows=(WHOLE.rows[0]._replace(lower=5),))
    assert_accepted(one_leaf(odd, Answer("infeasible"), [0, 0]))


@pytest.mark.parametrize(
    ("program", "budget", "why"),
    [
        (WHOLE, 5, "more than 5 steps"),
        (replace(WHOLE, lower=(0, None)), 1000, "no finite range"),
        (replace(WHOLE, integer=frozenset({0})), 1000, "continuous"),
    ],
)
def test_optimality_that_is_not_checked_is_not_claimed(program, budget, why):
    report = verify(one_leaf(program, BEST, [2, 1], -a), budget=budget)
    assert report.valid and "optimality" in report.unchecked[-1] and why in report.unchecked[-1]
    assert not any("optimal" in line for line in report.proved)


@given(
    st.lists(
        st.tuples(st.tuples(*[st.integers(-3, 3)] * 3), st.integers(-4, 6), st.integers(0, 5)),
        max_size=3,
    )
)
def test_the_lattice_lists_exactly_the_feasible_points(sides):
    rows = [
        Row("r", {j: mpq(v, 2) for j, v in enumerate(row) if v}, mpq(top - width, 3), mpq(top, 3))
        for row, top, width in sides
    ]
    rows.append(Row("cap", {0: 1, 2: 1}, None, 1))
    program = Program(
        tuple("xyz"), (-2, mpq(-3, 2), -2), (2, 2, None), tuple(rows), integer=frozenset(range(3))
    )
    assert IntegerPoints(program, 10**6).points() == [
        x
        for x in product(range(-2, 3), range(-1, 3), range(-2, 4))
        if all(
            (r.lower is None or r.lower <= r.activity(x)) and r.activity(x) <= r.upper for r in rows
        )
    ]


@pytest.mark.parametrize(
    ("changes", "difference"),
    [
        ({"names": ("a", "b", "d")}, 'variable "d"'),
        ({"maximize": False}, "minimises"),
        ({"offset": 0}, "constants"),
        ({"lower": (0, 0, 0)}, '"c" has different bounds'),
        ({"rows": PLAN.rows[:1]}, 'tree\'s row "gap"'),
        ({"rows": (PLAN.rows[0]._replace(upper=4), PLAN.rows[1])}, 'model\'s row "mix"'),
        ({"names": ("b", "a", "c"), "upper": (2, 1, None)}, 'row "mix"'),
    ],
)
def test_another_model_is_told_apart(original, changes, difference):
    assert difference in verify(original, model=replace(PLAN, **changes)).failure.reason


def test_a_reordered_model_and_a_relaxation_are_recognised(original):
    rows = [row._replace(terms={2 - j: v for j, v in row.terms.items()}) for row in PLAN.rows]
    mirrored = Program(
        PLAN.names[::-1], PLAN.lower[::-1], PLAN.upper[::-1], tuple(rows[::-1]), offset=7
    )
    assert verify(original, model=mirrored)
    report = verify(original, model=replace(PLAN, integer=frozenset({0})))
    assert report.valid and report.relaxation and "relaxation" in str(report)
    integral = one_leaf(WHOLE, BEST, [2, 1], -a, b - a)
    assert (
        "integer variable"
        in verify(integral, model=replace(WHOLE, integer=frozenset())).failure.reason
    )
    assert not verify(linquery.explore(max, 3), model=PLAN)


def test_other_things_than_trees_and_programs_are_refused(original):
    with pytest.raises(InputError, match="needs a tree"):
        verify("tree.json")
    with pytest.raises(InputError, match="must be a Program"):
        verify(original, model="plan.lp")


def test_a_proof_that_exceeds_the_budget_is_not_claimed(monkeypatch):
    monkeypatch.setattr("linquery.checker.audit._PROVER_STEPS", 0)
    report = verify(one_leaf(WHOLE, BEST, [2, 1], -a))
    assert "the proof for one leaf takes more" in report.unchecked[-1]


def test_a_lying_prover_is_caught(monkeypatch):
    def lie(self, premises):
        return ((0, 1), (max(premises), 1)) if self.facts else honest(self, premises)

    honest = Prover.assume_all
    monkeypatch.setattr(Prover, "assume_all", lie)
    assert "no contradiction" in verify(one_leaf(WHOLE, BEST, [2, 1], -a)).failure.reason
    tree = linquery.trace(lambda c: c[0] > 0, [1, 1]).tree
    assert "no contradiction" in verify(tree, lambda c, _: c[1] > 0).failure.reason


def test_the_checker_imports_no_solver_and_no_lp_code():
    folder = Path(linquery.checker.__file__).parent
    pending, seen = [f"linquery.checker.{file.stem}" for file in folder.glob("[a-z]*.py")], set()
    while pending:
        if (module := pending.pop()) in seen:
            continue
        seen.add(module)
        for node in ast.walk(ast.parse(Path(importlib.util.find_spec(module).origin).read_text())):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module] if isinstance(node, ast.ImportFrom) else []
            assert not {name.split(".")[0] for name in names} & {
                "parametric",
                "proximity",
                "blockopt",
            }
            pending += [name for name in names if name.startswith("linquery")]
    assert not seen & {"linquery", "linquery.algebra.feasibility", "linquery.support.parallel"}
    assert {name for name in seen if name.startswith("linquery.trees")} == {
        "linquery.trees.domain",
        "linquery.trees.parameters",
        "linquery.trees.structure",
    }
