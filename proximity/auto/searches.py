"""The searches of the default method. None replaces another.

Branching cannot match the tables on thousands of blocks under two equations, tables grow
exponentially with the linking rows, and pricing blocks pays only if their hulls are much tighter.
So a search that suits the program's structure has weight 1, and the others run in case it does not.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from linquery.program import Program
from linquery.running.algorithms import Algorithm, Step, is_positive
from parametric.auto.master import NARROW
from parametric.blocks.base import MOST_RECURSIVE_LEVELS
from parametric.prepare.layout import Layout
from proximity.branching.protocols import Problem
from proximity.branching.relaxations.dense import is_small
from proximity.branching.tree import Tree, branch_and_price
from proximity.cuts.restart import branch_and_cut
from proximity.search.scheduler import Resumable, Search
from proximity.structure.strength import promise_much
from proximity.tables.deepening import deepen
from proximity.tables.relaxation import find_losses
from proximity.tables.sweep import SweepTrial, by_lattice
from proximity.task import Task

IN_CASE = 6  # the weight of a search that does not suit; it then adds a sixth to the time
_FEW_COSETS = 5_000  # the entries of one table; with more, the lattice search is seldom a short cut


def tables_suit(program: Program, layout: Layout, blocks: Callable[[], Sequence[Layout]]) -> bool:
    """Whether a program is large beside the sums that steps of −1, 0 or 1 in its linking rows make.

    It may be smaller if the `blocks` for pricing are the layout's, so that the tables' bound is as
    strong as that of branch and price.
    """
    sums = 3 ** len(layout.links)
    if not program.is_pure or sums > len(program.lower) * max(layout.depth, 1):
        return False
    if sums <= layout.block_count:
        return True
    own = {tuple(part.rows()) for part in layout.parts}
    return all(tuple(block.rows()) in own for block in blocks())


def branching(task: Task) -> Search:
    """Branch and cut on the LP. It suits a small program, and one that nothing else does."""
    program = task.program
    suits = is_small(program) or not (_tables_suit(task) or promise_much(program, task.blocks))
    return Search(branch_and_price(task.problem(), branch_and_cut), _weight(suits))


def tables(task: Task, lattice: bool = True, sweep: bool = True) -> Search | None:
    """The relaxation over hulls, which hands on to a search for each kind of table."""
    layout, weight = task.layout, _weight(_tables_suit(task))
    if task.hulls is None or len(layout.links) > NARROW or layout.depth >= MOST_RECURSIVE_LEVELS:
        return None

    def start() -> Algorithm[list[Search]]:
        if (found := (yield from find_losses(task))) is None:
            return []
        losses, incumbent = found[0], task.incumbent
        is_few = (losses.lattice.index or 0) <= _FEW_COSETS
        modulo = Search(by_lattice(losses, incumbent), weight * _weight(is_few))
        return [modulo] * lattice + [Search(deepen(SweepTrial, losses, incumbent), weight)] * sweep

    return Search(start(), weight)


def pricing(task: Task, at_first: int = 1) -> Search:
    """Branch and price, if there are blocks for it. They are looked for only at its first turn.

    Blocks that do not promise much have the weight `at_first`. The search falls far behind if its
    root leaves twice the gap that cuts do.
    """
    incumbent, least = task.incumbent, _weight(not _tables_suit(task))

    def start() -> Algorithm[None]:
        if task.blocks:
            yield from branch_and_price(task.problem(task.blocks), judged)

    def judged(problem: Problem) -> Algorithm[None]:
        run = Resumable((tree := Tree(problem)).run())
        is_promising, seen = promise_much(task.program, task.blocks), None
        while True:
            own, cut, best = tree.first_bound, incumbent.cut_bound, incumbent.value
            if own is None or cut is None or best is None:
                on_trial = 1 if is_promising else max(at_first, _weight(cut is None))
                search.weight = max(least, on_trial)
            elif seen is None or cut is not seen[0] or best is not seen[1]:
                seen = cut, best
                is_behind = yield from is_positive(own + best - 2 * cut, Step("cuts"))
                search.weight = IN_CASE**2 if is_behind else least
            if (yield from run.advance(1)):
                return

    search = Search(start(), least)
    return search


def _tables_suit(task: Task) -> bool:
    return tables_suit(task.program, task.layout, lambda: task.blocks)


def _weight(suits: bool) -> int:
    return 1 if suits else IN_CASE
