"""An integer program seen from the optimum of its relaxation.

With the relaxation's multipliers λ, every feasible z has

    c·z = L(λ) − Σ loss_i(z_i) − (the losses of the linking rows' slacks),

where loss_i(z_i) ≥ 0 is how far z_i falls short of the best point of block i for c_i − λ·A_i. So
maximising c·z is minimising a sum of non-negative forms, and a budget on that sum rules out most
changes to most blocks. A block that is too large to list is such a program again, one level down.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from operator import mul, sub
from typing import NamedTuple

from linquery.algebra.forms import ZERO, Form, combine, defined, first_unused_index
from linquery.program import Vector
from linquery.rationals import floor
from linquery.running.algorithms import Algorithm, Step, hide_infinitesimals, side_by_side
from parametric.auto.choices import Choice, Envelope, column_of, highest_lines
from parametric.blocks.base import Context
from parametric.blocks.vertices import Vertices
from parametric.problem import BlockLP
from proximity.hulls import IntegerHull
from proximity.rounding.moves import MovableBlock, MovableVariable
from proximity.rounding.ranking import Ranking
from proximity.rounding.tables import Sum, Trail, changes, snapped
from proximity.structure.lattice import Lattice

_STEP = Step("loss")

_OPEN_SIDE = 64
"""A slack may go this many times further than the blocks reach, where its row has no bound. The
checker knows nothing of that reach, so in a proof the budget has to stop the slack."""


class Relaxation(NamedTuple):
    """An optimal point of the LP over the blocks' integer hulls, and its multipliers."""

    x: Vector
    lam: Sequence[Form]


def relax(lp: BlockLP, objective: Sequence[Form], context: Context) -> Algorithm[Relaxation]:
    """Solve the strengthened relaxation by the context's method. Raises Infeasible."""
    optimum = yield from context.method(lp, objective, context)
    return Relaxation(optimum.x, list(map(defined, optimum.duals()[: len(lp.links)])))


@dataclass
class Losses:
    """One program or large block. Moves are measured from `base`, which need not be feasible."""

    lp: BlockLP
    objective: Sequence[Form]
    lam: Sequence[Form]
    context: Context
    first: int
    """The index of its first variable in the outermost program."""
    columns: Sequence[Sum]
    base: list[int]
    origin: Sequence[int]
    """The point from which the program around it measures this block's moves."""
    slacks: list[MovableVariable] = field(default_factory=list)
    """One for each of its own linking rows. Their indices are negative."""
    sides: list[int] = field(default_factory=list)
    """The value of each of those rows when its slack has not moved."""
    movables: list[MovableVariable | MovableBlock] = field(default_factory=list)
    children: list[Losses] = field(default_factory=list)
    gap: Form = ZERO
    """The loss of the block's best integer point, which the program around it counts as none."""
    gain: Form = ZERO
    """How much better that point is than `origin`."""
    settled: bool = False
    """Whether `origin` is such a best point."""

    @cached_property
    def start(self) -> Sum:
        """How far `base` misses its own rows, and how far it moves the outer ones from `origin`."""
        r, shift = len(self.sides), list(map(sub, self.base, self.origin))
        rows = list(zip(*self.columns))
        own = [sum(map(mul, row, self.base)) - side for row, side in zip(rows, self.sides)]
        return (*own, *(sum(map(mul, row, shift)) for row in rows[r:]))

    @cached_property
    def shift(self) -> dict[int, int]:
        """The changes that lead from `origin` to `base`."""
        pairs = enumerate(zip(self.base, self.origin), self.first)
        return {j: new - old for j, (new, old) in pairs if new != old}

    @cached_property
    def deltas(self) -> Sum:
        """The largest absolute value in each row."""
        return tuple(max(map(abs, row)) for row in zip(*self.columns))

    @cached_property
    def ranking(self) -> Ranking:
        """The variables and listed blocks, by their cheapest move."""
        return Ranking([movable.cheapest for movable in self.movables])

    @cached_property
    def lattice(self) -> Lattice:
        """Spanned by the images of the lossless moves, here and in the blocks below."""
        lattice = Lattice(len(self.start))
        movables = [*self.movables, *(slack for slack in self.slacks if slack.down or slack.up)]
        for image in {move.image for movable in movables for move in movable.free_moves()}:
            lattice.add(image)
        for child in self.children:
            r = len(child.sides)
            for vector in child.lattice.basis:
                if not any(vector[:r]):
                    lattice.add(vector[r:])
        return lattice

    @property
    def is_level(self) -> bool:
        """Whether no move of a variable or a block loses anything, here or below."""
        return all(movable.is_level for part in self.walk() for movable in part.movables)

    def walk(self) -> Iterator[Losses]:
        """This and all blocks below it."""
        yield self
        for child in self.children:
            yield from child.walk()

    def pinned(self, z: Sequence[int], moved: Mapping[int, int]) -> Losses:
        """The program based at z, with the slacks `moved`, in which only lossless moves remain."""
        base = list(z[self.first : self.first + len(self.base)])
        movables: list[MovableVariable | MovableBlock] = []
        for movable in self.movables:
            if isinstance(movable, MovableVariable):
                movables += [movable] if movable.cheapest is ZERO else []
            elif (
                movable.free
                and tuple(z[movable.start : movable.start + len(movable.base)]) == movable.base
            ):
                movables.append(replace(movable, points=[movable.base, *sorted(movable.free)]))
        return replace(
            self,
            base=base,
            origin=base,
            slacks=[slack if slack.cheapest is ZERO else slack.within(0) for slack in self.slacks],
            sides=[a + moved.get(slack.index, 0) for a, slack in zip(self.sides, self.slacks)],
            movables=movables,
            children=[child.pinned(z, moved) for child in self.children],
            gap=ZERO,
            settled=self.settled and base == list(self.origin),
        )


