"""An integer program seen from the optimum of its relaxation.

With the relaxation's multipliers λ, every feasible z has

    c·z = L(λ) − Σ loss_i(z_i) − (the losses of the linking rows' slacks),

where loss_i(z_i) ≥ 0 is how far z_i falls short of the best point of block i for c_i − λ·A_i. So
maximising c·z is minimising a sum of non-negative forms, and a budget on that sum rules out most
changes to most blocks. A block that is too large to list is such a program again, one level down.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import mul, sub

from linquery.algebra.forms import ZERO, Form, add_multiple
from parametric.blocks.base import Context
from parametric.problem import BlockLP
from proximity.structure.lattice import Lattice
from proximity.tables.entries import Sum, Trail, changes
from proximity.tables.moves import MovableBlock, MovableVariable
from proximity.tables.ranking import Ranking


@dataclass
class Losses:
    """One program or large block. Moves are measured from `base`, which need not be feasible."""

    lp: BlockLP
    objective: Sequence[Form]
    lam: Sequence[Form]
    context: Context
    first: int
    """The index of its first variable in the outermost program."""
    columns: Sequence[Sum]
    base: list[int]
    origin: Sequence[int]
    """The point from which the program around it measures this block's moves."""
    slacks: list[MovableVariable] = field(default_factory=list)
    """One for each of its own linking rows. Their indices are negative."""
    sides: list[int] = field(default_factory=list)
    """The value of each of those rows when its slack has not moved."""
    movables: list[MovableVariable | MovableBlock] = field(default_factory=list)
    children: list[Losses] = field(default_factory=list)
    gap: Form = ZERO
    """The loss of the block's best integer point, which the program around it counts as none."""
    gain: Form = ZERO
    """How much better that point is than `origin`."""
    settled: bool = False
    """Whether `origin` is such a best point."""
    level: Form = ZERO
    """For the outermost program, the value of the relaxation, from which losses are measured."""
    leans: bool = False
    """Whether the multipliers bound the program only within a box."""

    def of(self, value: Form | None) -> Form | None:
        """The loss of a point with this value, if there is one."""
        return None if value is None else add_multiple(self.level, -1, value)

    @cached_property
    def start(self) -> Sum:
        """How far `base` misses its own rows, and how far it moves the outer ones from `origin`."""
        r, shift = len(self.sides), list(map(sub, self.base, self.origin))
        rows = list(zip(*self.columns))
        own = [sum(map(mul, row, self.base)) - side for row, side in zip(rows, self.sides)]
        return (*own, *(sum(map(mul, row, shift)) for row in rows[r:]))

    @cached_property
    def shift(self) -> dict[int, int]:
        """The changes that lead from `origin` to `base`."""
        pairs = enumerate(zip(self.base, self.origin), self.first)
        return {j: new - old for j, (new, old) in pairs if new != old}

    @cached_property
    def deltas(self) -> Sum:
        """The largest absolute value in each row."""
        return tuple(max(map(abs, row)) for row in zip(*self.columns))

    @cached_property
    def ranking(self) -> Ranking:
        """The variables and listed blocks, by their cheapest move."""
        return Ranking([movable.cheapest for movable in self.movables])

    @cached_property
    def lattice(self) -> Lattice:
        """Spanned by the images of the lossless moves, here and in the blocks below."""
        lattice = Lattice(len(self.start))
        movables = [*self.movables, *(slack for slack in self.slacks if slack.down or slack.up)]
        for image in {move.image for movable in movables for move in movable.free_moves()}:
            lattice.add(image)
        for child in self.children:
            r = len(child.sides)
            for vector in child.lattice.basis:
                if not any(vector[:r]):
                    lattice.add(vector[r:])
        return lattice

    @property
    def is_level(self) -> bool:
        """Whether no move of a variable or a block loses anything, here or below."""
        return all(movable.is_level for part in self.walk() for movable in part.movables)

    def walk(self) -> Iterator[Losses]:
        """This and all blocks below it."""
        yield self
        for child in self.children:
            yield from child.walk()

    def pinned(self, z: Sequence[int], moved: Mapping[int, int]) -> Losses:
        """The program based at z, with the slacks `moved`, in which only lossless moves remain."""
        base = list(z[self.first : self.first + len(self.base)])
        movables: list[MovableVariable | MovableBlock] = []
        for movable in self.movables:
            if isinstance(movable, MovableVariable):
                movables += [movable] if movable.cheapest is ZERO else []
            elif (
                movable.free
                and tuple(z[movable.start : movable.start + len(movable.base)]) == movable.base
            ):
                movables.append(replace(movable, points=[movable.base, *sorted(movable.free)]))
        return replace(
            self,
            base=base,
            origin=base,
            slacks=[slack if slack.cheapest is ZERO else slack.within(0) for slack in self.slacks],
            sides=[a + moved.get(slack.index, 0) for a, slack in zip(self.sides, self.slacks)],
            movables=movables,
            children=[child.pinned(z, moved) for child in self.children],
            gap=ZERO,
            settled=self.settled and base == list(self.origin),
        )


@dataclass(frozen=True)
class Changed:
    """The outermost program's base with a trail of changes. Call it to get the point."""

    base: Sequence[int]
    trail: Trail

    def __call__(self) -> list[int]:
        moved = changes(self.trail)
        return [a + moved.get(j, 0) for j, a in enumerate(self.base)]
