"""The constraints A·x `senses` b, from a matrix, its right-hand sides and its senses."""

from __future__ import annotations

from typing import Any

from linquery.errors import InputError
from linquery.inputs.arrays import as_list, is_sequence, read_bound, read_number
from linquery.inputs.axis import Axis
from linquery.inputs.labels import down, is_frame
from linquery.program import Bound, Row

_SENSES = {"=": "=", "==": "=", "<=": "<=", "≤": "<=", ">=": ">=", "≥": ">="}


def read_rows(variables: Axis, A: Any, b: Any, senses: Any, names: Any = None) -> tuple[Row, ...]:
    """The rows, under the given names, their labels, or else r0, r1, ….

    A row of A may be a mapping from variables, and an entry of b that is a pair is a range.
    """
    A = A if getattr(A, "shape", ()) else as_list(A, "A", "rows")
    count = len(A) if isinstance(A, list) else A.shape[0]
    has_ranges = getattr(b, "shape", ()) == (count, 2)
    axis = Axis.of("row", names, down(A), down(b) if has_ranges else b, senses, size=count)
    matrix = _matrix_rows(variables, axis.arranged(A, "A"))
    rights = as_list(axis.arranged(b, "b"), "b", "") if has_ranges else axis.listed(b, "b")
    signs = axis.one_or_each(senses, "senses", "texts")
    return tuple(
        Row(name, variables.terms(matrix[i], f"row {i} of A"), *_sides(rights[i], signs[i], i))
        for i, name in enumerate(axis.named("r"))
    )


def _matrix_rows(variables: Axis, A: Any) -> list[Any]:
    """The rows of a matrix, as dicts if it is sparse."""
    if not hasattr(A, "tocoo"):
        return as_list(variables.arranged(A, "A", axis=1) if is_frame(A) else A, "A", "rows")
    variables.size = A.shape[-1] if variables.size is None else variables.size
    if A.shape[1:] != (variables.size,):
        raise InputError(f"A has the shape {A.shape}, but there are {variables.size} variables")
    sparse = A.tocoo(copy=True)
    sparse.sum_duplicates()
    rows: list[dict[int, Any]] = [{} for _ in range(A.shape[0])]
    for i, j, value in zip(sparse.row, sparse.col, sparse.data):
        rows[i][j] = value
    return rows


def _sides(right: Any, written: Any, i: int) -> tuple[Bound, Bound]:
    """The lower and the upper side of row i."""
    what, sense = f"entry {i} of b", _SENSES.get(str(written))
    if sense is None:
        raise InputError(f'the sense of row {i} is "{written}"; use "<=", ">=" or "="')
    if is_sequence(right):
        low, high = as_list(right, what, "numbers", 2)
    elif sense == "=":
        low = high = read_number(right, what)
    else:
        low, high = (None, right) if sense == "<=" else (right, None)
    return read_bound(low, -1, what), read_bound(high, 1, what)
