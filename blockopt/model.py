"""A model: a program, its cost vector and, if they are known, its blocks."""

from __future__ import annotations

from dataclasses import dataclass

from linquery.program import Program, Vector
from linquery.support.printing import Displayed, render


@dataclass(frozen=True)
class Model(Displayed):
    """What a model file holds. Solvers are given `program` alone; `costs` go to the oracle."""

    program: Program
    costs: Vector
    blocks: tuple[tuple[int, ...], ...] | None = None
    """The row indices of each block, or None to have them detected. Other rows are linking."""
    name: str = ""

    def __repr__(self) -> str:
        return render(self, "summary")