@dataclass(frozen=True)
class Changed:
    """The outermost program's base with a trail of changes. Call it to get the point."""

    base: Sequence[int]
    trail: Trail

    def __call__(self) -> list[int]:
        moved = changes(self.trail)
        return [a + moved.get(j, 0) for j, a in enumerate(self.base)]


def find_losses(
    lp: BlockLP, objective: Sequence[Form], relaxation: Relaxation, context: Context
) -> Algorithm[Losses]:
    """The losses of the outermost program."""
    outer, indices = [()] * lp.size, count(-1, -1)
    losses = yield from _Builder(
        lp, objective, relaxation, context, relaxation.x, outer, 0, indices
    ).build()
    losses.origin = losses.base
    return losses


class _Builder:
    """`center` is this program's part of the outermost relaxation, near which the search stays."""

    def __init__(
        self,
        lp: BlockLP,
        objective: Sequence[Form],
        relaxation: Relaxation,
        context: Context,
        center: Vector,
        outer: Sequence[Sum],
        first: int,
        slack_indices: Iterator[int],
    ) -> None:
        self._lp, self._objective, self._center = lp, objective, center
        self._x, self._lam = relaxation
        self._reduced = lp.linking.reduced(objective, self._lam)
        self._slack_indices = slack_indices
        origin = [floor(a) for a in center]
        columns = [own + other for own, other in zip(lp.linking.columns, outer)]
        self._losses = Losses(
            lp, objective, self._lam, context, first, columns, origin.copy(), origin
        )

    def build(self) -> Algorithm[Losses]:
        losses = self._losses
        intervals, listed, children = [], [], []
        for i, (block, start, end) in enumerate(self._lp.spans()):
            at_origin = list(self._center[start:end]) == losses.origin[start:end]
            if at_origin and not any(map(any, losses.columns[start:end])):
                continue  # it is at its best, and no row can call for a change
            if isinstance(block, IntegerHull):
                children.append(self._child(block, start, at_origin))
            elif isinstance(block, Vertices):
                listed += [(i, block)] if len(block.points) > 1 else []
            elif block.lower != block.upper:
                intervals.append(start)
        losses.children = yield from side_by_side(children, _STEP)
        yield from self._add_variables(intervals)
        yield from self._add_listed(listed)
        yield from self._add_slacks()
        return losses

    def _add_variables(self, indices: Sequence[int]) -> Algorithm[None]:
        losses, x, lp = self._losses, self._x, self._lp
        rates = [-self._reduced[j] if x[j] == lp.lower[j] else self._reduced[j] for j in indices]
        for j, rate in zip(indices, (yield from snapped(rates, _STEP))):
            if rate is not ZERO:
                losses.base[j] = int(x[j])
            low, high = lp.lower[j], lp.upper[j]
            assert low is not None and high is not None
            room = int(losses.base[j] - low), int(high - losses.base[j])
            losses.movables.append(
                MovableVariable(losses.first + j, losses.columns[j], *room, rate)
            )

    def _add_slacks(self) -> Algorithm[None]:
        losses, linking = self._losses, self._lp.linking
        rows = list(zip(linking.image(self._x), linking.low, linking.high))
        rates = [
            ZERO if low == high else -lam if value == low else lam
            for lam, (value, low, high) in zip(self._lam, rows)
        ]
        for k, rate in enumerate((yield from snapped(rates, _STEP))):
            side, low, high = map(floor, rows[k])
            column = tuple(-(i == k) for i in range(len(losses.columns[0])))
            losses.sides.append(side)
            index = next(self._slack_indices)
            ends = zip((side - low, high - side), self._lp.links[k][2:])
            down, up = (room * _OPEN_SIDE if end is None else room for room, end in ends)
            losses.slacks.append(MovableVariable(index, column, down, up, rate))

    def _add_listed(self, blocks: Sequence[tuple[int, Vertices]]) -> Algorithm[None]:
        losses, starts = self._losses, self._lp.starts
        # The relaxation's own point is a best one. Only a fractional block needs a tournament.
        own = [self._x[starts[i] : starts[i + 1]] for i, _ in blocks]
        entrants = [
            [x] if x in block.points else block.points for (_, block), x in zip(blocks, own)
        ]
        best = yield from self._best(blocks, entrants)
        second = yield from self._best(blocks, [b.rivals(x) for (_, b), x in zip(blocks, best)])
        margins = [
            combine(map(sub, x, y), self._reduced[starts[i] : starts[i + 1]])
            for (i, _), x, y in zip(blocks, best, second)
        ]
        movables, tied = [], {}
        for (i, block), x, margin in zip(blocks, best, (yield from snapped(margins, _STEP))):
            span = slice(starts[i], starts[i + 1])
            columns, reduced = losses.columns[span], self._reduced[span]
            first = losses.first + starts[i]
            movables.append(MovableBlock(first, block.points, x, columns, reduced, margin))
            if margin is ZERO:
                tied[len(movables) - 1] = movables[-1].with_free_points(self._center[span])
        for k, movable in zip(tied, (yield from side_by_side(tied.values(), _STEP))):
            movables[k] = movable
        for (i, _), movable in zip(blocks, movables):
            losses.base[starts[i] : starts[i + 1]] = map(int, movable.base)
        losses.movables += movables

    def _best(
        self, blocks: Sequence[tuple[int, Vertices]], entrants: Sequence[Sequence[Vector]]
    ) -> Algorithm[list[Vector]]:
        """For each block, the best of some of its points."""
        lp = self._lp
        envelopes: list[Envelope] = []
        for (i, _), points in zip(blocks, entrants):
            rivals = points if len(points) > 1 else ()
            columns = [column_of(p, lp.starts[i], self._objective, lp.linking) for p in rivals]
            envelopes.append((Choice(i, columns), [(0, k) for k in range(len(columns))]))
        winners = yield from highest_lines(envelopes, self._lam, _STEP)
        return [points[first] for points, (first, _) in zip(entrants, winners)]

    def _child(self, block: IntegerHull, start: int, at_origin: bool) -> Algorithm[Losses]:
        span, context = slice(start, start + block.size), self._losses.context.nested()
        reduced, best, center = self._reduced[span], self._x[span], self._center[span]
        inner = yield from hide_infinitesimals(
            relax(block.lp, reduced, context), first_unused_index(reduced)
        )
        outer, first = self._losses.columns[span], self._losses.first + start
        child = yield from _Builder(
            block.lp, reduced, inner, context, center, outer, first, self._slack_indices
        ).build()
        child.gain = defined(combine(map(sub, best, child.origin), reduced))
        shortfalls = [
            combine(map(sub, a, b), reduced) for a, b in ((inner.x, best), (best, center))
        ]
        child.gap, loss_at_center = yield from snapped(shortfalls, _STEP)
        child.settled = at_origin and loss_at_center is ZERO
        return child
