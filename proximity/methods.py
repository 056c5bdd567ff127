"""From a program with whole data to its integer optimum, by the run's method.

`npt` and `megiddo` solve the relaxation over hulls, and round it by the paper's dynamic program.
`auto` has two searches, and the structure alone decides how much of the work each gets:

* tables on the same relaxation, which are quick for few linking rows;
* branch and price, which alone is left for many rows or continuous variables.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, partial

from linquery.algebra.forms import Form, combine, without_epsilons
from linquery.monitor import Monitor
from linquery.program import Program
from linquery.running.algorithms import Algorithm
from parametric.auto.master import NARROW
from parametric.auto.method import auto
from parametric.blocks.base import Context, Infeasible
from parametric.prepare.layout import Layout
from parametric.problem import BlockLP
from parametric.simplex.dense import DenseTableau
from proximity.auto.tables import search_by_tables
from proximity.auto.turns import Resumable, Turn, take_turns
from proximity.branching.dense_nodes import is_small
from proximity.branching.search import branch_and_price
from proximity.hulls import IntegerHull, over_hulls
from proximity.rounding.deepening import deepen
from proximity.rounding.dynamic_program import LatticeHelp, TreeTrial
from proximity.rounding.evidence import from_emptiness, from_relaxation
from proximity.rounding.incumbent import RELAXATION, Incumbent
from proximity.rounding.losses import Losses, Relaxation, find_losses, relax
from proximity.rounding.radius import Radius
from proximity.structure.strength import promise_much, strong_blocks

FEW_LINKS = 6
"""Up to so many linking rows, tables come first. They grow exponentially with that number."""

DEEP = 8
"""Tables take time exponential in the levels of a layout. With more, the default only branches."""

_VERY_FEW_LINKS = 3  # up to so many, they do even if other blocks would give a stronger bound

_BRANCHING_DELAY = 30_000
_DELAY_PER_VARIABLE = 60
"""Work in which the tables settle most programs with few linking rows before branching starts."""

_PATIENCE = 8  # times that delay; under many rows, tables end early or never

_HEAD_START = 3_000
"""A small or open program gets some branching from this work on, which is about 20 ms. Most such
programs have been settled by then, and tables in a vast box are slow and may be no proof.
Where a small program only needs a point, it is the tables that wait so long."""

_FIRST_NODES = 400
"""Work in which branching settles most small programs. That is less than the tables take for the
relaxation alone, where a block has too many points to list."""

_FIRST_ROUNDS = 300  # likewise, before blocks are looked for

_MINOR = 6  # the weight of a search that is only there in case; it then costs the other a sixth
_ASIDE = 12  # the weight of branching without blocks, beside blocks that promise much


@dataclass(frozen=True)
class IntegerTask:
    """A program with whole data, numbered in the order of its layout, and what to maximise.

    The relaxation over hulls needs finite bounds. It gets `boxed`, and an objective `tilted` by
    infinitesimals so that ties are not broken towards the far sides of the box.
    """

    program: Program
    layout: Layout
    objective: Sequence[Form]
    boxed: Program
    tilted: Sequence[Form]
    given: bool = False
    """Whether the layout's blocks are the user's choice."""
    root: DenseTableau | None = None
    """Where the plain relaxation has ended, if that of a small program has been solved."""

    @cached_property
    def blocks(self) -> list[Layout]:
        """Those for branch and price."""
        return strong_blocks(self.program, self.layout, self.given)

    @property
    def tables_lead(self) -> bool:
        """Whether the default method relies on the search by tables, however long it takes."""
        if has_few_links(self.program, self.layout):
            return True
        parts = {tuple(part.rows()) for part in self.layout.parts}
        agree = all(tuple(block.rows()) in parts for block in self.blocks)
        return agree and has_few_links(self.program, self.layout, FEW_LINKS)

    def hulls(self, monitor: Monitor) -> BlockLP:
        """The relaxation over the integer hulls of the layout's blocks."""
        unboxed = None if self.boxed is self.program else self.program
        return over_hulls(self.boxed, self.layout, integer_optimum, monitor, unboxed)

    def relax(self, lp: BlockLP, context: Context) -> Algorithm[tuple[Relaxation, bool]]:
        """Its optimum, and whether that is surely a vertex. Raises Infeasible."""
        x, lam = yield from relax(lp, self.tilted, context)
        return Relaxation(x, [without_epsilons(form, 0) for form in lam]), any(self.objective)


def has_few_links(program: Program, layout: Layout, most: int = _VERY_FEW_LINKS) -> bool:
    """Whether all variables are integer, under at most so many linking rows."""
    return len(program.integer) == len(program.lower) and len(layout.links) <= most


