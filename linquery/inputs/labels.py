"""The labels of pandas objects. pandas itself is never imported.

A label stands for the name that it prints as. The index 0, 1, 2, … that pandas gives by default is
no labelling, and neither is what remains of it after filtering, so such data is taken in order.
Other numbers are refused unless they are names: after sorting they might mean either order.
"""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Container, Iterable, Sequence
from itertools import pairwise
from typing import Any

from linquery.errors import InputError
from linquery.support.names import quote

BY_POSITION = " (to go by position, give .to_numpy())"


def is_frame(value: Any) -> bool:
    """Whether the value is a DataFrame."""
    return hasattr(value, "iloc") and value.ndim == 2


def is_series(value: Any) -> bool:
    """Whether the value is a Series."""
    return hasattr(value, "iloc") and value.ndim == 1


def frame_rows(frame: Any) -> list[tuple[Any, ...]]:
    """The rows, each entry with its column's type. One array for all would round large integers."""
    columns = [column.to_numpy() for _, column in frame.items()]
    return list(zip(*columns)) if columns else [()] * len(frame)


def row_series(frame: Any) -> list[Any]:
    """The rows of a DataFrame, with the labels of the columns."""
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
        is_row = str(value.columns[0]) in names or is_default(value.index)
    return row_series(value)[0] if is_row else value.iloc[:, 0]


def across(matrix: Any) -> list[Any]:
    """Each Series that labels the columns of a matrix, which may be a list of rows."""
    if is_frame(matrix):
        return [matrix.columns.to_series()]
    rows = matrix if isinstance(matrix, (list, tuple)) else ()
    return [row for row in rows if hasattr(row, "iloc")]


def down(matrix: Any) -> Any:
    """A Series that labels the rows of a matrix, or None."""
    return matrix.index.to_series() if hasattr(matrix, "iloc") else None


def repeated(texts: Iterable[str]) -> str | None:
    """The first of the texts that is there twice."""
    return next((text for text, count in Counter(texts).items() if count > 1), None)


def distinct_labels(index: Any, what: str) -> list[str]:
    """The labels as they print. Raises InputError if one is there twice."""
    texts = list(map(str, index))
    if (twice := repeated(texts)) is not None:
        raise InputError(f"{what} has the same label twice: {quote(twice)}")
    return texts


def is_default(index: Any) -> bool:
    """Whether the labels are 0, 1, 2, …."""
    return list(index) == list(range(len(index)))


def warn_if_default(index: Any, what: str) -> None:
    """Warn that labels are being reordered which the user may never have meant as labels."""
    if is_default(index):
        doubt = f"the index 0, 1, … of {what} was matched with labels in another order"
        warnings.warn(doubt + BY_POSITION, stacklevel=2)


def is_numbering(index: Any, names: Sequence[str], what: str) -> bool:
    """Whether the labels only count the entries."""
    if not all(hasattr(label, "__index__") for label in index):
        return False
    if is_default(index):
        if not set(texts := tuple(map(str, index))) <= set(names):
            return True
        if texts != tuple(names[: len(texts)]):
            warn_if_default(index, what)
        return False
    if any(name.isdigit() for name in names):
        return False
    if all(a < b for a, b in pairwise(index)):
        return True
    raise InputError(
        f"the labels of {what} are numbers out of order, and no names: label it by name, or give "
        ".to_numpy() for the order that it has now, or .sort_index() for that of the numbers"
    )
