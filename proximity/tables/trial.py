"""One trial of the search: every point whose loss is within a budget and that lies in a window.

A window of size w lets each variable move by w, and each partial linking sum by w·Δ. A trial notes
what its budget and its window cut off, because it proves something only if that does not matter.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from linquery.algebra.forms import ZERO, Form, add_multiple, combine, defined, scale, written_terms
from linquery.running.algorithms import Algorithm, Step
from proximity.search.incumbent import Incumbent
from proximity.tables.entries import (
    Box,
    Entry,
    Move,
    Stage,
    Sum,
    Table,
    below,
    cheapest,
    plus,
    snapped,
    within,
)
from proximity.tables.losses import Changed, Losses
from proximity.tables.moves import MovableBlock, MovableVariable


class Trial(ABC):
    """A trial on one program or large block. Subclasses say how its stages are combined."""

    is_trimmed = True
    """Whether its certificate leaves out the entries that are beyond the final budget. Finding them
    takes queries that do not bear on the answer, and so adds leaves to a full tree."""

    def __init__(
        self,
        losses: Losses,
        budget: Form | None,
        window: int,
        incumbent: Incumbent,
        parent: Trial | None = None,
    ) -> None:
        self.losses, self.incumbent, self.parent = losses, incumbent, parent
        self.monitor = losses.context.monitor
        self.depth: int = 0 if parent is None else parent.depth + 1
        self.budget = budget
        """Only losses below it count. It drops as the outermost trial finds better points."""
        self.window = window + sum(map(abs, losses.shift.values()))
        self.step = Step("rounding", self.depth)
        self.pairs = 0
        """The pairs of entries that it has combined, in its large blocks too, if it counts them."""
        self.over_budget = False
        self.cut_off: list[Form] = []
        """Anything that the window or a box cut off loses at least one of these."""
        self.results: Table = {}
        """The points that meet this program's rows, by their sums in the outer rows."""
        # The rest is kept for the certificate.
        self.children: list[Trial] = []
        self.sources: list[Stage | None] = []
        """The stages that it has used, and None for each of the `merges` of two earlier sources."""
        self.merges: list[tuple[int, int, Table]] = []
        self._layers: list[tuple[int, Table, Form, Form | None]] = []

    @abstractmethod
    def run(self) -> Algorithm[None]:
        """Fill `results`."""

    @abstractmethod
    def stages_of_variable(self, variable: MovableVariable) -> list[Stage]:
        """The stages through which a variable reaches its range."""

    def add_layer(self, table: Table, source: int, margin: Form = ZERO) -> None:
        """Note that a table is extended by a source, and what a move loses at least from now on."""
        self._layers.append((source, table, margin, self.budget))

    def layers(self) -> Iterator[tuple[int, Table, Form, bool]]:
        """The layers, each with whether the budget was the last one already."""
        return ((*layer[:3], layer[3] is self.budget) for layer in self._layers)

    def first_stages(self) -> Algorithm[list[Stage]]:
        """Stages that come before those of the blocks."""
        yield from ()
        return []

    def key(self, total: Sum) -> Sum:
        """The table's key for a linking sum."""
        return total

    def periods(self) -> list[Sum] | None:
        """The vectors modulo which it counts the sums in its own rows, if it does."""
        return None

    def stages(self, movables: Iterable[MovableVariable | MovableBlock]) -> Algorithm[list[Stage]]:
        """The stages of these blocks, with the moves that the window and the budget allow."""
        stages = []
        for movable in movables:
            if isinstance(movable, MovableBlock):
                stages.append(Stage(self.moves_of_listed(movable), True, movable.start))
            else:
                stages += self.stages_of_variable(self.cut_to_window(movable))
        losses = [move.loss for stage in stages for move in stage.moves]
        allowed = iter((yield from self.affordable(losses)))
        rivals: dict[tuple[int, Sum], list[Entry]] = {}
        for k, stage in enumerate(stages):
            for place, (image, loss, trail) in enumerate(stage.moves):
                if next(allowed):  # a block's moves to one sum compete, and a variable keeps all
                    key = (place,) if stage.block is None else image
                    rivals.setdefault((k, key), []).append((loss, (image, trail)))
        kept: dict[int, list[Move]] = {}
        for (k, _), (loss, (image, trail)) in (yield from cheapest(rivals, self.step)).items():
            kept.setdefault(k, []).append(Move(image, loss, trail))
        return [stages[k]._replace(moves=moves) for k, moves in kept.items()]

    def moves_of_listed(self, movable: MovableBlock) -> Sequence[Move]:
        """The moves of an enumerated block that can matter."""
        return [move for move in movable.moves if any(move.image)]

    def cut_to_window(self, variable: MovableVariable) -> MovableVariable:
        """The variable with no more range than the window allows."""
        if (size := variable.least_beyond(self.window)) is None:
            return variable
        self.cut_off.append(scale(variable.cheapest, size))
        return variable.within(self.window)

    def child_stage(self, child: Losses) -> Algorithm[Stage]:
        """Problem (19) for every right-hand side at once: a trial of a large block's own."""
        budget = None if self.budget is None else plus(self.budget, child.gap)
        trial = type(self)(child, budget, self.window, self.incumbent, self)
        self.children.append(trial)
        yield from trial.run()
        self.pairs += trial.pairs
        self.over_budget |= trial.over_budget
        self.cut_off += (loss - child.gap for loss in trial.cut_off)
        found = [item for item in trial.results.items() if any(item[0]) or not child.settled]
        losses = [loss for _, (loss, _) in found]
        if child.gap is not ZERO:
            losses = yield from snapped([loss - child.gap for loss in losses], self.step)
        allowed = yield from self.affordable(losses)
        moves = [
            Move(image, loss, (trail, child.shift))
            for (image, (_, trail)), loss, ok in zip(found, losses, allowed)
            if ok
        ]
        return Stage(moves, child.settled, child.first)

    def affordable(self, losses: Iterable[Form], extra: Form = ZERO) -> Algorithm[list[bool]]:
        """For each loss, whether it stays within the budget with `extra` on top."""
        limit = None if self.budget is None else defined(add_multiple(self.budget, -1, extra))
        allowed = yield from below(losses, limit, self.step)
        self.over_budget |= not all(allowed)
        return allowed

    def window_box(self, center: Sum) -> Box:
        """The sums in the window around `center`."""
        radii = [self.window * delta for delta in self.losses.deltas]
        return [(a - radius, a + radius) for a, radius in zip(center, radii)]

    @cached_property
    def target(self) -> Box:
        """The sums that meet this program's own rows, once the slacks take up what is left."""
        return [(-slack.down, slack.up) for slack in self.losses.slacks]

    def collect(self, entries: list[tuple[Sum, Entry]]) -> Algorithm[None]:
        """Add to `results` those of the entries that meet the rows."""
        r, known = len(self.losses.slacks), self.results
        rates = [slack.cheapest for slack in self.losses.slacks]
        if not (entries := within(self.target, entries)):
            return
        rivals: dict[Sum, list[Entry]] = {}
        for total, (loss, trail) in entries:
            outer, full = total[r:], combine(map(abs, total), rates, loss)
            if outer not in rivals:
                rivals[outer] = [known[outer]] if outer in known else []
            rivals[outer].append((full if written_terms(full) else ZERO, trail))
        before = known.get(())
        for outer, entry in (yield from cheapest(rivals, self.step)).items():
            if entry is not known.get(outer):
                known[outer] = entry if entry[0] is ZERO else (defined(entry[0]), entry[1])
        if self.depth == 0 and known.get(()) is not before:
            loss, trail = known[()]
            value = add_multiple(self.losses.level, -1, loss)
            yield from self.incumbent.offer(value, Changed(self.losses.base, trail))
            yield from self.adopt_best()

    def adopt_best(self) -> Algorithm[None]:
        """Lower the budget to the best loss so far."""
        best = self.losses.of(self.incumbent.value)
        if best is not None and (yield from below([best], self.budget, self.step))[0]:
            self.budget = best
