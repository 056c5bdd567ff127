"""What a user's algorithm may return, and how the forms in it are found and evaluated.

A result is nested lists, tuples, dicts and sets of None, booleans, text, rationals, ±inf and forms.
It may also be `Raised`.
"""

from __future__ import annotations

import numbers
from collections import deque
from collections.abc import Callable, Iterator, Mapping, MappingView, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from math import inf
from typing import Any

from gmpy2 import mpq

from linquery.algebra.forms import Form, constant_form
from linquery.algebra.valuation import Valuation
from linquery.errors import InputError
from linquery.program import Answer
from linquery.rationals import Rational, rational

MAX_NESTING = 50  # well within Python's recursion limit; it also stops a list that holds itself
_NARROW = ("float16", "float32")  # `tolist` would widen them, and show their rounding


@dataclass(frozen=True)
class Raised:
    """The result of a run that ended in an exception which the caller asked to `catch`.

    Two are equal if their `type` is, since a message may spell out costs.
    """

    type: str
    """The name of the exception's class."""
    message: str = field(default="", compare=False)


_PLAIN = frozenset([type(None), int, bool, str, mpq, Raised])


def map_forms(data: Any, convert: Callable[[Form], Any], depth: int = 0) -> Any:
    """A copy of `data` as a result, with `convert` applied to each form.

    Arrays, ranges, deques and iterators become lists, and finite numbers become exact.

    >>> map_forms({"best": (Form.cost(1), 0.5), "order": range(2)}, str)
    {'best': ('c1', mpq(1,2)), 'order': [0, 1]}
    """
    if (kind := type(data)) in _PLAIN:
        return data
    if isinstance(data, Form):
        return convert(data)
    if (kind is list or kind is tuple) and depth < MAX_NESTING:  # the rest is slow to tell apart
        return kind([a if type(a) in _PLAIN else map_forms(a, convert, depth + 1) for a in data])
    if isinstance(data, (numbers.Real, Decimal)):
        return infinity(data) or rational(data)
    if type(data).__name__ in ("BooleanTrue", "BooleanFalse"):  # sympy's
        return bool(data)
    if depth >= MAX_NESTING:
        raise InputError(f"a result cannot be nested more than {MAX_NESTING} deep")
    if hasattr(data, "tolist"):
        is_narrow = getattr(data, "ndim", 0) and str(getattr(data, "dtype", "")) in _NARROW
        return map_forms(list(data) if is_narrow else data.tolist(), convert, depth)
    if isinstance(data, Mapping):
        return {
            map_forms(key, convert, depth + 1): map_forms(value, convert, depth + 1)
            for key, value in data.items()
        }
    if not isinstance(data, (list, tuple, set, frozenset, range, deque, Iterator, MappingView)):
        raise InputError(
            f"a result cannot hold a {type(data).__name__}: "
            "return lists, tuples, dicts and sets of numbers, text and forms"
        )
    items = [map_forms(item, convert, depth + 1) for item in data]  # type: ignore[union-attr]
    if isinstance(data, tuple):
        return getattr(data, "_make", tuple)(items)
    if isinstance(data, (set, frozenset)):
        return set(items) if isinstance(data, set) else frozenset(items)
    return items


def convert_result(result: Any, convert: Callable[[Form], Any]) -> Any:
    """Like `map_forms`, for a leaf's result, which may be an `Answer`.

    That loses its certificate, which may be very long.
    """
    if not isinstance(result, Answer):
        return map_forms(result, convert)
    return replace(
        result,
        objective=None if result.objective is None else convert(result.objective),
        duals=result.duals and tuple(map(convert, result.duals)),
        certificate=None,
        bound=None if result.bound is None else convert(result.bound),
    )


def restate_result(result: Any, convert: Callable[[Form], Form]) -> Any:
    """`convert_result` from forms to forms, which keeps an answer's certificate."""
    converted = convert_result(result, convert)
    if not isinstance(result, Answer) or result.certificate is None:
        return converted
    return replace(converted, certificate=result.certificate.converted(convert))


def evaluate(result: Any, c: Sequence[Rational]) -> Any:
    """The result with each form replaced by its value at c; in an `Answer`, by a constant form."""
    value = Valuation.at(c).value
    if isinstance(result, Answer):
        return convert_result(result, lambda form: constant_form(value(form)))
    return map_forms(result, value)


def fresh(item: Any) -> Any:
    """A copy of a user's alternative, so that no call changes what the next one gets.

    An iterator, which could be read only once, becomes a tuple. What has no `copy` stays as it is.
    """
    if (kind := type(item)) in _PLAIN:
        return item
    if kind in (list, tuple) or (isinstance(item, tuple) and hasattr(item, "_make")):
        return getattr(kind, "_make", kind)([a if type(a) is int else fresh(a) for a in item])
    if kind is dict:
        return {key: fresh(value) for key, value in item.items()}
    if isinstance(item, Iterator):
        return tuple(map(fresh, item))
    return item.copy() if callable(getattr(kind, "copy", None)) else item


def infinity(value: Any) -> float | None:
    """±inf as a float if the value is an infinite number of any type, and otherwise None."""
    if isinstance(value, (numbers.Real, Decimal)) and value in (inf, -inf):
        return float(value)
    return None
