"""Early solutions: give blocks the points that the master likes best, and solve again."""

from __future__ import annotations

from collections.abc import Sequence

from linquery.rationals import floor
from linquery.running.algorithms import Algorithm
from proximity.branching.nodes import Change
from proximity.branching.protocols import Explorer, Focus, Mixture, Problem
from proximity.branching.rules.sums import CostSums


class Diving:
    """A heuristic for programs with blocks. It dives each time the tree has doubled."""

    def __init__(self, problem: Problem) -> None:
        self._sums, self._due = CostSums(problem), 1

    def __call__(self, focus: Focus, tree: Explorer) -> Algorithm[None]:
        if focus.number < self._due:
            return
        node, relaxed, self._due = focus.node, focus.relaxed, 2 * focus.number
        while relaxed.x is not None and (changes := _fixings(relaxed.mixtures)):
            child = tree.propagator.child(node, changes)[0]
            if child is None or (yield from self._sums.rounds_to_incumbent(relaxed.x)):
                return
            node, relaxed = child, (yield from tree.relax(child, relaxed.start))


def _fixings(mixtures: Sequence[Mixture]) -> list[Change]:
    """Give blocks the points of all integer weights, and the one nearest to the next integer."""
    weights = {(k, z): a for k, (_, own) in enumerate(mixtures) for z, a in own.items()}
    if not (fractional := [key for key, a in weights.items() if a.denominator != 1]):
        return []
    chosen = [key for key, a in weights.items() for _ in range(floor(a))]
    chosen.append(max(fractional, key=lambda key: weights[key] - floor(weights[key])))
    blocks = [list(mixture.blocks) for mixture in mixtures]
    return [change for k, z in chosen for change in zip(blocks[k].pop(), z, z)]
