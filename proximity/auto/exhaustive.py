"""Programs with so few points that `auto` simply compares them.

The search would find the same value. But its bounds and budgets cut the space of costs along many
hyperplanes that have no bearing on the answer, and a full tree would have a leaf for every piece.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from operator import add, sub

from linquery.algebra.forms import Form, combine
from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.running.algorithms import Algorithm, Step, sign_of
from proximity.preparation import is_open, with_implied_bounds, with_integer_data
from proximity.structure.enumeration import few_points

MOST_VARIABLES = 8  # full trees, which are the reason for this, are out of reach beyond it


def candidates(program: Program) -> list[Vector] | None:
    """The points of a pure integer program, or None if it is not tiny.

    A midpoint of two others is left out, since it is never better than both.
    """
    whole = with_integer_data(program) if len(program.names) <= MOST_VARIABLES else None
    if whole is None or is_open(whole := with_implied_bounds(whole, Monitor())[0]):
        return None
    points = few_points(whole.rows, whole.lower, whole.upper)
    if points is None:
        return None
    sums = {tuple(map(add, p, q)) for p, q in combinations(points, 2)}
    return [point for point in points if tuple(map(add, point, point)) not in sums]


def best_of(points: Sequence[Vector], objective: Sequence[Form]) -> Algorithm[Vector]:
    """The point that maximises the objective. Each is compared with the best before it."""
    best = points[0]
    for point in points[1:]:
        if (yield from sign_of(combine(map(sub, point, best), objective), Step("points"))) > 0:
            best = point
    return best
