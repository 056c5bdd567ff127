"""Each separator and reduction on its own, against all the points of small programs."""

from dataclasses import replace
from random import Random

import pytest
from mixed_models import EAGER, best_value, corners, cut_at_once, lot_sizing, mixed
from one_rule import assert_needs_only_the_answers
from searches import assert_proved, kinds, searched

import blockopt
from linquery.algebra.forms import Form
from linquery.driver import run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from proximity.auto.plugins import DEFAULT
from proximity.auto.searches import branching
from proximity.branching.protocols import Problem, Unbounded
from proximity.cuts.aggregation import aggregations
from proximity.cuts.covers import covers
from proximity.cuts.gomory import gomory
from proximity.cuts.reductions import dual_fixing, narrower_bounds, probing, tighter_coefficients
from proximity.cuts.root import strengthened
from proximity.preparation import with_integer_data
from proximity.search.incumbent import Incumbent

PARTS = {
    **{one.__name__: {"separators": [one], "reducers": []} for one in DEFAULT.separators},
    **{one.__name__: {"separators": [], "reducers": [one]} for one in DEFAULT.reducers},
    "all": {},
    "coarse": {"effort": EAGER["effort"]._replace(bits=1)},
    "backwards": {"reducers": DEFAULT.reducers[::-1], "separators": []},
}


def stronger(model, **plugins):
    """The strengthened problem, and its bound."""
    sense = 1 if model.program.maximize else -1
    objective = [sense * form for form in Form.costs(len(model.costs))]
    program, plugins = with_integer_data(model.program), replace(DEFAULT, **plugins)
    problem = Problem(program, objective, Incumbent(), Monitor(), plugins)
    found, bound = run(strengthened(problem), ExactOracle(model.costs))
    return found, bound and sense * bound.evaluate(model.costs)


def test_the_parts_are_the_default_ones():
    named = {covers, aggregations, gomory, dual_fixing, narrower_bounds, probing}
    assert {*DEFAULT.separators, *DEFAULT.reducers} == {*named, tighter_coefficients}


@pytest.mark.parametrize("part", PARTS)
def test_no_point_is_lost_and_the_proof_holds(part, monkeypatch):
    cut_at_once(monkeypatch)
    changed = 0
    for seed in range(40):
        model = mixed(Random(f"{part}{seed}"))
        solution = searched(model, searches=[branching], **EAGER | PARTS[part])
        assert solution.objective == best_value(model)
        assert_proved(solution)
        if with_integer_data(model.program) is None:
            continue
        try:
            root = stronger(model, **PARTS[part])[0]
        except Unbounded:
            continue
        changed += bool(root.steps)
        if dual_fixing not in PARTS[part].get("reducers", DEFAULT.reducers):
            for z in corners(model.program):
                values = [*z, *root.program.activities(z)]
                ranges = [
                    *zip(root.program.lower, root.program.upper),
                    *(row[2:] for row in root.program.rows),
                ]
                for a, (low, high) in zip(values, ranges):
                    assert (low is None or low <= a) and (high is None or a <= high)
    assert changed >= 4


def test_a_cover_is_lifted():
    model = blockopt.build_model([6, 6, 6, 11], [[5, 5, 5, 10]], [14], upper=1, integer=True)
    root, bound = stronger(model, **PARTS["covers"])
    assert root.program.rows[-1][1:] == ({0: 1, 1: 1, 2: 1, 3: 2}, None, 2) and bound == 12


def test_a_large_constant_comes_down_to_the_bound():
    options = {"upper": [None, 1], "integer": [1]}
    model = blockopt.build_model([1, -3], [[1, -1000], [2, 0]], [0, 9], **options)
    root, _ = stronger(model, reducers=[narrower_bounds, tighter_coefficients], separators=[])
    assert [dict(row.terms) for row in root.program.rows] == [{0: 1}, {0: 1, 1: -5}]


def test_dual_fixing_asks_which_way_a_cost_points():
    for cost, ends in ((-1, (0, 0)), (0, (0, 0)), (1, (0, 1))):
        model = blockopt.build_model([cost, 5], [[2, 3]], [4], upper=1, integer=True)
        program = stronger(model, **PARTS["dual_fixing"])[0].program
        assert (program.lower[0], program.upper[0]) == ends


def test_aggregation_closes_the_gap_of_lot_sizing_and_auto_stays_linear():
    model = lot_sizing(Random(1), 4, 8)
    solution, relaxed = (
        searched(model, searches=[branching]),
        blockopt.solve(model, relax=True).objective,
    )
    bound = stronger(model, **PARTS["aggregations"])[1]
    assert relaxed + 0.9 * float(solution.objective - relaxed) < bound <= solution.objective
    assert {"derived.keeps", "combination"} <= kinds(solution.answer.certificate)
    assert_proved(solution)
    assert_needs_only_the_answers(solution)


def test_numbers_beyond_floats_get_no_cuts_and_the_right_answer(monkeypatch):
    cut_at_once(monkeypatch)
    for rows, upper in (([[10**400 + 1, 10**400 + 2, 3]], 2), ([[7, 9, -11]], [2, 10**400, 2])):
        model = blockopt.build_model(
            [2, 3, 1], rows, [rows[0][0] * 3 // 2], upper=upper, integer=True
        )
        expected = blockopt.solve(model).objective
        assert searched(model, searches=[branching], **EAGER).objective == expected
