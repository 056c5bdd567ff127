"""The rows and bounds of an n-fold or tree-fold program, from its matrices and right-hand sides."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

from linquery.errors import InputError
from linquery.program import Row
from linquery.support.extras import require
from linquery.support.labels import Axis, as_series, index_of, is_frame, is_series, row_series
from parametric.blocks.base import check_levels
from parametric.prepare.inputs import as_list, is_sequence, read_bound, read_matrix
from parametric.prepare.labelled import aligned
from proximity.structure.forests import Parents
from proximity.structure.matrices import Matrix, Point, integer, integer_matrix, integer_vector

Bounds: TypeAlias = tuple[int | None, ...]


@dataclass
class RowGroup:
    """The rows that link a range of blocks. `parent` is the index of an earlier node."""

    name: str
    level: int
    parent: int | None
    rhs: Point
    labels: Any
    """Those of `rhs`, if it had any."""
    blocks: range


def right_side(b: Any, name: str) -> tuple[Point, Any]:
    """The `rhs` and the `labels` of a `RowGroup`."""
    return integer_vector(b, name), index_of(as_series(b))


class Folded(NamedTuple):
    """`levels` has the matrix of each block on each level, and `offsets` lie between the blocks."""

    levels: list[list[Matrix]]
    offsets: list[int]
    rows: list[Row]
    parents: Parents
    lower: Bounds
    upper: Bounds
    names: Sequence[str]


def fold(
    matrices: dict[str, Any], nodes: list[RowGroup], lower: Any, upper: Any, names: Any
) -> Folded:
    """`matrices` has those of each level, under the name that errors use. The root comes first."""
    n = len(nodes[0].blocks)
    given = {name: _one_for_each_block(value, name, n) for name, value in matrices.items()}
    bounds = {"lower": lower, "upper": upper}
    _match_labels(given, nodes, bounds, n)
    levels, offsets = _block_matrices(given)
    widths = [matrix.width for matrix in levels[0]]
    if names is None:
        names = [f"x{i}_{j}" for i, width in enumerate(widths) for j in range(width)]
    if any(map(is_series, bounds.values())):
        variables = Axis("variable", names)
        bounds = {name: variables.arranged(side, name) for name, side in bounds.items()}
    low, high = integer_bounds(bounds["lower"], bounds["upper"], widths)
    return Folded(levels, offsets, *_folded_rows(nodes, levels, offsets), low, high, names)


def _match_labels(
    matrices: dict[str, list[Any]], nodes: list[RowGroup], bounds: dict[str, Any], n: int
) -> None:
    """Bring the rows of each node into one order, and the variables of each block, in place."""
    levels = list(matrices.items())
    framed = any(is_frame(matrix) for _, level in levels for matrix in level)
    for node in nodes if framed else ():
        name, level = levels[node.level]
        indexes = [node.labels, *(index_of(level[i]) for i in node.blocks)]
        rows = Axis("row", None, indexes)
        for i in node.blocks:
            level[i] = rows.arranged(level[i], f"block {i} in {name}")
    width = sum(len(level[0].columns) for _, level in levels[:1] if level and is_frame(level[0]))
    for name, side in bounds.items():
        if is_frame(side):
            bounds[name] = row_series(side)
        elif is_series(side) and len(side) == width:
            bounds[name] = [side] * n
    sides = {
        name: list(side)
        for name, side in bounds.items()
        if isinstance(side, (list, tuple)) and len(side) == n and any(map(is_series, side))
    }
    bounds.update(sides)
    for i in range(n) if framed or sides else ():
        parts = [
            (name, own, own[i].ndim - 1)
            for name, own in (matrices | sides).items()
            if index_of(own[i]) is not None
        ]
        variables = Axis("variable", None, (own[i].axes[axis] for _, own, axis in parts))
        for name, own, axis in parts:
            own[i] = variables.arranged(own[i], f"block {i} in {name}", axis)


def flatten(tree: Any, levels: int) -> list[RowGroup]:
    """The nodes of a tree of (b, subtrees) pairs, parents first."""
    check_levels(levels)
    nodes: list[RowGroup] = []

    def visit(subtree: Any, name: str, level: int, parent: int | None, first: int) -> int:
        b, children = as_list(subtree, f"the pair (b, subtrees) of {name}", "two things", 2)
        children = as_list(children, f"the subtrees of {name}", "pairs")
        if bool(children) != (level < levels - 1):
            raise InputError(
                f"{name} is on level {level} and has {len(children)} subtrees, but with matrices "
                f"for {levels} levels the leaves must be exactly the nodes on level {levels - 1}"
            )
        index, stop = len(nodes), first if children else first + 1
        nodes.append(RowGroup(name, level, parent, *right_side(b, f"b of {name}"), range(0)))
        for i, child in enumerate(children):
            stop = visit(child, f"{name}_{i}", level + 1, index, stop)
        nodes[index].blocks = range(first, stop)
        return stop

    visit(tree, "node", 0, None, 0)
    return nodes


def _folded_rows(
    nodes: Sequence[RowGroup], levels: Sequence[Sequence[Matrix]], offsets: Sequence[int]
) -> tuple[list[Row], Parents]:
    """Each node's rows, as a chain that hangs from the last row above it."""
    rows: list[Row] = []
    parents: list[int | None] = []
    last_row: list[int | None] = []
    for node in nodes:
        terms: list[dict[int, int]] = [{} for _ in node.rhs]
        for i in node.blocks:
            part = levels[node.level][i].sparse_rows(offsets[i])
            if len(part) != len(terms):
                raise InputError(
                    f'the right-hand side of "{node.name}" has length {len(terms)}, '
                    f"but the matrix of block {i} has {len(part)} rows there"
                )
            for whole, entries in zip(terms, part):
                whole.update(entries)
        above = None if node.parent is None else last_row[node.parent]
        for k, b in enumerate(node.rhs):
            parents.append(above)
            above = len(rows)
            rows.append(Row(f"{node.name}_{k}", terms[k], b, b))
        last_row.append(above)
    return rows, tuple(parents)


