"""Oracles: the only objects that know anything about c."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

from linquery.algebra.forms import Form
from linquery.algebra.matching import Matcher
from linquery.algebra.packed import Packed, pack_all, unpack
from linquery.algebra.valuation import Valuation
from linquery.errors import NotRepeatableError
from linquery.rationals import homogeneous, rational
from linquery.running.referee import Referee

WHY_NOT_REPEATABLE = (
    "the algorithm depends on something besides the answers, "
    "such as randomness or a hidden copy of c"
)


_NO_MORE = None, False


class Oracle(Protocol):
    """Answers one kind of question: is a·c ≤ β?"""

    def ask(self, queries: Sequence[Form]) -> list[bool]:
        """For each form a·c − β, which has neither ε nor λ, whether it is at most zero."""
        ...


class ExactOracle:
    """The oracle of a known cost vector.

    It is quicker if it is given a positive `denominator` that long values of definitions share.

    >>> c = Form.costs(2)
    >>> ExactOracle(["1/3", 0.5]).ask([3 * c[0] - 1, c[1] - c[0]])
    [True, False]
    """

    def __init__(self, c: Iterable[Any], denominator: int = 1) -> None:
        point = homogeneous([a if type(a) is int else rational(a) for a in c])
        self._values = Valuation(point if denominator == 1 else [a * denominator for a in point])

    def ask(self, queries: Sequence[Form]) -> list[bool]:
        """For each form, whether it is at most zero."""
        return self._values.at_most_zero(pack_all(queries))

    def at_once(self, query: Packed) -> bool:
        """The answer to one query."""
        return self._values.holds(query)

    def referee(self) -> Referee:
        """A referee who knows the same c."""
        return Referee(self._values)


class RecordedOracle:
    """Repeats the answers of an earlier run, in order, and knows no cost vector at all."""

    def __init__(self, record: Iterable[tuple[Form | Packed, int]]) -> None:
        self._record = iter(record)
        self._asked, self._next = 0, next(self._record, _NO_MORE)
        self.matcher = Matcher()
        """Knows which definitions of the new run are those of the recorded one."""

    def ask(self, queries: Sequence[Form]) -> list[bool]:
        """The recorded answers. A question that is not the recorded one is an error."""
        answers = []
        for form in queries:
            expected = unpack(one) if isinstance(one := self._next[0], tuple) else one
            if expected is None or not self.matcher.same(expected, form):
                before = "there was none" if expected is None else f"it was {expected} <= 0"
                raise NotRepeatableError(
                    f"after the same answers, question {self._asked + 1} is {form} <= 0, but in "
                    f"the recorded run {before}: {WHY_NOT_REPEATABLE}"
                )
            answers.append(self._answer())
        return answers

    def at_once(self, query: Packed) -> bool | None:
        """The next answer if the record has the query packed just like this, and otherwise None."""
        return self._answer() if query == self._next[0] else None

    def _answer(self) -> bool:
        (_, answer), self._next = self._next, next(self._record, _NO_MORE)
        self._asked += 1
        return bool(answer)
