"""Many cost vectors at once, from a pandas table."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from linquery.errors import InputError
from linquery.inputs.arrays import read_numbers
from linquery.inputs.labels import distinct_labels, frame_rows, is_default, is_frame, is_numbering
from linquery.rationals import Rational
from linquery.support.names import quote, suggestion
from linquery.trees.structure import Structure


def scenarios_of(tree: Structure, vectors: Any) -> tuple[Iterable[Any], Any]:
    """The cost vectors, and a DataFrame's labels for them.

    The table has a vector in each row, or in each column if its index names the costs.
    """
    if not is_frame(vectors):
        return vectors, None
    names = [*(tree.names or ()), *(tree.program.names if tree.program else ())]
    known, rows, (labels, headings) = set(names), frame_rows(vectors), vectors.axes
    if _names_run_down(vectors, known):
        rows, labels, headings = list(zip(*rows)), headings, labels
    columns = list(map(str, headings))

    def numbers(row: tuple[Any, ...], label: object) -> list[Rational]:
        return read_numbers(row, lambda k: f"{quote(columns[k])} in scenario {quote(str(label))}")

    scenarios = map(numbers, rows, labels)
    if not names or is_numbering(headings, names, "the columns"):
        return scenarios, labels
    for column in distinct_labels(columns, "the table"):
        if column not in known:
            hint = suggestion(column, known) or "; if it has the labels, make it the index"
            raise InputError(f"the label {quote(column)} names no cost or parameter{hint}")
    return (dict(zip(columns, row)) for row in scenarios), labels


def _names_run_down(frame: Any, names: set[str]) -> bool:
    """Whether the index names costs, and the columns do not."""
    down, across = ([str(label) in names for label in axis] for axis in frame.axes)
    is_numbered = all(hasattr(label, "__index__") for label in frame.columns)
    if all(across) or is_default(frame.index):
        return False
    return any(down) and (is_numbered or (all(down) and not any(across)))
