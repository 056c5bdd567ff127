"""Programs with so few points that `auto` simply compares them.

The search would find the same value. But its bounds and budgets cut the space of costs along many
hyperplanes that have no bearing on the answer, and a full tree would have a leaf for every piece.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, compress, starmap
from operator import add

from linquery.algebra.forms import from_terms
from linquery.checker.steps import as_numbers
from linquery.monitor import Monitor
from linquery.program import Program, Vector
from linquery.running.algorithms import Algorithm, Step, first_least
from proximity.preparation import lacks_bound, with_implied_bounds, with_integer_data
from proximity.structure.enumeration import few_points

TINY = 8
"""Up to so many variables, a run keeps its full tree small. Beyond, that is out of reach."""


class TinyProgram:
    """All the points of a program. A midpoint of two is no candidate, as it never beats both."""

    def __init__(self, points: Sequence[Vector]) -> None:
        numbers = as_numbers(points)
        sums = set(starmap(add, combinations(numbers, 2)))
        self._candidates = [point for point, a in zip(points, numbers) if 2 * a not in sums]
        self._points = points

    def best(self, maximize: bool) -> Algorithm[Vector | None]:
        """The best point, as one choice, so that a full tree has just one leaf for each answer.

        Of equal points the lexicographically best wins, as it does at c + (δ, δ², …).
        """
        ordered = sorted(self._candidates, reverse=maximize)
        values = (from_terms(dict(compress(enumerate(x), x))) for x in ordered)
        losses = [-value if maximize else value for value in values]
        return ordered[(yield from first_least(losses, Step("points")))] if ordered else None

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
