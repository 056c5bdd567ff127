"""Column generation from a sampled start.

Near the optimal λ almost every block has just one best point. So guess λ by solving a sample of
the blocks, price all blocks there, and leave them fixed until pricing moves them. The few that
ever move form the *core*, and the master program chooses among the points that they have visited.
When pricing at the master's λ finds no new point, the master's solution is optimal, and the
queries of that last pricing are the sign conditions of its certificate.

The sample has a fixed seed and only guides λ. It has no bearing on correctness.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from itertools import chain, compress
from operator import add, mul, sub
from random import Random

from linquery.algebra.forms import ZERO, Form, first_unused_index
from linquery.program import Vector
from linquery.rationals import divide
from linquery.running.algorithms import Algorithm, Batch, Step
from parametric.auto.choices import Column, MasterSolution, Pool, column_of, mixture
from parametric.auto.master import Master, new_master, slack_pools
from parametric.auto.pricing import Pricing
from parametric.auto.wide_master import WideMaster
from parametric.blocks.base import Context, Infeasible, Optimum
from parametric.problem import BlockLP

_SAMPLE_RATIO = 8  # all the nested samples together then have a seventh as many blocks
_SAMPLE_PER_ROW = 6  # a sample with fewer blocks for each linking row says too little about λ
_OVERSHOOTS = (2, 5, 15)
"""How many times over the sample corrects an error, in turn. A small factor keeps the core small,
and the larger ones are for a sample that misleads."""


def sample_size(blocks: int, r: int) -> int:
    """How many of some blocks are sampled under r linking rows; 0 if they are too few."""
    size = blocks // _SAMPLE_RATIO
    return size if r and size >= _SAMPLE_PER_ROW * (r + 1) else 0


class OutOfReach(Infeasible):
    """The blocks cannot meet the linking rows: along `ray`, the Lagrangian falls for ever."""

    def __init__(self, ray: Sequence[int] = ()) -> None:
        super().__init__()
        self.ray = ray


def generate_columns(
    lp: BlockLP, objective: Sequence[Form], context: Context
) -> Algorithm[Optimum]:
    """Maximise over bounded blocks. Small ones are priced a handful of times, whatever n is."""
    linking = lp.linking
    whole = _Part(
        lp,
        range(len(lp.blocks)),
        objective,
        context,
        cache(partial(first_unused_index, objective)),
        0,
    )
    outcome = yield from whole.solve(linking.low, linking.high, None)
    if outcome.ray is not None:
        raise OutOfReach(outcome.ray)
    lam = whole.pricing.lam
    inequalities = [form for form, low, high in zip(lam, linking.low, linking.high) if low < high]
    yield Batch(inequalities, Step("certificate"))
    return Optimum(whole.point(outcome), lambda: linking.duals(lam) + whole.pricing.duals())


class _Part:
    """Some of the blocks: all of them, or a sample of a larger part."""

    def __init__(
        self,
        lp: BlockLP,
        indices: Sequence[int],
        objective: Sequence[Form],
        context: Context,
        spare: Callable[[], int],
        level: int,
    ) -> None:
        self._lp, self._objective, self._context = lp, objective, context
        self._indices, self._spare, self._level = indices, spare, level
        self.pricing = Pricing(lp, indices, objective, context, level)
        self._core: dict[int, dict[Vector, Column]] = {}
        self._grown: dict[int, dict[Vector, Column]] = {}  # what the last master has not seen
        self._fixed: Vector | None = None  # the image of the blocks outside the core
        self._priced_at: Sequence[Form] | None = None
        self._sample = None
        if size := sample_size(len(indices), len(lp.links)):
            chosen = sorted(Random(level).sample(indices, size))
            self._sample = _Part(lp, chosen, objective, context, spare, level + 1)
            self._share = divide(size, len(indices))

    def solve(
        self, low: Vector, high: Vector, lam: Sequence[Form] | None
    ) -> Algorithm[MasterSolution]:
        """Optimise with the image between `low` and `high`, from λ if a good one is known."""
        if lam is None:
            lam = yield from self._first_guess(low, high)
        yield from self._price(lam)
        retargets, master = None, None
        while True:
            master = self._master(master, low, high)
            outcome = yield from master.solve(lam, self._context.monitor)
            if outcome.ray is None:
                lam = outcome.lam
                # A sample only guides, and once it has been corrected it is as good as it gets.
                if (self._level and retargets) or not (yield from self._price(lam)):
                    return outcome
                continue
            if retargets is None:
                retargets = yield from self._retargets(low, high, lam)
            if retargets and self._sample:
                lam, master = (yield from self._sample.solve(*retargets.pop(0), lam)).lam, None
                yield from self._price(lam)
            elif self._admit((yield from self.pricing.towards(outcome.ray))):
                lam, self._priced_at = outcome.lam, None
            else:
                self._priced_at = None
                return outcome

    def point(self, outcome: MasterSolution) -> Vector:
        """The solution that the master's weights describe."""
        points = self.pricing.points.copy()
        for i, pool in self._core.items():
            points[i] = mixture(list(pool), outcome.weights[i])
        return tuple(chain.from_iterable([points[i] for i in self._indices]))

    def _first_guess(self, low: Vector, high: Vector) -> Algorithm[Sequence[Form]]:
        if self._sample is None:
            return [ZERO] * len(low)
        low, high = (tuple(self._share * a for a in side) for side in (low, high))
        return (yield from self._sample.solve(low, high, None)).lam

    def _retargets(
        self, low: Vector, high: Vector, lam: Sequence[Form]
    ) -> Algorithm[list[tuple[Vector, Vector]]]:
        """Right-hand sides that make the sample correct this part's error at λ several times over.

        Pricing at the λ that results overshoots, so the blocks that move leave the master room.
        """
        if self._sample is None:
            return []
        yield from self._sample._price(lam)
        share, here, there = self._share, self._image(), self._sample._image()
        errors = [
            (high[k] if sign > 0 else low[k] if sign < 0 else min(max(a, low[k]), high[k])) - a
            for k, (a, sign) in enumerate(
                zip(here, (yield Batch(lam, Step("sample", self._level))))
            )
        ]

        def shifted(side: Vector, times: int) -> Vector:
            rows = zip(there, side, here, errors)
            return tuple(t + share * (s - h + (times - 1) * e) for t, s, h, e in rows)

        return [(shifted(low, times), shifted(high, times)) for times in _OVERSHOOTS]

    def _price(self, lam: Sequence[Form]) -> Algorithm[bool]:
        if lam is self._priced_at:
            return False
        self._priced_at = lam
        return self._admit((yield from self.pricing.at(lam)))

    def _admit(self, former: dict[int, Vector]) -> bool:
        """Give the blocks that moved their old and new points as columns. Was any point new?"""
        if self._fixed is None:
            # Before the first pricing the points meant nothing. A part without a sample has no
            # good guess of λ, so its intervals offer both ends from the start.
            self._fixed = self._sum_of_images(self._indices)
            ends = {} if self._sample else {i: self._lp.blocks[i] for i in self.pricing.intervals}
            for i, block in ends.items():
                self._add(i, self.pricing.points[i], block.lower, block.upper)  # type: ignore[arg-type]
            return True
        return any([self._add(i, old, self.pricing.points[i]) for i, old in former.items()])  # noqa: C419

    def _add(self, i: int, current: Vector, *points: Vector) -> bool:
        assert self._fixed is not None
        if i not in self._core:
            column = self._column(i, current)
            self._core[i] = {current: column}
            self._fixed = tuple(map(sub, self._fixed, column.image))
        pool = self._core[i]
        new = {x: self._column(i, x) for x in points if x not in pool}
        pool.update(new)
        if new:
            self._grown[i] = pool
        return bool(new)

    def _column(self, i: int, x: Vector) -> Column:
        return column_of(x, self._lp.starts[i], self._objective, self._lp.linking)

    def _master(
        self, last: Master | WideMaster | None, low: Vector, high: Vector
    ) -> Master | WideMaster:
        """The master for the core as it is now, going on from the last one's basis if given."""
        assert self._fixed is not None
        blocks, self._grown = (self._core if last is None else self._grown), {}
        pools: list[Pool] = [(i, list(pool.values())) for i, pool in blocks.items()]
        target = tuple(map(sub, low, self._fixed))
        if last is not None:
            last.revise(pools, target)
            return last
        pools += slack_pools(low, high, len(self._lp.blocks))
        return new_master(pools, target, self._spare, Step("master", self._level))

    def _image(self) -> Vector:
        assert self._fixed is not None
        return tuple(map(add, self._fixed, self._sum_of_images(self._core)))

    def _sum_of_images(self, blocks: Iterable[int]) -> Vector:
        points, starts, linking = self.pricing.points, self._lp.starts, self._lp.linking
        if blocks == range(len(points)):
            x = list(chain.from_iterable(points))
        else:
            x = [0] * self._lp.size
            for i in blocks:
                x[starts[i] : starts[i + 1]] = points[i]
        entries = list(compress(x, x))
        return tuple([sum(map(mul, entries, compress(row, x))) for row in linking.matrix])