def _block_matrices(given: dict[str, list[Any]]) -> tuple[list[list[Matrix]], list[int]]:
    """For each level the matrices of the n blocks, and the n + 1 offsets between the blocks."""
    levels = [_read_each(level, name) for name, level in given.items()]
    widths = [max(matrix.width for matrix in column) for column in zip(*levels)]
    for name, level in zip(given, levels):
        for i, (matrix, width) in enumerate(zip(level, widths)):
            if not matrix.rows:
                level[i] = Matrix((), width)
            elif matrix.width != width:
                raise InputError(f"block {i} has {width} variables, but {matrix.width} in {name}")
    return levels, [0, *accumulate(widths)]


def _one_for_each_block(value: Any, name: str, n: int) -> list[Any]:
    if not is_two_dimensional(value):
        value = as_list(value, name, "matrices or of rows")
        if value and _is_matrix(value[0]):
            return list(map(_framed, as_list(value, name, "matrices", n)))
    return [_framed(value)] * n


def _framed(matrix: Any) -> Any:
    """A list of rows with a Series among them as a DataFrame, and anything else as it is."""
    if not isinstance(matrix, (list, tuple)) or not any(map(is_series, matrix)):
        return matrix
    names, _, rows, *_ = aligned(matrix, None)
    table = require("pandas", "pandas").DataFrame
    return table(read_matrix(rows, None, "a matrix"), columns=names, dtype=object)


def _read_each(level: list[Any], name: str) -> list[Matrix]:
    """A matrix that serves all blocks is read once."""
    if level and all(matrix is level[0] for matrix in level):
        return [integer_matrix(level[0], name)] * len(level)
    return [integer_matrix(matrix, f"{name}[{i}]") for i, matrix in enumerate(level)]


def is_two_dimensional(value: Any) -> bool:
    return isinstance(value, Matrix) or len(getattr(value, "shape", ())) == 2


def _is_matrix(value: Any) -> bool:
    """Tell a matrix from a row. `[]` counts as a matrix."""
    return is_two_dimensional(value) or (is_sequence(value) and all(map(is_sequence, value)))


def integer_bounds(lower: Any, upper: Any, widths: Sequence[int]) -> tuple[Bounds, Bounds]:
    return _side(lower, "lower", -1, widths), _side(upper, "upper", 1, widths)


def _side(given: Any, name: str, side: int, widths: Sequence[int]) -> Bounds:
    """One bound for each variable, from any of the ways to write them."""

    def bound(value: Any, place: str) -> int | None:
        number = read_bound(value, side, place)
        return None if number is None else integer(number, place)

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
