"""Sums to split on where equations or narrow rows leave the integer points far apart.

Splitting on variables then creeps from one near miss to the next. So take a basis of the integer
lattice whose vectors change the rows and the variables little, each measured by its width, and
split on the *coordinates* in that basis, as Lenstra's algorithm does. Those of the longest vectors
have the fewest whole values in the relaxation.

A search can also creep along a ray of the relaxation, above all one that costs nothing. Such a ray
then counts as having almost no length, so the first coordinates are those that it does not change.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from linquery.algebra.cones import dot
from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.rationals import Rational, ceil
from proximity.branching.shifts import whole_ray
from proximity.rounding.incumbent import Effort
from proximity.structure.reduction import reduced_coordinates

_MOST_VARIABLES = 60  # the reduction takes about the fourth power of their number
_OPEN_WIDTH = 4  # an open range counts as so many times the widest other one
_EQUATION = 1_000  # it counts as so many times narrower than anything else
_RAY = 10**6  # so many steps along a ray count as one width


class Coordinates:
    """For one tree. There are none with blocks or many variables."""

    def __init__(
        self, program: Program, has_blocks: bool, effort: Effort, monitor: Monitor
    ) -> None:
        self._program, self._effort, self._monitor = program, effort, monitor
        self._exist = not has_blocks and len(program.lower) <= _MOST_VARIABLES
        self._rays: list[Vector] = []
        self._sums: list[dict[int, int]] | None = None

    def after(self, nodes: int) -> list[dict[int, int]]:
        """The terms of each, once a tree of so many nodes has taken as long as finding them."""
        if not self._exist or nodes <= len(self._program.lower) ** 3 // 1000:
            return []
        if self._sums is None:
            self._sums = _reduced(self._program, self._rays, self._effort, self._monitor)
        return self._sums

    def take_ray(self, ray: Vector, terms: Mapping[int, int]) -> bool:
        """Whether a ray that changes this sum is taken into account.

        It is if no earlier ray changes the sum. So they are independent, and there are few.
        """
        if not self._exist or any(sum_at(terms, known) for known in self._rays):
            return False
        self._rays.append(ray)
        self._sums = None
        return True


def sum_at(terms: Mapping[int, int], x: Sequence[Rational]) -> Rational:
    """The value of a sum at a point, or its change along a ray."""
    return sum([a * x[j] for j, a in terms.items()])


def _reduced(
    program: Program, rays: Sequence[Vector], effort: Effort, monitor: Monitor
) -> list[dict[int, int]]:
    """The thinnest first. Without rays there are none if only counts have two sides."""
    ranges = zip(program.lower, program.upper)
    widths = [None if low is None or high is None else ceil(high - low) for low, high in ranges]
    free = [j for j, width in enumerate(widths) if width != 0]
    real, whole = ([j for j in free if (j in program.integer) == side] for side in (False, True))
    free = real + whole
    rows = [
        ([int(terms.get(j, 0)) for j in free], ceil(high - low))
        for _, terms, low, high in program.rows
        if low is not None and high is not None
    ]
    largest = max([1, *(abs(a) for row, _ in rows for a in row)])
    if largest == 1 and not rays:
        return []
    far = _OPEN_WIDTH * max([_OPEN_WIDTH, *filter(None, widths)])
    unit = 4 * (1 + max([far, *[width for _, width in rows]]))  # so that rounding changes little
    weights = [unit // (1 + width) if width else _EQUATION * unit * largest for _, width in rows]
    vectors = []
    for k, j in enumerate(free):
        own = unit // (1 + (widths[j] or far))
        changes = [weight * row[k] for weight, (row, _) in zip(weights, rows)]
        vectors.append(changes + [own * (i == k) for i in range(len(free))] + [0] * len(rays))
    moves = []  # each like a continuous variable, with a place of its own to keep it independent
    for k, ray in enumerate(rays):
        step = whole_ray(ray, free)
        times = tuple(_RAY * int(step[j]) for j in free)
        moves.append([dot(times, place) for place in zip(*vectors)])
        moves[k][k - len(rays)] = unit

    def on_step() -> None:
        monitor.check()
        effort.steps += 1 + len(free) // 8

    reduced = reduced_coordinates(moves + vectors, len(moves) + len(real), on_step)
    return [{j: a for j, a in zip(whole, row) if a} for row in reversed(reduced)]
