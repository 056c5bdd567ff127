"""The dynamic programs of `auto`: one table, to which the blocks are added cheapest first.

An entry is dropped once it cannot afford even the next block's cheapest move, so the sweep ends
long before the last block, and every point that it finds on the way lowers the budget.
"""

from __future__ import annotations

from itertools import compress, count
from operator import add

from linquery.algebra.forms import ZERO, Form, combine, defined
from linquery.running.algorithms import Algorithm, are_positive
from proximity.rounding.modulo import ModuloLattice
from proximity.rounding.moves import MovableVariable
from proximity.rounding.tables import Entry, Stage, Sum, Table, plus
from proximity.rounding.trial import Trial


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


class LatticeTrial(ModuloLattice, SweepTrial):
    """The sweep on the lattice relaxation."""
