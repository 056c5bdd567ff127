"""Building a model in Python, from lists, arrays, pandas objects, and sympy or scipy matrices."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence, Set
from typing import Any

from blockopt.model import Model, with_precision
from linquery.algebra.forms import Form
from linquery.errors import InputError
from linquery.inputs.arrays import as_list, as_vector, read_number
from linquery.inputs.axis import Axis
from linquery.inputs.labels import across, is_series
from linquery.inputs.rows import read_rows
from linquery.program import Program
from linquery.rationals import is_bool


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
    variables = Axis.of("variable", names, c, *across(A), lower, upper, flags)
    costs = variables.vector(c, "c", kept=Form)
    names, rows = variables.named("x"), read_rows(variables, A, b, senses, row_names)
    if not is_bool(maximize):
        raise InputError(f"maximize must be True or False, not {maximize!r}")
    program = Program(
        names,
        *variables.bounds(lower, upper),
        rows,
        bool(maximize),
        read_number(offset, "offset"),
        _integers(variables, integer if flags is None else variables.arranged(flags, "integer")),
    )
    if blocks is None:
        return Model(program, costs, None, name)
    return Model(program, costs, read_blocks(blocks, program, [row.name for row in rows]), name)


def read_blocks(
    blocks: Any, program: Program, names: Sequence[str] | None = None
) -> tuple[tuple[int, ...], ...]:
    """The rows of each block, by index or by `names`. No row or variable may be in two blocks."""
    rows = Axis("row", names, len(program.rows))
    found = [
        tuple(rows.positions(_members(block, f"block {k}"), f"block {k}"))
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


def _members(value: Any, what: str) -> list[Any]:
    return list(value) if isinstance(value, Set) else as_vector(value, what, "names or indices")


def _integers(variables: Axis, integer: Any) -> frozenset[int]:
    n = variables.size or 0
    items = [integer] * n if is_bool(integer) else _members(integer, "integer")
    if items and all(map(is_bool, items)):
        return frozenset(j for j, flag in enumerate(as_list(items, "integer", "bools", n)) if flag)
    chosen = frozenset(variables.positions(items, "integer"))
    if len(items) == n and all(key in (0, 1) for key in items) and items:
        raise InputError("integer may be indices or flags; use True and False, or names")
    return chosen
