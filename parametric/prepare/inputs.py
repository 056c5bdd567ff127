"""Matrices, rows and bounds as users write them: lists, arrays, tables or sympy matrices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, NamedTuple

from linquery.errors import InputError
from linquery.program import Bound, Row, Vector
from linquery.rationals import Rational, rational
from linquery.support.labels import frame_rows, is_frame, is_series, lined_up, positions_of
from linquery.support.lookup import LabelNames, as_texts, places
from linquery.support.names import quote, suggestion

_SENSES = {"=": "=", "==": "=", "<=": "<=", "≤": "<=", ">=": ">=", "≥": ">="}
_INFINITIES = {"inf": 1, "infinity": 1, "oo": 1, "-inf": -1, "-infinity": -1, "-oo": -1}


def is_sequence(value: Any) -> bool:
    """Whether `value` holds several things in order. Text does not count."""
    if isinstance(value, (list, tuple)):
        return True
    if isinstance(value, (str, bytes, Mapping, Set)):
        return False
    return bool(value.shape) if hasattr(value, "shape") else isinstance(value, Iterable)


def as_list(value: Any, name: str, contents: str, length: int | None = None) -> list[Any]:
    """The items of a sequence, of the given length if there is one. Errors call it `name`.

    The items of a matrix are its rows.
    """
    if not is_sequence(value):
        raise InputError(f"{name} must be a list of {contents}, not {type(value).__name__}")
    if len(getattr(value, "shape", ())) != 2:
        items = list(value.to_numpy() if is_series(value) else value)
    elif is_frame(value):
        items = frame_rows(value)
    elif hasattr(value, "is_Matrix"):
        items = value.tolist()
    else:
        import numpy  # not tolist(), which would turn the float32 0.1 into 0.10000000149

        items = list(numpy.asarray(value.toarray() if hasattr(value, "toarray") else value))
    if length is not None and len(items) != length:
        raise InputError(f"{name} has length {len(items)}, but must have length {length}")
    return items


def as_vector(value: Any, name: str, contents: str, length: int | None = None) -> list[Any]:
    """Like `as_list`, but a matrix with one row or one column counts as a list of its entries."""
    shape = getattr(value, "shape", ())
    if len(shape) == 2 and 1 in shape:
        value = [entry for row in as_list(value, name, contents) for entry in row]
    return as_list(value, name, contents, length)


def one_or_each(value: Any, name: str, contents: str, length: int) -> list[Any]:
    """A list of the given length, from such a list or from one item that stands for all."""
    return as_vector(value, name, contents, length) if is_sequence(value) else [value] * length


def read_number(value: Any, name: str) -> Rational:
    """`rational`, with the number's place in the error."""
    try:
        return rational(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def read_vector(vector: Any, name: str, length: int | None = None) -> Vector:
    """A sequence of exact numbers."""
    entries = enumerate(as_vector(vector, name, "numbers", length))
    return tuple(
        [a if type(a) is int else read_number(a, f"entry {j} of {name}") for j, a in entries]
    )


def read_named(vector: Any, name: str, variables: Sequence[str]) -> Vector:
    """A number for each of these variables, in their order or by label."""
    if hasattr(vector, "iloc"):
        _, (vector,) = lined_up("variable", variables, **{name: vector})
    return read_vector(vector, name, len(variables))


class PrintedPoint(NamedTuple):
    """A point, and the significant digits to which its writer rounds, if those are known."""

    values: Vector
    digits: int | None = None


def read_start(start: Any, variables: Sequence[str]) -> PrintedPoint | None:
    """A point, if one is given. A mapping by name or position may leave out zeros."""
    if not isinstance(start, Mapping):
        return None if start is None else PrintedPoint(read_named(start, "start", variables))
    index, values = places(variables), dict[int, Any]()
    for (key, value), j in zip(start.items(), positions_of(list(start), index, len(variables))):
        if j is None:
            name = str(key)
            raise InputError(f"start: there is no variable {quote(name)}{suggestion(name, index)}")
        if j in values:
            raise InputError(f"start: {quote(variables[j])} is given twice")
        values[j] = value
    return read_start([values.get(j, 0) for j in range(len(variables))], variables)


def read_matrix(matrix: Any, width: int | None, name: str) -> list[Vector]:
    """The rows of a matrix, all of the given width or else of the first row's."""
    rows: list[Vector] = []
    for i, row in enumerate(as_list(matrix, name, "rows")):
        rows.append(read_vector(row, f"row {i} of {name}", len(rows[0]) if rows else width))
    return rows


def read_bound(value: Any, side: int, name: str = "a bound") -> Bound:
    """A lower (side −1) or upper (side +1) bound. None and an infinity on that side are open."""
    if value is None or type(value) is int:
        return value
    try:
        return read_number(value, name)
    except InputError:
        if _INFINITIES.get(str(value).lower().removeprefix("+")) == side:
            return None
        raise


def read_bounds(
    lower: Any, upper: Any, size: int | None
) -> tuple[tuple[Bound, ...], tuple[Bound, ...]]:
    """Lower and upper bounds, each given once or for every variable."""
    if size is None:
        sizes = [len(bounds) for bounds in (lower, upper) if is_sequence(bounds)]
        if not sizes:
            raise InputError("without rows, give the bounds as lists, one entry a variable")
        size = sizes[0]
    lows = one_or_each(lower, "lower", "numbers", size)
    highs = one_or_each(upper, "upper", "numbers", size)
    return (
        tuple(read_bound(bound, -1, f"lower bound {j}") for j, bound in enumerate(lows)),
        tuple(read_bound(bound, 1, f"upper bound {j}") for j, bound in enumerate(highs)),
    )


def read_rows(matrix: Sequence[Vector], b: Any, senses: Any) -> tuple[Row, ...]:
    """The rows matrix·x `senses` b."""
    return tuple(
        Row(f"r{i}", {j: a for j, a in enumerate(row) if a}, *sides)
        for i, (row, sides) in enumerate(zip(matrix, read_sides(b, senses, len(matrix))))
    )


def read_sides(b: Any, senses: Any, count: int) -> list[tuple[Bound, Bound]]:
    """The lower and upper side of each row. An entry of b that is a pair is a range."""
    listing = as_list if getattr(b, "shape", ()) == (count, 2) else as_vector
    rights, signs = listing(b, "b", "numbers", count), one_or_each(senses, "senses", "texts", count)
    sides = []
    for i, (right, written) in enumerate(zip(rights, signs)):
        name, sense = f"entry {i} of b", _SENSES.get(str(written))
        if sense is None:
            raise InputError(f'the sense of row {i} is "{written}"; use "<=", ">=" or "="')
        if is_sequence(right):
            low, high = as_list(right, name, "numbers", 2)
        elif sense == "=":
            low = high = read_number(right, name)
        else:
            low, high = (None, right) if sense == "<=" else (right, None)
        sides.append((read_bound(low, -1, name), read_bound(high, 1, name)))
    return sides


def read_names(names: Any, length: int, what: str = "names") -> tuple[str, ...]:
    """Distinct names, one for each of `length` things."""
    listed = as_vector(names, what, "texts", length)
    texts = as_texts(names if isinstance(names, LabelNames) else listed)
    seen: set[str] = set()
    for text in texts:
        if text in seen or not text:
            raise InputError(f'{what} has "{text}" twice' if text else f"{what} has an empty name")
        seen.add(text)
    return texts


def returned_list(point: Any, size: int, author: object) -> list[Any] | None:
    """The entries of the point that a user's function has returned, unless it is None."""
    if point is not None and (isinstance(point, (dict, set)) or not hasattr(point, "__iter__")):
        raise InputError(f"{author} must return a list of {size} numbers, or None")
    return None if point is None else list(point)


def returned_vector(entries: list[Any] | None, size: int, author: object) -> Vector | None:
    """Those as exact numbers."""
    if entries is None:
        return None
    if len(entries) != size:
        raise InputError(f"{author} returned {len(entries)} coordinates, not {size}")
    try:
        return tuple(map(rational, entries))
    except InputError as error:
        raise InputError(f"{author} must return numbers: {error}") from None
