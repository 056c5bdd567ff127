"""Answers by their x, and which of them may be right for a scenario.

Only the best x can be optimal. Floats pick it, and its certificates are then tested exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from gmpy2 import mpq

from linquery.algebra.forms import terms_of
from linquery.program import Answer, Vector
from linquery.rationals import Rational
from linquery.replaying.scenario import Scenario

T = TypeVar("T")

_CERTIFICATES = 8  # that are kept for one x; a degenerate vertex has different ones
_RIVALS = 3  # that are tried, of the points whose values floats cannot tell apart
_NOISE = 1e-13  # relative
_HUGE = 10**140


class Plans(Generic[T]):
    """An item for each answer. Objectives are in `dimension` symbols, and changes are to `own`."""

    def __init__(self, maximize: bool, dimension: int, own: Scenario | None) -> None:
        self._sense, self._dimension, self._own = 1 if maximize else -1, dimension, own
        self._by_point: dict[Vector, list[T]] = {}
        self._optima: list[tuple[Answer, list[T]]] = []
        self._others: dict[Vector | None, T] = {}
        self._table: Any = None  # for each x: the objective's slopes, constant and own value
        self._tabled = 0
        self._columns: tuple[Any, Any] = None, None  # those of the latest moves

    def add(self, answer: Answer, item: T) -> None:
        """Take in an answer, ahead of the others with its x."""
        if answer.x is None or answer.status != "optimal":
            self._others.setdefault(answer.ray, item)
            return
        items = self._by_point.setdefault(tuple(answer.x), [])
        if not items:
            self._optima.append((answer, items))
        items[:] = [item, *items[: _CERTIFICATES - 1]]

    def candidates(self, scenario: Scenario | None) -> list[T]:
        """The items with the best x, then all without an optimum. With no scenario, any x does."""
        best = [0] if self._optima else []
        if len(self._optima) > 1 and scenario is not None:
            best = self._best(scenario)
        return [*(item for k in best for item in self._optima[k][1]), *self._others.values()]

    def _best(self, scenario: Scenario) -> list[int]:
        table, moves = self._extended(), scenario.changes is not None and scenario.moves
        if moves:
            key, columns = self._columns
            if key != (wanted := (moves.symbols, len(table))):
                _, columns = self._columns = wanted, table.take([*moves.symbols, -1], 1)
            values = columns.dot(_floats(moves.steps))
        else:
            values = table[:, :-1] @ _floats(scenario.point)
        most = values[values.argmax()]
        best: list[int] = (values >= most - _NOISE * abs(most)).nonzero()[0].tolist()
        if len(best) > 1:  # the order in which a solve breaks ties
            best.sort(key=lambda k: self._optima[k][0].x or (), reverse=self._sense > 0)
        return best[:_RIVALS]

    def _extended(self) -> Any:
        """The table, with a row for each x that is known by now."""
        table, done, count = self._table, self._tabled, len(self._optima)
        if table is None or len(table) < count:
            import numpy as np

            old, table = table, np.zeros((2 * count, self._dimension + 2))
            table[:done] = old[:done] if done else 0
        for k in range(done, count):
            form = self._optima[k][0].objective
            assert form is not None
            terms, own = terms_of(form), self._own.values.value(form) if self._own else 0
            columns = [j if j >= 0 else -2 for j in terms]
            table[k, [*columns, -1]] = self._sense * _floats([*terms.values(), own])
        self._table, self._tabled = table, count
        return table[:count]


def _floats(values: Sequence[Rational]) -> Any:
    """An array of floats that are near them, and small enough to be multiplied."""
    import numpy as np

    size = max(max(values), -min(values))
    return np.array(values if size < _HUGE else [a / mpq(size) for a in values], dtype=float)
