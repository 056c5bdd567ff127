import random
from fractions import Fraction

import pytest
from hypothesis import given
from small_matrices import matrices, norm

from linquery.errors import InputError
from proximity import steinitz_order


def check_order(vectors):
    order = steinitz_order(vectors)
    n, r = len(vectors), len(vectors[0])
    assert sorted(order) == list(range(n))
    total, prefix = [sum(column) for column in zip(*vectors)], [0] * r
    for k, i in enumerate(order, 1):
        prefix = [a + b for a, b in zip(prefix, vectors[i])]
        offset = [a - Fraction(max(k - r, 0), n) * s for a, s in zip(prefix, total)]
        for length in (norm, lambda v: max(map(abs, v))):
            assert length(offset) <= r * max(map(length, vectors))


@given(matrices(25, 3, 3))
def test_prefix_sums_stay_near_the_segment(vectors):
    check_order(sorted(vectors))


@given(matrices(12, 3, 3))
def test_prefix_sums_stay_near_zero_if_the_sum_is_zero(vectors):
    check_order(sorted(vectors + [tuple(-a for a in v) for v in vectors]))


def test_two_hundred_rational_vectors():
    rng = random.Random(0)
    check_order(sorted([Fraction(rng.randint(-20, 30), 7) for _ in range(3)] for _ in range(200)))


def test_no_vectors_and_no_dimensions():
    assert steinitz_order([]) == []
    assert sorted(steinitz_order([(), (), ()])) == [0, 1, 2]


def test_ragged_vectors_are_refused():
    with pytest.raises(InputError, match="row 1 of the list of vectors has length 1"):
        steinitz_order([(1, 2), (3,)])
