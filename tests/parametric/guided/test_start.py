"""A start is made exact, and judged against the proved optimum."""

from fractions import Fraction
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lp_reference import assert_right
from one_rule import assert_needs_only_the_answers
from polyhedra import dot
from random_models import random_model

import parametric
from blockopt import build_model, cost_ranges, solve
from linquery import InputError, verify

THIRDS = build_model([3, 2], [[3, 3], [1, 0]], [4, 1], names=["x", "y"])


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6))
def test_a_printed_vertex_is_found_again_and_judged(seed):
    rng = Random(seed)
    model = random_model(rng, [(3, 6)], integer=False, open_sides=0.2, wild=0, entries=9)
    costs = [a + rng.choice([0, 0, 0, 3]) for a in model.costs]
    vertex = solve(model, costs=costs).x
    style = rng.choice([".8g", ".13g", ".17g", ".9f"])
    start = [f"{float(a):{style}}" for a in vertex]
    solution = solve(model, rng.choice(["auto", "guided"]), start=start)
    assert_right(solution)
    assert_needs_only_the_answers(solution)
    assert verify(solution.tree, model=model)
    value, verdict = dot(model.costs, vertex) + model.program.offset, solution.start
    assert (verdict.x, verdict.objective) == (vertex, value)
    assert verdict.verdict == ("optimal" if value == solution.objective else "suboptimal")
    assert verdict.gap == (None if solution.ray else abs(solution.objective - value))
    assert (solution.x == vertex) == (verdict.verdict == "optimal") or solution.ray


@pytest.mark.parametrize(
    ("start", "verdict", "gap", "rows", "variables"),
    [
        ({"x": 1, "y": "0.33333333"}, "optimal", "0", {}, {}),
        ({"x": 1, "y": "0.33333351"}, "infeasible", None, {"r0": "53/100000000"}, {}),
        ({"x": 1, "y": 1 / 3}, "optimal", "0", {}, {}),
        ({"x": 1, "y": "0.3333"}, "suboptimal", "1/15000", {}, {}),
        ({"x": "0.5"}, "suboptimal", "13/6", {}, {}),
        ({"x": 2, "y": -1}, "infeasible", None, {"r1": "1"}, {"y": "1"}),
    ],
)
def test_verdicts(start, verdict, gap, rows, variables):
    found = solve(THIRDS, start=start).to_dict()["start"]
    assert [found[key] for key in ("verdict", "gap", "rows", "variables")] == [
        *(verdict, gap, rows, variables)
    ]


def test_a_difference_that_the_digits_show_is_not_rounded_away():
    large = build_model([1], [[1]], [10**12])
    assert solve(large, start=[10**12 - 1]).start.gap == 1
    assert solve(large, start=[10**12 + 1]).start.verdict == "infeasible"
    beside = build_model([1, 1], [[1, 1]], [10**6], upper=[None, "0.123456"])
    assert solve(beside, start=[10**6, "0.123456"]).start.rows == {"r0": Fraction("0.123456")}
    assert solve(beside, start=[999_999, "0.123456"]).start.gap == Fraction("0.876544")
    halves = build_model([1, 1], [[1, 1]], [1])
    assert solve(halves, start=["0.333333", "0.666665"]).start.gap == Fraction(2, 10**6)
    assert solve(halves, start=["0.333333", "0.666666"]).start.verdict == "optimal"
    small = build_model([10**9], [[1]], [Fraction(1, 10**12)])
    assert solve(small, start=[0]).start.verdict == "suboptimal"
    close = build_model([1, 1 + Fraction(1, 10**15)], [[1, 1]], [1])
    assert solve(close, "guided", start=[1, 0]).start.gap == Fraction(1, 10**15)
    empty = build_model([1], [[1], [-1]], [1, -1 - Fraction(1, 10**12)])
    assert solve(empty, start=[1]).start.rows == {"r1": Fraction(1, 10**12)}


@pytest.mark.parametrize("method", ["auto", "guided", "npt"])
def test_ranges_are_those_of_an_optimal_start(method):
    model = build_model([1, 1], [[1, 1]], [1])
    ranges = [cost_ranges(solve(model, method, start=x))["x0"] for x in ([1, 0], [0, 1], [0.5] * 2)]
    assert ranges == [(1, None), (None, 1), (1, 1)]


def test_an_integer_start():
    model = build_model([5, 6, 4], [[2, 3, 4]], [5], upper=1, integer=True)
    assert solve(model, start=[1, 0.9999999999, 0]).start.verdict == "optimal"
    assert solve(model, start=[0, 0, 1]).start.gap == 7
    assert solve(model, start=[1, 0.5, 0]).start.variables == {"x1": Fraction(1, 2)}


def test_a_number_as_a_key_means_what_it_does_for_costs():
    assert solve(THIRDS, start={0: 1, "y": 1 / 3}).start.verdict == "optimal"
    with pytest.raises(InputError, match='"x" is given twice'):
        solve(THIRDS, start={0: 1, "x": 0})
    with pytest.raises(InputError, match="may be a name, or the position"):
        solve(build_model([1, 2], upper=1, names=["1", "0"]), start={0: 1})


def test_bad_starts():
    with pytest.raises(InputError, match='no variable "z"'):
        solve(THIRDS, start={"z": 1})
    with pytest.raises(InputError, match="start"):
        solve(THIRDS, start=[1])
    with pytest.raises(InputError, match="rows and bounds"):
        parametric.solve(parametric.BlockLP([parametric.Vertices([[0], [1]])]), [1], start=[1])
