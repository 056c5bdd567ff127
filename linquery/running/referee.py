"""Holding a user's maximiser to its own answers.

Each point that it returns lies in its set, so none may beat what it returned for another objective.
That takes the objectives' values, so the referee belongs to the driver. A block only submits its
answers, and cannot reach whoever judges them. Like a limit, a referee can do nothing but end a run.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Sequence
from itertools import compress
from operator import mul
from typing import NamedTuple, TypeAlias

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


class WrongBlockError(InputError):
    """A user's block has contradicted itself."""


class BlockAnswer(NamedTuple):
    """What a user's maximiser returned. Without an objective, x is just a point of its set."""

    maximizer: Hashable
    objective: Sequence[Form] | None
    x: Vector | None
    """None says that the set is empty."""


class Referee:
    """Judges the answers of one run; without the oracle's `values`, those to constants only."""

    def __init__(self, values: Valuation | None = None) -> None:
        self._values = values
        self._histories: dict[Hashable, _History] = {}

    def judge(self, answer: BlockAnswer) -> None:
        """Take an answer, and raise InputError if it conflicts with another."""
        maximizer, objective, x = answer
        if maximizer not in self._histories:
            self._histories[maximizer] = _History(maximizer, x is None)
        self._histories[maximizer].add(None if objective is None else self._evaluated(objective), x)

    def _evaluated(self, objective: Sequence[Form]) -> Vector | None:
        """The objective's values, without the ε's, which only break ties. None if λ is in it."""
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
            raise WrongBlockError(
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
            multiple = homogeneous(objective)
            self._answers.append(answer := (objective, multiple, x, _dot(multiple, x)))
            for point in self._points:
                self._compare(answer, point)

    def _compare(self, answer: _Answered, rival: Vector) -> None:
        objective, multiple, x, value = answer
        if _dot(multiple, rival) > value:
            raise WrongBlockError(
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
