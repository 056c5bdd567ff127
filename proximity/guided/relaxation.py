"""A node's LP in HiGHS. Its value is the exact bound of the rounded duals.

The exact simplex method goes on from HiGHS's basis where that is not enough: at an integer point
with continuous variables, at a bound that ties with the best point, and if HiGHS fails.
"""

from __future__ import annotations

from functools import partial
from itertools import compress
from math import inf
from operator import mul
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from linquery.algebra.forms import constant_form
from linquery.replaying.guide import Proposal, basis_of, proposal_of
from linquery.running.algorithms import Algorithm
from parametric.prepare.ranges import fits
from parametric.simplex.method import NamedBasis, Start
from proximity.branching.nodes import Node
from proximity.branching.protocols import Problem, Relaxed
from proximity.branching.relaxations.sparse import NodeLP, SparseRelaxation
from proximity.guided.bounds import Bounded, floats
from proximity.guided.loaded import LoadedLP

WHOLE = 1e-6
"""A value is taken for an integer if it is so near to one."""

_NOISE = 1e-9  # beyond it a split is quicker than an exact solve, and ends in the same one
_CLOSE = 1e-8  # relative: HiGHS's value may be so far off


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
        self._integer = np.array(sorted(problem.program.integer), dtype=int)
        self._is_integer = [j in problem.program.integer for j in range(len(self._costs))]

    def solve(self, node: Node, start: Estimate | None) -> Algorithm[Relaxed]:
        """Maximise over a node."""
        if start is None or start.lp.node_rows is not node.rows:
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
            if closed := self._closed(lp.relaxed(lp.bounded(node, bounds))):
                return closed
            outcome, value = lp.run(bounds, None, -inf)
        if outcome == "infeasible" and (closed := self._refuted(lp, node, bounds)):
            return closed
        if outcome != "optimal":
            return (yield from self._exactly(node, lp, bounds))
        proved, x = lp.bounded(node, bounds), lp.guide.point()
        whole = np.rint(values := np.clip(x, *bounds, out=x)[self._integer])
        away = np.abs(values - whole)
        fractional = self._integer[away > (WHOLE if away.max() > WHOLE else _NOISE)].tolist()
        if away.max() <= WHOLE and len(whole) == len(x):
            yield from self._offer(node, list(map(int, whole.tolist())))
        if closed := self._closed(relaxed := lp.relaxed(proved)):
            return closed
        basis, is_tied = lp.guide.basis(), value <= cutoff + near
        if is_tied or (fractional and relaxed is None):
            relaxed = lp.priced(node, basis)
        if closed := self._closed(relaxed):
            return closed
        if is_tied or not fractional or relaxed is None:
            return (yield from self._exactly(node, lp, bounds))
        point = x.astype(object)
        point[self._integer] = list(map(int, whole.tolist()))
        point[fractional] = list(map(mpq, x[fractional].tolist()))
        found = Estimate(lp, basis, bounds, value, x, proved)
        return Relaxed(*relaxed[:2], point.tolist(), found, tableau_row=lp.tableau_row)

    def _loaded(self, node: Node, start: Estimate | None, bounds: Any) -> tuple[LoadedLP, Any]:
        """The LP with the node's rows, and a basis for it."""
        if start and start.lp.node_rows is node.rows:
            return start.lp, start.basis
        lp, n = LoadedLP(self._problem, node, self._costs, bounds), len(node.lower)
        if start is None or not start.basis.valid:
            return lp, None
        sides = np.zeros((2, n + len(node.rows)), dtype=bool)
        sides[0], sides[:, np.r_[:n, n + start.lp.rows.live]] = True, proposal_of(start.basis)
        return lp, basis_of(Proposal(*sides[:, np.r_[:n, n + lp.rows.live]]), n)

    def _closed(self, relaxed: Relaxed | None) -> Relaxed | None:
        """The bound, if it closes its node."""
        best = self._problem.incumbent.cutoff
        closes = relaxed and best is not None and relaxed.value.constant <= best.constant
        return relaxed if closes else None

    def _refuted(self, lp: LoadedLP, node: Node, bounds: Any) -> Relaxed | None:
        """By Farkas multipliers. If their rounding needs a missing bound, the tilt may make up."""
        ray = lp.guide.farkas()
        proved = lp.rows.bounded(ray, node, bounds, refutes=True)
        if proved.most is not None and proved.most < 0:
            return Relaxed(partial(lp.rows.step, proved))
        ray /= np.abs(ray).max(initial=0) or 1
        tried = (lp.bounded(node, bounds, far * ray) for far in (1, 1e2, 1e4, 1e6))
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
