"""Sums to split on where equations or narrow rows leave the integer points far apart.

Splitting on variables then creeps from one near miss to the next. So take a basis of the integer
lattice whose vectors change the rows and the variables little, each measured by its width, and
split on the *coordinates* in that basis, as Lenstra's algorithm does. Those of the longest vectors
have the fewest whole values in the relaxation. Nothing here depends on c.
"""

from __future__ import annotations

from linquery.monitor import Monitor
from linquery.program import Program
from linquery.rationals import ceil
from proximity.rounding.incumbent import Effort
from proximity.structure.reduction import reduced_coordinates

_MOST_VARIABLES = 60  # the reduction takes about the fourth power of their number
_OPEN_WIDTH = 4  # an open range counts as so many times the widest other one
_EQUATION = 1_000  # it counts as so many times narrower than anything else


def nodes_before(program: Program) -> int | None:
    """The size of a tree that has taken as long as the reduction will. None if that is too long."""
    n = len(program.lower)
    return n**3 // 1000 if n <= _MOST_VARIABLES else None


def coordinates(program: Program, effort: Effort, monitor: Monitor) -> list[dict[int, int]]:
    """The terms of each, the thinnest first. There are none if only counts have two sides."""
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
    if (largest := max([abs(a) for row, _ in rows for a in row], default=0)) <= 1:
        return []
    far = _OPEN_WIDTH * max([_OPEN_WIDTH, *filter(None, widths)])
    unit = 4 * (1 + max([far, *[width for _, width in rows]]))  # so that rounding changes little
    weights = [unit // (1 + width) if width else _EQUATION * unit * largest for _, width in rows]
    vectors = []
    for k, j in enumerate(free):
        own = unit // (1 + (widths[j] or far))
        changes = [weight * row[k] for weight, (row, _) in zip(weights, rows)]
        vectors.append(changes + [own * (i == k) for i in range(len(free))])

    def on_step() -> None:
        monitor.check()
        effort.steps += 1 + len(free) // 8

    reduced = reduced_coordinates(vectors, len(real), on_step)
    return [{j: a for j, a in zip(whole, row) if a} for row in reversed(reduced)]
