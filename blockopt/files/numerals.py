"""Numbers as model files write them. Each spelling is parsed once, and then looked up."""

from __future__ import annotations

import re
from functools import cache

from gmpy2 import mpq

from linquery.errors import InputError
from linquery.program import Bound
from linquery.rationals import (
    MAX_DIGITS,
    Rational,
    format_rational,
    magnitude,
    parse_rational,
    simplify,
)
from linquery.support.floats import LONG, note_exact, note_rounded, significant_digits
from linquery.support.names import quote

INFINITIES = frozenset({"inf", "infinity"})

_LEAST_INFINITE = 10**20  # the least number that solvers write for infinity
_BEYOND_FLOATS = 18 * 10**307  # just above the largest double, so no solver wrote it for infinity
_CUSTOMARY = frozenset(10**exponent for exponent in (20, 21, 30, 31, 100))
_MAX_PLACES = 400  # enough for the shortest decimal of any float
_SIMPLE = re.compile(r"[+-]?[0-9]{1,30}(?:\.[0-9]{0,30}(?:[eE][+-]?[0-9]{1,2})?)?")
_FORTRAN = re.compile(r"(?<=[0-9.])[dD](?=[+-]?[0-9]+$)")


def number(word: str) -> Rational:
    """`parse_rational`, with short cuts and Fortran's 1D3 for 1E3. A long decimal is noted."""
    if len(word) < 19 and word.isdigit() and word.isascii():
        return int(word)
    if _SIMPLE.fullmatch(word):
        value = simplify(mpq(word.removeprefix("+")))
        return value if len(word) <= LONG else _noted(word, value)
    return _noted(word := _FORTRAN.sub("e", word), parse_rational(word))


def _noted(word: str, value: Rational) -> Rational:
    if "/" in word:
        note_exact(value)
    elif type(value) is not int and significant_digits(word.lower()) >= LONG:
        note_rounded(float(word))
    return value


def is_decimal(value: Rational) -> bool:
    return pow(10, _MAX_PLACES, int(value.denominator)) == 0


def spelled(value: Rational) -> str:
    """A decimal if there is one, else a fraction. No exponent, which could mean infinity."""
    text = format_rational(value)
    if value.denominator > 1 and is_decimal(value):
        places = min(int(value.denominator).bit_length(), _MAX_PLACES)
        digits = format_rational(int(magnitude(value) * 10**places)).zfill(places + 1)
        text = f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:].rstrip('0')}"
    if len(text) >= MAX_DIGITS:
        raise InputError(f"{quote(text)} is beyond the limit of {MAX_DIGITS:,} digits")
    return text


class Limits:
    """The bounds of variables and the sides of rows, from their spelling. None is infinite.

    Solvers that use floats write 1e30 or the like for infinity, and read anything from 1e20 on as
    infinite. So do we, but only on the side that it would leave unbounded, and only if the number
    has an exponent and fits a float. `doubtful` lists those that are no customary infinity.
    """

    def __init__(self) -> None:
        self.lower = cache(lambda word: self._limit(word, -1))
        self.upper = cache(lambda word: self._limit(word, 1))
        self.exact = cache(number)
        self.doubtful: list[str] = []

    def sides(self, relation: str, word: str) -> tuple[Bound, Bound]:
        """The lower and upper side of `... relation word`, with "<=", ">=" or "="."""
        if relation == "<=":
            return None, self.upper(word)
        if relation == ">=":
            return self.lower(word), None
        return self.exact(word), self.exact(word)

    def _limit(self, word: str, side: int) -> Bound:
        if word.lower().removeprefix("-" if word[0] == "-" else "+") in INFINITIES:
            if (word[0] == "-") != (side < 0):
                raise InputError(f"no number is at {'most' if side > 0 else 'least'} {quote(word)}")
            return None
        value = number(word)
        size = side * value
        if not _LEAST_INFINITE <= size < _BEYOND_FLOATS or not re.search("[dDeE]", word):
            return value
        if size not in _CUSTOMARY and size < 10**308:
            self.doubtful.append(word)
        return None

    def doubt(self) -> str:
        return (
            f"{quote(self.doubtful[0])} was read as infinite, as other solvers read it; "
            "write all its digits if it is finite"
        )
