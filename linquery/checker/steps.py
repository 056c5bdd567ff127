"""When an integer certificate holds: it rejects a faulty step, and lists the conditions on c.

Each step has a subproblem and a goal. It yields forms that must be at most zero, and leaves smaller
subproblems to later steps. Wherever all the forms are at most zero, the first goal is met.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from itertools import chain, repeat
from operator import mul, sub
from typing import TypeAlias

from linquery.algebra.forms import ZERO, Form, combine, constant_form, written_terms
from linquery.certificates.steps import (
    Combination,
    Derived,
    Listing,
    ProofStep,
    Propagation,
    Proximity,
    Shift,
    Split,
)
from linquery.checker.derived_rows import check_combination, derive
from linquery.checker.dual_bounds import Task, bound_conditions
from linquery.checker.integer_points import IntegerPoints
from linquery.checker.rejection import require
from linquery.checker.subproblems import Goal, Subproblem
from linquery.errors import LimitError
from linquery.program import Program, Vector
from linquery.rationals import Rational, common_denominator, magnitude, simplify

_LISTING_STEPS = 20_000_000  # both far more than the solver needs; they stop a false listing
_LISTING_POINTS = 1_000

_TRUSTED = (
    "the solver stopped at the radius of the proximity theorem (Theorem 4 of Cslovjecsek et al.), "
    "so that theorem and the solver's use of it are trusted"
)

_Steps: TypeAlias = list[Vector]
_Lister: TypeAlias = Callable[[Program], Sequence[Vector]]


class StepChecker:
    """For the certificates of one program. A step that proves nothing raises LimitError.

    A solver that only wants to know the conditions may bring its own way to list points.
    """

    def __init__(self, program: Program, points: _Lister | None = None) -> None:
        self.program, self._list = program, points or self._all_points
        self._gave_up = False
        self._points: dict[Hashable, Sequence[Vector]] = {}
        self._steps: dict[Hashable, _Steps] = {}

    @cached_property
    def _root_problem(self) -> Subproblem:
        require(not self.program.hulls, "a program with hulls cannot have an integer certificate")
        return Subproblem.of(self.program)

    def conditions(
        self, root: ProofStep | None, objective: Sequence[Form], x: Vector | None, gain: Form = ZERO
    ) -> Iterator[Form]:
        """Forms that are at most zero if no point beats x by more than `gain`, or there is none."""
        n = self._root_problem.n
        nothing = Goal([ZERO] * n, [0] * n, constant_form(-1))
        goal = nothing if x is None else Goal(objective, x, gain)
        tasks: list[Task] = [(root, self._root_problem, goal)]
        while tasks:
            step, problem, goal = tasks.pop()
            if problem.empty:
                continue
            require(step is not None, "a subproblem has no step, and its bounds do not cross")
            if isinstance(step, Split):
                yield from _split(step, problem, goal, tasks)
            elif isinstance(step, Propagation):
                problem = problem.copy()
                for implied in step.bounds:
                    problem.imply(implied)
                tasks.append((step.then, problem, goal))
            elif isinstance(step, Combination):
                check_combination(step, problem, goal, tasks)
            elif isinstance(step, Derived):
                derive(step, problem, goal, tasks)
            elif isinstance(step, Shift):
                yield from _shift(step, problem, goal, tasks)
            elif isinstance(step, Listing):
                yield from self._listing(problem, goal)
            elif isinstance(step, Proximity):
                raise LimitError(_TRUSTED)
            elif step is not None:
                yield from bound_conditions(step, problem, goal, tasks)

    def _listing(self, problem: Subproblem, goal: Goal) -> Iterator[Form]:
        keys, moves, forms = goal.keys, goal.moves, (*goal.objective, goal.gain)
        # Where no step may gain, one that is a sum of two others loses at least as much as either.
        additive = not written_terms(goal.gain) and not any(
            any(key) or written_terms(loss) for key, loss in moves.items()
        )
        for step in self._steps_from(goal.origin, problem, additive):
            loss = moves.get(keys.of(step), goal.budget) if keys else goal.budget
            yield combine((*step, -1), forms, loss)

    def _all_points(self, program: Program) -> Sequence[Vector]:
        """After one listing that is too long it tries no other, so a file cannot add them up."""
        budget, self._gave_up = 0 if self._gave_up else _LISTING_STEPS, True
        points = IntegerPoints(program, budget).points()
        if len(points) > _LISTING_POINTS:
            raise LimitError(f"a step lists more than {_LISTING_POINTS:,} points")
        self._gave_up = False
        return points

    def _steps_from(self, origin: Sequence[Rational], problem: Subproblem, few: bool) -> _Steps:
        """The steps to all points, or if `few` to those that are no sum of two shorter steps."""
        shape = problem.shape()
        if shape not in self._points:
            self._points[shape] = self._list(problem.program())
        if (key := (shape, tuple(origin), few)) not in self._steps:
            origin = list(map(simplify, origin))  # ints are several times quicker
            steps = [tuple(map(sub, point, origin)) for point in self._points[shape]]
            self._steps[key] = without_sums(steps) if few else steps
        return self._steps[key]


def without_sums(steps: _Steps) -> _Steps:
    """Going from short to long, leave out each that is a kept one plus any earlier one."""
    steps = sorted(steps, key=lambda step: sum(map(mul, step, step)))
    earlier: set[Rational] = set()
    kept: dict[Rational, Vector] = {}
    for step, number in zip(steps, as_numbers(steps)):
        if earlier.isdisjoint(map(sub, repeat(number), kept)):
            kept[number] = step
        earlier.add(number)
    return list(kept.values())


def as_numbers(vectors: Sequence[Vector]) -> list[Rational]:
    """Each vector as the digits of a number, in a base in which a sum of four cannot carry."""
    entries: set[Rational] = {0, *chain.from_iterable(vectors)}
    base = 1 + int(4 * common_denominator(entries) * max(map(magnitude, entries)))
    powers = [base**j for j in range(len(vectors[0]) if vectors else 0)]
    return [sum(map(mul, vector, powers)) for vector in vectors]


def _split(step: Split, problem: Subproblem, goal: Goal, tasks: list[Task]) -> Iterator[Form]:
    terms = step.terms
    problem.check_variables(terms, "a split")
    integral = all(problem.is_integer[j] and a and a.denominator == 1 for j, a in terms.items())
    require(integral and step.value.denominator == 1, "a split's sum or value may be fractional")
    if list(terms.values()) == [1]:
        (k,) = terms
    else:
        k, problem = len(problem.lower), problem.with_row(terms)
    below, above, counterparts = problem.copy(), problem.copy(), [k]
    if step.twins:
        # A point with a counterpart above the value has a mirror image in `above`.
        require(k in step.twins[0] and not goal.moves, "a split cannot have these twins")
        yield from problem.twin_conditions(step.twins, goal.objective)
        counterparts = [twin[step.twins[0].index(k)] for twin in step.twins]
    for j in counterparts:
        below.narrow(j, None, step.value)
    above.narrow(k, step.value + 1, None)
    tasks += [(step.above, above, goal), (step.below, below, goal)]


def _shift(step: Shift, problem: Subproblem, goal: Goal, tasks: list[Task]) -> Iterator[Form]:
    """Any point can go back by multiples of the ray until a bound is less than one ray away."""
    ray = step.ray
    problem.check_variables(ray, "a shift")
    integral = all(a.denominator == 1 for j, a in ray.items() if problem.is_integer[j])
    require(integral and not goal.moves, "a shift is not integer, or is within a table")
    changes = [ray.get(j, 0) for j in range(problem.n)]
    changes += [sum([a * changes[j] for j, a in terms.items()]) for terms in problem.rows]
    cases = []
    for k, change in enumerate(changes):
        if change and (bound := (problem.lower if change > 0 else problem.upper)[k]) is not None:
            cases.append(problem.copy())
            if change > 0:
                cases[-1].narrow(k, None, bound + change - problem.is_integer[k])
            else:
                cases[-1].narrow(k, bound + change + problem.is_integer[k], None)
    require(0 < len(cases) == len(step.cases), "a shift needs a case for each bound behind it")
    tasks += [(later, case, goal) for later, case in zip(step.cases, cases)]
    yield combine(changes, goal.objective)
