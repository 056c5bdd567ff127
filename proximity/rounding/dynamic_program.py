"""The dynamic program of section 5, on a binary tree whose leaves are the blocks.

Each node has a table: for every linking sum in its window that the blocks below it can reach, the
way to reach it that loses least. A node's table comes from the pairs of entries of its children,
and all nodes of a level are done together, so their comparisons share their rounds.

Invariant: if an optimal point is within the budget and the window, then at each node the entry
for that point's linking sum loses no more than the point does there.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import compress
from operator import add

from linquery.algebra.forms import ZERO
from linquery.running.algorithms import Algorithm, side_by_side
from proximity.tables.entries import Box, Entry, Stage, Sum, Table, cheapest, inside, plus
from proximity.tables.moves import MovableVariable
from proximity.tables.trial import Trial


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

    is_trimmed = False  # its budget drops only at the root

    def stages_of_variable(self, variable: MovableVariable) -> list[Stage]:
        return [variable.one_stage()]

    def leaves(self) -> Algorithm[list[Stage]]:
        """Problem (19) for each block and each sum in the window, all blocks side by side."""
        losses = self.losses
        large = yield from side_by_side(map(self.child_stage, losses.children), self.step)
        affordable = yield from self.affordable([movable.cheapest for movable in losses.movables])
        small = yield from self.stages(compress(losses.movables, affordable))
        return large + small + (yield from self.first_stages())

    def run(self) -> Algorithm[None]:
        origin = (0,) * len(self.losses.start)
        stages = yield from self.leaves()
        self.sources += stages
        self.pairs += sum([len(stage.moves) for stage in stages])
        nodes = list(range(len(stages)))  # each is a source
        tables = yield from self._settle([self._leaf(s, origin) for s in stages or [Stage(())]], 0)
        window, level = self.window_box(origin), 0
        while len(tables) > 2:
            level += 1
            pairs = zip(tables[::2], [*tables[1::2], {origin: (ZERO, None)}])
            sums = [self._combine(left, right, window) for left, right in pairs]
            tables = yield from self._settle(sums, level)
            merges, first = list(zip(nodes[::2], nodes[1::2], tables)), len(self.sources)
            nodes = [*range(first, first + len(merges)), *nodes[2 * len(merges) :]]
            self.merges += merges
            self.sources += [None] * len(merges)
        for node, before in zip(nodes, ({origin: (ZERO, None)}, tables[0])):
            self.add_layer({self._from_start(s): entry for s, entry in before.items()}, node)
        if len(tables) == 2:
            tables = yield from self._settle([self._complete(*tables)], level + 1)
        yield from self.collect([(self._from_start(s), entry) for s, entry in tables[0].items()])

    def _combine(self, left: Table, right: Table, window: Box) -> dict[Sum, list[Entry]]:
        """For each sum d in the window, the entries for all d′ + d″ = d."""
        rivals: dict[Sum, list[Entry]] = {}
        self.pairs += len(left) * len(right)
        key = self.key
        for a, (left_loss, left_trail) in left.items():
            self.monitor.check()
            for b, (right_loss, right_trail) in right.items():
                total, loss = key(tuple(map(add, a, b))), plus(left_loss, right_loss)
                if inside(window, total):
                    rivals.setdefault(total, []).append((loss, (left_trail, right_trail)))
                else:
                    self.cut_off.append(loss)
        return rivals

    def _complete(self, left: Table, right: Table) -> dict[Sum, list[Entry]]:
        """The same for the root, which needs only the sums that meet the rows."""
        slacks = self.losses.slacks if self.periods() is None else ()
        equations = [k for k, slack in enumerate(slacks) if not (slack.down or slack.up)]
        partners: dict[Sum, list[Sum]] = {}
        for b in right:
            partners.setdefault(tuple([-b[k] for k in equations]), []).append(b)
        rivals: dict[Sum, list[Entry]] = {}
        for a, (left_loss, left_trail) in left.items():
            self.monitor.check()
            missing = self._from_start(a)
            for b in (own := partners.get(tuple([missing[k] for k in equations]), [])):
                if inside(self.target, self.key(tuple(map(add, missing, b)))):
                    entry = plus(left_loss, right[b][0]), (left_trail, right[b][1])
                    rivals.setdefault(self.key(tuple(map(add, a, b))), []).append(entry)
            self.pairs += 1 + len(own)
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
        if self.periods() is None:
            self.monitor.emit(LevelBuilt(self.depth, level, radii, tuple(map(tuple, tables))))
        return tables

    def _from_start(self, total: Sum) -> Sum:
        return self.key(tuple(map(add, self.losses.start, total)))

    def _leaf(self, stage: Stage, origin: Sum) -> dict[Sum, list[Entry]]:
        rivals: dict[Sum, list[Entry]] = {origin: [(ZERO, None)]} if stage.optional else {}
        for image, loss, trail in stage.moves:
            rivals.setdefault(self.key(image), []).append((loss, trail))
        return rivals
