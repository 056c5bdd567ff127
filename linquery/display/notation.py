"""The parts that every display is made of, as plain text. `latex.Typeset` typesets the same parts.

A display is a function of an object and a notation, so its words are written once. Formulas are
put together from `number`, `name`, `form` and the like, and enter a sentence through `math`. Each
part has a bounded size: what is left out is counted, and a rounded number is marked.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from heapq import nsmallest
from itertools import islice
from typing import TypeAlias

from linquery.algebra.forms import Form, from_terms, terms_of
from linquery.algebra.inequalities import Inequality, solved
from linquery.algebra.symbols import (
    CONSTANT,
    ParameterNames,
    display_order,
    is_epsilon,
    symbol_index,
)
from linquery.rationals import Rational, format_rational, magnitude
from linquery.support.text import clipped, counted, decimal_text, number_text

Names: TypeAlias = Sequence[str] | None

TERMS = 12
"""The terms of a sum, or items of a collection, that are shown: about one line."""

LINES = 16
"""The lines of a table or list that are shown: about half a screen."""

_BITS = 160  # of the numerator and denominator of a number that is written in full
_NAME = 40  # characters, so that one long name leaves room for the rest of a line
_SENTENCE = 600  # characters; our own sentences are shorter, so only users' text is cut


class Notation:
    """Plain text.

    >>> TEXT.form(sum(Form.costs(1000)) * 10**100, terms=2)
    '~1e100*c0 + ~1e100*c1 + … (998 more terms)'
    """

    at_most, at_least, less, times, member = "<=", ">=", "<", "*", "in"
    braces, comma, minus, greater = ("{", "}"), ", ", "-", ">"

    def number(self, value: Rational) -> str:
        """The number, rounded only if it is very long."""
        return self.rounded(value) if is_long(value) else format_rational(value)

    def rounded(self, value: Rational) -> str:
        """The first digits, marked as an approximation."""
        return "~" + decimal_text(value)[0]

    def value(self, value: Rational) -> str:
        """A number that stands alone, so that a fraction has room for its decimal."""
        return self.rounded(value) if is_long(value) else number_text(value)

    def words(self, text: str) -> str:
        """Literal text within a formula."""
        return text

    def name(self, text: str) -> str:
        """A user's name within a formula."""
        return self.words(clipped(text, _NAME))

    def variable(self, text: str) -> str:
        """The name of a variable."""
        return self.name(text)

    def symbol(self, symbol: int, names: Names) -> str:
        """A parameter, a cost, an ε or a λ."""
        if symbol >= 0 and isinstance(names, ParameterNames):
            return self.variable(names[symbol])
        return self.indexed(symbol, names)

    def indexed(self, symbol: int, names: Names) -> str:
        """A cost, an ε or a λ."""
        if symbol >= 0 and names is not None:
            return f"c[{self.variable(names[symbol])}]"
        return from_terms({symbol: 1}).format()

    def omitted(self, count: int, noun: str) -> str:
        """What stands in a formula for the parts that are left out."""
        return self.words(f"… ({counted(count, 'more ' + noun)})")

    def sum(
        self, coefficients: Mapping[int, Rational], spell: Callable[[int], str], terms: int = TERMS
    ) -> str:
        """The first terms of Σ coefficient·spell(symbol)."""
        text = ""
        for symbol in nsmallest(terms, coefficients, key=display_order):
            size = magnitude(coefficients[symbol])
            signs = (" + ", f" {self.minus} ") if text else ("", self.minus)
            text += signs[coefficients[symbol] < 0]
            if symbol == CONSTANT:
                text += self.number(size)
            else:
                text += ("" if size == 1 else self.number(size) + self.times) + spell(symbol)
        if len(coefficients) > terms:
            text += " + " + self.omitted(len(coefficients) - terms, "term")
        return text or "0"

    def listed(self, items: Iterable[str], count: int, noun: str, limit: int = TERMS) -> str:
        """The first of `count` formulas, with commas between them."""
        rest = [self.omitted(count - limit, noun)] if count > limit else []
        return self.comma.join([*islice(items, limit), *rest])

    def form(self, form: Form, names: Names = None, terms: int = TERMS) -> str:
        """An affine form."""
        return self.sum(terms_of(form), lambda symbol: self.symbol(symbol, names), terms)

    def inequality(self, stated: Inequality, names: Names = None, terms: int = TERMS) -> str:
        """An inequality, with each term on the side where it is positive."""
        left, right = (self.form(side, names, terms) for side in stated.sides())
        return f"{left} {self.less if stated.strict else self.at_most} {right}"

    def conditions(self, stated: Iterable[Inequality], names: Names) -> list[str]:
        """Inequalities with the constant on the right. Two that are opposite make one equation."""
        signs = {"<=": self.at_most, ">=": self.at_least, "<": self.less}
        parts, formulas = list(map(solved, stated)), []
        for left, relation, right in parts:
            is_equation = {(left, "<=", right), (left, ">=", right)} <= set(parts)
            if not (is_equation and relation == ">="):
                sign = "=" if is_equation and relation == "<=" else signs.get(relation, relation)
                formulas.append(f"{self.form(left, names)} {sign} {self.form(right)}")
        return formulas

    def math(self, formula: str) -> str:
        """A formula within a sentence or a table."""
        return formula

    def prose(self, text: str) -> str:
        """Words that may hold users' names, outside formulas."""
        return clipped(text, _SENTENCE)

    def strong(self, text: str) -> str:
        """Words that stand out."""
        return text

    def bullets(self, items: Iterable[str]) -> str:
        """A list."""
        return "\n".join(f"- {item}" for item in items)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]], count: int) -> str:
        """The first of `count` rows under a header. Columns with nothing in them are dropped."""
        shown = [list(row) for row in islice(rows, LINES)]
        if not shown:
            return ""
        columns = [column for column in zip(header, *shown) if any(column[1:])]
        rest = f"… and {count - len(shown):,} more." if count > len(shown) else ""
        return self.page(self.grid(columns), rest)

    def grid(self, columns: Sequence[Sequence[str]]) -> str:
        """A whole table, from columns that begin with their headings."""
        widths = [max(map(len, column)) for column in columns]
        lines = ("  ".join(map(str.ljust, row, widths)) for row in zip(*columns))
        return "\n".join(f"  {line}".rstrip() for line in lines)

    def system(self, lines: Sequence[tuple[str, str, str]]) -> str:
        """Formulas one under the other, each with words before it and a note after it."""
        return self.grid([column for column in zip(*lines) if any(column)])

    def page(self, *parts: str) -> str:
        """Sentences, lists and tables one after the other. Empty ones are left out."""
        return "\n".join(filter(None, parts))


class Drawn(Notation):
    """One line of Unicode for a picture. Control codes, which no name holds, enclose subscripts."""

    at_most, at_least, times, minus = "≤", "≥", " ", "−"
    subscript = "\x01{}\x02"

    def number(self, value: Rational) -> str:
        return super().number(value).replace("-", self.minus)

    def indexed(self, symbol: int, names: Names) -> str:
        if symbol < 0:
            letter = "ε" if is_epsilon(symbol) else "λ"
            return letter + self.subscript.format(symbol_index(symbol))
        index = symbol if names is None else self.variable(names[symbol])
        return "c" + self.subscript.format(index)


TEXT, DRAWN = Notation(), Drawn()


def is_long(value: Rational) -> bool:
    """Whether the number has too many digits to be read."""
    return value.numerator.bit_length() + value.denominator.bit_length() > _BITS
