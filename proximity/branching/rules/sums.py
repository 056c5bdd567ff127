"""Splitting on the sum of the variables that have one cost, which rounds 10.888 bins up to 11."""

from __future__ import annotations

from collections.abc import Sequence

from linquery.algebra.forms import ZERO, scale
from linquery.rationals import Rational, ceil, floor
from linquery.running.algorithms import Algorithm, Step, is_positive
from proximity.branching.protocols import Deduction, Focus, Problem, split, sum_at
from proximity.branching.symmetry import FEW_COSTS


class CostSums:
    """A rule that splits, in a program with few different costs."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        classes: dict[int, dict[int, int]] = {}
        for j, form in enumerate(problem.objective):
            if form is not ZERO:
                classes.setdefault(id(form), {})[j] = 1
        few, integer = (
            classes.values() if len(classes) <= FEW_COSTS else (),
            problem.program.integer,
        )
        self._sums = [terms for terms in few if len(terms) > 1 and integer.issuperset(terms)]
        self._is_count = len(self._sums) == len(classes) == 1
        """Whether the objective is one cost times an integer."""

    def __call__(self, focus: Focus) -> Algorithm[Deduction | None]:
        # A count is split only where that closes the node. Earlier, it would level the objective
        # and so leave the search without a guide.
        if self._is_count and not (yield from self.rounds_to_incumbent(focus.x)):
            return None
        fractional = (terms for terms in self._sums if sum_at(terms, focus.x).denominator != 1)
        return next((split(focus, terms) for terms in fractional), None)

    def rounds_to_incumbent(self, x: Sequence[Rational]) -> Algorithm[bool]:
        """Whether the objective is a count, and its value at x is no better once it is rounded."""
        incumbent = self._problem.incumbent
        if not self._is_count or incumbent.value is None:
            return False
        count, cost = sum_at(self._sums[0], x), self._problem.objective[min(self._sums[0])]
        is_wanted = yield from is_positive(cost, Step("branching"))
        rounded = floor(count) if is_wanted else ceil(count)
        return not (yield from incumbent.is_beaten_by(scale(cost, rounded)))
