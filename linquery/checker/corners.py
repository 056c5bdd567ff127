"""When x is optimal on a whole cell because it is optimal at some corners around it.

A corner is a vector p = (θ, t) with the costs c(p) = t·c₀ + H·θ. These are linear in p. So if x is
optimal for the costs of each corner, it is optimal for those of any sum of non-negative multiples
of them, and what is left to show is that (θ, 1) is such a sum for every θ of the cell.

At a corner the duals are plain numbers. They bound the optimum whatever x is, so one check serves
all the leaves that meet there.
"""

from __future__ import annotations

from functools import cache
from operator import mul

from linquery.algebra.cones import Cone, Ints, dot, facets, lowest_terms, opposite
from linquery.algebra.forms import Form, terms_of
from linquery.algebra.symbols import CONSTANT
from linquery.checker.answers import dual_bound
from linquery.checker.premises import Premises
from linquery.checker.rejection import require
from linquery.program import Answer, Program, RegionCorner
from linquery.rationals import Rational
from linquery.trees.parameters import Parameters


class CornerProofs:
    """Checks the corners of the answers in one tree."""

    def __init__(self, program: Program, parameters: Parameters) -> None:
        self._program, self._parameters = program, parameters
        self._sense, self._symbols = 1 if program.maximize else -1, range(len(parameters.names))
        self._bounds: dict[int, Rational] = {}  # by the identity of a corner, which the tree keeps
        self._sides = cache(self._sides_of)

    def check(self, answer: Answer, premises: Premises) -> None:
        """Reject unless the corners enclose the cell, and x reaches the bound of their duals."""
        assert answer.corners is not None and answer.objective is not None
        terms = terms_of(answer.objective - self._program.offset)
        value = [self._sense * terms.get(k, 0) for k in (*self._symbols, CONSTANT)]
        for corner in answer.corners:
            if corner.duals is not None:
                reached = sum(map(mul, value, corner.point)) >= self._bound(corner)
                require(reached, "the duals of a corner do not show that x is optimal there")
        sides = self._sides(tuple(corner.point for corner in answer.corners))
        enclosed = all(dot(side, v) <= 0 for v in self._cell(premises).generators for side in sides)
        require(enclosed, "the cell reaches beyond the answer's corners")

    def _bound(self, corner: RegionCorner) -> Rational:
        if id(corner) not in self._bounds:
            assert corner.duals is not None
            *values, weight = (self._sense * a for a in corner.point)
            duals = corner.duals if self._sense > 0 else [-y for y in corner.duals]
            costs = self._parameters.costs(values, weight)
            self._bounds[id(corner)] = dual_bound(self._program, costs, duals, "a corner's duals")
        return self._bounds[id(corner)]

    def _sides_of(self, points: tuple[tuple[Rational, ...], ...]) -> list[Ints]:
        inequalities, equations = facets(map(lowest_terms, points), len(self._symbols) + 1)
        return [*inequalities, *equations, *map(opposite, equations)]

    def _cell(self, premises: Premises) -> Cone:
        """The cell with its boundary."""
        fixed = premises.tree.domain.fixed.items()
        pinned = [side * (Form.cost(k) - value) for k, value in fixed for side in (1, -1)]
        return Cone.of([*pinned, *(premises[k].form for k in premises.positions())], self._symbols)
