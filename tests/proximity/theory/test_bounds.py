from itertools import product

import pytest
import sympy
from hypothesis import given
from small_matrices import matrices, matrices_of, norm

from linquery.errors import LimitError
from linquery.monitor import Monitor
from proximity import graver_basis, graver_norm
from proximity.inputs.matrices import integer_matrix
from proximity.structure.treedepth import elimination_forest
from proximity.theory import bounds


def true_norm(rows):
    return max(map(norm, graver_basis(rows)), default=0)


@given(matrices(4, 5, 2))
def test_the_norm_bounds_hold(rows):
    matrix, truth = integer_matrix(rows), true_norm(rows)
    depth = elimination_forest(matrix.sparse_rows()).depth
    assert graver_norm(rows, work_limit=10**9) == truth
    assert truth <= bounds.treedepth_norm_bound(depth, matrix.delta)
    flat = bounds.few_rows_norm_bound(len(rows), matrix.delta)
    assert truth <= graver_norm(rows, work_limit=0) <= flat


@given(matrices_of(1, 6, 2), matrices_of(1, 3, 2), matrices_of(1, 3, 2))
def test_proposition_12(linking, left, right):
    rows = [*linking, *sympy.diag(sympy.Matrix(left), sympy.Matrix(right)).tolist()]
    G = max(true_norm(left), true_norm(right))
    truth = true_norm(rows)
    assert truth <= bounds.linked_norm_bound(1, integer_matrix(linking).delta, G)
    assert truth <= graver_norm(rows, work_limit=0)


def test_the_fallback_does_not_grow_with_the_number_of_blocks():
    def fallback(n):
        own = [[int(j // 2 == i) for j in range(2 * n)] for i in range(n)]
        return graver_norm([[1, 0] * n, *own], work_limit=0)

    assert fallback(5) == fallback(40) == bounds.linked_norm_bound(1, 1, 3)


def test_a_limit_of_the_monitor_is_not_mistaken_for_the_work_limit():
    with pytest.raises(LimitError):
        graver_norm([[1, 2, 3]], monitor=Monitor(time_limit=-1))


def test_the_radius_counts_norms_and_not_elements():
    count = (2**4 * 2 * 4 + 1) * 33**2
    assert bounds.element_count_bound(2, 2, 4) == count
    assert bounds.radius_from_rounded(2, 2, 4) == 4 * count
    assert bounds.radius_from_vertex(2, 2, 4) == 4 * count + 2**3 * 4


def test_the_radius_is_within_the_statement_of_theorem_10():
    for r, delta, G in product(range(1, 6), range(1, 6), range(20)):
        assert bounds.radius_from_vertex(r, delta, G) <= (2 * r * delta * G + 1) ** (r + 4)
