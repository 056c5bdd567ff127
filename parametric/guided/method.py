"""The method `guided`: find the answer by reading c, and then ask the queries that prove it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from linquery.algebra.forms import written_terms
from linquery.algebra.inequalities import Inequality
from linquery.algebra.symbols import CONSTANT
from linquery.checker.answers import check_numbers, conditions
from linquery.checker.rejection import Rejected
from linquery.errors import InputError
from linquery.monitor import Monitor
from linquery.program import Answer, Program, Vector
from linquery.rationals import Rational, homogeneous
from linquery.running.algorithms import Algorithm, Step, are_positive
from linquery.trees.parameters import cost_form

if TYPE_CHECKING:
    from parametric.guided.optimizer import Optimizer
    from parametric.guided.start import GivenPoint, PrintedPoint

_READ_THE_COSTS = (
    "The method guided read the costs to find this answer, and then proved it exactly."
)
_NO_HULLS = "The default method ran in place of guided, which is for rows and bounds."
_NOT_NEEDED = "The default method ran in place of guided: the model is tiny, or its LP unbounded."
_NO_PROOF = "The default method ran in place of guided, which had no proof for these costs."


@dataclass(frozen=True)
class Advised:
    """A solver with advice. It is a linear algorithm, and right for all costs.

    It asks whether the certificate of the `proposed` answer holds, and if not, `solver` runs. In an
    LP the `preferred` point, which is feasible, then takes the place of x if it is optimal too.
    """

    solver: Any
    proposed: Answer | None = None
    preferred: Vector | None = None
    scale: int = 1
    """Times this, the proposed duals are integers at the costs that were read."""

    def __call__(self, monitor: Monitor, **options: Any) -> Algorithm[Answer]:
        program, answer, x = self.solver.program, self.proposed, self.preferred
        if answer is None or self.needed is None or not (yield from _hold(self.needed)):
            if answer is not None:
                monitor.note(_NO_PROOF)
            answer = yield from self.solver(monitor, **options)
        if x is None or answer.duals is None or x == answer.x:
            return answer
        other = replace(answer, x=x, objective=cost_form(None, x, program.offset))
        return other if (yield from _hold(list(conditions(program, other)))) else answer

    @cached_property
    def needed(self) -> list[Inequality] | None:
        """The conditions of the proposed answer, as the checker writes them; None if it refuses."""
        if (answer := self.proposed) is None or answer.lacks_certificate:
            return None
        program = self.solver.program
        try:
            if answer.certificate is None:
                return list(conditions(program, answer))
            check_numbers(program, answer)
            needed = conditions(program, answer, checker=self.solver.checker)
            return [one for one in needed if not _is_trivial(one)]
        except Rejected:
            return None

    def __getattr__(self, name: str) -> Any:
        """In all else it is its solver."""
        if name.startswith("_") or name == "solver":
            raise AttributeError(name)
        return getattr(self.solver, name)


def advised(
    solver: Any,
    program: Program,
    costs: Vector,
    start: PrintedPoint | None,
    gap: Rational,
    monitor: Monitor,
) -> tuple[Any, GivenPoint | None]:
    """The solver for one run, and the start made exact."""
    given = x = None
    if start is not None:
        from parametric.guided.start import GivenPoint

        if program.hulls:
            raise InputError("a start needs blocks that are given by rows and bounds")
        x = (given := GivenPoint(program, start, monitor.sibling())).x
    if solver.method != "guided" or program.hulls:
        if solver.method == "guided":
            monitor.note(_NO_HULLS)
        return solver if x is None or program.integer else Advised(solver, None, x), given
    if program.integer:
        solver = solver.resolver().proposing(costs, x, gap, monitor)
    else:
        from parametric.guided.optimizer import Optimizer

        solver = proposing(solver, Optimizer(program), costs, x, monitor.sibling())
    monitor.note(_READ_THE_COSTS if solver.proposed else _NOT_NEEDED)
    return solver, given


def proposing(
    solver: Any, optimizer: Optimizer, costs: Vector, start: Vector | None, monitor: Monitor
) -> Advised:
    """The solver, advised of the answer for these costs. `start` is a feasible point."""
    point = None if start is None else optimizer.with_basis(start, (), monitor)
    found = optimizer.maximize(optimizer.costs(homogeneous(costs)[:-1]), point, monitor)
    if isinstance(found, Answer):
        return Advised(solver, found)
    answer = optimizer.with_forms(optimizer.at_vertex(found.point, monitor), monitor)
    return Advised(solver, answer, start, found.y.denominator)


def _is_trivial(condition: Inequality) -> bool:
    """Whether it is true as it is written, without any cost."""
    return written_terms(condition.form).keys() <= {CONSTANT} and condition.holds_at(())


def _hold(needed: Sequence[Inequality]) -> Algorithm[bool]:
    """Ask the conditions of a certificate in one round."""
    forms = [-one.form if one.strict else one.form for one in needed]
    replies = yield from are_positive(forms, Step("certificate"))
    return replies == [one.strict for one in needed]
