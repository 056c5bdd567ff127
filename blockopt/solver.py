"""A program and a method as a linear algorithm. Nothing here keeps the costs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Program
from linquery.running.algorithms import Algorithm
from parametric import BlockLP, Interval, Vertices
from parametric.auto.master import NARROW
from parametric.blocks.base import Block
from parametric.prepare.layout import Layout, block_lp, local_rows, nested_lp
from parametric.solver import BlockSolver, method_settings
from proximity.structure.linking_rows import detect_layout

if TYPE_CHECKING:
    from linquery.checker.steps import StepChecker
    from linquery.replaying.resolver import Resolver
    from proximity.solver import IntegerSolver

PAPER_LINKS = 3
"""The most linking rows that the paper's methods are given unless the user asks for more."""

_INTEGER_LINKS = 6
"""The linking rows up to which an integer program gets one level. The tables of the dynamic
programs grow exponentially with their number."""


@dataclass(frozen=True)
class ModelSolver:
    """Call it with a monitor to start a run. `blocks` are the rows of each block, if known."""

    program: Program
    blocks: tuple[tuple[int, ...], ...] | None = None
    method: str = "auto"
    full_recursion: bool = False
    is_author: bool = field(default=True, compare=False)
    """False for the tree of a block LP or an n-fold program, which had blocks of its own."""

    def __post_init__(self) -> None:
        method_settings(self.method, self.full_recursion)
        if self.full_recursion and self.program.integer:
            raise InputError("the full recursion is for linear programs; --relax drops integrality")

    @property
    def settings(self) -> dict[str, Any]:
        """What a tree stores, besides the program, so that the solver can be made again."""
        blocks = self.blocks and list(map(list, self.blocks))
        return method_settings(self.method, self.full_recursion) | {"blocks": blocks}

    def for_program(self, program: Program) -> ModelSolver:
        """The same method and blocks, for a program that differs only in the last digits."""
        return replace(self, program=program)

    @property
    def follows_paper(self) -> bool:
        """Whether the method is one of the paper's."""
        return self.method in ("megiddo", "npt")

    @cached_property
    def layout(self) -> Layout:
        """The structure that is found, or given."""
        preferred = _INTEGER_LINKS if self.program.integer else NARROW
        most = PAPER_LINKS if self.follows_paper else preferred
        return detect_layout(self.program, most, self.blocks)

    @property
    def fallback(self) -> str | None:
        """Why a paper's method does not run on this LP, if it does not."""
        insists = self.full_recursion or self.blocks is not None or self.program.integer
        if not self.follows_paper or insists or (r := len(self.layout.links)) <= PAPER_LINKS:
            return None
        return (
            f"The simplex method ran in place of {self.method}, which is very slow with {r} "
            "linking rows. To run it all the same, ask for the full recursion or give the blocks."
        )

    @cached_property
    def structure(self) -> Layout:
        """The layout to report. For an integer program, branch and price may choose another."""
        leading = getattr(self._solver, "leading_layout", None) if self.program.integer else None
        return self.layout if leading is None else leading()

    def __call__(self, monitor: Monitor, **options: Any) -> Algorithm[Answer]:
        if self.fallback:
            monitor.note(self.fallback)
        return self._solver(monitor, **options)

    def block_names(self) -> list[str]:
        """What the `block` of a query stands for, if that is known."""
        return self._solver.block_names() if self.is_author and not self.program.hulls else []

    def resolver(self) -> Resolver:
        """For solving again and again, from earlier solutions."""
        from linquery.replaying.resolver import resolver_for

        if not (self.program.integer or self.program.hulls):  # it may never need the blocks
            from parametric.guided.resolver import LinearResolver

            return LinearResolver(self, self.program, self._uses_simplex)
        resolver = resolver_for(self._solver)
        resolver.solver = self  # which is quicker to send to a worker
        return resolver

    @property
    def checker(self) -> StepChecker | None:
        """The checker of an integer program's proofs, which lasts from run to run."""
        return None if isinstance(self._solver, BlockSolver) else self._solver.checker

    def _uses_simplex(self) -> bool:
        return isinstance(self._solver, BlockSolver) and self._solver.uses_simplex()

    def __reduce__(self) -> tuple[Any, ...]:
        return ModelSolver, (self.program, self.blocks, self.method, self.full_recursion)

    @cached_property
    def _solver(self) -> BlockSolver | IntegerSolver:
        program = self.program
        if program.hulls:
            return _hull_solver(program)
        if program.integer:
            from proximity.solver import IntegerSolver

            return IntegerSolver(program, self.layout, self.method, self.blocks is not None)
        layout = Layout((), [self.layout], ()) if self.fallback else self.layout
        most = PAPER_LINKS if self.follows_paper else None
        lp = nested_lp(program, layout) if self.full_recursion else block_lp(program, layout, most)
        return BlockSolver(lp, self.method, program, layout.variables(), layout.rows())


def _hull_solver(program: Program) -> BlockSolver:
    """For the tree of a block LP with vertex lists, whose other blocks are no longer known."""
    blocks: list[Block] = []
    variables: list[int] = []
    for hull in program.hulls:
        if hull.points is None:
            raise InputError(
                "this program has a block that only its author's Python code can solve"
            )
        blocks.append(Vertices.from_points(hull.points, len(hull.variables)))
        variables += hull.variables
    for j in sorted(set(range(len(program.names))).difference(variables)):
        blocks.append(Interval(program.lower[j], program.upper[j]))
        variables.append(j)
    rows = range(len(program.rows))
    lp = BlockLP.from_rows(blocks, local_rows(program, rows, variables))
    return BlockSolver(lp, "auto", program, variables, rows)
