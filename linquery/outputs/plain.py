"""Results as plain data. JSON has no exact numbers, so by default they are text such as "-3/4"."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from gmpy2 import mpq

from linquery.algebra.forms import Form
from linquery.rationals import Rational, format_rational

Number: TypeAlias = Callable[[Any], Any]
"""What each rational is turned into."""


def exact(value: Rational | None, number: Number = format_rational) -> Any:
    """A number that may be missing."""
    return None if value is None else number(value)


def named(
    names: Iterable[str],
    values: Iterable[Rational],
    number: Number = format_rational,
    zeros: bool = False,
) -> dict[str, Any]:
    """The entries of a vector by name."""
    return {name: number(value) for name, value in zip(names, values) if zeros or value}


def plain(data: Any, number: Number = format_rational) -> Any:
    """Any result or alternative. Ints stay as they are, and keys become text."""
    if isinstance(data, (mpq, Fraction)):
        return number(data)
    if hasattr(data, "tolist"):
        return plain(data.tolist(), number)
    if isinstance(data, (Form, float)):  # JSON lacks ±inf
        return data if number is float and isinstance(data, float) else str(data)
    if isinstance(data, Mapping):
        return {str(key): plain(value, number) for key, value in data.items()}
    if isinstance(data, (list, tuple, Set)):
        items = sorted(data, key=repr) if isinstance(data, Set) else data
        return [plain(item, number) for item in items]
    if is_dataclass(data):
        return {f.name: plain(getattr(data, f.name), number) for f in fields(data) if f.repr}
    return data if data is None or isinstance(data, (int, str)) else repr(data)


class Exportable:
    """A result that can be turned into plain data."""

    _exported: tuple[str, ...] = ()

    def to_dict(self, number: Number = format_rational) -> dict[str, Any]:
        """The result as data that `json.dumps` takes.

        Parameters:
            number: is applied to each rational. By default it gives exact text such as "-3/4", and
                `float` gives the nearest float.
        Returns: a new dict, whose keys are those of the command line's JSON where that has them.
        Cost: linear in the result.

        >>> import linquery
        >>> linquery.trace(max, [1, 2.5]).to_dict()["result"]
        '5/2'
        """
        return self._data(number)

    def _data(self, number: Number) -> dict[str, Any]:
        return {key: plain(getattr(self, key), number) for key in self._exported}
