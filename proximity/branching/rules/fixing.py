"""Fixing by reduced costs: a variable stays at its bound if one step would cost too much."""

from __future__ import annotations

from dataclasses import dataclass, replace

from linquery.algebra.forms import add_multiple, defined
from linquery.running.algorithms import Algorithm, Step, are_positive
from proximity.branching.protocols import Child, Deduction, Focus, Problem


@dataclass(frozen=True)
class ReducedCostFixing:
    """A rule that narrows a node, and keeps its optimum."""

    problem: Problem

    def __call__(self, focus: Focus) -> Algorithm[Deduction | None]:
        node, relaxed, x, *_ = focus
        best, lower, upper = self.problem.incumbent.cutoff, node.lower, node.upper
        if best is None or relaxed.reduced_costs is None:
            return None
        lead = defined(add_multiple(relaxed.value, -1, best))
        integer = sorted(self.problem.program.integer)
        at_bound = [j for j in integer if (x[j] == lower[j]) != (x[j] == upper[j])]
        costs = zip(at_bound, relaxed.reduced_costs(at_bound))
        left = [add_multiple(lead, 1 if x[j] == lower[j] else -1, cost) for j, cost in costs]
        *may_move, is_ahead = yield from are_positive([*left, lead], Step("branching"))
        if not is_ahead:  # another search has found a better point meanwhile
            return Deduction(relaxed.proof())
        if not (fixed := [j for j, moves in zip(at_bound, may_move) if not moves]):
            return None
        step = replace(relaxed.proof(), budget=lead, fixed=fixed)
        return Deduction(step, [Child([(j, x[j], x[j]) for j in fixed])])
