"""A program and a method as a linear algorithm. Nothing here has the costs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from blockopt.build import read_blocks
from linquery.driver import Solver
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Program
from linquery.running.algorithms import Algorithm
from parametric import BlockLP, Interval, Vertices
from parametric.auto.master import NARROW
from parametric.blocks.base import Block
from parametric.prepare.layout import Layout, block_lp, local_rows
from parametric.solver import BlockSolver, method_named
from proximity.structure.linking_rows import detect_layout

if TYPE_CHECKING:
    from linquery.replaying.resolver import Resolver

PAPER_LINKS = 3
"""The most linking rows that the paper's methods are given unless a .dec file asks for more."""

_INTEGER_LINKS = 6
"""The linking rows up to which an integer program gets one level. The tables of the dynamic
programs grow exponentially with their number."""


@dataclass(frozen=True)
class ModelSolver:
    """Call it with a monitor to start a run. `blocks` are the rows of each block, if known."""

    program: Program
    blocks: tuple[tuple[int, ...], ...] | None = None
    method: str = "auto"

    def __post_init__(self) -> None:
        method_named(self.method)

    @property
    def settings(self) -> dict[str, Any]:
        """What a tree stores, besides the program, so that the solver can be made again."""
        return {"method": self.method, "blocks": self.blocks and list(map(list, self.blocks))}

    @staticmethod
    def from_settings(program: Program, settings: Mapping[str, Any]) -> ModelSolver:
        """The solver for a stored tree."""
        listed = settings.get("blocks")
        blocks = None if listed is None else read_blocks(listed, program)
        return ModelSolver(program, blocks, str(settings.get("method", "auto")))

    @cached_property
    def layout(self) -> Layout:
        """The structure that the solver follows."""
        if self.method == "auto":
            preferred = _INTEGER_LINKS if self.program.integer else NARROW
            return detect_layout(self.program, preferred, self.blocks)
        layout = detect_layout(self.program, PAPER_LINKS, self.blocks)
        if self.blocks is None and not self.program.integer and len(layout.links) > PAPER_LINKS:
            return Layout((), [layout], ())
        return layout

    @cached_property
    def structure(self) -> Layout:
        """The one to report. For an integer program, branch and price may choose other blocks."""
        leading = getattr(self._solver, "leading_layout", None) if self.program.integer else None
        return self.layout if leading is None else leading()

    def __call__(self, monitor: Monitor) -> Algorithm[Answer]:
        return self._solver(monitor)

    def resolver(self) -> Resolver:
        """For solving again and again, from earlier solutions."""
        from linquery.replaying.resolver import resolver_for
        from parametric.auto.warm_start import LinearResolver

        if not (self.program.integer or self.program.hulls):  # it may never need the blocks
            return LinearResolver(self, self.program, self._uses_simplex)
        resolver = resolver_for(self._solver)
        resolver.solver = self  # which is quicker to send to a worker
        return resolver

    def _uses_simplex(self) -> bool:
        return isinstance(self._solver, BlockSolver) and self._solver.uses_simplex()

    def __reduce__(self) -> tuple[Any, ...]:
        return ModelSolver, (self.program, self.blocks, self.method)

    @cached_property
    def _solver(self) -> Solver[Answer]:
        program = self.program
        if program.hulls:
            return _hull_solver(program)
        if program.integer:
            from proximity.solver import IntegerSolver

            return IntegerSolver(program, self.layout, self.method, self.blocks is not None)
        lp = block_lp(program, self.layout, None if self.method == "auto" else PAPER_LINKS)
        return BlockSolver(lp, self.method, program, self.layout.variables(), self.layout.rows())


def _hull_solver(program: Program) -> BlockSolver:
    """For the tree of a block LP with vertex lists, whose other blocks are no longer known."""
    blocks: list[Block] = []
    variables: list[int] = []
    for hull in program.hulls:
        if hull.points is None:
            raise InputError(
                "this program has a block that only its author's Python code can solve"
            )
        blocks.append(Vertices(hull.points, len(hull.variables)))
        variables += hull.variables
    for j in sorted(set(range(len(program.names))).difference(variables)):
        blocks.append(Interval(program.lower[j], program.upper[j]))
        variables.append(j)
    rows = range(len(program.rows))
    lp = BlockLP.from_rows(blocks, local_rows(program, rows, variables))
    return BlockSolver(lp, "auto", program, variables, rows)
