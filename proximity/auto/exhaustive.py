"""Programs with so few points that `auto` simply compares them.

The search would find the same value. But its bounds and budgets cut the space of costs along many
hyperplanes that have no bearing on the answer, and a full tree would have a leaf for every piece.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, starmap
from operator import add, mul, sub

from linquery.algebra.forms import Form, combine
from linquery.checker.steps import as_numbers
from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.running.algorithms import Algorithm, Step, sign_of
from proximity.preparation import lacks_bound, with_implied_bounds, with_integer_data
from proximity.structure.enumeration import few_points

TINY = 8
"""Up to so many variables, a run keeps its full tree small. Beyond, that is out of reach."""


class TinyProgram:
    """All the points of a program. A midpoint of two is no candidate, as it never beats both."""

    def __init__(self, points: Sequence[Vector]) -> None:
        numbers = as_numbers(points)
        sums = set(starmap(add, combinations(numbers, 2)))
        self.candidates = [point for point, a in zip(points, numbers) if 2 * a not in sums]
        self._points = points

    def listed(self, _: Program) -> Sequence[Vector]:
        """The points, for a `StepChecker` whose only step lists the whole program."""
        return self._points


def as_tiny(program: Program) -> TinyProgram | None:
    """A pure integer program by its points, or None if it is not tiny."""
    scaled = with_integer_data(program) if len(program.names) <= TINY else None
    if scaled is None or lacks_bound(scaled := with_implied_bounds(scaled, Monitor())[0]):
        return None
    points = few_points(scaled.rows, scaled.lower, scaled.upper)
    return None if points is None else TinyProgram(points)


def best_of(points: Sequence[Vector], objective: Sequence[Form]) -> Algorithm[Vector]:
    """The point that maximises the objective. The best so far always meets its nearest rival.

    A long step is often a sum of short ones, whose answers then imply its own. So a full tree has
    several times fewer leaves than if the points came in a fixed order.
    """
    best, left = points[0], dict(enumerate(points[1:]))
    while left:
        steps = {k: tuple(map(sub, point, best)) for k, point in left.items()}
        for k in sorted(steps, key=lambda k: sum(map(mul, steps[k], steps[k]))):
            rival = left.pop(k)
            if (yield from sign_of(combine(steps[k], objective), Step("points"))) > 0:
                best = rival
                break
    return best
