"""Plain numbers that compute as forms do, and note where Python's own would not."""

from __future__ import annotations

import numbers
import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from linquery.rationals import (
    Rational,
    is_scalar,
    magnitude,
    rational,
)
from linquery.running.results import infinity

_ROUNDING = mpq(1, 10**6)  # relative; more than single precision loses in a short computation
_CANCELLATION = mpq(1, 10**14)  # of the largest number on the way; more than a double loses


@dataclass
class Met:
    """What the `Exact` numbers of one run have met."""

    rounding: bool = False
    """An operation that Python's own numbers would have rounded."""
    tie: bool = False
    """A comparison of numbers that are equal, or nearly."""
    largest: Rational = 0
    """The greatest magnitude of a result of arithmetic."""

    def near(self, a: Rational, b: Rational) -> bool:
        """Whether rounding in such a run could account for the difference."""
        return magnitude(a - b) <= _ROUNDING * max(1, magnitude(b)) + _CANCELLATION * self.largest


def _exactly(operation: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    def method(self: Exact, other: Any) -> Any:
        if type(other) is Exact:
            other = other.value
        elif type(other) is not int:
            if not is_scalar(other):
                return NotImplemented
            if infinite := infinity(other):
                own = Fraction(self)
                return operation(infinite, own) if reflected else operation(own, infinite)
            self.met.rounding |= not isinstance(other, numbers.Rational)
            other = rational(other)
        result = operation(other, self.value) if reflected else operation(self.value, other)
        if type(result) is bool:
            self.met.tie = self.met.tie or self.met.near(self.value, other)
            return result
        self.met.rounding |= operation is operator.truediv
        if (size := abs(result)) > self.met.largest:
            self.met.largest = size
        return Exact.of(result, self.met)

    return method


class Exact(Fraction):
    """A Fraction that reads a float as the number that it stands for, just as forms do."""

    value: mpq  # the same number, for quick arithmetic
    met: Met
    _numerator: int
    _denominator: int

    def __new__(cls, *parts: Any) -> Exact:  # `statistics` makes numbers of its input's type
        plain = Fraction(*parts)
        return Exact.of(mpq(plain.numerator, plain.denominator), Met())

    @staticmethod
    def of(value: mpq, met: Met) -> Exact:
        number = object.__new__(Exact)  # Fraction's own constructor takes five times as long
        number._numerator, number._denominator = int(value.numerator), int(value.denominator)
        number.value, number.met = value, met
        return number

    __add__ = __radd__ = _exactly(operator.add)
    __mul__ = __rmul__ = _exactly(operator.mul)
    __sub__, __rsub__ = _exactly(operator.sub), _exactly(operator.sub, True)
    __truediv__, __rtruediv__ = _exactly(operator.truediv), _exactly(operator.truediv, True)
    __lt__, __le__, __eq__ = _exactly(operator.lt), _exactly(operator.le), _exactly(operator.eq)
    __gt__, __ge__ = _exactly(operator.gt), _exactly(operator.ge)
    __hash__ = Fraction.__hash__

    def __bool__(self) -> bool:
        return self != 0

    def __copy__(self) -> Exact:
        return self

    def __deepcopy__(self, memo: object) -> Exact:
        return self

    def __neg__(self) -> Any:
        return self * -1

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return -self if self < 0 else self
