"""Numbers, counts and users' names as short plain text."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_UP, Context, Decimal, Inexact
from itertools import islice

from linquery.rationals import Rational, floor, format_rational, magnitude
from linquery.support.names import printable

_SIGNIFICANT = 6  # digits; the decimal is only a hint beside the exact number
_INTEGER_DIGITS = 12  # digits before the point, in a decimal without an exponent


def number_text(value: Rational) -> str:
    """The exact value, however long, with a short decimal beside a fraction.

    >>> from gmpy2 import mpq
    >>> [number_text(value) for value in (7, mpq(25, 2), mpq(-2, 3))]
    ['7', '25/2 (12.5)', '-2/3 (about -0.666667)']
    """
    if value.denominator == 1:
        return format_rational(value)
    digits, exact = decimal_text(value)
    return f"{format_rational(value)} ({'' if exact else 'about '}{digits})"


def decimal_text(value: Rational) -> tuple[str, bool]:
    """The value to six digits or two places, and whether that is exact. No float is involved.

    >>> decimal_text(2 * 10**5000 + 1)
    ('2e5000', False)
    """
    size = magnitude(value)
    digits = (
        max(_SIGNIFICANT, len(str(floor(size))) + 2) if size < 10**_INTEGER_DIGITS else _SIGNIFICANT
    )
    context = Context(
        prec=digits, rounding=ROUND_HALF_UP, Emax=MAX_EMAX, Emin=MIN_EMIN, flags=[], traps=[]
    )
    numerator, _, denominator = format_rational(value).partition("/")
    rounded = context.normalize(context.divide(Decimal(numerator), Decimal(denominator or 1)))
    style = "f" if -_SIGNIFICANT < rounded.adjusted() < _INTEGER_DIGITS else "e"
    return format(rounded, style).replace("+", ""), not context.flags[Inexact]


def counted(count: int, one: str, many: str | None = None) -> str:
    """Such as "1 leaf" or "2,000 leaves". `many` is needed unless it is `one` with an s."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(items: Iterable[str], count: int, most: int = 8) -> str:
    """The first of `count` items, in a phrase that is to stay within one line."""
    return ", ".join(islice(items, most)) + (f" and {count - most:,} more" if count > most else "")


def clipped(text: str, width: int) -> str:
    """Printable text, with its middle left out if it has more than `width` characters."""
    if len(text) > width:
        tail = width // 3
        text = text[: width - tail - 1] + "…" + text[len(text) - tail :]
    return printable(text)


def roughly(count: int) -> str:
    """A count to two digits.

    >>> roughly(7), roughly(362_880), roughly(10**400)
    ('7', '360,000', '1.0e+400')
    """
    rounded = Context(2).create_decimal(count)
    return f"{int(rounded):,}" if count < 10**9 else f"{rounded:.1e}"
