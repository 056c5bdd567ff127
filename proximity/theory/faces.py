"""Integer hulls written out point by point, for n-fold programs that are small enough.

Section 4 of the paper argues about the hulls Q_i and their faces. Here they are explicit, so that
`proof` can show each step. The solver never needs that. Every bound must be finite.
"""

from __future__ import annotations

from collections.abc import Sequence

from linquery.errors import InputError, LimitError
from linquery.program import Row, Vector
from linquery.rationals import Rational, simplify
from parametric import BlockLP, Interval, Vertices, solve
from proximity.problem import NFold, NFoldBlock
from proximity.structure.enumeration import integer_points
from proximity.structure.matrices import Point

MAX_TRIALS = 1_000_000
"""The most values that are tried in listing one block. It keeps that to a few seconds."""


def block_points(block: NFoldBlock) -> list[Point]:
    """All integer points of a block, in lexicographic order.

    >>> from proximity.programs import nfold
    >>> block_points(nfold([], [[2, 3]], [], [[12]], upper=9).blocks[0])
    [(0, 4), (3, 2), (6, 0)]
    """
    for j, bounds in enumerate(zip(block.lower, block.upper), block.offset):
        if None in bounds:
            raise InputError(f"variable {j} needs finite bounds for its block to be enumerated")
    rows = [Row("", terms, b, b) for terms, b in zip(block.B.sparse_rows(), block.b)]
    points = integer_points(rows, block.lower, block.upper, MAX_TRIALS, MAX_TRIALS)
    if points is None:
        raise LimitError(f"the block at variable {block.offset} is too large to enumerate")
    return points


def hull_vertex(problem: NFold, c: Vector) -> Vector | None:
    """x*: an optimal vertex of the relaxation over the blocks' integer hulls, if it is feasible.

    >>> from proximity.programs import nfold
    >>> hull_vertex(nfold([[1, 0]], [[2, 3]], [4], [[6], [6]], upper=3), [2, 0, 1, 0])
    (3, 0, 1, mpq(4,3))
    """
    hulls = [Vertices.from_points(block_points(block), block.A.width) for block in problem.blocks]
    A = [[a for block in problem.blocks for a in block.A.rows[k]] for k in range(len(problem.b0))]
    x = solve(BlockLP(hulls, A, problem.b0, maximize=problem.program.maximize), c).x
    return None if x is None else tuple(map(simplify, x))


def minimal_face(points: Sequence[Point], x: Vector) -> list[Point]:
    """The points that lie on the smallest face of their convex hull that holds x.

    A point p is on that face exactly if x + step·(x − p) is in the hull for some step > 0. That is
    one small LP for each point.

    >>> square = [(0, 0), (0, 2), (2, 0), (2, 2)]
    >>> minimal_face(square, (1, 0)), minimal_face(square, (2, 2))
    ([(0, 0), (2, 0)], [(2, 2)])
    """
    t = len(x)
    blocks = [Vertices.from_points(points, t), Interval(0, 1)]

    def longest_step(p: Vector) -> Rational:
        A = [[*(int(j == k) for j in range(t)), p[k] - x[k]] for k in range(t)]
        step = solve(BlockLP(blocks, A, x), [0] * t + [1]).objective
        if step is None:
            raise InputError(f"({', '.join(map(str, x))}) is not in the integer hull of its block")
        return step

    longest_step(x)  # the LP with p = x is feasible exactly if x is in the hull
    return [p for p in points if longest_step(p) > 0]
