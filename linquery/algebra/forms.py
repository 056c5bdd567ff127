"""Affine forms in the cost vector c, in infinitesimals ε and in unknowns λ.

A form is a sparse sum of symbols with rational coefficients. It has no value: only an oracle
knows c. A symbol is one of `symbols`, or a `Definition`: an earlier sum of costs, which is shared
and not copied.

Definitions change what a form costs, never what it is: its methods and its equality are those of
the form multiplied out. The operators define every long result, so each takes constant time.

>>> c = Form.costs(3)
>>> 2 * c[0] - c[2] / 3 + Form.epsilon(1) + 5
2*c0 - 1/3*c2 + 5 + ε1
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from math import gcd
from typing import Any

from gmpy2 import mpq

from linquery.algebra.definitions import (
    Definition,
    Terms,
    add_terms,
    ancestors,
    has_definitions,
    mentions_costs,
    multiplied_out,
)
from linquery.algebra.symbols import (
    CONSTANT,
    ParameterNames,
    display_order,
    epsilon_symbol,
    is_epsilon,
    symbol_index,
    unknown_symbol,
)
from linquery.errors import InputError, NonLinearError
from linquery.rationals import (
    Rational,
    divide,
    format_rational,
    homogeneous,
    is_scalar,
    magnitude,
    rational,
)
from linquery.support.printing import render

LONG = 8
"""A form with more terms is worth defining. Up to here, copying them is as quick as referring."""


class Form:
    """An immutable affine form. Equality and hashing compare coefficients, never values."""

    __slots__ = ("_terms",)
    _terms: Terms

    def __init__(self, coefficients: Mapping[int, Any] | Iterable[Any] = (), constant: Any = 0):
        """The form `coefficients`·c + `constant`, from a vector or an {index: value} mapping."""
        items = coefficients.items() if isinstance(coefficients, Mapping) else None
        terms = {int(j): rational(a) for j, a in items or enumerate(coefficients)}
        if any(j < 0 for j in terms):
            raise InputError("the index of a cost cannot be negative")
        terms[CONSTANT] = rational(constant)
        self._terms = {j: a for j, a in terms.items() if a}

    @staticmethod
    def cost(index: int) -> Form:
        """The form c_index."""
        return from_terms({index: 1})

    @staticmethod
    def costs(dimension: int) -> list[Form]:
        """The forms c_0, …, c_(dimension − 1)."""
        return [from_terms({j: 1}) for j in range(dimension)]

    @staticmethod
    def epsilon(level: int = 1) -> Form:
        """The positive infinitesimal ε_level; a higher level is infinitely smaller."""
        return from_terms({epsilon_symbol(level): 1})

    @staticmethod
    def unknown(index: int) -> Form:
        """The unknown λ_index."""
        return from_terms({unknown_symbol(index): 1})

    @property
    def coefficients(self) -> dict[int, mpq]:
        """The non-zero coefficients of the costs, by index."""
        return {j: mpq(a) for j, a in sorted(terms_of(self).items()) if j >= 0}

    @property
    def constant(self) -> mpq:
        """The constant term."""
        return mpq(self._terms.get(CONSTANT, 0))

    @property
    def is_constant(self) -> bool:
        """Whether the form is a plain number."""
        terms = self._terms
        if not has_definitions(terms):
            return len(terms) == (CONSTANT in terms)
        return not mentions_costs(terms) and costless_terms(self).keys() <= {CONSTANT}

    def evaluate(self, c: Sequence[Any]) -> mpq:
        """The value at the cost vector c, for a form without ε and λ."""
        total = mpq(0)
        for j, a in terms_of(self).items():
            if j < CONSTANT:
                raise InputError(f"{self} has no value: it contains {_symbol_name(j, None)}")
            total += a if j == CONSTANT else a * rational(c[j])
        return total

    def format(self, names: Sequence[str] | None = None) -> str:
        """The whole form, which `repr` may shorten. With names, the cost of x is written c[x]."""
        text, terms = "", terms_of(self)
        for symbol in sorted(terms, key=display_order):
            a = terms[symbol]
            text += (" - " if a < 0 else " + ") if text else ("-" if a < 0 else "")
            size = format_rational(magnitude(a))
            if symbol == CONSTANT:
                text += size
            else:
                text += ("" if size == "1" else size + "*") + _symbol_name(symbol, names)
        return text or "0"

    def to_sympy(self, symbols: Sequence[Any] | None = None) -> Any:
        """A sympy expression, in the given symbols or names for the costs (default c0, c1, …)."""
        from linquery.algebra.sympy_terms import to_sympy

        return to_sympy(terms_of(self), symbols)

    @staticmethod
    def from_sympy(expression: Any, symbols: Sequence[Any] | None = None) -> Form:
        """The inverse of `to_sympy`. An expression that is not affine raises NonLinearError."""
        from linquery.algebra.sympy_terms import from_sympy

        return from_terms(from_sympy(expression, symbols))

    def __repr__(self) -> str:
        return render(self, "summary")

    def _repr_latex_(self) -> str:
        return render(self, "latex")

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Form):
            if self._terms == other._terms:
                return True
            written_out = not (has_definitions(self._terms) or has_definitions(other._terms))
            return not written_out and not add_multiple(self, -1, other)
        return self.is_constant and self._terms.get(CONSTANT, 0) == other

    def __hash__(self) -> int:
        if self.is_constant:
            return hash(self._terms.get(CONSTANT, 0))
        return hash(frozenset(terms_of(self).items()))

    def __bool__(self) -> bool:
        """False only for the form that is zero whatever c is."""
        return CONSTANT in self._terms or not self.is_constant

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (ancestors(self._terms), self._terms)

    def __deepcopy__(self, memo: object) -> Form:
        return self

    def __neg__(self) -> Form:
        return from_terms({j: -a for j, a in self._terms.items()})

    def __pos__(self) -> Form:
        return self

    def __add__(self, other: Any) -> Form:
        form = operand(other)
        return NotImplemented if form is None else shortened(add_multiple(self, 1, form))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Form:
        form = operand(other)
        return NotImplemented if form is None else shortened(add_multiple(self, -1, form))

    def __rsub__(self, other: Any) -> Form:
        form = operand(other)
        return NotImplemented if form is None else shortened(add_multiple(form, -1, self))

    def __mul__(self, other: Any) -> Form:
        form = operand(other)
        if form is None:
            return NotImplemented
        if form.is_constant:
            return scale(self, form._terms.get(CONSTANT, 0))
        if self.is_constant:
            return scale(form, self._terms.get(CONSTANT, 0))
        raise NonLinearError(f"the product ({self}) * ({form}) is not linear in c")

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Form:
        form = operand(other)
        if form is None:
            return NotImplemented
        if not form.is_constant:
            raise NonLinearError(f"the quotient ({self}) / ({form}) is not linear in c")
        return scale(self, divide(1, form._terms.get(CONSTANT, 0)))

    def __rtruediv__(self, other: Any) -> Form:
        form = operand(other)
        return NotImplemented if form is None else Form.__truediv__(form, self)


# The kernels below trust their arguments. Solvers call them where the operators' checks would
# cost too much. They define nothing unless they say so.

_new = object.__new__


def from_terms(terms: Terms) -> Form:
    """Wrap a dict of non-zero coefficients, which nobody may change afterwards."""
    form = _new(Form)
    form._terms = terms
    return form


def terms_of(form: Form) -> Mapping[int, Rational]:
    """The coefficients of the form multiplied out, which may take long."""
    return multiplied_out(form._terms)


def written_terms(form: Form) -> Mapping[Any, Rational]:
    """The coefficients with each definition as a symbol. Those of 1, ε and λ are the true ones."""
    return form._terms


def costless_terms(form: Form) -> dict[int, Rational]:
    """The constant and the terms in ε and λ."""
    return {j: a for j, a in form._terms.items() if type(j) is int and j < 0}


def defined(form: Form) -> Form:
    """The same form with its costs as one new symbol, which an oracle evaluates only once."""
    terms = form._terms
    for symbol in terms:
        if type(symbol) is int and symbol < 0:
            outside = costless_terms(form)
            inside = from_terms({j: a for j, a in terms.items() if j not in outside})
            return from_terms(defined(inside)._terms | outside)
    return form if len(terms) < 2 else from_terms({Definition(terms): 1})


def shortened(form: Form) -> Form:
    """The same form, `defined` if it is long."""
    return form if len(form._terms) <= LONG else defined(form)


ZERO = from_terms({})


def constant_form(value: Rational) -> Form:
    """The form that is `value` whatever c is."""
    return from_terms({CONSTANT: value}) if value else ZERO


def scale(form: Form, factor: Rational) -> Form:
    """factor·form."""
    return from_terms({j: a * factor for j, a in form._terms.items()}) if factor else ZERO


def add_multiple(form: Form, factor: Rational, other: Form) -> Form:
    """form + factor·other."""
    result = _new(Form)
    result._terms = terms = form._terms.copy()
    if factor:
        add_terms(terms, factor, other._terms)
    return result


def combine(factors: Iterable[Rational], forms: Iterable[Form], start: Form = ZERO) -> Form:
    """start + Σ factor·form, in time linear in the number of terms."""
    terms = start._terms.copy()
    for factor, form in zip(factors, forms):
        if factor:
            add_terms(terms, factor, form._terms)
    return from_terms(terms)


def primitive(form: Form) -> Form:
    """The positive multiple of the form whose coefficients are coprime ints."""
    return from_terms(coprime(terms_of(form)))


def coprime(terms: Mapping[Any, Rational]) -> Terms:
    """The positive multiple of some coefficients that is coprime ints."""
    *integers, _ = homogeneous(terms.values())
    divisor = gcd(*integers)
    return dict(zip(terms, integers if divisor == 1 else [a // divisor for a in integers]))


def without(form: Form, symbols: Container[int]) -> Form:
    """The form less its terms in some ε's and λ's."""
    return from_terms({j: a for j, a in form._terms.items() if j not in symbols})


def without_epsilons(form: Form, level: int) -> Form:
    """The form less its terms in ε_level and all later ε's and λ's."""
    largest = epsilon_symbol(level)
    return from_terms({j: a for j, a in form._terms.items() if type(j) is not int or j > largest})


def first_unused_index(forms: Iterable[Form]) -> int:
    """A k ≥ 1 such that no ε_i or λ_i with i ≥ k occurs in the forms."""
    lowest = min((j for form in forms for j in form._terms if type(j) is int and j < 0), default=0)
    return max(1, symbol_index(lowest) + 1)


def _symbol_name(symbol: int, names: Sequence[str] | None) -> str:
    if symbol >= 0 and isinstance(names, ParameterNames):
        return names[symbol]
    if symbol >= 0:
        return f"c{symbol}" if names is None else f"c[{names[symbol]}]"
    return f"{'ε' if is_epsilon(symbol) else 'λ'}{symbol_index(symbol)}"


def _unpickled(definitions: object, terms: Terms) -> Form:
    return from_terms(terms)


def operand(value: Any) -> Form | None:
    """The value as a form, or None for an array or the like, which has operators of its own."""
    if isinstance(value, Form):
        return value
    if type(value) is int:
        return constant_form(value)
    return constant_form(rational(value)) if is_scalar(value) else None
