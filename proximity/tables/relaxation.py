"""The first step of any search by tables: the relaxation over hulls, and what each move loses."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import count
from operator import sub
from typing import NamedTuple

from linquery.algebra.forms import (
    ZERO,
    Form,
    combine,
    defined,
    first_unused_index,
    without_epsilons,
)
from linquery.program import Program, Vector
from linquery.rationals import floor
from linquery.running.algorithms import Algorithm, Step, hide_infinitesimals, side_by_side
from parametric.auto.choices import Choice, Envelope, column_of, highest_lines
from parametric.blocks.base import Context, Infeasible
from parametric.blocks.vertices import Vertices
from parametric.problem import BlockLP
from proximity.hulls import IntegerHull
from proximity.preparation import lacks_bound
from proximity.search.incumbent import RELAXATION, Proof
from proximity.tables.box import leans_on_box
from proximity.tables.entries import Sum, snapped
from proximity.tables.evidence import from_emptiness, from_relaxation
from proximity.tables.losses import Losses
from proximity.tables.moves import MovableBlock, MovableVariable
from proximity.task import Task

_STEP = Step("loss")


class HullOptimum(NamedTuple):
    """An optimal point of the LP over the blocks' integer hulls, and its multipliers."""

    x: Vector
    lam: Sequence[Form]
    is_vertex: bool


Relax = Callable[[BlockLP, Sequence[Form], Context], Algorithm[HullOptimum]]


def relax(lp: BlockLP, objective: Sequence[Form], context: Context) -> Algorithm[HullOptimum]:
    """Solve the strengthened relaxation by the context's method. Raises Infeasible."""
    x, duals = yield from context.method(lp, objective, context)
    is_vertex = not context.depth and any(without_epsilons(form, 0) for form in objective)
    return HullOptimum(x, list(map(defined, duals()[: len(lp.links)])), is_vertex)


def find_losses(task: Task, solve: Relax = relax) -> Algorithm[tuple[Losses, HullOptimum] | None]:
    """Give the incumbent the relaxation's bound. Unless that settles the task, find the losses."""
    assert task.hulls is not None
    lp, objective, context, incumbent = task.hulls(), task.objective, task.context, task.incumbent
    unboxed = task.program if lacks_bound(task.program) else None
    try:
        optimum = yield from solve(lp, task.tilted or objective, context)
    except Infeasible as why:
        refute = partial(from_emptiness, lp, why, context, unboxed)
        if unboxed is None:
            incumbent.conclude(Proof(RELAXATION, lambda best: refute()))
        else:
            step = yield from refute()
            incumbent.conclude(Proof.of(RELAXATION, step) if step else Proof(RELAXATION))
        return None
    if not context.depth:  # in a block, they belong to the objective
        optimum = optimum._replace(lam=[without_epsilons(form, 0) for form in optimum.lam])
    builder = _Builder(
        lp, objective, optimum, context, optimum.x, [()] * lp.size, 0, count(-1, -1), unboxed
    )
    level, evidence = (
        defined(combine(optimum.x, objective)),
        partial(from_relaxation, lp, objective, optimum.x, optimum.lam, context),
    )
    leans = yield from builder.leans()
    yield from incumbent.lower_ceiling(level, Proof(RELAXATION, None if leans else evidence))
    if all(a.denominator == 1 for a in optimum.x):
        yield from incumbent.offer(level, lambda: optimum.x)
    if incumbent.proof is not None:
        return None
    losses = yield from builder.build()
    losses.origin, losses.level, losses.leans = losses.base, level, leans
    return losses, optimum


class _Builder:
    """`center` is this program's part of the outermost relaxation, near which the search stays."""

    def __init__(
        self,
        lp: BlockLP,
        objective: Sequence[Form],
        relaxation: HullOptimum,
        context: Context,
        center: Vector,
        outer: Sequence[Sum],
        first: int,
        slack_indices: Iterator[int],
        unboxed: Program | None,
    ) -> None:
        self._unboxed = unboxed
        self._lp, self._objective, self._center = lp, objective, center
        self._x, self._lam, _ = relaxation
        self._slack_indices = slack_indices
        origin = [floor(a) for a in center]
        columns = [own + other for own, other in zip(lp.linking.columns, outer)]
        self._losses = Losses(
            lp, objective, self._lam, context, first, columns, origin.copy(), origin
        )

    @cached_property
    def _reduced(self) -> list[Form]:
        return self._lp.linking.reduced(self._objective, self._lam)

    def leans(self) -> Algorithm[bool]:
        lp, context = self._lp, self._losses.context
        return leans_on_box(self._unboxed, lp, self._objective, self._lam, self._x, context)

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
            true = self._unboxed or lp
            endless = true.lower[j] is None, true.upper[j] is None
            losses.movables.append(
                MovableVariable(losses.first + j, losses.columns[j], *room, rate, endless)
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
            endless = self._lp.links[k].lower is None, self._lp.links[k].upper is None
            losses.slacks.append(
                MovableVariable(index, column, side - low, high - side, rate, endless)
            )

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
        unboxed = self._unboxed and block.unboxed
        builder = _Builder(
            block.lp, reduced, inner, context, center, outer, first, self._slack_indices, unboxed
        )
        child = yield from builder.build()
        child.leans = yield from builder.leans()
        child.gain = defined(combine(map(sub, best, child.origin), reduced))
        shortfalls = [
            combine(map(sub, a, b), reduced) for a, b in ((inner.x, best), (best, center))
        ]
        child.gap, loss_at_center = yield from snapped(shortfalls, _STEP)
        child.settled = at_origin and loss_at_center is ZERO
        return child
