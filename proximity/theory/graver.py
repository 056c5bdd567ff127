"""Graver bases (section 2 of the paper), and the decomposition of a kernel vector over one.

Write u ⊑ v if every u_k lies between 0 and v_k. The Graver basis of A is the set of ⊑-minimal
non-zero integer solutions of Ax = 0. It is computed by project-and-lift, which looks at one more
coordinate in each round.

Invariant: cut down to the coordinates seen so far, the vectors in hand are exactly the ⊑-minimal
non-zero points of the kernel lattice cut down in the same way, one of each ± pair. Every one of
them extends to a Graver element, so no round holds more vectors than the answer.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from operator import add, neg

from linquery.errors import InputError, LimitError
from linquery.monitor import Monitor
from proximity.structure.lattice import kernel_basis
from proximity.structure.matrices import Matrix, Point


class WorkLimitError(LimitError):
    """The work limit was reached. Unlike a limit of the monitor, that does not depend on timing."""


def graver_basis(
    matrix: Matrix, *, work_limit: int | None = None, monitor: Monitor | None = None
) -> list[Point]:
    """The Graver basis of an integer matrix, one vector of each ± pair."""
    work = _Work(work_limit, monitor or Monitor())
    work.spend(matrix.width * (matrix.width + len(matrix.rows)))
    vectors: list[Point] = []
    seen: list[int] = []
    # An echelon basis vector is invisible until its pivot is seen, so the pivots go first.
    for generator in kernel_basis(matrix, work.monitor):
        pivot = next(k for k, a in enumerate(generator) if a)
        work.spend(len(vectors) * matrix.width)
        lifts = [lift for v in vectors for lift in _smallest_lifts(v, generator, pivot)]
        vectors = [*_complete(lifts, seen, pivot, work), generator]
        seen.append(pivot)
    unseen = sorted(set(range(matrix.width)).difference(seen))
    while unseen:
        work.spend(len(vectors) * len(unseen))
        sparsest = min(unseen, key=lambda k: sum([v[k] != 0 for v in vectors]))
        vectors = _complete(vectors, seen, sparsest, work)
        unseen.remove(sparsest)
        seen.append(sparsest)
    return sorted((max(v, _negate(v)) for v in vectors), key=lambda v: (sum(map(abs, v)), v))


def decompose(vector: Point, basis: Iterable[Point]) -> list[tuple[Point, int]]:
    """A kernel vector as Σ times·g, over Graver elements g that are sign-compatible with it."""
    rest, parts = vector, []
    for element in basis:
        for g in (element, _negate(element)):
            times = min((a // step for a, step in zip(rest, g) if step), default=0)
            if times > 0:
                parts.append((g, times))
                rest = tuple([a - times * step for a, step in zip(rest, g)])
    if any(rest):
        raise InputError("the vector is not in the kernel, or the basis is not a Graver basis")
    return parts


class _Work:
    """A count of steps, with a limit."""

    def __init__(self, limit: int | None, monitor: Monitor) -> None:
        self.limit, self.monitor, self.spent = limit, monitor, 0

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.limit is not None and self.spent > self.limit:
            raise WorkLimitError(f"the Graver basis takes more than {self.limit:,} steps")
        self.monitor.check()


class _Index:
    """A growing list of vectors that can be searched by sign and by ⊑.

    A set of vectors is an int with one bit for each, so a search is one `&` for each coordinate.
    """

    def __init__(self, coordinates: Sequence[int], work: _Work) -> None:
        self.vectors: list[Point] = []
        self._work = work
        self._positive = dict.fromkeys(coordinates, 0)
        self._negative = dict.fromkeys(coordinates, 0)
        # _within[k][a] is the set of vectors whose entry k lies between 0 and a.
        self._within: dict[int, dict[int, int]] = {k: {} for k in coordinates}

    def add(self, vector: Point) -> int:
        """Append a vector, and return its bit."""
        bit = 1 << len(self.vectors)
        self.vectors.append(vector)
        self._work.spend(len(vector) + sum(map(len, self._within.values())))
        for k, within in self._within.items():
            if entry := vector[k]:
                (self._positive if entry > 0 else self._negative)[k] |= bit
            for a in within:
                if _between(entry, a):
                    within[a] |= bit
        return bit

    def partners(self, u: Point, among: int, seen: Sequence[int], new: int) -> Iterator[Point]:
        """The vectors in a set that are negative at `new` and sign-compatible with u on `seen`."""
        among &= self._negative[new]
        for k in seen:
            if u[k]:
                among &= ~(self._negative if u[k] > 0 else self._positive)[k]
        self._work.spend((1 + among.bit_count()) * len(u))
        while among:
            last = among.bit_length() - 1
            among ^= 1 << last
            yield self.vectors[last]

    def reduces(self, vector: Point) -> bool:
        """Whether some vector of the list is ⊑ this one, on the list's coordinates."""
        below = -1
        for k, within in self._within.items():
            a = vector[k]
            if a not in within:
                self._work.spend(len(self.vectors))
                within[a] = sum([1 << i for i, v in enumerate(self.vectors) if _between(v[k], a)])
            below &= within[a]
            if not below:
                return False
        return True


def _complete(vectors: list[Point], seen: list[int], new: int, work: _Work) -> list[Point]:
    """Add the vectors that become minimal when the coordinate `new` is seen as well.

    Each of them is a sum of two minimal vectors that are sign-compatible on `seen` and have
    opposite signs at `new`. Sums are tried in the order of their ℓ1 norm on `seen`. Whatever could
    reduce a sum is then already known, and a sum that nothing reduces is minimal for good.
    """
    if not any(v[new] for v in vectors):
        return vectors
    minimal: list[Point] = []
    index = _Index([*seen, new], work)
    members: dict[int, int] = {}  # by norm, the set of vectors that are not zero at `new`
    rising: dict[int, list[Point]] = {}  # by norm, those of them that are positive there
    totals: list[int] = []  # a heap of the norms that sums still to be tried can have
    queued: set[int] = set()

    def keep(v: Point) -> None:
        minimal.append(v)
        bits = index.add(v) | index.add(_negate(v))
        if v[new]:
            norm = sum([abs(v[k]) for k in seen])
            rising.setdefault(norm, []).append(v if v[new] > 0 else _negate(v))
            members[norm] = members.get(norm, 0) | bits
            for total in {norm + other for other in members} - queued:
                queued.add(total)
                heappush(totals, total)
            work.spend(len(members))

    for vector in vectors:
        keep(vector)
    while totals:
        total = heappop(totals)
        work.spend(len(members))
        for norm in [norm for norm in members if 2 * norm <= total and total - norm in members]:
            for u in rising[norm]:
                for v in index.partners(u, members[total - norm], seen, new):
                    if not index.reduces(candidate := tuple(map(add, u, v))):
                        keep(candidate)
    return minimal


def _smallest_lifts(vector: Point, generator: Point, pivot: int) -> list[Point]:
    """The points of vector + ℤ·generator that are nearest to 0 at the pivot, on either side."""
    times, remainder = divmod(vector[pivot], generator[pivot])
    choices = (times, times + 1) if remainder else (times,)
    return [tuple([a - m * step for a, step in zip(vector, generator)]) for m in choices]


def _between(entry: int, end: int) -> bool:
    return 0 <= entry <= end or end <= entry <= 0


def _negate(vector: Point) -> Point:
    return tuple(map(neg, vector))
