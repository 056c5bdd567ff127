"""Single variables and enumerated blocks, with the moves that each can make and their losses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from operator import mul

from linquery.algebra.forms import ZERO, Form, combine, scale
from linquery.program import Vector
from linquery.running.algorithms import Algorithm, Step
from proximity.tables.entries import Move, Stage, Sum, snapped


def doubling(room: int) -> list[int]:
    """1, 2, 4, … and a rest, whose subsets add up to every number from 0 to `room`."""
    sizes = [1 << k for k in range((room + 1).bit_length() - 1)]
    return [*sizes, room - sum(sizes)] if sum(sizes) < room else sizes


@dataclass(frozen=True)
class MovableVariable:
    """A variable that can move from −`down` to +`up`. Each step, either way, loses `cheapest`."""

    index: int
    column: Sum
    down: int
    up: int
    cheapest: Form
    endless: tuple[bool, bool] = (False, False)
    """Whether the program lets it go further down, and further up, than a box or the blocks do."""

    def move(self, change: int) -> Move:
        """The move by this much."""
        loss = ZERO if self.cheapest is ZERO else scale(self.cheapest, abs(change))
        return Move(tuple([change * a for a in self.column]), loss, {self.index: change})

    def within(self, limit: int) -> MovableVariable:
        """The variable with its range cut to ±limit."""
        down, up = min(self.down, limit), min(self.up, limit)
        return MovableVariable(self.index, self.column, down, up, self.cheapest)

    def widened(self, extra: int) -> MovableVariable:
        """The variable with so much more range on each endless side."""
        down, up = self.endless
        return replace(self, down=self.down + extra * down, up=self.up + extra * up)

    def least_beyond(self, limit: float = inf) -> int | None:
        """The size of the least move that the program allows but the range or the limit cuts."""
        sides = zip((self.down, self.up), self.endless)
        return min(
            [1 + int(min(room, limit)) for room, endless in sides if endless or room > limit],
            default=None,
        )

    @property
    def extremes(self) -> list[Sum]:
        """Two sums between which the image of each move lies, entry by entry."""
        return [tuple([change * a for a in self.column]) for change in (-self.down, self.up)]

    def one_stage(self) -> Stage:
        """Every move as a choice of its own."""
        return Stage([self.move(change) for change in range(-self.down, self.up + 1) if change])

    def doubling_stages(self) -> list[Stage]:
        """A few moves, whose subsets reach every point of the range."""
        ways = ((1, self.up), (-1, self.down))
        return [Stage([self.move(way * size)]) for way, room in ways for size in doubling(room)]

    @property
    def is_level(self) -> bool:
        """Whether no move loses anything."""
        return self.cheapest is ZERO

    def free_moves(self) -> list[Move]:
        """Lossless moves whose multiples include all the others."""
        return [self.move(1)] if self.cheapest is ZERO else []


@dataclass(frozen=True)
class MovableBlock:
    """A block with known points, of which `base` loses nothing. `start` is its first variable."""

    start: int
    points: Sequence[Vector]
    base: Vector
    columns: Sequence[Sum]
    reduced: Sequence[Form]
    cheapest: Form
    free: frozenset[Vector] = frozenset()
    """The other points that lose nothing."""

    @cached_property
    def moves(self) -> list[Move]:
        """The move to each other point."""
        return [self._move(point) for point in self.points if point != self.base]

    @cached_property
    def extremes(self) -> list[Sum]:
        """Two sums between which the image of each move lies, entry by entry."""
        rows = list(zip(*self.columns))
        sums = [[sum(map(mul, row, point)) for point in (self.base, *self.points)] for row in rows]
        return [tuple([int(end(own) - own[0]) for own in sums]) for end in (min, max)]

    @property
    def is_level(self) -> bool:
        """Whether no move loses anything."""
        return len(self.free) + 1 == len(self.points)

    def free_moves(self) -> list[Move]:
        """The lossless moves."""
        return [self._move(point) for point in self.points if point in self.free]

    def with_free_points(self, center: Vector) -> Algorithm[MovableBlock]:
        """The block with its lossless points found, based at the one nearest to `center`."""
        others = [point for point in self.points if point != self.base]
        losses = yield from snapped([move.loss for move in self.moves], Step("loss"))
        free = [self.base, *(point for point, loss in zip(others, losses) if loss is ZERO)]
        base = min(free, key=lambda p: sum(max(a - b, b - a) for a, b in zip(p, center)))
        return replace(self, base=base, free=frozenset(free) - {base})

    def _move(self, point: Vector) -> Move:
        step = [int(b - a) for a, b in zip(self.base, point)]
        image = tuple([sum(map(mul, step, row)) for row in zip(*self.columns)])
        loss = ZERO if point in self.free else combine([-a for a in step], self.reduced)
        return Move(image, loss, {j: a for j, a in enumerate(step, self.start) if a})
