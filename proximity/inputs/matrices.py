"""Integer vectors, matrices, bounds and forests, from lists, arrays, tables or sympy matrices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from linquery.inputs.arrays import as_list, as_vector, is_sequence, read_bound, read_integer
from linquery.inputs.axis import Axis
from linquery.inputs.labels import across
from proximity.structure.forests import Parents, Supports, check_forest
from proximity.structure.matrices import Matrix, Point

Bounds: TypeAlias = tuple[int | None, ...]


def integer_matrix(matrix: Any, what: str = "the matrix", columns: Axis | None = None) -> Matrix:
    """Read a matrix, with its columns in the given order or else in that of its first labels.

    >>> integer_matrix([[1, 2.0], [0, "3"]])
    Matrix(rows=((1, 2), (0, 3)), width=2)
    >>> integer_matrix([[1, 2], [0, 0.5]], "A")
    Traceback (most recent call last):
    linquery.errors.InputError: entry 1 of row 1 of A is 1/2, not an integer
    """
    if isinstance(matrix, Matrix):
        return matrix
    columns = columns or Axis.of("variable", None, *across(matrix))
    rows = enumerate(columns.matrix(matrix, what))
    found = Matrix.of(integers(row, f"row {i} of {what}") for i, row in rows)
    shape: Sequence[int] = getattr(matrix, "shape", ())
    return Matrix((), int(shape[1])) if not found.rows and len(shape) == 2 else found


def integer_vector(vector: Any, what: str = "the vector", length: int | None = None) -> Point:
    """Read a sequence of integers by position, of the given length if there is one."""
    return integers(as_vector(vector, what, "numbers", length), what)


def integers(entries: Iterable[Any], what: str) -> Point:
    """The entries of a vector as ints. Raises InputError for one that is not an integer."""
    listed = enumerate(entries)
    return tuple(
        [a if type(a) is int else read_integer(a, f"entry {j} of {what}") for j, a in listed]
    )


def read_forest(supports: Supports, tree: Any) -> Parents:
    """Read a list of parents, and raise InputError unless it is an elimination forest."""
    parents = [
        None if parent is None else read_integer(parent, f"the parent of row {row}")
        for row, parent in enumerate(as_list(tree, "the tree", "parents", len(supports)))
    ]
    return check_forest(supports, parents)


def integer_bounds(lower: Any, upper: Any, widths: Sequence[int]) -> tuple[Bounds, Bounds]:
    """The lower and upper bounds of blocks of these widths."""
    return _side(lower, "lower", -1, widths), _side(upper, "upper", 1, widths)


def _side(given: Any, name: str, side: int, widths: Sequence[int]) -> Bounds:
    """One bound for each variable, from any of the ways to write them."""

    def bound(value: Any, place: str) -> int | None:
        number = read_bound(value, side, place)
        return None if number is None else read_integer(number, place)

    if not is_sequence(given):
        return (bound(given, name),) * sum(widths)
    values = list(given)
    if values and is_sequence(values[0]):
        parts = enumerate(zip(as_list(values, name, "lists", len(widths)), widths))
        values = [v for i, (part, t) in parts for v in as_list(part, f"{name}[{i}]", "bounds", t)]
    elif set(widths) == {len(values)}:
        values *= len(widths)
    values = as_list(values, name, "bounds", sum(widths))
    return tuple([bound(value, f"entry {j} of {name}") for j, value in enumerate(values)])
