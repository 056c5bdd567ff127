"""Integer hulls as blocks, which make the strengthened relaxation of section 4.

Nobody writes down the hull's inequalities. A block with few integer points lists them. Any other
is known only through its own integer solver, which is linear in the objective, so it can be run at
an unknown λ like every other block algorithm.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from operator import sub
from typing import TypeAlias

from linquery.algebra.forms import Form, first_unused_index
from linquery.checker.steps import without_sums
from linquery.monitor import Monitor
from linquery.program import Hull, Program, Row, Vector
from linquery.running.algorithms import Algorithm, hide_infinitesimals
from parametric.auto.method import handed_to_auto
from parametric.blocks.base import Block, Context, Infeasible, Optimum
from parametric.blocks.vertices import Vertices
from parametric.prepare.layout import Layout, assemble, local_bounds, local_program
from parametric.problem import BlockLP
from proximity.search.incumbent import Incumbent
from proximity.structure.enumeration import few_points

BlockSearch: TypeAlias = Callable[
    [Program, BlockLP | None, Sequence[Form], Context, Incumbent], Algorithm[None]
]
"""Searches a block, with its relaxation over hulls if it has one, until the incumbent is final."""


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

    If the bounds of `program` are those of a box, `unboxed` is the block as a proof must take it.
    """

    def __init__(
        self, lp: BlockLP, program: Program, search: BlockSearch, unboxed: Program | None = None
    ) -> None:
        self.lp, self.program, self._search, self.unboxed = lp, program, search, unboxed
        self.constraints, self.lower, self.upper = program.rows, program.lower, program.upper

    @property
    def hulls(self) -> Sequence[Hull]:
        return (Hull(tuple(range(self.size)), None),)

    def homogeneous(self) -> Vertices:
        return Vertices.origin(self.size)

    def best(self, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
        incumbent = Incumbent()
        search = self._search(self.program, self.lp, objective, context.nested(), incumbent)
        yield from hide_infinitesimals(search, first_unused_index(objective))
        if (x := incumbent.point()) is None:
            raise Infeasible
        return Optimum(x)

    def proved(self, objective: Sequence[Form], context: Context) -> Algorithm[Incumbent]:
        """A best point without the box, and its proof, by the default method. Raises Unbounded."""
        context = handed_to_auto(context, "to prove the best points of large blocks").nested()
        incumbent, lp = Incumbent(needs_steps=True), None if self.unboxed else self.lp
        yield from self._search(self.unboxed or self.program, lp, objective, context, incumbent)
        return incumbent


def over_hulls(
    program: Program,
    layout: Layout,
    search: BlockSearch,
    monitor: Monitor,
    unboxed: Program | None = None,
) -> BlockLP:
    """The block LP of a program with integer data and finite bounds, each block as its hull."""

    def true_bounds(part: Layout) -> Hashable:
        return unboxed and local_bounds(unboxed, part.variables())

    def make_block(part: Layout) -> Block:
        monitor.check()
        block = local_program(program, part)
        is_boxed = true_bounds(part) not in (None, (block.lower, block.upper))
        points = None if is_boxed else few_points(block.rows, block.lower, block.upper)
        if points is not None:
            return EnumeratedHull(points, len(block.lower), block.rows)
        own = local_program(unboxed, part) if unboxed and is_boxed else None
        return IntegerHull(assemble(program, part, make_block, true_bounds), block, search, own)

    return assemble(program, layout, make_block, true_bounds)
