"""Finding the first of many conditions that fails in a scenario, without looking at them all.

A change of a few symbols reaches only the conditions that depend on those. Once the same symbols
keep moving, the conditions are written as functions of them alone: a *slice*. Many are then
multiples of one another, and few are near enough to fail. What is left is a short list of integer
rows, and testing them is exact.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import repeat
from operator import le, mul
from typing import Any, NamedTuple

from linquery.algebra.cones import lowest_terms
from linquery.algebra.definitions import Definition
from linquery.algebra.packed import Packed
from linquery.algebra.valuation import Valuation
from linquery.rationals import Rational, divide, homogeneous
from linquery.replaying.scenario import Moves, Scenario
from linquery.support.garbage import paused_gc

_MOST_SYMBOLS = 32  # beyond so many, a slice is no quicker than the conditions themselves
_SYMBOLS_A_TEST = 8  # making a slice costs about one direct test for so many symbols


class Finding(NamedTuple):
    """The position of a condition that fails, if any, and how many were looked at."""

    failure: int | None
    looked_at: int


class Conditions(ABC):
    """Conditions that each say that a form is not positive. Some also fail on a tie, at zero."""

    def __init__(self, fails_on_tie: Callable[[int], bool]) -> None:
        self._fails_on_tie = fails_on_tie
        self._seen: tuple[frozenset[int], int] = frozenset(), 0
        self._slice: _Slice | None = None

    @property
    @abstractmethod
    def values(self) -> list[Rational]:
        """The values of the forms at the tree's own costs, all times one positive number."""

    @abstractmethod
    def shifts(self, changes: Mapping[int, Rational]) -> dict[int, Rational]:
        """By position, how far the `values` that depend on some symbols move when those do."""

    def test(self, scenario: Scenario) -> Finding:
        """Test the conditions in a scenario."""
        return self._test_slice(scenario.moves) or self._test_directly(scenario)

    @abstractmethod
    def _test_directly(self, scenario: Scenario) -> Finding:
        """Test the conditions without a slice."""

    def _test_slice(self, moves: Moves | None) -> Finding | None:
        """The slice's finding; None on a tie, or until the same symbols have moved repeatedly."""
        if moves is None or not 0 < len(moves.symbols) <= _MOST_SYMBOLS:
            return None
        (moved, steps), rows = moves, self._slice
        if rows is None or (moved != rows.symbols and not set(moved).issubset(rows.symbols)):
            symbols, times = self._seen
            if not symbols.issuperset(moved):
                symbols, times = frozenset(moved), 0
            self._seen = symbols, times + 1
            if times < 1 + len(symbols) // _SYMBOLS_A_TEST:
                return None
            order = moved if len(moved) == len(symbols) else tuple(symbols)
            rows = self._slice = self._sliced(order)
        if moved != rows.symbols:
            steps = [*map(dict(zip(moved, steps)).get, rows.symbols, repeat(0)), steps[-1]]
        if not all(map(le, map(abs, steps), map(mul, rows.reach, repeat(steps[-1])))):
            rows = self._slice = rows.reaching(steps)
        for row, position in rows.near:
            if (value := sum(map(mul, row, steps))) >= 0:
                return Finding(position, len(rows.near)) if value else None
        return Finding(None, len(rows.near))

    def _sliced(self, symbols: tuple[int, ...]) -> _Slice:
        columns, values = [self.shifts({j: 1}) for j in symbols], self.values
        moving = {k for column in columns for k, a in column.items() if a}
        rows: dict[tuple[int, ...], int] = {}
        for k in sorted(moving.union([k for k, value in enumerate(values) if value >= 0])):
            if k in moving:
                slopes = [column.get(k, 0) for column in columns]
                rows.setdefault(lowest_terms([*slopes, values[k]]), k)
            elif values[k] or self._fails_on_tie(k):
                rows.setdefault((*[0] * len(symbols), 1), k)
                break
        return _Slice(symbols, list(rows.items()), [-1] * len(symbols), [])


