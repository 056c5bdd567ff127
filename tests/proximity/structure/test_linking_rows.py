from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_models import random_model

from blockopt import build_model, solve
from blockopt.solver import ModelSolver


def found(rows, size, method="auto", blocks=None, integer=False):
    A = [dict.fromkeys(row, 1) for row in rows]
    model = build_model([1] * size, A, [1] * len(A), blocks=blocks, integer=integer)
    layout = ModelSolver(model.program, model.blocks, method).layout
    return sorted(layout.links), layout.block_count, layout.depth


def groups(size, width):
    return [range(start, start + width) for start in range(0, size, width)]


def test_dense_rows_over_single_variables():
    assert found([range(50)] * 2, 50) == ([0, 1], 50, 1)


def test_linking_rows_are_found_wherever_they_stand():
    rows = groups(60, 3)
    assert found([*rows[:7], range(60), *rows[7:], range(0, 60, 2)], 60) == ([7, 21], 20, 2)


def test_linking_rows_that_are_shorter_than_the_blocks_rows():
    rows = [row for row in groups(200, 50) for _ in range(15)]
    assert found([range(0, 200, 50), *rows], 200) == ([0], 4, 2)


def test_variables_in_no_block_are_blocks_of_their_own():
    assert found([range(10), (0, 1), (2, 3)], 11) == ([0], 9, 2)


def test_nested_structure_is_found_recursively():
    rows = [range(400), *groups(400, 40), *groups(400, 2)]
    assert found(rows, 400, "megiddo") == found(rows, 400, integer=True) == ([0], 10, 3)
    assert found(rows, 400) == (list(range(11)), 200, 2)


def test_all_rows_of_an_unstructured_model_are_linking():
    assert found([range(8)] * 6, 8, "npt") == found([range(8)] * 6, 8) == (list(range(6)), 8, 1)


def test_given_blocks_are_kept():
    rows = [range(6), *groups(6, 2)]
    assert found(rows, 6, blocks=[[1, 2]]) == ([0, 3], 3, 2)
    assert found(rows, 6, blocks=[]) == ([0, 1, 2, 3], 6, 1)


@pytest.mark.parametrize("method", ["auto", "npt"])
@given(st.lists(st.sets(st.integers(0, 24), max_size=5), max_size=30))
def test_any_layout_is_a_partition_into_independent_blocks(method, rows):
    program = build_model(
        [1] * 25, [dict.fromkeys(row, 1) for row in rows], [1] * len(rows)
    ).program
    layout = ModelSolver(program, None, method).layout
    assert (sorted(layout.variables()), sorted(layout.rows())) == (
        list(range(25)),
        list(range(len(rows))),
    )
    pending = [layout]
    for part in pending:
        pending += part.parts
        assert all(rows[i] <= set(part.variables()) for i in part.rows())


@pytest.mark.parametrize("method", ["auto", "megiddo"])
def test_large_blocks_are_solved_as_nested_programs(method):
    model = random_model(Random(3), [(1, 2), (1, 32)], integer=False, wild=0)
    flat = solve(type(model)(model.program, model.costs, ()))
    assert solve(model, method).x == flat.x
