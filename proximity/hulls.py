"""Integer hulls as blocks, which make the strengthened relaxation of section 4.

Nobody writes down the hull's inequalities. A block with few integer points lists them. Any other
is known only through its own integer solver, which is linear in the objective, so it can be run at
an unknown λ like every other block algorithm.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from operator import sub
from typing import Any, TypeAlias

from linquery.algebra.forms import Form, first_unused_index
from linquery.certificates.steps import ProofStep
from linquery.checker.steps import without_sums
from linquery.monitor import Monitor
from linquery.program import Hull, Program, Row, Vector
from linquery.running.algorithms import Algorithm, hide_infinitesimals
from parametric.auto.method import handed_to_auto
from parametric.blocks.base import Block, Context, Infeasible, Optimum
from parametric.blocks.vertices import Vertices
from parametric.prepare.layout import Layout, assemble, local_bounds, local_program, local_rows
from parametric.problem import BlockLP
from proximity.branching.search import best_point
from proximity.rounding.incumbent import Effort, Incumbent
from proximity.structure.enumeration import few_points

IntegerMethod: TypeAlias = Callable[["IntegerHull", Sequence[Form], Context], Algorithm[Incumbent]]
"""Searches a block until the incumbent that it returns has a proof."""


class EnumeratedHull(Vertices):
    """All integer points that satisfy the `constraints` and some bounds."""

    def __init__(self, points: Sequence[Vector], size: int, constraints: Sequence[Row]) -> None:
        self.points, self.constraints = tuple(points), constraints  # they need no reading
        self.lower = self.upper = (None,) * size
        self._rivals: dict[Vector, list[Vector]] = {}

    def rivals(self, x: Vector) -> list[Vector]:
        """Among lattice points, most steps from x are sums of two shorter ones, and add nothing.

        So if x is a best point, a second best is among these too.
        """
        if x not in self._rivals:
            self._rivals[x] = self._near_points(x)
        return self._rivals[x]

    def _near_points(self, x: Vector) -> list[Vector]:
        steps = {tuple(map(sub, point, x)): point for point in super().rivals(x)}
        return [steps[step] for step in without_sums(list(steps))]


class IntegerHull(Block):
    """The integer points of a program `lp` whose own blocks are integer hulls.

    If the `bounds` are those of a box, `unboxed` is the block as a proof must take it.
    """

    def __init__(
        self,
        lp: BlockLP,
        constraints: Sequence[Row],
        bounds: tuple[Any, Any],
        solver: IntegerMethod,
        unboxed: Program | None = None,
    ) -> None:
        self.lp, self.constraints, self._solver = lp, constraints, solver
        (self.lower, self.upper), self._unboxed = bounds, unboxed

    @property
    def hulls(self) -> Sequence[Hull]:
        return (Hull(tuple(range(self.size)), None),)

    def homogeneous(self) -> Vertices:
        return Vertices.origin(self.size)

    def best(self, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
        inner = self._solver(self, objective, context.nested())
        incumbent = yield from hide_infinitesimals(inner, first_unused_index(objective))
        if incumbent.point is None:
            raise Infeasible
        return Optimum(tuple(incumbent.point()))

    def prove(self, objective: Sequence[Form], context: Context) -> Algorithm[ProofStep | None]:
        """The steps which show that no point beats a best one. The default method finds them."""
        context = handed_to_auto(context, "to prove the best points of large blocks")
        if self._unboxed is not None:
            search = best_point(self._unboxed, objective, None, Effort(), context.monitor)
            return (yield from search).proof()
        incumbent = yield from self._solver(self, objective, context.nested())
        return (yield from incumbent.steps())

    @cached_property
    def program(self) -> Program:
        """The block's integer points."""
        names, integer = ("",) * self.size, frozenset(range(self.size))
        return Program(names, self.lower, self.upper, tuple(self.constraints), integer=integer)


def over_hulls(
    program: Program,
    layout: Layout,
    solver: IntegerMethod,
    monitor: Monitor,
    unboxed: Program | None = None,
) -> BlockLP:
    """The block LP of a program with integer data and finite bounds, each block as its hull."""

    def make_block(part: Layout) -> Block:
        monitor.check()
        variables = part.variables()
        rows, bounds = local_rows(program, part.rows(), variables), local_bounds(program, variables)
        is_boxed = unboxed is not None and local_bounds(unboxed, variables) != bounds
        points = None if is_boxed else few_points(rows, *bounds)
        if points is not None:
            return EnumeratedHull(points, len(variables), rows)
        own = local_program(unboxed, part) if unboxed and is_boxed else None
        return IntegerHull(assemble(program, part, make_block), rows, bounds, solver, own)

    return assemble(program, layout, make_block)
