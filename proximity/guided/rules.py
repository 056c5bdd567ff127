"""The rules of the guided tree. The floats of a node's `Estimate` only choose among valid steps."""

from __future__ import annotations

from functools import partial
from math import inf
from typing import Any

import numpy as np

from linquery.algebra.forms import Form
from linquery.rationals import floor
from linquery.running.algorithms import Algorithm
from proximity.branching.protocols import Child, Deduction, Focus, Problem, split
from proximity.guided.relaxation import WHOLE, Estimate

_SHARE = 5  # the step costs as much as a leaf, so it must fix one such part of the free variables
_RELIABLE = 1  # drops in each direction, after which a variable is not tried out any more
_TRIED = 8  # variables in a row that are tried out in vain
_PIVOTS = 25  # for each such try


class Fixing:
    """A rule that fixes the variables whose reduced costs are too high for a step."""

    def __init__(self, problem: Problem) -> None:
        self._incumbent, self._is_integer = (
            problem.incumbent,
            np.zeros(len(problem.objective), bool),
        )
        self._is_integer[sorted(problem.program.integer)] = True

    def __call__(self, focus: Focus) -> Algorithm[Deduction | None]:
        yield from ()
        lp, _, (lower, upper), _, x, proved = focus.relaxed.start
        if proved is None or proved.most is None or (best := self._incumbent.cutoff) is None:
            return None
        excess = max(0, floor(proved.most - best.constant * proved.scale))
        free, rises = self._is_integer & (lower < upper), proved.digits[-1, : len(x)] >= 0
        at_best = np.flatnonzero(free & (x == np.where(rises, upper, lower)))
        fixed = at_best[np.abs(lp.rows.joined(proved.digits[:, at_best])) > excess].tolist()
        if _SHARE * len(fixed) <= np.count_nonzero(free):
            return None
        ends = [
            (focus.node.upper if up else focus.node.lower)[j] for j, up in zip(fixed, rises[fixed])
        ]
        return Deduction(lp.rows.step(proved, fixed), [Child(list(zip(fixed, ends, ends)))])


class Reliability:
    """A rule that splits by pseudo-costs, and tries out the variables that have none yet.

    It adds to `drops`, which are those of `Kept`.
    """

    def __init__(self, drops: Any, problem: Problem) -> None:
        (self._totals, self._counts), self._incumbent = drops, problem.incumbent
        self._integer = np.array(sorted(problem.program.integer), dtype=int)

    def __call__(self, focus: Focus) -> Algorithm[Deduction]:
        yield from ()
        estimate: Estimate = focus.relaxed.start
        values = estimate.x[self._integer]
        variables = self._integer[np.abs(values - np.rint(values)) > WHOLE]
        if not len(variables):  # x is only just fractional
            return split(
                focus, {next(int(j) for j in self._integer if focus.x[j].denominator > 1): 1}
            )
        downs = estimate.x[variables] % 1
        distances, counts = np.array([downs, 1 - downs]), self._counts[:, variables]
        mean = self._totals.sum() / max(1, self._counts.sum()) or estimate.lp.typical
        drops = distances * np.where(
            counts, self._totals[:, variables] / np.maximum(counts, 1), mean
        )
        scores = np.maximum(drops, 1e-4 * mean).prod(axis=0)
        best, most, in_vain = 0, -1.0, 0
        for k in np.argsort(-scores, kind="stable").tolist():
            score = scores[k]
            if counts[:, k].min() < _RELIABLE and len(variables) > 1:
                score = np.maximum(
                    self._tried(estimate, variables[k], distances[:, k]), 1e-4 * mean
                ).prod()
            best, most, in_vain = (k, score, 0) if score > most else (best, most, in_vain + 1)
            if in_vain >= _TRIED or most == inf:
                break
        j = int(variables[best])
        learners = [partial(self._learn, up, j, distances[up, best]) for up in (0, 1)]
        return split(focus, {j: 1}, learners)

    def _tried(self, estimate: Estimate, j: int, distances: Any) -> list[float]:
        """The drops of both children after a few pivots; infinite where that closes one."""
        best, drops = self._incumbent.cutoff, []
        cutoff = -inf if best is None else float(best.constant)
        for up in (0, 1):
            bounds = estimate.bounds.copy()
            bounds[1 - up, j] = np.floor(estimate.x[j]) + up
            outcome, value = estimate.lp.run(bounds, estimate.basis, cutoff, _PIVOTS)
            is_closed = outcome in ("infeasible", "cut off") or value <= cutoff
            drop = max(0, estimate.value - (cutoff if is_closed else value))
            if drop < inf and outcome != "failed":
                self._note(up, j, drop / distances[up])
            drops.append(inf if is_closed else drop)
        return drops

    def _learn(self, up: int, j: int, distance: float, drop: Form) -> None:
        self._note(up, j, max(0, float(drop.constant)) / distance)

    def _note(self, up: int, j: int, rate: float) -> None:
        self._totals[up, j] += rate
        self._counts[up, j] += 1
