"""The sparse simplex method from start to end, for any bounds.

1. If some variable would gain by moving where it has no bound, solve the same rows with zero for
   every finite bound and a unit for every open one. The optimum of that is an improving ray, or its
   basis is one from which the dual method can start.
2. Run the dual method.
3. Break ties as the other methods do. If the optimal points are unbounded, tilt the objective
   inwards by ε_0 and fix a variable on each line among them, as `prepare.open_bounds` does.
4. Ask the sign conditions of the certificate, just as the checker will write them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from linquery.algebra.forms import ZERO, Form, add_multiple, scale, without_epsilons
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Bound, Row
from linquery.running.algorithms import Algorithm, Step, are_positive
from parametric.prepare.recession import dependent_columns, inward_direction
from parametric.simplex.basis import Basis
from parametric.simplex.crash import first_basis
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.phases import Phases


class Start(NamedTuple):
    """A basis, by the indices of variables, where the activity of row i has the index n + i."""

    basic: tuple[int, ...]
    at_upper: frozenset[int] = frozenset()
    """The resting variables that are at their upper bounds."""


class Outcome(NamedTuple):
    """An answer without its `objective`, and the basis from which to go on."""

    answer: Answer
    start: Start


class Simplex:
    """Maximises over the x that satisfy some rows. It keeps nothing from one call to the next.

    >>> from linquery.driver import run
    >>> from linquery.oracles import ExactOracle
    >>> simplex, c = Simplex([Row("sum", {0: 2, 1: 3}, None, 4)], 2), Form.costs(2)
    >>> first = run(simplex.maximize(c, (0, 0), (1, None), Monitor()), ExactOracle([5, 6]))
    >>> first.answer.x, first.answer.duals
    ((1, mpq(2,3)), (1/3*c1,))
    >>> again = simplex.maximize(c, (0, 1), (1, None), Monitor(), first.start)
    >>> run(again, ExactOracle([5, 6])).answer.x
    (mpq(1,2), 1)
    """

    def __init__(self, rows: Sequence[Row], size: int, level: int = 0) -> None:
        self._matrix = ConstraintMatrix(rows, size)
        self._step = Step("simplex", level)

    def maximize(
        self,
        objective: Sequence[Form],
        lower: Sequence[Bound],
        upper: Sequence[Bound],
        monitor: Monitor,
        start: Start | None = None,
    ) -> Algorithm[Outcome]:
        """Solve for an objective without unknowns, from any `start`, such as an earlier outcome's.

        The answer has duals, Farkas multipliers or a ray, and the queries that prove it are asked.
        """
        matrix = self._matrix
        bounds = [*lower, *matrix.low], [*upper, *matrix.high]
        if any(a is not None and b is not None and a > b for a, b in zip(*bounds)):
            return Outcome(Answer("infeasible", farkas=(0,) * matrix.m), start or Start(()))
        if start is None:
            basic = yield from first_basis(matrix.rows, objective, lower, upper, self._step)
            start = Start(basic)
        basis = Basis(matrix, start.basic, monitor)
        objective = [*objective, *[ZERO] * matrix.m]
        answer = yield from Phases(basis, *bounds, start.at_upper, self._step).solve(objective)
        if answer is None:
            tilted, pinned = self._pointed(objective, *bounds)
            answer = yield from Phases(basis, *pinned, basis.at_upper(), self._step).solve(tilted)
            assert answer is not None and answer.status == "optimal"
        if answer.ray is not None:
            # From the first basis the point is the same for all costs, so replay can give it too.
            found = (yield from self.maximize([ZERO] * matrix.n, lower, upper, monitor)).answer
            answer = found if found.x is None else replace(answer, x=found.x)
        if answer.status == "optimal":
            y = basis.duals(objective)
            yield from _certify(basis, objective, y, *bounds)
            answer = replace(answer, duals=tuple(map(scale, y, matrix.scales)))
        return Outcome(answer, Start(tuple(basis.heading), basis.at_upper()))

    def _pointed(
        self, objective: Sequence[Form], lower: list[Bound], upper: list[Bound]
    ) -> tuple[list[Form], tuple[list[Bound], list[Bound]]]:
        """An objective and bounds that leave only a bounded part of the optimal points."""
        rows, n, tilt = self._matrix.rows, self._matrix.n, Form.epsilon(0)
        lines = dependent_columns(rows, [j for j in range(n) if lower[j] is upper[j] is None])
        lower, upper = ([0 if j in lines else a for j, a in enumerate(s)] for s in (lower, upper))
        inward = inward_direction(rows, lower[:n], upper[:n])
        tilted = [add_multiple(form, a, tilt) for form, a in zip(objective, inward)]
        return [*tilted, *objective[n:]], (lower, upper)


def _certify(
    basis: Basis,
    objective: Sequence[Form],
    y: Sequence[Form],
    lower: Sequence[Bound],
    upper: Sequence[Bound],
) -> Algorithm[None]:
    """Ask whether a variable gains by a move that it is free to make. None does."""
    moves = []
    for j, value in enumerate(basis.values):
        cost = without_epsilons(basis.reduced_cost(j, objective, y), 1)
        moves += [cost] if value != upper[j] else []
        moves += [-cost] if value != lower[j] else []
    if any((yield from are_positive(moves, Step("certificate")))):
        raise InputError("the oracle contradicts itself: no cost vector gives all of its answers")
