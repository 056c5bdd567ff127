"""Duals, reduced costs and right-hand-side ranges, against solves of the changed model."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_models import random_model

import blockopt
import parametric
from linquery import InputError, LimitError

SMALL, FAR = Fraction(1, 10**9), 10**6


def moved(model, i, dual, activity):
    """The right-hand side of row i that moves, and the model as a function of it."""
    row, rows = model.program.rows[i], model.program.rows
    dual *= 1 if model.program.maximize else -1
    is_low = row.upper is None or dual < 0 or (not dual and activity == row.lower)
    sides = ["lower", "upper"] if row.lower == row.upper else ["lower" if is_low else "upper"]

    def at(value):
        new = row._replace(**dict.fromkeys(sides, value))
        return replace(model, program=replace(model.program, rows=(*rows[:i], new, *rows[i + 1 :])))

    return getattr(row, sides[0]), at


@settings(max_examples=120)
@given(seed=st.integers(0, 10**6))
def test_the_dual_gives_the_objective_exactly_on_the_range(seed):
    rng = Random(seed)
    shape = rng.choice([[(3, 5)], [(1, 2), (2, 3)]])
    model = random_model(rng, shape, integer=False, reach=3, open_sides=0.2, wild=0)
    solution = blockopt.solve(model)
    if solution.status != "optimal":
        return
    for i, ends in enumerate(blockopt.rhs_ranges(solution).values()):
        dual = solution.duals[i]
        own, at = moved(model, i, dual, model.program.rows[i].activity(solution.x))

        def is_predicted(value, own=own, at=at, dual=dual):
            return blockopt.solve(at(value)).objective == solution.objective + dual * (value - own)

        for way, end in zip((-1, 1), ends):
            assert is_predicted(own + way * FAR if end is None else end)
            assert end is None or (way * (end - own) >= 0 and not is_predicted(end + way * SMALL))


def test_a_textbook_report():
    model = blockopt.build_model(
        [3, 5, 1],
        [[1, 0, 1], [0, 2, 2], [3, 2, 0]],
        [4, 12, 18],
        names=["doors", "windows", "frames"],
        row_names=["metal", "wood", "glass"],
    )
    solution = blockopt.solve(model)
    for result in (solution, solution.tree.replay()):
        assert result.values == {"doors": 2, "windows": 6, "frames": 0}
        assert result.dual_values == {"metal": 0, "wood": Fraction(3, 2), "glass": 1}
        assert result.reduced_costs == {"doors": 0, "windows": 0, "frames": -2}
        ranges = {"metal": (2, None), "wood": (6, 18), "glass": (12, 24)}
        assert blockopt.rhs_ranges(result) == ranges
    assert list(blockopt.rhs_ranges(solution, "wood")) == ["wood"]
    with pytest.raises(InputError, match='no row "wod"; did you mean "wood"'):
        blockopt.rhs_ranges(solution, ["wod"])
    with pytest.raises(LimitError):
        blockopt.rhs_ranges(solution, time_limit=0)


def test_a_reduced_cost_is_the_rate_of_the_objective_when_minimising():
    def least(forced):
        model = blockopt.build_model([2, 7], [[1, 2]], [4], ">=", lower=[0, forced], maximize=False)
        return blockopt.solve(model)

    assert least(0).reduced_costs["x1"] == least(1).objective - least(0).objective == 3


def test_what_has_no_ranges():
    integer = blockopt.solve(blockopt.build_model([1], [[2]], [3], integer=True))
    assert integer.dual_values is integer.reduced_costs is None
    hull = parametric.BlockLP([parametric.Vertices([[0], [2]])], [[1]], [1])
    for solution, cause in [
        (integer, "no duals"),
        (blockopt.solve(blockopt.build_model([1])), "unbounded"),
        (parametric.solve(hull, [1]), "rows and bounds"),
    ]:
        with pytest.raises(InputError, match=cause):
            blockopt.rhs_ranges(solution)
