"""Exact numbers: how they come in, how they are divided, and how they are written.

Inside the solvers a number is an `int` or a gmpy2 `mpq`. The two mix exactly under +, − and ×,
and ints are several times faster. Only `/` could make a float, so division goes through
`divide`. Numbers that are handed to users are always `mpq`.
"""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from itertools import repeat
from math import isfinite, lcm
from operator import attrgetter, mul
from typing import Any, TypeAlias

from gmpy2 import mpq, mpz

from linquery.errors import InputError
from linquery.support.floats import LONG, note_exact, note_rounded, read_float
from linquery.support.names import shortened

Rational: TypeAlias = int | mpq

MAX_DIGITS = 100_000  # far beyond any model, and still read in a moment
MAX_EXPONENT = 100_000  # so that a few characters cannot stand for a huge number

_DECIMAL = re.compile(r"([+-]?)([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?)([0-9]+))?")
_FRACTION = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_DENOMINATOR = attrgetter("denominator")
_EXACT = 2.0**53  # below this, every integer is a float
_LONG_VECTOR = 50  # entries; for fewer, setting up a cache takes longer than converting them
_SHORT = 18  # digits; int() is quickest on short text, and refuses very long text


def rational(value: Any) -> Rational:
    """Read an int, Fraction, mpq, Decimal, sympy Rational, numpy number, text or float exactly.

    A float is the number that its author meant, as far as that shows. nan and inf are errors.

    >>> [rational(v) for v in (0.1 * 3, 1 / 3, "3/7", "1e3")]
    [mpq(3,10), mpq(1,3), mpq(3,7), 1000]
    """
    kind = type(value)
    if kind is int:
        return value  # type: ignore[no-any-return]
    if kind is mpq:
        return simplify(value)
    if isinstance(value, float):
        short = _short_float(value)
        return _of_float(value) if short is None else short
    if kind is Fraction:
        number = divide(int(value.numerator), int(value.denominator))
    elif isinstance(value, (str, Decimal)):
        number = parse_rational(str(value))
    elif isinstance(value, numbers.Integral) or is_bool(value):
        return int(value)
    elif isinstance(value, numbers.Rational):
        number = divide(int(value.numerator), int(value.denominator))
    elif isinstance(value, numbers.Real):
        return _of_float(value)
    else:
        raise InputError(f"{_shorten(repr(value))} is not a rational number")
    note_exact(number)
    return number


@lru_cache(1 << 14)  # prices come back again and again
def _short_float(value: float) -> Rational | None:
    """The value of a float that leaves no doubt: a rounded float32 has at least 8 characters."""
    if not -_EXACT < value < _EXACT:
        return None
    if value.is_integer():
        return int(value)
    return mpq(text) if len(text := float.__repr__(value)) < 8 else None


def _of_float(value: Any) -> Rational:
    """The value of a float of any width or library."""
    x = float(value)
    if not isfinite(x):
        return parse_rational(str(value))  # an error, unless it is only too large for a double
    text, doubt = read_float(value)
    number = simplify(mpq(text))
    if not isinstance(value, float) and getattr(value, "itemsize", 16) > 8:
        printed = parse_rational(str(value))
        if abs(value - x) > 0:  # it has more digits than a double, and they must agree
            bits = getattr(value, "_prec", None) or getattr(value, "precision", 64)
            error = abs(value * int(number.denominator) - int(number.numerator)) * 2 ** (bits - 4)
            if doubt or error > abs(int(number.numerator)) or not 0 < abs(x) < _EXACT:
                number, doubt = printed, LONG
        elif doubt and mpq(f"{float(printed):.{LONG - 2}e}") == printed:  # or fewer
            number, doubt = printed, 0
    if doubt:
        note_rounded(x, doubt)
    else:
        note_exact(number)
    return number


def is_bool(value: Any) -> bool:
    """Whether the value is Python's or numpy's True or False."""
    return type(value).__name__ in ("bool", "bool_")


