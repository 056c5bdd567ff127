"""Lists the feasible points of a small integer program, by bisection with bound propagation.

Invariant: every feasible point that is not yet listed lies in one of the boxes on the stack.
Rounding a bound is the one place where the checker's verdict rests on a division.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from operator import add, sub
from typing import Any, TypeAlias

from linquery.errors import LimitError
from linquery.program import Program
from linquery.rationals import Rational, ceil, floor

Point: TypeAlias = tuple[int, ...]
Box: TypeAlias = tuple[list[Any], list[Any]]
"""Lower and upper bounds: ints, or None for none."""

_STRIDES = 16  # directions in which midpoints are sought; each costs a pass over the points


class IntegerPoints:
    """The integer points of a program. Work beyond `budget` steps raises LimitError."""

    def __init__(self, program: Program, budget: int) -> None:
        if program.hulls or len(program.integer) < len(program.names):
            raise LimitError("the program has continuous variables or hulls")
        self._program, self._budget, self._steps = program, budget, 0
        self._sides: list[tuple[list[tuple[int, Rational]], Rational]] = []  # a·x ≤ b
        for row in program.rows:
            if row.upper is not None:
                self._sides.append((list(row.terms.items()), row.upper))
            if row.lower is not None:
                self._sides.append(([(j, -a) for j, a in row.terms.items()], -row.lower))
        self._sides_of: list[list[int]] = [[] for _ in program.names]
        for k, (terms, _) in enumerate(self._sides):
            for j, _ in terms:
                self._sides_of[j].append(k)

    def box(self) -> Box | None:
        """Finite bounds on every feasible point, or None if there is evidently no such point."""
        lower = [None if bound is None else ceil(bound) for bound in self._program.lower]
        upper = [None if bound is None else floor(bound) for bound in self._program.upper]
        if any(a is not None and b is not None and a > b for a, b in zip(lower, upper)):
            return None
        if not self._tighten((lower, upper), range(len(self._sides))):
            return None
        if None in lower or None in upper:
            raise LimitError("the rows and bounds give some variable no finite range")
        return lower, upper

    def points(self) -> list[Point]:
        """Every feasible point, in lexicographic order."""
        found: list[Point] = []
        stack = [box] if (box := self.box()) else []
        while stack:
            lower, upper = stack.pop()
            self._spend(len(lower))
            j = next((j for j, (a, b) in enumerate(zip(lower, upper)) if a < b), None)
            if j is None:
                found.append(tuple(lower))
                continue
            above, below = (lower.copy(), upper.copy()), (lower, upper)
            below[1][j] = (lower[j] + upper[j]) // 2
            above[0][j] = below[1][j] + 1
            stack += [half for half in (above, below) if self._tighten(half, self._sides_of[j])]
        return found

    def _tighten(self, box: Box, sides: Iterable[int]) -> bool:
        """Shrink the box by these sides and all that they affect. False if it has no point."""
        lower, upper = box
        pending = dict.fromkeys(sides)
        while pending:
            terms, limit = self._sides[pending.popitem()[0]]
            self._spend(len(terms))
            least = [(lower if a > 0 else upper)[j] for j, a in terms]
            slack = limit - sum([a * end for (_, a), end in zip(terms, least) if end is not None])
            unbounded = least.count(None)
            if not unbounded and slack < 0:
                return False
            for (j, a), end in zip(terms, least):
                if unbounded > (end is None):
                    continue
                room: Any = slack if end is None else slack + a * end  # a·x_j ≤ room
                bounds, bound = (upper, room // a) if a > 0 else (lower, -(room // -a))
                if bounds[j] is None or (bounds[j] - bound) * a > 0:
                    bounds[j] = int(bound)
                    self._spend(len(self._sides_of[j]) + bounds[j].bit_length() // 8)
                    pending.update(dict.fromkeys(self._sides_of[j]))
        return True

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._budget:
            raise LimitError(f"listing the feasible points takes more than {self._budget:,} steps")


def without_midpoints(points: list[Point]) -> list[Point]:
    """Leave out some points that lie halfway between two others. The convex hull is the same."""
    members = set(points)
    strides = Counter(tuple(map(sub, b, a)) for a, b in pairwise(points)).most_common(_STRIDES)
    return [
        point
        for point in points
        if not any(
            tuple(map(add, point, stride)) in members and tuple(map(sub, point, stride)) in members
            for stride, _ in strides
        )
    ]
