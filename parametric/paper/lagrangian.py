"""The Lagrangian of section 3.1, and the algorithm ℰ that evaluates it.

    L(λ) = max { c·x − λ·(A·x − s) : x_i ∈ Q_i, low ≤ s ≤ high }

The slack s is b for an equation. The maximum splits into one problem for each block, with the
objective c_i − λ·A_i, and one for each slack. They run in lockstep.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from operator import sub

from linquery.algebra.forms import Form, written_terms
from linquery.program import Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Step, lockstep
from parametric.blocks.base import Context, Optimum
from parametric.blocks.interval import Interval
from parametric.problem import BlockLP


@dataclass(frozen=True)
class Evaluation:
    """A maximiser x at λ. The linear function c·x + λ·gradient supports L there."""

    lam: Sequence[Form]
    x: Vector
    gradient: Vector
    """s − A·x."""
    optima: Sequence[Optimum]
    """What each block's algorithm returned at λ."""

    def slope(self, symbol: int) -> Rational:
        """The coefficient of one of the search's own symbols in the value."""
        pairs = zip(self.lam, self.gradient)
        return sum(written_terms(form).get(symbol, 0) * g for form, g in pairs)


class Lagrangian:
    """L for one program and objective."""

    def __init__(self, lp: BlockLP, objective: Sequence[Form], context: Context) -> None:
        self._lp, self._objective, self._context = lp, objective, context
        self._slacks = list(map(Interval, lp.linking.low, lp.linking.high))
        n = len(lp.blocks)
        self._labels = [*range(n, n + len(lp.links)), *range(n)]

    def evaluate(self, lam: Sequence[Form], step: Step) -> Algorithm[Evaluation]:
        """Algorithm ℰ. λ may contain unknowns, if the caller answers the queries about them."""
        lp, context = self._lp, self._context
        context.monitor.evaluations += 1
        reduced = lp.linking.reduced(self._objective, lam)
        # The slacks ask first. Their hyperplanes λ_k = 0 rule out the most for the least.
        runs = [slack.best((form,), context) for slack, form in zip(self._slacks, lam)]
        runs += [block.best(reduced[start:end], context) for block, start, end in lp.spans()]
        optima = yield from lockstep(runs, step, self._labels)
        point = tuple(chain.from_iterable([optimum.x for optimum in optima]))
        s, x = point[: len(lam)], point[len(lam) :]
        return Evaluation(lam, x, tuple(map(sub, s, lp.linking.image(x))), optima)

    def duals(self, evaluation: Evaluation) -> list[Form]:
        """The multipliers of all rows, if the evaluation's λ is optimal."""
        duals = self._lp.linking.duals(evaluation.lam)
        for optimum in evaluation.optima:
            duals += optimum.duals()
        return duals
