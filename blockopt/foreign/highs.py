"""Models from highspy, the Python interface of HiGHS."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import isfinite
from typing import Any

from blockopt.foreign.draft import Draft, is_instance, unsupported
from blockopt.model import Model, with_precision
from linquery.errors import InputError
from linquery.rationals import rational
from linquery.support.names import quote

_INFINITE_BOUND = 1e20  # the default of HiGHS's option of that name
_REFUSED = {
    "kSemiContinuous": "semi-continuous",
    "kSemiInteger": "semi-integer",
    "kImplicitInteger": "an implicit integer",
}


@with_precision
def from_highs(highs: Any) -> Model:
    """Copy a HiGHS model, with its names.

    Parameters:
        highs: a `Highs`, `HighsModel` or `HighsLp`. Of the options only `infinite_bound` counts.
    Returns: a `Model` with the same columns and rows.
    Raises: InputError for a Hessian, several objectives, a semi-continuous or semi-integer
        variable, and arrays that do not fit together.
    Cost: linear in the size of the model.

    >>> import blockopt, highspy
    >>> highs = highspy.Highs()
    >>> highs.silent()
    >>> row = highs.addConstr(3 * highs.addVariable(obj=2, name="x") >= 1)
    >>> blockopt.solve(from_highs(highs)).values
    {'x': mpq(1,3)}
    """
    lp, infinite = _linear_part(highs)

    def sides(kind: str, size: int) -> Iterator[tuple[str, Any, Any]]:
        lows, highs = (_array(lp, f"{kind}_{side}_", size) for side in ("lower", "upper"))
        for name, low, high in zip(_array(lp, f"{kind}_names_", size, ""), lows, highs):
            yield name, _bound(low, low <= -infinite), _bound(high, high >= infinite)

    draft, n = Draft(), lp.num_col_
    kinds = [getattr(kind, "name", "") for kind in _array(lp, "integrality_", n, "")]
    for j, (name, lower, upper) in enumerate(sides("col", n)):
        if kinds[j] in _REFUSED:
            raise unsupported(f"the variable {quote(name or f'x{j}')} is {_REFUSED[kinds[j]]}")
        draft.add_variable(name, lower, upper, kinds[j] == "kInteger")
    for entries, (name, lower, upper) in zip(_rows(lp), sides("row", lp.num_row_)):
        draft.add_row(name, entries, lower, upper)
    costs = enumerate(_array(lp, "col_cost_", n))
    return draft.model(costs, lp.offset_, lp.sense_.name == "kMaximize", lp.model_name_)


def _linear_part(source: Any) -> tuple[Any, float]:
    """The `HighsLp`, which must be all there is, and the size from which a bound is infinite."""
    infinite = _INFINITE_BOUND
    if is_instance(source, "highspy._core", "_Highs"):
        if hasattr(source, "getNumLinearObjectives") and source.getNumLinearObjectives():
            raise InputError("the model has objectives from addLinearObjective; use column costs")
        source, infinite = source.getModel(), source.getOptions().infinite_bound
    if is_instance(source, "highspy", "HighsModel"):
        if any(source.hessian_.value_):
            raise unsupported("the objective is quadratic: the model has a Hessian")
        source = source.lp_
    if not is_instance(source, "highspy", "HighsLp"):
        raise InputError(f"expected a Highs, HighsModel or HighsLp, not {type(source).__name__}")
    return source, infinite


def _array(lp: Any, name: str, size: int, default: Any = None) -> list[Any]:
    """An attribute with an entry for each row or column. One with a default may be empty."""
    items = list(getattr(lp, name))
    if not items and default is not None:
        return [default] * size
    if len(items) != size:
        raise InputError(f"{name} has length {len(items)}, but must have length {size}")
    return items


def _bound(value: float, is_infinite: bool) -> Any:
    """Exact already, since HiGHS alone says which large numbers are infinite."""
    return None if is_infinite else rational(value) if isfinite(value) else value


def _rows(lp: Any) -> list[list[tuple[int, float]]]:
    matrix, m, n = lp.a_matrix_, lp.num_row_, lp.num_col_
    starts, indices, values = map(list, (matrix.start_, matrix.index_, matrix.value_))
    by_column = matrix.format_.name == "kColwise"
    lines, length = (n, m) if by_column else (m, n)
    if not values and not any(starts):
        starts = [0] * (lines + 1)
    if (
        len(starts) != lines + 1
        or starts[0] != 0
        or any(a > b for a, b in pairwise([*starts, min(len(indices), len(values))]))
        or not all(0 <= k < length for k in indices[: starts[-1]])
    ):
        raise InputError(
            f"a_matrix_ is not a {m} by {n} matrix in the format {matrix.format_.name}; "
            "check its start_, index_ and value_"
        )
    rows: list[list[tuple[int, float]]] = [[] for _ in range(m)]
    for line, (start, end) in enumerate(pairwise(starts)):
        for k in range(start, end):
            i, j = (indices[k], line) if by_column else (line, indices[k])
            rows[i].append((j, values[k]))
    return rows
