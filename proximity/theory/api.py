"""Graver bases for users' data. The solver calls the same constructions without reading again."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from linquery.monitor import Monitor
from proximity.inputs.matrices import integer_matrix, integer_vector
from proximity.structure.matrices import Point
from proximity.theory import bounds, graver
from proximity.theory.bounds import CHEAP_WORK


def graver_basis(
    rows: Any, *, work_limit: int | None = None, monitor: Monitor | None = None
) -> list[Point]:
    """The Graver basis of an integer matrix, one vector of each ± pair.

    Parameters:
        rows: an integer matrix, as lists, a numpy array or a sympy matrix.
        work_limit: the most steps. A step is roughly one vector entry handled, and the count
            depends on the matrix alone, so the same call always ends the same way.
        monitor: counts the work, and may limit it.
    Returns: the vectors, each with its first non-zero entry positive, by ℓ1 norm and then as
        tuples.
    Raises: InputError for an entry that is not an integer, and LimitError beyond `work_limit`.
    Cost: about quadratic in the size of the basis, which can be exponential.

    >>> graver_basis([[1, 2, 3]])
    [(1, 1, -1), (2, -1, 0), (1, -2, 1), (3, 0, -1), (0, 3, -2)]
    """
    return graver.graver_basis(integer_matrix(rows), work_limit=work_limit, monitor=monitor)


def decompose(vector: Any, basis: Iterable[Sequence[int]]) -> list[tuple[Point, int]]:
    """Write a kernel vector as Σ times·g, over Graver elements g that are sign-compatible with it.

    Parameters:
        vector: an integer solution of Ax = 0.
        basis: the Graver basis of A, with one of each ± pair.
    Returns: the pairs (g, times), with times ≥ 1.
    Raises: InputError if something is left over.
    Cost: one pass over the basis, however large the entries are: each element is taken as often as
        it fits, and can never fit again.

    >>> decompose((-700, 200, 100), graver_basis([[1, 2, 3]]))
    [((-2, 1, 0), 200), ((-3, 0, 1), 100)]
    """
    point = integer_vector(vector)
    elements = (
        integer_vector(g, f"element {i} of the basis", len(point)) for i, g in enumerate(basis)
    )
    return graver.decompose(point, elements)


def graver_norm(rows: Any, *, work_limit: int = CHEAP_WORK, monitor: Monitor | None = None) -> int:
    """A value for G: the largest ℓ1 norm of a Graver element of the matrix, or a bound on it.

    Parameters:
        rows: an integer matrix, as lists, a numpy array or a sympy matrix.
        work_limit: the steps that the basis may take (see `graver_basis`).
        monitor: counts the work, and may limit it.
    Returns: the norm if the basis is found, which is 0 for a trivial kernel, and otherwise a bound
        by Proposition 12. It depends on the arguments alone, never on the clock.
    Raises: InputError for an entry that is not an integer.
    Cost: `work_limit` steps at most, and then one elimination.

    >>> graver_norm([[1, 2, 3] * 1000]), graver_norm([[1, 2, 3]], work_limit=0)
    (5, 7)
    """
    return bounds.graver_norm(integer_matrix(rows), work_limit=work_limit, monitor=monitor)
