"""SMT-LIB terms over the reals."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from linquery.algebra.definitions import Computed, Definition
from linquery.algebra.forms import Form, from_terms, written_terms
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import CONSTANT
from linquery.program import Bound
from linquery.rationals import Rational, format_rational, magnitude


def number(value: Rational) -> str:
    """A rational constant."""
    parts = [part + ".0" for part in format_rational(magnitude(value)).split("/")]
    text = _apply("/", parts, "")
    return f"(- {text})" if value < 0 else text


def linear(coefficients: Mapping[int, Rational], symbols: Sequence[str] | Mapping[int, str]) -> str:
    """The sum of each coefficient times the symbol with its index, and the constant."""
    return total(
        number(a) if j == CONSTANT else symbols[j] if a == 1 else f"(* {number(a)} {symbols[j]})"
        for j, a in coefficients.items()
    )


class CostTerms(Computed[str]):
    """Writes forms with the given terms for the costs.

    Each definition that they use becomes a function, whose name starts with `prefix`.
    """

    def __init__(self, costs: Sequence[str], prefix: str) -> None:
        self.costs, self._prefix = costs, prefix
        self._declarations: list[str] = []

    def compute(self, definition: Definition) -> str:
        name = f"{self._prefix}{len(self)}"
        body = self.form(from_terms(definition.terms))
        self._declarations.append(f"(define-fun {name} () Real {body})")
        return name

    def form(self, form: Form) -> str:
        """The form's value."""
        terms = written_terms(form)
        names = {j: self.costs[j] if type(j) is int else self[j] for j in terms if j != CONSTANT}
        return linear(terms, names)

    def inequality(self, stated: Inequality) -> str:
        """That the inequality holds."""
        return f"({'<' if stated.strict else '<='} {self.form(stated.form)} 0.0)"

    def declarations(self) -> list[str]:
        """The lines that must come before what has been written since the last call."""
        lines, self._declarations = self._declarations, []
        return lines


def between(term: str, lower: Bound, upper: Bound) -> str:
    """That the term is within the bounds."""
    sides = ((">=", lower), ("<=", upper))
    return every(f"({op} {term} {number(side)})" for op, side in sides if side is not None)


def total(summands: Iterable[str]) -> str:
    """The sum."""
    return _apply("+", summands, "0.0")


def every(statements: Iterable[str]) -> str:
    """The conjunction."""
    return _apply("and", statements, "true")


def some(statements: Iterable[str]) -> str:
    """The disjunction."""
    return _apply("or", statements, "false")


def _apply(operator: str, operands: Iterable[str], neutral: str) -> str:
    listed = [operand for operand in operands if operand != neutral] or [neutral]
    return listed[0] if len(listed) == 1 else f"({operator} {' '.join(listed)})"
