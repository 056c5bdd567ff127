"""Branch and cut. Most small programs end before cuts could pay, so a plain tree goes first."""

from __future__ import annotations

from sys import maxsize

from linquery.algebra.forms import ZERO, Form
from linquery.running.algorithms import Algorithm, Step, is_positive
from proximity.branching.protocols import Problem
from proximity.branching.tree import Tree
from proximity.cuts.root import strengthened
from proximity.search.incumbent import Incumbent
from proximity.search.scheduler import Resumable

_LEAST = 13  # nodes of the plain tree, however large the program is
_NODE = 200  # entries that take as long as all else in a node
_STAGES = (1, 10), (5, 3)
"""For each strengthening: a factor on the nodes that come before it, and a k. A tree is lost and
nodes get slower, so the cuts must close one kth of the gap, times the growth of the matrix."""


def branch_and_cut(problem: Problem) -> Algorithm[None]:
    """Search until the incumbent has a proof. A tree that grows starts again on a stronger root."""
    nodes = _LEAST + problem.plugins.effort.patience // (size := _size(problem))
    search = Resumable((tree := Tree(problem)).run())
    for factor, parts in _STAGES:
        while tree.nodes < nodes * factor:
            if (yield from search.advance(1)):
                return
        if factor == 1 and (yield from _is_halfway(tree.first_bound, problem.incumbent)):
            continue
        problem, bound = yield from strengthened(problem)
        first, best = tree.first_bound, problem.incumbent.cutoff
        problem.incumbent.cut_bound = bound
        if first is not None and bound is not None:
            gap = ZERO if best is None else first - best
            gain = (first - bound) * parts * size - gap * _size(problem)
            if not (yield from is_positive(gain, Step("cuts"))):
                continue
        search, size = Resumable((tree := Tree(problem)).run()), _size(problem)
    yield from search.advance(maxsize)


def _is_halfway(first: Form | None, best: Incumbent) -> Algorithm[bool]:
    """Whether the first few nodes have closed half of the gap, so that the tree may end soon."""
    if first is None or best.value is None or best.bound is None:
        return False
    return (yield from is_positive(first + best.value - 2 * best.bound, Step("cuts")))


def _size(problem: Problem) -> int:
    return _NODE + len(problem.objective) + sum(len(row.terms) for row in problem.program.rows)