def search(task: IntegerTask, incumbent: Incumbent, context: Context) -> Algorithm[None]:
    """The default method. It ends when the incumbent has a proof."""
    program, layout, tree = task.program, task.layout, branching(task, incumbent, context)
    if not has_few_links(program, layout, NARROW) or layout.depth > DEEP:
        return (yield from tree)
    hulls = cache(partial(task.hulls, context.monitor))
    tables, small = by_hulls(task, hulls, incumbent, context), is_small(program)
    if small and not any(task.objective):  # any point will do
        return (yield from take_turns([Turn(tables, _HEAD_START), Turn(tree)], incumbent))
    start = delay = _BRANCHING_DELAY + _DELAY_PER_VARIABLE * len(program.lower)
    is_knapsack = len(layout.links) == 1 and None in program.rows[0][2:]
    if small and any(isinstance(block, IntegerHull) for block in hulls().blocks):
        start = -_FIRST_NODES
    elif (small and not is_knapsack) or task.boxed is not program or not any(task.objective):
        start = _HEAD_START
    # Under one row the tables stay small, and in a large program with blocks a node is slow.
    late = 3 if len(layout.links) == 1 else 2 if layout.depth > 1 and not small else 1

    def of_tables(work: int) -> int:
        return 1 if work <= _PATIENCE * delay or task.tables_lead else _MINOR

    def of_tree(work: int) -> int:
        return 1 if work < 0 else _MINOR if work < delay else late

    yield from take_turns([Turn(tables, 0, of_tables), Turn(tree, start, of_tree)], incumbent)


def branching(task: IntegerTask, incumbent: Incumbent, context: Context) -> Algorithm[None]:
    """Branch and price. Beside it runs branching without blocks, which finds points early."""
    program, small = task.program, is_small(task.program)
    run = partial(branch_and_price, program, task.objective, incumbent, context.monitor)
    plain = Resumable(run((), task.root))
    if small and (yield from plain.advance(_FIRST_ROUNDS)):
        return
    if not (blocks := task.blocks):
        return (yield from plain.rest())
    if promise_much(program, blocks):
        turns = [Turn(run(blocks)), Turn(plain.rest(), 0, 2 if small else _ASIDE)]
    else:  # only a much stronger bound would repay the pricing
        turns = [Turn(run(blocks), _BRANCHING_DELAY, 2), Turn(plain.rest())]
    yield from take_turns(turns, incumbent)


def by_hulls(
    task: IntegerTask, hulls: Callable[[], BlockLP], incumbent: Incumbent, context: Context
) -> Algorithm[None]:
    """The search by tables."""
    lp = hulls()
    try:
        relaxation, is_vertex = yield from task.relax(lp, context)
    except Infeasible as why:
        return incumbent.conclude(RELAXATION, partial(from_emptiness, lp, why, context))
    yield from round_relaxation(lp, task.objective, relaxation, incumbent, context, is_vertex)


def round_relaxation(
    lp: BlockLP,
    objective: Sequence[Form],
    relaxation: Relaxation,
    incumbent: Incumbent,
    context: Context,
    is_vertex: bool,
    rounding: Callable[[Losses, Radius], Algorithm[None]] | None = None,
) -> Algorithm[None]:
    """Search until the incumbent has a proof. `is_vertex` promises that the relaxation is one."""
    evidence = partial(from_relaxation, lp, objective, relaxation.lam, context)
    yield from incumbent.measure_from(combine(relaxation.x, objective), evidence)
    if all(a.denominator == 1 for a in relaxation.x):
        yield from incumbent.offer(incumbent.level, lambda: relaxation.x)
    if incumbent.proof is not None:
        return
    losses = yield from find_losses(lp, objective, relaxation, context)
    radius = Radius(lp, relaxation.x, losses.base, is_vertex, context.monitor)
    if rounding is not None:
        yield from rounding(losses, radius)
    elif context.method is auto:
        yield from search_by_tables(losses, incumbent, radius.within)
    else:
        yield from deepen(
            TreeTrial, losses, incumbent, radius.within, LatticeHelp(losses, incumbent)
        )


def integer_optimum(
    hull: IntegerHull, objective: Sequence[Form], context: Context
) -> Algorithm[Incumbent]:
    """Search a block that is too large to list."""
    incumbent, lp = Incumbent(), hull.lp

    def tables() -> Algorithm[None]:
        try:
            relaxation = yield from relax(lp, objective, context)
        except Infeasible as why:
            return incumbent.conclude(RELAXATION, partial(from_emptiness, lp, why, context))
        yield from round_relaxation(lp, objective, relaxation, incumbent, context, False)

    turns = [Turn(tables())]
    if context.method is auto:
        tree = branch_and_price(hull.program, objective, incumbent, context.monitor, ())
        turns.append(Turn(tree, _BRANCHING_DELAY))
    yield from take_turns(turns, incumbent)
    return incumbent
