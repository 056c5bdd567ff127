"""Cost ranging: how far one cost can move, the others fixed, while x stays optimal.

The duals, as forms in c, say how far the *certificate* holds. At a non-degenerate vertex that is
the answer. Otherwise x may outlive its certificate, and the true end is found by Newton's method
on the optimal value, with a few more solves.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from operator import mul
from typing import TypeAlias

from gmpy2 import mpq

from blockopt.files import find_variable
from linquery.algebra.forms import Form, combine, terms_of
from linquery.driver import run
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.oracles import ExactOracle
from linquery.program import Answer, Bound, Program, Vector
from linquery.rationals import Rational, divide, magnitude
from parametric.solution import Solution

Ranges: TypeAlias = dict[str, tuple[mpq | None, mpq | None]]


def cost_ranges(
    solution: Solution, variables: Iterable[str] | None = None, *, time_limit: float | None = None
) -> Ranges:
    """How far each cost can move, the others fixed, while x stays optimal.

    Parameters:
        solution: an optimal one, of a linear or an integer program.
        variables: the names of those that are wanted; by default all.
        time_limit: in seconds.
    Returns: by name, the least and the greatest such cost. None is infinite.
    Raises: InputError if the solution is not optimal or a name is unknown, and LimitError.
    Cost: no further solve at a non-degenerate vertex of an LP, and otherwise a few for each end.

    >>> from blockopt import build_model, solve
    >>> cost_ranges(solve(build_model([3, 2], [[1, 1]], [1])))
    {'x0': (mpq(2,1), None), 'x1': (None, mpq(3,1))}
    """
    monitor = Monitor(time_limit=time_limit)
    return monitor.enforce(lambda: ranges_within(solution, variables, monitor))


def ranges_within(solution: Solution, variables: Iterable[str] | None, monitor: Monitor) -> Ranges:
    """`cost_ranges` under the limits of a monitor."""
    program, costs, x = solution.program, solution.costs, solution.answer.x
    if solution.status != "optimal" or x is None:
        raise InputError(f"the program is {solution.status}, so it has no cost ranges")
    index = {name: j for j, name in enumerate(program.names)}
    wanted = index.values() if variables is None else [find_variable(v, index) for v in variables]
    certified, exact = _certified_steps(program, costs, solution.answer, x)

    def end(j: int, direction: int) -> mpq | None:
        step = None if certified is None else certified.get((j, direction))
        if certified is None or (step is not None and not exact):
            step = _newton(solution, x, j, direction, monitor)
        return None if step is None else mpq(costs[j] + direction * step)

    return {program.names[j]: (end(j, -1), end(j, 1)) for j in wanted}


def _certified_steps(
    program: Program, costs: Vector, answer: Answer, x: Vector
) -> tuple[dict[tuple[int, int], Rational] | None, bool]:
    """By cost and direction, the finite steps that the duals allow; and whether they are unique."""
    if answer.duals is None or program.hulls:
        return None, False
    steps: dict[tuple[int, int], Rational] = {}
    tight, has_line = 0, False
    for multiplier, value, low, high in _conditions(program, answer.duals, x):
        tight += value in (low, high)
        has_line |= bool(multiplier) and value not in (low, high)
        slack = magnitude(multiplier.evaluate(costs))
        # When maximising, a multiplier may be positive only at an upper side, and so on.
        for forbidden in (s for s, side in ((1, high), (-1, low)) if value != side):
            for j, a in terms_of(multiplier).items():
                key = j, forbidden * (1 if (a > 0) == program.maximize else -1)
                step = divide(slack, magnitude(a))
                steps[key] = min(step, steps.get(key, step))
    return steps, tight == len(x) and not has_line


def _conditions(
    program: Program, duals: Sequence[Form], x: Vector
) -> Iterator[tuple[Form, Rational, Bound, Bound]]:
    """For each row and variable: its multiplier, its value and its two sides."""
    columns: list[list[tuple[Rational, Form]]] = [[] for _ in x]
    for row, y in zip(program.rows, duals):
        yield y, row.activity(x), row.lower, row.upper
        for j, a in row.terms.items():
            columns[j].append((-a, y))
    for j, column in enumerate(columns):
        reduced = combine([a for a, _ in column], [y for _, y in column], Form.cost(j))
        yield reduced, x[j], program.lower[j], program.upper[j]


def _newton(
    solution: Solution, x: Vector, j: int, direction: int, monitor: Monitor
) -> Rational | None:
    """The longest step of cost j in the direction. It starts infinitely far out, and comes back to
    where each better point or ray stops being better."""
    sense = 1 if solution.program.maximize else -1
    step: Rational | None = None
    costs: list[Rational] = [direction * (k == j) for k in range(len(x))]
    while True:
        answer = run(solution.solver(monitor), ExactOracle(costs), monitor)
        assert answer.x is not None
        move = answer.ray or [new - old for new, old in zip(answer.x, x)]
        if sense * sum(map(mul, costs, move)) <= 0:
            return step
        step = divide(-sum(map(mul, solution.costs, move)), direction * move[j])
        costs = [*solution.costs]
        costs[j] += direction * step
