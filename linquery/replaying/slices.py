"""Conditions as functions of the few symbols that keep moving, while the others stay as they are.

Most conditions do not depend on those symbols, many that do are multiples of one another, and few
are near enough to fail. What is left is a short list of integer rows, and testing them is exact.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import gcd
from operator import mul
from typing import NamedTuple, Protocol

from linquery.rationals import Rational, homogeneous, magnitude

_MOST_SYMBOLS = 32  # beyond so many, the rows are no quicker than the conditions themselves


class Indexed(Protocol):
    """Forms with their `values` at the tree's own point, as in `IndexedForms`."""

    values: list[Rational]

    def shifts(self, changes: Mapping[int, Rational]) -> Mapping[int, Rational]:
        """By position, how far the forms move when some symbols do."""


class Finding(NamedTuple):
    """The position of the first condition that fails, if any, and how many were looked at."""

    failure: int | None
    looked_at: int


class Slice:
    """Tests conditions, each of which says that a form is not positive.

    Making the rows costs about one direct test for each symbol. So they are made only once the same
    symbols have moved in that many scenarios, which at most doubles the work.
    """

    def __init__(self) -> None:
        self._seen: tuple[frozenset[int], int] = frozenset(), 0
        self._rows: _Rows | None = None

    def test(
        self,
        moves: Mapping[int, Rational] | None,
        forms: Callable[[], Indexed],
        fails_on_tie: Callable[[int], bool],
    ) -> Finding | None:
        """The finding after some symbols have moved; None if it takes a direct test."""
        if not moves or not any(moves.values()) or len(moves) > _MOST_SYMBOLS:
            return None
        if (rows := self._rows) is None or not rows.reach.keys() >= moves.keys():
            symbols, times = self._seen
            if not symbols.issuperset(moves):
                symbols, times = frozenset(moves), 0
            self._seen = symbols, times + 1
            if times <= len(symbols):
                return None
            rows = self._rows = _rows_of(forms(), sorted(symbols), fails_on_tie)
        if any(magnitude(a) > rows.reach[j] for j, a in moves.items()):
            rows = self._rows = rows.reaching(moves)
        point = homogeneous([moves.get(j, 0) for j in rows.reach])
        for row, position in rows.near:
            if (value := sum(map(mul, row, point))) >= 0:
                return Finding(position, len(rows.near)) if value else None
        return Finding(None, len(rows.near))


def _rows_of(forms: Indexed, symbols: Sequence[int], fails_on_tie: Callable[[int], bool]) -> _Rows:
    columns, values = [forms.shifts({j: 1}) for j in symbols], forms.values
    moving = {k for column in columns for k, a in column.items() if a}
    rows: dict[tuple[int, ...], int] = {}
    for k in sorted(moving.union([k for k, value in enumerate(values) if value >= 0])):
        if k in moving:
            *row, _ = homogeneous([*[column.get(k, 0) for column in columns], values[k]])
            divisor = gcd(*row)
            rows.setdefault(tuple([a // divisor for a in row]), k)
        elif values[k] or fails_on_tie(k):
            rows.setdefault((*[0] * len(symbols), 1), k)
            break
    return _Rows(list(rows.items()), dict.fromkeys(symbols, 0), [])


class _Rows(NamedTuple):
    """Each row with its first position. Only those that are `near` can fail within the `reach`."""

    every: list[tuple[tuple[int, ...], int]]
    reach: dict[int, Rational]
    near: list[tuple[tuple[int, ...], int]]

    def reaching(self, moves: Mapping[int, Rational]) -> _Rows:
        reach = {j: max(a, 2 * magnitude(moves.get(j, 0))) for j, a in self.reach.items()}
        *corner, unit = homogeneous(reach.values())
        near = [
            (row, k)
            for row, k in self.every
            if sum(map(mul, corner, map(abs, row)), unit * row[-1]) >= 0
        ]
        return _Rows(self.every, reach, near)
