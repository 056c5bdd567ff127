"""The master program with many rows, as an LP for the sparse simplex method.

The first column of each block takes the weight that the others leave. So a block with two columns
is one variable in [0, 1], and a larger one has a row that keeps its weights from exceeding 1.
"""

from __future__ import annotations

from collections.abc import Sequence

from linquery.algebra.forms import Form, add_multiple
from linquery.monitor import Monitor
from linquery.program import Row, Vector
from linquery.rationals import Rational
from linquery.running.algorithms import Algorithm, Step
from parametric.auto.choices import MasterSolution, Pool
from parametric.simplex.method import NamedBasis, Simplex, Start


class WideMaster:
    """The program, and the basis of its last solve."""

    def __init__(self, pools: Sequence[Pool], target: Vector, step: Step) -> None:
        self._pools, self._target, self._step = dict(pools), target, step
        self._basis = NamedBasis((), (), Start(()))

    def revise(self, pools: Sequence[Pool], target: Vector) -> None:
        """Add or replace these blocks and take a new target, to go on from the same basis."""
        self._pools.update(pools)
        self._target = target

    def solve(self, lam: Sequence[Form], monitor: Monitor) -> Algorithm[MasterSolution]:
        """The optimum. The multipliers are only handed back if there is none."""
        r = len(self._target)
        names, objective, rows = self._program()
        n, basis = len(names), self._basis.carried_to(names, list(rows))
        simplex = Simplex(list(rows.values()), n, self._step.level)
        answer, end = yield from simplex.maximize(objective, [0] * n, [1] * n, monitor, basis.start)
        self._basis = basis._replace(start=end)
        if answer.farkas is not None:
            return MasterSolution(lam, {}, list(map(int, answer.farkas[:r])))
        assert answer.x is not None and answer.duals is not None
        weights: dict[int, dict[int, Rational]] = {block: {0: 1} for block in self._pools}
        for (block, column), weight in zip(names, answer.x):
            if weight:
                weights[block][column] = weight
                weights[block][0] -= weight
        return MasterSolution(answer.duals[:r], weights, None)

    def _program(self) -> tuple[list[tuple[int, int]], list[Form], dict[int, Row]]:
        """The variables as (block, column), the objective, and the rows; a block's is ~block."""
        names: list[tuple[int, int]] = []
        objective, sides = [], list(self._target)
        links: list[dict[int, Rational]] = [{} for _ in sides]
        limits: dict[int, Row] = {}
        for block, (first, *others) in self._pools.items():
            sides = [side - a for side, a in zip(sides, first.image)]
            if len(others) > 1:
                own = dict.fromkeys(range(len(names), len(names) + len(others)), 1)
                limits[~block] = Row("", own, None, 1)
            for k, column in enumerate(others, 1):
                for terms, a, b in zip(links, column.image, first.image):
                    if a != b:
                        terms[len(names)] = a - b
                names.append((block, k))
                objective.append(add_multiple(column.value, -1, first.value))
        rows = {i: Row("", terms, side, side) for i, (terms, side) in enumerate(zip(links, sides))}
        return names, objective, rows | limits
