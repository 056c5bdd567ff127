"""Solving an LP again for other costs, and keeping the bases that prove the answers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from operator import mul, neg
from typing import Any

import numpy as np
from gmpy2 import mpq

from linquery.algebra.definitions import arbitrary_cost
from linquery.algebra.valuation import Valuation
from linquery.driver import Solver, run
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer, Program, Vector
from linquery.rationals import Rational, divide, homogeneous
from linquery.replaying.conditions import Conditions, Finding
from linquery.replaying.resolver import PreparedResolver, Resolved, Ties
from linquery.replaying.scenario import Scenario
from linquery.replaying.stored import Certified
from linquery.running.results import convert_result
from linquery.trees.differences import changed_entries
from linquery.trees.parameters import Parameters, cost_form, costs_at
from linquery.trees.substitution import Substitution
from parametric.guided.method import proposing
from parametric.guided.optimizer import BASIC, BETWEEN, UPPER, BasicPoint, Optimizer, PricedPoint
from parametric.guided.sweep import breakpoints
from parametric.prepare.recession import line_variables
from parametric.prepare.senses import SignedCosts, in_program_terms
from parametric.simplex.method import Simplex, Start
from parametric.simplex.vectors import ScaledVector, combination


class LinearResolver(PreparedResolver):
    """The resolver of an LP without hulls. Its starts are `BasicPoint`s.

    `by_simplex()` says whether the solver uses the sparse simplex method.
    """

    is_quick = True

    def __init__(
        self, solver: Solver[Answer], program: Program, by_simplex: Callable[[], bool]
    ) -> None:
        super().__init__(solver)
        self.program, self._by_simplex = program, by_simplex
        self._anywhere: Vector | None = None
        """The x that the solver gives with any ray."""

    @cached_property
    def optimizer(self) -> Optimizer:
        """The optimizer of the program."""
        return Optimizer(self.program)

    def start(self, answer: Answer, parameters: Parameters | None = None) -> BasicPoint | None:
        """An answer has no basis, but its duals leave a basic variable no reduced cost at any c."""
        if answer.x is None:
            return None
        optimizer, tied = self.optimizer, list[int]()
        if answer.duals is not None:
            anywhere = tuple(map(arbitrary_cost, range(len((parameters or self.program).names))))
            *costs, factor = homogeneous(costs_at(parameters, anywhere))
            factor *= 1 if self.program.maximize else -1
            values = zip(map(Valuation.at(anywhere).value, answer.duals), optimizer.matrix.scales)
            y = ScaledVector.of({i: divide(a * factor, k) for i, (a, k) in enumerate(values) if a})
            tied = np.flatnonzero(optimizer.reduced_costs(optimizer.costs(costs), y) == 0).tolist()
        return optimizer.with_basis(answer.x, tied, Monitor())

    def solve(self, costs: Vector, start: Any, monitor: Monitor, ties: Ties = "always") -> Resolved:
        if start is None and not self._by_simplex():  # HiGHS can be very slow on many blocks
            return super().solve(costs, None, monitor)
        optimizer, (*scaled, factor) = self.optimizer, homogeneous(costs)
        objective = optimizer.costs(scaled)
        found: Any = None
        if ties == "if better" and start:  # as a rule every second start is optimal already
            found = optimizer.price(objective, start, monitor)
        if found is None or optimizer.gaining(found):
            found = optimizer.maximize(objective, start, monitor)
        if isinstance(found, Answer):
            if found.ray is not None and ties == "always":
                found = replace(found, x=self._point_with_rays(costs, monitor))
            return Resolved(found, start is not None)
        point, n = found.point, len(costs)
        if ties == "if better" and start and _is_level(scaled, start.values[:n], point.values[:n]):
            point = start
        elif ties != "never":
            if (settled := optimizer.lexicographic(found, monitor)) is None:
                return self._as_solved(costs, point, monitor)
            point = settled.point
        duals = [0] * optimizer.matrix.m
        for i, a in found.y.entries.items():
            duals[i] = int(a)
        return self._resolved(point, duals, found.y.denominator * factor, start is not None)

    def sweep(
        self, parameters: Parameters, origin: Rational, way: int, start: Any, monitor: Monitor
    ) -> Iterator[tuple[Rational, Resolved]]:
        optimizer, n = self.optimizer, len(parameters.base)
        start = self.solve(parameters.costs([origin]), start, monitor, "never").start
        *scaled, factor = homogeneous([*parameters.base, *parameters.costs([way], 0)])
        line = [optimizer.costs(scaled[:n]), optimizer.costs(scaled[n:])]
        for t, (*duals, denominator), point in breakpoints(optimizer, line, start, monitor):
            yield way * t, self._resolved(point, duals, denominator * factor, True)

    def _resolved(self, point: BasicPoint, y: list[int], denominator: int, warm: bool) -> Resolved:
        """The result, from the multipliers of the scaled rows for costs that are maximised."""
        matrix = self.optimizer.matrix
        duals = list(map(mul, matrix.scales, y if self.program.maximize else map(neg, y)))
        answer = Answer("optimal", point.values[: matrix.n])
        return Resolved(answer, warm, point, (duals, int(denominator)))

    def for_recording(self, costs: Vector, monitor: Monitor) -> Solver[Any]:
        return proposing(self.solver, self.optimizer, costs, None, monitor.sibling())

    def certified(
        self, resolved: Resolved, own: Scenario | None, parameters: Parameters | None
    ) -> _FoundBasis | None:
        return resolved.start and _FoundBasis(self, resolved, own, parameters)

    def _as_solved(self, costs: Vector, point: BasicPoint, monitor: Monitor) -> Resolved:
        """Leave the ties to the solver's own method, which may go on from an optimal basis."""
        program, variables = self.program, range(len(costs))
        # On a line among the feasible points, the solver's order of the variables chooses.
        if not self._by_simplex() or line_variables(program.rows, program.lower, program.upper):
            return super().solve(costs, None, monitor)
        basic, at_upper = (np.flatnonzero(point.sides == side).tolist() for side in (BASIC, UPPER))
        task = SignedCosts(program, variables), program.lower, program.upper, monitor
        start = Start(tuple(basic), frozenset(at_upper))
        algorithm = Simplex(program.rows, len(costs)).maximize(*task, start)
        answer = run(algorithm, ExactOracle(costs), monitor).answer
        return Resolved(
            in_program_terms(answer, program, variables, range(len(program.rows))), True
        )

    def _point_with_rays(self, costs: Vector, monitor: Monitor) -> Vector | None:
        if self._anywhere is None:
            self._anywhere = super().solve(costs, None, monitor).answer.x
        return self._anywhere


