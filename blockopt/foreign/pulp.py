"""Models from PuLP, versions 2 to 4."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from blockopt.foreign.draft import Draft, Entries, is_instance, unsupported
from blockopt.model import Model, with_precision
from linquery.errors import InputError
from linquery.support.names import quote

_MINIMIZE, _MAXIMIZE = 1, -1


@with_precision
def from_pulp(problem: Any) -> Model:
    """Copy a PuLP problem, with its names.

    Parameters:
        problem: an `LpProblem`. Without an objective, every cost is 0.
    Returns: a `Model`, whose variables are in the order of `problem.variables()`.
    Raises: InputError for SOS constraints, and for a number that is not finite.
    Cost: linear in the size of the problem.

    >>> import blockopt, pulp
    >>> problem = pulp.LpProblem("plan", pulp.LpMaximize)
    >>> x = problem.add_variable("x", lowBound=0)
    >>> problem += 2 * x + 1
    >>> problem += 3 * x <= 1
    >>> blockopt.solve(from_pulp(problem)).objective
    mpq(5,3)
    """
    if not is_instance(problem, "pulp", "LpProblem"):
        raise InputError(f"expected a PuLP LpProblem, not {type(problem).__name__}")
    if problem.has_sos() if hasattr(problem, "has_sos") else problem.sos1 or problem.sos2:
        raise unsupported("the problem has SOS constraints")
    if problem.sense not in (_MINIMIZE, _MAXIMIZE):
        raise InputError(f"the sense is {problem.sense!r}; use LpMinimize or LpMaximize")
    draft, columns = Draft(), dict[int, int]()  # by hash, since == makes a constraint
    for x in problem.variables():
        if x.cat not in ("Continuous", "Integer"):
            raise unsupported(f"the variable {quote(x.name)} has the category {x.cat!r}")
        if not _is_filler(x):
            columns[hash(x)] = draft.add_variable(x.name, x.lowBound, x.upBound, x.cat == "Integer")

    def entries(expression: Any) -> Entries:
        return [(columns[hash(x)], a) for x, a in expression.items() if not _is_filler(x)]

    for name, row in _constraints(problem):
        draft.add_row(name, entries(row), row.getLb(), row.getUb())
    objective = problem.objective
    costs, offset = ((), 0) if objective is None else (entries(objective), objective.constant)
    return draft.model(costs, offset, problem.sense == _MAXIMIZE, problem.name)


def _is_filler(x: Any) -> bool:
    """Whether a variable is the zero that PuLP puts into empty sums when it solves or writes."""
    return bool(x.name == "__dummy" and x.lowBound == x.upBound == 0)


def _constraints(problem: Any) -> Iterable[tuple[str, Any]]:
    """Before version 4, the names that PuLP makes up are only the keys of a dict."""
    rows = getattr(problem, "_constraints", problem.constraints)
    return rows.items() if isinstance(rows, Mapping) else ((row.name, row) for row in rows())
