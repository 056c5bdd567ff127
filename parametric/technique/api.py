"""`minimize` and `min_ratio`, which run against the oracle of c or within another run."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from functools import partial
from itertools import chain
from typing import Any, TypeVar

from linquery.algebra.forms import Form, constant_form, first_unused_index
from linquery.errors import InputError, LimitError
from linquery.inputs.axis import Axis
from linquery.monitor import Monitor
from linquery.rationals import rational
from linquery.running import cross_check as numbers
from linquery.running.functions import perform
from linquery.running.results import evaluate
from linquery.running.tracers import NO_VALUES, as_form, current_runner
from linquery.trees.keeping import recorded_run
from parametric.technique.convex import ConvexFunction
from parametric.technique.ratio import RatioProblem
from parametric.technique.results import Minimum, MinimumRatio, SearchResult, SearchSolver

R = TypeVar("R", bound=SearchResult)


def minimize(
    fn: Callable[..., Any],
    dimension: int,
    method: str = "megiddo",
    *,
    costs: Any = None,
    names: Sequence[str] | None = None,
    cross_check: bool = True,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    listener: Callable[[object], None] | None = None,
) -> Minimum:
    """The exact minimum of a convex piecewise-linear function, by parametric search.

    Parameters:
        fn: takes the list λ, whose entries it may add, scale and compare, and returns the value.
            It must be finite everywhere.
        dimension: the length of λ. Up to three is practical.
        method: "megiddo" locates independent comparisons together, and "npt" one by one.
        costs, names: a vector c, which the search may only ask about, and the names of its entries.
            The call is then `fn(lam, c)`.
        cross_check: also run `fn` on plain numbers at the minimiser, and on each of its pieces if
            they are few.
        time_limit, memory_limit, listener: as for `solve`.
    Returns: a `Minimum`, with `status`, `point` and `value`. Unbounded is a status, not an error.
        Unless the result was held against every piece, its `assumptions` say that `fn` is convex.
    Raises: InputError if `fn` shows itself not convex. NonLinearError if it needs more than linear
        questions. LimitError at a limit.
    Cost: up to (3T)^dimension runs of `fn`, where T is the number of its comparisons. By
        "megiddo", T is of the order of its rounds times the logarithm of their size.

    >>> found = minimize(lambda lam: max(3 * lam[0] - 1, 4 - 2 * lam[0]), 1)
    >>> print(found.status, *found.point, found.value)
    optimal 1 2
    >>> minimize(lambda lam, c: sum(abs(lam[0] - a) for a in c), 1, costs=[7, 1, 4]).symbolic
    {'status': 'optimal', 'point': (c2,), 'value': c0 - c1}
    """
    if not hasattr(dimension, "__index__") or dimension < 0:
        raise InputError(f"the dimension is the length of λ, not {dimension!r}")
    problem = ConvexFunction(fn, operator.index(dimension), costs is not None)
    axis = Axis.of("cost", names, costs)
    c = _forms(axis, () if costs is None else costs, "costs")
    monitor = Monitor(listener, time_limit, memory_limit)
    return _search(Minimum, problem, c, axis, method, cross_check, monitor)


def min_ratio(
    solver: Callable[[list[Any]], Any],
    numerator: Any,
    denominator: Any,
    method: str = "megiddo",
    *,
    names: Sequence[str] | None = None,
    cross_check: bool = True,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    listener: Callable[[object], None] | None = None,
) -> MinimumRatio:
    """The least numerator·x / denominator·x over a solver's finite set, by Megiddo's ratio search.

    Parameters:
        solver: takes a list of weights of any sign, and returns a vector x with the least
            weights·x. In place of that it may return any x of negative weight, or None if there is
            none. So a search for negative cycles will do.
        numerator, names: the cost vector c, which the search may only ask about, and its names.
        denominator: plain numbers, with denominator·x > 0 for every x.
        method, cross_check, time_limit, memory_limit, listener: as for `minimize`.
    Returns: a `MinimumRatio`, with `status`, `ratio` and `x`. Unless it was held against every
        point that the solver can return, its `assumptions` say that the solver is right.
    Raises: InputError if an x has no positive denominator, or if the solver's own points show that
        it does not minimise. NonLinearError and LimitError.
    Cost: a run of the solver for each test, or two where it returns None. There is at most one test
        for each comparison, and by "megiddo" logarithmically many for each round.

    >>> def pick_two(weights):
    ...     two = sorted(range(4), key=weights.__getitem__)[:2]
    ...     return [j in two for j in range(4)]
    >>> found = min_ratio(pick_two, [3, 8, 2, 9], [1, 5, 1, 2])
    >>> print(found.ratio, "=", found.symbolic["ratio"], "at", *found.x)
    5/3 = 1/6*c1 + 1/6*c2 at 0 1 1 0
    """
    axis = Axis.of("cost", names, numerator, denominator)
    c, d = _forms(axis, numerator, "numerator"), _forms(axis, denominator, "denominator")
    if not all(form.is_constant for form in d):
        raise InputError("the denominator must be plain numbers, or λ times it would not be linear")
    problem = RatioProblem(solver, tuple(rational(form.constant) for form in d))
    monitor = Monitor(listener, time_limit, memory_limit)
    return _search(MinimumRatio, problem, c, axis, method, cross_check, monitor)


def _forms(axis: Axis, vector: Any, what: str) -> list[Form]:
    """A vector of numbers, among which there may be forms of a run that is under way."""
    entries: Sequence[Any] = axis.vector(vector, what, kept=Form)
    return [as_form(a) if isinstance(a, Form) else constant_form(a) for a in entries]


def _search(
    kind: type[R],
    problem: ConvexFunction | RatioProblem,
    forms: list[Form],
    axis: Axis,
    method: str,
    cross_check: bool,
    monitor: Monitor,
) -> R:
    solver, r = SearchSolver(problem, method, len(forms)), problem.dimension
    labels = None if axis.names is None else axis.named("c")
    if (runner := current_runner()) is not None:
        first = first_unused_index(chain(forms, *runner.given))
        return kind(perform(solver(monitor, forms, first), runner), monitor.stats, solver, labels)
    if not all(form.is_constant for form in forms):
        raise InputError(NO_VALUES)

    def call(convert: Callable[[Form], Any]) -> Any:
        """The function or h, with λ and c as one vector."""
        entries = list(map(convert, Form.costs(r + len(forms))))
        return problem(entries[:r], entries[r:])

    c = tuple(rational(form.constant) for form in forms)
    # Any other exception may come from the λ at which the search happened to be.
    explained = numbers.explaining_failures(call, (0,) * r + c, (TypeError, AttributeError))
    with explained if cross_check else nullcontext():
        symbolic, path = recorded_run(solver, c, monitor, True)
    found, is_checked = evaluate(symbolic, c), False
    if cross_check and symbolic["status"] == "optimal":
        if isinstance(problem, RatioProblem):
            monitor.enforce(partial(problem.cross_check, c, found["x"]))
            point, value = (found["ratio"],), 0
        else:
            point, value = found["point"], found["value"]
        numbers.cross_check(call, value, (*point, *c), fixed=range(r + len(c)))
    with suppress(LimitError):  # the result is there, and says what it assumes
        is_checked = cross_check and monitor.enforce(lambda: problem.check_all(forms, found))
    return kind(symbolic, monitor.stats, solver, labels, (c, path), is_checked)
