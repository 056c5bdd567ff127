"""Holding a user's maximiser to its own answers.

Each point that it returns lies in its set, so none may beat what it returned for another objective.
That takes the objectives' values, so the referee stands on the oracle's side. Like a limit, it can
end a run, and it tells the algorithm nothing.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Sequence
from itertools import compress
from operator import mul
from typing import TypeAlias

from linquery.algebra.forms import Form, from_terms, written_terms
from linquery.algebra.symbols import CONSTANT, is_epsilon
from linquery.algebra.valuation import Valuation
from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import Rational, format_rational, homogeneous, simplify
from linquery.support.names import shortened

_REMEMBERED = 100
"""The latest objectives, and as many points, of one maximiser. Comparing with so many costs about
as much as a call on forms, and a solve seldom calls one block more often."""


_Answered: TypeAlias = tuple[Vector, list[int], Vector, Rational]
"""An objective, a multiple of it in ints, the point that was returned, and its value for that."""


class Referee:
    """The answers of one run. Without the oracle's `values` it judges only constant objectives."""

    def __init__(self, values: Valuation | None = None) -> None:
        self._values = values
        self._histories: dict[Hashable, _History] = {}

    def knows(self, maximizer: Hashable) -> bool:
        """Whether it has seen an answer of this maximiser."""
        return maximizer in self._histories

    def note(self, maximizer: Hashable, objective: Sequence[Form] | None, x: Vector | None) -> None:
        """Take an answer, and raise InputError if it conflicts with another.

        Without an objective, x is just a point of the set. Without an x, the set is empty.
        """
        if maximizer not in self._histories:
            self._histories[maximizer] = _History(maximizer, x is None)
        self._histories[maximizer].add(None if objective is None else self._evaluated(objective), x)

    def _evaluated(self, objective: Sequence[Form]) -> Vector | None:
        """Without its infinitesimals, for which a maximiser is still one. None if λ is in it."""
        values, numbers = self._values, []
        for form in objective:
            terms = written_terms(form)
            small = [j for j in terms if type(j) is int and j < CONSTANT]
            if not all(map(is_epsilon, small)):
                return None
            real = from_terms({j: a for j, a in terms.items() if j not in small}) if small else form
            if values is None and not real.is_constant:
                return None
            numbers.append(simplify(real.constant if values is None else values.value(real)))
        return tuple(numbers)


class _History:
    def __init__(self, maximizer: object, empty: bool) -> None:
        self._maximizer, self._empty = maximizer, empty
        self._points: dict[Vector, None] = {}
        self._answers: deque[_Answered] = deque(maxlen=_REMEMBERED)

    def add(self, objective: Vector | None, x: Vector | None) -> None:
        if (x is None) != self._empty:
            raise InputError(
                f"{self._maximizer} returned a point for one objective and None for another, but "
                "None means that there is no point at all"
            )
        if x is None:
            return
        if x not in self._points:
            for answer in self._answers:
                self._compare(answer, x)
            self._points[x] = None
            if len(self._points) > _REMEMBERED:
                del self._points[next(iter(self._points))]
        if objective is not None:
            whole = homogeneous(objective)
            self._answers.append(answer := (objective, whole, x, _dot(whole, x)))
            for point in self._points:
                self._compare(answer, point)

    def _compare(self, answer: _Answered, rival: Vector) -> None:
        objective, whole, x, value = answer
        if _dot(whole, rival) > value:
            raise InputError(
                f"{self._maximizer} does not maximise: for the objective {_spelled(objective)} it "
                f"returned {_spelled(x)}, but its own point {_spelled(rival)} is better. If it "
                "minimises, turn its comparisons round: a block always maximises what it is given, "
                "also with maximize=False. It must be exact too, with no tolerance and no test of "
                "a number's type. With check=False it is trusted"
            )


def _dot(weights: Sequence[int], x: Vector) -> Rational:
    total: Rational = sum(map(mul, compress(weights, x), compress(x, x)))
    return total


def _spelled(vector: Vector) -> str:
    return f"({shortened(', '.join(map(format_rational, vector)), 80)})"
