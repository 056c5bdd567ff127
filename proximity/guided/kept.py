"""What one search leaves to the next, for other costs: its point, its cuts, and where to split.

The cuts are read from a certificate, so those of a stored tree serve too. They are not believed:
the next proof has their steps, and is checked as a whole. A bound that is to be shown before that
has them checked on their own.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from linquery.algebra.forms import ZERO
from linquery.certificates.coding import Certificate
from linquery.certificates.steps import Derived, DualBound, ProofStep, Propagation, Split
from linquery.checker.rejection import Rejected
from linquery.checker.steps import StepChecker
from linquery.checker.subproblems import Subproblem
from linquery.errors import LimitError
from linquery.program import Program, Vector
from proximity.branching.protocols import Problem
from proximity.search.proof_builder import ProofBuilder


@dataclass(frozen=True)
class Kept:
    """`x` is feasible, and the `steps` lead to a stronger root."""

    drops: Any
    """By direction and variable, what splits took off the bound in sum, and then their count."""
    x: Vector | None = None
    steps: Sequence[ProofStep] = ()

    @staticmethod
    def of(n: int, x: Vector | None = None, proof: Certificate | None = None) -> Kept:
        """For n variables, and before any split."""
        return Kept(np.zeros((2, 2, n)), x, root_steps(proof))

    def root(self, problem: Problem) -> Problem:
        """The problem after the steps, or as it is if they do not fit."""
        after = Subproblem.of(problem.program) if self.steps else None
        try:
            for step in self.steps:
                after = after and _after(step, after)
        except Rejected:
            return problem
        if after is None or after.empty:
            return problem
        if (so_far := problem.monitor.interim) is not None:
            hold = cache(partial(_hold, self.steps, problem.program))
            problem.monitor.interim = lambda: so_far() if hold() else (so_far()[0], None)
        program = after.program()
        program = replace(
            problem.program, lower=program.lower, upper=program.upper, rows=program.rows
        )
        return replace(problem, program=program, steps=self.steps)


def root_steps(proof: Certificate | None) -> list[ProofStep]:
    """The first steps of a search, up to its last cut, if none of them depends on c."""
    step, steps = proof and proof.root, list[ProofStep]()
    while True:
        if isinstance(step, DualBound) and len(step.blocks) == 1:  # the variables in their order
            step = step.blocks[0].step
        elif isinstance(step, Derived) and step.uses is None:  # the objective
            step, steps = step.proof, []
        elif isinstance(step, (Derived, Propagation)):
            steps.append(replace(step, then=None))
            if isinstance(step, Derived) and step.keeps is not None:
                return steps
            step = step.then
        elif isinstance(step, Split) and list(step.terms.values()) == [1] and not step.twins:
            goes_up = isinstance(step.below, Propagation) and step.below.then is None
            if not (goes_up or (isinstance(step.above, Propagation) and step.above.then is None)):
                return []
            steps.append(replace(step, above=None) if goes_up else replace(step, below=None))
            step = step.above if goes_up else step.below
        else:
            return []


def _hold(steps: Sequence[ProofStep], program: Program) -> bool:
    """Whether the checker finds that the steps keep every point, whatever the costs are."""
    proof, place, n = ProofBuilder(), 0, len(program.names)
    for step in steps:
        (place,) = proof.put(place, step, 1)
    proof.put(place, DualBound())
    try:
        forms = StepChecker(program).conditions(proof.finish(), [ZERO] * n, (0,) * n)
        return all(form.is_constant and form.constant <= 0 for form in forms)
    except (Rejected, LimitError):
        return False


def _after(step: ProofStep, problem: Subproblem) -> Subproblem:
    if isinstance(step, Derived):
        return problem.derived(step)
    if isinstance(step, Split):
        problem.check_variables(step.terms, "a split")
        ends = (None, step.value) if step.below is None else (step.value + 1, None)
        problem.narrow(min(step.terms), *ends)
    elif isinstance(step, Propagation):
        for implied in step.bounds:
            problem.imply(implied)
    return problem
