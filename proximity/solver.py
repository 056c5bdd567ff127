"""An integer program as a solver, which holds no costs."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from linquery.monitor import Monitor
from linquery.program import Answer, Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm
from parametric.prepare.layout import Layout, block_names
from proximity.auto.searches import tables_suit
from proximity.preparation import with_implied_bounds, with_integer_data
from proximity.search.pipeline import IntegerRun, Setup, with_links
from proximity.structure.strength import strong_blocks

if TYPE_CHECKING:
    from linquery.replaying.resolver import Resolver


class IntegerSolver(Setup):
    """Call it to start a run."""

    def __call__(
        self, monitor: Monitor, start: Vector | None = None, gap: Rational = 0
    ) -> Algorithm[Answer]:
        """`start` is a feasible point to beat. `auto` stops within a relative `gap` of it."""
        return IntegerRun(self, monitor, start, gap).solve()

    def resolver(self) -> Resolver:
        """The resolver, for solving again and again, with the guide."""
        from proximity.guided.resolver import IntegerResolver

        return IntegerResolver(self)

    def block_names(self) -> list[str]:
        """What the `block` of a query stands for."""
        (links, parts, loose), program = with_links(self.layout), self.program
        blocks = [*(part.variables() for part in parts), *([j] for j in loose)]
        named = [[program.names[j] for j in block] for block in blocks]
        return block_names(named, [program.rows[i] for i in links])

    def leading_layout(self) -> Layout:
        """The layout to report: that of branch and price, unless tables suit the program."""
        if self.follows_paper or self.given:
            return self.layout

        @cache
        def priced() -> list[Layout]:
            scaled = with_integer_data(self.program) or self.program
            return strong_blocks(with_implied_bounds(scaled, Monitor())[0], self.layout)

        program = self.program
        if tables_suit(program, self.layout, priced) or not (blocks := priced()):
            return self.layout
        rows = {i for block in blocks for i in block.rows()}
        taken = {j for block in blocks for j in block.variables()}
        links = [i for i in range(len(program.rows)) if i not in rows]
        return Layout(links, blocks, [j for j in range(len(program.names)) if j not in taken])
