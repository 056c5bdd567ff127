"""Front ends for Corollaries 13 to 15: from matrices to an `IntegerProgram`.

All rows are equations and all data are integers. A matrix is a list of rows, a numpy array or a
sympy matrix. Costs are no part of a program: they go to `solve`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, TypeAlias

from linquery.errors import InputError
from linquery.program import Program, Row, Vector
from parametric.prepare.inputs import as_list, is_sequence, read_bound, read_names, read_vector
from proximity.problem import IntegerProgram
from proximity.structure.forests import Parents, check_forest
from proximity.structure.matrices import Matrix, Point, integer, integer_matrix, integer_vector
from proximity.structure.treedepth import elimination_forest

Bounds: TypeAlias = tuple[int | None, ...]


@dataclass(frozen=True)
class NFoldBlock:
    """The integer points with Bx = b and lower ≤ x ≤ upper. They add Ax to the linking rows."""

    A: Matrix
    B: Matrix
    b: Point
    lower: Bounds
    upper: Bounds
    offset: int
    """The index in the whole program of the block's first variable."""

    @property
    def columns(self) -> slice:
        """The block's part of a vector of the whole program."""
        return slice(self.offset, self.offset + self.A.width)


@dataclass(frozen=True)
class NFold(IntegerProgram):
    """An n-fold program that remembers its blocks, and the right-hand side of its linking rows."""

    blocks: tuple[NFoldBlock, ...]
    b0: Point

    def split(self, x: Any, name: str = "x") -> list[Vector]:
        """Read a vector with a number for each variable, and cut it into its blocks."""
        values = read_vector(x, name, len(self.program.names))
        return [values[block.columns] for block in self.blocks]

    def feasible_blocks(self, x: Any, name: str = "x") -> list[Vector]:
        """`split`, but InputError unless the vector meets all rows and bounds."""
        parts, program = self.split(x, name), self.program
        values = [value for part in parts for value in part]
        for label, low, value, high in zip(program.names, program.lower, values, program.upper):
            if (low is not None and value < low) or (high is not None and value > high):
                raise InputError(f'{name} is not feasible: "{label}" is out of its bounds')
        for row in program.rows:
            if row.activity(values) != row.lower:
                raise InputError(f'{name} is not feasible: it violates row "{row.name}"')
        return parts


def few_rows(
    A: Any,
    b: Any,
    lower: Any = 0,
    upper: Any = None,
    *,
    maximize: bool = True,
    names: Sequence[str] | None = None,
) -> IntegerProgram:
    """Corollary 13: Ax = b within bounds. Every row is a linking row, every variable a block.

    Parameters:
        A, b: an integer matrix, and an integer for each of its rows.
        lower, upper: one bound for all variables, or one each. None and ±inf are no bound.
        maximize: False to minimise.
        names: of the variables.
    Returns: an `IntegerProgram`, for `solve`.
    Raises: InputError for an entry that is not whole or a shape that does not fit.
    Cost: linear in the size of the matrices.

    >>> few_rows([[1, 2, 3], [1, 0, 1]], [7, 2], upper=4).parents
    (None, 0)
    """
    matrix = integer_matrix(A, "A")
    chain = [i - 1 if i else None for i in range(len(matrix.rows))]
    return bounded_treedepth(matrix, b, lower, upper, chain, maximize=maximize, names=names)


def bounded_treedepth(
    A: Any,
    b: Any,
    lower: Any = 0,
    upper: Any = None,
    tree: Any = None,
    *,
    maximize: bool = True,
    names: Sequence[str] | None = None,
) -> IntegerProgram:
    """Corollary 15: Ax = b within bounds, to be solved along a row elimination forest.

    Parameters:
        A, b: an integer matrix, and an integer for each of its rows.
        tree: the parent of each row, with None for a root. By default `elimination_forest` finds
            one; call that yourself to learn whether its depth is the least.
        lower, upper: one bound for all variables, or one each. None and ±inf are no bound.
        maximize: False to minimise.
        names: of the variables.
    Returns: an `IntegerProgram`, for `solve`.
    Raises: InputError for an entry that is not whole, a shape that does not fit, or a tree that is
        no elimination forest.
    Cost: linear in the size of the matrix, besides finding a forest.

    >>> bounded_treedepth([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]], [1, 1, 1]).parents
    (1, None, 1)
    """
    matrix = integer_matrix(A, "A")
    supports = matrix.sparse_rows()
    rhs = integer_vector(b, "b", len(supports))
    rows = [Row(f"r{i}", terms, rhs[i], rhs[i]) for i, terms in enumerate(supports)]
    parents = elimination_forest(supports).parents if tree is None else check_forest(supports, tree)
    if names is None:
        names = [f"x{j}" for j in range(matrix.width)]
    bounds = _bounds(lower, upper, [matrix.width])
    return IntegerProgram(_program(rows, *bounds, maximize, names), parents)


