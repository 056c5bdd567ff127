"""The Steinitz reordering (Theorem 9) with the constant r of Grinberg and Sevastyanov.

Given n vectors in ℚ^r with sum s, the order is chosen from the back.

Invariant: the k vectors not yet placed carry weights in [0, 1] that total k − r, and their
weighted sum is (k − r)/n · s. Their plain sum, a prefix sum of the order, differs from that point
by a combination of the vectors whose coefficients 1 − weight are non-negative and total r.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from linquery.inputs.axis import read_matrix
from linquery.monitor import Monitor
from linquery.rationals import Rational, common_denominator, divide
from proximity.structure.lattice import kernel_basis
from proximity.structure.matrices import Matrix, Point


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
    vectors = read_matrix(vectors, "the list of vectors")
    monitor = monitor or Monitor()
    scale = common_denominator(a for vector in vectors for a in vector)  # it changes no order
    points = [(*(int(scale * a) for a in vector), 1) for vector in vectors]
    n = len(points)
    r = len(points[0]) - 1 if points else 0
    if n <= r:
        return list(range(n))
    weights = dict.fromkeys(range(n), divide(n - r, n))
    tail = []
    for k in range(n, r, -1):
        monitor.check()
        shrink = divide(k - 1 - r, k - r)
        weights = _move_to_vertex({i: shrink * w for i, w in weights.items()}, points)
        # At most r + 1 weights of a vertex are fractional. Were none zero, they would total more
        # than k − 1 − r.
        tail.append(next(i for i, weight in weights.items() if weight == 0))
        del weights[tail[-1]]
    return [*weights, *reversed(tail)]


class _Group(NamedTuple):
    """Points that have the same weight, and their sum."""

    members: list[int]
    weight: Rational
    total: Point


def _move_to_vertex(weights: dict[int, Rational], points: Sequence[Point]) -> dict[int, Rational]:
    """Weights in [0, 1] with the same weighted sum, fractional only on independent points.

    Equal weights move as one group, which is halved when it can move no further. So a step
    settles many weights at once.
    """

    def group(members: list[int], weight: Rational) -> _Group:
        return _Group(members, weight, tuple(map(sum, zip(*[points[i] for i in members]))))

    by_weight: dict[Rational, list[int]] = {}
    for i, weight in weights.items():
        by_weight.setdefault(weight, []).append(i)
    groups = [group(members, weight) for weight, members in by_weight.items()]
    vertex = dict(weights)
    while True:
        for members, weight, _ in groups:
            vertex.update(dict.fromkeys(members, weight))
        groups = [g for g in groups if 0 < g.weight < 1]
        if directions := kernel_basis(Matrix.of(zip(*[g.total for g in groups]))):
            moves = list(zip(groups, directions[-1]))
            step = min(divide((1 if d > 0 else 0) - g.weight, d) for g, d in moves if d)
            groups = [g._replace(weight=g.weight + step * d) for g, d in moves]
            continue
        largest = max(groups, key=lambda g: len(g.members), default=None)
        if largest is None or len(largest.members) == 1:
            return vertex
        groups.remove(largest)
        groups += [group(largest.members[half::2], largest.weight) for half in (0, 1)]
