"""The point that a user's function returns, as exact numbers."""

from __future__ import annotations

from typing import Any

from linquery.errors import InputError
from linquery.program import Vector
from linquery.rationals import rational


def returned_list(point: Any, size: int, author: object) -> list[Any] | None:
    """The entries of the point that a user's function has returned, unless it is None."""
    if point is not None and (isinstance(point, (dict, set)) or not hasattr(point, "__iter__")):
        raise InputError(f"{author} must return a list of {size} numbers, or None")
    return None if point is None else list(point)


def returned_vector(entries: list[Any] | None, size: int, author: object) -> Vector | None:
    """The entries of a returned point as exact numbers."""
    if entries is None:
        return None
    if len(entries) != size:
        raise InputError(f"{author} returned {len(entries)} coordinates, not {size}")
    try:
        return tuple(map(rational, entries))
    except InputError as error:
        raise InputError(f"{author} must return numbers: {error}") from None
