"""What the author of a float meant, and a note of the numbers for which that is not known."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, ParamSpec

from linquery.errors import InputError

P = ParamSpec("P")

LONG = 12
"""A decimal fraction of so many significant digits may have been rounded."""

NARROW = {7: 2.0**-22, 4: 2.0**-9}
"""`LONG` for a float32 and a float16, each with the relative error of a short computation."""


def significant_digits(text: str) -> int:
    """The number of digits of a decimal, from the first to the last that is not zero."""
    return len(text.partition("e")[0].replace(".", "").strip("+-0"))


def is_single(x: float) -> bool:
    """Whether a float has the bits of a float32. What is left by cancellation has fewer."""
    mantissa = math.frexp(x)[0]
    return not mantissa * 2**24 % 1 and bool(mantissa * 2**16 % 1)


def read_float(value: Any, width: int = 8) -> tuple[str, int]:
    """The number that a finite float of Python or numpy stands for, as text, and a doubt.

    That is a short decimal or a simple fraction within a few units in the float's last place, if
    one is too simple to be there by chance. The doubt is then 0. Otherwise it is the shortest
    decimal that gives the float, and the doubt is the number of digits from which a float of this
    width may have been rounded.
    """
    x = float(value)
    bits, held = {2: (11, 3), 4: (24, 6)}.get(getattr(value, "itemsize", width), (53, 15))
    text, few, ulp = repr(x), held * 3 // 4, math.ulp(x) * 2 ** (53 - bits)
    if bits < 53:
        text = next(t for k in range(9) if abs(float(t := f"{x:.{k}e}") - x) <= ulp / 2)
    digits = significant_digits(text)
    if x.is_integer() and (digits > few or abs(x) < 2**bits):
        return str(int(x)), 0
    if digits <= few:
        return text, 0
    size, near = abs(x), ulp * held / 3.5
    doubt = few + 1 if bits == 53 else (held + 1) * (digits > held)
    if digits <= held:  # it may have been typed, and only a far simpler number takes its place
        most = 10 ** (digits - held // 2)
    elif (off := abs(float(short := f"{x:.{few - 1}e}") - x)) <= 8 * near and (
        off <= near or (bits == 53 and significant_digits(short) <= 5)  # such as 1.1 - 1
    ):
        text, doubt = short, 0
        most = 10 ** significant_digits(short)
    else:
        most = 10**few
    rest, p, q, last_p, last_q = size, 1, 0, 0, 1
    while rest < most:  # the convergents p/q of the continued fraction
        term = int(rest)
        p, q, last_p, last_q = term * p + last_p, term * q + last_q, p, q
        if p * q >= most:
            break
        if -near <= p / q - size <= near:
            return f"{-p if x < 0 else p}/{q}", 0
        rest = 1 / (rest - term) if rest > term else most
    if doubt and digits > held and bits == 53 and is_single(x):  # numpy may have widened it
        narrow = read_float(x, 4)
        return (text, doubt) if narrow[1] else narrow
    return text, doubt


@dataclass
class Precision:
    """Which numbers of a model may have been rounded before it reached us."""

    digits: int = 0
    """The decimal fractions with at least so many significant digits; none if it is 0."""
    exact: set[Any] = field(default_factory=set)
    """Except these, which were given as fractions, text or short floats."""
    error: float = 0
    """The relative error of the coarsest kind of float among them, unless all are doubles."""
    as_floats: bool = False
    """Whether the user has said that they are known only to their last digits."""

    def add(self, digits: int, error: float, exact: Iterable[Any] = ()) -> None:
        """Take in what is known about more numbers."""
        self.digits = min(self.digits or digits, digits or self.digits)
        self.error = max(self.error, error)
        self.exact.update(exact)


def chosen_precision(precision: Precision | None, numbers: str | None) -> Precision | None:
    """What is left to be watched after the user's choice of `numbers`, if anything."""
    if numbers not in (None, "exact", "float"):
        raise InputError(f'numbers must be "exact" or "float", not {numbers!r}')
    if precision is None or numbers is None:
        return precision
    return None if numbers == "exact" else replace(precision, as_floats=True)


_precision: ContextVar[Precision | None] = ContextVar("precision", default=None)


@contextmanager
def noting_precision() -> Iterator[Precision]:
    """The precision of all the numbers that are read within the block."""
    token = _precision.set(found := Precision())
    try:
        yield found
    finally:
        _precision.reset(token)


def keeping_precision(initialise: Callable[P, None]) -> Callable[P, None]:
    """Let an `__init__` give its object the `precision` of the numbers that it reads."""

    @wraps(initialise)
    def noted(*args: P.args, **kwargs: P.kwargs) -> None:
        with noting_precision() as precision:
            initialise(*args, **kwargs)
        if precision.digits or precision.exact:
            object.__setattr__(args[0], "precision", precision)

    return noted


def note_exact(number: Any) -> None:
    """Tell `noting_precision` of a number that is exact whatever its digits."""
    if type(number) is not int and (precision := _precision.get()) is not None:
        precision.exact.add(number)


def note_rounded(value: float, digits: int = LONG) -> None:
    """Tell `noting_precision` of a number that may have been rounded."""
    if (precision := _precision.get()) is not None:
        precision.add(digits, NARROW.get(digits, NARROW[7] if is_single(value) else 0))
