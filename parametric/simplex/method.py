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

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from linquery.algebra.forms import ZERO, Form, add_multiple, combine, scale, without_epsilons
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Bound, Row, Vector
from linquery.rationals import simplify
from linquery.running.algorithms import Algorithm, Step, are_positive, is_positive
from parametric.prepare.recession import dependent_columns, inward_direction
from parametric.simplex.basis import Basis
from parametric.simplex.crash import first_basis
from parametric.simplex.dual import DualSimplex
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.ties import break_ties
from parametric.simplex.vectors import Sparse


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
        self._rows, self._matrix = rows, ConstraintMatrix(rows, size)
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
            start = Start((yield from first_basis(self._rows, objective, lower, upper, self._step)))
        basis = Basis(matrix, start.basic, monitor)
        objective = [*objective, *[ZERO] * matrix.m]
        answer = yield from _Phases(basis, *bounds, start.at_upper, self._step).solve(objective)
        if answer is None:
            tilted, pinned = self._pointed(objective, *bounds)
            answer = yield from _Phases(basis, *pinned, _at_upper(basis), self._step).solve(tilted)
            assert answer is not None and answer.status == "optimal"
        if answer.ray is not None:
            # From the first basis the point is the same for all costs, so replay can give it too.
            found = (yield from self.maximize([ZERO] * matrix.n, lower, upper, monitor)).answer
            answer = found if found.x is None else replace(answer, x=found.x)
        if answer.status == "optimal":
            y = basis.duals(objective)
            yield from _certify(basis, objective, y, *bounds)
            answer = replace(answer, duals=tuple(map(scale, y, matrix.scales)))
        return Outcome(answer, Start(tuple(basis.heading), _at_upper(basis)))

    def optimize(
        self,
        objective: Sequence[Form],
        lower: Sequence[Bound],
        upper: Sequence[Bound],
        monitor: Monitor,
        start: Start | None = None,
    ) -> Algorithm[Outcome]:
        """Like `maximize`, for one of many solves in a search. No bounds may cross.

        It returns any optimal vertex, a ray without a point, and asks for no certificate.
        """
        matrix = self._matrix
        if start is None:
            start = Start((yield from first_basis(self._rows, objective, lower, upper, self._step)))
        basis, objective = Basis(matrix, start.basic, monitor), [*objective, *[ZERO] * matrix.m]
        bounds = [*lower, *matrix.low], [*upper, *matrix.high]
        answer = yield from _Phases(basis, *bounds, start.at_upper, self._step).optimize(objective)
        if answer.status == "optimal":
            answer = replace(answer, duals=tuple(map(scale, basis.duals(objective), matrix.scales)))
        return Outcome(answer, Start(tuple(basis.heading), _at_upper(basis)))

    def _pointed(
        self, objective: Sequence[Form], lower: list[Bound], upper: list[Bound]
    ) -> tuple[list[Form], tuple[list[Bound], list[Bound]]]:
        """An objective and bounds that leave only a bounded part of the optimal points."""
        n, tilt = self._matrix.n, Form.epsilon(0)
        lines = dependent_columns(self._rows, [j for j in range(n) if lower[j] is upper[j] is None])
        lower, upper = ([0 if j in lines else a for j, a in enumerate(s)] for s in (lower, upper))
        inward = inward_direction(self._rows, lower[:n], upper[:n])
        tilted = [add_multiple(form, a, tilt) for form, a in zip(objective, inward)]
        return [*tilted, *objective[n:]], (lower, upper)


class _Phases:
    def __init__(
        self,
        basis: Basis,
        lower: list[Bound],
        upper: list[Bound],
        at_upper: frozenset[int],
        step: Step,
    ) -> None:
        self._basis, self._lower, self._upper, self._at_upper = basis, lower, upper, at_upper
        self._dual = DualSimplex(basis, step)

    def solve(self, objective: Sequence[Form]) -> Algorithm[Answer | None]:
        """The answer without duals, or a ray alone; None if there is no lexicographic optimum."""
        answer = yield from self.optimize(objective)
        if answer.status != "optimal":
            return answer
        settled = break_ties(self._basis, objective, (yield from self._dual.tied()))
        return Answer("optimal", self._point()) if settled else None

    def optimize(self, objective: Sequence[Form]) -> Algorithm[Answer]:
        """The same without breaking ties."""
        basis, lower, upper = self._basis, self._lower, self._upper
        coarse = [without_epsilons(form, 1) for form in objective]  # the rest is smaller than δ
        signs = yield from self._price(coarse)
        if self._escapes(signs):
            units = list(map(basis.matrix.unit, range(len(lower))))
            cone = (
                [-unit if bound is None else 0 for bound, unit in zip(lower, units)],
                [unit if bound is None else 0 for bound, unit in zip(upper, units)],
            )
            yield from self._dual.run(*cone, self._resting(signs, *cone))
            signs = yield from self._price(coarse)
            if self._escapes(signs):
                yield from is_positive(combine(ray := self._point(), coarse), Step("ray"))
                return Answer("unbounded", ray=ray)
        farkas = yield from self._dual.run(lower, upper, self._resting(signs, lower, upper))
        if farkas is not None:
            scaled = [int(-farkas.get(i, 0) * k) for i, k in enumerate(basis.matrix.scales)]
            return Answer("infeasible", farkas=tuple(scaled))
        return Answer("optimal", self._point())

    def _price(self, objective: Sequence[Form]) -> Algorithm[dict[int, int]]:
        lower, upper = self._lower, self._upper
        movable = [j for j in self._basis.resting() if lower[j] is None or lower[j] != upper[j]]
        return self._dual.price(objective, movable)

    def _escapes(self, signs: Mapping[int, int]) -> bool:
        """Whether a variable gains by moving where it has no bound."""
        return any(
            s and (self._upper if s > 0 else self._lower)[j] is None for j, s in signs.items()
        )

    def _resting(
        self, signs: Mapping[int, int], lower: Sequence[Bound], upper: Sequence[Bound]
    ) -> Sparse:
        """For each resting variable the bound that it prefers, or else the one that it had."""
        values = {}
        for j in self._basis.resting():
            rises = signs[j] > 0 if signs.get(j) else j in self._at_upper or self._lower[j] is None
            near, far = (upper[j], lower[j]) if rises else (lower[j], upper[j])
            values[j] = (far or 0) if near is None else near
        return values

    def _point(self) -> Vector:
        return tuple(map(simplify, self._basis.values[: self._basis.matrix.n]))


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


def _at_upper(basis: Basis) -> frozenset[int]:
    return frozenset(j for j in basis.resting() if basis.values[j] == basis.upper[j])
