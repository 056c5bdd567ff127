"""The dynamic programs of `auto`: one table, to which the blocks are added cheapest first.

An entry is dropped once it cannot afford even the next block's cheapest move, so the sweep ends
long before the last block, and every point that it finds on the way lowers the budget.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import compress, count
from operator import add

from linquery.algebra.forms import ZERO, Form, combine, defined
from linquery.running.algorithms import Algorithm, are_positive
from proximity.rounding.moves import MovableBlock, MovableVariable
from proximity.rounding.tables import Entry, Move, Stage, Sum, Table, plus
from proximity.rounding.trial import Trial
from proximity.structure.lattice import Lattice


class SweepTrial(Trial):
    """A trial on the program itself."""

    def stages_of_variable(self, variable: MovableVariable) -> list[Stage]:
        return variable.doubling_stages()

    def run(self) -> Algorithm[None]:
        losses = self.losses
        table: Table = {self.key(losses.start): (ZERO, None)}
        for child in (child for child in losses.children if not child.settled):
            table = yield from self._extend(
                table, (yield from self.child_stage(child)), collect=False
            )
        yield from self.collect(list(table.items()))
        for stage in (yield from self.first_stages()):
            table = yield from self._extend(table, stage)
        for child in (child for child in losses.children if child.settled):
            stage = yield from self.child_stage(child)
            table = yield from self._extend((yield from self._prune(table, ZERO)), stage)
        for rank in count():
            position = yield from losses.ranking.at(rank)
            if position is None:
                return
            movable = losses.movables[position]
            margin = movable.cheapest
            if self.incumbent.proof is not None or not (yield from self.affordable([margin]))[0]:
                return
            for stage in (yield from self.stages([movable])):
                table = yield from self._extend(
                    (yield from self._prune(table, margin)), stage, margin
                )

    def first_stages(self) -> Algorithm[list[Stage]]:
        """Stages that come before those of the blocks."""
        yield from ()
        return []

    def key(self, total: Sum) -> Sum:
        """The table's key for a linking sum."""
        return total

    def _prune(self, table: Table, next_loss: Form) -> Algorithm[Table]:
        if self.incumbent.proof is not None:
            return {}
        allowed = yield from self.affordable([loss for loss, _ in table.values()], next_loss)
        return {total: entry for (total, entry), ok in zip(table.items(), allowed) if ok}

    def _extend(
        self, table: Table, stage: Stage, margin: Form = ZERO, collect: bool = True
    ) -> Algorithm[Table]:
        """The table after one more stage."""
        self.add_layer(table, len(self.sources), margin)
        self.sources.append(stage)
        inside, key = self.window_test(self.losses.start), self.key
        result = table.copy() if stage.optional else {}
        for image, move_loss, move_trail in stage.moves:
            self.incumbent.effort.steps += len(table) * (1 + len(image) // 2)
            move_loss = move_loss if move_loss is ZERO else defined(move_loss)
            fresh: list[tuple[Sum, Entry]] = []
            rivals, leads = [], []
            for before, (loss, trail) in table.items():
                total = key(tuple(map(add, before, image)))
                old = result.get(total)
                if old is None and not inside(total):
                    self.cut_off.append(plus(loss, move_loss))
                elif old is not None and old[0] is ZERO:
                    continue
                elif old is None or loss is move_loss is ZERO:
                    fresh.append((total, (plus(loss, move_loss), (trail, move_trail))))
                else:
                    rivals.append((total, loss, trail))
                    leads.append(combine((-1, -1), (loss, move_loss), old[0]))
            # Even an empty batch is a chance to stop, or to give another search its turn.
            for total, loss, trail in compress(rivals, (yield from are_positive(leads, self.step))):
                fresh.append((total, (plus(loss, move_loss), (trail, move_trail))))
            if self.incumbent.proof is not None:
                return {}
            result.update(fresh)
            if collect:
                yield from self.collect(fresh)
        return result


class LatticeTrial(SweepTrial):
    """A trial on a relaxation: the lossless moves may be made any number of times, either way.

    Sums then matter only modulo the lattice of those moves, so the tables stay small however many
    there are, and need no window. The least loss here is a bound on the true one.
    """

    @cached_property
    def lattice(self) -> Lattice:
        """That of its own lossless moves, and of those in the programs around it."""
        own, r = self.losses.lattice, len(self.losses.slacks)
        if not isinstance(self.parent, LatticeTrial):
            return own
        outer = [(0,) * r + vector for vector in self.parent.lattice.basis]
        return Lattice(own.dimension, [*outer, *own.basis])

    def periods(self) -> list[Sum]:
        return [vector for vector in self.lattice.basis if any(vector[: len(self.losses.slacks)])]

    def key(self, total: Sum) -> Sum:
        return self.lattice.reduce(total)

    def first_stages(self) -> Algorithm[list[Stage]]:
        return self.stages(self.losses.slacks)

    def moves_of_listed(self, movable: MovableBlock) -> Sequence[Move]:
        moves = (move._replace(image=self.key(move.image)) for move in movable.moves)
        return [move for move in moves if any(move.image)]

    def cut_to_window(self, variable: MovableVariable) -> MovableVariable:
        if variable.cheapest is ZERO:
            return variable.within(0)
        index = self.lattice.index  # that many equal moves lead back to the same coset
        return variable if index is None else variable.within(index - 1)

    def window_test(self, center: Sum) -> Callable[[Sum], bool]:
        return lambda total: True

    def meets_rows(self, total: Sum) -> bool:
        return not any(total[: len(self.losses.slacks)])
