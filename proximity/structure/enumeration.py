"""Listing the integer points of a small block."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from linquery.program import Row

MOST_POINTS = 256
"""The solver lists a block up to so many points. Pricing compares a point with up to all others,
so a larger block is quicker to solve as a program of its own."""

_MOST_STEPS = 20_000  # values tried; giving up on a block must cost only milliseconds


def few_points(
    rows: Sequence[Row], lower: Sequence[Any], upper: Sequence[Any]
) -> list[tuple[int, ...]] | None:
    """`integer_points`, if there are few enough for the solver to work with a list of them."""
    if len(lower) > MOST_POINTS:  # it will have more points than variables, and each step is slow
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
    # For each variable and row: its coefficient, and the ends of the range for the row's sum up
    # to it, first the one that keeps the variable from falling.
    limits: list[list[tuple[int, Any, Any, Any]]] = [[] for _ in range(size)]
    for i, (_, terms, low, high) in enumerate(rows):
        for j, a in sorted(terms.items(), reverse=True):
            limits[j].append((i, a, low, high) if a > 0 else (i, a, high, low))
            least, most = sorted((a * lower[j], a * upper[j]))
            low, high = (
                (None if low is None else low - most),
                (None if high is None else high - least),
            )
        if (low is not None and low > 0) or (high is not None and high < 0):
            return []
    points: list[tuple[int, ...]] = [] if size else [()]
    pending: list[tuple[tuple[int, ...], list[int]]] = [((), [0] * len(rows))] if size else []
    while pending:
        prefix, sums = pending.pop()
        j = len(prefix)
        first, last = lower[j], upper[j]
        for i, a, near, far in limits[j]:
            if near is not None and (end := -((sums[i] - near) // a)) > first:
                first = end
            if far is not None and (end := (far - sums[i]) // a) < last:
                last = end
        if first > last:
            continue
        if (most_steps := most_steps - (last - first + 1)) < 0:
            return None
        if j + 1 == size:
            if len(points) + last - first >= most_points:
                return None
            points += [(*prefix, value) for value in range(first, last + 1)]
            continue
        for value in range(last, first - 1, -1):
            extended = sums.copy()
            for i, a, _, _ in limits[j]:
                extended[i] += a * value
            pending.append(((*prefix, value), extended))
    return points
