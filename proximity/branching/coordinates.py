"""Sums to split on where equations or narrow rows leave the integer points far apart.

Splitting on variables then creeps from one near miss to the next. So take a basis of the integer
lattice whose vectors change the rows and the variables little, each measured by its width, and
split on the *coordinates* in that basis, as Lenstra's algorithm does. Those of the longest vectors
have the fewest whole values in the relaxation.

The objective narrows the search too, but a reduction cannot read it. The nodes' optima stand in for
it: what rests on a bound counts as narrow, and the ways between optima as short. If a variable is
open, the basis is reduced again each time the tree doubles. In a box that costs more than it saves.

A search can also creep along a ray of the relaxation that costs nothing. Such a ray then counts as
having almost no length, so the first coordinates are those that it does not change.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from sys import maxsize

from linquery.monitor import Monitor
from linquery.program import Bound, Program, Vector
from linquery.rationals import Rational, ceil, floor
from proximity.branching.shifts import whole_ray
from proximity.preparation import is_open
from proximity.rounding.incumbent import Effort
from proximity.structure.reduction import reduced_coordinates

_MOST_VARIABLES = 60  # the reduction takes about the fourth power of their number
_OPEN_WIDTH = 4  # an open range counts as so many times the widest other one
_EQUATION = 1_000  # it counts as so many times narrower than anything else
_RESTING = 6  # times narrower at a bound; with much more, dense equations take more nodes
_RAY = 10**6  # so many steps along a ray count as one width
_WAY = 8  # and so many times the way between two optima
_OPTIMA = 8  # so many are kept, from all over the tree
_RENEWALS = range(16, 10_000)  # nodes; with finitely many bases the tree is finite


class Coordinates:
    """For one tree. There are none with blocks or many variables."""

    def __init__(
        self, program: Program, has_blocks: bool, effort: Effort, monitor: Monitor
    ) -> None:
        self._program, self._effort, self._monitor = program, effort, monitor
        self._exist = not has_blocks and len(program.lower) <= _MOST_VARIABLES
        self._rays: list[Vector] = []
        self._optima: dict[int, Sequence[Rational]] = {}
        self._sums: list[dict[int, int]] = []
        self._wait = len(program.lower) ** 3 // 1000
        """Nodes that take as long as a reduction."""
        self._due = self._wait if self._exist else maxsize

    def at(self, x: Sequence[Rational], nodes: int) -> list[dict[int, int]]:
        """The terms of each, for a node with this optimum in a tree of so many."""
        if nodes > self._due:
            due = max(_RENEWALS.start, 2 * nodes + self._wait)
            self._due = due if due in _RENEWALS and is_open(self._program) else maxsize
            self._sums = self._reduce(x)
        self._optima[_OPTIMA * nodes // (1 + self._due)] = x
        return self._sums

    def take_ray(self, ray: Vector, terms: Mapping[int, int]) -> bool:
        """Whether a ray that changes this sum is taken into account.

        It is if no earlier ray changes the sum. So they are independent, and there are few.
        """
        if not self._exist or any(sum_at(terms, known) for known in self._rays):
            return False
        self._rays.append(ray)
        self._due = 0
        return True

    def _reduce(self, x: Sequence[Rational]) -> list[dict[int, int]]:
        """The thinnest first. Without rays there are none if only counts have two sides."""
        program = self._program
        movable = [j for j, low in enumerate(program.lower) if _width(low, program.upper[j]) != 0]
        real, whole = ([j for j in movable if (j in program.integer) == side] for side in (0, 1))
        free, ranged = real + whole, [row.terms for row in program.rows if None not in row[2:]]
        largest = max([1, *(abs(int(terms.get(j, 0))) for terms in ranged for j in free)])
        if largest == 1 and not self._rays:
            return []
        short = [[_RAY * a for a in whole_ray(ray, free)] for ray in self._rays]
        short += [[_WAY * (a - b) for a, b in zip(x, y)] for y in self._optima.values()]
        vectors, unit = _by_widths(program, free, x, largest)
        # Each short way is like a continuous variable, with a place of its own to stay independent.
        places, count = [dict(zip(free, place)) for place in zip(*vectors)], range(len(short))
        moves = [
            [floor(sum_at(place, way)) for place in places] + [unit * (i == k) for i in count]
            for k, way in enumerate(short)
        ]
        vectors = [vector + [0] * len(short) for vector in vectors]

        def on_step() -> None:
            self._monitor.check()
            self._effort.steps += 1 + len(free) // 8

        reduced = reduced_coordinates(moves + vectors, len(moves) + len(real), on_step)
        return [{j: a for j, a in zip(whole, row) if a} for row in reversed(reduced)]


def sum_at(terms: Mapping[int, int], x: Sequence[Rational]) -> Rational:
    """The value of a sum at a point, or its change along a ray."""
    return sum([a * x[j] for j, a in terms.items()])


def _by_widths(
    program: Program, free: Sequence[int], x: Sequence[Rational], largest: int
) -> tuple[list[list[int]], int]:
    """What a step of each variable does to the rows and to itself, and the length of one width.

    No entry of an equation exceeds `largest`.
    """
    rows = []
    for row in program.rows:
        entries, width = [int(row.terms.get(j, 0)) for j in free], _width(*row[2:])
        if row.activity(x) in row[2:]:
            step = max([1, *map(abs, entries)])
            width = step if width is None else min(width, step)
        rows += [] if width is None else [(entries, width)]
    widths = [_width(program.lower[j], program.upper[j]) for j in free]
    far = _OPEN_WIDTH * max([_OPEN_WIDTH, *filter(None, widths)])
    unit = 4 * (1 + max([far, *[width for _, width in rows]]))  # so that rounding changes little
    weights = [unit // (1 + width) if width else _EQUATION * unit * largest for _, width in rows]
    vectors = []
    for k, j in enumerate(free):
        narrowing = _RESTING if x[j] in (program.lower[j], program.upper[j]) else 1
        own = unit // (1 + max(1, (widths[k] or far) // narrowing))
        changes = [weight * row[k] for weight, (row, _) in zip(weights, rows)]
        vectors.append(changes + [own * (i == k) for i in range(len(free))])
    return vectors, unit


def _width(low: Bound, high: Bound) -> int | None:
    return None if low is None or high is None else ceil(high - low)
