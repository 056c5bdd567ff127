"""The set of cost vectors that a tree is about."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from sys import getsizeof
from typing import Any

from linquery.algebra.definitions import Computed, Definition, Terms, has_definitions, put_in
from linquery.algebra.forms import Form, from_terms, terms_of, written_terms
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import CONSTANT, ParameterNames
from linquery.algebra.valuation import Valuation
from linquery.rationals import Rational, format_rational
from linquery.support.text import listed


@dataclass(frozen=True)
class Domain:
    """The c that have the `fixed` values, by index, and satisfy the `inequalities`."""

    fixed: Mapping[int, Rational] = field(default_factory=dict)
    inequalities: tuple[Inequality, ...] = ()

    def free(self, dimension: int) -> list[int]:
        """The indices of the costs that are not fixed."""
        return [j for j in range(dimension) if j not in self.fixed]

    def substitute(self, form: Form) -> Form:
        """The form with the value of each fixed cost put in."""
        return Restriction(self.fixed).form(form)

    def restrict(self, inequality: Inequality) -> Inequality:
        """The inequality with the value of each fixed cost put in. For many, use `Restriction`."""
        return Restriction(self.fixed).inequality(inequality)

    def violation(self, c: Sequence[Rational], names: Sequence[str] | None = None) -> str | None:
        """The first condition that c fails, as text, or None if c is in the domain."""
        for j, value in self.fixed.items():
            if c[j] != value:
                return f"{Form.cost(j).format(names)} = {format_rational(value)}"
        point: list[Any] = [*c, 1] if self.inequalities else []
        at_c = Valuation(point).value
        for inequality in self.inequalities:
            if (left := at_c(inequality.form)) > 0 or (inequality.strict and not left):
                return inequality.format(names)
        return None

    def admits(self, c: Sequence[Rational]) -> bool:
        """Whether c is in the domain."""
        return self.violation(c) is None

    def describe(self, dimension: int, names: Sequence[str] | None = None) -> str:
        """A phrase such as "all c with 0 <= c0"."""
        from linquery.display.notation import TEXT

        parts = []
        if self.fixed:
            free = self.free(dimension)
            varied = listed((TEXT.symbol(j, names) for j in free), len(free))
            parts.append(f"every cost {f'but {varied} ' if varied else ''}fixed")
        if stated := self.inequalities:
            parts.append(listed((TEXT.inequality(one, names) for one in stated), len(stated)))
        whole = listed(names, len(names)) if isinstance(names, ParameterNames) else "c"
        return f"all {whole} with {' and '.join(parts)}" if parts else f"all {whole}"


class Restriction(Computed[Terms]):
    """Multiplies forms out with the values of the `fixed` costs put in.

    It keeps the result for each definition, which is short if few costs are free.
    """

    def __init__(self, fixed: Mapping[int, Rational]) -> None:
        self._fixed, self._room = fixed, 1 << 26  # bytes for the numbers of long results

    def compute(self, definition: Definition) -> Terms:
        if len(terms := self._terms(definition.terms)) > 100:
            self._room -= sum(map(getsizeof, terms.values()))
            if self._room < 0:
                raise OverflowError
        return terms

    def form(self, form: Form) -> Form:
        """The form in the free costs alone."""
        if not (self._fixed or has_definitions(written_terms(form))):
            return form
        try:
            return from_terms(self._terms(written_terms(form)))
        except OverflowError:  # `terms_of` keeps nothing for the definitions on its way
            return from_terms(self._terms(terms_of(form)))

    def inequality(self, inequality: Inequality) -> Inequality:
        """The inequality in the free costs alone."""
        form = self.form(inequality.form)
        return inequality if form is inequality.form else Inequality(form, inequality.strict)

    def _terms(self, terms: Mapping[Any, Rational]) -> Terms:
        fixed, parts = self._fixed, []
        total: Terms = {}
        constant: Rational = 0
        for symbol, a in terms.items():
            if type(symbol) is not int:
                parts.append((a, self[symbol]))
            elif symbol in fixed:
                constant += a * fixed[symbol]
            else:
                total[symbol] = a
        if constant:
            parts.append((constant, {CONSTANT: 1}))
        for a, part in parts:
            put_in(total, a, part)
        return total
