"""The rows and bounds of an n-fold or tree-fold program, from its matrices and right-hand sides."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from linquery.errors import InputError
from linquery.inputs.arrays import as_list, is_sequence
from linquery.inputs.axis import Axis
from linquery.inputs.labels import across, down, is_frame, is_series, row_series
from linquery.program import Program, Row
from parametric.blocks.base import check_levels
from proximity.inputs.matrices import integer_bounds, integer_matrix, integer_vector
from proximity.problem import IntegerProgram
from proximity.structure.forests import Parents
from proximity.structure.matrices import Matrix, Point


@dataclass
class Node:
    """The rows that link a range of blocks. `parent` is the index of an earlier node."""

    name: str
    level: int
    parent: int | None
    rhs: Point
    written: Any
    """The right-hand side as it was given, which may have labels."""
    blocks: range


def right_side(b: Any, name: str) -> tuple[Point, Any]:
    """The fields `rhs` and `written` of a `Node`."""
    return integer_vector(b, name), b


def fold(
    matrices: dict[str, Any], nodes: list[Node], lower: Any, upper: Any, maximize: bool, names: Any
) -> tuple[IntegerProgram, list[list[Matrix]]]:
    """The program, and for each level the matrix of each block.

    `matrices` has each level's, under the name that errors use. The first node is the root.
    """
    n = len(nodes[0].blocks)
    given = {name: _one_for_each_block(value, name, n) for name, value in matrices.items()}
    bounds = {"lower": lower, "upper": upper}
    _match_labels(given, nodes, bounds, n)
    levels, offsets = _block_matrices(given)
    widths = [matrix.width for matrix in levels[0]]
    if names is None:
        names = [f"x{i}_{j}" for i, width in enumerate(widths) for j in range(width)]
    variables = Axis.of("variable", names, size=offsets[-1])
    lower, upper = (variables.arranged(side, name) for name, side in bounds.items())
    low, high = integer_bounds(lower, upper, widths)
    rows, parents = _folded_rows(nodes, levels, offsets)
    integer = frozenset(range(offsets[-1]))
    program = Program(variables.named("x"), low, high, tuple(rows), maximize, integer=integer)
    return IntegerProgram(program, parents), levels


def _match_labels(
    matrices: dict[str, list[Any]], nodes: list[Node], bounds: dict[str, Any], n: int
) -> None:
    """Bring the rows of each node into one order, and the variables of each block, in place."""
    levels = list(matrices.items())
    distinct = {id(matrix): matrix for _, level in levels for matrix in level}
    is_labelled = any(map(across, distinct.values()))
    for node in nodes if is_labelled else ():
        name, level = levels[node.level]
        rows = Axis.of("row", None, node.written, *(down(level[i]) for i in node.blocks))
        for i in node.blocks:
            level[i] = rows.arranged(level[i], f"block {i} in {name}")
    widths = [len(columns) for columns in across(levels[0][1][0])[:1]] if n else []
    for name, side in bounds.items():
        if is_frame(side):
            bounds[name] = row_series(side)
        elif is_series(side) and [len(side)] == widths:
            bounds[name] = [side] * n
    sides = {name: list(side) for name, side in bounds.items() if across(side) and len(side) == n}
    bounds.update(sides)
    for i in range(n) if is_labelled or sides else ():
        columns = [series for _, level in levels for series in across(level[i])]
        variables = Axis.of("variable", None, *columns, *(side[i] for side in sides.values()))
        for name, level in levels:
            level[i] = variables.columns_arranged(level[i], f"block {i} in {name}")
        for name, side in sides.items():
            side[i] = variables.arranged(side[i], f"block {i} in {name}")


def flatten(tree: Any, levels: int) -> list[Node]:
    """The nodes of a tree of (b, subtrees) pairs, parents first."""
    check_levels(levels)
    nodes: list[Node] = []

    def visit(subtree: Any, name: str, level: int, parent: int | None, first: int) -> int:
        b, children = as_list(subtree, f"the pair (b, subtrees) of {name}", "two things", 2)
        children = as_list(children, f"the subtrees of {name}", "pairs")
        if bool(children) != (level < levels - 1):
            raise InputError(
                f"{name} is on level {level} and has {len(children)} subtrees, but with matrices "
                f"for {levels} levels the leaves must be exactly the nodes on level {levels - 1}"
            )
        index, stop = len(nodes), first if children else first + 1
        nodes.append(Node(name, level, parent, *right_side(b, f"b of {name}"), range(0)))
        for i, child in enumerate(children):
            stop = visit(child, f"{name}_{i}", level + 1, index, stop)
        nodes[index].blocks = range(first, stop)
        return stop

    visit(tree, "node", 0, None, 0)
    return nodes


def _folded_rows(
    nodes: Sequence[Node], levels: Sequence[Sequence[Matrix]], offsets: Sequence[int]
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
            for row, entries in zip(terms, part):
                row.update(entries)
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
            return as_list(value, name, "matrices", n)
    return [value] * n


def _read_each(level: list[Any], name: str) -> list[Matrix]:
    """A matrix that serves all blocks is read once."""
    if level and all(matrix is level[0] for matrix in level):
        return [integer_matrix(level[0], name)] * len(level)
    return [integer_matrix(matrix, f"{name}[{i}]") for i, matrix in enumerate(level)]


def is_two_dimensional(value: Any) -> bool:
    """Whether a value is a matrix by its type, and not just by being a list of lists."""
    return isinstance(value, Matrix) or len(getattr(value, "shape", ())) == 2


def _is_matrix(value: Any) -> bool:
    """Tell a matrix from a row. `[]` counts as a matrix."""
    return is_two_dimensional(value) or (is_sequence(value) and all(map(is_sequence, value)))
