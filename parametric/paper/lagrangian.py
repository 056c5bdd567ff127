"""The Lagrangian of section 3.1, and the algorithm ℰ that evaluates it.

    L(λ) = max { c·x − λ·(A·x − s) : x_i ∈ Q_i, low ≤ s ≤ high }

The slack s is b for an equation. The maximum splits into one problem for each block, with the
objective c_i − λ·A_i, and one for each slack. They run in lockstep.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass

from linquery.algebra.forms import ZERO, Form, combine, written_terms
from linquery.program import Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Step, lockstep
from parametric.blocks.base import Block, Context, Optimum
from parametric.blocks.interval import Interval
from parametric.problem import BlockLP


@dataclass(frozen=True)
class Evaluation:
    """A maximiser x at λ. The linear function c·x + λ·gradient supports L there."""

    lam: Sequence[Form]
    x: Vector
    gradient: Vector
    """s − A·x."""
    optima: Mapping[int, Optimum]
    """What the algorithm of each block that was run returned at λ."""

    def slope(self, symbol: int) -> Rational:
        """The coefficient of one of the search's own symbols in the value."""
        pairs = zip(self.lam, self.gradient)
        return sum(written_terms(form).get(symbol, 0) * g for form, g in pairs)


class Lagrangian:
    """L for one program and objective. Slack k is block n + k, and its variable comes after x."""

    def __init__(self, lp: BlockLP, objective: Sequence[Form], context: Context) -> None:
        self._lp, self._context = lp, context
        linking, n, r = lp.linking, len(lp.blocks), len(lp.links)
        self.slacks = range(n, n + r)
        self._objective = [*objective, *[ZERO] * r]
        self._columns = [*linking.columns, *([-(i == k) for i in range(r)] for k in range(r))]
        # The slacks ask first. Their hyperplanes λ_k = 0 rule out the most for the least.
        self.blocks: dict[int, tuple[Block, range]] = {
            n + k: (Interval(linking.low[k], linking.high[k]), range(lp.size + k, lp.size + k + 1))
            for k in range(r)
        }
        self.blocks |= {i: (block, range(*ends)) for i, (block, *ends) in enumerate(lp.spans())}
        self._point: Sequence[Rational] = [0] * (lp.size + r)
        self._gradient: Vector = (0,) * r

    def __call__(self, lam: Sequence[Form], step: Step) -> Algorithm[Evaluation]:
        """Algorithm ℰ. λ may contain unknowns, if the caller answers the queries about them."""
        runs = self.runs(lam)
        optima = yield from lockstep(runs.values(), step, list(runs))
        return self.at(lam, dict(zip(runs, optima)))

    def runs(self, lam: Sequence[Form]) -> dict[int, Algorithm[Optimum]]:
        """The algorithm of each block, for its objective at λ."""
        context, c, columns = self._context, self._objective, self._columns
        context.monitor.evaluations += 1
        minus = [-form for form in lam]
        return {
            i: block.best([combine(columns[j], minus, c[j]) for j in variables], context)
            for i, (block, variables) in self.blocks.items()
        }

    def at(self, lam: Sequence[Form], optima: Mapping[int, Optimum]) -> Evaluation:
        """The evaluation in which the `runs` had these results."""
        point, gradient = self._placed({i: optimum.x for i, optimum in optima.items()})
        return Evaluation(lam, tuple(point[: self._lp.size]), gradient, optima)

    def without(self, points: Mapping[int, Vector]) -> Lagrangian:
        """The function in which some blocks keep these points at every λ, and are not run."""
        rest = copy(self)
        rest._point, rest._gradient = self._placed(points)
        rest.blocks = {i: block for i, block in self.blocks.items() if i not in points}
        return rest

    def duals(self, evaluation: Evaluation) -> list[Form]:
        """The multipliers of all rows, if the evaluation's λ is optimal."""
        duals = self._lp.linking.duals(evaluation.lam)
        for i in range(len(self._lp.blocks)):
            duals += evaluation.optima[i].duals()
        return duals

    def _placed(self, points: Mapping[int, Vector]) -> tuple[list[Rational], Vector]:
        """(x, s) and s − A·x, with the points of some more blocks in them."""
        point, columns, used = list(self._point), self._columns, []
        for i, x in points.items():
            for j, a in zip(self.blocks[i][1], x):
                if a:
                    point[j] = a
                    used.append(j)
        sums = (sum([columns[j][k] * point[j] for j in used]) for k in range(len(self._gradient)))
        return point, tuple([g - total for g, total in zip(self._gradient, sums)])
