"""Vectors and matrices that are given by position, by name or with pandas labels.

>>> goods = Axis("variable", ["tea", "milk"])
>>> goods.vector([1, 0.5], "c"), goods.vector({"milk": 7}, "c", defaults=[1, 2])
((1, mpq(1,2)), (1, 7))
>>> goods.positions(["mlk"], "integer")
Traceback (most recent call last):
linquery.errors.InputError: integer: there is no variable "mlk"; did you mean "milk"?
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any, cast

from linquery.errors import InputError
from linquery.inputs import labels
from linquery.inputs.arrays import (
    Kept,
    as_list,
    as_vector,
    is_sequence,
    read_bound,
    read_numbers,
    read_vector,
)
from linquery.inputs.labels import as_series, is_frame, is_series
from linquery.program import Bound, Vector
from linquery.rationals import Rational
from linquery.support.names import places, quote, suggestion


class Axis:
    """The variables, rows or costs of a call. It reads each argument into their order.

    `noun` is what errors call one of them, and `what` the argument. If their `size` is not known,
    the first vector that is read sets it.
    """

    def __init__(self, noun: str, names: Sequence[str] | None = None, size: int | None = None):
        self.noun, self.names = noun, None if names is None else tuple(names)
        self.size = size if names is None else len(names)
        self._orders = [] if self.names is None else [self.names]
        """The labels that a pandas object may have, each in the order of the axis."""

    @classmethod
    def of(cls, noun: str, names: Any, *vectors: Any, size: int | None = None) -> Axis:
        """The axis of a user's `names`, or with None that of the first vector that has labels."""
        axis = cls(noun, None, size)
        if names is not None:
            what = "row_names" if noun == "row" else "names"
            axis.names = tuple(map(str, as_vector(names, what, "texts")))
            axis._orders = [axis.names, *([_texts(names.index)] if is_series(names) else [])]
            return axis
        for index in (v.index for v in map(as_series, vectors) if hasattr(v, "iloc")):
            texts = _texts(index)
            if not axis._orders or set(texts) != set(axis._orders[0]):
                axis._orders.insert(0, texts)
                if not labels.is_default(index):
                    axis.names = texts if all(texts) and len(set(texts)) == len(texts) else None
                    break
        return axis

    def named(self, prefix: str) -> tuple[str, ...]:
        """The names, checked against the size. Without any, each is the prefix and a position."""
        what = "row_names" if self.noun == "row" else "names"
        if self.names is None:
            self.names = tuple([f"{prefix}{k}" for k in range(self.size or 0)])
        elif "" in as_list(self.names, what, "texts", self.size):
            raise InputError(f"{what} has an empty name")
        elif len(self._places) < len(self.names):
            raise InputError(f'{what} has "{labels.repeated(self.names)}" twice')
        return self.names

    # By name or index

    @cached_property
    def _places(self) -> dict[str, int]:
        return places(self.names or ())

    def positions(self, keys: Iterable[Any], what: str = "") -> list[int]:
        """What each key stands for: the name that it prints as, or a position from 0.

        The integers among the keys are all positions, or all names. If both fit and differ, that
        is an error.
        """
        keys, size, place = list(keys), self.size or 0, what and f"{what}: "
        named = [self._places.get(str(key)) for key in keys]
        counted = [
            (int(key) if 0 <= key < size else None) if _is_index(key) else j
            for key, j in zip(keys, named)
        ]
        if named != counted and None not in named and None not in counted:
            key, j = next((key, j) for key, j, k in zip(keys, counted, named) if j != k)
            other = quote(next(name for name, k in self._places.items() if k == j))
            raise InputError(
                f"{place}{key} may be a name, or the position of {other}; "
                f'write the name as text, "{key}" or {other}'
            )
        found = min(counted, named, key=lambda positions: positions.count(None))
        if None in found:
            key = keys[found.index(None)]
            hint = suggestion(str(key), self._places)
            if _is_index(key) and found is counted:
                hint = f"; the index is not between 0 and {size - 1}"
            raise InputError(f"{place}there is no {self.noun} {quote(str(key))}{hint}")
        return cast(list[int], found)

    def entries(self, mapping: Mapping[Any, Any], what: str = "") -> dict[int, Any]:
        """The values of a mapping by name or index, under their positions."""
        positions = self.positions(mapping, what)
        found = dict(zip(positions, mapping.values()))
        if len(found) < len(positions):
            j = Counter(positions).most_common(1)[0][0]
            place, name = what and f"{what}: ", self.names[j] if self.names else str(j)
            raise InputError(f"{place}the {self.noun} {quote(name)} is given twice")
        return found

    # By label

    def keyed(self, value: Any, what: str = "the Series") -> Any:
        """A labelled Series as a dict, which may leave names out, and anything else as it is."""
        if self.names is None or not is_series(value := as_series(value, self.names)):
            return value
        if labels.is_numbering(value.index, self.names, what):
            return value.to_numpy()
        return dict(zip(labels.distinct_labels(value.index, what), value.to_numpy()))

    def arranged(self, value: Any, what: str, axis: int = 0) -> Any:
        """A Series or DataFrame in this order along one of its axes, and anything else as it is."""
        if not hasattr(value, "iloc") or not self._orders:
            return value
        index = value.axes[axis]
        if _texts(index) in self._orders:
            return value
        given = places(labels.distinct_labels(index, what))
        for order in self._orders:
            if len(order) == len(given) and given.keys() == set(order):
                labels.warn_if_default(index, what)
                return value.take([given[text] for text in order], axis=axis)
        if labels.is_numbering(index, self._orders[0], what):
            return value
        raise self._mismatch(given, what)

    def _mismatch(self, given: Mapping[str, int], what: str) -> InputError:
        wanted, known = self._orders[0], set(self._orders[0])
        missing = [name for name in wanted if name not in given]
        if (extra := next((text for text in given if text not in known), None)) is not None:
            return InputError(
                f"{what} has the label {quote(extra)}, but there is no such {self.noun}"
                + (suggestion(extra, missing) or labels.BY_POSITION)
            )
        cause = "has no entry for" if missing else "cannot be matched with the repeated label of"
        name = missing[0] if missing else labels.repeated(wanted) or ""
        return InputError(f"{what} {cause} the {self.noun} {quote(name)}")

    def columns_arranged(self, matrix: Any, what: str) -> Any:
        """A matrix with its columns in this order. It may be a list with Series as rows."""
        if is_frame(matrix):
            return self.arranged(matrix, what, axis=1)
        if not labels.across(matrix):
            return matrix
        return [self.arranged(as_series(row), f"row {i} of {what}") for i, row in enumerate(matrix)]

    # Whole vectors and matrices

    def listed(self, value: Any, what: str, contents: str = "numbers") -> list[Any]:
        """An item for each position."""
        if type(value) not in (list, tuple):
            value = self.arranged(as_series(value), what)
        items = as_vector(value, what, contents, self.size)
        self.size = len(items)
        return items

    def one_or_each(self, value: Any, what: str, contents: str = "numbers") -> list[Any]:
        """An item for each position, from so many or from one that stands for all."""
        if is_sequence(value):
            return self.listed(value, what, contents)
        return [value] * (self.size or 0)

    def vector(
        self, value: Any, what: str, defaults: Sequence[Rational] | None = None, kept: Kept = ()
    ) -> Vector:
        """A number for each position. With `defaults`, a mapping or a Series may leave some out."""
        if defaults is None or not isinstance(value := self.keyed(value, what), Mapping):
            return read_vector(self.listed(value, what), what, kept=kept)
        return tuple(map(self.numbers(value, what, kept).get, range(len(defaults)), defaults))

    def numbers(
        self, mapping: Mapping[Any, Any], what: str = "", kept: Kept = ()
    ) -> dict[int, Rational]:
        """The `entries` of a mapping as exact numbers."""
        entries, keys, place = self.entries(mapping, what), list(mapping), what and f" in {what}"
        numbers = read_numbers(entries.values(), lambda k: quote(str(keys[k])) + place, kept)
        return dict(zip(entries, numbers))

    def terms(self, value: Any, what: str) -> dict[int, Rational]:
        """The non-zero entries of a whole vector, or of a mapping if the size is known."""
        if isinstance(value, Mapping) and self.size is not None:
            return {j: a for j, a in self.numbers(value, what).items() if a}
        return {j: a for j, a in enumerate(self.vector(value, what)) if a}

    def matrix(self, value: Any, what: str) -> list[Vector]:
        """The rows of a matrix that has a column for each position."""
        rows = as_list(self.arranged(value, what, 1) if is_frame(value) else value, what, "rows")
        return [self.vector(row, f"row {i} of {what}") for i, row in enumerate(rows)]

    def bounds(self, lower: Any, upper: Any) -> tuple[tuple[Bound, ...], tuple[Bound, ...]]:
        """Lower and upper bounds, each given once or for every position."""
        if self.size is None:
            if not (lists := [side for side in (lower, upper) if is_sequence(side)]):
                raise InputError("without rows, give the bounds as lists, one entry a variable")
            self.size = len(lists[0])
        lows, highs = self.one_or_each(lower, "lower"), self.one_or_each(upper, "upper")
        return (
            tuple(read_bound(bound, -1, f"lower bound {j}") for j, bound in enumerate(lows)),
            tuple(read_bound(bound, 1, f"upper bound {j}") for j, bound in enumerate(highs)),
        )


def read_matrix(matrix: Any, what: str) -> list[Vector]:
    """The rows of a matrix on its own. Rows that are Series are matched with the first of them."""
    return Axis.of("variable", None, *labels.across(matrix)).matrix(matrix, what)


def _texts(index: Any) -> tuple[str, ...]:
    return tuple(map(str, index))


def _is_index(key: Any) -> bool:
    return not isinstance(key, (str, bool)) and isinstance(key, (int, Integral))