def nfold(
    A_blocks: Any,
    B_blocks: Any,
    b0: Any,
    b_blocks: Any,
    lower: Any = 0,
    upper: Any = None,
    *,
    maximize: bool = True,
    names: Sequence[str] | None = None,
) -> NFold:
    """Corollary 14: Σ A_i·x_i = b0, and B_i·x_i = b_i for each vector b_i of `b_blocks`.

    Parameters:
        A_blocks, B_blocks: each a list with a matrix for each block, or one matrix for all. `[]` is
            a matrix without rows. Blocks may differ in width and in their number of own rows.
        b0, b_blocks: the right-hand side of the linking rows, and a list with that of each block.
        lower, upper: one bound for all variables, one each, a list for each block, or one block's
            list for all. None and ±inf are no bound.
        maximize: False to minimise.
        names: of the variables.
    Returns: an `NFold`, for `solve` and for the steps of the proof.
    Raises: InputError for an entry that is not whole or a shape that does not fit.
    Cost: linear in the size of the matrices.

    >>> problem = nfold([[1, 2]], [[1, 1]], [7], [[2], [3]], upper=[3, 1])
    >>> problem.program.names, problem.program.upper
    (('x0_0', 'x0_1', 'x1_0', 'x1_1'), (3, 1, 3, 1))
    >>> problem.parents
    (None, 0, 0)
    """
    b0 = integer_vector(b0, "b0")
    if _is_two_dimensional(b_blocks):
        b_blocks = integer_matrix(b_blocks, "b_blocks").rows
    listed = as_list(b_blocks, "b_blocks", "vectors")
    sides = [integer_vector(b, f"b_blocks[{i}]") for i, b in enumerate(listed)]
    n = len(sides)
    (As, Bs), offsets = _block_matrices({"A_blocks": A_blocks, "B_blocks": B_blocks}, n)
    nodes = [_RowGroup("link", 0, None, b0, range(n))]
    nodes += [_RowGroup(f"block{i}", 1, 0, b, range(i, i + 1)) for i, b in enumerate(sides)]
    rows, parents = _folded_rows(nodes, [As, Bs], offsets)
    low, high = _bounds(lower, upper, [A.width for A in As])
    program = _program(rows, low, high, maximize, _block_names(As) if names is None else names)
    blocks = tuple(
        NFoldBlock(A, B, b, low[start:stop], high[start:stop], start)
        for A, B, b, start, stop in zip(As, Bs, sides, offsets, offsets[1:])
    )
    return NFold(program, parents, blocks, b0)


def tree_fold(
    matrices: Any,
    tree: Any,
    lower: Any = 0,
    upper: Any = None,
    *,
    maximize: bool = True,
    names: Sequence[str] | None = None,
) -> IntegerProgram:
    """A tree-fold program, a case of Corollary 15: n-fold programs nested to any depth.

    A node on level k asks that Σ M_i·x_i = b over the blocks i below it.

    Parameters:
        matrices: for each level the M_i: one matrix for all blocks, or a list with one for each.
        tree: a pair (b, list of subtrees). Its leaves, all on the last level, are the blocks.
        lower, upper, maximize, names: as for `nfold`.
    Returns: an `IntegerProgram`, for `solve`.
    Raises: InputError for an entry that is not whole or a shape that does not fit.
    Cost: linear in the size of the matrices.

    >>> left, right = ([3], [([2], []), ([2], [])]), ([1], [([4], [])])
    >>> problem = tree_fold([[[1, 2]], [[1, 0]], [[1, 1]]], ([12], [left, right]))
    >>> problem.parents
    (None, 0, 1, 1, 0, 4)
    >>> problem.program.rows[1]
    Row(name='node_0_0', terms={0: 1, 2: 1}, lower=3, upper=3)
    """
    given = as_list(matrices, "matrices", "matrices")
    if not given:
        raise InputError("matrices must have an entry for each level of the tree, but is empty")
    nodes = _flatten(tree, len(given))
    named = {f"matrices[{k}]": level for k, level in enumerate(given)}
    levels, offsets = _block_matrices(named, len(nodes[0].blocks))
    rows, parents = _folded_rows(nodes, levels, offsets)
    bounds = _bounds(lower, upper, [matrix.width for matrix in levels[0]])
    names = _block_names(levels[0]) if names is None else names
    return IntegerProgram(_program(rows, *bounds, maximize, names), parents)


