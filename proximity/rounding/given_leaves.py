"""The leaves of Theorem 11 from a user's own algorithm for problem (19)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import compress, product
from operator import mul, sub
from typing import Any, TypeAlias

from linquery.algebra.forms import ZERO, Form, combine
from linquery.errors import InputError
from linquery.program import Row, Vector
from linquery.rationals import Rational, rational, simplify
from linquery.running.algorithms import Algorithm, side_by_side
from linquery.running.functions import as_algorithm
from parametric.prepare.ranges import fits
from proximity.hulls import EnumeratedHull
from proximity.rounding.dynamic_program import TreeTrial
from proximity.search.incumbent import Incumbent
from proximity.tables.entries import Move, Stage, Sum, snapped
from proximity.tables.losses import Losses
from proximity.tables.moves import MovableBlock, MovableVariable

BlockAlgorithm: TypeAlias = Callable[[tuple[int, ...], list[Any], tuple[Rational, ...]], Any]
"""From a block's variables, their costs and a linking sum to its best point with that sum."""


class BlockAnswers:
    """Asks a block algorithm, each question once, and holds its points to the rows.

    `variables` and `scales` lead from the solver's variables and linking rows to the user's.
    """

    def __init__(
        self, algorithm: BlockAlgorithm, variables: Sequence[int], scales: Sequence[Rational]
    ) -> None:
        self._algorithm, self._variables, self._scales = algorithm, variables, scales
        self._known: dict[tuple[int, Sum], Vector | None] = {}

    def best(self, losses: Losses, block: int, d: Sum) -> Algorithm[Vector | None]:
        """The block's best point with this linking sum, or None if it has none."""
        if (block, d) not in self._known:
            start, end = losses.lp.starts[block : block + 2]
            own = tuple(self._variables[start:end])
            wanted = tuple(map(simplify, map(mul, d, self._scales)))

            def ask(costs: list[Any]) -> Any:
                point = self._algorithm(own, costs, wanted)
                return None if point is None else list(point)

            point = yield from as_algorithm(ask, list(losses.objective[start:end]))
            z = None if point is None else tuple(map(rational, point))
            if z is not None and not _is_point(losses, block, z, d):
                raise InputError(
                    f"for the variables {own} and the linking sum {wanted}, the block algorithm "
                    f"returned {point}, which is no integer point of that block with that sum"
                )
            self._known[block, d] = z
        return self._known[block, d]


class GivenLeaves(TreeTrial):
    """A trial in which each block that has rows is asked for every sum in the window."""

    def __init__(
        self,
        answers: BlockAnswers,
        losses: Losses,
        budget: Form | None,
        window: int,
        best: Incumbent,
    ) -> None:
        super().__init__(losses, budget, window, best)
        self._answers = answers

    def leaves(self) -> Algorithm[list[Stage]]:
        losses = self.losses
        gains = {m.start: ZERO for m in losses.movables if isinstance(m, MovableBlock)}
        gains |= {child.first: child.gain for child in losses.children}
        starts = enumerate(losses.lp.starts)
        leaves = [self._asked(block, gains[start]) for block, start in starts if start in gains]
        blocks = yield from side_by_side(leaves, self.step)
        loose = (m for m in losses.movables if isinstance(m, MovableVariable))
        return blocks + (yield from self.stages(loose))

    def _asked(self, block: int, gain: Form) -> Algorithm[Stage]:
        losses, lp = self.losses, self.losses.lp
        start, end = lp.starts[block : block + 2]
        base, hull = losses.base[start:end], lp.blocks[block]
        center, ranges = lp.linking.image(base, start), []
        for row, middle, delta in zip(lp.linking.matrix, map(int, center), losses.deltas):
            ends = [(a * low, a * high) for a, low, high in zip(row[start:end], *_box(hull))]
            least, most, radius = sum(map(min, ends)), sum(map(max, ends)), self.window * delta
            ranges.append(range(max(least, middle - radius), min(most, middle + radius) + 1))
            if len(ranges[-1]) <= most - least:
                self.cut_off.append(ZERO)  # nothing is known of what the other sums lose
        sums = list(product(*ranges))
        runs = [self._answers.best(losses, block, d) for d in sums]
        reduced = lp.linking.reduced(losses.objective[start:end], losses.lam, start)
        found = [(d, z) for d, z in zip(sums, (yield from side_by_side(runs, self.step))) if z]
        lost = yield from snapped(
            [combine(map(sub, base, z), reduced, gain) for _, z in found], self.step
        )
        moves = [
            Move(tuple(map(sub, d, center)), loss, dict(enumerate(map(sub, z, base), start)))
            for (d, z), loss in zip(found, lost)
        ]
        return Stage(list(compress(moves, (yield from self.affordable(lost)))), False, start)


def _box(hull: Any) -> tuple[Sequence[Any], Sequence[Any]]:
    if isinstance(hull, EnumeratedHull):
        return [*map(min, zip(*hull.points))], [*map(max, zip(*hull.points))]
    return hull.lower, hull.upper


def _is_point(losses: Losses, block: int, z: Vector, d: Sum) -> bool:
    hull: Any = losses.lp.blocks[block]
    if len(z) != hull.size or any(a.denominator != 1 for a in z) or not fits(z, *_box(hull)):
        return False
    rows: Sequence[Row] = hull.constraints
    within = fits([row.activity(z) for row in rows], *list(zip(*rows))[2:])
    return within and losses.lp.linking.image(z, losses.lp.starts[block]) == d
