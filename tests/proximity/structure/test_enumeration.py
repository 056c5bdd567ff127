"""The list of a block's points is whole, or is given up at its limit."""

from itertools import product
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from searches import assert_proved

import blockopt
from linquery.program import Row
from proximity.structure.enumeration import integer_points


@given(seed=st.integers(0, 10**6))
def test_the_limit_on_points_is_exact(seed):
    rng = Random(seed)
    upper = [rng.randint(0, 5) for _ in range(3)]
    row = Row("", {j: rng.choice([-2, 1, 3]) for j in range(3)}, 0, rng.randint(0, 9))
    box = product(*(range(high + 1) for high in upper))
    points = [p for p in box if row.lower <= row.activity(p) <= row.upper]
    assert integer_points([row], [0] * 3, upper, 1000, len(points)) == points
    assert integer_points([row], [0] * 3, upper, 1000, len(points) - 1) is None


@pytest.mark.parametrize("method", ["auto", "megiddo"])
def test_a_long_last_range_is_not_left_for_the_checker_to_list(method):
    model = blockopt.build_model([1, 2], [[1, 0]], [(1, 8)], upper=[1, 5000], integer=True)
    solution = blockopt.solve(model, method=method)
    assert solution.objective == 10_001
    assert_proved(solution)
