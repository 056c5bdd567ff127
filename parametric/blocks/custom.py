"""A polytope that is known only through a user's own linear algorithm."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from operator import mul
from random import Random
from typing import Any

from linquery.algebra.forms import Form, constant_form
from linquery.driver import compute
from linquery.errors import LimitError
from linquery.monitor import Monitor
from linquery.program import Hull, Vector
from linquery.rationals import Rational, magnitude
from linquery.running.algorithms import Algorithm
from linquery.running.referee import BlockAnswer, Referee
from parametric.blocks.base import Block, Context, Infeasible, Optimum
from parametric.blocks.vertices import Vertices
from parametric.prepare.returned import returned_list, returned_vector

_DIRECTIONS = 16  # that each run asks about again; a block is in few linking rows
_PATIENCE = 1  # seconds for a trial. Cutting it short loses only a check, and changes no answer


class Custom(Block):
    """The polytope in R^size over which the plain Python function `maximizer` optimises.

    It is given a list of `size` forms, which it may add, scale and compare, and returns a point
    that maximises their weighted sum, or None if there is no point. It maximises even in a program
    that minimises. An answer that one of its own other points beats raises InputError; beyond that
    its optimality is trusted, as the solution's `assumptions` say. Each run first tries it on a few
    constant objectives. `check=False` turns both checks off.

    >>> def pick_one(profit):
    ...     best = max(range(3), key=lambda j: profit[j])
    ...     return [j == best for j in range(3)]
    >>> Custom(pick_one, 3)
    Custom(pick_one, 3)
    """

    def __init__(
        self, maximizer: Callable[[list[Any]], Any], size: int, *, check: bool = True
    ) -> None:
        self.maximizer, self._check, self._stalls = maximizer, check, False
        self.lower = self.upper = (None,) * size
        self._relied_on: dict[Vector, None] = {}
        """The directions of `reach`. A wrong answer there would cut points off."""

    @property
    def hulls(self) -> Sequence[Hull]:
        return (Hull(tuple(range(self.size)), None),)

    def best(self, objective: Sequence[Form], context: Context) -> Algorithm[Optimum]:
        monitor = context.monitor
        if self._check and self not in monitor.tried_out:
            monitor.tried_out.add(self)
            self._try_out(monitor.submit)
        x = yield from self._run(objective)
        if self._check:
            monitor.submit(BlockAnswer(self, tuple(objective), x))
        if x is None:
            raise Infeasible
        return Optimum(x)

    def reach(self, weights: Sequence[Rational]) -> Rational:
        if len(self._relied_on) < _DIRECTIONS:
            self._relied_on[tuple(weights)] = None
        ends = [compute(self._run(objective)) for objective in _both_ways(weights)]
        return max((magnitude(sum(map(mul, weights, x))) for x in ends if x is not None), default=0)

    def homogeneous(self) -> Vertices:
        return Vertices.origin(self.size)

    def _try_out(self, submit: Callable[[BlockAnswer], None]) -> None:
        """Submit some answers for constant objectives, which ask nothing about c.

        Two opposite ones expose a minimiser, and plain numbers a test of their type. But a search
        for shortest paths may fail, err or never end for signs that the run does not need. So these
        answers are held only against each other, and the run's referee gets just their points.
        """
        relied_on = list(self._relied_on)
        for weights in (_arbitrary(self.size), *relied_on):
            pair = Referee()
            for objective, x in self._guarded(weights):
                pair.judge(BlockAnswer(self, objective, x))
                submit(BlockAnswer(self, None, x))
        for objective, _ in map(_both_ways, relied_on):
            submit(BlockAnswer(self, objective, compute(self._run(objective))))

    def _guarded(self, weights: Vector) -> list[tuple[list[Form] | None, Vector]]:
        """The answers for ±weights that the maximiser gives in time, on forms and on numbers."""
        answers: list[tuple[list[Form] | None, Vector | None]] = []

        def ask() -> None:
            for objective in _both_ways(weights):
                with suppress(Exception):
                    answers.append((objective, compute(self._run(objective))))
                with suppress(Exception):
                    numbers = [int(form.constant) for form in objective]
                    answers.append((None, self._vector(self._point(numbers))))

        try:
            if not self._stalls:
                Monitor(time_limit=_PATIENCE).enforce(ask)
        except LimitError:
            self._stalls = True
        return [(objective, x) for objective, x in answers if x is not None]

    def _run(self, objective: Sequence[Form]) -> Algorithm[Vector | None]:
        from linquery.running.cross_check import explaining_failures
        from linquery.running.functions import as_algorithm

        def on_ones(convert: Callable[[Form], Any]) -> Any:
            return self._point([convert(constant_form(1))] * self.size)

        with explaining_failures(on_ones, (), (TypeError, AttributeError)):
            point = yield from as_algorithm(self._point, list(objective))
        return self._vector(point)

    def _vector(self, point: list[Any] | None) -> Vector | None:
        return returned_vector(point, self.size, self)

    def _point(self, objective: list[Any]) -> list[Any] | None:
        return returned_list(self.maximizer(objective), self.size, self)

    def __repr__(self) -> str:
        return f"Custom({getattr(self.maximizer, '__name__', 'function')}, {self.size})"


def _arbitrary(size: int) -> Vector:
    """Distinct small weights of both signs, along which hardly any polytope is flat."""
    return tuple(Random(0).sample(range(-4 * size, 4 * size), size))


def _both_ways(weights: Sequence[Rational]) -> list[list[Form]]:
    return [[constant_form(side * a) for a in weights] for side in (1, -1)]
