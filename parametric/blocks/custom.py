"""A polytope that is known only through a user's own linear algorithm."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from linquery.algebra.forms import Form, constant_form
from linquery.driver import compute
from linquery.errors import InputError
from linquery.program import Hull
from linquery.rationals import Rational, magnitude, rational
from linquery.running.algorithms import Algorithm
from parametric.blocks.base import Block, Context, Infeasible, Optimum
from parametric.blocks.vertices import Vertices


class Custom(Block):
    """The polytope in R^size over which the plain Python function `maximizer` optimises.

    It is given a list of `size` forms, which it may add, scale and compare, and returns a point
    that maximises their weighted sum, or None if there is no point. Its optimality is trusted.

    >>> def pick_one(profit):
    ...     best = max(range(3), key=lambda j: profit[j])
    ...     return [j == best for j in range(3)]
    >>> Custom(pick_one, 3)
    Custom(pick_one, 3)
    """

    def __init__(self, maximizer: Callable[[list[Any]], Any], size: int) -> None:
        self.maximizer = maximizer
        self.lower = self.upper = (None,) * size

    @property
    def hulls(self) -> Sequence[Hull]:
        return (Hull(tuple(range(self.size)), None),)

    def best(self, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
        return self._run(objective)

    def reach(self, weights: Sequence[Rational]) -> Rational:
        ends = (compute(self._run([constant_form(s * a) for a in weights])).x for s in (1, -1))
        return max(magnitude(sum(map(mul, weights, x))) for x in ends)

    def homogeneous(self) -> Vertices:
        return Vertices([[0] * self.size])

    def _run(self, objective: Sequence[Form]) -> Algorithm[Optimum]:
        from linquery.running.functions import as_algorithm

        point = yield from as_algorithm(self._point, list(objective))
        if point is None:
            raise Infeasible
        if len(point) != self.size:
            raise InputError(f"{self} returned {len(point)} coordinates")
        try:
            return Optimum(tuple(map(rational, point)))
        except InputError as error:
            raise InputError(f"{self} must return numbers: {error}") from None

    def _point(self, objective: list[Any]) -> list[Any] | None:
        point = self.maximizer(objective)
        if point is not None and (isinstance(point, (dict, set)) or not hasattr(point, "__iter__")):
            raise InputError(f"{self} must return a list of {self.size} numbers, or None")
        return None if point is None else list(point)

    def __repr__(self) -> str:
        return f"Custom({getattr(self.maximizer, '__name__', 'function')}, {self.size})"
