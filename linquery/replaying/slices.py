"""Conditions as functions of the few symbols that keep moving, while the others stay as they are.

Most conditions do not depend on those symbols, many that do are multiples of one another, and few
are near enough to fail. What is left is a short list of integer rows, and testing them is exact.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import repeat
from operator import le, mul
from typing import NamedTuple, Protocol

from linquery.algebra.cones import lowest_terms
from linquery.rationals import Rational, divide, homogeneous
from linquery.replaying.scenario import Moves

_MOST_SYMBOLS = 32  # beyond so many, the rows are no quicker than the conditions themselves
_SYMBOLS_A_TEST = 8


class Indexed(Protocol):
    """Forms with their `values` at the tree's own point, as in `IndexedForms`."""

    values: list[Rational]

    def shifts(self, changes: Mapping[int, Rational]) -> Mapping[int, Rational]:
        """By position, how far the forms move when some symbols do."""


class Finding(NamedTuple):
    """The position of the first condition that fails, if any, and how many were looked at."""

    failure: int | None
    looked_at: int


class SlicedTest:
    """Tests conditions, each of which says that a form is not positive.

    Making the rows costs about one direct test for every few symbols. So they are made only once
    the same symbols have moved in that many scenarios.
    """

    def __init__(self) -> None:
        self._seen: tuple[frozenset[int], int] = frozenset(), 0
        self._rows: _SliceRows | None = None

    def test(
        self, moves: Moves | None, forms: Callable[[], Indexed], fails_on_tie: Callable[[int], bool]
    ) -> Finding | None:
        """The finding after some symbols have moved; None if it takes a direct test."""
        if moves is None or not 0 < len(moves.symbols) <= _MOST_SYMBOLS:
            return None
        (moved, steps), rows = moves, self._rows
        if rows is None or (moved != rows.symbols and not set(moved).issubset(rows.symbols)):
            symbols, times = self._seen
            if not symbols.issuperset(moved):
                symbols, times = frozenset(moved), 0
            self._seen = symbols, times + 1
            if times < 1 + len(symbols) // _SYMBOLS_A_TEST:
                return None
            order = moved if len(moved) == len(symbols) else tuple(symbols)
            rows = self._rows = _rows_of(forms(), order, fails_on_tie)
        if moved != rows.symbols:
            steps = [*map(dict(zip(moved, steps)).get, rows.symbols, repeat(0)), steps[-1]]
        if not all(map(le, map(abs, steps), map(mul, rows.reach, repeat(steps[-1])))):
            rows = self._rows = rows.reaching(steps)
        for row, position in rows.near:
            if (value := sum(map(mul, row, steps))) >= 0:
                return Finding(position, len(rows.near)) if value else None
        return Finding(None, len(rows.near))


def _rows_of(
    forms: Indexed, symbols: tuple[int, ...], fails_on_tie: Callable[[int], bool]
) -> _SliceRows:
    columns, values = [forms.shifts({j: 1}) for j in symbols], forms.values
    moving = {k for column in columns for k, a in column.items() if a}
    rows: dict[tuple[int, ...], int] = {}
    for k in sorted(moving.union([k for k, value in enumerate(values) if value >= 0])):
        if k in moving:
            rows.setdefault(lowest_terms([*[column.get(k, 0) for column in columns], values[k]]), k)
        elif values[k] or fails_on_tie(k):
            rows.setdefault((*[0] * len(symbols), 1), k)
            break
    return _SliceRows(symbols, list(rows.items()), [-1] * len(symbols), [])


class _SliceRows(NamedTuple):
    """Each row with its first position. Only those that are `near` can fail within the `reach`."""

    symbols: tuple[int, ...]
    every: list[tuple[tuple[int, ...], int]]
    reach: list[Rational]
    near: list[tuple[tuple[int, ...], int]]

    def reaching(self, steps: Sequence[int]) -> _SliceRows:
        reach = [max(old, divide(2 * abs(a), steps[-1])) for old, a in zip(self.reach, steps)]
        *corner, unit = homogeneous(reach)
        near = [
            (row, k)
            for row, k in self.every
            if sum(map(mul, corner, map(abs, row)), unit * row[-1]) >= 0
        ]
        return self._replace(reach=reach, near=near)
