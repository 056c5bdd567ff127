"""Branch and cut. Most small programs end before cuts could pay, so a plain tree goes first."""

from __future__ import annotations

from sys import maxsize

from linquery.running.algorithms import Algorithm, Step, is_positive
from proximity.branching.protocols import Problem
from proximity.branching.tree import Tree
from proximity.cuts.root import strengthened
from proximity.search.scheduler import Resumable

_LEAST = 12  # nodes of the plain tree, however large the program is
_WORTH = 10, 3
"""Cuts make each node slower, and a tree is lost. So the first must close a tenth of the gap, and
later ones a third of what is left."""
_LATER = 20  # times as many nodes, before more cuts


def branch_and_cut(problem: Problem) -> Algorithm[None]:
    """Search until the incumbent has a proof. A tree that grows starts again on a stronger root."""
    size = len(problem.objective) + sum(len(row.terms) for row in problem.program.rows)
    nodes = _LEAST + problem.plugins.effort.patience // size
    search = Resumable((tree := Tree(problem)).run())
    for parts in _WORTH:
        while tree.nodes <= nodes:
            if (yield from search.advance(1)):
                return
        problem, bound = yield from strengthened(problem)
        first, best = tree.first_bound, problem.incumbent.cutoff
        if first is not None and bound is not None:
            gain = first - bound if best is None else (first - bound) * parts - (first - best)
            if not (yield from is_positive(gain, Step("cuts"))):
                break
        search, nodes = Resumable((tree := Tree(problem)).run()), _LATER * max(nodes, 1)
    yield from search.advance(maxsize)