def is_scalar(value: Any) -> bool:
    """Whether the value is one number, and not an array or the like. An mpz has a length too."""
    return type(value) is mpz or (hasattr(value, "__float__") and not hasattr(value, "__len__"))


def parse_rational(text: str, max_digits: int = MAX_DIGITS) -> Rational:
    """Read "7", "-3/4", "0.1" or "1e-3" without passing through a float."""
    if len(text) <= _SHORT and text.isdigit() and text.isascii():
        return int(text)
    text = text.strip()
    if len(text) > max_digits:
        raise InputError(f'"{_shorten(text)}" has more than {max_digits:,} digits')
    if fraction := _FRACTION.fullmatch(text):
        denominator = _integer(fraction[2])
        if not denominator:
            raise InputError(f'"{_shorten(text)}" divides by zero')
        return divide(_integer(fraction[1]), denominator)
    decimal = _DECIMAL.fullmatch(text)
    if not decimal or not (decimal[2] or decimal[3]):
        raise InputError(f'"{_shorten(text)}" is not a finite number')
    sign, integer, places, exponent_sign, exponent = decimal.groups("")
    exponent = exponent.lstrip("0")
    if len(exponent) > _SHORT or int(exponent or 0) > MAX_EXPONENT:
        raise InputError(f'the exponent of "{_shorten(text)}" is beyond ±{MAX_EXPONENT:,}')
    digits = _integer(sign + integer + places)
    shift = int(exponent_sign + (exponent or "0")) - len(places)
    power: int = 10 ** abs(shift)
    return digits * power if shift >= 0 else divide(digits, power)


def format_rational(value: Rational) -> str:
    """Write "7" or "-3/4". Unlike `str`, this works on integers of any length."""
    if type(value) is int and value.bit_length() > 4000:
        return mpz(value).digits()
    return str(value)


def simplify(value: Rational) -> Rational:
    """The same number, as an int if it is an integer."""
    return int(value) if value.denominator == 1 else value


def divide(numerator: Rational, denominator: Rational) -> Rational:
    """The exact quotient."""
    if type(numerator) is type(denominator) is int and not numerator % denominator:
        return numerator // denominator
    quotient = mpq(numerator, denominator)
    return int(quotient) if quotient.denominator == 1 else quotient


def as_mpq(vector: Sequence[Rational] | None) -> tuple[mpq, ...] | None:
    """Numbers as users get them. In a long vector equal ones are one object, which saves memory."""
    if vector is None:
        return None
    return tuple(map(mpq if len(vector) < _LONG_VECTOR else cache(mpq), vector))


def floor(value: Rational) -> int:
    """The greatest int that is at most `value`."""
    return value if type(value) is int else int(value.numerator // value.denominator)


def ceil(value: Rational) -> int:
    """The least int that is at least `value`."""
    return value if type(value) is int else -floor(-value)


def sign(value: Rational) -> int:
    """−1, 0 or 1."""
    return (value > 0) - (value < 0)


def magnitude(value: Rational) -> Rational:
    """The absolute value. mypy cannot type `abs` on a union."""
    return -value if value < 0 else value


def common_denominator(values: Iterable[Rational]) -> int:
    """The least positive int whose product with each value is an integer."""
    return lcm(*map(int, set(map(_DENOMINATOR, values))))


def homogeneous(c: Iterable[Rational]) -> list[Any]:
    """A positive multiple of (c, 1) in ints. Indexed by a symbol, it gives the symbol's value."""
    values = [*c, 1]
    if set(map(type, values)) == {int}:
        return values
    return list(map(int, map(mul, values, repeat(common_denominator(values)))))


def _integer(digits: str) -> int:
    return int(digits) if len(digits) <= _SHORT else int(mpz(digits.lstrip("+"), 10))


def _shorten(text: str) -> str:
    return shortened(text, 40)
