"""Listing the integer points of a small block."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from linquery.program import Row

MOST_POINTS = 256
"""The solver lists a block up to so many points. Pricing compares a point with up to all others,
so a larger block is quicker to solve as a program of its own."""

_MOST_STEPS = 20_000  # values tried; giving up on a block must cost only milliseconds
_MOST_VARIABLES = 256  # each step copies the point so far, so long ones are slow to list


def few_points(
    rows: Sequence[Row], lower: Sequence[Any], upper: Sequence[Any]
) -> list[tuple[int, ...]] | None:
    """`integer_points`, if there are few enough for the solver to work with a list of them."""
    if len(lower) > _MOST_VARIABLES:
        return None
    return integer_points(rows, lower, upper, _MOST_STEPS, MOST_POINTS)


def integer_points(
    rows: Sequence[Row],
    lower: Sequence[Any],
    upper: Sequence[Any],
    most_steps: int,
    most_points: int,
) -> list[tuple[int, ...]] | None:
    """All integer points in lexicographic order, or None once a limit on the search is passed.

    All numbers must be ints, and the bounds finite. The search is depth first, and gives each
    variable only the values from which every row can still be met.

    >>> integer_points([Row("", {0: 2, 1: 3}, 6, 6)], [0, 0], [5, 5], 100, 100)
    [(0, 2), (3, 0)]
    """
    size = len(lower)
    # For each variable and row: its coefficient, and the range for the row's sum up to it.
    limits: list[list[tuple[int, Any, Any, Any]]] = [[] for _ in range(size)]
    for i, (_, terms, low, high) in enumerate(rows):
        for j, a in sorted(terms.items(), reverse=True):
            limits[j].append((i, a, low, high))
            least, most = sorted((a * lower[j], a * upper[j]))
            low, high = (
                (None if low is None else low - most),
                (None if high is None else high - least),
            )
        if (low is not None and low > 0) or (high is not None and high < 0):
            return []
    points: list[tuple[int, ...]] = []
    pending: list[tuple[tuple[int, ...], list[int]]] = [((), [0] * len(rows))]
    steps = 0
    while pending:
        prefix, sums = pending.pop()
        j = len(prefix)
        if j == size:
            points.append(prefix)
            if len(points) > most_points:
                return None
            continue
        first, last = lower[j], upper[j]
        for i, a, low, high in limits[j]:
            near, far = (low, high) if a > 0 else (high, low)
            first = first if near is None else max(first, -((sums[i] - near) // a))
            last = last if far is None else min(last, (far - sums[i]) // a)
        steps += max(last - first + 1, 0)
        if steps > most_steps:
            return None
        for value in range(last, first - 1, -1):
            extended = sums.copy()
            for i, a, _, _ in limits[j]:
                extended[i] += a * value
            pending.append(((*prefix, value), extended))
    return points
