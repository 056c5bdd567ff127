"""Ranging: how far one right-hand side can move, the others fixed, while the duals stay optimal.

They are optimal as long as some feasible x is complementary to them: each row with a dual and each
variable with a reduced cost must stay where it is. Those points are a face of the feasible set. So
the ends of a row's range are the least and the greatest activity that it has on that face once its
own side is let go. Mostly the face is one point, and each end takes one ratio test.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import starmap
from typing import Any

from gmpy2 import mpq

from blockopt.sensitivity.ranging import Ranges, chosen, collected
from linquery.errors import InputError
from linquery.inputs.axis import Axis
from linquery.monitor import Monitor
from linquery.outputs.named import NamedAnswer
from linquery.program import Bound
from linquery.rationals import Rational
from linquery.trees.differences import Overlay
from parametric.simplex.basis import Basis
from parametric.simplex.matrix import ConstraintMatrix
from parametric.simplex.ties import climb, longest_move


def rhs_ranges(
    solution: NamedAnswer,
    rows: Iterable[str] | None = None,
    *,
    time_limit: float | None = None,
    memory_limit: int | None = None,
    listener: Callable[[object], None] | None = None,
) -> Ranges:
    """How far each right-hand side can move, the others fixed, while the duals stay optimal.

    Within that range the objective changes by the row's dual for each unit. Of a ranged row it is
    the side that binds which moves, or else the upper one.

    Parameters:
        solution: an optimal `Solution` or `Replay` of a linear program.
        rows: the names of those that are wanted; by default all.
        time_limit, memory_limit, listener: as for `solve`. It asks nothing, so there is no event.
    Returns: by row name, the least and the greatest such right-hand side. None is infinite.
    Raises: InputError if there are no duals or a name is unknown; and LimitError, whose `found`
        has the ranges that are finished.
    Cost: a solve with the basis for each row, and a few pivots if several x are optimal.

    >>> from blockopt import build_model, solve
    >>> solution = solve(build_model([3, 2], [[1, 1], [1, 0]], [5, 4]))
    >>> rhs_ranges(solution)
    {'r0': (mpq(4,1), None), 'r1': (mpq(0,1), mpq(5,1))}
    """
    monitor = Monitor(listener, time_limit, memory_limit)
    return collected(each_rhs_range(solution, rows, monitor), monitor)


def each_rhs_range(
    solution: NamedAnswer, rows: Iterable[str] | None, monitor: Monitor
) -> Iterator[tuple[str, Any]]:
    """The items of `rhs_ranges`, one by one."""
    if not isinstance(solution, NamedAnswer):
        raise InputError("right-hand-side ranges need what `solve` or `replay` returns")
    program = solution.program
    if solution.status != "optimal":
        raise InputError(f"the program is {solution.status}, so it has no right-hand-side ranges")
    if program.integer:
        raise InputError("an integer program has no duals to range; its relaxation has")
    if program.hulls:
        raise InputError("right-hand-side ranges need blocks that are given by rows and bounds")
    wanted = chosen(rows, Axis("row", solution._row_names))
    face = _DualFace(solution, monitor)
    yield from ((program.rows[i].name, face.range_of(i)) for i in wanted)


class _DualFace:
    """The activity of row i is the variable n + i, scaled as in the matrix."""

    def __init__(self, solution: NamedAnswer, monitor: Monitor) -> None:
        program, x = solution.program, solution.x or ()
        self._sense = 1 if program.maximize else -1
        self._duals = solution.duals or ()
        matrix = self._matrix = ConstraintMatrix(program.rows, len(x))
        activities = [a * k for a, k in zip(program.activities(x), matrix.scales)]
        self._values: list[Rational] = [*x, *activities]
        self._lower, self._upper = [*program.lower, *matrix.low], [*program.upper, *matrix.high]
        for j, reduced_cost in enumerate([*(solution.reduced_costs or {}).values(), *self._duals]):
            if reduced_cost:
                self._lower[j] = self._upper[j] = self._values[j]
        sides = enumerate(zip(self._lower, self._upper))
        movable = [j for j, (low, high) in sides if low is None or low != high]
        basis = self._basis = Basis(matrix, movable, monitor)
        self._movable = set(movable).difference(basis.places)
        basis.settle(self._lower, self._upper, dict.fromkeys(self._movable, 0))

    def range_of(self, i: int) -> tuple[mpq | None, mpq | None]:
        low, high, dual = self._matrix.low[i], self._matrix.high[i], self._sense * self._duals[i]
        if low is None and high is None:
            return None, None
        j = self._matrix.n + i
        moves_low = high is None or dual < 0 or (not dual and self._values[j] == low)
        free = (None, None) if low == high else (None, high) if moves_low else (low, None)
        is_slack = not dual and low != high  # then it may move outwards for ever
        least, most = (
            None if is_slack and moves_low == (way < 0) else self._furthest(j, way, free)
            for way in (-1, 1)
        )
        k = self._matrix.scales[i]
        return None if least is None else mpq(least, k), None if most is None else mpq(most, k)

    def _furthest(self, j: int, way: int, bounds: tuple[Bound, Bound]) -> Rational | None:
        """Any basis will do for the next row, since a nonbasic variable may have any value."""
        basis, movable = self._basis, self._movable
        basis.monitor.check()
        changes: Any = (
            (self._values, {}),
            (self._lower, {j: bounds[0]}),
            (self._upper, {j: bounds[1]}),
        )
        overlays: Any = starmap(Overlay, changes)
        basis.values, basis.lower, basis.upper = overlays
        if j not in basis.places and movable <= {j}:
            speeds, length, blocking = longest_move(basis, j, basis.spike(j), way)
            return None if blocking is None else self._values[j] + length * speeds[j]
        is_fixed = self._lower[j] is not None and self._lower[j] == self._upper[j]
        if is_fixed and j not in basis.places:
            movable.add(j)
            basis.release(j)
        end = None if climb(basis, {j: way}, movable, {}) is None else basis.values[j]
        if is_fixed and j in movable:
            movable.remove(j)
            basis.forbid(j)
        return end
