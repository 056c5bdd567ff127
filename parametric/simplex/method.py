"""The sparse simplex method from start to end, for any bounds.

1. If some variable would gain by moving where it has no bound, solve the same rows with zero for
   every finite bound and a unit for every missing one. The optimum of that is an improving ray, or
   its basis is one from which the dual method can start.
2. Run the dual method.
3. Break ties as the other methods do. If the optimal points are unbounded, tilt the objective
   inwards by ε_0 and fix a variable on each line among them, as `prepare.open_bounds` does.
4. Ask the sign conditions of the certificate, just as the checker will write them.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

from linquery.algebra.forms import ZERO, Form, scale, without_epsilons
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Bound, Row
from linquery.running.algorithms import Algorithm, Step, are_positive
from parametric.prepare.ranges import crosses
from parametric.prepare.recession import line_variables, tilted_inwards
from parametric.simplex.basis import Basis
from parametric.simplex.crash import first_basis
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.phases import Phases

CONTRADICTION = "the oracle contradicts itself: no cost vector gives all of its answers"
"""Why a certificate can fail, though the queries before it imply that it holds."""


class Start(NamedTuple):
    """A basis, by the indices of variables, where the activity of row i has the index n + i."""

    basic: tuple[int, ...]
    at_upper: frozenset[int] = frozenset()
    """The nonbasic variables that are at their upper bounds."""


class NamedBasis(NamedTuple):
    """A basis of an LP whose variables and rows have names, so that it can start another LP."""

    variables: Sequence[Hashable]
    rows: Sequence[Hashable]
    start: Start | None = None

    def carried_to(self, variables: Sequence[Hashable], rows: Sequence[Hashable]) -> NamedBasis:
        """The basis in another LP, as far as it has the names. New rows' activities are basic."""
        if self.start is None:
            return NamedBasis(variables, rows)
        places = {name: j for j, name in enumerate(variables)}
        new_rows = {name: k for k, name in enumerate(rows, len(variables))}
        moved = [*map(places.get, self.variables), *[new_rows.pop(i, None) for i in self.rows]]
        basic, at_upper = ([k for j in part if (k := moved[j]) is not None] for part in self.start)
        return NamedBasis(variables, rows, Start((*basic, *new_rows.values()), frozenset(at_upper)))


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
        if crosses(*bounds):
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
        rows, n = self._matrix.rows, self._matrix.n
        lines = line_variables(rows, lower[:n], upper[:n])
        lower, upper = ([0 if j in lines else a for j, a in enumerate(s)] for s in (lower, upper))
        tilted = tilted_inwards(objective[:n], rows, lower[:n], upper[:n])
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
        raise InputError(CONTRADICTION)