class FormConditions(Conditions):
    """Conditions on listed forms. A `Finding` has the first that fails.

    >>> from linquery.algebra.packed import pack
    >>> from linquery import Form
    >>> forms = [pack(Form([-1, 1, 0])), pack(Form([0, -2, 1]))]
    >>> conditions = FormConditions(forms, lambda position: False, Scenario((5, 3, 0)))
    >>> conditions.values, conditions.shifts({2: 7}), conditions.test(Scenario((5, 3, 7))).failure
    ([-2, -6], {1: 7}, 1)
    """

    def __init__(
        self,
        forms: Sequence[Packed],
        fails_on_tie: Callable[[int], bool],
        own: Scenario | None,
        known: Valuation | None = None,
    ) -> None:
        """`known` is at the `own` costs, and has the values of just these forms' definitions."""
        super().__init__(fails_on_tie)
        self._forms, self._known = forms, known
        self._point: Any = own and own.point

    @property
    def values(self) -> list[Rational]:
        return self._index[0]

    def shifts(self, changes: Mapping[int, Rational]) -> dict[int, Rational]:
        readers = self._index[1]
        moved: dict[Any, Rational] = {}
        waiting: list[tuple[int, Definition]] = []

        def spread(symbol: Any, shift: Rational) -> None:
            entries = iter(readers.get(symbol, ()) if shift else ())
            for reader, a in zip(entries, entries):
                if reader in moved:
                    moved[reader] += a * shift
                else:
                    moved[reader] = a * shift
                    if type(reader) is Definition:
                        heappush(waiting, (reader.serial, reader))

        for symbol, change in changes.items():
            spread(symbol, change * self._point[-1])
        while waiting:  # a definition comes after all its parts
            definition = heappop(waiting)[1]
            spread(definition, moved.pop(definition))
        return moved

    def _test_directly(self, scenario: Scenario) -> Finding:
        if scenario.changes is None:
            count, scaled = len(self._forms), scenario.values.scaled
            tested = ((k, scaled(zip(f[::2], f[1::2]))) for k, f in enumerate(self._forms))
        else:
            moved = dict.fromkeys(self._failing_at_own, 0) | self.shifts(scenario.changes)
            count, values = len(moved), self.values
            tested = ((k, values[k] + moved[k]) for k in sorted(moved))
        return Finding(next(self._failing(tested), None), count)

    def _failing(self, values: Iterable[tuple[int, Rational]]) -> Iterator[int]:
        return (k for k, value in values if value >= 0 and (value or self._fails_on_tie(k)))

    @cached_property
    def _failing_at_own(self) -> list[int]:
        return list(self._failing(enumerate(self.values)))

    @cached_property
    def _index(self) -> tuple[list[Rational], dict[Any, list[Any]]]:
        """The values; and for each symbol, in turn a position or definition and its coefficient."""
        point, values = self._point, list[Rational]()
        known, self._known = self._known or Valuation(point), None
        readers: dict[Any, list[Any]] = defaultdict(list)
        with paused_gc():
            for k, form in enumerate(self._forms):
                total, entries = 0, iter(form)
                for symbol, a in zip(entries, entries):
                    total += a * (point[symbol] if type(symbol) is int else known[symbol])
                    readers[symbol] += k, a
                values.append(total)
            for definition in known:
                for symbol, a in definition.terms.items():
                    readers[symbol] += definition, a
        return values, readers


class _Slice(NamedTuple):
    """Each row with its first position. Only those that are `near` can fail within the `reach`."""

    symbols: tuple[int, ...]
    every: list[tuple[tuple[int, ...], int]]
    reach: list[Rational]
    near: list[tuple[tuple[int, ...], int]]

    def reaching(self, steps: Sequence[int]) -> _Slice:
        reach = [max(old, divide(2 * abs(a), steps[-1])) for old, a in zip(self.reach, steps)]
        *corner, unit = homogeneous(reach)
        near = [
            (row, k)
            for row, k in self.every
            if sum(map(mul, corner, map(abs, row)), unit * row[-1]) >= 0
        ]
        return self._replace(reach=reach, near=near)
