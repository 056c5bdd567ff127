"""Branch and cut. Most small programs end before cuts could pay, so a plain tree goes first."""

from __future__ import annotations

from sys import maxsize

from linquery.running.algorithms import Algorithm, Step, is_positive
from proximity.branching.protocols import Problem
from proximity.branching.tree import Tree
from proximity.cuts.root import strengthened
from proximity.search.scheduler import Resumable

_LEAST = 13  # nodes of the plain tree, however large the program is
_NODE = 200  # entries that take as long as all else in a node
_STAGES = (1, 10), (10, 3)
"""Each time that it strengthens the root: how many times as many nodes it waits, and how many parts
the gap may have of which the cuts must close one. They make each node slower, and a tree is lost."""


def branch_and_cut(problem: Problem) -> Algorithm[None]:
    """Search until the incumbent has a proof. A tree that grows starts again on a stronger root."""
    size = _NODE + len(problem.objective) + sum(len(row.terms) for row in problem.program.rows)
    nodes = _LEAST + problem.plugins.effort.patience // size
    search = Resumable((tree := Tree(problem)).run())
    for stage, parts in _STAGES:
        while tree.nodes < max(nodes * stage, stage - 1):
            if (yield from search.advance(1)):
                return
        problem, bound = yield from strengthened(problem)
        first, best = tree.first_bound, problem.incumbent.cutoff
        problem.incumbent.cut_bound = bound
        if first is not None and bound is not None:
            gain = first - bound
            gain = gain if best is None else gain * parts - (first - best)
            if not (yield from is_positive(gain, Step("cuts"))):
                continue
        search = Resumable((tree := Tree(problem)).run())
    yield from search.advance(maxsize)
