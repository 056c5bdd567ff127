"""When x is optimal on a whole cell because it is optimal at some corners around it.

A corner is a vector p = (θ, t) with the costs c(p) = t·c₀ + H·θ. These are linear in p. So if x is
optimal for the costs of each corner, it is optimal for those of any sum of non-negative multiples
of them, and what is left to show is that (θ, 1) is such a sum for every θ of the cell.

At a corner the duals are plain numbers. They bound the optimum whatever x is, so one check serves
all the leaves that meet there. So does one of an integer program's certificate there. Only with an
unlisted hull does the bound depend on x, which is taken to be that hull's best point.

The corners are also what a tree reports as the region. So they must lie in the domain, and be the
same for all leaves with one objective. In a complete tree they then span just that piece.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from operator import mul

from linquery.algebra.cones import Cone, Ints, dot, facets, lowest_terms, opposite, row_of
from linquery.algebra.forms import Form, constant_form, terms_of
from linquery.algebra.symbols import CONSTANT
from linquery.certificates.coding import Certificate
from linquery.checker.answers import dual_bound, unlisted_value
from linquery.checker.premises import Premises
from linquery.checker.rejection import require
from linquery.checker.steps import StepChecker
from linquery.errors import LimitError
from linquery.program import Answer, RegionCorner, Vector
from linquery.rationals import Rational
from linquery.trees.domain import Domain
from linquery.trees.parameters import Parameters


class CornerProofs:
    """Checks the corners of the answers in one tree."""

    def __init__(self, steps: StepChecker, parameters: Parameters, domain: Domain) -> None:
        program = self._program = steps.program
        self._steps, self._parameters = steps, parameters
        self._sense, self._symbols = 1 if program.maximize else -1, range(len(parameters.names))
        self._bounds: dict[int, Rational] = {}  # by the identity of a corner, which the tree keeps
        self._best: dict[Vector, Rational] = {}
        self._regions: dict[Form, tuple[Vector, ...]] = {}
        pinned = [side * (Form.cost(k) - a) for k, a in domain.fixed.items() for side in (1, -1)]
        self._limits = [Form(constant=-1), *pinned, *(one.form for one in domain.inequalities)]
        self._domain = [row_of(form, self._symbols) for form in self._limits]
        self._sides = cache(self._sides_of)

    def check(self, answer: Answer, premises: Premises) -> str | None:
        """Reject unless the corners enclose the cell, and their proofs hold for x.

        Returns why the steps of some corner prove nothing, if they do not.
        """
        gap = None
        assert answer.corners is not None and answer.objective is not None
        terms = terms_of(answer.objective - self._program.offset)
        value = [self._sense * terms.get(k, 0) for k in (*self._symbols, CONSTANT)]
        for corner in answer.corners:
            own = sum(map(mul, value, corner.point))
            if corner.duals is not None:
                reached = own >= self._bound(corner, answer.x or ())
                require(reached, "the duals of a corner do not show that x is optimal there")
            elif corner.certificate is not None and self._bounds.get(id(corner)) != own:
                try:
                    self._check_steps(corner.certificate, corner.point, answer.x)
                    self._bounds[id(corner)] = own
                except LimitError as error:
                    gap = str(error)
        points = tuple(corner.point for corner in answer.corners)
        same = self._regions.setdefault(answer.objective, points) == points
        require(same, "two leaves with one objective have different corners")
        inside = all(dot(row, v) <= 0 for v in map(lowest_terms, points) for row in self._domain)
        require(inside, "a corner lies outside the domain")
        sides = self._sides(points)
        enclosed = all(dot(side, v) <= 0 for v in self._cell(premises).generators for side in sides)
        require(enclosed, "the cell reaches beyond the answer's corners")
        return gap

    def check_rivals(self, answer: Answer, rivals: Sequence[Answer]) -> None:
        """Reject if one of some feasible points is better than x at a corner."""
        for point, *_ in answer.corners or ():
            if point not in self._best:
                costs = self._costs(point)
                self._best[point] = max(sum(map(mul, costs, rival.x or ())) for rival in rivals)
            own = sum(map(mul, self._costs(point), answer.x or ()))
            require(own >= self._best[point], "x is not optimal at a corner of its region")

    def _costs(self, point: Vector) -> Vector:
        """The costs at a corner, as they are to be maximised."""
        return self._parameters.costs(
            [self._sense * a for a in point[:-1]], self._sense * point[-1]
        )

    def _check_steps(self, certificate: Certificate, point: Vector, x: Vector | None) -> None:
        objective = list(map(constant_form, self._costs(point)))
        for form in self._steps.conditions(certificate.root, objective, x):
            holds = form.is_constant and form.constant <= 0
            require(holds, "the steps of a corner do not show that x is optimal there")

    def _bound(self, corner: RegionCorner, x: Vector) -> Rational:
        if id(corner) in self._bounds:
            return self._bounds[id(corner)]
        assert corner.duals is not None
        duals = corner.duals if self._sense > 0 else [-y for y in corner.duals]
        program, costs = self._program, self._costs(corner.point)
        bound = dual_bound(program, costs, duals, "a corner's duals")
        if program.unlisted_hulls:
            return bound + unlisted_value(program, costs, duals, x)
        return self._bounds.setdefault(id(corner), bound)

    def _sides_of(self, points: tuple[Vector, ...]) -> list[Ints]:
        inequalities, equations = facets(map(lowest_terms, points), len(self._symbols) + 1)
        return [*inequalities, *equations, *map(opposite, equations)]

    def _cell(self, premises: Premises) -> Cone:
        """The cell with its boundary."""
        forms = [*self._limits, *(premises[k].form for k in premises.positions())]
        return Cone.of(forms, self._symbols)
