"""The convex hull of a list of points."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from operator import mul
from typing import Any

from linquery.errors import InputError
from linquery.inputs.axis import Axis
from linquery.inputs.labels import across
from linquery.program import Hull, Vector
from linquery.rationals import Rational, magnitude
from parametric.blocks.base import Context, Infeasible
from parametric.blocks.walk import Corner, WalkedBlock


class Vertices(WalkedBlock):
    """The convex hull of `points`, which may repeat or lie inside it.

    `size` is needed only when the list is empty. Each round compares one point with all others.
    """

    def __init__(self, points: Any, size: int | None = None) -> None:
        variables = Axis.of("variable", None, *across(points), size=size)
        listed = variables.matrix(points, "points")
        if variables.size is None:
            raise InputError("an empty list of points needs `size`, the number of variables")
        self.labels = variables.names
        self._set(listed, variables.size)

    @staticmethod
    def from_points(points: Iterable[Vector], size: int) -> Vertices:
        """The hull of points that are already exact."""
        block = Vertices.__new__(Vertices)
        block._set(points, size)
        return block

    @staticmethod
    def origin(size: int) -> Vertices:
        """The single point 0."""
        return Vertices.from_points([(0,) * size], size)

    def _set(self, points: Iterable[Vector], size: int) -> None:
        self.points: tuple[Vector, ...] = tuple(dict.fromkeys(points))
        self.lower = self.upper = (None,) * size

    @property
    def hulls(self) -> Sequence[Hull]:
        return (Hull(tuple(range(self.size)), self.points),)

    def start(self, context: Context) -> Corner:
        if not self.points:
            raise Infeasible
        return self._corner(self.points[0])

    def reach(self, weights: Sequence[Rational]) -> Rational:
        return max((magnitude(sum(map(mul, weights, point))) for point in self.points), default=0)

    def homogeneous(self) -> Vertices:
        return Vertices.origin(self.size)

    def rivals(self, x: Vector) -> list[Vector]:
        """Points such that x is optimal if none of them is better."""
        return [point for point in self.points if point != x]

    @cached_property
    def _corners(self) -> dict[Vector, _ListedCorner]:
        return {}

    def _corner(self, x: Vector) -> _ListedCorner:
        return self._corners.get(x) or self._corners.setdefault(x, _ListedCorner(x, self))

    def __repr__(self) -> str:
        return f"Vertices({len(self.points)} points in R^{self.size})"


class _ListedCorner(Corner):
    def __init__(self, x: Vector, block: Vertices) -> None:
        self.x, self._block, self._rivals = x, block, block.rivals(x)
        moves = ({j: b - a for j, (a, b) in enumerate(zip(x, y)) if a != b} for y in self._rivals)
        self.directions = [(tuple(moved), tuple(moved.values())) for moved in moves]

    def advance(self, signs: Sequence[int]) -> Corner:
        # The middle one of the better points halves them when the list is in or against order.
        better = [rival for rival, sign in zip(self._rivals, signs) if sign > 0]
        return self._block._corner(better[len(better) // 2])
