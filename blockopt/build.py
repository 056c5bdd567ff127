"""Building a model in Python, from lists, arrays, pandas objects, and sympy or scipy matrices."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any, cast

from blockopt.model import Model, with_precision
from linquery.errors import InputError
from linquery.program import Program, Row
from linquery.rationals import Rational, is_bool
from linquery.support.labels import is_number, is_series, positions_of
from linquery.support.lookup import places
from parametric.prepare.inputs import (
    as_list,
    as_vector,
    read_bounds,
    read_names,
    read_number,
    read_sides,
    read_vector,
)
from parametric.prepare.labelled import aligned


@with_precision
def build_model(
    c: Any,
    A: Any = (),
    b: Any = (),
    senses: str | Iterable[str] = "<=",
    *,
    lower: Any = 0,
    upper: Any = None,
    maximize: bool = True,
    integer: bool | Iterable[Any] = False,
    names: Iterable[Any] | None = None,
    row_names: Iterable[Any] | None = None,
    blocks: Iterable[Iterable[int | str]] | None = None,
    offset: Any = 0,
    name: str = "",
) -> Model:
    """Make the model: maximise c·x + offset subject to A·x ≤ b and lower ≤ x ≤ upper.

    Variables and rows are referred to by name or by index from 0. A float is the simple number
    that it stands for. A Series or DataFrame is matched by its labels, which must be all the names.

    Parameters:
        c, offset: the objective.
        A: a matrix, dense or sparse, or a list of rows. A row may be a dict from variables to
            coefficients.
        b, senses: row i is A_i·x `senses[i]` b[i], with "<=", ">=" or "=". One sense may stand for
            all. If b[i] is a pair (low, high) the row is a range, whatever its sense.
        lower, upper: one bound for all variables, or one each. None and ±inf are no bound.
        maximize: False to minimise.
        integer: True for all variables, a list of some of them, or a list of one bool each.
        names, row_names: by default the labels, or else x0, x1, … and r0, r1, ….
        blocks: the rows of each block; other rows are linking. None leaves them to be detected.
        name: of the model.
    Returns: a `Model`.
    Raises: InputError, which names the entry that does not fit.
    Cost: linear in the size of the arguments.

    >>> model = build_model([3, 0.1], [[1, 2], {"x1": "1/3"}], [4, (0, 1)], upper=[2, None])
    >>> model.costs
    (3, mpq(1,10))
    >>> model.program.rows[1]
    Row(name='r1', terms={1: mpq(1,3)}, lower=0, upper=1)
    """
    flags = integer if is_series(integer) and all(map(is_bool, _members(integer, ""))) else None
    names, row_names, A, b, senses, (c, lower, upper, flags) = aligned(
        A, b, senses, names, row_names, c=c, lower=lower, upper=upper, integer=flags
    )
    costs = read_vector(c, "c")
    matrix = _matrix_rows(A, len(costs))
    names = _names(names, len(costs), "names", "x")
    variables, labels = places(names), places(_names(row_names, len(matrix), "row_names", "r"))
    sides = read_sides(b, senses, len(matrix))
    if not is_bool(maximize):
        raise InputError(f"maximize must be True or False, not {maximize!r}")
    program = Program(
        names,
        *read_bounds(lower, upper, len(costs)),
        tuple(
            Row(label, _terms(matrix[i], variables, f"row {i} of A"), *sides[i])
            for label, i in labels.items()
        ),
        bool(maximize),
        read_number(offset, "offset"),
        _integers(integer if flags is None else flags, variables),
    )
    return Model(
        program, costs, None if blocks is None else read_blocks(blocks, program, labels), name
    )


def read_blocks(
    blocks: Any, program: Program, labels: Mapping[str, int]
) -> tuple[tuple[int, ...], ...]:
    """The rows of each block, given by label or index. No row or variable may be in two blocks."""
    found = [
        _positions(block, labels, len(program.rows), f"block {k}")
        for k, block in enumerate(as_list(blocks, "blocks", "lists of rows"))
    ]
    for i, count in Counter(i for block in found for i in block).items():
        if count > 1:
            raise InputError(f'blocks lists the row "{program.rows[i].name}" twice')
    _check_disjoint(program, found)
    return tuple(block for block in found if block)


def _check_disjoint(program: Program, blocks: Iterable[Sequence[int]]) -> None:
    taken: dict[int, int] = {}
    for block in blocks:
        own = {j: i for i in block for j in program.rows[i].terms}
        for j, i in own.items():
            if j in taken:
                raise InputError(
                    f'the variable "{program.names[j]}" is shared by two blocks, in the rows '
                    f'"{program.rows[taken[j]].name}" and "{program.rows[i].name}"; '
                    "make one of them a linking row, or join the blocks"
                )
        taken.update(own)


def _matrix_rows(matrix: Any, n: int) -> list[Any]:
    if not hasattr(matrix, "tocoo"):
        return as_list(matrix, "A", "rows")
    if matrix.shape[1:] != (n,):
        raise InputError(f"A has the shape {matrix.shape}, but c has {n} entries")
    sparse = matrix.tocoo(copy=True)
    sparse.sum_duplicates()
    rows: list[dict[int, Any]] = [{} for _ in range(matrix.shape[0])]
    for i, j, value in zip(sparse.row, sparse.col, sparse.data):
        rows[i][j] = value
    return rows


def _names(names: Iterable[Any] | None, size: int, what: str, prefix: str) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{prefix}{k}" for k in range(size))
    return read_names(names, size, what)


def _positions(keys: Any, index: Mapping[str, int], size: int, what: str) -> tuple[int, ...]:
    """The positions of things that are given by name or by index."""
    listed = _members(keys, what)
    try:
        positions = positions_of(listed, index, size)
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
    for key, position in zip(listed, positions):
        if position is None and is_number(key):
            raise InputError(f"{what}: the index {key} is not between 0 and {size - 1}")
        if position is None:
            raise InputError(f'{what}: "{key}" is neither a name nor an index')
    return cast(tuple[int, ...], tuple(positions))


def _terms(row: Any, variables: Mapping[str, int], what: str) -> dict[int, Rational]:
    if isinstance(row, Mapping):
        columns = _positions(list(row), variables, len(variables), what)
        terms = {j: read_number(a, what) for j, a in zip(columns, row.values())}
        if len(terms) != len(row):
            raise InputError(f"{what} has a variable twice, by name and by index")
    else:
        terms = dict(enumerate(read_vector(row, what, len(variables))))
    return {j: a for j, a in terms.items() if a}


def _members(value: Any, what: str) -> list[Any]:
    return list(value) if isinstance(value, Set) else as_vector(value, what, "names or indices")


def _integers(integer: Any, variables: Mapping[str, int]) -> frozenset[int]:
    n = len(variables)
    items = [integer] * n if is_bool(integer) else _members(integer, "integer")
    if items and all(map(is_bool, items)):
        return frozenset(j for j, flag in enumerate(as_list(items, "integer", "bools", n)) if flag)
    chosen = frozenset(_positions(items, variables, n, "integer"))
    if len(items) == n and all(key in (0, 1) for key in items) and items:
        raise InputError("integer may be indices or flags; use True and False, or names")
    return chosen
