"""The public steps of section 4. Each reads its arguments, and calls the paper's construction."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from linquery.inputs.arrays import read_integer
from linquery.inputs.axis import Axis, read_matrix
from linquery.monitor import Monitor
from linquery.program import Vector
from proximity.inputs.matrices import integer_matrix, integer_vector, integers
from proximity.problem import NFold
from proximity.structure.matrices import Point
from proximity.theory import bounds, graver, naive_gap, proof, steinitz
from proximity.theory.bounds import CHEAP_WORK
from proximity.theory.naive_gap import NaiveGap
from proximity.theory.proof import GraverStep, ProximityReport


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


def steinitz_order(vectors: Any, monitor: Monitor | None = None) -> list[int]:
    """The indices of the vectors, in an order whose prefix sums stay near the segment from 0 to s.

    In every norm at once, the sum of the first k vectors is within r times the longest vector of
    the point max(k − r, 0)/n · s. For s = 0 that is Theorem 9; Theorem 10 needs the general case.

    Parameters:
        vectors: n rational vectors with r entries each, whose sum is s.
        monitor: counts the work, and may limit it.
    Returns: a permutation of 0, …, n − 1.
    Raises: InputError if their lengths differ.
    Cost: O(n²r) additions, and O(nr log n) kernels of matrices with r + 1 rows.

    >>> steps = [(1,), (1,), (1,), (-1,), (-1,), (-1,)]
    >>> [steps[i] for i in steinitz_order(steps)]
    [(-1,), (1,), (-1,), (1,), (-1,), (1,)]
    """
    return steinitz.steinitz_order(read_matrix(vectors, "the list of vectors"), monitor)


def fractional_blocks(problem: NFold, x: Any) -> list[int]:
    """The blocks in which x is not integral. They are among the `non_vertex_blocks`.

    Parameters:
        problem: an n-fold program.
        x: a number for each variable.
    Returns: their indices, in order.
    Raises: InputError if x has another length.
    Cost: linear in x.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> fractional_blocks(problem, [3, 0, 1, "4/3"])
    [1]
    """
    return proof.fractional_blocks(problem, _vector(problem, x, "x"))


def near_integer_point(problem: NFold, x: Any) -> Point:
    """y*: in each block, a nearest integer point to x on the minimal face that holds x.

    Parameters:
        problem: an n-fold program with small finite bounds.
        x: a point that lies in each block's integer hull.
    Returns: the point, which may break the linking rows.
    Raises: InputError for a vector that does not fit or a missing bound, and LimitError for a block
        that is too large to list.
    Cost: a small LP for each point of each block.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> near_integer_point(problem, [2, "2/3", 1, "4/3"])
    (3, 0, 0, 2)
    """
    return proof.near_integer_point(problem, _vector(problem, x, "x"))


def nearest_optimum(
    problem: NFold, c: Any, target: Any, monitor: Monitor | None = None
) -> Point | None:
    """An optimal integer solution that is nearest to `target`, or None if there is no solution.

    Parameters:
        problem: an n-fold program with small finite bounds.
        c: a cost for each variable.
        target: any point. Distance is in ℓ1.
        monitor: counts the work, and may limit it.
    Returns: the solution, or None.
    Raises: InputError for a vector that does not fit or a missing bound, and LimitError for a block
        that is too large to list.
    Cost: a step for each point of each block and each reachable sum.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> nearest_optimum(problem, [0, 0, 0, 0], [0, 2, 2, 0])
    (0, 2, 3, 0)
    """
    c, target = _vector(problem, c, "c"), _vector(problem, target, "the target")
    return proof.nearest_optimum(problem, c, target, monitor)


def graver_steps(
    problem: NFold, y: Any, z: Any, monitor: Monitor | None = None
) -> list[GraverStep]:
    """y − z as sign-compatible Graver elements of the blocks, their images in Steinitz order.

    Parameters:
        problem: an n-fold program.
        y, z: integer points that meet each block's own rows.
        monitor: counts the work, and may limit it.
    Returns: a `GraverStep` for each element, repeats included.
    Raises: InputError if a block's part of y − z is not in its kernel.
    Cost: the Graver basis of each block that differs, and `steinitz_order`.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> graver_steps(problem, [3, 0, 3, 0], [0, 2, 3, 0])
    [GraverStep(block=0, element=(3, -2), image=(3,), prefix_sum=(3,))]
    """
    y, z = integers(_vector(problem, y, "y"), "y"), integers(_vector(problem, z, "z"), "z")
    return proof.graver_steps(problem, y, z, monitor)


def proximity_report(
    problem: NFold, c: Any, x: Any = None, monitor: Monitor | None = None
) -> ProximityReport:
    """Follow the whole proof from x*, with the exact G, on a program that has an integer solution.

    Parameters:
        problem: an n-fold program with small finite bounds.
        c: a cost for each variable.
        x: a feasible point of the relaxation over the hulls; by default an optimal vertex. For any
            other point the claims can fail.
        monitor: counts the work, and may limit it.
    Returns: a `ProximityReport`. Printing it gives each quantity beside its bound.
    Raises: InputError if there is no integer solution or x is not feasible, and LimitError for a
        block that is too large to list.
    Cost: that of all the steps above.

    >>> from proximity import nfold
    >>> problem = nfold([[1, 0]], [[2, 3]], [3], [[6], [6]], upper=3)
    >>> report = proximity_report(problem, [2, 0, 1, 0])
    >>> report.G, report.z, all(claim.found <= claim.bound for claim in report.claims)
    (5, (3, 0, 0, 2), True)
    """
    c, x = _vector(problem, c, "c"), None if x is None else _vector(problem, x, "x")
    return proof.proximity_report(problem, c, x, monitor)


def naive_gap_family(n: int) -> NaiveGap:
    """The member with n blocks, n odd. Its two optima differ by n − 1 in the last variable.

    Parameters:
        n: the number of blocks.
    Returns: a `NaiveGap` with the `problem`, its `cost` and both optima.
    Raises: InputError unless n is odd and positive.
    Cost: linear in n.

    >>> family = naive_gap_family(5)
    >>> family.naive_optimum[-2:], family.integer_optimum[-2:]
    ((15, 0), (9, 4))
    """
    return naive_gap.naive_gap_family(read_integer(n, "n", 1))


def _vector(problem: NFold, value: Any, what: str) -> Vector:
    return Axis("variable", problem.program.names).vector(value, what)
