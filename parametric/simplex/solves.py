"""The many solves of a branching search.

Where one starts from the optimum of the last and only narrows its bounds, the dual method goes on
with the factors, reduced costs and edge lengths that it has.
"""

from __future__ import annotations

from collections.abc import Sequence
from operator import is_

from linquery.algebra.forms import ZERO, Form, scale
from linquery.monitor import Monitor
from linquery.program import Answer, Bound
from linquery.running.algorithms import Algorithm, Step
from parametric.simplex.basis import Basis
from parametric.simplex.crash import first_basis
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.method import Outcome, Start
from parametric.simplex.phases import Phases

_STEP = Step("simplex")


class Solves:
    """Solves LPs one after another, never side by side, and remembers only the last."""

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor
        self._last: tuple[Start, list[Form], Phases] | None = None

    @property
    def basis(self) -> Basis:
        """That of the last solve, which has found an optimum."""
        assert self._last is not None
        return self._last[2].basis

    def optimize(
        self,
        matrix: ConstraintMatrix,
        objective: Sequence[Form],
        lower: Sequence[Bound],
        upper: Sequence[Bound],
        start: Start | None = None,
    ) -> Algorithm[Outcome]:
        """Like `Simplex.maximize`, but no bounds may cross, and `start` is of this `matrix`.

        It returns any optimal vertex, a ray without a point, and asks for no certificate.
        """
        last, self._last = self._last, None
        bounds = [*lower, *matrix.low], [*upper, *matrix.high]
        costs = [*objective, *[ZERO] * matrix.m]
        if start is None:
            start = Start((yield from first_basis(matrix.rows, objective, lower, upper, _STEP)))
        if last and last[0] is start and all(map(is_, last[1], costs)) and last[2].holds(*bounds):
            phases = last[2]
            answer = yield from phases.narrow(*bounds, start.at_upper)
        else:
            basis = Basis(matrix, start.basic, self._monitor)
            phases = Phases(basis, *bounds, start.at_upper, _STEP)
            answer = yield from phases.optimize(costs)
        end = Start(tuple(phases.basis.heading), phases.basis.at_upper())
        if answer.status == "optimal":
            duals = tuple(map(scale, phases.basis.duals(costs, hurried=True), matrix.scales))
            answer, self._last = Answer("optimal", answer.x, duals=duals), (end, costs, phases)
        return Outcome(answer, end)
