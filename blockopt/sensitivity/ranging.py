"""Ranging: how far one cost or parameter can move, the others fixed, while x stays optimal.

An LP of rows and bounds is ranged by pivots that leave x where it is. For any other program, and
where the answers must be held against rounding, the end is found by Newton's method on the optimal
value. It starts just beyond where the certificate holds, and takes a few warm starts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from operator import mul
from typing import Any, TypeAlias

from gmpy2 import mpq

from linquery.errors import InputError, LimitError
from linquery.inputs.axis import Axis
from linquery.monitor import Monitor
from linquery.rationals import Rational, divide, magnitude
from linquery.replaying.resolver import resolver_for
from linquery.replaying.result import Replay
from linquery.replaying.scenario import Scenario
from linquery.replaying.stored import StoredAnswer
from linquery.rounded.hinges import RoundingCheck
from linquery.trees.structure import ROUNDED
from parametric.solution import Solution

Ranges: TypeAlias = dict[str, tuple[mpq | None, mpq | None]]

_JUST_BEYOND = mpq(1, 1024)
"""Relative. Any positive step is exact, and a short one takes few pivots."""


def cost_ranges(
    solution: Solution | Replay,
    variables: Iterable[str] | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    listener: Callable[[object], None] | None = None,
) -> Ranges:
    """How far each cost can move, the others fixed, while x stays optimal.

    Parameters:
        solution: an optimal `Solution` or `Replay`, of a linear or an integer program. If its costs
            have parameters, the ranges are those of the parameters.
        variables: the names of those that are wanted; by default all.
        time_limit, memory_limit, listener: as for `solve`.
    Returns: by name, the least and the greatest such cost. None is infinite.
    Raises: InputError if the solution is not optimal or a name is unknown; and LimitError, whose
        `found` has the ranges that are finished.
    Cost: for each end, a solve with the basis of an LP, and some pivots if x is degenerate. An
        integer program takes a few warm starts.

    >>> from blockopt import build_model, solve
    >>> cost_ranges(solve(build_model([3, 2], [[1, 1]], [1])))
    {'x0': (mpq(2,1), None), 'x1': (None, mpq(3,1))}
    """
    monitor = Monitor(listener, time_limit, memory_limit)
    return collected(each_cost_range(solution, variables, monitor), monitor)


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
    solution: Solution | Replay, variables: Iterable[str] | None, monitor: Monitor
) -> Iterator[tuple[str, Any]]:
    """The items of `cost_ranges`, one by one."""
    if not isinstance(solution, (Solution, Replay)) or not hasattr(solution, "program"):
        raise InputError("cost ranges need what `solve` or `replay` returns for a program")
    if solution.status != "optimal":
        raise InputError(f"the program is {solution.status}, so it has no cost ranges")
    names, _ = solution.symbols
    wanted = chosen(variables, Axis("variable" if solution.at is None else "parameter", names))
    ranging = _Ranging(solution, monitor)
    yield from ((names[j], (ranging.end(j, -1), ranging.end(j, 1))) for j in wanted)


def chosen(names: Any, axis: Axis) -> Iterable[int]:
    """The positions of some names, or of one, or with None all."""
    if names is None:
        return range(axis.size or 0)
    is_one = isinstance(names, str) or not isinstance(names, Iterable)
    return axis.positions(map(str, [names] if is_one else names))


class _Ranging:
    def __init__(self, solution: Solution | Replay, monitor: Monitor) -> None:
        origin: Any = solution._tree if isinstance(solution, Replay) else solution
        program = self._program = solution.program
        self._parameters = None if solution.at is None else origin.parameters
        self._own = Scenario(solution.symbols[1], None, self._parameters)
        self._x, self._monitor = solution._answer.x or (), monitor
        self._pivoting = self._rounding = None
        if not (program.integer or program.hulls or origin.settings.get(ROUNDED)):
            from parametric.guided.optimizer import Optimizer
            from parametric.guided.ranges import CostRanger

            self._pivoting = CostRanger(Optimizer(program), self._own.costs, self._x, monitor)
            return
        if isinstance(solution, Replay):
            solver, answer = origin._needed_solver(), solution.symbolic
        else:
            solver, answer = solution.solver, solution.answer
        self._stored = StoredAnswer(program, answer, self._own, self._parameters)
        self._resolver = resolver_for(solver)
        if origin.settings.get(ROUNDED):
            self._rounding = RoundingCheck(solver, program, origin.settings)

    def end(self, j: int, direction: int) -> mpq | None:
        """The last value of symbol j in a direction."""
        column = {j: 1} if self._parameters is None else self._parameters.columns[j]
        column = {k: direction * a for k, a in column.items()}
        if self._pivoting is not None:
            step = self._pivoting.longest_step(column)
        elif (index := self._stored.conditions) is None:
            step = self._newton(j, column, None)
        else:
            rises = [(k, a) for k, a in index.shifts({j: direction}).items() if a > 0]
            step = min((divide(-index.values[k], a) for k, a in rises), default=None)
            if step is not None and not self._has_one_certificate:
                step = self._newton(j, column, step)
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

    def _newton(
        self, j: int, column: Mapping[int, Rational], certified: Rational | None
    ) -> Rational | None:
        """The longest step. It starts too far out, and comes back to where each better point or ray
        stops being better. Just beyond the `certified` step is mostly far enough."""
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
