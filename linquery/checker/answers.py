"""When an `Answer` is right: the parts that are plain numbers, and the conditions on c.

Take a program that maximises, duals y, and the reduced costs d = c − yA. Any feasible z has

    c·z − c·x = Σ y_i·(A_i·z − A_i·x) + d·(z − x).

`conditions` lists signs of y and d that make each summand at most zero, so x is optimal wherever
they hold. Of a hull whose points are not listed, all that is used is that it is bounded.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from operator import mul
from typing import Any

from linquery.algebra.forms import ZERO, Form, combine, written_terms
from linquery.algebra.inequalities import Inequality
from linquery.checker.rejection import Rejected, require
from linquery.checker.steps import StepChecker
from linquery.program import Answer, Bound, Hull, Program, Vector, reduced_costs
from linquery.rationals import Rational
from linquery.trees.parameters import Parameters, cost_form


def check_numbers(program: Program, answer: Answer, parameters: Parameters | None = None) -> None:
    """Reject unless x is feasible, the objective is c·x + offset, and the ray is one."""
    if answer.x is not None:
        _check_feasible(program, answer.x)
        for k, hull in enumerate(program.hulls):
            _check_in_hull(hull, answer.x, answer.weights.get(k), k)
        if answer.objective is not None:
            expected = cost_form(parameters, answer.x, program.offset)
            require(answer.objective == expected, "the objective is not c·x plus the offset")
    if answer.ray is not None:
        _check_ray(program, answer.ray)


def conditions(
    program: Program,
    answer: Answer,
    parameters: Parameters | None = None,
    checker: StepChecker | None = None,
) -> Iterator[Inequality]:
    """Inequalities in c under which the answer's certificate holds, of whatever kind it is.

    The program's `checker` from an earlier call saves listing its points again.
    """
    yield from linear_conditions(program, answer, parameters)
    if not answer.lacks_certificate:
        checker = checker or StepChecker(program)
        yield from map(Inequality, integer_conditions(checker, answer, parameters))


def linear_conditions(
    program: Program, answer: Answer, parameters: Parameters | None = None
) -> Iterator[Inequality]:
    """Inequalities in c under which the duals prove x optimal, or the ray improves."""
    sense = 1 if program.maximize else -1
    if answer.ray is not None:
        yield Inequality(cost_form(parameters, [-sense * a for a in answer.ray]), strict=True)
    x = answer.x
    if x is None or answer.duals is None:
        return
    factors: list[list[Rational]] = [[] for _ in x]
    duals: list[list[Form]] = [[] for _ in x]
    for row, activity, dual in zip(program.rows, program.activities(x), answer.duals):
        if written_terms(dual):
            yield from _signs(dual, activity, row.lower, row.upper, sense)
            for j, a in row.terms.items():
                factors[j].append(-a)
                duals[j].append(dual)
    reduced = list(
        map(combine, factors, duals, parameters.forms if parameters else Form.costs(len(x)))
    )
    in_hulls = {j for hull in program.hulls for j in hull.variables}
    for j, cost in enumerate(reduced):
        if j not in in_hulls:
            yield from _signs(cost, x[j], program.lower[j], program.upper[j], sense)
    for variables, points in program.hulls:
        costs = [reduced[j] for j in variables]
        for point in points or ():
            yield Inequality(combine([sense * (p - x[j]) for j, p in zip(variables, point)], costs))


def integer_conditions(
    checker: StepChecker, answer: Answer, parameters: Parameters | None = None
) -> Iterator[Form]:
    """Forms that are at most zero wherever the answer's certificate proves it."""
    if answer.certificate is not None:
        program = checker.program
        costs = parameters.forms if parameters else Form.costs(len(program.names))
        objective = costs if program.maximize else [-form for form in costs]
        gain = allowed_gain(program, answer)
        yield from checker.conditions(answer.certificate.root, objective, answer.x, gain)


def allowed_gain(program: Program, answer: Answer) -> Form:
    """By how much a point may beat the answer's x: up to its bound at a gap, or else not at all."""
    if answer.status != "limit" or answer.bound is None or answer.objective is None:
        return ZERO
    return (answer.bound - answer.objective) * (1 if program.maximize else -1)


def check_farkas(program: Program, y: Vector) -> None:
    """Reject unless y proves that the program is infeasible, or only an unlisted hull can tell."""
    if _has_empty_part(program):
        return
    bound = dual_bound(program, [0] * len(program.names), y, "the Farkas multipliers")
    unlisted = {j for hull in program.unlisted_hulls for j in hull.variables}
    undecided = bool(unlisted) and (
        not any(y)
        or any(map(reduced_costs(program, [0] * len(program.names), y).__getitem__, unlisted))
    )
    require(undecided or bound < 0, "the Farkas multipliers give no contradiction")


