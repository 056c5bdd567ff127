"""The nodes of the search: a program's rows and bounds, narrowed by branching and propagation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, TypeAlias

from linquery.certificates.steps import Implied
from linquery.program import Bound, Program, Row
from linquery.rationals import Rational
from parametric.prepare.ranges import crosses, fits
from proximity.preparation import tighten

Change: TypeAlias = tuple[int, Bound, Bound]
"""A further lower and upper bound on variable j, or for n + i on the activity of row i."""


@dataclass(frozen=True, slots=True)
class Node:
    """A subproblem. Its rows are the program's, and then those that the steps to it have added."""

    rows: Sequence[Row]
    lower: Sequence[Any]
    upper: Sequence[Any]

    def range_of(self, k: int) -> tuple[Bound, Bound]:
        """The bounds of a variable, or of an activity."""
        n = len(self.lower)
        return (self.lower[k], self.upper[k]) if k < n else self.rows[k - n][2:]

    def is_fixed(self, j: int) -> bool:
        """Whether a variable has only one value left."""
        return self.lower[j] is not None and self.lower[j] == self.upper[j]

    def keeps(self, x: Sequence[Rational], changes: Sequence[Change]) -> bool:
        """Whether a point of the node meets further bounds."""
        values = [x[k] if k < len(x) else self.rows[k - len(x)].activity(x) for k, _, _ in changes]
        return fits(values, [low for _, low, _ in changes], [high for _, _, high in changes])


def narrowed(node: Node, changes: Sequence[Change]) -> Node:
    """The node with further bounds, in lists of its own."""
    rows, lower, upper = node.rows, list(node.lower), list(node.upper)
    for k, low, high in changes:
        if (i := k - len(lower)) < 0:
            lower[k], upper[k] = _meet(lower[k], upper[k], low, high)
        else:
            row = Row("", rows[i].terms, *_meet(*rows[i][2:], low, high))
            rows = [*rows[:i], row, *rows[i + 1 :]]
    return Node(rows, lower, upper)


class Propagator:
    """Finds the bounds that single rows imply, in the nodes of one program.

    From a changed bound it follows only the first so many rows, by default all.
    """

    def __init__(self, program: Program, followed: int | None = None) -> None:
        self._integer, self._m = program.integer, len(program.rows)
        self._pressed: list[list[list[tuple[int, int]]]] = [[[], []] for _ in program.lower]
        """For each variable, the sides of rows that lose room if its lower or upper bound moves."""
        for (i, row), side in product(enumerate(program.rows[:followed]), (1, -1)):
            for j, a in row.terms.items() if row[2 + (side > 0)] is not None else ():
                self._pressed[j][side * a < 0].append((i, side))
        self.work = 0
        """The entries of rows that it has looked at."""

    def child(
        self, parent: Node, changes: Sequence[Change] | None
    ) -> tuple[Node | None, list[Implied]]:
        """The node with the changes and all that follows, or None if its bounds then cross.

        Without changes every row is looked at. The second result is the proof of what followed.
        """
        node = narrowed(parent, changes or ())
        rows, n = node.rows, len(node.lower)
        lower: Any = node.lower
        upper: Any = node.upper
        waiting = dict.fromkeys(
            product(range(0 if changes is None else self._m, len(rows)), (1, -1))
        )
        for k, *ends in changes or ():
            low, high = node.range_of(k)
            if crosses([low], [high]):
                return None, []
            for is_upper, end in enumerate(ends):
                if end is not None:
                    sides = self._pressed[k][is_upper] if k < n else [(k - n, 2 * is_upper - 1)]
                    waiting |= dict.fromkeys(sides)
        reasons = []
        for _ in range(2 * (len(rows) + n)):  # a cycle of rows could creep along a long range
            if not waiting:
                break
            i, side = next(iter(waiting))
            del waiting[i, side]
            self.work += len(terms := rows[i].terms)
            if tightened := tighten(rows[i], side, lower, upper, self._integer):
                reasons.append(Implied(i, side, tightened))
                if crosses([lower[j] for j in tightened], [upper[j] for j in tightened]):
                    return None, reasons
                for j in tightened:
                    waiting |= dict.fromkeys(self._pressed[j][side * terms[j] > 0])
        return node, reasons


def _meet(low: Bound, high: Bound, above: Bound, below: Bound) -> tuple[Bound, Bound]:
    return (
        low if above is None else above if low is None else max(low, above),
        high if below is None else below if high is None else min(high, below),
    )
