"""From a block LP to the answer at a leaf: the method, the sense and the flat program."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Row, Vector
from linquery.running.algorithms import Algorithm
from parametric.auto.method import auto, prefers_simplex
from parametric.blocks.base import Context, Method
from parametric.blocks.interval import Interval
from parametric.paper.megiddo import megiddo
from parametric.paper.npt import npt
from parametric.prepare.layout import block_names
from parametric.prepare.open_bounds import find_point, maximize
from parametric.prepare.rounded_blocks import with_sides
from parametric.prepare.senses import SignedCosts, in_program_terms
from parametric.problem import BlockLP

if TYPE_CHECKING:
    from linquery.replaying.resolver import Resolver

_METHODS: dict[str, Method] = {"auto": auto, "guided": auto, "megiddo": megiddo, "npt": npt}
"""Without advice for its costs, `guided` runs as `auto` does."""


def method_named(name: str) -> Method:
    """One of "auto", "guided", "megiddo" and "npt"."""
    if name not in _METHODS:
        raise InputError(f'there is no method "{name}": use {", ".join(_METHODS)}')
    return _METHODS[name]


def method_settings(method: str, full_recursion: bool) -> dict[str, Any]:
    """What a tree stores about the method."""
    if method_named(method) is auto and full_recursion:
        raise InputError(
            'the full recursion is the paper\'s: it needs the method "megiddo" or "npt"'
        )
    return {"method": method} | ({"full_recursion": True} if full_recursion else {})


@dataclass(frozen=True)
class BlockSolver:
    """A block LP and a method, as a linear algorithm that can be started again and again.

    `program` is the same LP without its blocks; `variables` and `rows` give the place in it of each
    variable and row of `lp`.
    """

    lp: BlockLP
    method: str
    program: Program
    variables: Sequence[int]
    rows: Sequence[int]

    @staticmethod
    def of(lp: BlockLP, method: str, names: tuple[str, ...] | None = None) -> BlockSolver:
        """The solver whose program has the variables and rows in the block LP's own order."""
        names = names or tuple(f"x{j}" for j in range(lp.size))
        numbered, links = [f"r{i}" for i in range(len(lp.rows))], lp.link_names
        if set(links).isdisjoint(numbered[len(links) :]):
            numbered[: len(links)] = links
        rows = tuple(row._replace(name=name) for name, row in zip(numbered, lp.rows))
        program = Program(names, lp.lower, lp.upper, rows, lp.maximize, hulls=tuple(lp.hulls))
        return BlockSolver(lp, method, program, range(lp.size), range(len(rows)))

    def for_program(self, program: Program) -> BlockSolver:
        """The same method and blocks, for a program that differs only in the last digits."""
        bounds = (tuple(side[j] for j in self.variables) for side in (program.lower, program.upper))
        lp = with_sides(self.lp, (program.rows[i] for i in self.rows), *bounds)
        return replace(self, lp=cast(BlockLP, lp), program=program)

    def __call__(self, monitor: Monitor) -> Algorithm[Answer]:
        program, context = self.program, Context(method_named(self.method), monitor)
        if context.method is not auto and not self.lp.links and not monitor.notes:
            monitor.note(
                f"No rows link the blocks, so {self.method} left each to its own algorithm."
            )
        answer = yield from maximize(self.lp, SignedCosts(program, self.variables), context)
        answer = in_program_terms(answer, program, self.variables, self.rows)
        return replace(answer, weights=_hull_weights(program, answer.x, context))

    def block_names(self) -> list[str]:
        """What the `block` of a query stands for."""
        names = [self.program.names[j] for j in self.variables]
        links = [self.program.rows[i] for i in self.rows[: len(self.lp.links)]]
        return block_names([names[start:end] for _, start, end in self.lp.spans()], links)

    def uses_simplex(self) -> bool:
        """Whether it solves the whole program by the sparse simplex method."""
        return method_named(self.method) is auto and prefers_simplex(self.lp)

    def resolver(self) -> Resolver:
        """For solving again and again, from earlier solutions unless there are hulls."""
        from linquery.replaying.resolver import Resolver

        if self.program.hulls:
            return Resolver(self)
        from parametric.guided.resolver import LinearResolver

        return LinearResolver(self, self.program, self.uses_simplex)


def _hull_weights(program: Program, x: Vector | None, context: Context) -> dict[int, Vector]:
    """Convex weights that show x to lie in each hull of which it is not a listed point."""
    weights = {}
    for k, (variables, points) in enumerate(program.hulls):
        if x is not None and points and (own := tuple(x[j] for j in variables)) not in points:
            coordinates = [*zip(*points), (1,) * len(points)]
            rows = [
                Row("", {p: a for p, a in enumerate(entries) if a}, value, value)
                for entries, value in zip(coordinates, (*own, 1))
            ]
            weighing = BlockLP.from_rows([Interval(0, 1)] * len(points), rows)
            mixture = find_point(weighing, replace(context, method=auto))
            assert mixture.x is not None
            weights[k] = mixture.x
    return weights