def _is_level(costs: Sequence[int], old: Vector, new: Vector) -> bool:
    """Whether two points have the same value."""
    return not sum([costs[j] * (a - old[j]) for j, a in changed_entries(new, old).items()])


class _FoundBasis(Certified):
    """An optimal basis as a certificate."""

    def __init__(
        self,
        resolver: LinearResolver,
        resolved: Resolved,
        own: Scenario | None,
        parameters: Parameters | None,
    ) -> None:
        objective = cost_form(parameters, resolved.answer.x or (), resolver.program.offset)
        super().__init__(replace(resolved.answer, objective=objective), own)
        self._resolver, self._point, self._parameters = resolver, resolved.start, parameters

    @cached_property
    def conditions(self) -> Conditions:
        return _ReducedCosts(self._resolver.optimizer, self._point, self._own)

    def with_forms(self) -> Answer:
        parameters = self._parameters
        answer = self._resolver.optimizer.with_forms(self._point, Monitor())
        return convert_result(answer, Substitution(parameters.forms).form) if parameters else answer

    def start(self, resolver: object) -> Any:
        return self._point


class _ReducedCosts(Conditions):
    """The conditions of a basis: that no variable gains by rising, and then none by falling.

    The gains are computed in numbers, since writing them as forms takes far longer than a solve.
    """

    def __init__(self, optimizer: Optimizer, point: BasicPoint, own: Scenario | None) -> None:
        super().__init__(lambda k: optimizer.wins_tie(point, [k % len(point.sides)], Monitor()))
        self._optimizer, self._point, self._own = optimizer, point, own

    @property
    def values(self) -> list[Rational]:
        assert self._own is not None
        values: list[Rational] = [-1] * (2 * len(self._point.sides))
        for k, gain in self._gains(self._own.integer_costs, None).items():
            values[k] = gain
        return values

    def shifts(self, changes: Mapping[int, Rational]) -> dict[int, Rational]:
        parameters = self._own.parameters if self._own else None
        moved = changes if parameters is None else combination(changes, parameters.columns)
        return self._gains(homogeneous(moved.values()), list(moved))

    def _test_directly(self, scenario: Scenario) -> Finding:
        """The position of a failure is not worked out, and is given as 0."""
        optimizer, priced = self._optimizer, self._priced(scenario.integer_costs)
        fails = optimizer.gaining(priced) or optimizer.wins_tie(
            self._point, optimizer.tied(priced), Monitor()
        )
        return Finding(0 if fails else None, len(priced.reduced))

    def _priced(self, costs: Sequence[int], places: Sequence[int] | None = None) -> PricedPoint:
        objective = self._optimizer.costs(costs[:-1], places)
        return self._optimizer.price(objective, self._point, Monitor())

    def _gains(self, costs: Sequence[int], places: Sequence[int] | None) -> dict[int, Rational]:
        """The gains for homogeneous costs. If those are at some `places`, zeros are left out."""
        (_, sides), y, reduced = self._priced(costs, places)
        listed = self._optimizer.movable & (places is None or reduced != 0)
        unit, gains = mpq(1, y.denominator * costs[-1]), dict[int, Rational]()
        for way, first in ((1, 0), (-1, len(sides))):
            free = np.flatnonzero(listed & ((sides == way) | (sides == BETWEEN)))
            gains.update(
                zip((first + free).tolist(), map((way * unit).__mul__, reduced[free].tolist()))
            )
        return gains
