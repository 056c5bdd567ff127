"""Branch and bound, linear in c, for programs with many linking rows or continuous variables.

It goes beyond the paper. Each node is the master program of `parametric.auto` over all known
points of all blocks, continued from its parent's basis. The search dives from the open node that
loses least. A dive has a limited length, since along a long range it could go on almost for ever.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Container, Iterator, Sequence
from itertools import chain
from operator import sub
from typing import Any, NamedTuple

from linquery.algebra.forms import Form, combine, first_unused_index
from linquery.monitor import Monitor
from linquery.program import Vector
from linquery.rationals import floor, magnitude
from linquery.running.algorithms import Algorithm, Step, sign_of
from parametric.auto.choices import Column, column_of, mixture
from parametric.auto.master import Master, new_master, slack_pools
from parametric.auto.wide_master import WideMaster
from parametric.blocks.vertices import Vertices
from parametric.prepare.flattening import flatten
from parametric.problem import BlockLP
from proximity.hulls import IntegerHull
from proximity.rounding.incumbent import BRANCHING, Incumbent
from proximity.rounding.losses import Relaxation

MOST_ROWS = 500
"""Beyond this many rows outside enumerated blocks, each node takes too long."""

_STEP = Step("branching")


class _Node(NamedTuple):
    """A solved master, and the change that is still to be made to it."""

    loss: Form
    tilted_loss: Form
    master: Master | WideMaster
    lam: Sequence[Form]
    points: list[Sequence[Vector]]
    changed: int | None


def without_large_blocks(lp: BlockLP) -> BlockLP:
    """The program with the rows of its blocks that are not enumerated as further linking rows."""
    return flatten(lp, lambda block: block.lp if isinstance(block, IntegerHull) else None)[0]


class Branching:
    """A search of a flattened program, of which the variables in `integer` must be whole.

    `tilted` differs from the objective by infinitesimals at most. It only chooses among ties.
    """

    def __init__(
        self,
        lp: BlockLP,
        objective: Sequence[Form],
        tilted: Sequence[Form],
        relaxation: Relaxation,
        integer: Container[int],
        incumbent: Incumbent,
    ) -> None:
        self._lp, self._objective, self._relaxation = lp, objective, relaxation
        self._tilted, self._integer, self._incumbent = tilted, integer, incumbent
        self._open: list[_Node] = []  # the least loss last

    def run(self, monitor: Monitor) -> Algorithm[None]:
        """Search until the incumbent has a proof."""
        incumbent = self._incumbent
        node: _Node | None = self._root()
        dived = 0
        while incumbent.proof is None:
            if node is not None and dived <= self._lp.size:
                node, dived = (yield from self._branch(node, monitor)), dived + 1
            elif node is not None:
                yield from self._put_aside(node)
                node = None
            elif self._open:
                node, dived = self._open.pop(), 0
                yield from incumbent.raise_floor(node.loss, BRANCHING)
            else:
                incumbent.proof = BRANCHING

    def _root(self) -> _Node:
        lp, linking = self._lp, self._lp.linking
        points: list[Any] = [
            block.points if isinstance(block, Vertices) else _ends(block.lower, block.upper)
            for block in lp.blocks
        ]
        pools = [(i, self._columns(i, own)) for i, own in enumerate(points)]
        slacks = slack_pools(linking.low, linking.high, len(pools))
        spare = first_unused_index(self._tilted)
        master = new_master([*pools, *slacks], linking.low, lambda: spare, _STEP)
        known = self._relaxation.lam
        lam = [*known, *[Form()] * (len(lp.links) - len(known))]
        return _Node(Form(), Form(), master, lam, points, None)

    def _branch(self, node: _Node, monitor: Monitor) -> Algorithm[_Node | None]:
        """Solve a node. If it has to be split, put one half aside and return the other."""
        incumbent, master, points = self._incumbent, node.master, node.points
        if node.changed is not None:
            master = master.revised(
                [(node.changed, self._columns(node.changed, points[node.changed]))]
            )
        incumbent.effort.steps += self._lp.size + len(self._lp.links) ** 2 * 8
        outcome = yield from master.solve(node.lam, monitor)
        if outcome.ray is not None:
            return None
        x = tuple(chain.from_iterable(map(mixture, points, outcome.weights.values())))
        back = list(map(sub, self._relaxation.x, x))
        loss = combine(back, self._objective)
        if not (yield from incumbent.improves(loss)):
            return None
        fractional = [j for j, a in enumerate(x) if a.denominator != 1 and j in self._integer]
        if not fractional:
            yield from incumbent.offer(loss, lambda: x)
            return None
        j = min(fractional, key=lambda j: magnitude(2 * (x[j] - floor(x[j])) - 1))
        i, halves = self._halves(points, j, floor(x[j]))
        tilted_loss = loss if self._tilted is self._objective else combine(back, self._tilted)
        down, up = (
            _Node(loss, tilted_loss, master, outcome.lam, [*points[:i], half, *points[i + 1 :]], i)
            for half in halves
        )
        near, far = (down, up) if 2 * (x[j] - floor(x[j])) < 1 else (up, down)
        yield from self._put_aside(far)
        return near

    def _halves(
        self, points: Sequence[Sequence[Vector]], j: int, value: int
    ) -> tuple[int, Iterator[Sequence[Vector]]]:
        """The block of variable j, and its points with x_j ≤ value and with x_j > value."""
        i = bisect_right(self._lp.starts, j) - 1
        own, k = points[i], j - self._lp.starts[i]
        if isinstance(self._lp.blocks[i], Vertices):
            return i, ([p for p in own if (p[k] > value) == up] for up in (False, True))
        return i, iter([_ends(own[0], (value,)), _ends((value + 1,), own[-1])])

    def _put_aside(self, node: _Node) -> Algorithm[None]:
        low, high = 0, len(self._open)
        while low < high:
            middle = (low + high) // 2
            if (yield from sign_of(node.tilted_loss - self._open[middle].tilted_loss, _STEP)) > 0:
                high = middle
            else:
                low = middle + 1
        self._open.insert(low, node)

    def _columns(self, i: int, points: Sequence[Vector]) -> list[Column]:
        start = self._lp.starts[i]
        return [column_of(point, start, self._tilted, self._lp.linking) for point in points]


def _ends(low: Any, high: Any) -> list[Vector]:
    return [low] if low == high else [low, high]
