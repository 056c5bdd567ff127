"""The step that bounds a subproblem by multipliers y on some of its rows.

With the reduced costs d = g − yA, the step's point p and its activities w, any z has

    g·z = g·p + y·(w − Ap) + d·(z − p) + y·(Az − w).

The last two terms are a sum over the blocks, the other variables and the rows. A block's part is at
most its `gain`, and every other part at most zero. What a part falls short by is its *loss*.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from linquery.algebra.definitions import add_terms
from linquery.algebra.forms import (
    ZERO,
    Form,
    add_multiple,
    combine,
    constant_form,
    from_terms,
    scale,
    written_terms,
)
from linquery.certificates.steps import BlockBound, DualBound, ProofStep
from linquery.checker.rejection import require
from linquery.checker.subproblems import Goal, Keys, Subproblem
from linquery.checker.tables import TableCheck
from linquery.rationals import Rational

Task: TypeAlias = tuple[ProofStep | None, Subproblem, Goal]


def bound_conditions(
    step: DualBound, problem: Subproblem, goal: Goal, tasks: list[Task]
) -> Iterator[Form]:
    """The step's conditions. What it leaves to later steps is added to `tasks`."""
    n, budget = problem.n, ZERO if step.budget is None else step.budget
    if step.farkas is not None:
        require(step.farkas > 0, "a Farkas bound is not below zero")
        goal = Goal([ZERO] * n, goal.origin, constant_form(-step.farkas))
    problem.check_variables(step.point, "a bound's point")
    rows = [multiplier.row for multiplier in step.multipliers]
    problem.check_rows(rows, "a bound")
    require(len(set(rows)) == len(rows), "a bound has a row twice")
    owned = [j for block in step.blocks for own in (block.variables, *block.twins) for j in own]
    problem.check_variables(owned, "a bound's list of blocks")
    point = dict.fromkeys(range(n), 0) | dict(step.point)
    yield _excess(step, problem, goal, point, budget)
    yield -budget
    in_blocks = set(owned)
    reduced = _reduced_costs(step, problem, goal, point, in_blocks)
    for multiplier in step.multipliers:  # the reduced cost of an activity is its multiplier
        point[n + multiplier.row] = multiplier.activity
        reduced[n + multiplier.row] = multiplier.form
    table = None
    if step.table is not None:
        table = TableCheck(step, step.table, problem, goal, point, in_blocks)
        yield from table.conditions(reduced, budget)
    elif step.budget is not None:
        problem.check_variables(step.fixed, "a bound's list of fixed variables")
        rest = problem.copy()
        for j in step.fixed:
            fixable = problem.is_integer[j] and point[j].denominator == 1 and j not in in_blocks
            require(fixable, "a bound fixes a variable that is not integer, or is in a block")
            rest.narrow(j, point[j], point[j])
        tasks.append((step.then, rest, goal))
    fixed = set(step.fixed if step.budget is not None else ())
    for k, rate in reduced.items():
        for way, bound in ((1, problem.upper[k]), (-1, problem.lower[k])):
            room = None if bound is None else way * (bound - point[k])
            if k not in in_blocks and (room is None or room > 0):
                # A move of so many units must use up the budget, if there is such a number.
                units = table.first_left_out(k, way, room) if table else int(k in fixed)
                yield add_multiple(budget, way * units, rate) if units else scale(rate, way)
    for block in step.blocks:
        yield from _block(block, problem, reduced, point, budget, table, tasks)


def _excess(
    step: DualBound, problem: Subproblem, goal: Goal, point: dict[int, Rational], budget: Form
) -> Form:
    """The bound, less its budget and what the goal allows."""
    factors: list[Rational] = [a - b for a, b in zip(point.values(), goal.origin)]
    forms = [*goal.objective, budget, goal.gain, goal.budget]
    factors += [-1, -1, 1]
    for multiplier in step.multipliers:
        terms = problem.rows[multiplier.row]
        used = terms.keys() & step.point.keys()
        factors.append(multiplier.activity - sum([terms[j] * point[j] for j in used]))
        forms.append(multiplier.form)
    factors += [1 + len(block.twins) for block in step.blocks]
    return combine(factors, forms + [block.gain for block in step.blocks])


def _reduced_costs(
    step: DualBound, problem: Subproblem, goal: Goal, point: dict[int, Rational], owned: set[int]
) -> dict[int, Form]:
    """The reduced costs of the variables that are in a block or can leave the point."""
    ranges = zip(point.items(), problem.lower, problem.upper)
    wanted = [j for (j, a), low, high in ranges if not low == a == high or j in owned]
    reduced = {j: dict(written_terms(goal.objective[j])) for j in wanted}
    for multiplier in step.multipliers:
        if y := written_terms(multiplier.form):
            for j, a in problem.rows[multiplier.row].items():
                if j in reduced:
                    add_terms(reduced[j], -a, y)
    return {j: from_terms(terms) for j, terms in reduced.items()}


def _block(
    block: BlockBound,
    problem: Subproblem,
    reduced: dict[int, Form],
    point: dict[int, Rational],
    budget: Form,
    table: TableCheck | None,
    tasks: list[Task],
) -> Iterator[Form]:
    own = problem.block(block.variables, block.rows)
    objective, origin = [reduced[j] for j in block.variables], _at(point, block.variables)
    if block.twins:
        same = all(_at(point, twin) == origin for twin in block.twins)
        require(same and table is None, "twins are at different points, or in a table")
        yield from problem.twin_conditions([block.variables, *block.twins], reduced)
    if table is None or not block.moves or block.second is not None:
        tasks.append((block.step, own, Goal(objective, origin, block.gain)))
    if table is not None:
        keys = Keys(
            [[row[j] for j in block.variables] for row in table.keys.rows], table.keys.periods
        )
        if not block.moves:
            return require(not any(map(any, keys.rows)), "a block in a table has no moves")
        capped = block.second is not None
        goal = Goal(objective, origin, block.gain, budget, keys, block.moves, capped)
        tasks.append((block.second or block.step, own, goal))
        yield from (-loss for loss in block.moves.values())


def _at(point: dict[int, Rational], variables: Sequence[int]) -> list[Rational]:
    return [point[j] for j in variables]
