"""Derived rows, and the bounds in plain numbers that prove them. Neither has a condition on c.

For any factors y, and any z whose rows have the activities w = Az,

    scale·g·z = (scale·g − yA)·z + y·w.

Each of those terms is greatest at one bound of its variable or activity, which bounds g·z.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import compress, count
from operator import mul
from types import NoneType
from typing import Any

from linquery.certificates.steps import Combination, Derived
from linquery.checker.dual_bounds import Task
from linquery.checker.rejection import require
from linquery.checker.subproblems import Goal, Subproblem


def derive(step: Derived, problem: Subproblem, goal: Goal, tasks: list[Task]) -> None:
    """Leave the row to its proof, and the goal to a subproblem that has the row."""
    rest, own = problem.derived(step), Goal.of_row(step.terms, step.upper, problem.n)
    tasks += [(step.then, rest, goal), (step.proof, problem.only(step.uses), own)]


def check_combination(
    step: Combination, problem: Subproblem, goal: Goal, tasks: list[Task]
) -> None:
    """Reject unless the bound meets the goal, or would after one step of any fixed variable."""
    fits = step.scale == 0 or (step.scale > 0 and goal.terms is not None)
    require(fits, "a combination's scale is negative, or is positive outside a derived row")
    rates, lower, upper = rates_of(step, problem, goal.terms or {}), problem.lower, problem.upper
    ends = [(upper if rates[k] > 0 else lower)[k] for k in compress(count(), rates)]
    require(NoneType not in map(type, ends), "a combination needs a bound that is not there")
    most = sum(map(mul, filter(None, rates), ends))
    excess = most - step.scale * goal.gain.constant
    problem.check_variables(step.fixed, "a combination's list of fixed variables")
    least_loss = min([abs(rates[j]) for j in step.fixed], default=0)
    is_met = excess < least_loss or (excess == least_loss and step.scale > 0)
    require(is_met, "a combination gives a bound that is too high")
    if step.fixed:
        rest = problem.copy()
        for j in step.fixed:
            require(problem.is_integer[j] and rates[j], "a combination cannot fix this variable")
            end = (upper if rates[j] > 0 else lower)[j]
            rest.narrow(j, end, end)
        tasks.append((step.then, rest, goal))


def rates_of(step: Combination, problem: Subproblem, objective: Mapping[int, Any]) -> list[Any]:
    """scale·g − yA for the variables, and then y for the activities."""
    problem.check_rows(step.rows, "a combination")
    require(len(step.rows) == len(step.factors), "a combination needs a factor for each row")
    rates, rows, n, scale = [0] * len(problem.lower), problem.rows, problem.n, step.scale
    for j, a in objective.items():
        rates[j] = scale * a
    for i, y in zip(step.rows, step.factors):
        rates[n + i] += y
        for j, a in rows[i].items():
            rates[j] -= y * a
    return rates
