"""Numbers, vectors and matrices by position: lists, arrays, tables or sympy matrices.

`what` is always what an error calls the value.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Set
from typing import Any, TypeAlias

from linquery.errors import InputError
from linquery.inputs.labels import frame_rows, is_frame, is_series
from linquery.program import Bound, Vector
from linquery.rationals import Rational, format_rational, rational

Kept: TypeAlias = type[Any] | tuple[()]
"""A class whose instances are left as they are: `Form`, where costs may be forms."""

_INFINITIES = {"inf": 1, "infinity": 1, "oo": 1, "-inf": -1, "-infinity": -1, "-oo": -1}


def is_sequence(value: Any) -> bool:
    """Whether `value` holds several things in order. Text does not count."""
    if isinstance(value, (list, tuple)):
        return True
    if isinstance(value, (str, bytes, Mapping, Set)):
        return False
    return bool(value.shape) if hasattr(value, "shape") else isinstance(value, Iterable)


def as_list(value: Any, what: str, contents: str, length: int | None = None) -> list[Any]:
    """The items of a sequence, of the given length if there is one. A matrix's items are rows."""
    if not is_sequence(value):
        raise InputError(f"{what} must be a list of {contents}, not {type(value).__name__}")
    if len(getattr(value, "shape", ())) != 2:
        array = value.to_numpy() if is_series(value) else value
        # tolist() is quicker, but would turn the float32 0.1 into 0.10000000149.
        is_plain = getattr(getattr(array, "dtype", None), "char", None) in ("l", "q", "d")
        items: list[Any] = array.tolist() if is_plain else list(array)
    elif is_frame(value):
        items = frame_rows(value)
    elif hasattr(value, "is_Matrix"):
        items = value.tolist()
    else:
        import numpy

        items = list(numpy.asarray(value.toarray() if hasattr(value, "toarray") else value))
    if length is not None and len(items) != length:
        raise InputError(f"{what} has length {len(items)}, but must have length {length}")
    return items


def as_vector(value: Any, what: str, contents: str, length: int | None = None) -> list[Any]:
    """Like `as_list`, but a matrix with one row or one column counts as a list of its entries."""
    shape = getattr(value, "shape", ())
    if len(shape) == 2 and 1 in shape:
        value = [entry for row in as_list(value, what, contents) for entry in row]
    return as_list(value, what, contents, length)


def read_number(value: Any, what: str) -> Rational:
    """`rational`, with the number's place in the error."""
    try:
        return rational(value)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None


def read_numbers(
    values: Collection[Any], place: Callable[[int], str], kept: Kept = ()
) -> list[Rational]:
    """Exact numbers. `place(k)` is what an error calls the kth value."""
    try:
        return [a if type(a) is int or isinstance(a, kept) else rational(a) for a in values]
    except InputError:  # only now is it worth naming each place
        return [
            a if isinstance(a, kept) else read_number(a, place(k)) for k, a in enumerate(values)
        ]


def read_vector(vector: Any, what: str, length: int | None = None, kept: Kept = ()) -> Vector:
    """A sequence of exact numbers."""
    entries = as_vector(vector, what, "numbers", length)
    return tuple(read_numbers(entries, lambda j: f"entry {j} of {what}", kept))


def read_integer(value: Any, what: str, least: int | None = None) -> int:
    """An integer of any numeric type, at least `least` if that is given."""
    number = read_number(value, what)
    if not isinstance(number, int):
        raise InputError(f"{what} is {number}, not an integer")
    if least is not None and number < least:
        raise InputError(f"{what} is {format_rational(number)}, but must be at least {least}")
    return number


def read_bound(value: Any, side: int, what: str = "a bound") -> Bound:
    """A lower (side −1) or upper (side +1) bound. None and an infinity on that side are none."""
    if value is None or type(value) is int:
        return value
    try:
        return read_number(value, what)
    except InputError:
        if _INFINITIES.get(str(value).lower().removeprefix("+")) == side:
            return None
        raise
