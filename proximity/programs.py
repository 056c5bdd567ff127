"""Front ends for Corollaries 13 to 15: from matrices to an `IntegerProgram`.

All rows are equations and all data are integers. A matrix is a list of rows, a numpy array, a
sympy matrix or a DataFrame, and pandas objects are matched by label. Costs are no part of a
program: they go to `solve`.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, cast

from linquery.errors import InputError
from linquery.inputs.arrays import as_list
from linquery.inputs.axis import Axis
from linquery.inputs.labels import across, as_series, down, is_frame, row_series
from linquery.program import Program, Row
from proximity.inputs.folding import Node, flatten, fold, is_two_dimensional, right_side
from proximity.inputs.matrices import Bounds, integer_bounds, integer_matrix, integers, read_forest
from proximity.problem import IntegerProgram, NFold, NFoldBlock
from proximity.structure.treedepth import elimination_forest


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
    Raises: InputError for an entry that is not an integer or a shape that does not fit.
    Cost: linear in the size of the matrices.

    >>> few_rows([[1, 2, 3], [1, 0, 1]], [7, 2], upper=4).parents
    (None, 0)
    """
    program = _equations(A, b, lower, upper, maximize, names)
    return IntegerProgram(program, tuple(i - 1 if i else None for i in range(len(program.rows))))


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
    Raises: InputError for an entry that is not an integer, a shape that does not fit, or a tree
        that is no elimination forest.
    Cost: linear in the size of the matrix, besides finding a forest.

    >>> bounded_treedepth([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]], [1, 1, 1]).parents
    (1, None, 1)
    """
    program = _equations(A, b, lower, upper, maximize, names)
    supports = [row.terms for row in program.rows]
    parents = elimination_forest(supports).parents if tree is None else read_forest(supports, tree)
    return IntegerProgram(program, parents)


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
    Raises: InputError for an entry that is not an integer or a shape that does not fit.
    Cost: linear in the size of the matrices.

    >>> problem = nfold([[1, 2]], [[1, 1]], [7], [[2], [3]], upper=[3, 1])
    >>> problem.program.names, problem.program.upper
    (('x0_0', 'x0_1', 'x1_0', 'x1_1'), (3, 1, 3, 1))
    >>> problem.parents
    (None, 0, 0)
    """
    if is_frame(b_blocks):
        b_blocks = row_series(b_blocks)
    elif is_two_dimensional(b_blocks):
        b_blocks = integer_matrix(b_blocks, "b_blocks").rows
    listed = as_list(b_blocks, "b_blocks", "vectors")
    root = Node("link", 0, None, *right_side(b0, "b0"), range(len(listed)))
    leaves = [
        Node(f"block{i}", 1, 0, *right_side(b, f"b_blocks[{i}]"), range(i, i + 1))
        for i, b in enumerate(listed)
    ]
    matrices = {"A_blocks": A_blocks, "B_blocks": B_blocks}
    problem, (As, Bs) = fold(matrices, [root, *leaves], lower, upper, maximize, names)
    low, high = cast(tuple[Bounds, Bounds], (problem.program.lower, problem.program.upper))
    spans = pairwise(accumulate((A.width for A in As), initial=0))
    blocks = tuple(
        NFoldBlock(A, B, leaf.rhs, low[start:stop], high[start:stop], start)
        for A, B, leaf, (start, stop) in zip(As, Bs, leaves, spans)
    )
    return NFold(problem.program, problem.parents, blocks, root.rhs)


def tree_fold(
    matrices: Any,
    tree: Any,
    lower: Any = 0,
    upper: Any = None,
    *,
    maximize: bool = True,
    names: Sequence[str] | None = None,
) -> IntegerProgram:
    """A tree-fold program, a case of Corollary 15: n-fold programs nested up to 100 deep.

    A node on level k asks that Σ M_i·x_i = b over the blocks i below it.

    Parameters:
        matrices: for each level the M_i: one matrix for all blocks, or a list with one for each.
        tree: a pair (b, list of subtrees). Its leaves, all on the last level, are the blocks.
        lower, upper, maximize, names: as for `nfold`.
    Returns: an `IntegerProgram`, for `solve`.
    Raises: InputError for an entry that is not an integer or a shape that does not fit.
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
    named = {f"matrices[{k}]": level for k, level in enumerate(given)}
    return fold(named, flatten(tree, len(given)), lower, upper, maximize, names)[0]


def _equations(A: Any, b: Any, lower: Any, upper: Any, maximize: bool, names: Any) -> Program:
    """Read Ax = b within bounds."""
    variables = Axis.of("variable", names, *across(A), lower, upper)
    axis = Axis.of("row", None, down(A), b)
    matrix = integer_matrix(axis.arranged(A, "A"), "A", variables)
    axis.size, variables.size = len(matrix.rows), matrix.width
    sides = zip(matrix.sparse_rows(), integers(axis.listed(b, "b"), "b"))
    rows = [Row(f"r{i}", terms, side, side) for i, (terms, side) in enumerate(sides)]
    lower = variables.arranged(as_series(lower), "lower")
    upper = variables.arranged(as_series(upper), "upper")
    bounds = integer_bounds(lower, upper, [matrix.width])
    integer = frozenset(range(matrix.width))
    return Program(variables.named("x"), *bounds, tuple(rows), maximize, integer=integer)
