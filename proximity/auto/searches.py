"""The searches of the default method. None replaces another.

Branching cannot match the tables on thousands of blocks under two equations, tables grow
exponentially with the linking rows, and pricing blocks pays only if their hulls are much tighter.
So a search that suits the program's structure has weight 1, and the others run in case it does not.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from sys import maxsize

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

    Blocks that do not promise much have the weight `at_first`. Once cuts have given a bound, the
    search leads only if its own is no worse.
    """
    incumbent, least = task.incumbent, _weight(not _tables_suit(task))

    def start() -> Algorithm[None]:
        if task.blocks:
            yield from branch_and_price(task.problem(task.blocks), judged)

    def judged(problem: Problem) -> Algorithm[None]:
        run = Resumable((tree := Tree(problem)).run())
        is_promising = promise_much(task.program, task.blocks)
        while tree.first_bound is None or incumbent.cut_bound is None:
            if not is_promising:
                search.weight = max(least, at_first, _weight(incumbent.cut_bound is None))
            if (yield from run.advance(1)):
                return
        is_worse = yield from is_positive(tree.first_bound - incumbent.cut_bound, Step("cuts"))
        search.weight = IN_CASE**2 if is_worse else least
        yield from run.advance(maxsize)

    search = Search(start(), least)
    return search


def _tables_suit(task: Task) -> bool:
    return tables_suit(task.program, task.layout, lambda: task.blocks)


def _weight(suits: bool) -> int:
    return 1 if suits else IN_CASE
