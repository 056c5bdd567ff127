"""Integer lattices in echelon form: cosets, integer solutions of equations, integer kernels.

Section 2 of the paper takes the lattice ker(C) ∩ ℤⁿ for granted; this file computes it.

Invariant: each basis vector starts with a positive entry, its pivot, in a coordinate of its own.
Whenever a basis vector is written it is reduced by the later ones. That makes it a row of the
Hermite normal form of the lattice as it then is, so its length in bits stays polynomial.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from heapq import heapify, heappop, heappush
from math import gcd, prod
from typing import Any, TypeAlias

from linquery.algebra.definitions import add_terms
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.rationals import Rational, divide
from proximity.structure.matrices import Matrix, Point

_Sparse: TypeAlias = dict[int, Any]  # of ints
_Step: TypeAlias = tuple[int, int, tuple[tuple[int, int], ...]]


class Lattice:
    """The integer combinations of the vectors added so far, a subgroup of ℤ^dimension.

    >>> lattice = Lattice(3, [(2, 0, 1), (0, 3, 0)])
    >>> (4, -3, 2) in lattice, (1, 0, 0) in lattice
    (True, False)
    >>> lattice.reduce((5, 7, 0))
    (1, 1, -2)
    >>> lattice.rank, lattice.index
    (2, None)
    >>> lattice.add((0, 0, 5)), lattice.index
    (True, 30)
    """

    def __init__(self, dimension: int, generators: Iterable[Sequence[int]] = ()) -> None:
        self.dimension = dimension
        self._basis: dict[int, _Sparse] = {}
        self._steps: list[_Step] | None = None
        for generator in generators:
            self.add(generator)

    @property
    def rank(self) -> int:
        """The dimension of the lattice's span."""
        return len(self._basis)

    @property
    def index(self) -> int | None:
        """The number of cosets, or None if there are infinitely many."""
        if self.rank < self.dimension:
            return None
        return prod(vector[pivot] for pivot, vector in self._basis.items())

    @property
    def basis(self) -> list[Point]:
        """The Hermite normal form: an echelon basis that depends on the lattice alone."""
        self._shorten(self._basis)
        vectors = (self._basis[pivot] for pivot in sorted(self._basis))
        return [tuple([v.get(k, 0) for k in range(self.dimension)]) for v in vectors]

    def add(self, vector: Sequence[int]) -> bool:
        """Add a generator, and say whether the lattice grew. Costs O(rank · dimension) steps."""
        return self.add_sparse(dict(enumerate(self._checked(vector))))

    def add_sparse(self, entries: Mapping[int, int]) -> bool:
        """`add` for a mapping from coordinates to ints. Only the entries it meets cost time."""
        vector: _Sparse = {k: a for k, a in entries.items() if a}
        written = []
        while vector:
            pivot = min(vector)
            a, old = vector[pivot], self._basis.get(pivot)
            if old is not None and a % old[pivot] == 0:
                add_terms(vector, -a // old[pivot], old)
                continue
            if old is None:
                self._basis[pivot], vector = _combine(1 if a > 0 else -1, vector, 0, {}), {}
            else:
                self._basis[pivot], vector = _gcd_step(old, vector, pivot)
            written.append(pivot)
        if written:
            self._shorten(written)
            self._steps = None
        return bool(written)

    def reduce(self, vector: Iterable[int]) -> Point:
        """The one point of vector + lattice whose entry at each pivot p lies in 0..p − 1.

        `vector` must be `dimension` ints. For the sake of inner loops that is not checked.
        Costs one step for each non-zero entry of the basis.
        """
        steps = self._steps
        if steps is None:
            steps = self._steps = [
                (pivot, v[pivot], tuple(v.items())) for pivot, v in sorted(self._basis.items())
            ]
        rest = list(vector)
        for pivot, size, entries in steps:
            if times := rest[pivot] // size:
                for k, a in entries:
                    rest[k] -= times * a
        return tuple(rest)

    def separate(self, vector: Sequence[int]) -> dict[int, Rational] | None:
        """Factors by coordinate whose sum is integer on the lattice and not on the vector."""
        rest = self.reduce(vector)
        k = next((k for k, a in enumerate(rest) if a), None)
        if k is None:
            return None
        factors = {k: divide(1, self._basis[k][k] if k in self._basis else 2 * rest[k])}
        for pivot in sorted((p for p in self._basis if p < k), reverse=True):
            if total := sum([a * factors.get(i, 0) for i, a in self._basis[pivot].items()]):
                factors[pivot] = divide(-total, self._basis[pivot][pivot])
        return factors

    def __contains__(self, vector: Sequence[int]) -> bool:
        return not any(self.reduce(self._checked(vector)))

    def _checked(self, vector: Sequence[int]) -> Sequence[int]:
        if len(vector) != self.dimension:
            raise InputError(f"a vector of this lattice must have length {self.dimension}")
        return vector

    def _shorten(self, pivots: Iterable[int]) -> None:
        """Reduce each of these basis vectors by all later ones."""
        for pivot in sorted(pivots, reverse=True):
            vector = self._basis[pivot]
            pending = [k for k in vector if k != pivot]
            heapify(pending)
            while pending:
                k = heappop(pending)
                later = self._basis.get(k)
                if later is not None and (times := vector.get(k, 0) // later[k]):
                    for filled in later.keys() - vector.keys():
                        heappush(pending, filled)
                    add_terms(vector, -times, later)


def fractional_combination(
    rows: Sequence[Mapping[int, int]], rhs: Sequence[int], monitor: Monitor | None = None
) -> dict[int, Rational] | None:
    """Factors by row that make the left of Σ rows[i][j]·x_j = rhs[i] integer, but not the right.

    There are none exactly if the equations have a solution in integers of any sign.

    All numbers must be ints. The test is whether `rhs` lies in the lattice of the columns. Short
    rows are eliminated first, so a column meets only its own block and the linking rows, and the
    cost on a block-structured system is near linear.

    >>> fractional_combination([{0: 1, 1: 1}, {0: 1, 1: -1}], [4, 2])
    >>> fractional_combination([{0: 1, 1: 1}, {0: 1, 1: -1}], [4, 1])
    {1: mpq(1,2), 0: mpq(-1,2)}
    """
    if len(rows) != len(rhs):
        raise InputError(f"there are {len(rows)} rows but {len(rhs)} right-hand sides")
    monitor = monitor or Monitor()
    order = sorted(range(len(rows)), key=lambda i: len(rows[i]))
    columns: dict[int, _Sparse] = {}
    for position, i in enumerate(order):
        for j, a in rows[i].items():
            columns.setdefault(j, {})[position] = a
    lattice = Lattice(len(rows))
    for column in sorted(columns.values(), key=len):
        monitor.check()
        lattice.add_sparse(column)
    factors = lattice.separate([rhs[i] for i in order])
    return factors and {order[k]: a for k, a in factors.items()}


def kernel_basis(matrix: Matrix, monitor: Monitor | None = None) -> list[Point]:
    """The Hermite basis of the integer solutions of Ax = 0, in polynomial time.

    The points (Ax, x) form a lattice. In its echelon basis the vectors with Ax = 0 come last.

    >>> kernel_basis(Matrix.of([[1, 2, 3]]))
    [(1, 1, -1), (0, 3, -2)]
    """
    monitor = monitor or Monitor()
    height = len(matrix.rows)
    graph = Lattice(height + matrix.width)
    for j, column in reversed(list(enumerate(matrix.columns))):
        monitor.check()
        graph.add_sparse(dict(enumerate(column)) | {height + j: 1})
    return [vector[height:] for vector in graph.basis if not any(vector[:height])]


def _gcd_step(old: _Sparse, new: _Sparse, pivot: int) -> tuple[_Sparse, _Sparse]:
    """Two vectors with the same integer span: one has the gcd at the pivot, the other zero."""
    divisor = gcd(old[pivot], new[pivot])
    a, b = old[pivot] // divisor, new[pivot] // divisor
    y = pow(b, -1, a)
    return _combine((1 - y * b) // a, old, y, new), _combine(-b, old, a, new)


def _combine(a: int, u: _Sparse, b: int, v: _Sparse) -> _Sparse:
    """a·u + b·v."""
    return {k: total for k in u | v if (total := a * u.get(k, 0) + b * v.get(k, 0))}
