"""Early solutions without blocks: round a variable, solve again, and so on down to a point.

A row *locks* a variable in a direction if a step that way may violate it. Variables without locks
are rounded all at once. Of the others, the one goes first that is nearest to its safer side.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from linquery.program import Row
from linquery.rationals import Rational, floor
from linquery.running.algorithms import Algorithm
from proximity.branching.nodes import Change
from proximity.branching.protocols import Explorer, Focus, Problem

_GROWTH = 4  # of the tree, from one dive to the next
_STEPS = 3  # that a dive may take at the root; later it may take a part of the tree's work
_FIRST = 2_000  # entries of the matrix, added up over the nodes; a small tree ends sooner unaided


class RoundingDives:
    """A heuristic for programs without blocks. Where a rounding fails it tries the other side."""

    def __init__(self, problem: Problem) -> None:
        program, self._incumbent = problem.program, problem.incumbent
        rows = program.rows[: len(program.rows) - problem.cuts]
        self._integer = [] if problem.blocks else sorted(program.integer)
        self._rows, self._due = rows, _FIRST // (1 + sum(len(row.terms) for row in rows))

    def __call__(self, focus: Focus, tree: Explorer) -> Algorithm[None]:
        if focus.number < self._due or not self._integer:
            return
        node, relaxed, self._due = focus.node, focus.relaxed, _GROWTH * (focus.number + 4)
        locked, best = locks(self._rows), self._incumbent.value
        for _ in range(_STEPS + focus.number // _GROWTH):
            if relaxed.x is None:
                return
            parent, start = node, relaxed.start
            for changes in self._roundings(relaxed.x, locked):
                if child := tree.propagator.child(parent, changes)[0]:
                    node, relaxed = child, (yield from tree.relax(child, start))
                    if relaxed.x is not None or self._incumbent.value is not best:
                        break
            if node is parent:
                return

    def _roundings(
        self, x: Sequence[Rational], locked: Counter[tuple[int, int]]
    ) -> list[list[Change]]:
        """The changes to try in turn."""
        ranked = []
        for j in self._integer:
            if x[j].denominator != 1:
                down, up, fraction = locked[j, -1], locked[j, 1], x[j] - floor(x[j])
                rises = up < down or (up == down and 2 * fraction >= 1)
                ranked.append((min(up, down) > 0, 1 - fraction if rises else fraction, j, rises))

        def rounded(j: int, rises: bool) -> Change:
            return (j, floor(x[j]) + 1, None) if rises else (j, None, floor(x[j]))

        _, _, j, rises = min(ranked)
        free = [rounded(k, up) for is_locked, _, k, up in ranked if not is_locked]
        return [free or [rounded(j, rises)], [rounded(j, not rises)]]


def locks(rows: Sequence[Row]) -> Counter[tuple[int, int]]:
    """For each variable and direction, 1 or −1, the number of rows that lock it."""
    return Counter(
        (j, 1 if side * a > 0 else -1)
        for row in rows
        for side, limit in ((1, row.upper), (-1, row.lower))
        for j, a in (row.terms.items() if limit is not None else ())
    )
