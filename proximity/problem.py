"""An integer program together with the block structure that the solver follows."""

from __future__ import annotations

from dataclasses import dataclass

from linquery.program import Program
from linquery.support.printing import Displayed, render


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
