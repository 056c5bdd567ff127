import random
from itertools import combinations, product
from math import gcd

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from small_matrices import matrices, times, vectors

from linquery.errors import InputError, LimitError
from linquery.monitor import Monitor
from parametric.simplex.vectors import combination
from proximity.structure.lattice import Lattice, fractional_combination, kernel_basis
from proximity.structure.matrices import Matrix


def has_integer_solution(rows, rhs, monitor=None):
    """If not, the factors that say so must be a proof."""
    factors = fractional_combination(rows, rhs, monitor)
    if factors is not None:
        assert all(a.denominator == 1 for a in combination(factors, rows).values())
        assert sum(a * rhs[i] for i, a in factors.items()).denominator > 1
    return factors is None


def rank_and_volume(rows):
    """The rank, and the gcd of the minors of that size. Nested lattices differ in one of them."""
    matrix = sympy.polys.matrices.DomainMatrix.from_list([list(row) for row in rows], sympy.ZZ)
    rank = matrix.rank()
    choices = product(*(combinations(range(size), rank) for size in matrix.shape))
    return rank, gcd(*(int(matrix.extract(i, j).det()) for i, j in choices)) if rank else 1


@given(matrices(4, 3, 6), st.data())
def test_membership_rank_and_index_agree_with_minors(generators, data):
    m = len(generators[0])
    vector = data.draw(vectors(m, -6, 6))
    lattice = Lattice(m, generators)
    rank, volume = rank_and_volume(generators)
    member = rank_and_volume([*generators, vector]) == (rank, volume)
    assert (lattice.rank, lattice.index) == (rank, volume if rank == m else None)
    assert (vector in lattice) == member
    equations = [dict(enumerate(column)) for column in zip(*generators)]
    assert has_integer_solution(equations, vector) == member
    assert lattice.add(vector) == (not member)
    assert vector in lattice


@given(matrices(4, 4, 9), st.data())
def test_representatives_depend_on_the_coset_alone(generators, data):
    m = len(generators[0])
    vector = data.draw(vectors(m, -50, 50))
    shift = times(list(zip(*generators)), data.draw(vectors(len(generators), -9, 9)))
    lattice, reordered = Lattice(m, generators), Lattice(m, reversed(generators))
    representative = lattice.reduce(vector)
    assert reordered.reduce([a + b for a, b in zip(vector, shift)]) == representative
    assert [a - b for a, b in zip(vector, representative)] in lattice
    assert lattice.basis == reordered.basis


@given(matrices(3, 4, 3))
def test_the_kernel_basis_generates_the_integer_kernel(rows):
    basis = kernel_basis(Matrix.of(rows))
    kernel = Lattice(len(rows[0]), basis)
    assert kernel.rank == len(basis) == len(rows[0]) - rank_and_volume(rows)[0]
    assert not any(any(times(rows, vector)) for vector in basis)
    assert not basis or rank_and_volume(basis)[1] == 1


def test_entries_stay_below_the_index():
    rng = random.Random(0)
    lattice = Lattice(25, [[rng.randint(-99, 99) for _ in range(25)] for _ in range(25)])
    assert all(0 <= a <= lattice.index for vector in lattice.basis for a in vector)


def test_parity_is_seen_through_thousands_of_blocks():
    n = 5000
    rows = [dict.fromkeys(range(2 * n), 1)] + [{2 * i: 1, 2 * i + 1: 3} for i in range(n)]
    assert has_integer_solution(rows, [n] + [1] * n)
    assert not has_integer_solution(rows, [n + 1] + [1] * n)


def test_empty_systems():
    assert has_integer_solution([], [])
    assert has_integer_solution([{}], [0])
    assert not has_integer_solution([{}], [1])
    assert (Lattice(0).index, Lattice(0).reduce(())) == (1, ())


def test_wrong_lengths_are_refused():
    with pytest.raises(InputError, match="must have length 2"):
        Lattice(2).add([1, 2, 3])
    with pytest.raises(InputError, match="1 rows but 2 right-hand sides"):
        has_integer_solution([{0: 1}], [1, 2])


def test_the_monitor_can_stop_it():
    with pytest.raises(LimitError):
        has_integer_solution([{0: 1}], [1], Monitor(time_limit=-1))
