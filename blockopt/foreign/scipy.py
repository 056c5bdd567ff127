"""Models from the arguments of scipy's `linprog` and `milp`.

The arguments are shaped and broadcast as scipy does it, but are not turned into floats.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any

from blockopt.files import ReadWarning
from blockopt.foreign.draft import Draft, Entries, is_instance, unsupported
from blockopt.model import Model, with_precision
from linquery.errors import InputError
from linquery.inputs.arrays import as_list, is_sequence
from linquery.inputs.labels import is_frame
from linquery.support.extras import require

_REFUSED = {2: "semi-continuous", 3: "semi-integer"}


@with_precision
def from_linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: Any = "highs",
    callback: Any = None,
    options: Any = None,
    x0: Any = None,
    integrality: Any = None,
) -> Model:
    """The model of a call of `scipy.optimize.linprog`: minimise c·x.

    Entries are matched by position, even if they have labels.

    Parameters:
        c: the costs of x0, x1, ….
        A_ub, b_ub, A_eq, b_eq: the rows A_ub·x ≤ b_ub, named ub0, ub1, …, and then A_eq·x = b_eq,
            named eq0, eq1, …. The matrices may be sparse.
        bounds: one pair (low, high) for all variables, or one each. In a pair, None, nan and ±inf
            are no bound. None in place of all pairs means x ≥ 0.
        integrality: 0 for continuous and 1 for integer, for all variables or for each.
        method, callback, options, x0: are ignored.
    Returns: a `Model`.
    Raises: InputError for an argument that does not fit, and for a semi-continuous variable.
    Cost: linear in the size of the arguments.

    >>> from blockopt import solve
    >>> solve(from_linprog([-1, -2], A_ub=[[3, 3]], b_ub=[4], bounds=(0, 1))).objective
    mpq(-7,3)
    """
    costs = _vector(c, "c")
    n, codes = len(costs), _array(0 if integrality is None else integrality, "integrality")
    if codes.any() and str(method).lower() != "highs":
        message = f"integrality is kept, though linprog ignores it with the method {method!r}"
        warnings.warn(message, ReadWarning, stacklevel=3)
    draft = _variables(n, *_pairs(bounds, n), codes if codes.size else 0)
    for kind, A, b in (("ub", A_ub, b_ub), ("eq", A_eq, b_eq)):
        rows = [] if A is None else _rows(A, n, f"A_{kind}")
        sides = [] if b is None else _vector(b, f"b_{kind}")
        if len(sides) != len(rows):
            raise InputError(
                f"b_{kind} has length {len(sides)}, but A_{kind} has the shape {len(rows), n}"
            )
        for i, (entries, side) in enumerate(zip(rows, sides)):
            if side is None:
                raise InputError(f"entry {i} of b_{kind} is None, and must be a number")
            draft.add_row(f"{kind}{i}", entries, side if kind == "eq" else None, side)
    return draft.model(enumerate(costs))


@with_precision
def from_milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Any = None,
) -> Model:
    """The model of a call of `scipy.optimize.milp`: minimise c·x.

    Entries are matched by position, even if they have labels.

    Parameters:
        c: the costs of x0, x1, ….
        integrality: 0 for continuous and 1 for integer, for all variables or for each.
        bounds: a `Bounds`, or its arguments (lb, ub). None means x ≥ 0.
        constraints: a `LinearConstraint`, its three arguments (A, lb, ub), or a list of either.
            The rows are named r0, r1, ….
        options: are ignored.
    Returns: a `Model`.
    Raises: InputError for an argument that does not fit, and for a semi-continuous variable.
    Cost: linear in the size of the arguments.

    >>> from blockopt import solve
    >>> solve(from_milp([-2, -3], integrality=1, constraints=([[2, 3]], 0, 7.5))).objective
    mpq(-7,1)
    """
    costs = _vector(c, "c")
    n = len(costs)
    lower, upper = (0, None) if bounds is None else _arguments(bounds, "Bounds", "lb ub", "bounds")
    draft = _variables(n, lower, upper, 0 if integrality is None else integrality)
    for name, constraint in _constraints(constraints).items():
        A, lower, upper = _arguments(constraint, "LinearConstraint", "A lb ub", name)
        rows = _rows(A, n, f"A of {name}", least_dimensions=2)
        lows = _each(lower, len(rows), f"lb of {name}")
        for row in zip(rows, lows, _each(upper, len(rows), f"ub of {name}")):
            draft.add_row(None, *row)
    return draft.model(enumerate(costs))


def _variables(n: int, lower: Any, upper: Any, integrality: Any) -> Draft:
    if not n:
        raise InputError("c is empty")
    draft, codes = Draft(), _each(integrality, n, "integrality")
    sides = _each(lower, n, "lb of bounds"), _each(upper, n, "ub of bounds")
    for j, (low, high, code) in enumerate(zip(*sides, codes)):
        if code not in (0, 1):
            if code in (2, 3):
                raise unsupported(f'the variable "x{j}" is {_REFUSED[code]} (integrality {code})')
            raise InputError(f"entry {j} of integrality is {code}, and must be 0 or 1")
        draft.add_variable(None, low, high, code == 1)
    return draft


def _pairs(bounds: Any, n: int) -> tuple[Any, Any]:
    """The lower and the upper bounds that `linprog` reads in its argument."""
    if is_instance(bounds, "scipy.optimize", "Bounds"):
        return bounds.lb, bounds.ub
    pairs = _array(bounds, "bounds")
    if bounds is None or not pairs.size:
        return 0, None
    if pairs.shape not in ((n, 2), (2,), (1, 2), (2, 1)):
        raise InputError(f"bounds has the shape {pairs.shape}; give one pair (low, high), or {n}")
    ends = [None if str(end) == "nan" else end for end in pairs.flat]
    return ends[::2], ends[1::2]


def _constraints(given: Any) -> dict[str, Any]:
    """Each constraint of `milp`, by the name that errors call it."""
    if given is None:
        return {}
    if not isinstance(given, Iterable) or isinstance(given, dict):
        return {"constraints": given}
    items = list(given)
    if len(items) == 3 and _is_one_constraint(*items):
        return {"constraints": items}
    return {f"constraints[{k}]": item for k, item in enumerate(items)}


def _is_one_constraint(A: Any, lb: Any, ub: Any) -> bool:
    """Whether three things are a matrix and its sides, and not three constraints."""
    if hasattr(A, "shape"):
        return True
    try:
        matrix, *sides = (_array(item, "").astype(float) for item in (A, lb, ub))
    except (TypeError, ValueError):
        return False
    rows, width = matrix.shape if matrix.ndim == 2 else (1, 1)
    fits = all(side.shape in ((), (1,), (rows,)) for side in sides)
    return matrix.ndim <= 2 and (fits or width > 1)  # wide rows are no (A, lb, ub) of one row


def _arguments(given: Any, kind: str, fields: str, name: str) -> list[Any]:
    """The fields of an object of scipy's, or of the arguments that would make one."""
    names = fields.split()
    if is_instance(given, "scipy.optimize", kind):
        return [getattr(given, field) for field in names]
    if isinstance(given, Iterable) and not isinstance(given, (str, dict)):
        items = list(given)
        if len(items) <= len(names) + 1:  # the last may be keep_feasible
            return (items + [None] * len(names))[: len(names)]
    raise InputError(
        f"{name} must be a {kind} or a tuple ({', '.join(names)}), not this {type(given).__name__}"
    )


