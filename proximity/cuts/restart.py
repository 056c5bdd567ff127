"""Branch and cut. Most small programs end before cuts could pay, so a plain tree goes first."""

from __future__ import annotations

from collections.abc import Callable

from linquery.running.algorithms import Algorithm, Step, is_positive
from proximity.branching.protocols import Problem
from proximity.branching.tree import Tree
from proximity.cuts.root import strengthened
from proximity.search.scheduler import Resumable

_LEAST = 12  # nodes of the plain tree, however large the program is
_WORTH = 10  # cuts make each node slower, so they must close one such part of the gap


def branch_and_cut(problem: Problem, keep: Callable[[Problem], object] = id) -> Algorithm[None]:
    """Search until the incumbent has a proof. A tree that grows begins again, on a stronger root.

    `keep` is told of that root.
    """
    tree, program = Tree(problem), problem.program
    size = len(program.lower) + sum(len(row.terms) for row in program.rows)
    plain = Resumable(tree.run())
    while tree.nodes <= _LEAST + problem.plugins.effort.patience // size:
        if (yield from plain.advance(1)):
            return
    stronger, bound = yield from strengthened(problem)
    first, best = tree.first_bound, problem.incumbent.cutoff
    if first is not None and bound is not None:
        gain = first - bound if best is None else (first - bound) * _WORTH - (first - best)
        if not (yield from is_positive(gain, Step("cuts"))):
            yield from plain.advance(-1)
            return
    keep(stronger)
    yield from Tree(stronger).run()
