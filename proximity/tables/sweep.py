"""The dynamic programs of `auto`: one table, to which the blocks are added cheapest first.

An entry is dropped once it cannot afford even the next block's cheapest move, so the sweep ends
long before the last block, and every point that it finds on the way lowers the budget. An entry
is also dropped once the blocks that are left cannot bring it to meet the rows.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import compress, count
from operator import add

from linquery.algebra.forms import ZERO, Form, combine, defined
from linquery.running.algorithms import Algorithm, are_positive
from proximity.search.incumbent import RELAXATION, Incumbent, Proof
from proximity.tables.deepening import deepen
from proximity.tables.entries import Box, Entry, Stage, Sum, Table, changes, plus, within
from proximity.tables.losses import Changed, Losses
from proximity.tables.modulo import ModuloLattice, lattice_bound
from proximity.tables.moves import MovableVariable
from proximity.tables.trial import Trial


class SweepTrial(Trial):
    """A trial on the program itself."""

    def stages_of_variable(self, variable: MovableVariable) -> list[Stage]:
        return variable.doubling_stages()

    def run(self) -> Algorithm[None]:
        losses = self.losses
        table: Table = {self.key(losses.start): (ZERO, None)}
        stages = []
        for child in (child for child in losses.children if not child.settled):
            stages.append((yield from self.child_stage(child)))
        settled = [child for child in losses.children if child.settled]
        reach, extremes = yield from self.reach()
        for stage, box in zip(stages, _reaches(stages, () if settled else reach)):
            table = yield from self._extend(table, stage, box, collect=False)
        yield from self.collect(list(table.items()))
        for stage in (yield from self.first_stages()):
            table = yield from self._extend(table, stage, ())
        for child in settled:
            stage, box = (yield from self.child_stage(child)), reach if child is settled[-1] else ()
            table = yield from self._extend((yield from self._prune(table, ZERO)), stage, box)
        for rank in count():
            if (position := (yield from losses.ranking.at(rank))) is None:
                return
            movable = losses.movables[position]
            margin = movable.cheapest
            if self.incumbent.proof is not None or not (yield from self.affordable([margin]))[0]:
                return
            reach = _widened(reach, extremes.get(position, ()), -1)
            stages = yield from self.stages([movable])
            for stage, box in zip(stages, _reaches(stages, reach)):
                table = yield from self._prune(table, margin)
                table = yield from self._extend(table, stage, box, margin)

    def reach(self) -> Algorithm[tuple[Box, dict[int, list[Sum]]]]:
        """The sums from which the movables can meet the rows, and the extremes of each's moves."""
        movables, reach, extremes = self.losses.movables, self.target, {}
        allowed = yield from self.affordable([movable.cheapest for movable in movables])
        for k, movable in compress(enumerate(movables), allowed):
            if isinstance(movable, MovableVariable):
                movable = self.cut_to_window(movable)
            extremes[k] = movable.extremes
            reach = _widened(reach, extremes[k])
        return reach, extremes

    def _prune(self, table: Table, next_loss: Form) -> Algorithm[Table]:
        if self.incumbent.proof is not None or not table:
            return {}
        allowed = yield from self.affordable([loss for loss, _ in table.values()], next_loss)
        return dict(compress(table.items(), allowed))

    def _extend(
        self, table: Table, stage: Stage, reach: Box, margin: Form = ZERO, collect: bool = True
    ) -> Algorithm[Table]:
        """The table after one more stage, without the sums that are out of reach."""
        self.add_layer(table, len(self.sources), margin)
        self.sources.append(stage)
        items, window = list(table.items()), self.window_box(self.losses.start)
        result = dict(within(reach, items)) if stage.optional else {}
        for image, move_loss, move_trail in stage.moves if items else ():
            reaching = within(_before(reach, image), items)
            sources = within(_before(window, image), reaching)
            self.monitor.work += len(items) + len(reaching) * len(image)
            move_loss = move_loss if move_loss is ZERO else defined(move_loss)
            if len(sources) < len(reaching):
                kept = dict(sources)
                outside = [entry[0] for before, entry in reaching if before not in kept]
                self.cut_off += [plus(loss, move_loss) for loss in outside]
            fresh: list[tuple[Sum, Entry]] = []
            rivals, leads = [], []
            for total, (_, (loss, trail)) in zip(self.sums(sources, image), sources):
                old = result.get(total)
                if old is not None and old[0] is ZERO:
                    continue
                if old is None or loss is move_loss is ZERO:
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

    def sums(self, items: Sequence[tuple[Sum, Entry]], image: Sum) -> Iterable[Sum]:
        """The key of each item after a move."""
        return [tuple(map(add, before, image)) for before, _ in items]


class LatticeTrial(ModuloLattice, SweepTrial):
    """The sweep on the lattice relaxation, where no sum is out of reach."""

    def reach(self) -> Algorithm[tuple[Box, dict[int, list[Sum]]]]:
        yield from ()
        return (), {}

    def sums(self, items: Sequence[tuple[Sum, Entry]], image: Sum) -> Iterable[Sum]:
        return map(self.lattice.reduce, [map(add, before, image) for before, _ in items])


def by_lattice(losses: Losses, incumbent: Incumbent) -> Algorithm[None]:
    """Bound the loss by the lattice relaxation, then try to reach its optimum by lossless moves."""
    relaxed = yield from lattice_bound(LatticeTrial, losses, incumbent)
    if relaxed.value is None or losses.is_level:  # the sweep then does the same
        return
    point = relaxed.recipe
    assert isinstance(point, Changed), "a trial offers its points with trails"
    pinned, completion = losses.pinned(point(), changes(point.trail)), Incumbent()
    yield from completion.lower_ceiling(losses.level, Proof(RELAXATION))
    yield from deepen(SweepTrial, pinned, completion)
    if completion.recipe is not None:
        yield from incumbent.offer(relaxed.value, completion.recipe)


def _before(box: Box, image: Sum) -> Box:
    """The sums that a move takes into the box."""
    return [(low - a, high - a) for (low, high), a in zip(box, image)]


def _widened(box: Box, images: Sequence[Sum], times: int = 1) -> Box:
    """The sums from which one of some moves, or none, may lead into the box. −1 undoes that."""
    ends = zip(box, zip(*images, (0,) * len(box)))
    return [(low - times * max(a), high - times * min(a)) for (low, high), a in ends]


def _reaches(stages: Sequence[Stage], last: Box) -> list[Box]:
    """For each stage, the sums from which the later ones may lead into the box."""
    boxes = [last]
    for stage in reversed(stages[1:]):
        boxes.append(_widened(boxes[-1], [move.image for move in stage.moves]))
    return boxes[::-1]
