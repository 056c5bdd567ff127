"""A combinatorial problem written as an n-fold program, and the way back from a solution."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from linquery.inputs.axis import Axis
from linquery.program import Vector
from linquery.rationals import divide
from proximity.inputs.matrices import integers
from proximity.problem import NFold
from proximity.programs import nfold
from proximity.structure.matrices import Point

T = TypeVar("T")


@dataclass(frozen=True)
class Formulation(Generic[T]):
    """Solve `problem` with `cost`, and `decode` the solution."""

    problem: NFold
    cost: Vector
    read: Callable[[list[Point]], T]
    """From the blocks of a feasible x to the original problem's terms."""

    def decode(self, x: Any) -> T:
        """A solution in the original problem's terms. InputError if x is not feasible."""
        x = Axis("variable", self.problem.program.names).vector(x, "x")
        self.problem.check_feasible(x)
        blocks = enumerate(self.problem.split(x))
        return self.read([integers(part, f"block {i} of x") for i, part in blocks])


def minimise_largest_load(
    loads: Sequence[Sequence[Point]],
    counts: Sequence[int],
    names: Sequence[str],
    read: Callable[[list[Point]], T],
    *,
    rows: int,
    unit: int = 1,
) -> Formulation[T]:
    """Choose an option for each item so that the largest of several loads is least.

    There are counts[i] items of type i, and option k adds the vector loads[i][k] ≥ 0, of length
    `rows`. Block i holds how often each option is chosen; `names` names those variables. Then
    come one slack for each linking row, and the largest load itself, whose cost is 1/unit.
    """
    ceiling = sum(n * max(map(max, options)) for options, n in zip(loads, counts))
    slacks = [[[int(k == row)] for k in range(rows)] for row in range(rows)]
    extra = rows + 1
    problem = nfold(
        [*(list(zip(*options)) for options in loads), *slacks, [[-1]] * rows],
        [[[1] * len(options)] for options in loads] + [[]] * extra,
        [0] * rows,
        [[n] for n in counts] + [[]] * extra,
        upper=[[n] * len(options) for options, n in zip(loads, counts)] + [[ceiling]] * extra,
        maximize=False,
        names=[*names, *(f"slack{row}" for row in range(rows)), "largest"],
    )
    cost = (0,) * (len(names) + rows) + (divide(1, unit),)
    return Formulation(problem, cost, lambda blocks: read(blocks[:-extra]))
