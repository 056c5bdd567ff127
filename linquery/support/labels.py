"""Matching pandas objects by their labels. pandas itself is never imported.

A label stands for the name that it prints as. The index 0, 1, 2, … that pandas gives by default is
no labelling, and neither is what remains of it after filtering, so such data is taken in order.
Other numbers are refused unless they are names: after sorting they might mean either order.
"""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any

from linquery.errors import InputError
from linquery.support.lookup import LabelNames, as_texts
from linquery.support.names import quote, suggestion

_BY_POSITION = " (to go by position, give .to_numpy())"
_PREFIXES = {"row": "r", "cost": "c"}


def is_frame(value: Any) -> bool:
    """Whether it is a DataFrame."""
    return hasattr(value, "iloc") and value.ndim == 2


def is_series(value: Any) -> bool:
    """Whether it is a Series."""
    return hasattr(value, "iloc") and value.ndim == 1


def frame_rows(frame: Any) -> list[tuple[Any, ...]]:
    """Each entry keeps the type of its column. One array for all would round large integers."""
    columns = [column.to_numpy() for _, column in frame.items()]
    return list(zip(*columns)) if columns else [()] * len(frame)


def row_series(frame: Any) -> list[Any]:
    """Its rows, with the labels of the columns."""
    series = type(frame.index.to_series())
    return [series(row, frame.columns, dtype=object) for row in frame_rows(frame)]


def as_series(value: Any, names: Container[str] = ()) -> Any:
    """A DataFrame of one column or row as a Series, and anything else as it is.

    A single cell goes by its column if that is one of the names, or its row has no label.
    """
    if not (is_frame(value) and 1 in value.shape):
        return value
    is_row = value.shape[1] != 1
    if value.shape == (1, 1):
        is_row = str(value.columns[0]) in names or _is_default(value.index)
    return row_series(value)[0] if is_row else value.iloc[:, 0]


def index_of(value: Any) -> Any:
    """The labels of a Series or of a DataFrame's rows, or else None."""
    return value.index if hasattr(value, "iloc") else None


def by_label(value: Any, names: Sequence[str] | None, what: str = "the Series") -> Any:
    """A labelled Series as a dict by name, which may leave names out; anything else as it is."""
    if names is None or not is_series(value := as_series(value, names)):
        return value
    if is_numbering(value.index, names, what):
        return value.to_numpy()
    return dict(zip(distinct(as_texts(value.index), what), value.to_numpy()))


class Axis:
    """The order of the variables of one call, or of its rows.

    It is that of `names` if they are given, and otherwise that of the first of the `indexes`, which
    are the labels of its arguments, or None where one has none.
    """

    def __init__(self, noun: str, names: Any = None, indexes: Iterable[Any] = ()) -> None:
        self._noun = noun
        self.names: tuple[str, ...] | None = None
        """The given names, or the labels if they can serve as names."""
        self._orders: list[tuple[str, ...]] = []
        if names is not None:
            self.names = as_texts(names) if isinstance(names, Iterable) else ()
            self._orders = [self.names, *([as_texts(names.index)] if is_series(names) else [])]
            return
        for index in (index for index in indexes if index is not None):
            texts = as_texts(index)
            if not self._orders or set(texts) != set(self._orders[0]):
                self._orders.insert(0, texts)
                if not _is_default(index):
                    if all(texts) and len(set(texts)) == len(texts):
                        self.names = labels = LabelNames(texts)
                        labels.prefix = _PREFIXES.get(noun, "x")
                    break

    def arranged(self, value: Any, what: str, axis: int = 0) -> Any:
        """A Series or DataFrame in this order along an axis, and anything else as it is."""
        if not hasattr(value, "iloc") or not self._orders:
            return value
        index = value.axes[axis]
        texts = as_texts(index)
        if texts in self._orders:
            return value
        places = {text: k for k, text in enumerate(distinct(texts, what))}
        for order in self._orders:
            if len(order) == len(places) and places.keys() == set(order):
                _warn_if_default(index, what)
                return value.take([places[text] for text in order], axis=axis)
        wanted = self._orders[0]
        if is_numbering(index, wanted, what):
            return value
        known = set(wanted)
        missing = [name for name in wanted if name not in places]
        if (extra := next((text for text in texts if text not in known), None)) is not None:
            raise InputError(
                f"{what} has the label {quote(extra)}, but there is no such {self._noun}"
                + (suggestion(extra, missing) or _BY_POSITION)
            )
        cause = "has no entry for" if missing else "cannot be matched with the repeated label of"
        raise InputError(f"{what} {cause} the {self._noun} {quote((missing or _twice(wanted))[0])}")


def lined_up(
    noun: str, names: Any, **vectors: Any
) -> tuple[tuple[str, ...] | None, tuple[Any, ...]]:
    """The names, and some vectors with an entry for each, all in one order."""
    series = {what: as_series(value) for what, value in vectors.items()}
    labels = Axis(noun, names, map(index_of, series.values()))
    arranged = tuple(labels.arranged(value, what) for what, value in series.items())
    return labels.names if names is None else names, arranged


def is_number(key: Any) -> bool:
    """Whether a key is a whole number, and so may be a position."""
    return not isinstance(key, (str, bool)) and isinstance(key, (int, Integral))


def positions_of(keys: Sequence[Any], places: Mapping[str, int], size: int) -> list[int | None]:
    """What each key stands for, or None: the name that it prints as, or a position from 0.

    The whole numbers among them are all positions, or all names. If both fit and differ, that is
    an error.
    """
    named = [places.get(str(key)) for key in keys]
    counted = [
        (int(key) if 0 <= key < size else None) if is_number(key) else place
        for key, place in zip(keys, named)
    ]
    if None in named or named == counted:
        return counted if counted.count(None) <= named.count(None) else named
    if None in counted:
        return named
    key, j = next((key, j) for key, j, other in zip(keys, counted, named) if j != other)
    other = next(name for name, place in places.items() if place == j)
    raise InputError(
        f"{key} may be a name, or the position of {quote(other)}; "
        f'write the name as text, "{key}" or {quote(other)}'
    )


def _warn_if_default(index: Any, what: str) -> None:
    if _is_default(index):
        doubt = f"the index 0, 1, … of {what} was matched with labels in another order"
        warnings.warn(doubt + _BY_POSITION, stacklevel=2)


def _twice(texts: Sequence[str]) -> list[str]:
    return [text for text, count in Counter(texts).items() if count > 1]


def distinct(texts: Sequence[str], what: str) -> Sequence[str]:
    """The labels, unless one of them is there twice."""
    if repeated := _twice(texts):
        raise InputError(f"{what} has the same label twice: {quote(repeated[0])}")
    return texts


def _is_default(index: Any) -> bool:
    return list(index) == list(range(len(index)))


def is_numbering(index: Any, names: Sequence[str], what: str) -> bool:
    """Whether the labels only count the entries."""
    if not all(hasattr(label, "__index__") for label in index):
        return False
    if _is_default(index):
        if not set(texts := as_texts(index)) <= set(names):
            return True
        if texts != tuple(names[: len(texts)]):
            _warn_if_default(index, what)
        return False
    if any(name.isdigit() for name in names):
        return False
    if all(a < b for a, b in pairwise(index)):
        return True
    raise InputError(
        f"the labels of {what} are numbers out of order, and no names: label it by name, or give "
        ".to_numpy() for the order that it has now, or .sort_index() for that of the numbers"
    )