def _array(value: Any, name: str, least_dimensions: int = 0) -> Any:
    """An array of the very numbers that were given."""
    numpy = require("numpy", "pandas")
    try:
        if hasattr(value, "__array__") and not is_frame(value):
            return numpy.array(value, ndmin=least_dimensions)
        return numpy.array(_unpacked(value), dtype=object, ndmin=least_dimensions)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None


def _unpacked(value: Any) -> Any:
    """Nested lists in place of arrays, whose narrow floats numpy would otherwise widen."""
    if not is_sequence(value):
        return value
    items = as_list(value, "", "") if hasattr(value, "shape") else list(value)
    return items if set(map(type, items)) <= {int, float} else list(map(_unpacked, items))


def _vector(value: Any, name: str) -> list[Any]:
    array = _array(value, name)
    if array.squeeze().ndim > 1 or hasattr(value, "tocoo"):
        shape = getattr(value, "shape", array.shape)
        raise InputError(f"{name} must be a dense vector, not a matrix of the shape {shape}")
    return list(array.flat)


def _each(value: Any, size: int, name: str) -> list[Any]:
    """So many entries, from as many or from one."""
    entries = _vector(value, name)
    if len(entries) not in (1, size):
        raise InputError(f"{name} has length {len(entries)}, but must have length {size}, or 1")
    return entries * size if len(entries) == 1 else entries


def _rows(A: Any, n: int, name: str, least_dimensions: int = 0) -> list[Entries]:
    is_sparse = hasattr(A, "tocoo")
    matrix = A.tocoo() if is_sparse else _array(A, name, least_dimensions)
    if matrix.shape[1:] != (n,):
        raise InputError(f"{name} has the shape {matrix.shape}, but must be a matrix of width {n}")
    if is_sparse:
        places, values = (matrix.row, matrix.col), matrix.data
    else:
        try:
            places = (matrix != 0).nonzero()
        except (TypeError, ValueError):
            raise InputError(f"{name} has an entry that is missing or not a number") from None
        values = matrix[places]
    rows: list[list[tuple[int, Any]]] = [[] for _ in range(matrix.shape[0])]
    for i, j, a in zip(places[0].tolist(), places[1].tolist(), values):
        rows[i].append((j, a))
    return list(rows)
