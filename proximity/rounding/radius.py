"""When a window is wide enough for Theorem 4 to say that it holds an optimal point."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from linquery.monitor import Monitor
from linquery.program import Row, Vector
from linquery.rationals import floor, magnitude
from parametric.problem import BlockLP
from proximity.hulls import EnumeratedHull, IntegerHull
from proximity.structure.matrices import Matrix
from proximity.theory.bounds import graver_norm, radius_from_vertex


class Radius:
    """The proximity radius around the relaxation's x, as a window around the search's base."""

    def __init__(
        self, lp: BlockLP, x: Vector, base: Sequence[int], is_vertex: bool, monitor: Monitor
    ) -> None:
        self._lp, self._x, self._base = lp, x, base
        self._is_vertex, self._monitor = is_vertex, monitor

    def within(self, window: int) -> bool:
        """Whether the window covers the radius. G is computed only once that is possible."""
        return window >= self._needed(1) and window >= self._needed(self._graver_norm)

    def _needed(self, G: int) -> int:
        lp, x = self._lp, self._x
        r = len(lp.links)
        if not self._is_vertex:
            # The proof needs a vertex only to bound the dimensions of the fractional blocks' faces,
            # slacks included, by r. Their numbers of variables bound them as well.
            parts = [x[start:end] for _, start, end in lp.spans()]
            parts += [(value,) for value in lp.linking.image(x)]
            r = max(r, sum(len(p) for p in parts if any(a.denominator != 1 for a in p)))
        delta = max(1, *(abs(a) for row in lp.linking.matrix for a in row))
        off_center = sum(magnitude(a - b) for a, b in zip(x, self._base))
        return radius_from_vertex(r, delta, G) + floor(off_center) + 1

    @cached_property
    def _graver_norm(self) -> int:
        hulls = {id(b): b for b in self._lp.blocks if isinstance(b, (EnumeratedHull, IntegerHull))}
        matrices = (_with_slacks(hull.constraints, hull.size) for hull in hulls.values())
        return max(
            [1, *(graver_norm(Matrix.of(matrix), monitor=self._monitor) for matrix in matrices)]
        )


def _with_slacks(rows: Sequence[Row], size: int) -> list[list[int]]:
    """The matrix of the rows as equations."""
    inequalities = [i for i, row in enumerate(rows) if row.lower is None or row.lower != row.upper]
    return [
        [int(row.terms.get(j, 0)) for j in range(size)] + [int(i == k) for k in inequalities]
        for i, row in enumerate(rows)
    ]
