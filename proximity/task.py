"""An integer program as the searches get it, and the plug-ins of the solver."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from linquery.algebra.forms import Form
from linquery.program import Program
from linquery.running.algorithms import Algorithm
from parametric.blocks.base import Context
from parametric.prepare.layout import Layout
from parametric.problem import BlockLP
from parametric.simplex.dense import DenseTableau
from proximity.branching.protocols import Problem, TreePlugins
from proximity.preparation import Presolver
from proximity.search.incumbent import Incumbent
from proximity.search.scheduler import Search, take_turns
from proximity.structure.strength import strong_blocks


@dataclass(frozen=True)
class Plugins(TreePlugins):
    """All parts of the solver that can be exchanged. `auto.plugins` has the default ones."""

    presolvers: Sequence[Presolver]
    searches: Sequence[Callable[[Task], Search | None]]
    """Each starts a search, or gives None if it does not apply to the task."""
    lists_tiny: bool = True
    """Whether the default method compares all the points of a tiny program, and does not search."""


@dataclass(frozen=True)
class Task:
    """A program with integer data, numbered in the order of its layout, and what to maximise."""

    program: Program
    layout: Layout
    objective: Sequence[Form]
    context: Context
    plugins: Plugins
    incumbent: Incumbent
    given: bool = False
    """Whether the layout's blocks are the user's choice."""
    hulls: Callable[[], BlockLP] | None = None
    """Makes the relaxation over the integer hulls of the layout's blocks, if there is one.

    If the program lacks a bound, that relaxation lies within a box that keeps an optimal point.
    """
    tilted: Sequence[Form] = ()
    """The objective for such a box, with infinitesimals that break ties towards its middle."""
    tableau: DenseTableau | None = None
    """An optimal tableau of the program's LP, if that has been solved."""

    @cached_property
    def blocks(self) -> list[Layout]:
        """The blocks for branch and price."""
        return strong_blocks(self.program, self.layout, self.given)

    def problem(self, blocks: Sequence[Layout] = ()) -> Problem:
        """The task for a tree that prices these blocks."""
        search = self.incumbent, self.context.monitor, self.plugins
        return Problem(self.program, self.objective, *search, blocks, self.tableau)

    def searches(self) -> list[Search]:
        """Those of the plug-ins' searches that apply."""
        return list(filter(None, [start(self) for start in self.plugins.searches]))

    def search(self) -> Algorithm[None]:
        """The default method: those searches take turns until there is a proof."""
        return take_turns(
            self.searches(), len(self.objective), self.incumbent, self.context.monitor
        )
