"""A node's LP in HiGHS. Its value is one that the rounded duals are sure to prove.

The exact simplex method goes on from HiGHS's basis where that is not enough: at an integer point
with continuous variables, at a bound that ties with the best point, and if HiGHS fails.

A basic variable without a bound on one side needs a reduced cost of the right sign, which rounding
would spoil. So HiGHS gets its cost tilted a little towards that side.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import compress, count
from math import inf
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from linquery.algebra.forms import constant_form
from linquery.certificates.steps import Combination
from linquery.program import Row
from linquery.rationals import Rational, divide
from linquery.replaying.guide import NodeGuide, Proposal, basis_of, proposal_of
from linquery.running.algorithms import Algorithm
from parametric.guided.arrays import IntegerVector
from parametric.guided.optimizer import BASIC, LOWER, BasicPoint, Optimizer
from parametric.prepare.ranges import fits
from parametric.simplex.method import NamedBasis, Start
from proximity.branching.nodes import Node
from proximity.branching.protocols import Problem, Relaxed
from proximity.branching.relaxations.sparse import NodeLP, SparseRelaxation
from proximity.guided.bounds import Bounded, FloatRows, floats

WHOLE = 1e-6
"""A value is taken for an integer if it is so near to one."""

_NOISE = 1e-9  # beyond it a split is quicker than an exact solve, and ends in the same one
_TILT = 1e-8  # of a typical cost
_CLOSE = 1e-8  # relative: HiGHS's value may be so far off
_SLICE = 2_000  # pivots, after which HiGHS looks up
_RUN, _PIVOT = 500, 15  # the work of a run, and the entries of the matrix for a unit in a pivot


class LoadedLP:
    """Some rows in HiGHS, with the costs divided by a `typical` one."""

    def __init__(self, problem: Problem, rows: Sequence[Row], costs: Any, bounds: Any) -> None:
        self.node_rows, self.rows, self._monitor = rows, FloatRows(rows, costs), problem.monitor
        self._problem = problem
        sizes = np.abs(costs[costs != 0])
        self.typical = float(np.exp(np.log(sizes).mean())) if len(sizes) else 1.0
        self._tilt = _TILT * (np.isinf(bounds[1]).astype(float) - np.isinf(bounds[0]))
        self._costs, self._bounds = costs / self.typical, bounds
        self.guide = NodeGuide(self._costs + self._tilt, bounds, self.rows.sides, self.rows.matrix)
        self._size = len(costs) + len(rows) + len(self.rows.matrix[1]) // 4

    def run(self, bounds: Any, basis: Any, cutoff: float, most: int = 0) -> tuple[str, float]:
        """The outcome and the value, after all the pivots that it takes or else so many."""
        for slices in count(1):
            outcome, value, pivots = self.guide.run(
                bounds, basis, cutoff / self.typical, most or slices * _SLICE
            )
            self._monitor.work += _RUN + self._size * (5 + pivots) // _PIVOT
            if outcome != "unfinished" or most or slices * _SLICE > 10 * self._size:
                break
            self._monitor.check()
            basis = None
        if outcome == "failed" and self._tilt.any():  # a ray that costs nothing would gain
            self._tilt[:] = 0
            self.guide = NodeGuide(self._costs, self._bounds, self.rows.sides, self.rows.matrix)
            return self.run(bounds, None, cutoff, most)
        return outcome, value * self.typical

    def relaxed(self, proved: Bounded) -> Relaxed | None:
        """A bound with its proof, unless it is infinite."""
        if proved.most == inf:
            return None
        return Relaxed(
            partial(self.rows.step, proved), constant_form(mpq(proved.most) / proved.scale)
        )

    def priced(self, node: Node, basis: Any) -> Relaxed | None:
        """The same from the exact duals of a basis."""
        (optimizer, costs), live = self._exact, self.rows.live.tolist()
        sides = np.where(proposal_of(basis).basic, BASIC, LOWER)
        _, y, rates = optimizer.price(costs, BasicPoint((), sides), self._monitor.sibling())
        self._monitor.work += 20 * self._size
        n, moving = len(node.lower), np.flatnonzero(rates).tolist()
        ends = [node.range_of(k if k < n else n + live[k - n])[bool(rates[k] > 0)] for k in moving]
        if any(end is None for end in ends):
            return None
        most = sum(map(mul, rates[moving].tolist(), ends))
        step = Combination(
            [live[i] for i in y.entries], list(map(int, y.entries.values())), int(y.denominator)
        )
        return Relaxed(lambda: step, constant_form(divide(most, y.denominator)))

    @cached_property
    def _exact(self) -> tuple[Optimizer, IntegerVector]:
        rows = tuple(self.node_rows[i] for i in self.rows.live)
        optimizer = Optimizer(replace(self._problem.program, rows=rows, maximize=True))
        return optimizer, optimizer.costs([int(form.constant) for form in self._problem.objective])


class Estimate(NamedTuple):
    """A solved node. `proved` is the bound of its rounded duals, unless it was solved exactly."""

    lp: LoadedLP
    basis: Any
    bounds: Any
    value: float
    x: Any
    proved: Bounded | None


class GuidedRelaxation:
    """A relaxation whose `start` is an `Estimate`. The objective is constant integers."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._exact = problem, SparseRelaxation(problem)
        self._costs = [int(form.constant) for form in problem.objective]
        self._rough = np.array(self._costs, dtype=float)
        self._integer = np.array(sorted(problem.program.integer), dtype=int)
        self._is_integer = [j in problem.program.integer for j in range(len(self._costs))]

    def solve(self, node: Node, start: Estimate | None) -> Algorithm[Relaxed]:
        """Maximise over a node."""
        if start is None:
            bounds = floats(node.lower, node.upper)
        else:  # those of the continuous variables stay as they are
            bounds, sides = start.bounds.copy(), (node.lower, node.upper)
            bounds[:, self._integer] = floats(*[list(compress(a, self._is_integer)) for a in sides])
        best = self._problem.incumbent.cutoff
        lp, basis = self._loaded(node, start, bounds)
        cutoff = -inf if best is None else float(best.constant)
        near = _CLOSE * (lp.typical + abs(cutoff)) if best is not None else 0
        outcome, value = lp.run(bounds, basis, cutoff - near)
        if outcome == "cut off":
            if closed := self._closed(
                lp.relaxed(lp.rows.bounded(lp.guide.duals(), lp.typical, bounds))
            ):
                return closed
            outcome, value = lp.run(bounds, None, -inf)
        if outcome == "infeasible" and (closed := self._refuted(lp, bounds)):
            return closed
        if outcome != "optimal":
            return (yield from self._exactly(node, lp, bounds))
        proved, x = lp.rows.bounded(lp.guide.duals(), lp.typical, bounds), lp.guide.point()
        whole = np.rint(values := np.clip(x, *bounds, out=x)[self._integer])
        away = np.abs(values - whole)
        fractional = self._integer[away > (WHOLE if away.max() > WHOLE else _NOISE)].tolist()
        if away.max() <= WHOLE and len(whole) == len(x):
            yield from self._offer(node, list(map(int, whole.tolist())))
        if closed := self._closed(relaxed := lp.relaxed(proved)):
            return closed
        basis, is_tied = lp.guide.basis(), value <= cutoff + near
        if (is_tied or (fractional and relaxed is None)) and (
            closed := self._closed(relaxed := lp.priced(node, basis))
        ):
            return closed
        if is_tied or not fractional or relaxed is None:
            return (yield from self._exactly(node, lp, bounds))
        point = x.astype(object)
        point[self._integer] = whole.astype(np.int64)
        point[fractional] = list(map(mpq, x[fractional].tolist()))
        found = Estimate(lp, basis, bounds, value, x, proved)
        return Relaxed(*relaxed[:2], point.tolist(), found, tableau_row=_tableau_row(lp))

    def _loaded(self, node: Node, start: Estimate | None, bounds: Any) -> tuple[LoadedLP, Any]:
        """The LP with the node's rows, and a basis for it."""
        if start and start.lp.node_rows is node.rows:
            return start.lp, start.basis
        lp, n = LoadedLP(self._problem, node.rows, self._rough, bounds), len(node.lower)
        if start is None or not start.basis.valid:
            return lp, None
        sides = np.zeros((2, n + len(node.rows)), dtype=bool)
        sides[0], sides[:, np.r_[:n, n + start.lp.rows.live]] = True, proposal_of(start.basis)
        return lp, basis_of(Proposal(*sides[:, np.r_[:n, n + lp.rows.live]]), n)

    def _closed(self, relaxed: Relaxed | None) -> Relaxed | None:
        """The bound, if it closes its node."""
        best = self._problem.incumbent.cutoff
        return (
            relaxed
            if relaxed and best is not None and relaxed.value.constant <= best.constant
            else None
        )

    def _refuted(self, lp: LoadedLP, bounds: Any) -> Relaxed | None:
        """By Farkas multipliers. If their rounding needs a missing bound, the tilt may make up."""
        ray = lp.guide.farkas()
        if (proved := lp.rows.bounded(ray, None, bounds)).most < 0:
            return Relaxed(partial(lp.rows.step, proved))
        y, ray = lp.guide.duals(), ray / (np.abs(ray).max(initial=0) or 1)
        tried = (lp.rows.bounded(y + far * ray, lp.typical, bounds) for far in (1, 1e2, 1e4, 1e6))
        return next(filter(None, (self._closed(lp.relaxed(one)) for one in tried)), None)

    def _offer(self, node: Node, x: list[int]) -> Algorithm[None]:
        program = self._problem.program
        sides = [row.lower for row in program.rows], [row.upper for row in program.rows]
        if fits(x, node.lower, node.upper) and fits(program.activities(x), *sides):
            value = constant_form(sum(map(mul, self._costs, x)))
            yield from self._problem.incumbent.offer(value, lambda: x)

    def _exactly(self, node: Node, lp: LoadedLP, bounds: Any) -> Algorithm[Relaxed]:
        basis, start = lp.guide.basis(), None
        if basis.valid:
            basic, at_upper = (np.flatnonzero(marks).tolist() for marks in proposal_of(basis))
            names = range(len(node.lower)), lp.rows.live.tolist()
            start = NodeLP(NamedBasis(*names, Start(tuple(basic), frozenset(at_upper))))
        relaxed = yield from self._exact.solve(node, start)
        if relaxed.x is None:
            return relaxed
        x, value = np.array(relaxed.x, dtype=float), float(relaxed.value.constant)
        return relaxed._replace(start=Estimate(lp, basis, bounds, value, x, None))


def _tableau_row(lp: LoadedLP) -> Callable[[int], dict[int, Rational]]:
    def row(j: int) -> dict[int, Rational]:
        factors = lp.guide.inverse_row(j)
        used = np.flatnonzero(np.abs(factors) > 1e-11)
        fine = np.rint(factors[used] / lp.rows.units[used] * 2.0**64).tolist()
        return {i: mpq(int(a), 1 << 64) for i, a in zip(lp.rows.live[used].tolist(), fine) if a}

    return row
