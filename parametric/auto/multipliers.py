"""The multipliers λ as definitions, so that a query about them has one term for each row."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain, compress, count, repeat
from operator import add, not_

from linquery.algebra.definitions import Definition, Terms
from linquery.algebra.forms import Form, combine, costless_terms, from_terms, scale, written_terms
from linquery.algebra.packed import Packed, PackedForms, scale_packed, unpack
from linquery.rationals import Rational, common_denominator, divide


class Multipliers:
    """λ, defined in an integer multiple, since the oracle is much quicker with ints."""

    def __init__(self, lam: Sequence[Form]) -> None:
        k = self._factor = common_denominator(a for f in lam for a in written_terms(f).values())
        self._symbols: list[Definition | None] = []
        self._opposite: list[Form] = []  # −k·λ
        self._plain = True  # whether none has a constant or an ε
        for form in lam:
            terms: Terms = {j: -int(a * k) for j, a in written_terms(form).items()}
            rest = {j: terms.pop(j) for j in costless_terms(form)}
            self._symbols.append(symbol := Definition(terms) if terms else None)
            self._opposite.append(from_terms(rest if symbol is None else {symbol: 1} | rest))
            self._plain &= not rest

    @property
    def forms(self) -> list[Form]:
        """λ itself, written with the same definitions."""
        return [scale(form, divide(-1, self._factor)) for form in self._opposite]

    def gains(self, values: Sequence[Packed], rows: Iterable[Sequence[Rational]]) -> Sequence[Form]:
        """For some edges, positive multiples of value − λ·image. The images are given by rows."""
        k = self._factor
        if not self._plain:
            edges = zip(values, *rows)
            return [combine(image, self._opposite, scale(unpack(v), k)) for v, *image in edges]
        gains = [(v[0], k * v[1]) if len(v) == 2 else scale_packed(v, k) for v in values]
        used = [(symbol, row) for symbol, row in zip(self._symbols, rows) if symbol is not None]
        if used:
            columns = [column for symbol, row in used for column in (repeat(symbol), row)]
            gains = list(map(add, gains, zip(*columns)))
        for i in {i for _, row in used for i in compress(count(), map(not_, row))}:
            terms = zip(gains[i][::2], gains[i][1::2])
            gains[i] = tuple(chain.from_iterable(compress(terms, gains[i][1::2])))
        return PackedForms(gains)
