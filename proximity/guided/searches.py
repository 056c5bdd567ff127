"""The searches of the method `guided`: a tree on the guide's LP, and HiGHS's own search for points.

HiGHS works in a thread. Its result is waited for after a counted amount of other work, and never
taken sooner, so that the answer does not depend on the clock.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import chain

from linquery.program import Vector
from linquery.replaying.guide import PointSearch
from linquery.running.algorithms import Algorithm, Batch
from parametric.prepare.ranges import crosses
from proximity.auto.plugins import DEFAULT, FOR_ALL_COSTS
from proximity.auto.searches import IN_CASE, branching, pricing, tables, tables_suit
from proximity.branching.nodes import Node, narrowed
from proximity.branching.protocols import Effort, Problem
from proximity.branching.tree import Tree
from proximity.cuts.restart import branch_and_cut
from proximity.guided.kept import Kept
from proximity.guided.relaxation import GuidedRelaxation
from proximity.guided.rules import Fixing, Reliability
from proximity.search.scheduler import Search
from proximity.task import Task

GUIDED = replace(
    DEFAULT,
    relaxation=GuidedRelaxation,
    cut_relaxation=GuidedRelaxation,
    reducers=FOR_ALL_COSTS,
    effort=Effort(patience=25_000, rounds=40, tailing_off=50, bits=24, longest=200),
    propagates=False,
)
"""The plug-ins of the guided tree, but for its rules."""

_HEAD_START = 200_000  # work; a search that ends within it needs no thread
_FIRST_WAIT = 5_000_000
_NODES = 200  # of HiGHS, in its first search
_STAGES = 1, 8, 64, 512  # times as many nodes, and as long a wait
_LARGEST = 10**40  # so that no product of floats overflows
_AGAIN = GUIDED.effort._replace(patience=1_000_000)  # for a root that has cuts already


def guided_searches(kept: Kept, only_cuts: bool, task: Task) -> list[Search]:
    """The guided tree, and unless it is `only_cuts` the exact searches that may do better."""
    program = task.program
    if not _fits_floats(task):
        return [branching(task)] if only_cuts else task.searches()
    plugins = replace(GUIDED, rules=(Fixing, partial(Reliability, kept.drops)))
    root = kept.root(problem := replace(task.problem(), plugins=plugins))
    if root.steps:
        root = replace(root, plugins=replace(plugins, effort=_AGAIN))
    searches = [
        Search(branch_and_cut(root)),
        Search(_proposals(problem), spent=_HEAD_START),
    ]
    if only_cuts:
        return searches
    if tables_suit(program, task.layout, lambda: task.blocks) and (table := tables(task)):
        searches.insert(0, table)
    if any(None in (program.lower[j], program.upper[j]) for j in program.integer):
        searches.append(replace(branching(task), spent=_HEAD_START))  # which is sure to end
    priced = pricing(task, 2 * IN_CASE)
    priced.spent = _HEAD_START
    return [*searches, priced]


def _fits_floats(task: Task) -> bool:
    program = task.program
    sides = (a for row in program.rows for a in (*row[2:], *row.terms.values()))
    numbers = chain(program.lower, program.upper, sides, (form.constant for form in task.objective))
    return all(-_LARGEST < a < _LARGEST for a in filter(None, numbers))


def _proposals(problem: Problem) -> Algorithm[None]:
    """Give HiGHS more and more nodes, until it comes to a conclusion."""
    program, incumbent, monitor = problem.program, problem.incumbent, problem.monitor
    costs = tuple(form.constant for form in problem.objective)
    for growth in _STAGES:
        limits = {
            "mip_max_nodes": _NODES * growth,
            "mip_rel_gap": float(incumbent.tolerance.gap) / 2,
        }
        search = PointSearch(replace(program, maximize=True), costs, incumbent.point(), **limits)
        try:
            monitor.work += _FIRST_WAIT * growth
            yield Batch(())
            found = search.result(monitor)
        finally:
            search.cancel()
        if found is not None and found.x is not None:
            yield from _complete(problem, found.x)
            incumbent.is_likely_best = True
        if found is not None and found.status != "limit":
            return


def _complete(problem: Problem, x: Vector) -> Algorithm[None]:
    """Offer the best point that agrees with x in the integer variables."""
    program = problem.program
    whole = [(j, x[j], x[j]) for j in program.integer]
    node = narrowed(Node(program.rows, program.lower, program.upper), whole)
    if not crosses(node.lower, node.upper):
        yield from Tree(problem).relax(node, None)
