"""From the guide's basis to one that is proved optimal, for costs that are known integers.

One factorisation and two solves give the basis its exact point and duals. If the point is feasible
and no reduced cost has the wrong sign, that is the proof. Otherwise the exact simplex method goes
on from there, with the costs as constant forms, so any proposal leads to the right answer.

Where the guide finds no optimum, it is given two programs that always have one. The duals of the
first prove infeasibility, and the point of the second is a ray.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import product
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from linquery.algebra.forms import ZERO, Form, constant_form, scale
from linquery.driver import compute
from linquery.monitor import Monitor
from linquery.program import Answer, Bound, Program, Vector
from linquery.rationals import Rational, sign, simplify
from linquery.replaying.guide import Guide, Proposal
from linquery.running.algorithms import Step
from parametric.blocks.base import homogeneous_rows
from parametric.guided.arrays import ColumnProducts, IntegerVector
from parametric.guided.bases import BasisPool
from parametric.prepare.open_bounds import elastic_rows
from parametric.prepare.ranges import crosses
from parametric.prepare.senses import SignedCosts, in_program_terms
from parametric.simplex.basis import Basis
from parametric.simplex.crash import first_basis
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.phases import Phases
from parametric.simplex.ties import TieLevels, break_ties, climb
from parametric.simplex.vectors import ScaledVector, combination

BASIC, LOWER, UPPER, BETWEEN = 0, 1, -1, 2
"""Where a variable is. At a bound, that is the direction in which it can move."""

_STEP = Step("simplex")
_TIE_WORK = 50  # for each entry of the matrix; a pivot among ties looks at all of them


class BasicPoint(NamedTuple):
    """A feasible point and a basis. The activity of row i is the variable n + i."""

    values: Vector
    sides: Any
    """An array with BASIC, LOWER, UPPER or BETWEEN for each variable."""


class PricedPoint(NamedTuple):
    """A point with the multipliers of its basis, and all reduced costs times their denominator."""

    point: BasicPoint
    y: ScaledVector
    reduced: Any


class Optimizer:
    """Maximises known costs over one LP without hulls. Several threads may use it at once."""

    def __init__(self, program: Program, has_optimum: bool = False) -> None:
        self._has_optimum = has_optimum
        matrix = self.matrix = ConstraintMatrix(program.rows, len(program.names))
        self.program, self._bases = program, BasisPool(matrix)
        self.reduced_costs = ColumnProducts(matrix).reduced_costs
        self.lower: list[Bound] = [*program.lower, *matrix.low]
        self.upper: list[Bound] = [*program.upper, *matrix.high]
        self._has_lower = np.array([a is not None for a in self.lower], dtype=bool)
        self._has_upper = np.array([a is not None for a in self.upper], dtype=bool)
        pairs = zip(self.lower, self.upper)
        self.movable = np.array([a is None or a != b for a, b in pairs], dtype=bool)
        self._is_empty, self._guides = crosses(self.lower, self.upper), list[Guide]()

    def costs(self, costs: Sequence[int], places: Sequence[int] | None = None) -> IntegerVector:
        """The objective to maximise, from the integer costs of all variables or of some."""
        where = slice(len(costs)) if places is None else places
        return IntegerVector(costs, where, len(self.lower), 1 if self.program.maximize else -1)

    def maximize(
        self, costs: IntegerVector, start: BasicPoint | None, monitor: Monitor
    ) -> PricedPoint | Answer:
        """Any optimal basis; or Farkas multipliers; or a ray and a feasible point."""
        if self._is_empty:
            return Answer("infeasible", farkas=(0,) * self.matrix.m)
        proposal = self._proposal(costs, start, monitor)
        if proposal is None and (answer := self._without_optimum(costs, start, monitor)):
            return answer
        proposal = proposal or _proposal_at(start) or self._crash(costs, monitor)
        with self._bases.borrowed(proposal.basic, monitor) as basis:
            point = self._point(basis, proposal.at_upper, start)
            if point is not None and not self.gaining(found := self._priced(costs, point, basis)):
                return found
            objective = list(map(constant_form, costs.entries.tolist()))
            answer = self._pivot(basis, objective, np.flatnonzero(proposal.at_upper).tolist())
            if answer.ray is not None:
                if known := point or start:
                    return replace(answer, x=known.values[: self.matrix.n])
                other = self._pivot(basis, [ZERO] * len(objective), ())
                return other if other.x is None else replace(answer, x=other.x)
            if answer.farkas is not None:
                return answer
            found = self._priced(costs, self.located(basis.values, basis), basis)
        assert not self.gaining(found), "the simplex method ends at an optimum"
        return found

    def price(self, costs: IntegerVector, point: BasicPoint, monitor: Monitor) -> PricedPoint:
        """The multipliers and the reduced costs of a point's basis."""
        with self._bases.borrowed(point.sides == BASIC, monitor) as basis:
            return self._priced(costs, point, basis)

    def gaining(self, priced: PricedPoint) -> list[int]:
        """The variables that gain by a move that they are free to make."""
        sides, rises, falls = priced.point.sides, priced.reduced > 0, priced.reduced < 0
        gains = self.movable & ((rises & (sides != UPPER)) | (falls & (sides != LOWER)))
        return np.flatnonzero(gains).tolist()

    def tied(self, priced: PricedPoint) -> list[int]:
        """The nonbasic variables that can move and lose nothing by it."""
        ties = self.movable & (priced.point.sides != BASIC) & (priced.reduced == 0)
        return np.flatnonzero(ties).tolist()

    def wins_tie(self, point: BasicPoint, tied: Iterable[int], monitor: Monitor) -> bool:
        """Whether one of the tied variables gains at c + (δ, δ², …), where a solve works."""
        sense, sides = 1 if self.program.maximize else -1, point.sides
        with self._bases.borrowed(sides == BASIC, monitor) as basis:
            for j in tied:
                falls = basis.factors.solve(self.matrix.columns[j])
                first, fall = min([(j, -1), *((basis.heading[p], a) for p, a in falls.items())])
                if first < self.matrix.n and sides[j] in (-sense * sign(fall), BETWEEN):
                    return True
        return False

    def lexicographic(self, found: PricedPoint, monitor: Monitor) -> PricedPoint | None:
        """From an optimal basis, the one whose x a solve gives.

        None if ties have no best point, or are so many that pivots among them may take longer than
        the solver does.
        """
        point, tied = found.point, self.tied(found)
        if not tied or not self.wins_tie(point, tied, monitor):
            return found
        if len(tied) ** 2 > _TIE_WORK * (_TIE_WORK + sum(map(len, self.matrix.columns))):
            return None
        with self.pivoting_from(point, monitor) as basis:
            is_settled = break_ties(basis, self._levels, tied)
            point = self.located(basis.values, basis)
        return found._replace(point=point) if is_settled else None

    def at_vertex(self, point: BasicPoint, monitor: Monitor) -> BasicPoint:
        """An optimal point with its free variables made basic, except those on a line."""
        if not (free := np.flatnonzero(point.sides == BETWEEN).tolist()):
            return point
        with self.pivoting_from(point, monitor) as basis:
            for j, way in product(free, (1, -1)):
                if j not in basis.places:
                    basis.allow([j])
                    climb(basis, {j: way}, {j}, {})
            return self.located(basis.values, basis)

    @contextmanager
    def pivoting_from(self, point: BasicPoint, monitor: Monitor) -> Iterator[Basis]:
        """The basis of a point, with the bounds and a copy of its values."""
        with self._bases.borrowed(point.sides == BASIC, monitor) as basis:
            basis.lower, basis.upper, basis.values = self.lower, self.upper, list(point.values)
            yield basis

    def located(self, values: Sequence[Rational], basis: Basis) -> BasicPoint:
        """A feasible point, with the side of each variable."""
        places = zip(values, self.lower, self.upper)
        sides = [LOWER if a == low else UPPER if a == high else BETWEEN for a, low, high in places]
        array = np.array(sides, dtype=np.int8)
        array[basis.heading] = BASIC
        return BasicPoint(tuple(map(simplify, values)), array)

    def with_basis(self, x: Vector, tied: Iterable[int], monitor: Monitor) -> BasicPoint:
        """A feasible x, with a basis of the variables that are off their bounds or `tied`."""
        values = [*x, *map(mul, self.program.activities(x), self.matrix.scales)]
        basic = np.array([low != a != high for a, low, high in zip(values, self.lower, self.upper)])
        basic[list(tied)] = True
        with self._bases.borrowed(basic.astype(bool), monitor) as basis:
            return self.located(values, basis)

    def with_forms(self, point: BasicPoint, monitor: Monitor) -> Answer:
        """The answer of an optimal basis, with its objective and duals as forms in c."""
        program, matrix = self.program, self.matrix
        with self._bases.borrowed(point.sides == BASIC, monitor) as basis:
            y = basis.duals(self._objective)
        duals = tuple(map(scale, y, matrix.scales))
        answer = Answer("optimal", point.values[: matrix.n], duals=duals)
        return in_program_terms(answer, program, range(matrix.n), range(matrix.m))

    def _proposal(
        self, costs: IntegerVector, start: BasicPoint | None, monitor: Monitor
    ) -> Proposal | None:
        try:
            guide = self._guides.pop()
        except IndexError:
            guide = Guide(self.program)
        proposal = guide.propose(costs.floats()[: self.matrix.n], _proposal_at(start), monitor)
        self._guides.append(guide)
        return proposal

    def _crash(self, costs: IntegerVector, monitor: Monitor) -> Proposal:
        """The basis with which a solve begins."""
        program, basic = self.program, np.zeros_like(self.movable)
        objective = list(map(constant_form, costs.entries[: self.matrix.n].tolist()))
        crash = first_basis(program.rows, objective, program.lower, program.upper, _STEP)
        basic[list(compute(crash, monitor))] = True
        return Proposal(basic, np.zeros_like(basic))

    def _without_optimum(
        self, costs: IntegerVector, start: BasicPoint | None, monitor: Monitor
    ) -> Answer | None:
        """The answer, if the program is infeasible or unbounded."""
        if self._has_optimum:
            return None
        n, m = self.matrix.n, self.matrix.m
        if start is None:
            elastic = Optimizer(_with_misses(self.program), has_optimum=True)
            least = elastic.maximize(elastic.costs([0] * n + [-1] * 2 * m), None, monitor)
            assert isinstance(least, PricedPoint)
            if any(least.point.values[n : n + 2 * m]):
                y = [int(least.y.entries.get(i, 0)) * k for i, k in enumerate(self.matrix.scales)]
                return Answer("infeasible", farkas=tuple(y))
            start = least.point
        best = self._cone.maximize(costs, None, monitor)
        assert isinstance(best, PricedPoint)
        if sum(map(mul, costs.entries.tolist(), ray := best.point.values[:n])) > 0:
            return Answer("unbounded", start.values[:n], ray=ray)
        return None

    def _point(self, basis: Basis, at_upper: Any, start: BasicPoint | None) -> BasicPoint | None:
        """The basic solution, if it is feasible. The work follows its distance from the start."""
        lower, upper = self.lower, self.upper
        is_high = self._has_upper & ((at_upper & self.movable) | ~self._has_lower)
        sides = np.where(is_high, UPPER, np.where(self._has_lower, LOWER, BETWEEN))
        sides = sides.astype(np.int8)
        sides[basis.heading] = BASIC
        moving, unchecked = sides != BASIC, basis.heading
        values: list[Rational] = [0] * len(sides)
        if not basis.expect_length() and start is not None:
            values, unchecked = list(start.values), []
            moving &= (sides != start.sides) | (sides == BETWEEN)
        moves = {}
        for j, side in zip(np.flatnonzero(moving).tolist(), sides[moving].tolist()):
            value = (upper[j] if side == UPPER else lower[j]) or 0
            if value != values[j]:
                moves[j], values[j] = value - values[j], value
        falls = basis.falls(combination(moves, self.matrix.columns))
        for j, fall in falls.items():
            values[j] = simplify(values[j] - fall)
        for j in unchecked or falls:
            low, value, high = lower[j], values[j], upper[j]
            if (low is not None and value < low) or (high is not None and value > high):
                return None
        return BasicPoint(tuple(values), sides)

    def _priced(self, costs: IntegerVector, point: BasicPoint, basis: Basis) -> PricedPoint:
        basis.monitor.evaluations += 1
        basis.expect_length()
        basic = zip(basis.heading, costs.entries[basis.heading].tolist())
        y = basis.multipliers({j: a for j, a in basic if a})
        return PricedPoint(point, y, self.reduced_costs(costs, y))

    def _pivot(self, basis: Basis, objective: list[Form], at_upper: Iterable[int]) -> Answer:
        phases = Phases(basis, self.lower, self.upper, frozenset(at_upper), _STEP)
        return compute(phases.optimize(objective), basis.monitor)

    @cached_property
    def _cone(self) -> Optimizer:
        """The optimizer of the directions in which x is unbounded, with entries from −1 to 1."""
        program = self.program
        lower = tuple(-1 if bound is None else 0 for bound in program.lower)
        upper = tuple(1 if bound is None else 0 for bound in program.upper)
        rays = replace(program, lower=lower, upper=upper, rows=homogeneous_rows(program.rows))
        return Optimizer(rays, has_optimum=True)

    @cached_property
    def _objective(self) -> list[Form]:
        return [*SignedCosts(self.program, range(self.matrix.n)), *[ZERO] * self.matrix.m]

    @cached_property
    def _levels(self) -> TieLevels:
        return TieLevels.of(self._objective)


def _with_misses(program: Program) -> Program:
    """The program that maximises, with two more variables by which each row may be missed."""
    rows, more = elastic_rows(program.rows, len(program.names)), 2 * len(program.rows)
    bounds = program.lower + (0,) * more, program.upper + (None,) * more
    return Program(program.names + ("",) * more, *bounds, rows)


def _proposal_at(point: BasicPoint | None) -> Proposal | None:
    return point and Proposal(point.sides == BASIC, point.sides == UPPER)
