"""Row elimination forests, the witnesses of dual treedepth (section 6 of the paper).

The dual graph of a matrix joins two rows if they share a column. A forest on the rows is an
elimination forest if one of any two joined rows is an ancestor of the other. It is written as the
list of each row's parent, with None for a root. A matrix is given by its supports: for each row,
the columns in which it is not zero. A mapping from columns to coefficients will do.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from linquery.errors import InputError

Parents: TypeAlias = tuple[int | None, ...]
Supports: TypeAlias = Sequence[Iterable[int]]


def preorder(parents: Sequence[int | None]) -> list[int]:
    """The rows in an order in which each is directly followed by all its descendants.

    >>> preorder([2, None, 1, 1])
    [1, 2, 0, 3]
    """
    children: dict[int | None, list[int]] = {}
    for row in reversed(range(len(parents))):
        children.setdefault(parents[row], []).append(row)
    order, stack = [], children.pop(None, [])
    while stack:
        order.append(stack.pop())
        stack += children.pop(order[-1], [])
    if children:
        row = min(min(rows) for rows in children.values())
        raise InputError(f"the parents of row {row} never reach a root; a root has parent None")
    return order


def forest_depth(parents: Sequence[int | None]) -> int:
    """The number of rows on a longest path from a root down.

    >>> forest_depth([2, None, 1, 1])
    3
    """
    depth: dict[int | None, int] = {None: 0}
    for row in preorder(parents):
        depth[row] = depth[parents[row]] + 1
    return max(depth.values())


def check_forest(supports: Supports, parents: Sequence[int | None]) -> Parents:
    """The parents, if they are an elimination forest. Raises InputError otherwise.

    Costs one step for each non-zero entry of the matrix.

    >>> check_forest([{0, 1}, {0}, {1}], [None, 0, 0])
    (None, 0, 0)
    >>> check_forest([{0, 1}, {0}, {1}], [1, None, 1])
    Traceback (most recent call last):
    linquery.errors.InputError: rows 0 and 2 share column 1, so one must be an ancestor of the other
    """
    for row, parent in enumerate(parents):
        if parent is not None and not 0 <= parent < len(parents):
            raise InputError(
                f"the parent of row {row} is {parent}, which is not a row; a root has parent None"
            )
    path: dict[int, None] = {}  # from a root down to the current row
    lowest: dict[int, int] = {}  # by column, the last row seen that has it
    for row in preorder(parents):
        while path and next(reversed(path)) != parents[row]:
            path.popitem()
        path[row] = None
        for column in supports[row]:
            if (other := lowest.get(column, row)) not in path:
                raise InputError(
                    f"rows {other} and {row} share column {column}, "
                    "so one must be an ancestor of the other"
                )
            lowest[column] = row
    return tuple(parents)
