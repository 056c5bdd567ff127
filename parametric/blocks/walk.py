"""Blocks that are solved by walking from corner to corner while some direction improves."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TypeAlias

from linquery.algebra.forms import Form, combine
from linquery.program import Vector
from linquery.running.algorithms import Algorithm, Batch, Step
from parametric.blocks.base import Block, Context, Optimum

Direction: TypeAlias = tuple[tuple[int, ...], Vector]
"""A sparse vector: the indices of its non-zero entries, and those entries."""

_STEP = Step("block")


class Corner(ABC):
    """A point of a block, which is optimal if the objective rises along none of `directions`."""

    x: Vector
    directions: Sequence[Direction]
    row_directions: Sequence[Direction] = ()
    """For each row of the block, how x changes per unit of its right-hand side. If the corner is
    optimal, the objective's rates along these are the rows' multipliers."""

    @abstractmethod
    def advance(self, signs: Sequence[int]) -> Corner:
        """The next corner, given the objective's sign along each direction; one is positive."""


class WalkedBlock(Block):
    """A block with explicit corners. Each step of its walk is one round of queries."""

    @abstractmethod
    def start(self, context: Context) -> Corner:
        """Some corner, found without looking at any objective. Raises Infeasible."""

    def best(self, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
        corner = self.start(context)
        while 1 in (
            signs := (yield Batch([along(d, objective) for d in corner.directions], _STEP))
        ):
            corner = corner.advance(signs)
        return Optimum(corner.x, lambda: [along(d, objective) for d in corner.row_directions])


def along(direction: Direction, objective: Sequence[Form]) -> Form:
    """The rate at which the objective changes along the direction."""
    indices, entries = direction
    return combine(entries, [objective[j] for j in indices])
