"""An integer program together with the block structure that the solver follows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from linquery.errors import InputError
from linquery.program import Program, Vector
from linquery.rationals import Rational
from linquery.support.printing import Displayed, render
from proximity.structure.matrices import Matrix, Point


@dataclass(frozen=True)
class IntegerProgram(Displayed):
    """A program whose variables are all integer, and a row elimination forest of it.

    `parents[i]` is the parent of row i, or None if row i is a root. Of any two rows that share a
    column, one is an ancestor of the other. So deleting the rows from a root down to a branching
    leaves independent blocks, one for each subtree: the deleted rows are the linking rows.
    """

    program: Program
    parents: tuple[int | None, ...]

    def __repr__(self) -> str:
        return render(self, "summary")


@dataclass(frozen=True)
class NFoldBlock:
    """The integer points with Bx = b and lower ≤ x ≤ upper. They add Ax to the linking rows."""

    A: Matrix
    B: Matrix
    b: Point
    lower: tuple[int | None, ...]
    upper: tuple[int | None, ...]
    offset: int
    """The index in the whole program of the block's first variable."""

    @property
    def columns(self) -> slice:
        """The block's part of a vector of the whole program."""
        return slice(self.offset, self.offset + self.A.width)


@dataclass(frozen=True)
class NFold(IntegerProgram):
    """An n-fold program that remembers its blocks, and the right-hand side of its linking rows."""

    blocks: tuple[NFoldBlock, ...]
    b0: Point

    def split(self, x: Sequence[Rational]) -> list[Vector]:
        """The part of a vector that belongs to each block."""
        return [tuple(x[block.columns]) for block in self.blocks]

    def check_feasible(self, x: Vector) -> None:
        """Raise InputError unless the vector meets all rows and bounds."""
        program = self.program
        for name, low, value, high in zip(program.names, program.lower, x, program.upper):
            if (low is not None and value < low) or (high is not None and value > high):
                raise InputError(f'x is not feasible: "{name}" is out of its bounds')
        for row in program.rows:
            if row.activity(x) != row.lower:
                raise InputError(f'x is not feasible: it violates row "{row.name}"')
