"""Sums to split on where equations or narrow rows leave the integer points far apart.

Splitting on variables then creeps from one near miss to the next. So take a basis of the integer
lattice whose vectors change the rows and the variables little, each measured by its width, and
split on the *coordinates* in that basis, as Lenstra's algorithm does. Those of the longest vectors
have the fewest integer values in the relaxation.

The objective narrows the search too, but a reduction cannot read it. The nodes' optima stand in for
it: what is at a bound counts as narrow, and the steps between optima as short. If a variable has no
bound, the basis is reduced again each time the tree doubles. Otherwise that does not pay.

A search can also creep along a ray of the relaxation that costs nothing. Such a ray then counts as
having almost no length, so the first coordinates are those that it does not change.
"""

from __future__ import annotations

from collections.abc import Sequence
from sys import maxsize

from linquery.program import Bound, Program
from linquery.rationals import Rational, ceil, floor
from linquery.running.algorithms import Algorithm
from proximity.branching.protocols import Deduction, Focus, Problem, split, sum_at
from proximity.branching.rules.shifts import integer_ray
from proximity.preparation import lacks_bound
from proximity.structure.reduction import reduced_coordinates

_MOST_VARIABLES = 60  # the reduction takes about the fourth power of their number
_NARROWER = 5  # times: what is at a bound, a step between optima, and a finite range
_FAR_NARROWER = 10**6  # times: an equation, and a step along a ray that costs nothing


class Coordinates:
    """A rule that splits, in a program with few variables and no blocks."""

    def __init__(self, problem: Problem) -> None:
        self._problem, n = problem, len(problem.objective)
        self._applies = not problem.blocks and n <= _MOST_VARIABLES
        self._optima: dict[int, Sequence[Rational]] = {}
        self._sums: list[dict[int, int]] = []
        self._rays, self._renewals = 0, n * lacks_bound(problem.program)
        """How often the basis may still change. With finitely many bases the tree is finite."""
        self._due = self._wait = n**3 // 1000
        """Nodes that take as long as a reduction."""

    def __call__(self, focus: Focus) -> Algorithm[Deduction | None]:
        yield from ()
        if not self._applies:
            return None
        if focus.number > self._due or self._rays < len(self._problem.free_rays):
            self._due = (
                2 * focus.number + self._wait + len(focus.x) if self._renewals > 0 else maxsize
            )
            self._rays, self._renewals = len(self._problem.free_rays), self._renewals - 1
            self._sums = self._reduce(focus.x)
        self._optima[focus.number.bit_length()] = focus.x
        fractional = (terms for terms in self._sums if sum_at(terms, focus.x).denominator != 1)
        if (terms := next(fractional, None)) is None:
            return None
        are_variables = all(len(other) == 1 for other in (terms, *fractional))
        return None if are_variables else split(focus, terms)

    def _reduce(self, x: Sequence[Rational]) -> list[dict[int, int]]:
        """The thinnest first. Without rays there are none if only counts have two sides."""
        program, monitor, rays = (
            self._problem.program,
            self._problem.monitor,
            self._problem.free_rays,
        )
        movable = [j for j, low in enumerate(program.lower) if _width(low, program.upper[j]) != 0]
        real, integer = ([j for j in movable if (j in program.integer) == side] for side in (0, 1))
        free, ranged = real + integer, [row.terms for row in program.rows if None not in row[2:]]
        largest = max([1, *(abs(int(terms.get(j, 0))) for terms in ranged for j in free)])
        if largest == 1 and not rays:
            return []
        short = [[_FAR_NARROWER * a for a in integer_ray(ray, free)] for ray in rays]
        short += [[_NARROWER * (a - b) for a, b in zip(x, y)] for y in self._optima.values()]
        vectors, unit = _by_widths(program, free, x, largest)
        # Each short step is like a continuous variable, kept independent by a place of its own.
        places, count = [dict(zip(free, place)) for place in zip(*vectors)], range(len(short))
        moves = [
            [floor(sum_at(place, way)) for place in places] + [unit * (i == k) for i in count]
            for k, way in enumerate(short)
        ]
        vectors = [vector + [0] * len(short) for vector in vectors]

        def on_step() -> None:
            monitor.check()
            monitor.work += len(free)

        reduced = reduced_coordinates(moves + vectors, len(moves) + len(real), on_step)
        return [{j: a for j, a in zip(integer, row) if a} for row in reversed(reduced)]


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
    far = _NARROWER * max([_NARROWER, *filter(None, widths)])
    unit = 4 * (1 + max([far, *[width for _, width in rows]]))  # so that rounding changes little
    weights = [
        unit // (1 + width) if width else _FAR_NARROWER * unit * largest for _, width in rows
    ]
    vectors = []
    for k, j in enumerate(free):
        narrowing = _NARROWER if x[j] in (program.lower[j], program.upper[j]) else 1
        own = unit // (1 + max(1, (widths[k] or far) // narrowing))
        changes = [weight * row[k] for weight, (row, _) in zip(weights, rows)]
        vectors.append(changes + [own * (i == k) for i in range(len(free))])
    return vectors, unit


def _width(low: Bound, high: Bound) -> int | None:
    return None if low is None or high is None else ceil(high - low)
