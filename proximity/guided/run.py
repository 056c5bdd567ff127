"""The integer solver's pipeline, run on costs that are known.

The costs become constant forms, so the searches ask nothing. Their proof shows a derived row: that
those very costs times z are at most the best value. One last bound has just that row, and only its
conditions are about c. They say that, but for a common factor, each cost is as it was or has moved
in favour of the bound that x is at.
"""

from __future__ import annotations

from collections.abc import Callable

from gmpy2 import mpq

from linquery.algebra.forms import ZERO, Form, constant_form, coprime
from linquery.certificates.steps import Derived, Multiplier, ProofStep
from linquery.monitor import Monitor
from linquery.program import Answer, Vector
from linquery.rationals import Rational, divide, floor
from linquery.running.algorithms import Algorithm
from proximity.branching.protocols import dual_bound, sum_at
from proximity.search.incumbent import Tolerance
from proximity.search.pipeline import IntegerRun, Setup
from proximity.search.scheduler import Search, take_turns
from proximity.task import Task

_SPACING = mpq(1023, 1024)  # of whole values; the rest is for the rounding of a leaf's duals


class GuidedRun(IntegerRun):
    """A run that only finds the answer. It raises Unbounded if the program's LP is."""

    def __init__(
        self,
        solver: Setup,
        costs: Vector,
        searches: Callable[[Task], list[Search]],
        monitor: Monitor,
        start: Vector | None,
        gap: Rational,
    ) -> None:
        super().__init__(solver, monitor, start, gap)
        sense, order = 1 if solver.program.maximize else -1, self._variables
        own = {k: sense * costs[j] for k, j in enumerate(order) if costs[j]}
        self._terms, self._searches = {k: int(a) for k, a in coprime(own).items()}, searches
        self._unit = next((divide(a, self._terms[k]) for k, a in own.items()), 1)
        """The true costs are so many times the `_terms`, which are coprime integers."""
        self._costs = [constant_form(self._terms.get(k, 0)) for k in range(len(order))]
        self._is_whole = solver.program.integer.issuperset(order[k] for k in own)
        offset = divide(sense * solver.program.offset, self._unit)
        self._tolerance = Tolerance(gap, offset, _SPACING if self._is_whole else 0)

    def _solve_without_bounds(self, task: Task) -> Algorithm[Answer]:
        return self._search(task)

    def _optimize(self, task: Task) -> Algorithm[None]:
        searches = self._searches(task)
        try:
            yield from take_turns(searches, len(self._costs), task.incumbent, self._context.monitor)
        finally:
            for search in searches:
                search.algorithm.close()

    def _checked(
        self, x: Vector | None, proof: str, step: ProofStep | None, bound: Form | None = None
    ) -> Algorithm[Answer]:
        if x is not None:
            upper = (
                sum_at(self._terms, x) + self._tolerance.spacing
                if bound is None
                else bound.constant
            )
            row = Multiplier(0, self._multiplier(x), self._rounded(upper))
            step = Derived(self._terms, upper, step, dual_bound(x, [row]), keeps=())
        return super()._checked(x, proof, step, bound)

    def _multiplier(self, x: Vector) -> Form:
        """The ratio of one cost to its term; if possible of a variable that is at no bound."""
        program, order, terms = self._program, self._variables, self._terms
        at_bound = {k: x[k] in (program.lower[order[k]], program.upper[order[k]]) for k in terms}
        k = min(terms, key=lambda k: (at_bound[k], abs(terms[k])), default=None)
        return (
            ZERO if k is None else Form.cost(order[k]) / terms[k] * (1 if program.maximize else -1)
        )

    def _asked(self, answer: Answer) -> Algorithm[Answer]:
        yield from ()
        return answer

    def _stated(self, value: Form) -> Form:
        return super()._stated(constant_form(self._rounded(value.constant) * self._unit))

    def _rounded(self, bound: Rational) -> Rational:
        return floor(bound) if self._is_whole else bound
