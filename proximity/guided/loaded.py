"""The rows of a tree in HiGHS, and the bounds that its duals give.

A basic variable without a bound on one side needs a reduced cost of the right sign, which rounding
would spoil. So HiGHS gets its cost tilted a little towards that side.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import count
from operator import mul
from typing import Any

import numpy as np
from gmpy2 import mpq

from linquery.algebra.forms import constant_form
from linquery.certificates.steps import Combination
from linquery.rationals import Rational, divide
from linquery.replaying.guide import NodeGuide, proposal_of
from parametric.guided.arrays import IntegerVector
from parametric.guided.optimizer import BASIC, LOWER, BasicPoint, Optimizer
from proximity.branching.nodes import Node
from proximity.branching.protocols import Problem, Relaxed
from proximity.guided.bounds import Bounded, LiveRows

_TILT = 1e-8  # of a typical cost
_SLICE = 2_000  # pivots, after which HiGHS looks up
_RUN, _PIVOT = 500, 15  # the work of a run, and the entries of the matrix for a unit in a pivot


class LoadedLP:
    """Some rows in HiGHS, with the costs divided by a `typical` one."""

    def __init__(self, problem: Problem, node: Node, costs: Sequence[int], bounds: Any) -> None:
        self._problem, self._monitor, rough = problem, problem.monitor, np.array(costs, dtype=float)
        sizes = np.abs(rough[rough != 0])
        self.typical = float(np.exp(np.log(sizes).mean())) if len(sizes) else 1.0
        self.node_rows, self.rows = node.rows, LiveRows(node, costs, self.typical)
        self._tilt = _TILT * (np.isinf(bounds[1]).astype(float) - np.isinf(bounds[0]))
        self._costs, self._bounds = rough / self.typical, bounds
        self.guide = NodeGuide(self._costs + self._tilt, bounds, self.rows.sides, self.rows.matrix)
        self._size = len(costs) + len(node.rows) + len(self.rows.matrix[1]) // 4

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
        if proved.most is None:
            return None
        return Relaxed(
            partial(self.rows.step, proved), constant_form(divide(proved.most, proved.scale))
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

    def tableau_row(self, j: int) -> dict[int, Rational]:
        """`Relaxed.tableau_row`, rounded."""
        factors = self.guide.inverse_row(j)
        used = np.flatnonzero(np.abs(factors) > 1e-11)
        fine = np.rint(factors[used] / self.rows.units[used] * 2.0**64).tolist()
        return {i: mpq(int(a), 1 << 64) for i, a in zip(self.rows.live[used].tolist(), fine) if a}

    def bounded(self, node: Node, bounds: Any, ray: Any = 0) -> Bounded:
        """The bound from the duals of the last run, plus a ray."""
        return self.rows.bounded(self.guide.duals() + ray, node, bounds)

    @cached_property
    def _exact(self) -> tuple[Optimizer, IntegerVector]:
        rows = tuple(self.node_rows[i] for i in self.rows.live)
        optimizer = Optimizer(replace(self._problem.program, rows=rows, maximize=True))
        return optimizer, optimizer.costs([int(form.constant) for form in self._problem.objective])
