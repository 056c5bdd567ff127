"""One trial of the search: every point whose loss is within a budget and that lies in a window.

A window of size w lets each variable move by w, and each partial linking sum by w·Δ. A trial notes
what its budget and its window cut off, because it proves something only if that does not matter.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from operator import le

from linquery.algebra.forms import ZERO, Form, scale
from linquery.monitor import Monitor
from linquery.running.algorithms import Algorithm, Step
from proximity.rounding.incumbent import Incumbent
from proximity.rounding.losses import Changed, Losses
from proximity.rounding.moves import MovableBlock, MovableVariable
from proximity.rounding.tables import (
    Entry,
    Move,
    Stage,
    Sum,
    Table,
    below,
    cheapest,
    plus,
    snapped,
)


class Trial(ABC):
    """A trial on one program or large block. Subclasses say how its stages are combined."""

    def __init__(
        self,
        losses: Losses,
        budget: Form | None,
        window: int,
        incumbent: Incumbent,
        monitor: Monitor,
        depth: int = 0,
    ) -> None:
        self.losses, self.incumbent, self.monitor, self.depth = losses, incumbent, monitor, depth
        self.budget = budget
        """Only losses below it count. It drops as the outermost trial finds better points."""
        self.window = window + sum(map(abs, losses.shift.values()))
        self.step = Step("rounding", depth)
        self.over_budget = False
        self.cut_off: list[Form] = []
        """Anything that the window cut off loses at least one of these."""
        self.results: Table = {}
        """The points that meet this program's rows, by their sums in the outer rows."""

    @abstractmethod
    def run(self) -> Algorithm[None]:
        """Fill `results`."""

    @abstractmethod
    def stages_of_variable(self, variable: MovableVariable) -> list[Stage]:
        """The stages through which a variable reaches its range."""

    def stages(self, movables: Iterable[MovableVariable | MovableBlock]) -> Algorithm[list[Stage]]:
        """Those of their moves that the window and the budget allow."""
        stages = []
        for movable in movables:
            if isinstance(movable, MovableBlock):
                stages.append(Stage(self.moves_of_listed(movable)))
            else:
                stages += self.stages_of_variable(self.cut_to_window(movable))
        losses = [move.loss for stage in stages for move in stage.moves]
        allowed = iter((yield from self.affordable(losses)))
        kept = [[move for move in stage.moves if next(allowed)] for stage in stages]
        return [Stage(moves) for moves in kept if moves]

    def moves_of_listed(self, movable: MovableBlock) -> Sequence[Move]:
        """The moves of an enumerated block that can matter."""
        return movable.moves

    def cut_to_window(self, variable: MovableVariable) -> MovableVariable:
        """The variable with no more range than the window allows."""
        if max(variable.down, variable.up) <= self.window:
            return variable
        self.cut_off.append(scale(variable.cheapest, self.window + 1))
        return variable.within(self.window)

    def child_stage(self, child: Losses) -> Algorithm[Stage]:
        """Problem (19) for every right-hand side at once: a trial of a large block's own."""
        budget = None if self.budget is None else plus(self.budget, child.gap)
        trial = type(self)(child, budget, self.window, self.incumbent, self.monitor, self.depth + 1)
        yield from trial.run()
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
        return Stage(moves, child.settled)

    def affordable(self, losses: Iterable[Form], extra: Form = ZERO) -> Algorithm[list[bool]]:
        """For each loss, whether it stays within the budget with `extra` on top."""
        limit = None if self.budget is None else self.budget - extra
        allowed = yield from below(losses, limit, self.step)
        self.over_budget |= not all(allowed)
        return allowed

    def window_test(self, center: Sum) -> Callable[[Sum], bool]:
        """Whether a sum lies in the window around `center`."""
        low, high = (
            [a + side * self.window * delta for a, delta in zip(center, self.losses.deltas)]
            for side in (-1, 1)
        )
        return lambda total: all(map(le, low, total)) and all(map(le, total, high))

    def meets_rows(self, total: Sum) -> bool:
        """Whether the slacks can take up what is left in this program's own rows."""
        return all(-s.down <= a <= s.up for s, a in zip(self.losses.slacks, total))

    def slack_loss(self, total: Sum) -> Form:
        """What it loses when they do."""
        loss = ZERO
        for slack, a in zip(self.losses.slacks, total):
            if a and slack.cheapest is not ZERO:
                loss = plus(loss, scale(slack.cheapest, abs(a)))
        return loss

    def collect(self, entries: Sequence[tuple[Sum, Entry]]) -> Algorithm[None]:
        """Add to `results` those of the entries that meet the rows."""
        r, known = len(self.losses.slacks), self.results
        rivals: dict[Sum, list[Entry]] = {}
        for total, (loss, trail) in entries:
            if self.meets_rows(total):
                outer = total[r:]
                if outer not in rivals:
                    rivals[outer] = [known[outer]] if outer in known else []
                rivals[outer].append((plus(loss, self.slack_loss(total)), trail))
        self.incumbent.effort.steps += 2 * r * sum(map(len, rivals.values()))
        before = known.get(())
        known.update((yield from cheapest(rivals, self.step)))
        if self.depth == 0 and known.get(()) is not before:
            loss, trail = known[()]
            yield from self.incumbent.offer(loss, Changed(self.losses.base, trail))
            yield from self.adopt_best()

    def adopt_best(self) -> Algorithm[None]:
        """Lower the budget to the best loss so far."""
        best = self.incumbent.loss
        if best is not None and (yield from below([best], self.budget, self.step))[0]:
            self.budget = best
