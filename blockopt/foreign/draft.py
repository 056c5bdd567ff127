"""A model that is being copied from another library: its numbers made exact, its names distinct."""

from __future__ import annotations

import numbers
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from blockopt.files import ReadWarning
from blockopt.files.names import distinct
from blockopt.files.numerals import Limits
from blockopt.model import Model
from linquery.errors import InputError, prefixed
from linquery.program import Bound, Program, Row
from linquery.rationals import Rational, rational, simplify
from linquery.support.names import quote

_HUGE = 1e19  # no smaller float stands for infinity

Entries = Iterable[tuple[int, Any]]
"""Coefficients with the indices of their variables. Those of one variable are added up."""


def is_instance(value: object, module: str, name: str) -> bool:
    """`isinstance` for a class of another library, which is loaded if it has made the value."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def unsupported(what: str) -> InputError:
    """The error for a part of a model that can be neither solved nor left out."""
    return InputError(f"{what}; only linear rows and continuous or integer variables are supported")


class Draft:
    """Variables and rows, in the order in which they are added. A name may be missing."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._bounds: list[tuple[Bound, Bound]] = []
        self._integer: set[int] = set()
        self._rows: list[Row] = []
        self._limits = Limits()

    def add_variable(self, name: str | None, lower: Any, upper: Any, integer: bool) -> int:
        """Add a variable, and return its index."""
        j = len(self._names)
        try:
            self._bounds.append(self._sides(lower, upper, 0))
        except InputError as error:
            raise InputError(f"the bounds of {quote(name or f'x{j}')}: {error}") from None
        self._names.append(name or "")
        if integer:
            self._integer.add(j)
        return j

    def add_row(
        self, name: str | None, entries: Entries, lower: Any, upper: Any, constant: Rational = 0
    ) -> None:
        """Add the row lower ≤ entries·x + constant ≤ upper."""
        try:
            self._rows.append(
                Row(name or "", _summed(entries), *self._sides(lower, upper, constant))
            )
        except InputError as error:
            raise InputError(f"the row {quote(name or f'r{len(self._rows)}')}: {error}") from None

    def model(
        self, costs: Entries, offset: Any = 0, maximize: bool = False, name: str = ""
    ) -> Model:
        """The model with this objective."""
        with prefixed("the objective:"):
            terms, constant = _summed(costs), rational(offset)
        if self._limits.doubtful:
            warnings.warn(self._limits.doubt(), ReadWarning, stacklevel=4)
        labels = _distinct([row.name for row in self._rows], "r", "row")
        program = Program(
            tuple(_distinct(self._names, "x", "variable")),
            tuple(lower for lower, _ in self._bounds),
            tuple(upper for _, upper in self._bounds),
            tuple(Row(label, *row[1:]) for label, row in zip(labels, self._rows)),
            maximize,
            constant,
            frozenset(self._integer),
        )
        return Model(program, tuple(terms.get(j, 0) for j in range(len(self._names))), None, name)

    def _sides(self, lower: Any, upper: Any, constant: Rational) -> tuple[Bound, Bound]:
        """A huge float is read as its text would be in a file, where 1e30 is infinite."""

        def side(value: Any, read: Callable[[str], Bound]) -> Bound:
            if value is None:
                return None
            is_float = isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational)
            if is_float and not abs(float(value)) < _HUGE and read(str(value)) is None:
                return None
            return simplify(rational(value) - constant)

        return side(lower, self._limits.lower), side(upper, self._limits.upper)


def _summed(entries: Entries) -> dict[int, Rational]:
    terms: dict[int, Rational] = {}
    for j, a in entries:
        terms[j] = simplify(terms[j] + rational(a)) if j in terms else rational(a)
    return {j: terms[j] for j in sorted(terms) if terms[j]}


def _distinct(names: Sequence[str], prefix: str, kind: str) -> list[str]:
    """The names, with a default for each that is missing and a suffix on each that is repeated."""
    given = [name for name in names if name]
    spelled = distinct([*given, *(f"{prefix}{k}" for k, name in enumerate(names) if not name)])
    own, defaults = iter(spelled), iter(spelled[len(given) :])
    found = [next(own if name else defaults) for name in names]
    for name, new in zip(names, found):
        if name and new != name:
            message = f"{kind} names are repeated: the second {quote(name)} is now {quote(new)}"
            warnings.warn(message, ReadWarning, stacklevel=5)
            break
    return found
