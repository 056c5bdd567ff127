"""Ranges between a lower and an upper bound, where None is no bound."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import le
from typing import Any

from linquery.program import Bound
from linquery.rationals import simplify


def crosses(lower: Iterable[Bound], upper: Iterable[Bound]) -> bool:
    """Whether some lower bound is above its upper one."""
    return any(a is not None and b is not None and a > b for a, b in zip(lower, upper))


def fits(point: Sequence[Any], lower: Sequence[Any], upper: Sequence[Any]) -> bool:
    """Whether a point is within bounds."""
    if None in lower or None in upper:
        ends = zip(lower, point, upper)
        return all((a is None or a <= x) and (b is None or x <= b) for a, x, b in ends)
    return all(map(le, lower, point)) and all(map(le, point, upper))


def times(bound: Bound, factor: int) -> Bound:
    """The side of a row that is multiplied by a positive factor."""
    return None if bound is None else simplify(bound * factor)