@dataclass
class _RowGroup:
    """The rows that link a range of blocks. `parent` is the index of an earlier node."""

    name: str
    level: int
    parent: int | None
    rhs: Point
    blocks: range


def _flatten(tree: Any, levels: int) -> list[_RowGroup]:
    """The nodes of a tree of (b, subtrees) pairs, parents first."""
    nodes: list[_RowGroup] = []

    def visit(subtree: Any, name: str, level: int, parent: int | None, first: int) -> int:
        b, children = as_list(subtree, f"the pair (b, subtrees) of {name}", "two things", 2)
        children = as_list(children, f"the subtrees of {name}", "pairs")
        if bool(children) != (level < levels - 1):
            raise InputError(
                f"{name} is on level {level} and has {len(children)} subtrees, but with matrices "
                f"for {levels} levels the leaves must be exactly the nodes on level {levels - 1}"
            )
        index, stop = len(nodes), first if children else first + 1
        nodes.append(_RowGroup(name, level, parent, integer_vector(b, f"b of {name}"), range(0)))
        for i, child in enumerate(children):
            stop = visit(child, f"{name}_{i}", level + 1, index, stop)
        nodes[index].blocks = range(first, stop)
        return stop

    visit(tree, "node", 0, None, 0)
    return nodes


def _folded_rows(
    nodes: Sequence[_RowGroup], levels: Sequence[Sequence[Matrix]], offsets: Sequence[int]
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


def _block_matrices(given: dict[str, Any], n: int) -> tuple[list[list[Matrix]], list[int]]:
    """For each level the matrices of the n blocks, and the n + 1 offsets between the blocks."""
    levels = [_one_for_each_block(value, name, n) for name, value in given.items()]
    widths = [max(matrix.width for matrix in column) for column in zip(*levels)]
    for name, level in zip(given, levels):
        for i, (matrix, width) in enumerate(zip(level, widths)):
            if not matrix.rows:
                level[i] = Matrix((), width)
            elif matrix.width != width:
                raise InputError(f"block {i} has {width} variables, but {matrix.width} in {name}")
    return levels, [0, *accumulate(widths)]


def _one_for_each_block(value: Any, name: str, n: int) -> list[Matrix]:
    if not _is_two_dimensional(value):
        value = as_list(value, name, "matrices or of rows")
        if value and _is_matrix(value[0]):
            listed = as_list(value, name, "matrices", n)
            return [integer_matrix(matrix, f"{name}[{i}]") for i, matrix in enumerate(listed)]
    return [integer_matrix(value, name)] * n


def _is_two_dimensional(value: Any) -> bool:
    return isinstance(value, Matrix) or len(getattr(value, "shape", ())) == 2


def _is_matrix(value: Any) -> bool:
    """Tell a matrix from a row. `[]` counts as a matrix."""
    return _is_two_dimensional(value) or (is_sequence(value) and all(map(is_sequence, value)))


def _bounds(lower: Any, upper: Any, widths: Sequence[int]) -> tuple[Bounds, Bounds]:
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


def _block_names(matrices: Sequence[Matrix]) -> list[str]:
    return [f"x{i}_{j}" for i, matrix in enumerate(matrices) for j in range(matrix.width)]


def _program(
    rows: Sequence[Row], lower: Bounds, upper: Bounds, maximize: bool, names: Sequence[str]
) -> Program:
    labels = read_names(names, len(lower))
    integers = frozenset(range(len(labels)))
    return Program(labels, lower, upper, tuple(rows), maximize, integer=integers)
