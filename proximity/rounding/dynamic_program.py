"""The dynamic program of section 5, on a binary tree whose leaves are the blocks.

Each node has a table: for every linking sum in its window that the blocks below it can reach, the
way to reach it that loses least. A node's table comes from the pairs of entries of its children,
and all nodes of a level are done together, so their comparisons share their rounds.

Invariant: if an optimal point is within the budget and the window, then at each node the entry
for that point's linking sum loses no more than the point does there.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from operator import add

from linquery.algebra.forms import ZERO
from linquery.running.algorithms import Algorithm
from proximity.rounding.moves import MovableVariable
from proximity.rounding.tables import Entry, Stage, Sum, Table, cheapest, plus
from proximity.rounding.trial import Trial


@dataclass(frozen=True)
class LevelBuilt:
    """An event: the tables of one level of the tree. Level 0 has the leaves.

    Node k of a level is the parent of nodes 2k and 2k + 1 of the level below. Sums are measured
    from the rounded optimum of the relaxation, and `radii` is the window's half-width in each row.
    The root keeps only the sums that meet the linking rows.
    """

    depth: int
    level: int
    radii: Sum
    sums: tuple[tuple[Sum, ...], ...]


class TreeTrial(Trial):
    """A trial by the paper's dynamic program. Blocks that cannot afford to move are left out."""

    def stages_of_variable(self, variable: MovableVariable) -> list[Stage]:
        return [variable.one_stage()]

    def run(self) -> Algorithm[None]:
        losses = self.losses
        stages = []
        for child in losses.children:
            stages.append((yield from self.child_stage(child)))
        affordable = yield from self.affordable([movable.cheapest for movable in losses.movables])
        stages += yield from self.stages(compress(losses.movables, affordable))
        origin = (0,) * len(losses.start)
        inside = self.window_test(origin)
        leaves = [_leaf(stage, origin) for stage in stages or [Stage(())]]
        tables = yield from self._settle(leaves, 0)
        level = 0
        while len(tables) > 1:
            level += 1
            useful = self._completes if len(tables) == 2 else None
            pairs = zip(tables[::2], [*tables[1::2], {origin: (ZERO, None)}])
            sums = [self._combine(left, right, inside, useful) for left, right in pairs]
            tables = yield from self._settle(sums, level)
        yield from self.collect([(self._from_start(s), entry) for s, entry in tables[0].items()])

    def _combine(
        self,
        left: Table,
        right: Table,
        inside: Callable[[Sum], bool],
        useful: Callable[[Sum], bool] | None,
    ) -> dict[Sum, list[Entry]]:
        """For each sum d, the entries for all d′ + d″ = d."""
        rivals: dict[Sum, list[Entry]] = {}
        for a, (left_loss, left_trail) in left.items():
            self.monitor.check()
            for b, (right_loss, right_trail) in right.items():
                total = tuple(map(add, a, b))
                if useful is None or useful(total):
                    loss = plus(left_loss, right_loss)
                    if useful or inside(total):
                        rivals.setdefault(total, []).append((loss, (left_trail, right_trail)))
                    else:
                        self.cut_off.append(loss)
        return rivals

    def _settle(self, nodes: list[dict[Sum, list[Entry]]], level: int) -> Algorithm[list[Table]]:
        """The tables of a level: the cheapest entry for each sum, if it is within the budget."""
        rivals = {(k, s): entries for k, node in enumerate(nodes) for s, entries in node.items()}
        winners = yield from cheapest(rivals, self.step)
        allowed = yield from self.affordable([loss for loss, _ in winners.values()])
        tables: list[Table] = [{} for _ in nodes]
        for ((k, total), entry), ok in zip(winners.items(), allowed):
            if ok:
                tables[k][total] = entry
        radii = tuple(self.window * delta for delta in self.losses.deltas)
        self.monitor.emit(LevelBuilt(self.depth, level, radii, tuple(map(tuple, tables))))
        return tables

    def _from_start(self, total: Sum) -> Sum:
        return tuple(map(add, self.losses.start, total))

    def _completes(self, total: Sum) -> bool:
        return self.meets_rows(self._from_start(total))


def _leaf(stage: Stage, origin: Sum) -> dict[Sum, list[Entry]]:
    rivals: dict[Sum, list[Entry]] = {origin: [(ZERO, None)]} if stage.optional else {}
    for image, loss, trail in stage.moves:
        rivals.setdefault(image, []).append((loss, trail))
    return rivals