def dual_bound(
    program: Program, costs: Sequence[Rational], y: Sequence[Rational], what: str
) -> Rational:
    """A number that costs·z does not exceed for any feasible z, unlisted hulls aside.

    It is the most of y·(Az) within the rows' sides, and of (costs − yA)·z within the bounds and
    hulls. With no costs, a negative bound shows that there is no such z.
    """
    reduced = reduced_costs(program, costs, y)
    bound: Rational = 0
    for variables, points in program.hulls:
        part = [reduced[j] for j in variables]
        bound += max([sum(map(mul, part, point)) for point in points or ()], default=0)
        for j in variables:
            reduced[j] = 0
    rows = program.rows
    factors = [*y, *reduced]
    lower, upper = [row[2] for row in rows], [row[3] for row in rows]
    ranges = zip(factors, chain(lower, program.lower), chain(upper, program.upper))
    sides: list[Any] = [high if a > 0 else low if a else 0 for a, low, high in ranges]
    if None in sides:
        k = sides.index(None) - len(rows)
        place = f'row "{rows[k].name}"' if k < 0 else f'"{program.names[k]}"'
        raise Rejected(f"{what} need a bound that {place} does not have")
    total: Rational = sum(map(mul, factors, sides), bound)
    return total


def unlisted_value(
    program: Program, costs: Sequence[Rational], y: Sequence[Rational], x: Vector
) -> Rational:
    """What the unlisted hulls add to `dual_bound`, if they agree that x is their best point."""
    reduced = reduced_costs(program, costs, y)
    unlisted = (j for hull in program.unlisted_hulls for j in hull.variables)
    return sum([reduced[j] * x[j] for j in unlisted])


def _signs(
    rate: Form, value: Rational, lower: Bound, upper: Bound, sense: int
) -> Iterator[Inequality]:
    """A quantity that is free to rise must not gain by rising, and likewise for falling."""
    if value != upper:
        yield Inequality(rate if sense > 0 else -rate)
    if value != lower:
        yield Inequality(-rate if sense > 0 else rate)


def _check_feasible(program: Program, x: Vector) -> None:
    _check_sides(program, x, _within, "x violates")
    for j in program.integer:
        if x[j].denominator != 1:
            raise Rejected(f'x is fractional in the integer variable "{program.names[j]}"')


def _check_in_hull(hull: Hull, x: Vector, weights: Vector | None, index: int) -> None:
    if hull.points is None:
        return
    part = tuple(x[j] for j in hull.variables)
    if weights is None:
        require(part in hull.points, f"x is no point of hull {index}, and has no weights for it")
        return
    convex = all(weight >= 0 for weight in weights) and sum(weights) == 1
    require(convex, f"the weights for hull {index} are not convex")
    mixed = tuple(sum(map(mul, weights, column)) for column in zip(*hull.points))
    require(mixed == part, f"the weights for hull {index} do not give x")


def _check_ray(program: Program, ray: Vector) -> None:
    _check_sides(program, ray, _unlimited, "the ray leaves")
    for k, (variables, _) in enumerate(program.hulls):
        require(not any(ray[j] for j in variables), f"the ray leaves hull {k}")


def _check_sides(
    program: Program, vector: Vector, allows: Callable[[Rational, Bound, Bound], bool], fault: str
) -> None:
    for name, value, lower, upper in zip(program.names, vector, program.lower, program.upper):
        if not allows(value, lower, upper):
            raise Rejected(f'{fault} the bounds of "{name}"')
    for row, activity in zip(program.rows, program.activities(vector)):
        if not allows(activity, row.lower, row.upper):
            raise Rejected(f'{fault} row "{row.name}"')


def _has_empty_part(program: Program) -> bool:
    sides = [*zip(program.lower, program.upper), *((row.lower, row.upper) for row in program.rows)]
    return (
        any(low is not None and high is not None and low > high for low, high in sides)
        or any(not row.terms and not _within(0, row.lower, row.upper) for row in program.rows)
        or any(hull.points is not None and not hull.points for hull in program.hulls)
    )


def _within(value: Rational, lower: Bound, upper: Bound) -> bool:
    return (lower is None or lower <= value) and (upper is None or value <= upper)


def _unlimited(step: Rational, lower: Bound, upper: Bound) -> bool:
    return not step or (upper if step > 0 else lower) is None
