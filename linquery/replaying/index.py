"""Forms with their values at one point, indexed so that a change reaches only those it moves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from typing import Any

from linquery.algebra.definitions import Definition
from linquery.algebra.packed import Packed
from linquery.algebra.valuation import Valuation
from linquery.rationals import Rational
from linquery.support.garbage import paused_gc


class IndexedForms:
    """Values are those of a `Valuation` at the point: the true ones times its last entry.

    >>> from linquery.algebra.packed import pack
    >>> from linquery import Form
    >>> forms = IndexedForms([pack(Form([1, -1, 0])), pack(Form([0, 2, 1]))], [5, 3, 0, 1])
    >>> forms.values, forms.shifts({2: 7})
    ([2, 6], {1: 7})
    """

    def __init__(
        self, forms: Sequence[Packed], point: Sequence[int], known: Valuation | None = None
    ) -> None:
        """`known` is at the same point, and has the values of just these forms' definitions."""
        self._scale = point[-1]
        self.values: list[Rational] = []
        # For each symbol, in turn a form's position or a definition, and its coefficient there.
        readers: dict[Any, list[Any]] = defaultdict(list)
        known = Valuation(point) if known is None else known
        with paused_gc():
            for k, form in enumerate(forms):
                total, entries = 0, iter(form)
                for symbol, a in zip(entries, entries):
                    total += a * (point[symbol] if type(symbol) is int else known[symbol])
                    readers[symbol] += k, a
                self.values.append(total)
            for definition in known:
                for symbol, a in definition.terms.items():
                    readers[symbol] += definition, a
        self._readers = dict(readers)

    def shifts(self, changes: Mapping[int, Rational]) -> dict[int, Rational]:
        """By position, how far the forms that depend on some symbols move when those do."""
        moved: dict[Any, Rational] = {}
        waiting: list[tuple[int, Definition]] = []

        def spread(symbol: Any, shift: Rational) -> None:
            entries = iter(self._readers.get(symbol, ()) if shift else ())
            for reader, a in zip(entries, entries):
                if reader in moved:
                    moved[reader] += a * shift
                else:
                    moved[reader] = a * shift
                    if type(reader) is Definition:
                        heappush(waiting, (reader.serial, reader))

        for symbol, change in changes.items():
            spread(symbol, change * self._scale)
        while waiting:  # a definition comes after all its parts
            definition = heappop(waiting)[1]
            spread(definition, moved.pop(definition))
        return moved
