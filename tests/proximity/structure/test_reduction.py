"""Reduced bases, checked by sympy's Gram–Schmidt."""

from random import Random

from hypothesis import assume, given, settings
from hypothesis import strategies as st
from sympy import GramSchmidt, Matrix, Rational

from proximity.structure.reduction import reduced_coordinates


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), whole=st.integers(1, 4), real=st.integers(0, 2))
def test_the_basis_is_reduced_and_spans_the_same_lattice(seed, whole, real):
    rng, n = Random(seed), real + whole
    size = rng.choice([3, 1000])
    vectors = [[rng.randint(-size, size), *rng.choices(range(-2, 3), k=n)] for _ in range(n)]
    assume(Matrix(vectors).rank() == n)
    change = Matrix(reduced_coordinates(vectors, real))
    assert abs(change.det()) == 1
    basis = change.inv().T * Matrix(vectors[real:])
    rows = [*(Matrix([v]) for v in vectors[:real]), *map(basis.row, range(whole))]
    stars = GramSchmidt(rows)[real:]
    for k in range(1, whole):
        mu = [basis.row(k).dot(star) / star.dot(star) for star in stars[:k]]
        assert all(2 * abs(a) <= 1 for a in mu)
        shrunk = (Rational(3, 4) - mu[-1] ** 2) * stars[k - 1].dot(stars[k - 1])
        assert stars[k].dot(stars[k]) >= shrunk
