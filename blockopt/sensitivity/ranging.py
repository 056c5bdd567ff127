"""Ranging: how far one cost or parameter can move, the others fixed, while x stays optimal.

The conditions of the certificate that depend on it say how far the *certificate* holds. At a
non-degenerate vertex that is the answer. Otherwise x may outlive its certificate, and the true end
is found by Newton's method on the optimal value, with a few warm starts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from operator import mul
from typing import Any, TypeAlias

from gmpy2 import mpq

from blockopt.files import find_variable
from linquery.errors import InputError, LimitError
from linquery.monitor import Monitor
from linquery.rationals import Rational, divide, magnitude
from linquery.replaying.resolver import resolver_for
from linquery.replaying.scenario import Scenario
from linquery.replaying.stored import StoredAnswer
from linquery.rounded.hinges import RoundingCheck
from linquery.support.lookup import places, with_aliases
from linquery.trees.structure import ROUNDED
from parametric.solution import Solution

Ranges: TypeAlias = dict[str, tuple[mpq | None, mpq | None]]

_JUST_BEYOND = mpq(1, 1024)
"""Relative. Any positive step is exact, and a short one takes few pivots."""


def cost_ranges(
    solution: Solution,
    variables: Iterable[str] | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    listener: Callable[[object], None] | None = None,
) -> Ranges:
    """How far each cost can move, the others fixed, while x stays optimal.

    Parameters:
        solution: an optimal one, of a linear or an integer program. If its costs have parameters,
            the ranges are those of the parameters.
        variables: the names of those that are wanted; by default all.
        time_limit, memory_limit, listener: as for `solve`.
    Returns: by name, the least and the greatest such cost. None is infinite.
    Raises: InputError if the solution is not optimal or a name is unknown; and LimitError, whose
        `found` has the ranges that are finished.
    Cost: at a non-degenerate vertex of an LP, the conditions that depend on each cost. Otherwise a
        few warm starts for each end.

    >>> from blockopt import build_model, solve
    >>> cost_ranges(solve(build_model([3, 2], [[1, 1]], [1])))
    {'x0': (mpq(2,1), None), 'x1': (None, mpq(3,1))}
    """
    monitor = Monitor(listener, time_limit, memory_limit)
    return with_aliases(
        collected(each_cost_range(solution, variables, monitor), monitor), solution.symbols[0]
    )


def collected(ranges: Iterable[tuple[str, Any]], monitor: Monitor) -> Ranges:
    """All the ranges, within the monitor's limits. A LimitError has those that were `found`."""
    found: Ranges = {}
    try:
        monitor.enforce(lambda: found.update(ranges))
    except LimitError as error:
        error.found = found
        raise
    return found


def each_cost_range(
    solution: Solution, variables: Iterable[str] | None, monitor: Monitor
) -> Iterator[tuple[str, Any]]:
    """The items of `cost_ranges`, one by one."""
    if not isinstance(solution, Solution):
        raise InputError("cost ranges need what `solve` returns")
    if solution.status != "optimal":
        raise InputError(f"the program is {solution.status}, so it has no cost ranges")
    names, _ = solution.symbols
    index = places(names)
    wanted = [find_variable(name, index) for name in chosen(variables, index)]
    ranging = _Ranging(solution, monitor)
    yield from ((names[j], (ranging.end(j, -1), ranging.end(j, 1))) for j in wanted)


def chosen(names: Any, everything: Iterable[str]) -> list[str]:
    """Some names, or one, or with None all."""
    if names is None:
        return list(everything)
    is_one = isinstance(names, str) or not isinstance(names, Iterable)
    return [str(names)] if is_one else list(map(str, names))


class _Ranging:
    def __init__(self, solution: Solution, monitor: Monitor) -> None:
        self._program, self._parameters = solution.program, solution.parameters
        self._own = Scenario(solution.symbols[1], None, solution.parameters)
        self._stored = StoredAnswer(solution.program, solution.answer, self._own, self._parameters)
        self._resolver, self._monitor = resolver_for(solution.solver), monitor
        self._x, self._rounding = solution.answer.x or (), None
        if solution.settings.get(ROUNDED):
            self._rounding = RoundingCheck(solution.solver, solution.program, solution.settings)

    def end(self, j: int, direction: int) -> mpq | None:
        """The last value of symbol j in a direction."""
        step = None
        if self._stored.is_certified:
            index = self._stored.index
            rises = [(k, a) for k, a in index.shifts({j: direction}).items() if a > 0]
            if (step := min((divide(-index.values[k], a) for k, a in rises), default=None)) is None:
                return None
        if step is None or not self._has_one_certificate:
            step = self._newton(j, direction, step)
        return None if step is None else mpq(self._own.vector[j] + direction * step)

    @cached_property
    def _has_one_certificate(self) -> bool:
        """Whether x is a vertex of an LP, with no more rows and bounds tight than it takes."""
        program, x = self._program, self._x
        if program.integer or program.hulls:
            return False
        sides = [(row.activity(x), row.lower, row.upper) for row in program.rows]
        ranges = [*sides, *zip(x, program.lower, program.upper)]
        tight = sum(value in (low, high) for value, low, high in ranges)
        # On a line x is no vertex, whatever the count says; a free variable at 0 may be on one.
        may_have_line = (0, None, None) in ranges[len(sides) :]
        return tight == len(x) and not may_have_line

    def _newton(self, j: int, direction: int, certified: Rational | None) -> Rational | None:
        """The longest step. It starts too far out, and comes back to where each better point or ray
        stops being better. Just beyond the `certified` step is mostly far enough."""
        column = {j: 1} if self._parameters is None else self._parameters.columns[j]
        column = {k: direction * a for k, a in column.items()}
        sides = self._program.upper, self._program.lower
        if all(
            self._x[k] == sides[(a > 0) != self._program.maximize][k] for k, a in column.items()
        ):
            return None
        step = None
        if certified is not None:
            margin = _JUST_BEYOND * (certified + magnitude(self._own.vector[j]) or 1)
            step = self._overtaken(column, certified + margin)
        if step is None:
            step = self._overtaken(column, None)
        while (
            step not in (None, certified) and (sooner := self._overtaken(column, step)) is not None
        ):
            step = sooner
        return step

    def _overtaken(self, column: Mapping[int, Rational], step: Rational | None) -> Rational | None:
        """Where the optimum of a step, which may be infinite, passes x; None if x is as good."""
        own = self._own.costs
        costs: list[Rational] = [0] * len(own) if step is None else list(own)
        for k, a in column.items():
            costs[k] += a * (1 if step is None else step)
        start = self._stored.start(self._resolver)
        resolved = self._resolver.solve(tuple(costs), start, self._monitor, "never")
        answer, numbers = resolved.answer, resolved.duals
        if self._rounding is not None:
            duals = numbers and tuple(mpq(a, numbers[1]) for a in numbers[0])
            self._rounding.run(tuple(costs), answer, duals, self._monitor)
        assert answer.x is not None
        move = answer.ray or [new - old for new, old in zip(answer.x, self._x)]
        if (1 if self._program.maximize else -1) * sum(map(mul, costs, move)) <= 0:
            return None
        return divide(-sum(map(mul, own, move)), sum([a * move[k] for k, a in column.items()]))
