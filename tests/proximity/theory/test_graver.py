from itertools import product

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from small_matrices import dot, matrices, norm, sign_compatible, times, vectors

from linquery.errors import InputError, LimitError
from linquery.monitor import Monitor
from proximity import decompose, graver_basis
from proximity.structure.lattice import kernel_basis
from proximity.structure.matrices import Matrix
from proximity.theory.graver import WorkLimitError


def oriented(vector):
    return max(vector, tuple(-a for a in vector))


def read_matrix(path):
    height, width, *entries = map(int, path.read_text().split())
    return [tuple(entries[i * width : (i + 1) * width]) for i in range(height)]


def minimal_kernel_points(rows, radius):
    """The Graver elements in a cube, by enumeration."""
    cube = np.array(list(product(range(-radius, radius + 1), repeat=len(rows[0]))))
    kernel = cube[~(cube @ np.array(rows).T).any(axis=1)].tolist()
    minimal = []
    for v in sorted(filter(any, map(tuple, kernel)), key=norm):
        if not any(all(a * a <= a * b for a, b in zip(g, v)) for g in minimal):
            minimal.append(v)
    return minimal


@pytest.mark.parametrize("name", ["ppi3", "hppi4", "hppi5", "trivial-kernel", "333"])
def test_published_bases(instances, name):
    folder = instances / "graver"
    basis = graver_basis(read_matrix(folder / f"{name}.mat"))
    assert sorted(basis) == sorted(map(oriented, read_matrix(folder / f"{name}.gra")))


@given(matrices(3, 4, 3) | matrices(1, 3, 9) | matrices(2, 5, 1))
@example([(0, 0), (0, 0)])
@example([(1, 0, 1), (0, 0, 0)])
@example([(6, 10, 15)])
def test_the_basis_agrees_with_enumeration(rows):
    radius = {5: 3, 4: 5}.get(len(rows[0]), 15)
    basis = graver_basis(rows)
    expected = set(map(oriented, minimal_kernel_points(rows, radius)))
    assert [g for g in basis if max(map(abs, g)) <= radius] == sorted(
        expected, key=lambda g: (norm(g), g)
    )
    assert not any(any(times(rows, g)) for g in basis)


def test_degenerate_matrices():
    assert graver_basis([]) == graver_basis([[]]) == graver_basis([[1, 0], [1, 1]]) == []
    assert graver_basis(np.zeros((0, 2))) == [(0, 1), (1, 0)]
    assert graver_basis([[10**30, 7]]) == [(7, -(10**30))]


def test_limits():
    with pytest.raises(WorkLimitError, match="more than 10,000 steps"):
        graver_basis([[1, 1, 10**9]], work_limit=10_000)
    assert len(graver_basis([[1, 2, 3]], work_limit=10_000)) == 5
    with pytest.raises(LimitError, match="time limit"):
        graver_basis([[1, 2, 3]], monitor=Monitor(time_limit=-1))


@given(matrices(2, 5, 3), st.data())
def test_kernel_vectors_decompose_sign_compatibly(rows, data):
    generators, basis = kernel_basis(Matrix.of(rows)), graver_basis(rows)
    weights = data.draw(vectors(len(generators), -(10**20), 10**20))
    vector = [dot(weights, [g[k] for g in generators]) for k in range(len(rows[0]))]
    parts = decompose(vector, basis)
    assert [sum(m * g[k] for g, m in parts) for k in range(len(vector))] == vector
    assert all(m >= 1 and oriented(g) in basis and sign_compatible(g, vector) for g, m in parts)


def test_other_vectors_do_not_decompose():
    with pytest.raises(InputError, match="not in the kernel"):
        decompose((1, 1), [(1, -1)])
    with pytest.raises(InputError, match="element 0 of the basis has length 2"):
        decompose((1, 1, 1), [(1, -1)])
