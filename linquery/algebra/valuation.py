"""The values of forms at one cost vector. Only those who own c have a `Valuation`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any
from weakref import ref

from gmpy2 import mpq

from linquery.algebra.definitions import Computed, Definition
from linquery.algebra.forms import Form
from linquery.algebra.packed import Packed
from linquery.rationals import Rational, homogeneous

_FIRST_SWEEP = 20_000  # definitions; so many values take little memory even if they are long


class Valuation(Computed[Rational]):
    """Evaluates forms without ε and λ, and each definition in them only once.

    It works at a `homogeneous` point, and its entries are multiplied likewise.

    >>> Valuation.at([1, mpq(1, 2)]).value(Form([2, 3], 1))
    mpq(9,2)
    """

    def __init__(self, point: Sequence[int]) -> None:
        self._point = point
        self._sweep_at = _FIRST_SWEEP

    @staticmethod
    def at(c: Iterable[Rational]) -> Valuation:
        """The valuation at a cost vector."""
        return Valuation(homogeneous(c))

    def compute(self, definition: Definition) -> Rational:
        return self.scaled(definition.terms.items())

    def __missing__(self, wanted: Definition) -> Rational:
        point, total = self._point, 0
        for symbol, a in wanted.terms.items():  # as a rule its parts have their values already
            value: Any = point[symbol] if type(symbol) is int else self.get(symbol)
            if value is None:
                return super().__missing__(wanted)
            total += value if a == 1 else a * value
        self[wanted] = total
        return total

    def scaled(self, terms: Iterable[tuple[Any, Rational]]) -> Rational:
        """A positive multiple of the sum's value, the same multiple for every sum."""
        point = self._point
        total: Rational = 0
        for symbol, a in terms:
            total += a * (point[symbol] if type(symbol) is int else self[symbol])
        return total

    def value(self, form: Form) -> mpq:
        """The value of a form."""
        return mpq(self.scaled(form._terms.items()), self._point[-1])

    def at_most_zero(self, forms: Iterable[Packed]) -> list[bool]:
        """For each form, whether its value is at most zero."""
        answers = list(map(self.holds, forms))
        if len(self) > self._sweep_at:
            self._sweep()
        return answers

    def holds(self, form: Packed) -> bool:
        """Whether a form is at most zero."""
        point, entries, total = self._point, iter(form), 0
        for symbol in entries:
            total += (point[symbol] if type(symbol) is int else self[symbol]) * next(entries)
        return total <= 0

    def _sweep(self) -> None:
        """Forget the definitions to which nothing else refers, so that a run does not pile up."""
        entries = [(ref(definition), value) for definition, value in self.items()]
        self.clear()
        self.update((alive, value) for weak, value in entries if (alive := weak()) is not None)
        self._sweep_at = _FIRST_SWEEP + 2 * len(self)
