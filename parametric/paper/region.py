"""The open polyhedron that the verdicts leave. A hyperplane that misses it needs no test.

A *corner* is the cone that some of the verdicts leave: an apex, which depends on c, and an edge for
each unknown, which does not. Every corner contains the region. So if a form falls along no edge of
a corner and is not negative at the apex, it is positive on the region, and that takes one query.
The corners that are kept are those whose apex is a vertex of the region, since they say the most.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from operator import mul
from typing import NamedTuple

from linquery.algebra.forms import Form, add_multiple, combine, from_terms, written_terms
from linquery.program import Vector
from linquery.rationals import Rational, divide
from linquery.running.algorithms import Algorithm, Batch, Step


class Corner(NamedTuple):
    """The points apex + Σ t_i·edges[i], where t_i is the value of the wall numbered `walls[i]`."""

    walls: tuple[int | None, ...]
    """None is no wall, so t_i has any sign. Those edges are the same in all corners."""
    to_apex: Sequence[Form]
    """The apex less the unknowns."""
    edges: Sequence[Vector]

    def rates(self, normal: Vector) -> list[Rational]:
        """How a form with this normal changes along each edge."""
        return [sum(map(mul, normal, edge)) for edge in self.edges]

    def pivot(self, i: int, number: int, wall: Form, normal: Vector) -> Corner:
        """The corner with another wall in place i."""
        rates, value = self.rates(normal), combine(normal, self.to_apex, wall)
        new = tuple([divide(a, rates[i]) for a in self.edges[i]])
        edges = [
            new if j == i else tuple([a - rates[j] * b for a, b in zip(edge, new)])
            for j, edge in enumerate(self.edges)
        ]
        to_apex = [add_multiple(form, -a, value) for form, a in zip(self.to_apex, new)]
        return Corner((*self.walls[:i], number, *self.walls[i + 1 :]), to_apex, edges)


class Region:
    """The values of the unknowns at which some forms, its walls, are all positive."""

    def __init__(self, unknowns: Sequence[int], step: Step) -> None:
        self._unknowns, self._step = unknowns, step
        self._walls: list[Form] = []
        axes = [tuple(int(u == v) for v in unknowns) for u in unknowns]
        self.corners = [Corner((None,) * len(axes), [from_terms({u: -1}) for u in unknowns], axes)]

    def cut(self, wall: Form) -> Algorithm[None]:
        """Add a wall, in at most one round."""
        number, normal, first = len(self._walls), self._normal(wall), self.corners[0]
        self._walls.append(wall)
        for i, rate in enumerate(first.rates(normal)):
            if rate and first.walls[i] is None:
                self.corners = [corner.pivot(i, number, wall, normal) for corner in self.corners]
                return
        pivots = {
            frozenset(corner.walls[:i] + corner.walls[i + 1 :]): (corner, i)
            for corner in self.corners
            for i, rate in enumerate(corner.rates(normal))
            if rate
        }
        used = sorted({k for corner in self.corners for k in corner.walls if k is not None})
        checks = [(corner, [number]) for corner in self.corners]
        checks += [(corner.pivot(i, number, wall, normal), used) for corner, i in pivots.values()]
        values = [
            combine(self._normal(self._walls[k]), corner.to_apex, self._walls[k])
            for corner, others in checks
            for k in others
        ]
        signs = iter((yield Batch(values, self._step)))
        kept = [corner for corner, others in checks if -1 not in [next(signs) for _ in others]]
        self.corners = kept or self.corners  # a function that is not convex may leave nothing

    def bounds(self, form: Form, corners: Iterable[Corner]) -> Iterator[tuple[int, Form]]:
        """Pairs (side, value). Unless the value has the sign −side, the form has the sign side."""
        normal = self._normal(form)
        for corner in corners:
            rates = corner.rates(normal)
            side = 1 if min(rates) >= 0 else -1 if max(rates) <= 0 else 0
            if side and not any(a for a, wall in zip(rates, corner.walls) if wall is None):
                yield side, combine(normal, corner.to_apex, form)

    def _normal(self, form: Form) -> Vector:
        return tuple([written_terms(form).get(u, 0) for u in self._unknowns])
